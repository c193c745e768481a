"""The elasticities of the growth rate as a heat map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.matrices import Regime, regimes
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.floats import at_values
from symbolic_pmm.writers.plot.lettering import OWN_RENDERER, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

_CELL_POINTS = (34.0, 24.0)
_MOST_NUMBERED = 16
_MOST_TICKS = 40
_MOST_ROWS = 1_000


def elasticity(model: Model, *, season: int | str | None = None, ax: Axes | None = None) -> Axes:
    """The elasticities (aᵢⱼ/λ) ∂λ/∂aᵢⱼ, laid out as the matrix is. A zero entry is left blank.

    A periodic or random model has a row for each arrow and a column for each season or
    environment, and the whole map sums to 1. `season` shows one of them as a matrix.

    >>> import symbolic_pmm as pmm
    >>> ax = elasticity(pmm.MatrixModel([[0, 8], [0.5, 0]]))
    >>> ax.images[0].get_array().tolist()
    [[None, 0.5], [0.5, None]]
    """
    numeric = at_values(model, "The elasticity map", ("constant", "periodic", "random"))
    canvas.require_matplotlib()
    parts = regimes(numeric)
    chosen = _chosen(numeric, parts, season)
    values, caption = _elasticities(numeric)
    tables = [_blanked(part, table) for part, table in zip(parts, values, strict=True)]
    if chosen is not None:
        table, rows, columns = tables[chosen], parts[chosen].rows, parts[chosen].columns
        axis_names = ("From stage", "To stage")
    else:
        table, rows = _by_arrow(parts, tables)
        columns = [part.name for part in parts]
        axis_names = ("Season" if numeric.kind == "periodic" else "Environment", "Arrow")
    return _draw(table, rows, columns, axis_names, caption, ax)


def _chosen(model: Any, parts: Sequence[Regime], season: Any) -> int | None:
    if season is None:
        return 0 if len(parts) == 1 else None
    if model.kind != "periodic":
        raise ModelError("season applies to periodic models only. Leave it out.")
    return int(model._season(season))


def _elasticities(model: Any) -> tuple[list[Any], str]:
    if model.kind == "random":
        return list(model.estimate_elasticity().value), r"Elasticity of $e^r$ (estimate)"
    found = model.elasticity()
    return found if model.kind == "periodic" else [found], r"Elasticity of $\lambda$"


def _blanked(regime: Regime, elasticities: Any) -> NDArray[Any]:
    import numpy as np

    table = np.full(elasticities.shape, np.nan)
    for matrix in regime.matrices.values():
        for cell in matrix.todok():
            table[cell] = float(elasticities[cell])
    return table


def _by_arrow(parts: Sequence[Regime], tables: Sequence[Any]) -> tuple[NDArray[Any], list[str]]:
    import numpy as np

    rows: dict[tuple[str, str], Any] = {}
    for t, (part, table) in enumerate(zip(parts, tables, strict=True)):
        for j, i in np.argwhere(~np.isnan(table.T)):
            row = rows.setdefault((part.columns[j], part.rows[i]), np.full(len(parts), np.nan))
            row[t] = table[i, j]
            if len(rows) > _MOST_ROWS:
                raise TooLargeError("There are too many arrows for one map. Choose a season.")
    order = {x: k for k, x in enumerate(dict.fromkeys(x for p in parts for x in p.columns))}
    arrows = sorted(rows, key=lambda arrow: [order[name] for name in arrow])
    return np.array([rows[arrow] for arrow in arrows]), [" → ".join(arrow) for arrow in arrows]


def _cell_text(value: float) -> str:
    return "0" if value == 0 else "<0.001" if value < 0.0005 else f"{value:.3f}"


def _draw(
    table: NDArray[Any],
    rows: Sequence[str],
    columns: Sequence[str],
    axis_names: tuple[str, str],
    caption: str,
    ax: Axes | None,
) -> Axes:
    import numpy as np

    from symbolic_pmm.writers.plot.scaling import scale_with_data

    down, across = [literal(x, 36) for x in rows], [literal(x, 24) for x in columns]
    widest = [max(len(line) for x in names for line in x.split("\n")) for names in (down, across)]
    lines = max(x.count("\n") + 1 for x in (*down, *across))
    is_slanted = widest[1] > 5
    is_numbered = len(columns) <= _MOST_NUMBERED and len(rows) <= _MOST_TICKS
    cell = (max(0.52, 0.2 * lines), max(0.38, 0.17 * lines))
    width = min(max(cell[0] * len(columns), 1.4), 8.5 if is_numbered or lines > 1 else 6)
    height = min(max(cell[1] * len(rows), 1.5), 11 if is_numbered or lines > 1 else 6)
    below = 0.06 * widest[1] * is_slanted + 0.15 * lines
    ax = canvas.axes(ax, (width + 0.075 * widest[0] + 1.4, height + below + 0.4))
    top = np.nanmax(table) or 1
    image = ax.imshow(table, "viridis_r", vmin=0, vmax=top, aspect="auto", interpolation="none")
    bar = ax.figure.colorbar(image, ax=ax, aspect=10 * height, fraction=0.3, pad=0.15 / width)
    bar.set_label(caption)
    slanted: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    slant = slanted if is_slanted else {}
    for axis, names, options in ((ax.xaxis, across, slant), (ax.yaxis, down, {})):
        every = 1 if len(names) <= (_MOST_TICKS if axis is ax.yaxis else 20) else len(names) / 10
        shown = range(0, len(names), math.ceil(every))
        axis.set_ticks(shown, [names[k] for k in shown], size=9, **OWN_RENDERER, **options)
    ax.set(xlabel=axis_names[0], ylabel=axis_names[1])
    ax.spines[:].set_visible(True)
    if is_numbered:
        ax.hlines(np.arange(1, len(rows)) - 0.5, -0.5, len(columns) - 0.5, "#DDDDDD", lw=0.5)
        ax.vlines(np.arange(1, len(columns)) - 0.5, -0.5, len(rows) - 0.5, "#DDDDDD", lw=0.5)
        texts = [
            ax.text(j, i, _cell_text(x), color="white" if x > 0.53 * top else "black")
            for (i, j), x in np.ndenumerate(table)
            if not np.isnan(x)
        ]
        for label in texts:
            label.set(size=8, ha="center", va="center_baseline", in_layout=False, **OWN_RENDERER)
        scale_with_data(ax, texts, (_CELL_POINTS[0], _CELL_POINTS[1] / 2), most=1.1)
    return ax
