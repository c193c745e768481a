"""A population with continuous ages and periodic rates, estimated through Leslie models."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader, exact, located
from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, TooLargeError, warn
from symbolic_pmm.models.periodic import PeriodicModel
from symbolic_pmm.theory.periodic import continuous_limit
from symbolic_pmm.theory.periodic.continuous_limit import Array, Discretised, Grid, Rate

RateLike: TypeAlias = Callable[[Any, Any], Any] | Entry

_MOST_STEPS = 800
_MOST_CELLS = 1_000_000
_PROBES = np.arange(1, 32) * math.sqrt(2) % 1
"""Shares of a range that avoid the round numbers at which a rate may jump."""


@dataclass(frozen=True)
class ContinuousAgeModel:
    """Fertility f(t, x) and mortality μ(t, x) of period `period` in t, for ages x to `max_age`.

    A rate is a number, a formula in t and x, or a Python function of (t, x); it is read for
    0 ≤ t < period. The population grows as exp(ρt). Results are estimates of the limit δ → 0: the
    Leslie models of steps δ, δ/2 and δ/4 are extrapolated, and the error allows for rates that jump
    between grid points. Features narrower than δ/2 cannot be seen.

    >>> model = ContinuousAgeModel(lambda t, x: 2.0 * (1 <= x <= 3), 0.5, period=1, max_age=3)
    >>> rate = model.estimate_growth_rate(step=0.05)
    >>> round(rate.value, 3), abs(rate.value - 0.237702210926) < rate.error
    (0.238, True)
    """

    fertility: RateLike
    mortality: RateLike
    period: Entry
    max_age: Entry

    def __post_init__(self) -> None:
        period, oldest = _positive(self.period, "period"), _positive(self.max_age, "max_age")
        for name, rate in (("fertility", self.fertility), ("mortality", self.mortality)):
            _rate(rate, name)
            if not _is_function(rate) and not _repeats(_formula(rate), period, oldest):
                warn(
                    f"{name} does not repeat with the period {period:g}. Its values for "
                    f"0 ≤ t < {period:g} are used in every period. Check the period."
                )

    def _grid(self, step: Entry) -> Grid:
        size, period = _positive(step, "step"), _positive(self.period, "period")
        steps = round(period / size)
        if steps < 1 or not math.isclose(steps * size, period, rel_tol=1e-9):
            raise ModelError(
                f"step must divide the period, but {period:g}/{size:g} is {period / size:g}. Try "
                f"{period / max(steps, 1):.12g}."
            )
        ages = math.ceil(_positive(self.max_age, "max_age") / size * (1 - 1e-12))
        if steps > _MOST_STEPS or steps * ages > _MOST_CELLS:
            raise TooLargeError(
                f"{steps:,} steps and {ages:,} ages are too many: the limits are {_MOST_STEPS} "
                f"steps and {_MOST_CELLS:,} for their product. Take a larger step."
            )
        return Grid(period / steps, steps, ages)

    def _within_life(self, rate: RateLike, name: str, *, signed: bool = False) -> Rate:
        function, oldest = _rate(rate, name, signed=signed), _positive(self.max_age, "max_age")

        def sampled(t: Array, x: Array) -> Array:
            return np.where(x <= oldest * (1 + 1e-12), function(t, np.minimum(x, oldest)), 0.0)

        return sampled

    def leslie_model(self, step: Entry) -> PeriodicModel:
        """The periodic Leslie model with fᵢ(t) = f(tδ, iδ)δ and sᵢ(t) = exp(−μ(tδ, iδ)δ).

        Its entries are floating-point values, and log λ/δ differs from ρ by a term of order δ.

        >>> ContinuousAgeModel("x", 0, period=1, max_age=1).leslie_model(0.5).A[0].tolist()
        [[1/4, 1/2], [1, 0]]
        """
        grid, n = self._grid(step), self._grid(step).ages
        t, x = np.mgrid[: grid.steps, 1 : n + 1] * grid.step
        births, deaths = (
            self._within_life(rate, name)(t, x) * grid.step
            for rate, name in ((self.fertility, "fertility"), (self.mortality, "mortality"))
        )
        F = [Sparse(n, n, {(0, i): exact(f) for i, f in enumerate(row)}) for row in births.tolist()]
        survivals = np.exp(-deaths[:, :-1]).tolist()
        T = [Sparse(n, n, {(i + 1, i): exact(s) for i, s in enumerate(row)}) for row in survivals]
        return PeriodicModel(F=F, T=T)

    def _discretised(self, step: Entry) -> list[Discretised]:
        fertility = self._within_life(self.fertility, "fertility")
        mortality = self._within_life(self.mortality, "mortality")
        grids = map(self._grid(step).refined, continuous_limit.REFINEMENTS)
        return [Discretised(grid, fertility, mortality) for grid in grids]

    def estimate_growth_rate(self, step: Entry) -> Estimate:
        """ρ = log Λ/period, per unit of time."""
        return continuous_limit.growth_rate(self._discretised(step))

    def estimate_fertility_effect(self, change: RateLike, step: Entry) -> Estimate:
        """dρ/dε for the fertility f + ε·change, which is ∬ℓ(t, 0) r(t, x) change/∬ℓr.

        >>> model = ContinuousAgeModel(1, 0, period=1, max_age=1)
        >>> round(model.estimate_fertility_effect(1, step=0.02).value, 2)
        2.0
        """
        direction = self._within_life(change, "change", signed=True)
        return continuous_limit.effect(self._discretised(step), direction, on_fertility=True)

    def estimate_mortality_effect(self, change: RateLike, step: Entry) -> Estimate:
        """dρ/dε for the mortality μ + ε·change, which is −∬ℓ r change/∬ℓr.

        >>> model = ContinuousAgeModel(2, 0.5, period=1, max_age=1)
        >>> round(model.estimate_mortality_effect(1, step=0.02).value, 3)
        -1.0
        """
        direction = self._within_life(change, "change", signed=True)
        return continuous_limit.effect(self._discretised(step), direction, on_fertility=False)


def _positive(value: Entry, name: str) -> float:
    number = EntryReader().entry(value, name)
    if number.free_symbols or not 0 < float(number) < math.inf:
        raise ModelError(f"{name} must be a positive number, not {number}.")
    return float(number)


def _is_function(rate: RateLike) -> bool:
    return callable(rate) and not isinstance(rate, sp.Basic)


def _formula(rate: Any) -> Rate:
    function: Rate = _compiled(EntryReader(rate).expression(rate))
    return function


def _repeats(rate: Rate, period: float, oldest: float) -> bool:
    t, x = np.meshgrid(period * _PROBES, oldest * _PROBES)
    with np.errstate(all="ignore"):
        return bool(np.allclose(rate(t, x), rate(t + period, x), rtol=1e-6, equal_nan=True))


def _rate(rate: RateLike, name: str, *, signed: bool = False) -> Rate:
    """A rate as a function of arrays, whose values are checked."""
    with located(name):
        function: Any = rate if _is_function(rate) else _formula(rate)

    def checked(t: Array, x: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(function(t, x), dtype=float)
            except (TypeError, ValueError):  # Written for one point at a time.
                values = np.vectorize(function, otypes=[float])(t, x)
        values = np.broadcast_to(values, t.shape)
        bad = ~np.isfinite(values) | ((values < 0) & (not signed))
        if bad.any():
            raise ModelError(
                f"{name} is {values[bad][0]:g} at t = {t[bad][0]:g}, x = {x[bad][0]:g}. It must be "
                f"finite{'' if signed else ' and not negative'}."
            )
        return values

    return checked


@lru_cache(maxsize=16)
def _compiled(formula: sp.Expr) -> Any:
    variables = {"t": sp.Dummy("t"), "x": sp.Dummy("x")}
    if unknown := sorted(s.name for s in formula.free_symbols if s.name not in variables):
        raise ModelError(
            f"a rate may use only the time t and the age x. Give {unknown[0]} a value."
        )
    renamed = formula.xreplace({symbol: variables[symbol.name] for symbol in formula.free_symbols})
    return sp.lambdify(list(variables.values()), renamed, "numpy")
