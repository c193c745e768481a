"""Lettering and lines that keep their proportion to the data when the axes change size.

This module imports Matplotlib, so it is imported only while a figure is being drawn.
"""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text


def scale_with_data(
    ax: Axes, artists: Sequence[Any], points_per_unit: tuple[float, float], most: float = 1.6
) -> None:
    """The artists have their present size where one data unit in x and y has so many points."""
    ax.add_artist(_Scaler(ax, artists, points_per_unit, most))


class _Scaler(Artist):
    """Draws nothing. It comes first in each drawing, when the axes have their final size."""

    def __init__(
        self, ax: Axes, artists: Sequence[Any], unit: tuple[float, float], most: float
    ) -> None:
        super().__init__()
        self.set(zorder=-1, in_layout=False)
        self._ax, self._unit, self._most = ax, unit, most
        self._sizes: list[tuple[Any, Any]] = [
            (x, x.get_fontsize() if isinstance(x, Text) else x.get_linewidth()) for x in artists
        ]

    def draw(self, renderer: Any) -> None:
        origin, corner = self._ax.transData.transform([(0, 0), (1, 1)])
        points = abs(corner - origin) / renderer.points_to_pixels(1)
        factor = round(min(*(points / self._unit), self._most), 3)
        for artist, size in self._sizes:
            if isinstance(artist, Text):
                artist.set_fontsize(max(size * factor, 1))
            else:
                artist.set_linewidth(size * factor)
