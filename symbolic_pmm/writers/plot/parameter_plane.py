"""The curve R0 = 1 in the plane of two parameters."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING, Any

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.models.base import Model, Parameter
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.lettering import OWN_RENDERER, mathtext
from symbolic_pmm.writers.plot.sweep import Interval, Sweep, as_float, best_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

_CELLS, _PARTS = 16, 6
_ESTIMATED_CELLS, _ESTIMATED_PARTS = 5, 4
_GROWING, _DECLINING = "#BFDFF2", "#FDF3E3"  # Pale, and unequal in grey too.


def threshold(
    model: Model,
    x: Parameter,
    y: Parameter,
    x_interval: Interval | None = None,
    y_interval: Interval | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The curve R0 = 1 over two parameters, between the regions of growth and of decline.

    Without F and T it is the curve λ = 1. In a random environment R* = 1, where the mean is
    stationary, is drawn beside it. Parameters and intervals are as for `growth_rate`.

    The curve is found on a grid of 16 × 16 cells and followed on one six times finer, so a region
    that fits inside one coarse cell can be missed.

    >>> import symbolic_pmm as pmm
    >>> ax = threshold(pmm.example("two_stages"), "f", "p")
    >>> ax.get_xlim() == (0, 4), ax.get_ylim() == (0, 1)
    (True, True)
    """
    sweep = Sweep(model, [x, y], "The threshold curve")
    canvas.require_matplotlib()
    import numpy as np
    from matplotlib.patches import Patch

    ranges = list(map(sweep.interval, sweep.symbols, (x_interval, y_interval)))
    is_random = model.kind not in ("constant", "periodic")
    has_split = sweep.model.has_split
    letter, level = ("R_0", 1) if has_split else ("r", 0) if is_random else (r"\lambda", 1)
    # r has the sign of R0 − 1, and takes one estimate where R0 takes a search.
    method = "log_growth_rate" if is_random else "r0" if has_split else "growth_rate"
    middle = sweep.measure([sum(ends) / 2 for ends in ranges], lambda m: best_value(m, method))
    is_estimated = isinstance(middle, Estimate)
    cells, parts = (_ESTIMATED_CELLS, _ESTIMATED_PARTS) if is_estimated else (_CELLS, _PARTS)
    xs, ys = (np.linspace(*ends, cells * parts + 1) for ends in ranges)

    def field(name: str) -> NDArray[Any]:
        def excess(i: int, j: int) -> float:
            value = as_float(sweep.measure([xs[j], ys[i]], lambda m: best_value(m, name)))
            return _bounded(value, is_logarithm=name == "log_growth_rate")

        return _refined(excess, cells, parts)

    excess = field(method)
    of_mean = field("mean_growth_rate") if model.kind == "random" else None
    sweep.finish(not np.isnan(excess).all())

    ax = canvas.axes(ax, (5.6, 3.6))
    ax.spines[:].set_visible(True)
    keys: list[Any] = [
        Patch(fc=colour, ec=canvas.GREY, lw=0.5, label=f"${letter} {relation} {level}$: {fate}")
        for colour, relation, fate, region in (
            (_GROWING, ">", "grows", excess > 0),
            (_DECLINING, "<", "declines", excess < 0),
        )
        if region.any()
    ]
    if np.isnan(excess).any():
        hatching: dict[str, Any] = {"fc": "none", "ec": "#AAAAAA", "hatch": "///", "lw": 0}
        keys.append(ax.fill_between(ranges[0], *ranges[1], label="not a valid model", **hatching))
    if keys:
        ax.contourf(xs, ys, excess, [-2, 0, 2], colors=[_DECLINING, _GROWING])
    label = f"${letter} = {level}$" + " (estimate)" * is_estimated
    keys += _curve(ax, xs, ys, excess, label, "black", "-")
    if of_mean is not None:
        label = "$R_* = 1$" if has_split else r"$\mu = 1$"
        keys += _curve(ax, xs, ys, of_mean, f"{label}, of the mean", canvas.VERMILION, "--")
    own = [float(value) for value in sweep.present or ()]
    if own and all(low <= value <= high for value, (low, high) in zip(own, ranges, strict=True)):
        keys += ax.plot(*own, "o", color="black", ms=5, label="the model's values", clip_on=False)
    ax.set(xlim=ranges[0], ylim=ranges[1])
    for axis, symbol in zip((ax.xaxis, ax.yaxis), sweep.symbols, strict=True):
        axis.set_label_text(mathtext(symbol, sweep.model._print_style), **OWN_RENDERER)
    canvas.legend(ax, beside=True, handles=keys)
    return ax


def _bounded(value: float, is_logarithm: bool) -> float:
    """(R − 1)/(R + 1), which passes smoothly through the poles and zeros of R."""
    return math.tanh(value / 2) if is_logarithm else 1 - 2 / (value + 1)


def _refined(excess: Callable[[int, int], float], cells: int, parts: int) -> NDArray[Any]:
    """A fine grid, computed in each cell that the curve or the edge of validity passes through.

    Elsewhere it holds the nearest coarse value, of which only the sign is drawn.
    """
    import numpy as np

    size = cells * parts + 1
    coarse = np.array(
        [[excess(i, j) for j in range(0, size, parts)] for i in range(0, size, parts)]
    )
    nearest = (np.arange(size) + parts // 2) // parts
    values, known = coarse[np.ix_(nearest, nearest)], np.zeros((size, size), bool)
    known[::parts, ::parts] = True
    while True:
        kinds = np.nan_to_num(np.sign(values), nan=2)
        corners = [np.s_[i : size - 1 + i, j : size - 1 + j] for i, j in product((0, 1), (0, 1))]
        is_mixed = np.ptp([kinds[corner] for corner in corners], axis=0) > 0
        wanted = np.zeros_like(known)
        for corner in corners:
            wanted[corner] |= is_mixed
        if not (wanted & ~known).any():
            return np.asarray(values)
        for i, j in np.argwhere(wanted & ~known):
            values[i, j] = excess(i, j)
        known |= wanted


def _curve(
    ax: Axes, xs: Any, ys: Any, excess: Any, label: str, colour: str, dash: str
) -> list[Any]:
    """Draw the zero level as one line with gaps, if there is one."""
    import numpy as np
    from contourpy import contour_generator

    contours = contour_generator(xs, ys, np.ma.masked_invalid(excess), line_type="Separate")
    pieces: list[Any] = list(contours.lines(0))
    if not pieces:
        return []
    points = np.vstack([part for piece in pieces for part in (piece, [np.nan] * 2)][:-1])
    return ax.plot(*points.T, color=colour, linestyle=dash, label=label)
