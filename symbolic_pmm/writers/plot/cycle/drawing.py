"""A laid-out graph in points, with y upward, which Matplotlib and TikZ draw alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import sympy as sp

FONT_SIZE = 9.0
LINE_HEIGHT = 11.0
CORNER = 6.0
LINE_WIDTH = 0.8
DASHES = (3.2, 1.6)
BIRTH_COLOUR, BOX_COLOUR = "D55E00", "F2F2F2"

Point: TypeAlias = complex
Content: TypeAlias = str | sp.Expr
"""One line of plain text, or a formula."""
Measure: TypeAlias = Callable[[Content], tuple[float, float]]
"""The width and the height of some content."""

_HEAD_LENGTH, _HEAD_WIDTH = 6.0, 4.4


class Box(NamedTuple):
    centre: Point
    width: float
    height: float

    @property
    def corners(self) -> tuple[Point, Point]:
        """The lower left and the upper right."""
        half = complex(self.width, self.height) / 2
        return self.centre - half, self.centre + half

    def moved(self, by: Point) -> Box:
        return self._replace(centre=self.centre + by)


class Label(NamedTuple):
    box: Box
    content: Content
    on_line: bool = False
    """Whether it interrupts its arrow, and so needs a white ground."""
    is_title: bool = False


class Arrow(NamedTuple):
    points: Sequence[Point]
    """The start, and then three points for each cubic Bézier curve."""
    is_birth: bool

    @property
    def _direction(self) -> Point:
        step = self.points[-1] - next(p for p in self.points[::-1] if p != self.points[-1])
        return step / abs(step)

    @property
    def shaft(self) -> list[Point]:
        """The points of a line that stops inside the head, and so leaves the tip sharp."""
        return [*self.points[:-1], self.points[-1] - self._direction * _HEAD_LENGTH / 2]

    @property
    def head(self) -> list[Point]:
        tip, along = self.points[-1], self._direction
        base, across = tip - along * _HEAD_LENGTH, 1j * along * _HEAD_WIDTH / 2
        return [tip, base + across, base - across]


def line_to(start: Point, end: Point) -> list[Point]:
    """A straight piece of an arrow."""
    return [start, start, end]


@dataclass
class Drawing:
    boxes: list[Box] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def add_stage(self, box: Box, lines: Sequence[str], measure: Measure) -> None:
        self.boxes.append(box)
        for k, line in enumerate(lines):
            centre = box.centre + 1j * LINE_HEIGHT * ((len(lines) - 1) / 2 - k)
            self.labels.append(Label(Box(centre, *measure(line)), line))

    def add_below(self, other: Drawing, gap: float) -> None:
        """Put `other` under what is there, with their left edges in line."""
        (left_bottom, _), (other_left, other_top) = self.bounds.corners, other.bounds.corners
        by = left_bottom - complex(other_left.real, other_top.imag + gap)
        self.boxes += [box.moved(by) for box in other.boxes]
        self.arrows += [Arrow([p + by for p in a.points], a.is_birth) for a in other.arrows]
        self.labels += [label._replace(box=label.box.moved(by)) for label in other.labels]

    @property
    def bounds(self) -> Box:
        boxes = [*self.boxes, *(label.box for label in self.labels)]
        points = [p for box in boxes for p in box.corners]
        points += [p for arrow in self.arrows for p in arrow.points]
        xs, ys = [p.real for p in points] or [0], [p.imag for p in points] or [0]
        low, high = complex(min(xs), min(ys)), complex(max(xs), max(ys))
        return Box((low + high) / 2, math.ceil((high - low).real), math.ceil((high - low).imag))


def name_size(lines: Sequence[str], measure: Measure) -> tuple[float, float]:
    """The least box for a stage's name."""
    return max(22.0, *(measure(line)[0] + 11 for line in lines)), LINE_HEIGHT * len(lines) + 11
