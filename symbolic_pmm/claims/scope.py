"""The value of a claim's tree for one model, in general or at some values of its parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.compact import absolute
from symbolic_pmm.algebra.derivatives import Tangent
from symbolic_pmm.algebra.entries import replaced
from symbolic_pmm.algebra.parsing import parse_number, power
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.analyses.targets import vary, vary_environment
from symbolic_pmm.claims import arrays
from symbolic_pmm.claims.arrays import Value
from symbolic_pmm.claims.tokens import pointed
from symbolic_pmm.claims.tree import Node, Relation
from symbolic_pmm.claims.vocabulary import Vocabulary, label_name, regime_names
from symbolic_pmm.errors import ModelError, NoClosedFormError, UndefinedError

_PLAIN = {
    "exp": sp.exp,
    "log": sp.log,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "acos": sp.acos,
}
_ON_ARRAYS: dict[str, Callable[[Value], Value]] = {
    "det": arrays.determinant,
    "trace": arrays.trace,
    "inverse": arrays.inverse,
    "rho": arrays.radius,
    "transpose": lambda x: x.T if arrays.is_array(x) else x,
    "sum": lambda x: sp.Add(*x) if arrays.is_array(x) else x,
}
_RELATIONS = {"=": sp.Eq, "!=": sp.Ne, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
_LETTERS = {"projection_matrix": "A", "birth_matrix": "F", "transition_matrix": "T"}
_SENSITIVITIES = {
    "growth_rate": "sensitivity",
    "cycle_growth_rate": "cycle_sensitivity",
    "mean_growth_rate": "mean_sensitivity",
}
_BOUNDED = {"log_growth_rate": "log_growth_rate_bounds", "r0": "r0_bounds"}
_PRODUCTS_IN_A_SEARCH = 2_000


class _PlacedError(ModelError):
    """It already points at its place in the claim."""


@dataclass(eq=False)
class Scope:
    """`model` keeps its parameters, and `values` sets some of them."""

    vocabulary: Vocabulary
    source: str
    model: Any
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    written_out: bool = False
    is_trial: bool = False
    """Whether this is one of many points, at which bounds must be cheap."""
    swaps_logarithms: bool = False
    """Whether a sensitivity is read as an elasticity, and the reverse."""
    stand_ins: Mapping[str, Callable[[Scope], Value]] = field(default_factory=dict)
    """Other meanings for some quantities."""
    factors: Mapping[Node, sp.Expr] = field(default_factory=dict)
    """Amendments: each of these nodes is multiplied by its factor."""
    unknowns: dict[sp.Expr, tuple[float, float] | None] = field(default_factory=dict, init=False)
    """A symbol for each quantity that has no formula, with its bounds in a numeric model."""
    _known: dict[Any, Any] = field(default_factory=dict, init=False)

    def changed(self, **changes: Any) -> Scope:
        return replace(self, **changes)

    def amended(self, factors: Mapping[Node, sp.Expr]) -> Scope:
        """The same scope with amendments. It shares the quantities computed so far."""
        scope = replace(self, factors=factors)
        scope.__dict__["specific"], scope.unknowns = self.specific, self.unknowns
        scope._known = {key: x for key, x in self._known.items() if isinstance(key, str)}
        return scope

    @cached_property
    def specific(self) -> Any:
        """The model with the values put in."""
        own = {s: self.values[s] for s in self.model._parameters if s in self.values}
        model = self.model.subs(own) if own else self.model
        return model if self.written_out or not model.symbols else model.with_named_roots()

    @contextmanager
    def placed(self, position: int) -> Iterator[None]:
        try:
            yield
        except _PlacedError:
            raise
        except ModelError as error:
            raise _PlacedError(pointed(self.source, position, str(error))) from None

    def value(self, node: Node) -> Value:
        """A number or a matrix."""
        found = self._raw(node)
        if isinstance(found, list):
            word = "season" if self.model.kind == "periodic" else "environment"
            with self.placed(node.position):
                raise ModelError(
                    f"there is one of these for each {word}. Choose it in round brackets, such as "
                    f"({label_name(regime_names(self.model)[0])})."
                )
        return found

    def number(self, node: Node) -> sp.Expr:
        with self.placed(node.position):
            return arrays.scalar(self.value(node))

    def _raw(self, node: Node) -> Any:
        if node not in self._known:
            with self.placed(node.position):
                found = getattr(self, f"_{node.kind}")(node)
            if node in self.factors:
                found = arrays.product([replaced(self.factors[node], self.values), found])
            self._known[node] = found
        return self._known[node]

    def quantity(self, name: str) -> Any:
        if name not in self._known:
            self._known[name] = (
                self.stand_ins[name](self) if name in self.stand_ins else self.actual(name)
            )
        return self._known[name]

    def actual(self, name: str) -> Any:
        """The quantity itself, whatever stands in for it."""
        try:
            return _as_value(self.vocabulary.quantities[name](self.specific))
        except NoClosedFormError:
            if name == "growth_rate":
                return sp.exp(self.quantity("log_growth_rate"))
            unknown = sp.Dummy(self.vocabulary.letter(name), real=True)
            bounds = getattr(self.specific, _BOUNDED.get(name, ""), None)
            effort = [_PRODUCTS_IN_A_SEARCH] * self.is_trial
            self.unknowns[unknown] = (
                bounds(*effort) if bounds and not self.specific.symbols else None
            )
            return unknown

    def _quantity(self, node: Node) -> Any:
        return self.quantity(node.label)

    def _number(self, node: Node) -> Value:
        return parse_number(node.label)

    def _parameter(self, node: Node) -> Value:
        return replaced(self.vocabulary.model.parameter(node.label), self.values)

    def _given(self, node: Node) -> Value:
        return node.label.xreplace(self.values)

    def _sum(self, node: Node) -> Value:
        terms = zip(node.label, map(self.value, node.parts), strict=True)
        return arrays.total([x if sign == "+" else -x for sign, x in terms])

    def _product(self, node: Node) -> Value:
        return arrays.product(
            [
                self.value(part) if operator == "*" else 1 / self.number(part)
                for operator, part in zip(node.label, node.parts, strict=True)
            ]
        )

    def _power(self, node: Node) -> Value:
        return arrays.raised(self.value(node.parts[0]), self.number(node.parts[1]))

    def _list(self, node: Node) -> Value:
        return arrays.from_items(list(map(self.value, node.parts)))

    def _call(self, node: Node) -> Value:
        name = node.label
        if name in _ON_ARRAYS:
            return _ON_ARRAYS[name](self.value(node.parts[0]))
        if name == "dot":
            left, right = arrays.aligned(*map(self.value, node.parts))
            return (
                sp.Add(*left.multiply_elementwise(right)) if arrays.is_array(left) else left * right
            )
        if name == "gcd":
            numbers = list(map(self.number, node.parts))
            if not all(x.is_Integer for x in numbers):
                raise ModelError("gcd takes whole numbers.")
            return sp.Integer(math.gcd(*map(int, numbers)))
        if name in ("max", "min"):
            values = map(self.value, node.parts)
            options = [x for own in values for x in (own if arrays.is_array(own) else [own])]
            return (sp.Max if name == "max" else sp.Min)(*options, evaluate=False)
        x, *others = map(self.number, node.parts)
        if name in _PLAIN:
            if name == "exp" and x.has(sp.log):
                power(
                    sp.Mul(*(log.args[0] for log in x.atoms(sp.log))), x
                )  # exp(n log 2) is a power.
            return _PLAIN[name](x)
        if name == "sign":
            if x.is_number and (known := sign(x)) is not None:
                return sp.Integer(known)
            above, below = (kind(x, 0, evaluate=False) for kind in (sp.Gt, sp.Lt))
            return sp.Piecewise((1, above), (-1, below), (0, True), evaluate=False)
        if name == "abs":
            return absolute(x)
        if name == "characteristic_polynomial":
            if not hasattr(self.specific, name):
                raise ModelError("only constant and periodic models have this polynomial.")
            z = sp.Dummy("z")
            return self.specific.characteristic_polynomial(z).xreplace({z: x})
        return _real_root(x, others[0] if others else sp.Integer(2 if name == "sqrt" else 3))

    def _cases(self, node: Node) -> Value:
        cases = []
        for part, relations in zip(node.parts, node.label, strict=True):
            condition = sp.And(*map(self._condition, relations))
            if condition is not sp.false:
                cases.append((self.number(part), condition))
            if condition is sp.true:
                break
        if not cases:
            return sp.nan
        return cases[0][0] if cases[0][1] is sp.true else sp.Piecewise(*cases, evaluate=False)

    def _condition(self, relation: Relation) -> Any:
        if relation.operator not in _RELATIONS:
            raise ModelError(f"{relation.operator} cannot be the condition of a case.")
        left, right = map(self.number, relation.sides)
        kind = _RELATIONS[relation.operator]
        order = None if self.unknowns or (left - right).free_symbols else sign(left - right)
        return kind(left, right, evaluate=False) if order is None else kind(order, 0)

    def _season(self, node: Node) -> Value:
        listed = self._raw(node.parts[0])
        if not isinstance(listed, list):
            raise ModelError("this is the same in every season. For a product, write the * sign.")
        return listed[self._regime(node.parts[1])]

    def _regime(self, word: Node) -> int:
        first = 0 if self.model.kind == "periodic" else 1
        with self.placed(word.position):
            return _place(
                word.label, regime_names(self.model), len(regime_names(self.model)), first
            )

    def _cell(self, node: Node, shape: tuple[int, int]) -> tuple[int, ...]:
        """From 0, the place that an index names."""
        array, *words = node.parts
        sizes = [max(shape)] if len(words) == 1 and 1 in shape else list(shape)
        if len(words) != len(sizes):
            raise ModelError(f"this is a {shape[0]}×{shape[1]} matrix, so give a row and a column.")
        stages = self.model.stages
        if self.model.kind == "periodic":
            t = self._regime(array.parts[1]) if array.kind == "season" else 0
            labels = [stages[(t + 1) % len(stages)], stages[t]][-len(words) :]
        elif array.label in ("transitions", "generator", "stationary_distribution"):
            labels = [regime_names(self.model)] * len(words)
        else:
            labels = [stages] * len(words)
        places = zip(words, labels, sizes, strict=True)
        return tuple(_place(word.label, names, size, 1) for word, names, size in places)

    def _index(self, node: Node) -> Value:
        array = self.value(node.parts[0])
        if not arrays.is_array(array):
            raise ModelError(
                "this is a number, and has no entries. For a product, write the * sign."
            )
        cell = self._cell(node, array.shape)
        return array[cell] if len(cell) == 2 else array[cell[0]]

    def _derivative(self, node: Node) -> Value:
        (subject, variable), (is_relative, in_logarithm) = node.parts, node.label
        if self.swaps_logarithms:
            is_relative, in_logarithm = not is_relative, not in_logarithm
        slope = self._slope(subject, variable)
        scale = self.number(variable) if in_logarithm else sp.S.One
        if not is_relative:
            return arrays.product([scale, slope])
        if not arrays.is_array(slope):
            return scale * slope / self.number(subject)
        return scale * slope.multiply_elementwise(self.value(subject).applyfunc(lambda x: 1 / x))

    def _slope(self, subject: Node, variable: Node) -> Value:
        model, values = self.model, dict(self.values)
        # The model knows its own sensitivities, at values too, without deriving a formula.
        method = _SENSITIVITIES.get(subject.label, "") if subject.kind == "quantity" else ""
        is_direct = hasattr(model, method) and not (self.stand_ins or self.factors)
        if variable.kind == "parameter":
            symbol = self.vocabulary.model.parameter(variable.label)
            if is_direct and symbol in model._parameters:
                at = {s: x for s, x in values.items() if s in model._parameters}
                general = model if self.written_out or at else self.specific
                return getattr(general, method)(symbol, at=at or None)
            point = {symbol: values.pop(symbol)} if symbol in values else {}
        else:
            target = self._entry(variable)
            if is_direct:
                matrices = self.quantity(method)
                return (matrices[target[1]] if len(target) == 4 else matrices)[target[-2:]]
            varied = (
                vary_environment(model, *target)
                if model.kind == "random"
                else vary(model, target, {})
            )
            model, symbol = varied.model, varied.symbol
            point = {symbol: replaced(varied.point[symbol], values)}
        inner = self.changed(model=model, values=values)
        formula, tangent = inner.value(subject), Tangent(symbol, point)
        if inner.unknowns:
            raise NoClosedFormError("The derivative of a quantity without a formula is not known.")
        return (
            formula.applyfunc(tangent.slope) if arrays.is_array(formula) else tangent.slope(formula)
        )

    def _entry(self, node: Node) -> tuple[Any, ...]:
        array = node.parts[0]
        cell = self._cell(node, self.value(array).shape)
        if array.kind == "season":
            return _LETTERS[array.parts[0].label], self._regime(array.parts[1]), *cell
        return _LETTERS[array.label], *cell


def _as_value(result: Any) -> Any:
    if isinstance(result, list | tuple):
        items = list(map(_as_value, result))
        return items if any(map(arrays.is_array, items)) else sp.ImmutableMatrix(items)
    if callable(result) and not isinstance(result, sp.Basic):
        raise UndefinedError("This quantity is a Python function, which a claim cannot use.")
    return sp.Integer(result) if isinstance(result, int) else result


def _place(word: str, labels: Any, size: int, first: int) -> int:
    if word.isdecimal():
        if len(word) > 9 or not first <= int(word) < first + size:
            raise ModelError(
                f"{word[:12]} is out of range: count from {first} to {first + size - 1}."
            )
        return int(word) - first
    names = list(map(label_name, labels))
    if word not in names or len(names) != size:
        raise ModelError(f"{word} is none of {', '.join(names[:12])}.")
    return names.index(word)


def _real_root(x: sp.Expr, degree: sp.Expr) -> sp.Expr:
    """An odd root of a negative number is negative, as an author means it."""
    if not degree.is_odd or x.is_nonnegative:
        return power(x, 1 / degree)
    order = None if x.free_symbols else sign(x)
    positive, negative = (power(y, 1 / degree) for y in (x, -x))
    if order is not None:
        return positive if order >= 0 else -negative
    return sp.Piecewise((positive, sp.Ge(x, 0, evaluate=False)), (-negative, True), evaluate=False)
