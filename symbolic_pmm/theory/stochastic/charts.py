"""Coordinates in which functions of the stage distribution are interpolated by polynomials."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from symbolic_pmm.theory.stochastic.floating import Array, Process, normalised

_WIDEST_LOG_RATIO = 38.0
_UNBOUNDED_LOG_RATIO = 300.0
_HULL_STEPS = 40
_NODES_PER_AXIS = {3: (8, 14, 22, 36), 4: (6, 10, 15)}


def chebyshev_nodes(count: int) -> Array:
    """Those of the first kind, which avoid the ends of [−1, 1]."""
    return np.asarray(np.cos(np.pi * (np.arange(count) + 0.5) / count))


def interpolation_weights(count: int, points: Array) -> Array:
    """Row p gives the value at `points[p]` from the values at the nodes (barycentric formula)."""
    signs = (-1.0) ** np.arange(count) * np.sin(np.pi * (np.arange(count) + 0.5) / count)
    gaps = points[:, None] - chebyshev_nodes(count)
    terms = signs / np.where(gaps == 0, 1e-200, gaps)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


def grid(axis: Array, dimensions: int) -> Array:
    """All combinations of the values on one axis, the last coordinate varying fastest."""
    return np.stack(np.meshgrid(*[axis] * dimensions, indexing="ij"), -1).reshape(-1, dimensions)


class Chart(ABC):
    """A map from the cube [−1, 1]ⁿ⁻¹ onto the stage distributions that can occur."""

    resolutions: Sequence[int]
    """The numbers of nodes on each axis that are worth trying."""

    def __init__(self, process: Process) -> None:
        self.weights = process.law @ process.values

    @abstractmethod
    def populations(self, points: Array) -> Array: ...

    @abstractmethod
    def points(self, populations: Array) -> Array: ...

    @abstractmethod
    def probes(self, resolution: int) -> Array:
        """Populations between the nodes and at the very edges, at which to check a solution."""


class LogRatio(Chart):
    """Two stages: y = log(x₁/x₂), on an interval that every environment maps into itself.

    The functions are analytic for |Im y| < π whatever the matrices, so the nodes needed grow only
    with the interval's length. Beyond ±38 one stage is lost in rounding, and they are held level.
    """

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        ends = np.array([-_UNBOUNDED_LOG_RATIO, _UNBOUNDED_LOG_RATIO])
        for _ in range(_HULL_STEPS):
            images = self._ratios(self._at(ends) @ process.A.transpose(0, 2, 1))
            narrower = np.clip([images.min(), images.max()], *ends)
            settled, ends = np.abs(narrower - ends).max() < 0.01, narrower
            if settled:
                break
        self._ends = ends
        low, high = np.clip(ends, -_WIDEST_LOG_RATIO, _WIDEST_LOG_RATIO)
        self._middle, self._reach = (low + high) / 2, max((high - low) / 2, 0.01)
        self.resolutions = [int(16 + nodes * self._reach) for nodes in (11, 16)]

    def _at(self, ratios: Array) -> Array:
        return np.asarray(np.exp(np.multiply.outer(ratios, [0.5, -0.5])) / self.weights)

    def _ratios(self, populations: Array) -> Array:
        logs = np.log(populations * self.weights)
        return np.asarray(logs[..., 0] - logs[..., 1])

    def populations(self, points: Array) -> Array:
        return self._at(self._middle + self._reach * points[:, 0])

    def points(self, populations: Array) -> Array:
        scaled = (self._ratios(populations) - self._middle) / self._reach
        return np.asarray(np.clip(scaled, -1, 1)[:, None])

    def probes(self, resolution: int) -> Array:
        inside = self._middle + self._reach * np.cos(np.linspace(0, np.pi, 2 * resolution))
        return self._at(np.concatenate([inside, np.linspace(self._ends[0], self._ends[1], 64)]))


class StickBreaking(Chart):
    """Three or four stages: each coordinate is a stage's share of the value not yet shared out."""

    def __init__(self, process: Process) -> None:
        super().__init__(process)
        self.resolutions = _NODES_PER_AXIS[process.size]

    def populations(self, points: Array) -> Array:
        shares, ones = (points + 1) / 2, np.ones((len(points), 1))
        left = np.hstack([ones, (1 - shares).cumprod(axis=1)])
        return np.asarray(left * np.hstack([shares, ones]) / self.weights)

    def points(self, populations: Array) -> Array:
        parts = normalised(populations * self.weights)
        left = parts[:, ::-1].cumsum(axis=1)[:, ::-1]
        return np.asarray(2 * (parts / np.maximum(left, 1e-300))[:, :-1] - 1)

    def probes(self, resolution: int) -> Array:
        axis = np.cos(np.linspace(0, np.pi, resolution // 2 + 2)) * (1 - 1e-9)
        return self.populations(grid(axis, len(self.weights) - 1))
