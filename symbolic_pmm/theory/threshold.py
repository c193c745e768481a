"""The inequalities between λ and R0, checked in interval arithmetic.

If ρ(T) < 1 then 1 < λ ≤ R0, or λ = R0 = 1, or R0 ≤ λ < 1 (Cushing and Zhou 1994; Bacaër 2009,
equation 9). Intervals decide what they can, and equality is decided exactly.
"""

from dataclasses import dataclass
from typing import Any, Literal

import mpmath
import sympy as sp

from symbolic_pmm.algebra.balls import to_interval
from symbolic_pmm.algebra.decimals import certified_ball, require_digits
from symbolic_pmm.algebra.signs import decide

Regime = Literal["growing", "stationary", "declining"]

_REGIMES: dict[int, Regime] = {1: "growing", 0: "stationary", -1: "declining"}


@dataclass(frozen=True)
class Threshold:
    """Where λ and R0 stand against 1 and against each other."""

    regime: Regime
    """By λ alone."""
    holds: bool
    """Whether the inequalities are true of these two numbers."""
    hypothesis_holds: bool
    """Whether ρ(T) < 1, under which the theorem promises them."""
    growth_rate: Any
    """An mpmath interval that contains λ."""
    r0: Any
    """An mpmath interval that contains R0."""
    ordering: str
    """The three numbers in their exact order, such as "1 < λ < R0"."""

    def __str__(self) -> str:
        verdict = f"The population is {self.regime}: {self.ordering}."
        if self.hypothesis_holds:
            return verdict
        return (
            f"{verdict} The hypothesis ρ(T) < 1 fails: some individuals never die, so R0 need not "
            "be a threshold."
        )


def check_threshold(growth_rate: sp.Expr, r0: sp.Expr, *, mortal: bool, digits: int) -> Threshold:
    """Order two exact numbers and 1. `mortal` says whether ρ(T) < 1."""
    bits = 4 * require_digits(digits) + 8
    numbers = {"λ": growth_rate, "R0": r0, "1": sp.S.One}
    intervals = {name: _interval(number, bits) for name, number in numbers.items()}

    def order(first: str, second: str) -> int:
        if intervals[first].b < intervals[second].a:
            return -1
        if intervals[first].a > intervals[second].b:
            return 1
        return decide(numbers[first], numbers[second], f"whether {first} = {second}")

    growth, gap, generation = order("λ", "1"), order("R0", "λ"), order("R0", "1")
    return Threshold(
        regime=_REGIMES[growth],
        holds=gap in (0, growth),
        hypothesis_holds=mortal,
        growth_rate=intervals["λ"],
        r0=intervals["R0"],
        ordering=_ordering(growth, gap, generation),
    )


def _interval(number: sp.Expr, bits: int) -> Any:
    return mpmath.iv.inf if number is sp.oo else to_interval(certified_ball(number, bits))


def _ordering(growth: int, gap: int, generation: int) -> str:
    # Each number's rank is how many of the others it exceeds.
    ranks = {
        "λ": (growth > 0) + (gap < 0),
        "R0": (gap > 0) + (generation > 0),
        "1": (growth < 0) + (generation < 0),
    }
    groups = [[name for name in ranks if ranks[name] == rank] for rank in range(3)]
    return " < ".join(" = ".join(group) for group in groups if group)
