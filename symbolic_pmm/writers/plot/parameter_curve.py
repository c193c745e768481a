"""The growth rate or R0 against one parameter."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.models.base import Model, Parameter
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.floats import count
from symbolic_pmm.writers.plot.lettering import OWN_RENDERER, equation, mathtext
from symbolic_pmm.writers.plot.sweep import Interval, Sweep, as_float, best_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

_POINTS, _ESTIMATED_POINTS, _MOST_POINTS = 121, 21, 10_000


class _Quantity(NamedTuple):
    method: str
    letter: str
    caption: str
    threshold: int = 1


_GROWTH = _Quantity("growth_rate", r"\lambda", r"Growth rate $\lambda$")
_LOG_GROWTH = _Quantity("log_growth_rate", "r", "Logarithmic growth rate", threshold=0)
_R0 = _Quantity("r0", "R_0", "Net reproductive number $R_0$")


def growth_rate(
    model: Model,
    parameter: Parameter,
    interval: Interval | None = None,
    *,
    points: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """λ per time step against a parameter; in a random environment, r and log μ.

    `parameter` may also be an entry of a constant model, such as "T[2,1]", counted from 1. By
    default `interval` runs from 0 to twice the parameter's value, and stops where an entry would
    turn negative or survival would exceed 1. A dot marks the model's own value.

    >>> import symbolic_pmm as pmm
    >>> ax = growth_rate(pmm.MatrixModel([[0, "f"], [0.5, 0]]), "f", (2, 8), points=2)
    >>> ax.lines[0].get_xydata().tolist()
    [[2.0, 1.0], [8.0, 2.0]]
    """
    sweep = Sweep(model, [parameter], "The curve of the growth rate")
    quantity = _GROWTH if model.kind in ("constant", "periodic") else _LOG_GROWTH
    return _curve(sweep, quantity, interval, points, ax)


def r0(
    model: Model,
    parameter: Parameter,
    interval: Interval | None = None,
    *,
    points: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """R0 against a parameter; in a random environment, with R* beside it.

    Where R0 is infinite the figure is shaded. The arguments are those of `growth_rate`.

    >>> import symbolic_pmm as pmm
    >>> ax = r0(pmm.MatrixModel(F=[["f"]], T=[[0.5]]), "f", (1, 2), points=2)
    >>> ax.lines[0].get_xydata().tolist()
    [[1.0, 2.0], [2.0, 4.0]]
    """
    return _curve(Sweep(model, [parameter], "The curve of R0"), _R0, interval, points, ax)


def _of_the_mean(quantity: _Quantity, model: Any) -> float:
    import numpy as np

    if quantity is _R0:
        return float(model.r_star())
    with np.errstate(divide="ignore"):
        return float(np.log(float(model.mean_growth_rate())))


def _curve(
    sweep: Sweep, quantity: _Quantity, interval: Interval | None, points: Any, ax: Axes | None
) -> Axes:
    canvas.require_matplotlib()
    import numpy as np

    (symbol,), is_random = sweep.symbols, sweep.model.kind == "random"
    low, high = sweep.interval(symbol, interval)
    value_of = partial(best_value, method=quantity.method)
    if points is None:
        is_estimated = isinstance(sweep.measure([(low + high) / 2], value_of), Estimate)
        points = _ESTIMATED_POINTS if is_estimated else _POINTS
    xs = np.linspace(low, high, count(points, "points", _MOST_POINTS, least=2))
    found = [sweep.measure([x], value_of) for x in xs]
    ys = np.array([as_float(y) for y in found])
    means = [sweep.measure([x], partial(_of_the_mean, quantity)) for x in xs if is_random]
    own = sweep.present if sweep.present and low <= sweep.present[0] <= high else None
    own_value = sweep.measure(own, value_of) if own else None
    sweep.finish(not np.isnan(ys).all())

    ax = canvas.axes(ax, (4.8, 3.5))
    estimates = [y for y in found if isinstance(y, Estimate)]
    label = f"${quantity.letter}$" + " (estimate)" * bool(estimates)
    ax.plot(xs, ys, color=canvas.BLUE, label=label if is_random or estimates else None)
    if any(y.is_standard_error for y in estimates):
        errors = 2 * np.array([getattr(y, "error", 0) for y in found])
        band = {"alpha": 0.25, "lw": 0, "label": "± 2 standard errors"}
        ax.fill_between(xs, ys - errors, ys + errors, color=canvas.BLUE, **band)  # type: ignore[arg-type]
    if is_random:
        letter = "$R_*$" if quantity is _R0 else r"$\log\,\mu$"
        style = {"color": canvas.VERMILION, "ls": "--", "label": f"{letter}, of the mean"}
        ax.plot(xs, [as_float(y) for y in means], **style)  # type: ignore[arg-type]
    name = mathtext(symbol, sweep.model._print_style)
    if own and own_value is not None and np.isfinite(float(own_value)):
        label = f"{equation(quantity.letter, own_value)} at {name} {equation('', own[0])}"
        ax.plot(
            float(own[0]), float(own_value), "o", color="black", ms=5, label=label, clip_on=False
        )
    ax.axhline(quantity.threshold, color=canvas.GREY, linewidth=0.8, linestyle=":")
    _shade(ax, xs, ys == np.inf, f"${quantity.letter} = \\infty$", color="#DDDDDD")
    _shade(ax, xs, np.isnan(ys), "not a valid model", fc="none", ec="#AAAAAA", hatch="///")
    ax.set_xlim(low, high)
    _cut_poles(ax, ys, [quantity.threshold, as_float(own_value or quantity.threshold)])
    ax.set_xlabel(name, **OWN_RENDERER)
    is_seasonal = sweep.model.kind == "periodic" and quantity is _GROWTH
    ax.set_ylabel(quantity.caption + " per season" * is_seasonal)
    if ax.get_legend_handles_labels()[0]:
        canvas.legend(ax)
    return ax


def _shade(ax: Axes, xs: NDArray[Any], where: NDArray[Any], label: str, **style: Any) -> None:
    if (where[1:] & where[:-1]).any():
        across = ax.get_xaxis_transform()
        ax.fill_between(xs, 0, 1, where=list(where), transform=across, lw=0, label=label, **style)


def _cut_poles(ax: Axes, ys: NDArray[Any], kept: list[float]) -> None:
    """Let a curve that runs off to infinity leave the axes, and not flatten all the rest."""
    import numpy as np

    finite = ys[np.isfinite(ys)]
    if finite.size > 10:
        usual = max(np.quantile(finite, 0.85), *(x for x in kept if np.isfinite(x)))
        if finite.max() > 4 * usual > 0:
            ax.set_ylim(min(0, finite.min()), 2 * usual)
