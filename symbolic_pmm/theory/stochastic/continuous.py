"""dp/dt = (A − B)p in floating point, with A and B switched by a chain in continuous time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.errors import TooLargeError, UndecidedError
from symbolic_pmm.theory.stochastic import estimators, search
from symbolic_pmm.theory.stochastic.floating import EPSILON, Array, Process
from symbolic_pmm.theory.stochastic.simulation import Plan

SAMPLES = 256
"""Times in a period at which a generator is inspected. A shorter feature may be missed."""

_MOST_STATES = 1_600
_FEWEST_PHASES = 3
_STIFF = 2_000


@dataclass(frozen=True, eq=False)
class Switching:
    """The generator Q(t), whose columns sum to 0. A constant one has no `period`."""

    generator: Callable[[float], Array]
    period: float | None

    @cached_property
    def fastest(self) -> float:
        """The highest rate of leaving an environment."""
        times = np.linspace(0, self.period or 0, SAMPLES if self.period else 1)
        return float(max(-self.generator(t).diagonal().min() for t in times))

    @lru_cache(maxsize=16)  # noqa: B019 (a few small arrays)
    def flows(self, phases: int, tolerance: float = 1e-13) -> list[tuple[Array, Array]]:
        """For each of so many equal parts of the period, the flow across it and its integral."""
        from scipy.integrate import solve_ivp

        count, period = len(self.generator(0)), self.period or 1.0

        def slope(t: float, state: Array) -> Array:
            flow = state.reshape(2, count, count)[0]
            return np.concatenate([self.generator(t) @ flow, flow]).ravel()

        start = np.concatenate([np.eye(count), np.zeros((count, count))]).ravel()
        method = "LSODA" if self.fastest * period > _STIFF else "DOP853"
        accuracy = {"rtol": tolerance, "atol": tolerance / 10, "max_step": period / SAMPLES}
        found = []
        for ends in pairwise(np.linspace(0, period, phases + 1)):
            solution = solve_ivp(slope, ends, start, method, **accuracy)
            if not solution.success:
                raise UndecidedError(f"The generator could not be integrated: {solution.message}")
            flow, integral = solution.y[:, -1].reshape(2, count, count)
            found.append((flow, integral))
        return found

    def mean_law(self) -> tuple[Array, float]:
        """The share of time in each environment, and a bound on its error in the 1-norm."""
        fine, coarse = (
            integral @ _balanced(flow) / (self.period or 1)
            for tolerance in (1e-13, 1e-10)
            for flow, integral in self.flows(1, tolerance)
        )
        return fine, float(np.abs(fine - coarse).sum() + 1e-12)

    def chain(self, step: float, phases: int) -> tuple[Array, Array]:
        """M and its law, for the pairs (phase, environment) seen every `step`."""
        from scipy.linalg import expm

        if self.period is None:
            flows = [expm(self.generator(0) * step)]
        else:
            flows = [flow for flow, _ in self.flows(phases)]
        count = len(flows[0])
        blocks = np.zeros((phases, count, phases, count))
        for phase, flow in enumerate(flows):
            blocks[phase, :, (phase + 1) % phases] = np.maximum(flow.T, 1e-25)
        M = blocks.reshape(phases * count, -1)
        M /= M.sum(axis=1, keepdims=True)
        return M, np.maximum(_balanced(M.T), 1e-25)


def _balanced(flow: Array) -> Array:
    """The law u with u = flow·u. The diagonal is not used: 1 minus it cancels in a slow chain."""
    moves = flow - np.diag(flow.diagonal())
    balance = np.diag(moves.sum(axis=0)) - moves
    return np.asarray(np.linalg.solve(balance / (moves.max() or 1) + 1, np.ones(len(flow))))


def mean_rate(switching: Switching, rates: Array) -> Estimate:
    """The long-run mean of a rate that has one value in each environment."""
    law, error = switching.mean_law()
    return Estimate(float(law @ rates), error * float(np.abs(rates).max()), "periodic law")


def log_growth_rate(switching: Switching, rates: Array, plan: Plan) -> Estimate:
    """The top Lyapunov exponent, where `rates[k]` is A − B in environment k."""
    if rates.shape[1] == 1:
        return mean_rate(switching, rates[:, 0, 0])
    return _Discretised(switching, rates, plan).log_growth_rate(rates)


def net_reproductive_number(switching: Switching, A: Array, B: Array, plan: Plan) -> Estimate:
    """The root R of λ₁(A/R, B) = 0, where λ₁(0, B) < 0."""
    if A.shape[1] == 1:
        births, losses = (mean_rate(switching, x[:, 0, 0]) for x in (A, B))
        ratio = births.value / losses.value
        return replace(
            births, value=ratio, error=(births.error + ratio * losses.error) / losses.value
        )
    mean_births, mean_losses = (np.tensordot(switching.mean_law()[0], x, 1) for x in (A, B))
    guess = float(np.abs(np.linalg.eigvals(mean_births @ np.linalg.pinv(mean_losses))).max()) or 1
    scheme = _Discretised(switching, A / guess - B, plan)

    def per_step(R: float) -> Estimate:  # The search expects slopes of about 1 at most.
        rate = scheme.log_growth_rate(A / R - B)
        return replace(rate, value=rate.value / unit, error=rate.error / unit)

    unit = float(np.abs(A).sum(axis=1).max()) / guess
    return search.estimated_root(per_step, guess)


class _Discretised:
    """Holds the environment for steps of length δ. The error is a series in δ², so extrapolate."""

    def __init__(self, switching: Switching, rates: Array, plan: Plan) -> None:
        centres = np.diagonal(rates, axis1=1, axis2=2).mean(axis=1)
        shapes = rates - centres[:, None, None] * np.eye(rates.shape[1])
        step = 1 / max(switching.fastest, np.abs(shapes).sum(axis=1).max())
        phases = 1
        if switching.period is not None:
            phases = max(math.ceil(switching.period / step), _FEWEST_PHASES)
            step = switching.period / phases
            if 4 * phases * len(rates) > _MOST_STATES:
                raise TooLargeError(
                    "The rates are too fast beside the generator's period for several stages: "
                    f"period × rate × environments may be at most {_MOST_STATES // 4}."
                )
        refinements = (1, 2, 4) if switching.period else (1, 2, 4, 8)
        self._levels = [
            (step / k, *switching.chain(step / k, phases * k if switching.period else 1))
            for k in refinements
        ]
        self._method, found = estimators.best_method(self._process(rates, -1)[0], plan)
        if found.is_standard_error:  # A finer step would only add noise.
            self._levels = self._levels[:3]

    def _process(self, rates: Array, level: int) -> tuple[Process, float]:
        """With each environment's own growth taken out, and the mean of what was taken."""
        from scipy.linalg import expm

        step, M, law = self._levels[level]
        own = np.linalg.eigvals(rates).real.max(axis=1)
        A = np.maximum(expm((rates - own[:, None, None] * np.eye(rates.shape[1])) * step), 0)
        phases = len(M) // len(rates)
        return Process(np.tile(A, (phases, 1, 1)), M, law), float(law @ np.tile(own, phases))

    def log_growth_rate(self, rates: Array) -> Estimate:
        values, errors = [], []
        for level, (step, _, _) in enumerate(self._levels):
            process, taken = self._process(rates, level)
            found = self._method(process)
            values.append(taken + found.value / step)
            errors.append(found.error / step + 64 * EPSILON * abs(taken))
        squares = 4.0 ** -np.arange(len(values))
        weights = _extrapolation(squares)
        best, rival = weights @ values, _extrapolation(squares[1:]) @ values[1:]
        # The series converges slowly for fast rates, and then `rival` can be close by chance.
        earlier = _extrapolation(squares[:-1]) @ values[:-1]
        error = max(abs(best - rival), abs(best - earlier) / 8) + np.abs(weights) @ errors
        method = f"{found.method}, extrapolated in the time step"
        return Estimate(float(best), float(error), method, found.is_standard_error)


def _extrapolation(nodes: Array) -> Array:
    """The weights that give the value at 0 of the polynomial through the nodes."""
    return np.asarray(np.linalg.inv(np.vander(nodes, increasing=True))[0])
