"""The layout of a periodic model: a column of stages before each season, and arrows across it.

Each arrow leaves its box on a level stretch of its own, which carries its label, and crosses the
others only after that. A long year is folded into rows, each starting where the last one ended.
"""

import math
from collections.abc import Sequence

from symbolic_pmm.writers.plot.cycle.content import Flow, Panel
from symbolic_pmm.writers.plot.cycle.drawing import (
    CORNER,
    LINE_HEIGHT,
    Arrow,
    Box,
    Drawing,
    Label,
    Measure,
    Point,
    line_to,
    name_size,
)
from symbolic_pmm.writers.plot.lettering import wrapped

_PAGE_WIDTH = 500.0
_STAGE_GAP, _ROW_GAP = 14.0, 18.0
_HEAD_SPACING = 7.0
_NAME_WIDTH, _TITLE_WIDTH = 10, 14


def seasons_drawing(panels: Sequence[Panel], measure: Measure) -> Drawing:
    year, whole = _Year(panels, measure), Drawing()
    fitting = max(1, int((_PAGE_WIDTH - year.width) // (year.width + year.gap)))
    in_a_row = math.ceil(len(panels) / math.ceil(len(panels) / fitting))
    for first in range(0, len(panels), in_a_row):
        whole.add_below(year.row(panels[first : first + in_a_row]), _ROW_GAP)
    return whole


class _Year:
    """The sizes that all the seasons share."""

    def __init__(self, panels: Sequence[Panel], measure: Measure) -> None:
        self.measure = measure
        names = [name_size(wrapped(x, _NAME_WIDTH), measure) for p in panels for x in p.sources]
        labels = [measure(flow.weight) for panel in panels for flow in panel.flows] or [(0, 0)]
        self.spacing = max(9.0, *(height for _, height in labels)) + 4
        self.lead = max(width for width, _ in labels) + 12
        self.width = max(width for width, _ in names)
        stages = max(len(panel.sources) for panel in panels)
        self.heights = [max(height for _, height in names)] * stages
        for panel in panels:
            for k in range(stages):
                leaving, arriving = (sum(f[end] == k for f in panel.flows) for end in (0, 1))
                needed = max((leaving - 1) * self.spacing, (arriving - 1) * _HEAD_SPACING)
                self.heights[k] = max(self.heights[k], needed + 2 * CORNER)
        self.middles = [
            -sum(self.heights[:k]) - k * _STAGE_GAP - self.heights[k] / 2 for k in range(stages)
        ]
        rises = (self.middles[f.source] - self.middles[f.target] for p in panels for f in p.flows)
        crossing = 20 + 0.3 * max(map(abs, rises), default=0)
        titles = [line for panel in panels for line in wrapped(panel.title or "", _TITLE_WIDTH)]
        widest_title = 1.15 * max(measure(line)[0] for line in titles)
        self.gap = max(self.lead + crossing + 8, widest_title + 8 - self.width)

    def row(self, panels: Sequence[Panel]) -> Drawing:
        drawing, pitch = Drawing(), self.width + self.gap
        for t, names in enumerate([*(panel.sources for panel in panels), panels[-1].targets]):
            for k, name in enumerate(names):
                box = Box(complex(t * pitch, self.middles[k]), self.width, self.heights[k])
                drawing.add_stage(box, wrapped(name, _NAME_WIDTH), self.measure)
        for t, panel in enumerate(panels):
            for k, line in enumerate(reversed(wrapped(panel.title or "", _TITLE_WIDTH))):
                centre = complex((t + 0.5) * pitch, 11 + k * LINE_HEIGHT)
                drawing.labels.append(Label(Box(centre, *self.measure(line)), line, is_title=True))
            for flow in panel.flows:
                self._arrow(drawing, panel, flow, t * pitch + self.width / 2)
        return drawing

    def _end(self, panel: Panel, flow: Flow, end: int, spacing: float) -> Point:
        """The height at which an arrow meets its source (`end` 0) or its target (1)."""
        sharing = [other for other in panel.flows if other[end] == flow[end]]
        sharing.sort(key=lambda other: (other[1 - end], not other.is_birth))
        spacing = max(spacing, min(self.spacing, self._room(flow[end], len(sharing))))
        return 1j * (
            self.middles[flow[end]] + spacing * ((len(sharing) - 1) / 2 - sharing.index(flow))
        )

    def _room(self, stage: int, arrows: int) -> float:
        return (self.heights[stage] - 2 * CORNER) / max(arrows - 1, 1)

    def _arrow(self, drawing: Drawing, panel: Panel, flow: Flow, left: float) -> None:
        start = left + self._end(panel, flow, 0, self.spacing)
        end = left + self.gap + self._end(panel, flow, 1, _HEAD_SPACING)
        leave, arrive = start + self.lead, end - 8
        handle = (arrive - leave).real / 2
        points = [start, *line_to(start, leave), leave + handle, arrive - handle, arrive]
        drawing.arrows.append(Arrow([*points, *line_to(arrive, end)], flow.is_birth))
        box = Box(start + self.lead / 2 + 2, *self.measure(flow.weight))
        drawing.labels.append(Label(box, flow.weight, on_line=True))
