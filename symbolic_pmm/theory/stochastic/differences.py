"""The derivative of r in a parameter, which may move the chain as well as the rates."""

from collections.abc import Callable

import numpy as np

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.errors import UndecidedError, UndefinedError
from symbolic_pmm.theory.stochastic import estimators, simulation
from symbolic_pmm.theory.stochastic.floating import Process
from symbolic_pmm.theory.stochastic.simulation import Plan

_PRECISE = 1e-7
_OFFSETS = (-2, -1, 1, 2)
_FOURTH_ORDER = np.array([1, -8, 8, -1]) / 12
_SECOND_ORDER = np.array([0, -1, 1, 0]) / 2


def by_collocation(at: Callable[[float], Process], step: float) -> Estimate | None:
    """Central differences of r along `at`, or None unless collocation is precise there."""
    try:
        rates = [estimators.by_collocation(at(k * step)) for k in _OFFSETS]
    except (UndecidedError, UndefinedError):
        return None
    if (noise := max(rate.error for rate in rates)) > _PRECISE:
        return None
    fine, coarse = (w @ [x.value for x in rates] / step for w in (_FOURTH_ORDER, _SECOND_ORDER))
    error = abs(fine - coarse) + 1.5 * noise / step
    return Estimate(float(fine), float(error), f"differences of {rates[0].method}")


def by_simulation(at: Callable[[float], Process], step: float, plan: Plan) -> Estimate:
    """The same with common random numbers, so that each run gives a difference of its own."""
    rates = np.array([simulation.rates_by_run(at(k * step), plan)[0] for k in _OFFSETS])
    fine, coarse = (w @ rates / step for w in (_FOURTH_ORDER, _SECOND_ORDER))
    bias = abs(float((fine - coarse).mean()))
    return simulation.from_runs(fine, "differences of simulations", bias)
