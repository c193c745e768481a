"""A projection through time, and the waves that remain once its growth is divided out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic_pmm.algebra.entries import Entry
from symbolic_pmm.analyses.layout import season_number, seasons, stage_names
from symbolic_pmm.errors import ModelError, TooLargeError, UndefinedError
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.seasonal import Season
from symbolic_pmm.theory.projection import population_waves
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.floats import at_values, count, drawable, float_matrix
from symbolic_pmm.writers.plot.lettering import OWN_RENDERER, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

_USUAL_STEPS = 30
_MOST_NUMBERS = 5_000_000
_MOST_NAMED = 12
_MOST_MARKED = 60
_WIDEST_LINEAR_RANGE = 200
_EXTREME = 1e200
_MARKERS = "os^vDP"


def projection(
    model: Model,
    initial: Iterable[Entry] | None = None,
    steps: int | None = None,
    *,
    season: Season = 0,
    log: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The number in each stage and the total, from `initial` at the start of `season`.

    By default it starts from one individual in the first stage, and the axis is logarithmic if the
    total changes more than 200-fold.

    >>> import symbolic_pmm as pmm
    >>> ax = projection(pmm.MatrixModel([[0, 8], [0.5, 0]]), [4, 0], 3)
    >>> ax.lines[-1].get_ydata().tolist()
    [4.0, 2.0, 16.0, 8.0]
    """
    run = _Run.of(model, "A projection", initial, steps, season)
    series = run.series(1.0)
    total = _total(series)
    if log is None:
        log = bool(total.max() > _WIDEST_LINEAR_RANGE * total.min() > 0)
    ax = _draw(run, series, log, ax)
    ax.set_ylabel("Individuals")
    _legend(ax)
    return ax


def waves(
    model: Model,
    initial: Iterable[Entry] | None = None,
    steps: int | None = None,
    *,
    season: Season = 0,
    ax: Axes | None = None,
) -> Axes:
    """x(t)/λᵗ for each stage and in total, with the exact limit of the total.

    The limit is constant for a primitive matrix, and else a wave whose period is the imprimitivity
    index. None is drawn where λ is not a simple root. The arguments are those of `projection`.

    >>> import symbolic_pmm as pmm
    >>> ax = waves(pmm.MatrixModel([[0, 8], [0.5, 0]]), [4, 0], 3)
    >>> ax.lines[-1].get_label(), ax.lines[-1].get_ydata().tolist()
    ('limit, period 2', [4.0, 1.0, 4.0, 1.0])
    """
    run = _Run.of(model, "The figure of the waves", initial, steps, season)
    rate = drawable(run.model.growth_rate())
    if rate == 0:
        raise UndefinedError("λ is 0, so x(t)/λᵗ does not exist. Draw the projection instead.")
    series, limit = run.series(rate), run.limit()
    ax = _draw(run, series, False, ax)
    if limit:
        is_wave = len(limit) > 1
        ax.plot(
            [limit[t % len(limit)] for t in range(run.steps + 1)],
            color=canvas.GREY,
            linestyle="" if is_wave and run.steps <= 2 * _MOST_MARKED else ":",
            marker="o" if is_wave and run.steps <= 2 * _MOST_MARKED else "",
            markersize=6,
            markerfacecolor="none",
            label=f"limit, period {len(limit)}" if is_wave else "limit",
        )
    ax.set_ylim(bottom=0, top=1.05 * max(_total(series).max(), *limit, 0))
    ax.set_ylabel(r"Individuals$\,/\,\lambda^t$")
    _legend(ax)
    return ax


@dataclass(frozen=True)
class _Run:
    model: Any
    first_season: int
    start: Sequence[sp.Expr]
    steps: int

    @classmethod
    def of(cls, model: Model, figure: str, initial: Any, steps: Any, season: Season) -> _Run:
        numeric = at_values(
            model, figure, ("constant", "periodic"), "Draw its trajectories instead."
        )
        canvas.require_matplotlib()
        blocks, first = seasons(numeric), season_number(numeric, season)
        size = len(blocks[first])
        start = numeric._population([1] + [0] * (size - 1) if initial is None else initial, size)
        if any(x.free_symbols for x in start) or not any(start):
            raise ModelError("The initial population must be numbers, and not all of them 0.")
        steps = max(_USUAL_STEPS, 3 * size, 3 * len(blocks)) if steps is None else steps
        return cls(numeric, first, start, count(steps, "steps", _MOST_NUMBERS // max(size, 50)))

    def series(self, rate: float) -> dict[str, NDArray[Any]]:
        """x(t)/rateᵗ by the stages' names, with NaN in the seasons that lack a stage."""
        import numpy as np

        blocks = seasons(self.model)
        m = len(blocks)
        matrices = [
            float_matrix(self.model._A.block(blocks[(t + 1) % m], blocks[t])) / rate
            for t in range(m)
        ]
        names = [stage_names(self.model, t) for t in range(m)]
        series = {name: np.full(self.steps + 1, np.nan) for own in names for name in own}
        state = np.array([drawable(x) for x in self.start])
        for step in range(self.steps + 1):
            if state.any() and not 1 / _EXTREME < state.max() < _EXTREME:
                raise TooLargeError(
                    f"After {step:,} steps the population is too large or too small to be drawn. "
                    "Take fewer steps, or draw the waves, which divide its growth out."
                )
            t = (self.first_season + step) % m
            for name, amount in zip(names[t], state, strict=True):
                series[name][step] = amount
            state = matrices[t] @ state if step < self.steps else state
        return series

    def limit(self) -> list[float]:
        """One period of what the total over λᵗ tends to, or nothing if that is undefined."""
        start = [sp.S.Zero] * self.model._A.rows
        for index, amount in zip(seasons(self.model)[self.first_season], self.start, strict=True):
            start[index] = amount
        try:
            limits = population_waves(self.model._A, start, self.model._style)
        except UndefinedError:
            return []
        return [sum(map(float, wave)) for wave in limits]


def _total(series: dict[str, NDArray[Any]]) -> NDArray[Any]:
    import numpy as np

    return np.asarray(np.nansum(list(series.values()), axis=0))


def _draw(run: _Run, series: dict[str, NDArray[Any]], log: bool, ax: Axes | None) -> Axes:
    import numpy as np
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    ax = canvas.axes(ax, (6.2, 3.6))
    shades = ScalarMappable(Normalize(0, len(series) - 1), "viridis")
    for k, (name, amounts) in enumerate(series.items() if len(series) > 1 else ()):
        if len(series) > _MOST_NAMED:
            ax.plot(amounts, color=shades.to_rgba(np.array(k)), linewidth=0.7)
            continue
        has_gaps = np.isnan(amounts).any() or (log and not amounts[len(series) :].all())
        ax.plot(
            amounts,
            label=literal(name),
            color=canvas.COLOURS[k % len(canvas.COLOURS)],
            linestyle="-" if k < len(canvas.COLOURS) else "--",
            linewidth=1.1,
            marker=_MARKERS[k % len(_MARKERS)],
            markersize=3.2,
            markerfacecolor=None if k < len(canvas.COLOURS) else "white",
            markevery=1 if has_gaps else 1 + run.steps // _MOST_MARKED,
        )
    if len(series) > _MOST_NAMED:
        bar = ax.figure.colorbar(shades, ax=ax, label="Stage")
        marked = sorted({round(k * (len(series) - 1) / 4) for k in range(5)})
        bar.set_ticks(marked, labels=[literal(list(series)[k]) for k in marked], **OWN_RENDERER)
    ax.plot(_total(series), color="black", linewidth=1.8, label="total", zorder=1.9)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    else:
        ax.set_ylim(bottom=0)
    ax.set_xlabel(f"Time $t$ ({'seasons' if run.model.kind == 'periodic' else 'steps'})")
    ax.locator_params(axis="x", integer=True)
    ax.margins(x=0.015)
    return ax


def _legend(ax: Axes) -> None:
    """Beside the axes, unless the colour bar of many stages is there."""
    canvas.legend(ax, beside=len(ax.lines) <= _MOST_NAMED + 2)
