"""The continuous age-structured model with periodic rates, as the limit of Leslie models.

With step δ, fᵢ(t) = f(tδ, iδ)δ and sᵢ(t) = exp(−μ(tδ, iδ)δ). The cyclic matrix of m steps and n
ages has mn rows but only 2mn entries, and is never formed: each cohort is followed along its life,
which leaves an m × m renewal matrix for the births. All of this is in floating point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.errors import UndecidedError, UndefinedError

Array = NDArray[np.float64]
Rate = Callable[[Array, Array], Array]

REFINEMENTS = (1, 2, 4)
METHOD = "Leslie models with steps δ, δ/2 and δ/4, extrapolated to 0"

_ROUNDING = 1e-11
_MOST_STEPS = 200
_SLOWEST_RATIO = 0.9


@dataclass(frozen=True)
class Grid:
    """Cohort c is in age class i + 1 at step c + i."""

    step: float
    steps: int
    ages: int

    def refined(self, factor: int) -> "Grid":
        return Grid(self.step / factor, self.steps * factor, self.ages * factor)

    @property
    def times(self) -> NDArray[np.intp]:
        return (np.arange(self.steps)[:, None] + np.arange(self.ages)) % self.steps

    def along_cohorts(self, rate: Rate) -> Array:
        """δ × rate, by cohort and age."""
        times, ages = np.broadcast_arrays(self.times, np.arange(1, self.ages + 1))
        return rate(times * self.step, ages * self.step) * self.step


class Discretised:
    """One Leslie model: its rate ρ, and the weight of each birth and death in it."""

    def __init__(self, grid: Grid, fertility: Rate, mortality: Rate) -> None:
        self.grid = grid
        self.births, self.deaths = grid.along_cohorts(fertility), grid.along_cohorts(mortality)
        self._ages = np.arange(1, grid.ages + 1) * grid.step
        self._hazard = np.cumsum(self.deaths, axis=1) - self.deaths
        self._offspring = (grid.times + 1) % grid.steps
        self.rate = self._solve()

    def _solve(self) -> float:
        """Newton's method on the logarithm of the renewal matrix's radius, which is convex."""
        m, rate = self.grid.steps, 0.0
        cells = (self._offspring * m + np.arange(m)[:, None]).ravel()
        if not self.births.any():
            raise UndefinedError(
                "The fertility is 0 at every point of the grid, so there is no rate."
            )
        for _ in range(_MOST_STEPS):
            exponents = -self._hazard - rate * self._ages
            scale = exponents[self.births > 0].max()
            discount = np.exp(np.minimum(exponents - scale, 600))
            renewal = np.bincount(cells, (self.births * discount).ravel(), m * m).reshape(m, m)
            radius, right, left = _perron(renewal.astype(float, copy=False))
            weights = left[self._offspring] * discount * right[:, None]
            mean_age = float((weights * self.births * self._ages).sum())
            self._weights = weights / mean_age
            change = (np.log(radius) + scale) * radius * float(left @ right) / mean_age
            rate += change
            if abs(change) < 1e-13 * (1 + abs(rate)):
                return float(rate)
        raise UndecidedError("The growth rate did not converge. Try another step.")

    def fertility_effect(self, change: Array) -> float:
        return float((self._weights * change).sum())

    def mortality_effect(self, change: Array) -> float:
        return -float((self._weights * self.births * (np.cumsum(change, axis=1) - change)).sum())

    def jump_effect(self) -> float:
        """How far ρ can be off because the grid misses where the rates jump."""
        return self.fertility_effect(roughness(self.births)) - self.mortality_effect(
            roughness(self.deaths)
        )


def roughness(samples: Array) -> Array:
    """Fourth differences along and across cohorts: tiny where smooth, and twice any jump."""
    padded = np.pad(
        np.pad(samples, ((0, 0), (2, 0)), "reflect", reflect_type="odd"), ((0, 0), (0, 2))
    )
    along = np.diff(padded, 4, axis=1)
    across = np.diff(np.pad(samples, ((2, 2), (0, 0)), "wrap"), 4, axis=0)
    return np.asarray(np.maximum(np.abs(along), np.abs(across)) / 4)


def _perron(matrix: Array) -> tuple[float, Array, Array]:
    """Radius and eigenvectors by Noda's iteration, which imprimitivity does not slow down."""
    from scipy.linalg import lu_factor, lu_solve

    right = left = np.ones(len(matrix))
    bound = float((matrix @ right).max())
    for _ in range(_MOST_STEPS):
        shift = bound * (1 + 1e-12)
        factors = lu_factor(shift * np.eye(len(matrix)) - matrix)
        solved, left = np.abs(lu_solve(factors, right)), np.abs(lu_solve(factors, left, trans=1))
        right, left = np.maximum(solved / solved.max(), 1e-280), left / left.max()
        previous, bound = bound, min(bound, float((matrix @ right / right).max()))
        if previous - bound <= 1e-14 * bound:
            radius = float(left @ matrix @ right / (left @ right))
            if radius > bound * (1 - 1e-9):
                return radius, right, left
    raise UndefinedError(
        "No lineage persists on this grid, or too few to resolve: the seasons in which the "
        "offspring could breed have no fertility."
    )


def growth_rate(models: Sequence[Discretised]) -> Estimate:
    return _extrapolated([model.rate for model in models], models[1].jump_effect())


def effect(models: Sequence[Discretised], change: Rate, *, on_fertility: bool) -> Estimate:
    """dρ/dε when ε × `change` is added to the fertility, or to the mortality."""

    def of(model: Discretised, samples: Array) -> float:
        return (model.fertility_effect if on_fertility else model.mortality_effect)(samples)

    samples = [model.grid.along_cohorts(change) for model in models]
    middle = models[1]
    # A missed jump in the rates moves the eigenfunctions too, by about its effect over a life.
    drift = 2 * middle.jump_effect() * middle.grid.ages * middle.grid.step
    missed = abs(of(middle, roughness(samples[1]))) + abs(of(middle, np.abs(samples[1]))) * drift
    return _extrapolated([of(*pair) for pair in zip(models, samples, strict=True)], missed)


def _extrapolated(values: Sequence[float], missed_jumps: float) -> Estimate:
    coarse, fine = 2 * values[1] - values[0], 2 * values[2] - values[1]
    error = abs(fine - coarse) + missed_jumps + _ROUNDING * (1 + abs(fine))
    return Estimate(fine, max(error, _slow_tail(values)), METHOD)


def _slow_tail(values: Sequence[float]) -> float:
    """Twice what the extrapolation misses if the changes shrink by less than half, and go on so.

    That happens where a rate is unbounded, or the step is long beside 1/ρ.
    """
    first, second = values[1] - values[0], values[2] - values[1]
    if first * second <= 0:
        return 0.0
    ratio = min(second / first, _SLOWEST_RATIO)
    return 2 * abs(second) * (ratio / (1 - ratio) - 1)
