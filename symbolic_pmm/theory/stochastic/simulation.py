"""Seeded simulation, with all the runs side by side."""

import math
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.errors import ModelError, UndecidedError
from symbolic_pmm.theory.stochastic.floating import EPSILON, Array, Process, normalised

_TWINS = 16
_FLOOR = 1e-280


@dataclass(frozen=True)
class Plan:
    """Equal plans draw the same environments, whatever the matrices: common random numbers."""

    steps: int = 2_000
    runs: int = 200
    seed: int = 0

    @property
    def settling(self) -> int:
        """Steps taken first, and not counted, so that the start is forgotten."""
        return self.steps // 4 + 1

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """`value`, checked to be a whole number from `least` to `most`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise ModelError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def read_plan(usual: Plan, steps: Any, runs: Any, seed: Any, *, fewest_runs: int = 8) -> Plan:
    """The user's plan. Fewer than 8 runs would not give a usable standard error."""
    return Plan(
        usual.steps if steps is None else whole_number(steps, "steps", 1, 10_000_000),
        usual.runs if runs is None else whole_number(runs, "runs", fewest_runs, 100_000),
        whole_number(seed, "seed", 0, 2**64),
    )


def from_runs(values: Array, method: str, bias: float = 0.0) -> Estimate:
    """The mean of independent runs, with its standard error and an allowance for `bias`."""
    mean, spread = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
    error = math.hypot(spread, bias) + 16 * EPSILON * (1 + abs(mean))
    return Estimate(mean, error, method, is_standard_error=True)


def log_growth_rate(process: Process, plan: Plan) -> Estimate:
    rates, bias = rates_by_run(process, plan)
    return from_runs(rates, "simulation", bias)


def starting_populations(process: Process, plan: Plan) -> Array:
    """An even population for each run, then a few lopsided twins of the first runs."""
    twins, n = min(_TWINS, plan.runs), process.size
    usual = 1 / (process.law @ process.values)
    lopsided = usual * (np.eye(n)[np.arange(twins) * n // twins] + 0.01 / n)
    return np.vstack([np.tile(usual, (plan.runs, 1)), lopsided])


def rates_by_run(process: Process, plan: Plan) -> tuple[Array, float]:
    """Each run's estimate of r, and how much such an estimate still depends on its start.

    A step counts with its expected log growth, not the one drawn, and the luck in how often each
    environment came is taken out. Both lower the variance and keep the mean.
    """
    populations = starting_populations(process, plan)
    twins = len(populations) - plan.runs
    drawn = process.environments(plan.runs, plan.generator())
    totals, visits = np.zeros(plan.runs + twins), np.zeros((plan.runs, len(process.A)))
    sums, order = np.zeros(len(process.A)), np.arange(plan.runs)
    with np.errstate(all="ignore"):
        for step, now in enumerate(islice(drawn, plan.settling + plan.steps)):
            shared = np.concatenate([now, now[:twins]])
            populations = advanced(process, shared, populations)
            if step >= plan.settling:
                growth = process.expected_growth(shared, populations)
                totals += growth
                visits[order, now] += 1
                sums += np.bincount(now, growth[: plan.runs], len(sums))
    if not np.isfinite(totals).all():
        raise UndecidedError(
            "A simulated population vanished or left the range of floating point. Use "
            "log_growth_rate_bounds()."
        )
    rates, counts = totals / plan.steps, visits.sum(axis=0)
    typical = np.where(counts > 0, sums / np.maximum(counts, 1), sums.sum() / counts.sum())
    luck = (visits / plan.steps - process.law) @ typical
    return rates[: plan.runs] - luck, float(np.abs(rates[:twins] - rates[plan.runs :]).mean())


def advanced(process: Process, environments: Array, populations: Array) -> Array:
    """One step on, scaled to sum to 1. A stage that holds someone never underflows to empty."""
    shares = normalised(process.apply(environments, populations))
    return np.where(shares > 0, np.maximum(shares, _FLOOR), shares)


def log_sizes(process: Process, initial: Array, plan: Plan) -> Array:
    """log |p(t)| for t = 0, …, steps, with a row for each run. It is −∞ once no one is left.

    Each stage is carried as its logarithm, so no size and no ratio of sizes is out of range.
    """
    sizes = np.empty((plan.runs, plan.steps + 1))
    drawn = process.environments(plan.runs, plan.generator())
    with np.errstate(divide="ignore"):
        flows, logs = np.log(process.A), np.tile(np.log(initial), (plan.runs, 1))
        sizes[:, 0] = np.logaddexp.reduce(logs, axis=1)
        for step, now in enumerate(islice(drawn, plan.steps), start=1):
            logs = np.logaddexp.reduce(flows[now] + logs[:, None, :], axis=2)
            sizes[:, step] = np.logaddexp.reduce(logs, axis=1)
    return sizes
