"""The root R of a function that is convex and decreasing in log R, as a log growth rate is."""

from collections.abc import Callable

import flint

from symbolic_pmm.algebra.balls import Ball, precisions
from symbolic_pmm.errors import UndecidedError

_GUARD_BITS = 96
_MOST_TRIALS = 400


def enclosed_root(at_precision: Callable[[int], Callable[[Ball], Ball]], bits: int) -> Ball:
    """A ball around R. `at_precision` gives the function of log R for a working precision."""
    for precision in precisions(bits):
        working = precision + _GUARD_BITS
        decreasing = at_precision(working)
        with flint.ctx.workprec(working):
            radius = flint.arb(2) ** -(bits + 4)
            middle = _approximate_zero(decreasing, radius / 1024)
            if decreasing(middle - radius) > 0 > decreasing(middle + radius):
                return flint.arb(middle, 2 * radius).exp()
    raise UndecidedError("R0 could not be enclosed: it depends too weakly on the births.")


def _approximate_zero(decreasing: Callable[[Ball], Ball], tolerance: Ball) -> Ball:
    """Secant steps from the left of the zero, where convexity makes them rise steadily to it."""
    x = flint.arb(0)
    while (y := decreasing(x).mid()) < 0:
        x = 2 * x - 1
    previous = x - flint.arb(2) ** -20
    previous_y = decreasing(previous).mid()
    for _ in range(_MOST_TRIALS):
        if not previous_y > y or not abs(x - previous) > tolerance:
            break
        x, previous, previous_y = (x + y * (x - previous) / (previous_y - y)).mid(), x, y
        y = decreasing(x).mid()
    return x
