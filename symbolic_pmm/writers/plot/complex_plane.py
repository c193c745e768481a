"""The eigenvalues in the complex plane."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from symbolic_pmm.analyses import transients
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.seasonal import Season
from symbolic_pmm.writers.plot import canvas
from symbolic_pmm.writers.plot.floats import at_values, drawable
from symbolic_pmm.writers.plot.lettering import equation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ZOOM = 8


def spectrum(model: Model, *, season: Season = 0, ax: Axes | None = None) -> Axes:
    """The eigenvalues, with the unit circle and the circle of radius λ.

    They are the exact ones, so a repeated eigenvalue is one point marked with its multiplicity.
    For a periodic model they are those of the one-cycle product from `season`, led by Λ.

    >>> import symbolic_pmm as pmm
    >>> ax = spectrum(pmm.MatrixModel([[0, 8], [0.5, 0]]))
    >>> [points.get_offsets().tolist() for points in ax.collections]
    [[[2.0, 0.0]], [[-2.0, 0.0]]]
    """
    numeric = at_values(
        model, "The spectrum", ("constant", "periodic"), "Draw its trajectories instead."
    )
    canvas.require_matplotlib()
    from matplotlib.patches import Circle

    is_periodic = numeric.kind == "periodic"
    leading = numeric.cycle_growth_rate() if is_periodic else numeric.growth_rate()
    letter, radius = r"\Lambda" if is_periodic else r"\lambda", drawable(leading)
    counts = Counter(transients.eigenvalues(numeric, season=season))
    points = [(complex(x), count) for x, count in counts.items()]
    others = [point for point, _ in points[1:]]

    ax = canvas.axes(ax, (5.2, 3.6))
    for draw_axis in (ax.axhline, ax.axvline):
        draw_axis(0, color="#CCCCCC", linewidth=0.6, zorder=0)
    ax.scatter(
        radius, 0, 45, canvas.VERMILION, marker="D", label=equation(letter, leading), zorder=4
    )
    if others:
        ax.scatter(
            [z.real for z in others],
            [z.imag for z in others],
            s=24 if len(others) < 40 else 9,
            color=canvas.BLUE,
            label="other eigenvalues",
            zorder=5,
        )
    for point, count in points:
        if count > 1:
            place = (point.real, point.imag)
            ax.annotate(f"×{count}", place, (3, 5), textcoords="offset points", size="small")
    if radius:
        ring = Circle((0, 0), radius, fill=False, ec=canvas.VERMILION, lw=0.8)
        ax.add_patch(ring).set_label(f"$|z| = {letter}$")
    reach = radius or 1
    if reach * _MOST_ZOOM > 1:  # Otherwise it would squeeze the eigenvalues into a dot.
        ax.add_patch(Circle((0, 0), 1, fill=False, ec=canvas.GREY, ls="--", label="$|z| = 1$"))
        reach = max(reach, 1)
    limits = (-1.15 * reach, 1.15 * reach)
    ax.set(xlim=limits, ylim=limits, aspect="equal", xlabel="Real part", ylabel="Imaginary part")
    ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
    canvas.legend(ax, beside=True)
    return ax
