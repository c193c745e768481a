"""r without simulation, for two to four stages.

The pair (last environment, stage distribution) is a Markov chain with transition operator P, and r
is the long-run mean of the expected log growth g. Poisson's equation g + Ph − h = r is solved for a
polynomial h. Whatever h is, Ph − h averages to 0, so the residual bounds the error in r.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import islice

import numpy as np

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.theory.stochastic import charts
from symbolic_pmm.theory.stochastic.floating import EPSILON, Array, Process, normalised

MOST_STAGES = 4

_GOAL = {2: 2e-13, 3: 1e-10, 4: 1e-8}
_LARGEST_DENSE = {2: 3_000, 3: 600, 4: 600}
_MOST_WORK = 6e7
"""Multiplications in one application of P."""
_VISITED, _SETTLING_STEPS = 1_000, 40


def log_growth_rate(process: Process) -> Estimate | None:
    """The best estimate within a bounded effort, or None if the method breaks down."""
    found: list[Estimate] = []
    with np.errstate(all="ignore"):
        chart = (charts.LogRatio if process.size == 2 else charts.StickBreaking)(process)
        visited = _visited(process) if process.size > 2 else None
        for resolution in chart.resolutions:
            if len(process.A) * resolution ** (2 * process.size - 2) > _MOST_WORK:
                break
            try:
                estimate = _Equation(process, chart, resolution).estimate(visited)
            except np.linalg.LinAlgError:
                break
            if not np.isfinite([estimate.value, estimate.error]).all():
                break
            found.append(estimate)
            if estimate.error < _GOAL[process.size]:
                break
    return min(found, key=lambda estimate: estimate.error, default=None)


def _visited(process: Process) -> tuple[Array, Array]:
    """Typical states of the chain, the same on every call. They serve only to judge the error."""
    populations = np.ones((_VISITED, process.size)) / (process.law @ process.values)
    for last in islice(process.environments(_VISITED, np.random.default_rng(0)), _SETTLING_STEPS):
        populations = normalised(process.apply(last, populations))
    return last, populations


class _Equation:
    """Poisson's equation at one resolution. Environments with the same row of M share their h."""

    def __init__(self, process: Process, chart: charts.Chart, resolution: int) -> None:
        self._process, self._chart, self._resolution = process, chart, resolution
        self._rows, self._leaders, kinds = np.unique(
            process.M, axis=0, return_index=True, return_inverse=True
        )
        self._kinds = kinds.ravel()
        axis = charts.chebyshev_nodes(resolution)
        self._nodes = chart.populations(charts.grid(axis, process.size - 1))

    def estimate(self, visited: tuple[Array, Array] | None) -> Estimate:
        rate, h = self._solve()
        worst = np.abs(self._balance(h, self._chart.probes(self._resolution)) - rate).max()
        if visited is not None:
            # The edges are seldom visited: they weigh about as much as one state of the sample.
            last, populations = visited
            typical = self._balance(h, populations)[self._kinds[last], np.arange(len(last))]
            worst = np.abs(typical - rate).max() + 3 * worst / len(last)
        rounding = 8 * EPSILON * (1 + abs(rate) + np.abs(h).max())
        return Estimate(float(rate), float(worst + rounding), "Chebyshev collocation")

    def _weights(self, populations: Array) -> list[Array]:
        """For each axis, how to interpolate at these populations."""
        points = self._chart.points(populations)
        return [charts.interpolation_weights(self._resolution, axis) for axis in points.T]

    def _growth(self, populations: Array) -> Array:
        ahead = np.log(self._process.yields @ populations.T)
        now = np.log(self._process.values[self._leaders] @ populations.T)
        return np.asarray(self._rows @ ahead - now)

    def _ahead(self, h: Array, images: Sequence[Sequence[Array]]) -> Array:
        """Ph, where `images[k]` interpolates at what environment k makes of the populations."""
        values = [_interpolated(h[kind], x) for kind, x in zip(self._kinds, images, strict=True)]
        return np.asarray(self._rows @ np.array(values))

    def _images(self, populations: Array) -> list[list[Array]]:
        return [self._weights(populations @ A.T) for A in self._process.A]

    def _balance(self, h: Array, populations: Array) -> Array:
        """g + Ph − h, with a row for each kind of environment."""
        here = self._weights(populations)
        own = np.array([_interpolated(values, here) for values in h])
        return np.asarray(
            self._growth(populations) + self._ahead(h, self._images(populations)) - own
        )

    def _solve(self) -> tuple[float, Array]:
        """h − Ph + mean(h) = g has one solution, and the mean of that solution is r."""
        growth, images = self._growth(self._nodes), self._images(self._nodes)
        if growth.size <= _LARGEST_DENSE[self._process.size]:
            h = np.linalg.solve(self._dense(images), growth.ravel())
        else:
            from scipy.sparse.linalg import LinearOperator, gmres

            def left_side(x: Array) -> Array:
                return np.asarray(
                    x - self._ahead(x.reshape(growth.shape), images).ravel() + x.mean()
                )

            system = LinearOperator((growth.size,) * 2, left_side, dtype=float)
            goal = _GOAL[self._process.size] / 10
            h = gmres(system, growth.ravel(), rtol=0, atol=goal, restart=80, maxiter=2)[0]
        return h.mean(), (h - h.mean()).reshape(growth.shape)

    def _dense(self, images: Sequence[Sequence[Array]]) -> Array:
        kinds, count = len(self._rows), len(self._nodes)
        system = np.eye(kinds * count) + 1 / (kinds * count)
        blocks = system.reshape(kinds, count, kinds, count)
        for k, axes in enumerate(images):
            full = reduce(lambda a, b: (a[:, :, None] * b[:, None, :]).reshape(count, -1), axes)
            for kind in np.flatnonzero(self._rows[:, k]):
                blocks[kind, :, self._kinds[k], :] -= self._rows[kind, k] * full
        return system


def _interpolated(values: Array, axes: Sequence[Array]) -> Array:
    """The polynomial with `values` on the grid, one axis after another."""
    points, resolution = axes[0].shape
    result = axes[0] @ values.reshape(resolution, -1)
    for axis in axes[1:]:
        result = (axis[:, None, :] @ result.reshape(points, resolution, -1))[:, 0]
    return np.asarray(result[:, 0])
