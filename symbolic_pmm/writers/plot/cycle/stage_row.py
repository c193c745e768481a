"""The layout of one matrix: stages in a row, with arcs back above it and arcs ahead below.

Nothing can cover a label. Each arc has its own level and its own ends on the boxes, so upright
lines occur only over boxes, and each label lies on its arc over a gap between two boxes.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from symbolic_pmm.writers.plot.cycle.content import Flow, Panel
from symbolic_pmm.writers.plot.cycle.drawing import (
    CORNER,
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

_ABOVE, _STRAIGHT, _BELOW = 1, 0, -1
_END_SPACING = 7.0
_LEAST_GAP = 26.0
_LOOP_WIDTH, _LOOP_HEIGHT = 11.0, 17.0
_BEND = 15.0
_CIRCLE = 0.5523  # The handles of a Bézier quarter circle, over its radius.
_NAME_WIDTH = 10


def row_drawing(panel: Panel, measure: Measure) -> Drawing:
    return _Row(panel, measure).drawing


def _sides(flows: Sequence[Flow]) -> dict[Flow, int]:
    survivals = {flow[:2] for flow in flows if not flow.is_birth}

    def side(flow: Flow) -> int:
        if flow.target == flow.source:
            return _ABOVE if flow.is_birth else _BELOW
        if flow.target == flow.source + 1 and not (flow.is_birth and flow[:2] in survivals):
            return _STRAIGHT
        return _ABOVE if flow.target < flow.source else _BELOW

    return {flow: side(flow) for flow in flows}


def _span(flow: Flow) -> range:
    """The gaps that an arrow crosses. Gap k follows stage k."""
    return range(min(flow[:2]), max(flow[:2]))


def _label_gap(flow: Flow) -> int:
    """The gap beside the source, so that a stage's rates are found next to it."""
    return flow.source if flow.target > flow.source else flow.source - 1


class _Row:
    def __init__(self, panel: Panel, measure: Measure) -> None:
        self.drawing = Drawing()
        self.sides = _sides(panel.flows)
        self.sizes = {flow: measure(flow.weight) for flow in panel.flows}
        self.loops = {(f.source, side): f for f, side in self.sides.items() if not _span(f)}
        self.levels = self._levels(_ABOVE) | self._levels(_BELOW)
        names = [wrapped(name, _NAME_WIDTH) for name in panel.sources]
        least = [name_size(lines, measure) for lines in names]
        self.height = max(height for _, height in least)
        self.ends: dict[tuple[Flow, int], float] = {}
        widths = [self._place_ends(stage, width) for stage, (width, _) in enumerate(least)]
        self.gaps = self._gaps(widths)
        lefts = accumulate(map(sum, zip(widths, self.gaps, strict=True)), initial=0.0)
        self.boxes = [Box(x + w / 2, w, self.height) for w, x in zip(widths, lefts, strict=False)]
        for box, lines in zip(self.boxes, names, strict=True):
            self.drawing.add_stage(box, lines, measure)
        for flow, side in self.sides.items():
            draw = self._straight if side == _STRAIGHT else self._arc if _span(flow) else self._loop
            draw(flow)

    def _levels(self, side: int) -> dict[Flow, float]:
        """How far each arc is from the boxes: just beyond the shorter ones that it passes."""
        arcs = [flow for flow, own in self.sides.items() if own == side and _span(flow)]
        taken: dict[int, float] = defaultdict(lambda: 9.0)
        levels = {}
        for flow in sorted(arcs, key=lambda flow: (len(_span(flow)), flow.is_birth)):
            gaps, half = _span(flow), max(self.sizes[flow][1], 9) / 2 + 2
            loops = [self.loops.get((stage, side)) for stage in gaps[1:]]
            tops = [_LOOP_HEIGHT + self.sizes[loop][1] + 4 for loop in loops if loop]
            levels[flow] = max(*(taken[gap] for gap in gaps), *tops, 0) + half
            taken.update(dict.fromkeys(gaps, levels[flow] + half))
        return levels

    def _place_ends(self, stage: int, least_width: float) -> float:
        """Spread the arcs' ends over a box, the lowest outermost, and give the box's width."""
        width = least_width
        for side in (_ABOVE, _BELOW):
            arcs = [f for f in self.levels if self.sides[f] == side and stage in f[:2]]
            arcs.sort(key=lambda flow: -self.levels[flow])
            left = [flow for flow in arcs if min(flow[:2]) < stage]
            right = [flow for flow in arcs if max(flow[:2]) > stage]
            if loop := self.loops.get((stage, side)):
                inner = max(self.sizes[loop][0], _LOOP_WIDTH + 12) / 2 + 5
                offsets = [-inner, inner]
            else:
                middle = (len(left) - len(right)) * _END_SPACING / 2
                offsets = [middle - _END_SPACING / 2, middle + _END_SPACING / 2]
            for flows, first, way in zip((left, right), offsets, (-1, 1), strict=True):
                for k, flow in enumerate(flows):
                    self.ends[flow, stage] = first + way * k * _END_SPACING
                    width = max(width, 2 * (abs(self.ends[flow, stage]) + CORNER))
            if loop:  # Its label may reach over the gaps only where no arc can be.
                crossed = any(self.sides[f] == side for f in self.levels)
                width = max(width, self.sizes[loop][0] + (4 if crossed else -_LEAST_GAP / 2))
        return width

    def _gaps(self, widths: Sequence[float]) -> list[float]:
        gaps = [_LEAST_GAP] * len(widths)
        for flow, (width, _) in self.sizes.items():
            if _span(flow):
                gaps[_label_gap(flow)] = max(gaps[_label_gap(flow)], width + 14)
        return gaps

    def _gap_middle(self, flow: Flow) -> float:
        gap = _label_gap(flow)
        return self.boxes[gap].corners[1].real + self.gaps[gap] / 2

    def _add(self, flow: Flow, points: list[Point], label: Point, on_line: bool = False) -> None:
        self.drawing.arrows.append(Arrow(points, flow.is_birth))
        self.drawing.labels.append(Label(Box(label, *self.sizes[flow]), flow.weight, on_line))

    def _straight(self, flow: Flow) -> None:
        start = self.boxes[flow.source].corners[1].real
        end, height = self.boxes[flow.target].corners[0].real, self.sizes[flow][1]
        fits_above = height + 3 < self.height / 2 + 8
        label = complex(self._gap_middle(flow) - 1, height / 2 + 3 if fits_above else 0)
        self._add(
            flow, [start, *line_to(start, end)], label - 1.5 * (not fits_above), not fits_above
        )

    def _loop(self, flow: Flow) -> None:
        out = 1j * self.sides[flow]
        foot = self.boxes[flow.source].centre + out * self.height / 2
        start, end, top = foot - _LOOP_WIDTH / 3, foot + _LOOP_WIDTH / 3, foot + out * _LOOP_HEIGHT
        points = [start, start - 5 + 8 * out, top - _LOOP_WIDTH, top]
        points += [top + _LOOP_WIDTH, end + 5 + 8 * out, end]
        self._add(flow, points, top + out * (self.sizes[flow][1] / 2 + 2.5))

    def _arc(self, flow: Flow) -> None:
        out, level = 1j * self.sides[flow], self.levels[flow]
        start, end = (
            self.boxes[stage].centre + self.ends[flow, stage] + out * self.height / 2
            for stage in flow[:2]
        )
        way = 1 if flow.target > flow.source else -1
        radius = min(_BEND, level - 6, abs(end - start) / 2)

        def bend(corner: Point, before: Point, after: Point) -> list[Point]:
            handle = radius * (1 - _CIRCLE)
            return [corner - before * handle, corner + after * handle, corner + after * radius]

        first, second = start + out * level, end + out * level
        points = [start, *line_to(start, first - out * radius), *bend(first, out, way)]
        points += [*line_to(points[-1], second - way * radius), *bend(second, way, -out)]
        points += line_to(points[-1], end)
        self._add(flow, points, complex(self._gap_middle(flow), first.imag), on_line=True)
