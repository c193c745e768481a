"""One part of a claim at one point, judged in ball arithmetic on the model built at that point."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import flint
import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.proof.conditions import NON_ZERO, ZERO, Condition
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.claims.comparisons import (
    Comparison,
    balls_of,
    comparisons,
    is_not_real,
    possible_signs,
)
from symbolic_pmm.claims.scope import Scope
from symbolic_pmm.claims.tree import Implication, Relation
from symbolic_pmm.errors import PMMError

Point = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Trial:
    """What happened at a point where the premises are true and both sides have a value."""

    point: Point
    scope: Scope
    refuted: Comparison | None
    margin: float
    """log₁₀ of the relative gap between the sides: the largest in an equation, else the least."""


def is_met(condition: Condition, point: Point) -> bool:
    """Whether a condition of the domain is certainly true at a point."""
    try:
        ball = enclose(condition.expression, BASE_PRECISION, point)
        if not ball.contains(0) or not ball.is_finite():
            return ball.is_finite() and (1 if ball > 0 else -1) in condition.signs
        return sign(condition.expression.xreplace(point)) in condition.signs
    except PMMError:
        return False


def is_true(scope: Scope, relation: Relation) -> bool:
    """Whether a relation between numbers is certainly true."""
    found = comparisons(scope, relation)
    return all(possible_signs(x, scope, BASE_PRECISION, exactly=True)[0] <= x.signs for x in found)


def trial(
    general: Scope, part: Implication, point: Point, bits: int = BASE_PRECISION
) -> Trial | None:
    """None where a premise is not certainly true, or the claim has no meaning."""
    scope = general.changed(values={**general.values, **point}, is_trial=True)
    try:
        if not all(is_true(scope, premise) for premise in part.premises):
            return None
        return judged(scope, comparisons(scope, part.conclusion), point, bits)
    except (PMMError, ZeroDivisionError):
        return None


def judged(scope: Scope, found: Sequence[Comparison], point: Point, bits: int) -> Trial | None:
    margins = []
    for comparison in found:
        signs, gap = possible_signs(comparison, scope, bits, exactly=0 not in comparison.signs)
        if not signs & comparison.signs:
            return Trial(point, scope, comparison, 0)
        if not gap.is_finite():
            is_complex = is_not_real(comparison.left - comparison.right, bits)
            is_refuted = is_complex and comparison.signs != NON_ZERO
            return Trial(point, scope, comparison, 0) if is_refuted else None
        values = balls_of(scope.unknowns)
        sides = [enclose(x, bits, values) for x in comparison[:2]]
        if not all(
            ball.is_finite() or x.is_infinite for ball, x in zip(sides, comparison[:2], strict=True)
        ):
            return None
        with flint.ctx.workprec(bits):
            size = sum(abs(x) for x in sides if x.is_finite())
            relative = gap.abs_upper() / size if size > 0 else flint.arb(int(not gap.contains(0)))
            margins.append(_logarithm(relative))
    is_equation = all(x.signs == ZERO for x in found)
    return Trial(point, scope, None, (max if is_equation else min)(margins))


def _logarithm(ball: flint.arb) -> float:
    """To base 10, since the numbers may be far below the range of a float."""
    return float((ball.mid().log() / flint.arb(10).log()).mid()) if ball.mid() > 0 else -math.inf
