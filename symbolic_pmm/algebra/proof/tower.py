"""Expressions as rational functions, with a new variable for each root, radical and function."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from symbolic_pmm.algebra.balls import from_fmpq
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.proof.conditions import NON_NEGATIVE, NON_ZERO, POSITIVE, Condition
from symbolic_pmm.algebra.short_forms import minimal_polynomial

_LARGEST_TRIAL_DIVISOR = 10_000
_LARGEST_DEGREE = 400
_Z = sp.Dummy("z")


@dataclass(frozen=True)
class Extension:
    """A variable that stands for `origin`, whose arguments in the tower are `arguments`."""

    variable: sp.Dummy
    origin: sp.Expr
    arguments: tuple[sp.Expr, ...] = ()
    polynomial: sp.Expr | None = None
    """It vanishes, and is a polynomial in `variable` with a constant leading coefficient."""


class Tower:
    """Each variable depends only on earlier ones. Roots come first, so radicals lie above them."""

    def __init__(self, expressions: Iterable[sp.Expr]) -> None:
        self.extensions: list[Extension] = []
        self.facts: list[Condition] = []
        """What holds of the new variables, or must for the expressions to be defined."""
        self._known: dict[sp.Expr, sp.Expr] = {}
        self._degrees: dict[sp.Expr, int] = {}
        self._units: dict[sp.Expr, sp.Expr] = {}
        self._roots: dict[sp.Expr, sp.Dummy] = {}
        parts = visible_parts(expressions)
        for part in parts:
            for base, exponent in _powers(part):
                self._degrees[base] = math.lcm(self._degrees.get(base, 1), exponent.q)
        for part in parts:
            if isinstance(part, PerronRoot):
                self.convert(part)

    def convert(self, x: sp.Expr) -> sp.Expr:
        if x.is_Rational:
            return x
        if x not in self._known:
            self._known[x] = self._converted(x)
        return self._known[x]

    def restored(self, x: sp.Expr) -> sp.Expr:
        return x.xreplace({extension.variable: extension.origin for extension in self.extensions})

    def point(self, values: Mapping[sp.Symbol, sp.Rational]) -> dict[sp.Symbol, sp.Rational]:
        """The values of the original symbols, from those of the tower's variables."""
        found = {x: new.xreplace(values) for x, new in self._known.items() if x.is_Symbol}
        return {symbol: value for symbol, value in found.items() if value.is_Rational}

    def _converted(self, x: sp.Expr) -> sp.Expr:
        if x.is_Symbol:
            return self._unit(x) ** self._degrees.get(x, 1)
        if x.is_Add or x.is_Mul:
            return x.func(*map(self.convert, x.args))
        if x.is_Pow and x.exp.is_Integer:
            if x.exp < 0:
                self.facts.append(Condition(self.convert(x.base), NON_ZERO))
            return self.convert(x.base) ** x.exp
        if isinstance(x, PerronRoot):
            return self._root(x)
        if isinstance(x, MatrixFunction):
            formula = x.as_formula()
            return self._new(x) if formula is x else self.convert(formula)
        powers = _powers(x)
        if powers and all((self._degrees.setdefault(b, k.q) * k).is_Integer for b, k in powers):
            return sp.Mul(*(self._unit(b) ** (k * self._degrees[b]) for b, k in powers))
        return self._function(x)

    def _new(
        self,
        origin: sp.Expr,
        arguments: Iterable[sp.Expr] = (),
        polynomial: sp.Expr | None = None,
    ) -> sp.Dummy:
        variable = sp.Dummy(f"y{len(self.extensions)}", real=True)
        equation = None if polynomial is None else polynomial.xreplace({_Z: variable})
        self.extensions.append(Extension(variable, origin, tuple(arguments), equation))
        if origin.is_positive or origin.is_nonnegative:
            self.facts.append(Condition(variable, POSITIVE if origin.is_positive else NON_NEGATIVE))
        return variable

    def _unit(self, base: sp.Expr) -> sp.Expr:
        """The one root of `base` that all its fractional powers are powers of."""
        if base not in self._units:
            degree = self._degrees.get(base, 1)
            origin = base ** sp.Rational(1, degree)
            if base.is_Symbol:  # It is replaced by a power of its root, so no equation is needed.
                self._units[base] = base if degree == 1 else self._new(origin)
            elif isinstance(base, sp.exp) or base is sp.E:
                exponent = sp.S.One if base is sp.E else base.args[0]
                self._units[base] = self._new(origin, [self.convert(exponent / degree)])
            else:
                inner = self.convert(base)
                equation = _Z**degree - inner if degree <= _LARGEST_DEGREE else None
                self._units[base] = self._new(origin, [inner], equation)
                self.facts.append(Condition(self._units[base], NON_NEGATIVE))
                self.facts.append(Condition(inner, NON_NEGATIVE))
        return self._units[base]

    def _root(self, root: PerronRoot) -> sp.Dummy:
        if root.sparse.is_rational:
            coefficients = minimal_polynomial(root.sparse).coeffs()
            polynomial = sp.Add(*(from_fmpq(c) * _Z**k for k, c in enumerate(coefficients)))
        else:
            matrix = root.sparse.map(self.convert)
            self.facts += [Condition(x, NON_NEGATIVE) for x in matrix.entries.values()]
            polynomial = characteristic_polynomial(matrix, _Z)
        if polynomial not in self._roots:  # Each is the largest real root of its polynomial.
            self._roots[polynomial] = self._new(root, (), polynomial)
        return self._roots[polynomial]

    def _function(self, x: sp.Expr) -> sp.Expr:
        is_plain = all(isinstance(part, sp.Expr) for part in x.args) and not hasattr(x, "enclose")
        arguments = [self.convert(part) for part in x.args] if is_plain else []
        if isinstance(x, sp.sin):
            cosine = self.convert(sp.cos(x.args[0]))
            return self._new(x, arguments, _Z**2 + cosine**2 - 1)
        if isinstance(x, sp.cos) and isinstance(angle := 3 * x.args[0], sp.acos):
            tripled = self.convert(angle.args[0])  # Viète's solution of a cubic.
            cosine = self._new(x, (), 4 * _Z**3 - 3 * _Z - tripled)
            self.facts.append(Condition(2 * cosine - 1, NON_NEGATIVE))
            return cosine
        if isinstance(x, sp.log):
            self.facts.append(Condition(arguments[0], POSITIVE))
        return self._new(x, arguments)


def visible_parts(expressions: Iterable[sp.Basic], *, in_roots: bool = True) -> list[sp.Basic]:
    """Every distinct part, inner ones first; the entries of a root's matrix count as its parts."""
    found: dict[sp.Basic, None] = {}

    def visit(x: sp.Basic) -> None:
        if x not in found:
            inner = x.sparse.entries.values() if isinstance(x, MatrixFunction) else x.args
            for part in inner if in_roots or not isinstance(x, MatrixFunction) else ():
                visit(part)
            found[x] = None

    for expression in expressions:
        visit(expression)
    return list(found)


def _powers(x: sp.Basic) -> list[tuple[sp.Expr, sp.Rational]]:
    """A radical or an exponential as a product of rational powers of simpler things."""
    if x is sp.E or isinstance(x, sp.exp):
        exponent = sp.S.One if x is sp.E else sp.expand_mul(x.args[0])
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(exponent)]
        powers = [(sp.exp(rest), coefficient) for coefficient, rest in terms]
        return powers if all(isinstance(b, sp.exp) or b is sp.E for b, _ in powers) else []
    if not (x.is_Pow and x.exp.is_Rational and not x.exp.is_Integer):
        return []
    if x.base.is_Rational and x.base > 0:
        primes = sp.factorrat(x.base, limit=_LARGEST_TRIAL_DIVISOR, use_rho=False, use_pm1=False)
        return [(sp.Integer(prime), count * x.exp) for prime, count in primes.items()]
    return [(x.base, x.exp)]
