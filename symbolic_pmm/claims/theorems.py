"""Theorems about the quantities of any model, for claims that follow from them alone."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symbolic_pmm.algebra.proof.conditions import (
    NEGATIVE,
    NON_NEGATIVE,
    NON_POSITIVE,
    NON_ZERO,
    POSITIVE,
    ZERO,
    Clause,
    Condition,
)
from symbolic_pmm.claims.scope import Scope


@dataclass(frozen=True)
class Theorem:
    """With `meanings` in place of the quantities, all the `clauses` hold."""

    name: str
    meanings: dict[str, sp.Expr]
    clauses: list[Clause]

    def stand_ins(self) -> dict[str, Callable[[Scope], sp.Expr]]:
        def constant(value: sp.Expr) -> Callable[[Scope], sp.Expr]:
            return lambda _: value

        return {name: constant(value) for name, value in self.meanings.items()}


def theorems(model: object, quantities: set[str], *, is_mortal: bool) -> list[Theorem]:
    """Those that speak of the `quantities`. The thresholds need ρ(T) < 1."""
    if getattr(model, "kind", "") in ("constant", "periodic"):
        found = _deterministic(getattr(model, "period", 1), is_mortal)
    else:
        found = _random(is_mortal)
    return [x for x in found if x.meanings.keys() & quantities]


def _threshold(rate: sp.Expr, r0: sp.Expr) -> list[Clause]:
    """1 < λ ≤ R0, or λ = R0 = 1, or 0 ≤ R0 ≤ λ < 1."""
    return [
        (Condition(rate - 1, NON_POSITIVE), Condition(r0 - rate, NON_NEGATIVE)),
        (Condition(rate - 1, NON_ZERO), Condition(r0 - 1, ZERO)),
        (Condition(rate - 1, NON_NEGATIVE), Condition(r0 - rate, NON_POSITIVE)),
        (Condition(r0, NON_NEGATIVE),),
    ]


def _deterministic(period: int, is_mortal: bool) -> list[Theorem]:
    rate, r0, entropy = (sp.Dummy(name, real=True) for name in ("lambda", "R_0", "H"))
    growth = {
        "growth_rate": rate,
        "cycle_growth_rate": rate**period,
        "log_growth_rate": sp.log(rate),
    }
    floor = (Condition(rate, NON_NEGATIVE),)
    parts = {"entropy": entropy, "reproductive_potential": sp.log(rate) - entropy}
    threshold = Theorem(
        "the threshold theorem: 1 < λ ≤ R0, or λ = R0 = 1, or R0 ≤ λ < 1",
        growth | {"r0": r0},
        [floor, *_threshold(rate, r0)],
    )
    return [
        Theorem("the definitions of the growth rates", growth, [floor]),
        *[threshold] * is_mortal,
        Theorem(
            "log λ = H + Φ and H ≥ 0", growth | parts, [floor, (Condition(entropy, NON_NEGATIVE),)]
        ),
    ]


def _random(is_mortal: bool) -> list[Theorem]:
    typical, mean = (sp.Dummy(name, positive=True) for name in ("lambda", "mu"))
    r0, star = (sp.Dummy(name, real=True) for name in ("R_0", "R_star"))
    growth = {"growth_rate": typical, "log_growth_rate": sp.log(typical), "mean_growth_rate": mean}
    jensen: list[Clause] = [(Condition(mean - typical, NON_NEGATIVE),)]
    same_side: list[Clause] = [
        (Condition(typical - 1, side).negated(), Condition(r0 - 1, side))
        for side in (NEGATIVE, ZERO, POSITIVE)
    ]
    ordered: list[Clause] = [(Condition(x, NON_NEGATIVE),) for x in (r0, star - r0)]
    threshold = Theorem(
        "the threshold theorems: R0 − 1 has the sign of r, R* − 1 that of log μ, and R0 ≤ R*",
        growth | {"r0": r0, "r_star": star},
        [*jensen, *same_side, *ordered, *_threshold(mean, star)],
    )
    return [Theorem("Jensen's inequality, r ≤ log μ", growth, jensen), *[threshold] * is_mortal]
