"""Help with an equation that fails: the right formula, and the slip that explains the claim.

A slip is named only if the claim, amended for it, is proved.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.proof.conditions import ZERO, Attempt, Condition
from symbolic_pmm.algebra.proof.prove import prove
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.text import text_name
from symbolic_pmm.claims import arrays
from symbolic_pmm.claims.comparisons import comparisons
from symbolic_pmm.claims.domain import Domain
from symbolic_pmm.claims.proofs import Prover
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.tree import EQUATIONS, Implication, Node
from symbolic_pmm.claims.trials import Trial, judged, trial
from symbolic_pmm.claims.verdict import Sentence
from symbolic_pmm.claims.vocabulary import Vocabulary
from symbolic_pmm.errors import PMMError
from symbolic_pmm.models.base import without_model_warnings
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.periodic import PeriodicModel

_LONGEST_FORMULA = 250
_LONGEST_GAP = 30
_AMENDMENT_WORK = 25_000
"""Amendments tried, times the size of the side that they amend."""
_ROOTS = ("growth_rate", "cycle_growth_rate", "r0", "mean_growth_rate", "r_star")
_SWAPS = (
    ("growth_rate", "cycle_growth_rate", "λ, per season, and Λ, per cycle"),
    ("r0", "r_star", "R0 and R*, which belongs to the mean"),
    ("growth_rate", "r0", "λ and R0"),
    ("stable_distribution", "reproductive_value", "w and v, as a transposed matrix would"),
)


def hints(scope: Scope, part: Implication, domain: Domain, refutation: Trial) -> list[Sentence]:
    if part.conclusion.operator not in EQUATIONS:
        return []
    helper = _Helper(scope, part, domain, refutation)
    found: list[Sentence] = []
    for source in (helper.right_formula, helper.gap, helper.slips):
        with suppress(PMMError, ZeroDivisionError), without_model_warnings():
            found += islice(source(), 1)
    return found


class _Helper:
    def __init__(self, scope: Scope, part: Implication, domain: Domain, refutation: Trial) -> None:
        self._scope, self._part, self._domain, self._refutation = scope, part, domain, refutation
        sides = part.conclusion.sides
        # The subject is the side that is the model's business, and the other is the author's work.
        self._subject, self._work = sorted(sides, key=lambda side: not _is_subject(side))
        self._which = "right" if self._work is sides[1] else "left"
        self._names = part.names("quantity")

    def right_formula(self) -> Iterator[Sentence]:
        if not _is_subject(self._subject) or self._subject.kind == "given":
            return
        is_root = self._subject.kind == "quantity" and self._subject.label in _ROOTS
        formula = self._scope.changed(written_out=is_root).value(self._subject)
        entries = list(formula) if arrays.is_array(formula) else [formula]
        if hasattr(formula, "defining_equation") and formula.free_symbols:
            if formula_size(equation := formula.defining_equation()) <= _LONGEST_FORMULA:
                yield formula, " is the largest real root of ", equation, "."
        elif (
            all(map(_is_worth_showing, entries))
            and sum(map(formula_size, entries)) <= _LONGEST_FORMULA
        ):
            yield f"The {self._which} side should be ", formula, "."

    def gap(self) -> Iterator[Sentence]:
        truth, claimed = map(self._scope.value, (self._subject, self._work))
        if (
            arrays.is_array(truth)
            or arrays.is_array(claimed)
            or not (truth - claimed).free_symbols | truth.free_symbols
        ):
            return
        if any(x.has(sp.oo, sp.nan, sp.zoo, sp.Dummy) for x in (truth, claimed)):
            return
        options = [("minus", compact(claimed - truth))]
        options += [("over", compact(claimed / truth))] if 0 not in (truth, claimed) else []
        word, gap = min(options, key=lambda option: formula_size(option[1]))
        if formula_size(gap) <= min(_LONGEST_GAP, formula_size(claimed) + formula_size(truth)):
            yield f"The {self._which} side {word} the other is ", gap, "."

    def slips(self) -> Iterator[Sentence]:
        for words, scope, part in self._variants():
            screened = trial(scope, part, self._refutation.point)
            if screened and not screened.refuted and self._is_proved(scope, part):
                yield (words,)
        yield from self._other_root()
        yield from self._amendments()

    def _is_proved(self, scope: Scope, part: Implication) -> bool:
        return Prover(scope, part, self._domain).directly() is not None

    def _variants(self) -> Iterator[tuple[str, Scope, Implication]]:
        scope, part, relation = self._scope, self._part, self._part.conclusion
        if any(node.kind == "derivative" for node in part.walk()):
            swapped = scope.changed(swaps_logarithms=True)
            yield "It confuses the sensitivity and the elasticity.", swapped, part
        matrices = ("sensitivity", "elasticity", "the sensitivity and the elasticity")
        for first, second, words in (*_SWAPS, matrices):
            if {first, second} <= scope.vocabulary.quantities.keys() and {
                first,
                second,
            } & self._names:
                swaps = {first: _actual(second), second: _actual(first)}
                yield f"It confuses {words}.", scope.changed(stand_ins=swaps), part
        if "log_growth_rate" in self._names and scope.model.kind == "random":
            of_mean = {"log_growth_rate": lambda x: sp.log(x.actual("mean_growth_rate"))}
            yield (
                "It gives log μ, the growth of the mean, for r.",
                scope.changed(stand_ins=of_mean),
                part,
            )
        if arrays.is_array(value := scope.value(self._work)) and relation.operator != "∝":
            scaled = replace(part, conclusion=replace(relation, operator="∝"))
            yield "It holds up to scale: only the normalisation differs.", scope, scaled
            if not arrays.is_vector(value):
                turned = replace(relation, right=Node("call", (relation.right,), "transpose"))
                yield "The matrix is transposed.", scope, replace(part, conclusion=turned)
        if vectors := self._names & {"stable_distribution", "reproductive_value"}:
            for words, scale in (
                ("first entry 1", lambda x: x[0]),
                ("sum 1", lambda x: sp.Add(*x)),
            ):
                stand_ins = {name: _rescaled(name, scale) for name in vectors}
                words = f"It holds in another normalisation, with {words}; here Σw = 1 and v·w = 1."
                yield words, scope.changed(stand_ins=stand_ins), part
        for words, model in _other_models(scope.model):
            if self._names <= Vocabulary(model).quantities.keys():  # A life table needs `Leslie`.
                yield words, scope.changed(model=model), part

    def _other_root(self) -> Iterator[Sentence]:
        root, claimed = map(self._scope.value, (self._subject, self._work))
        if (
            self._subject.kind == "quantity"
            and self._subject.label == "growth_rate"
            and self._scope.model.kind == "constant"
        ):
            root = PerronRoot(self._scope.specific._A)
        if isinstance(root, PerronRoot) and not arrays.is_array(claimed):
            goal = Condition(root.polynomial(claimed), ZERO)
            if prove(goal, self._domain.conditions, Attempt()):
                name = text_name(root.name)
                yield (f"It is a root of the equation of {name}, not always the dominant one.",)

    def _amendments(self) -> Iterator[Sentence]:
        """One term or factor of the author's work, multiplied by something simple."""
        at_point, symbols = self._refutation.scope, list(self._scope.specific.symbols.values())
        terms = [
            self._work,
            *(x for node in self._work.walk() if node.kind == "sum" for x in node.parts),
        ]
        written = [
            self._scope.value(x)
            for node in self._work.walk()
            if node.kind == "product"
            for x in node.parts
        ]
        simple = [*symbols, *(1 - x for x in symbols), sp.Integer(2)]
        simple += [
            x for x in written if not arrays.is_array(x) and x.free_symbols and x not in simple
        ]
        if "growth_rate" in self._scope.vocabulary.quantities and not self._scope.unknowns:
            simple.append(self._scope.actual("growth_rate"))
        changes = [(term, sp.S.NegativeOne) for term in terms]
        changes += [(term, x**k) for term in terms for x in simple for k in (1, -1)]
        for term, factor in changes[: _AMENDMENT_WORK // sum(1 for _ in self._work.walk())]:
            try:
                amended = at_point.amended({term: factor})
                found = comparisons(amended, self._part.conclusion)
                screened = judged(amended, found, self._refutation.point, BASE_PRECISION)
            except (PMMError, ZeroDivisionError):
                continue
            if (
                screened
                and not screened.refuted
                and self._is_proved(self._scope.amended({term: factor}), self._part)
            ):
                yield self._amendment_in_words(term, factor)

    def _amendment_in_words(self, term: Node, factor: sp.Expr) -> Sentence:
        place: Sentence = (f"The {self._which} side",)
        if term is not self._work:
            place = ("The term ", self._scope.value(term), f" at character {term.position + 1}")
        if factor == -1:
            return (*place, " has the wrong sign.")
        if factor.as_numer_denom()[0] != 1:
            return (*place, " is missing the factor ", factor, ".")
        return (*place, " has an extra factor ", 1 / factor, ".")


def _is_subject(side: Node) -> bool:
    """Whether a side names a quantity, and does no arithmetic of its own."""
    if side.kind in ("derivative", "index", "season"):
        return _is_subject(side.parts[0])
    return side.kind == "quantity" or (
        side.kind == "given" and isinstance(side.label, MatrixFunction)
    )


def _actual(name: str) -> Callable[[Scope], Any]:
    return lambda scope: scope.actual(name)


def _rescaled(name: str, scale: Callable[[Any], sp.Expr]) -> Callable[[Scope], Any]:
    def stand_in(scope: Scope) -> Any:
        found = scope.actual(name)
        return [x / scale(x) for x in found] if isinstance(found, list) else found / scale(found)

    return stand_in


def _other_models(model: Any) -> Iterator[tuple[str, Any]]:
    """The model as an author may have misread it."""
    if model.kind not in ("constant", "periodic"):
        return
    parts = {key: getattr(model, key) for key in ("FT" if model.has_split else "A")}
    transposed = "It holds for the transposed matrix. Here entry (i, j) leads from stage j to i."
    if model.kind == "constant":
        yield transposed, MatrixModel(**{key: x.T for key, x in parts.items()}, stages=model.stages)
    elif len(set(model.sizes)) == 1:
        labels = {"stages": model.stages, "seasons": model.seasons}
        reverse = "It holds with the seasons in reverse order. Here season 0 acts first."
        yield reverse, PeriodicModel(**{key: x[::-1] for key, x in parts.items()}, **labels)
        turned: dict[str, Any] = {key: [y.T for y in x] for key, x in parts.items()}
        yield transposed, PeriodicModel(**turned, **labels)


def _is_worth_showing(x: sp.Expr) -> bool:
    """Not a stand-in for what has no formula, nor a number whose digits have been shown."""
    return not x.has(sp.Dummy) and bool(x.free_symbols or not x.has(MatrixFunction))
