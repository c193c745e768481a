"""How r responds to each entry in each environment, by Tuljapurkar's formula.

∂r/∂Aᵢⱼ in environment k is the long-run mean of vᵢ(t + 1)wⱼ(t)/(v(t + 1)·Aₖw(t)) over the steps
in k, times πₖ. w(t) is carried forward from the past and v(t + 1) backward from the future.
"""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from symbolic_pmm.errors import TooLargeError, UndecidedError
from symbolic_pmm.theory.stochastic.floating import EPSILON, Array, Process
from symbolic_pmm.theory.stochastic.simulation import Plan, advanced, starting_populations

_MOST_NUMBERS = 60_000_000
_FEWEST_VISITS = 30


@dataclass(frozen=True, eq=False)
class EstimatedMatrices:
    """`value[k]` is the matrix of environment k, and `error[k]` holds its standard errors.

    Entries that the simulation cannot estimate are masked.
    """

    value: Array
    error: Array
    method: str = "simulation"

    @classmethod
    def from_runs(cls, runs: Array, gaps: Array) -> "EstimatedMatrices":
        mean, spread = runs.mean(axis=0), runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
        return cls(mean, np.hypot(spread, np.abs(gaps).mean(axis=0)) + 64 * EPSILON * mean)

    def without(self, unknown: Array) -> "EstimatedMatrices":
        value, error = (
            np.ma.masked_invalid(np.where(unknown, np.nan, x)) for x in (self.value, self.error)
        )
        return EstimatedMatrices(value, error)


def slopes_by_run(process: Process, plan: Plan) -> tuple[Array, Array]:
    """Independent estimates of all the matrices ∂r/∂Aₖ, one for each run; and their gaps.

    A gap is how far a run's estimate moves when it starts from a lopsided population instead.
    """
    count, n = process.A.shape[:2]
    length = plan.steps + 2 * plan.settling
    starts = starting_populations(process, plan)
    runs, twins = len(starts), len(starts) - plan.runs
    if runs * n * max(length, count * n) > _MOST_NUMBERS:
        raise TooLargeError("The simulation would not fit in memory. Take fewer steps or runs.")
    drawn = np.array(list(islice(process.environments(plan.runs, plan.generator()), length)))
    drawn = np.hstack([drawn, drawn[:, :twins]])
    w = np.tile(starts, (plan.steps + plan.settling, 1, 1))
    for t in range(1, len(w)):
        w[t] = advanced(process, drawn[t - 1], w[t - 1])
    backward = process.with_matrices(process.A.transpose(0, 2, 1).copy())
    v = starts / starts[0] ** 2
    sums, visits = np.zeros((runs, count, n, n)), np.zeros((runs, count, 1, 1))
    order = np.arange(runs)
    for t in range(length - 1, plan.settling - 1, -1):
        if t < len(w):
            size = np.einsum("ri,ri->r", v, process.apply(drawn[t], w[t]))
            sums[order, drawn[t]] += (v / size[:, None])[:, :, None] * w[t][:, None, :]
            visits[order, drawn[t]] += 1
        v = advanced(backward, drawn[t], v)
    gaps = sums[plan.runs :] - sums[:twins]
    sums, visits = sums[: plan.runs], visits[: plan.runs]
    if visits.sum(axis=0).min() < _FEWEST_VISITS:
        raise UndecidedError("One environment hardly came in the simulation. Take more steps.")
    # The mean over the visits is a ratio of two sums; each run gives its linear share in it.
    mean = sums.sum(axis=0) / visits.sum(axis=0)
    shares = mean + (sums - mean * visits) / visits.mean(axis=0)
    law = process.law[:, None, None]
    return np.asarray(shares * law), np.asarray(gaps / visits.mean(axis=0) * law)
