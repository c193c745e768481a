"""The root R of r(F/R, T) = 0, from any way to estimate or to bound r.

As a function of u = log R, r is convex and decreasing, and its slope is at least −1.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.errors import UndecidedError
from symbolic_pmm.theory.stochastic.products import Bounds

_FURTHEST = 90.0
_WIDENINGS = 12


def estimated_root(rate_at: Callable[[float], Estimate], guess: float = 1.0) -> Estimate:
    """R with its error, where `rate_at(R)` estimates r(F/R, T), which is negative for large R."""
    from scipy.optimize import brentq

    at = cache(lambda u: rate_at(math.exp(u)))

    def rate(u: float) -> float:
        return 0.0 if abs(at(u).value) < at(u).error / 20 else at(u).value

    near = far = math.log(guess)
    step = 3 * rate(near)
    while rate(near) * rate(far) > 0:
        near, far, step = far, far + max(-30, min(30, step)), 4 * step
        if far < -_FURTHEST:
            return Estimate(0.0, math.exp(near), at(near).method)
        if far > _FURTHEST:
            raise UndecidedError("R0 is too large to be estimated, and may be infinite.")
    u = far if rate(far) == 0 else brentq(rate, near, far, xtol=1e-15, rtol=1e-15)
    found, reach = at(u), 0.01
    # By convexity the slope further right is the gentler one, so this errs on the safe side.
    while (drop := found.value - at(u + reach).value) < 3 * found.error:
        if (reach := 4 * reach) > _FURTHEST:
            raise UndecidedError("R0 cannot be estimated: r depends too weakly on the births.")
    spread = (found.error + abs(found.value)) * reach / drop + 4e-16 * (1 + abs(u))
    return replace(found, value=math.exp(u), error=math.exp(u) * math.expm1(spread))


def bounded_root(bounds_at: Callable[[float], Bounds], guess: float) -> Bounds:
    """An R where r is proved positive and one where it is proved negative, or else 0 and ∞."""
    here = bounds_at(guess)
    aside = bounds_at(guess * math.exp(0.05))
    slope = min(max((here.upper - aside.upper) / 0.05, 1e-3), 1)
    ends = []
    for side, direction, none in ((0, -1, 0.0), (1, 1, math.inf)):
        gap = max(1.2 * direction * here[side] / slope, 0) + 1e-12
        trials = (
            guess * math.exp(direction * g) for k in range(_WIDENINGS) if (g := gap * 1.6**k) < 30
        )
        ends.append(next((R for R in trials if direction * bounds_at(R)[side] < 0), none))
    return Bounds(*ends)
