"""The verdict on one part of a claim: a proof, a counterexample, or neither."""

import math
from functools import partial

import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.numerals import as_decimals
from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.claims import slips
from symbolic_pmm.claims.comparisons import (
    Comparison,
    balls_of,
    comparisons,
    possible_signs,
)
from symbolic_pmm.claims.domain import Domain
from symbolic_pmm.claims.points import Points
from symbolic_pmm.claims.proofs import Prover
from symbolic_pmm.claims.rounding import misrounded, rounding_units
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.search import Search
from symbolic_pmm.claims.tree import EQUATIONS, Implication, Relation
from symbolic_pmm.claims.trials import Trial, is_true, judged
from symbolic_pmm.claims.verdict import Sentence, Status, Verdict
from symbolic_pmm.errors import NoClosedFormError, PMMError, TooLargeError, UndefinedError

_SHOWN_DIGITS = 6


class Judge:
    """`scope` has the values that the claim is made at; the other parameters are free."""

    def __init__(self, scope: Scope, part: Implication) -> None:
        self._scope, self._part = scope, part
        self._domain = Domain(scope.specific, part.names("quantity"))
        self._prover = Prover(scope, part, self._domain)
        variable = scope.vocabulary.variable
        has_variable = any(node.kind == "given" and node.label is variable for node in part.walk())
        self._symbols = [*scope.specific.symbols.values(), *[variable] * has_variable]

    def _verdict(self, status: Status, reason: str) -> Verdict:
        return Verdict(self._scope.source, status, (reason,))

    def verdict(self) -> Verdict:
        verdict, relation = self._judged(), self._part.conclusion
        if verdict.status != "fails" or relation.operator != "≈":
            return verdict
        if any(x for side in relation.sides for x in rounding_units(side, with_integers=True)):
            return verdict
        words = (
            "The sides are not equal, and without a decimal ≈ does not say how close is enough. "
        )
        return Verdict(verdict.claim, "undecided", (words, *verdict._reason))

    def _judged(self) -> Verdict:
        try:
            found = comparisons(self._scope, self._part.conclusion)
            wishes = [x.condition for p in self._part.premises for x in comparisons(self._scope, p)]
        except (TooLargeError, NoClosedFormError) as error:
            return self._without_formula(error)
        if any(x.has(sp.nan, sp.zoo) for pair in found for x in pair[:2]):
            raise UndefinedError("A side of the claim divides by zero, or has no value.")
        if not self._symbols:
            return self._for_numbers(found)
        if (rounded := self._by_rounding(found)) is not None:
            return rounded
        usable = [x for x in wishes if set() < x.expression.free_symbols <= set(self._symbols)]
        return self._in_general(Points(self._symbols, self._domain.conditions, usable))

    def _without_formula(self, error: PMMError) -> Verdict:
        """With no general formula there is no proof, but there may be a counterexample."""
        search = Search(self._scope, self._part, Points(self._symbols, self._domain.conditions, []))
        refutation = search.quick(None) if self._symbols else None
        if not refutation and search.trials:
            refutation = search.thorough([])
        if refutation or search.trials:
            return self._refutation(refutation) if refutation else self._undecided(search.trials)
        if isinstance(error, TooLargeError):
            raise error
        return self._verdict("undecided", str(error))

    def _for_numbers(self, found: list[Comparison]) -> Verdict:
        scope = self._scope
        for premise in self._part.premises:
            tested = comparisons(scope, premise)
            if any(
                not possible_signs(x, scope, BASE_PRECISION, exactly=True)[0] & x.signs
                for x in tested
            ):
                return self._with_false(premise)
        is_met = all(is_true(scope, premise) for premise in self._part.premises)
        if is_met and (rounded := self._by_rounding(found)) is not None:
            return rounded
        signs = [possible_signs(x, scope, BASE_PRECISION, exactly=True)[0] for x in found]
        if all(own <= x.signs for own, x in zip(signs, found, strict=True)):
            basis = "rigorous bounds on r or R0" if scope.unknowns else "exact arithmetic"
            return self._verdict("holds", f"Proved by {basis}.")
        wrong = next((x for own, x in zip(signs, found, strict=True) if not own & x.signs), None)
        outcome = Trial({}, scope, wrong, 0) if wrong else judged(scope, found, {}, 4096)
        if is_met and outcome and outcome.refuted:
            return self._refutation(outcome)
        if (outcome or scope.unknowns) and (proof := self._prover.basis()):
            return self._verdict("holds", f"Proved by {proof}.")
        return self._undecided([outcome] if outcome else [])

    def _with_false(self, premise: Relation) -> Verdict:
        """A condition that is false only in digits that were not given may be meant as true."""
        if Judge(self._scope, Implication((), premise)).verdict().status == "fails":
            return self._verdict(
                "holds", "Its condition is false for this model, so it says nothing."
            )
        others = tuple(x for x in self._part.premises if x is not premise)
        verdict = Judge(self._scope, Implication(others, self._part.conclusion)).verdict()
        if verdict.status == "holds":
            return verdict
        words = "Its condition is true only by rounding. If that is meant: "
        return Verdict(verdict.claim, "undecided", (words, *verdict._reason))

    def _by_rounding(self, found: list[Comparison]) -> Verdict | None:
        """A number against a lone decimal, which claims no more than the digits that it has."""
        relation, scope = self._part.conclusion, self._scope
        units = [rounding_units(x, with_integers=relation.operator == "≈") for x in relation.sides]
        given = [own for own in units if any(own) and len(own) == len(found)]
        is_numeric = all((x.left - x.right).free_symbols <= scope.unknowns.keys() for x in found)
        if relation.operator not in EQUATIONS or len(given) != 1 or not is_numeric:
            return None
        if self._symbols and (scope.unknowns or relation.operator == "∝"):
            return None
        if all(possible_signs(x, scope, BASE_PRECISION, exactly=True)[0] == {0} for x in found):
            return None
        if self._symbols and self._part.premises:
            return None
        wrong = misrounded(scope, relation, found, units.index(given[0]), given[0])
        if wrong is None:
            return self._undecided([x] if (x := judged(scope, found, {}, BASE_PRECISION)) else [])
        if wrong:
            return None if self._symbols else self._refutation(Trial({}, scope, wrong[0], 0))
        places = {round(-math.log10(unit.p) + math.log10(unit.q)) for unit in given[0] if unit}
        count = places.pop()
        digits = f"{count} decimal{'s' * (count != 1)}" if count > 0 and not places else "digits"
        return self._verdict(
            "holds",
            f"It holds by rounding to the {digits} given, though not exactly."
            if not scope.unknowns
            else f"It holds by rounding to the {digits} given, from rigorous bounds.",
        )

    def _in_general(self, points: Points) -> Verdict:
        search, model = Search(self._scope, self._part, points), self._scope.model
        own = {s: model._default_values.get(s) for s in self._symbols}
        refutation = search.quick(None if None in own.values() else own)
        basis = None if refutation else self._prover.basis()
        is_real = basis is not None and self._prover.is_always_real()
        if not refutation:
            refutation = search.witness() if is_real else search.thorough(self._prover.suspects)
        if refutation:
            return self._refutation(refutation)
        if basis is None or not (search.trials or self._is_meaningful(points)):
            return self._undecided(search.trials)
        where = self._domain.words + " that meet the conditions" * bool(self._part.premises)
        return self._verdict(
            "holds",
            f"Proved by {basis}, {where}{'' if is_real else ', wherever both sides are real'}.",
        )

    def _is_meaningful(self, points: Points) -> bool:
        """Without a point at which it is true, a proof might rest on contradictory conditions."""
        return bool(self._scope.unknowns and not self._part.premises and points.readable())

    def _undecided(self, trials: list[Trial]) -> Verdict:
        tried = "No proof was found by algebra, sign arguments or the known theorems"
        if self._scope.unknowns:
            names = " and ".join(sorted(x.name for x in self._scope.unknowns))
            tried += f"; for {names} there is no formula, and the proved bounds do not settle it"
        if not trials:
            return self._verdict(
                "undecided",
                "No admissible values were found at which the conditions are met and both sides "
                "have a certified value."
                if self._symbols
                else f"{tried}.",
            )
        if self._symbols:
            tried += (
                f", and no counterexample at {len(trials)} points, edges and extremes among them"
            )
        if self._part.conclusion.operator in EQUATIONS:
            worst = max(x.margin for x in trials)
            digits = "every one of the" if worst == -math.inf else f"at least {max(int(-worst), 0)}"
            return self._verdict("undecided", f"{tried}. The sides agreed to {digits} digits.")
        closest = min(x.margin for x in trials)
        gap = "0" if closest == -math.inf else f"about 1e{round(closest)}"
        return self._verdict(
            "undecided", f"{tried}. The least relative gap between the sides was {gap}."
        )

    def _refutation(self, found: Trial) -> Verdict:
        assert found.refuted is not None
        left, right, _, place = found.refuted
        values = {symbol.name: value for symbol, value in found.point.items()}
        decimals = as_decimals(values.values())
        settings = [
            x for k, v in values.items() for x in (sp.Symbol(k), " = ", decimals.get(v, v), ", ")
        ]
        sides = _side_by_side(found.refuted, found.scope)
        words = f"the left side is {sides[0]} and the right side is {sides[1]}{sides[2]}."
        words = f"in {place} {words}" if place else words
        reason: Sentence = (
            ("At ", *settings, words) if settings else (words[0].upper() + words[1:],)
        )
        hints = partial(slips.hints, self._scope, self._part, self._domain, found)
        return Verdict(self._scope.source, "fails", reason, values, left, right, hints)


def _side_by_side(comparison: Comparison, scope: Scope) -> tuple[str, str, str]:
    """Both sides with enough digits to differ, or else with their difference."""
    values, sides = balls_of(scope.unknowns), comparison[:2]

    def shown(x: sp.Expr, digits: int) -> str:
        if x.free_symbols:
            ball = str(enclose(x, BASE_PRECISION, values).str(digits))
            return ball.replace("+/-", "±").strip("[]")
        try:
            return decimal_text(x, digits).replace("inf", "∞")
        except PMMError:
            return "not a real number" if not enclose(x, 4096).is_finite() else "nearly 0"

    for digits in (_SHOWN_DIGITS, 10, 15):
        left, right = (shown(x, digits) for x in sides)
        if not _is_same_decimal(left, right):
            return left, right, ""
    left, right = (shown(x, _SHOWN_DIGITS) for x in sides)
    is_equal = not scope.unknowns and compare(*sides) == 0
    return (
        left,
        right,
        " too" if is_equal else f", but they differ by {shown(sides[1] - sides[0], 3)}",
    )


def _is_same_decimal(left: str, right: str) -> bool:
    try:
        return float(left) == float(right)
    except ValueError:
        return False
