"""R0 as the growth of the births from one generation to the next, along simulated environments."""

import math
from itertools import islice

import numpy as np

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.theory.stochastic.floating import Array, Process
from symbolic_pmm.theory.stochastic.simulation import Plan, from_runs

USUAL = Plan(steps=400, runs=24)
"""Here a step is a generation."""

_LONGEST_GENERATION = 200
_NEGLIGIBLE = 25.0
_EMPTY = -1e300


def net_reproductive_number(process: Process, F: Array, T: Array, plan: Plan) -> Estimate:
    """‖gₙ‖^(1/n), where gₙ holds the births to generation n at all times.

    It is too large by a term of order n^(−2/3), whose size is judged from n/8 generations and
    added to the error.
    """
    births = _log_births(process, F, T, plan)
    early = max(plan.steps // 8, 1)
    rates, early_rates = ((births[:, n] - births[:, 0]) / n for n in (plan.steps, early))
    drift = abs(float((early_rates - rates).mean())) / max((plan.steps / early) ** (2 / 3) - 1, 1)
    logarithm = from_runs(rates, "generations", drift)
    value = math.exp(logarithm.value)
    return Estimate(value, value * logarithm.error, logarithm.method, is_standard_error=True)


def _log_births(process: Process, F: Array, T: Array, plan: Plan) -> Array:
    """log ‖gₙ‖ for each run and n. Each generation has a scale of its own, held as a logarithm."""
    shape = plan.runs, plan.steps + 1
    members, scales = np.zeros((*shape, process.size)), np.full(shape, _EMPTY)
    members[:, 0], scales[:, 0] = 1, 0
    births, ones = np.full(shape, _EMPTY), np.ones(process.size)
    to_come = np.arange(plan.steps, -1, -1)
    drawn = process.environments(plan.runs, plan.generator())
    for now in islice(drawn, _LONGEST_GENERATION * (plan.steps + 10)):
        born, members = (members @ part[now].transpose(0, 2, 1) for part in (F, T))
        born, born_scales = _rescaled(born, scales, ones)
        members, scales = _rescaled(members, scales, ones)
        births = np.logaddexp(births, born_scales)
        common = np.maximum(scales[:, 1:], born_scales[:, :-1])
        members[:, 1:] *= np.exp(scales[:, 1:] - common)[..., None]
        members[:, 1:] += born[:, :-1] * np.exp(born_scales[:, :-1] - common)[..., None]
        scales[:, 1:] = common
        if births[:, -1].min() > _EMPTY / 2:
            promise = scales + to_come * (births[:, -1:] - births[:, :1]) / plan.steps
            if (promise.max(axis=1) < births[:, -1] - _NEGLIGIBLE).all():
                return np.asarray(births)
    raise TooLargeError(
        f"A generation lasts more than {_LONGEST_GENERATION} steps, or the births stop. Use "
        "another method."
    )


def _rescaled(members: Array, scales: Array, ones: Array) -> tuple[Array, Array]:
    sizes = members @ ones
    divisors = np.where(sizes > 0, sizes, 1)
    return members / divisors[..., None], np.where(sizes > 0, scales + np.log(divisors), _EMPTY)
