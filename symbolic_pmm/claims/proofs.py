"""The search for a proof of one part of a claim, and its basis in words."""

from collections.abc import Iterable, Sequence

import sympy as sp

from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.proof.conditions import NON_NEGATIVE, ZERO, Attempt, Clause, Condition
from symbolic_pmm.algebra.proof.prove import prove
from symbolic_pmm.algebra.text import text
from symbolic_pmm.claims.comparisons import comparisons, entries_under_rho, radicands
from symbolic_pmm.claims.domain import Domain
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.theorems import Theorem, theorems
from symbolic_pmm.claims.tree import EQUATIONS, Implication
from symbolic_pmm.errors import PMMError

_SOLVER_CALLS = 60


class Prover:
    """`suspects` collects points where a failed proof suggests that the claim is false."""

    def __init__(self, scope: Scope, part: Implication, domain: Domain) -> None:
        self._scope, self._part, self._domain = scope, part, domain
        self.suspects: list[dict[sp.Symbol, sp.Rational]] = []

    def basis(self) -> str | None:
        """What the proof rests on, or None if none was found."""
        if not self._has_perron_radii():
            return None
        # An identity is best shown by algebra, and an inequality by a theorem if there is one.
        is_identity = self._part.conclusion.operator in EQUATIONS and not self._part.premises
        found = self.directly() if is_identity else None
        return found or self._by_theorem() or self.directly(_SOLVER_CALLS)

    def _facts(self, scope: Scope) -> list[Condition]:
        assumed = [x.condition for p in self._part.premises for x in comparisons(scope, p)]
        for unknown, ends in scope.unknowns.items():
            for end, direction in zip(ends or (), (1, -1), strict=False):
                if abs(end) != float("inf"):
                    assumed.append(
                        Condition(direction * (unknown - sp.Rational(end)), NON_NEGATIVE)
                    )
        return [*self._domain.conditions, *assumed]

    def _proves(
        self,
        scope: Scope,
        attempt: Attempt,
        clauses: Sequence[Clause] = (),
        extra: Iterable[Condition] = (),
    ) -> bool:
        try:
            goals = [x.condition for x in comparisons(scope, self._part.conclusion)]
            facts = [*self._facts(scope), *extra]
            if any(x.expression.has(sp.nan, sp.zoo, sp.I) for x in (*goals, *facts)):
                return False
            return all(prove(goal, facts, attempt, clauses) for goal in dict.fromkeys(goals))
        except PMMError:
            return False

    def directly(self, solver_calls: int = 0) -> str | None:
        """The basis of a proof from the model's own formulas."""
        attempt = Attempt(solver_calls)
        if self._proves(self._scope, attempt):
            return _in_words(attempt, is_bounded=any(self._scope.unknowns.values()))
        self.suspects += attempt.suspects
        return None

    def _by_theorem(self) -> str | None:
        if any(node.kind == "derivative" for node in self._part.walk()):
            return None  # Under a derivative a quantity cannot be replaced by a mere letter.
        names = self._part.names("quantity")
        is_mortal = self._domain.is_mortal
        for theorem in theorems(self._scope.model, names, is_mortal=is_mortal):
            scope = self._scope.changed(stand_ins=theorem.stand_ins())
            for extra in ([], self._formulas(theorem)) if "r0" in theorem.meanings else ([],):
                if self._proves(scope, Attempt(12), theorem.clauses, extra):
                    return theorem.name
                if not self._part.names("parameter"):
                    break
        return None

    def _formulas(self, theorem: Theorem) -> list[Condition]:
        """R0 as its rational formula, which lets a claim mix the theorem with the parameters."""
        try:
            formula = self._scope.actual("r0")
        except PMMError:
            return []
        is_usable = formula.is_finite is not False and not formula.has(MatrixFunction, sp.Dummy)
        return [Condition(theorem.meanings["r0"] - formula, ZERO)] * is_usable

    def is_always_real(self) -> bool:
        """Whether the roots and logarithms written in the claim are proved to be real."""
        return self._follow(radicands(self._scope, self._part.walk()))

    def _has_perron_radii(self) -> bool:
        """Whether no matrix under `rho` has a negative entry, as the formula for it assumes."""
        return self._follow(entries_under_rho(self._scope, self._part.walk()))

    def _follow(self, needs: Iterable[Condition]) -> bool:
        try:
            needed = dict.fromkeys(needs)
            facts = self._facts(self._scope) if needed else []
            return all(prove(need, facts, Attempt(10)) for need in needed)
        except PMMError:
            return False


def _in_words(attempt: Attempt, *, is_bounded: bool) -> str:
    methods = attempt.methods
    roots = sorted({text(x) for x in methods.get("reduction", ()) if isinstance(x, MatrixFunction)})
    steps = []
    if "cases" in methods:
        steps.append("taking each case in turn")
    if "logarithms" in methods:
        steps.append("the laws of logarithms")
    if "reduction" in methods:
        what = "the polynomials that define" if roots[1:] else "the polynomial that defines"
        steps.append(f"reduction modulo {what} {' and '.join(roots) or 'the radical'}")
    if "assumed" in methods:
        steps.append("the assumed equations")
    if is_bounded:
        steps.append("rigorous bounds on r or R0")
    if "solver" in methods:
        steps.append("a sign argument, decided exactly in real algebra")
    elif methods.keys() & {"signs", "branch"}:
        steps.append("a sign argument")
    return ", then ".join(steps) or "rational identity"
