"""The life-cycle graph on Matplotlib axes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from symbolic_pmm.models.base import Model
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.cycle import drawing as style
from symbolic_pmm.writers.plot.cycle.content import life_cycle_of
from symbolic_pmm.writers.plot.cycle.drawing import Content, Drawing, Point
from symbolic_pmm.writers.plot.cycle.layout import laid_out
from symbolic_pmm.writers.plot.lettering import OWN_RENDERER, mathtext

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARGIN = 4.0


def life_cycle(model: Model, *, numbers: bool = False, ax: Axes | None = None) -> Axes:
    """The life-cycle graph: an arrow from stage j to stage i for each entry (i, j).

    Births are dashed. A periodic model has a column of stages before each season, and a random
    model a graph for each environment and one for their chain. `numbers` puts in the model's
    `values`. The graph and its lettering shrink or grow together to fit `ax`.

    >>> import symbolic_pmm as pmm
    >>> ax = life_cycle(pmm.MatrixModel([["a", "b"], ["c", 0]]))
    >>> sorted(label.get_text() for label in ax.texts)
    ['$a$', '$b$', '$c$', '1', '2']
    """
    cycle = life_cycle_of(model, numbers)
    canvas.require_matplotlib()
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextToPath

    from symbolic_pmm.writers.plot.scaling import scale_with_data

    font, ruler = FontProperties(size=style.FONT_SIZE), TextToPath()

    @cache
    def written(content: Content) -> str:
        if isinstance(content, str):
            return content.replace("$", r"\$")
        return mathtext(content, cycle.style)

    def measure(content: Content) -> tuple[float, float]:
        shown = content if isinstance(content, str) else written(content)
        is_math = not isinstance(content, str) and shown.startswith("$")
        width, height, _ = ruler.get_text_width_height_descent(shown, font, is_math)
        return width, max(height, style.FONT_SIZE)

    drawing = laid_out(cycle, measure)
    low, high = drawing.bounds.corners
    low, high = low - _MARGIN * (1 + 1j), high + _MARGIN * (1 + 1j)
    is_new = ax is None
    ax = canvas.axes(ax, ((high - low).real / 72, (high - low).imag / 72))
    if is_new:
        ax.figure.figure.set_layout_engine("none")
        ax.set_position((0, 0, 1, 1))
    ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
    ax.set_axis_off()
    texts = [
        ax.text(
            *_xy([label.box.centre])[0],
            written(label.content),
            **OWN_RENDERER,
            fontsize=style.FONT_SIZE,
            fontweight="bold" if label.is_title else "normal",
            color="black",
            ha="center",
            va="center_baseline" if isinstance(label.content, str) else "center",
            bbox={"boxstyle": "square,pad=0.12", "fc": "white", "lw": 0} if label.on_line else None,
            in_layout=False,
        )
        for label in drawing.labels
    ]
    scale_with_data(ax, [*texts, *_shapes(ax, drawing)], points_per_unit=(1, 1))
    return ax


def _xy(points: Iterable[Point]) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]


def _shapes(ax: Axes, drawing: Drawing) -> list[object]:
    from matplotlib.patches import FancyBboxPatch, Patch, PathPatch, Polygon
    from matplotlib.path import Path

    rounded = f"round,pad=0,rounding_size={style.CORNER}"
    shapes: list[Patch] = [
        FancyBboxPatch(
            _xy(box.corners)[0], *box[1:], rounded, fc=f"#{style.BOX_COLOUR}", ec="black"
        )
        for box in drawing.boxes
    ]
    heads = []
    for arrow in drawing.arrows:
        colour = f"#{style.BIRTH_COLOUR}" if arrow.is_birth else "black"
        path = Path(_xy(arrow.shaft), [Path.MOVETO] + [Path.CURVE4] * (len(arrow.points) - 1))
        dashes = (0, [x / style.LINE_WIDTH for x in style.DASHES]) if arrow.is_birth else "solid"
        shapes.append(PathPatch(path, fill=False, ec=colour, ls=dashes))
        heads.append(Polygon(_xy(arrow.head), fc=colour, lw=0))
    for shape in shapes:
        shape.set_linewidth(style.LINE_WIDTH)
    for shape in (*shapes, *heads):
        ax.add_artist(shape)
    return list(shapes)
