"""What all Matplotlib figures share: the import, new axes, colours and saving."""

from __future__ import annotations

import importlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symbolic_pmm.errors import ModelError, PMMError
from symbolic_pmm.writers.files import write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette for colour-blind readers, without its yellow, which vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
BLUE, VERMILION = COLOURS[:2]
GREY = "#666666"

UNDATED: dict[str, dict[str, Any]] = {
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
    ".png": {},
}
"""For each format, the metadata that keeps the clock out of the file."""

_USUAL_INCHES = (5.4, 3.6)
_DOTS_PER_INCH = 300
_MOST_PIXELS = 40_000_000


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError:
        raise PMMError(
            'This figure needs Matplotlib. Install it with `pip install ".[plot]"` in a clone of '
            "symbolic_pmm, or with `pip install matplotlib`. The life-cycle graph can be written "
            "as TikZ or DOT without it."
        ) from None


def axes(ax: Axes | None, inches: tuple[float, float] = _USUAL_INCHES) -> Axes:
    """`ax`, or the axes of a new figure. Call it last, so that an error leaves no empty figure."""
    require_matplotlib()
    from matplotlib.axes import Axes

    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise ModelError(f"ax must be Matplotlib axes, not a value of type {type(ax).__name__}.")
    from matplotlib import pyplot

    new = pyplot.figure(figsize=inches, layout="constrained").add_subplot()
    new.spines[["top", "right"]].set_visible(False)
    return new


def legend(ax: Axes, *, beside: bool = False, **options: Any) -> None:
    """A legend outside the axes, where it can hide no data: above them, or beside them."""
    place = (
        {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
        if beside
        else {"loc": "lower center", "bbox_to_anchor": (0.5, 1.01), "ncols": 2}
    )
    shown = ax.legend(frameon=False, fontsize="small", borderaxespad=0, **place | options)
    for label in shown.get_texts():
        label.set(usetex=False, parse_math=True)


@contextmanager
def off_screen() -> Iterator[None]:
    """Draw without a window, and close the figures afterwards."""
    require_matplotlib()
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    before = set(pyplot.get_fignums())
    try:
        yield
    finally:
        for number in set(pyplot.get_fignums()) - before:
            pyplot.close(number)


def save(figure: Axes | Figure, path: str | PathLike[str]) -> None:
    """Write the figure, or the one that holds the axes, as PDF, SVG or PNG by the file's ending.

    Unlike `savefig`, it gives the same bytes on every run, embeds TrueType fonts in a PDF as
    publishers ask, and writes the file whole or not at all.

    >>> import tempfile, symbolic_pmm as pmm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(pmm.plot.spectrum(pmm.example("salp")), Path(folder, "spectrum.pdf"))
    """
    suffix = Path(path).suffix.lower()
    if suffix not in UNDATED:
        raise ModelError(f"{path}: the ending must be one of {', '.join(UNDATED)}.")
    require_matplotlib()
    import matplotlib
    from matplotlib.figure import Figure

    whole = getattr(getattr(figure, "figure", None), "figure", None)  # Through any subfigure.
    if not isinstance(whole, Figure):
        raise ModelError("The first argument must be Matplotlib axes or a figure.")
    area = whole.get_figwidth() * whole.get_figheight()
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "symbolic_pmm", "pdf.fonttype": 42}):
        whole.savefig(
            content,
            format=suffix[1:],
            dpi=min(_DOTS_PER_INCH, int((_MOST_PIXELS / area) ** 0.5)),
            metadata=UNDATED[suffix],
            bbox_inches="tight",
            pad_inches=0.05,
        )
    write_whole(path, content.getvalue())
