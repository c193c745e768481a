"""A whole life-cycle graph laid out: its panels, their titles and the key."""

from functools import cache

from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.writers.plot.cycle.content import LifeCycle
from symbolic_pmm.writers.plot.cycle.drawing import Arrow, Box, Drawing, Label, Measure, line_to
from symbolic_pmm.writers.plot.cycle.season_columns import seasons_drawing
from symbolic_pmm.writers.plot.cycle.stage_row import row_drawing
from symbolic_pmm.writers.plot.lettering import wrapped

_MOST_STAGES, _MOST_ARROWS = 200, 600
_LONGEST_SIDE = 10_000  # Points. TeX's lengths end at 16,383, and a PDF page at 14,400.
_KEY_ARROW = 22.0


def laid_out(cycle: LifeCycle, measure: Measure) -> Drawing:
    stages = sum(len(panel.sources) for panel in cycle.panels)
    arrows = sum(len(panel.flows) for panel in cycle.panels)
    if stages <= _MOST_STAGES and arrows <= _MOST_ARROWS:
        drawing = _whole(cycle, cache(measure))
        if max(drawing.bounds[1:]) <= _LONGEST_SIDE:
            return drawing
    raise TooLargeError(
        f"A graph of {stages:,} stages and {arrows:,} arrows is too large for a page. Write it as "
        "DOT, with life_cycle_dot() or -o FILE.dot, and let Graphviz draw it."
    )


def _whole(cycle: LifeCycle, measure: Measure) -> Drawing:
    if cycle.arrangement == "chained":
        whole = seasons_drawing(cycle.panels, measure)
    else:
        whole = Drawing()
        for panel in cycle.panels:
            for k, line in enumerate([] if panel.title is None else wrapped(panel.title, 40)):
                title = Label(Box(0, *measure(line)), line, is_title=True)
                whole.add_below(Drawing(labels=[title]), 2 if k else 14)
            whole.add_below(row_drawing(panel, measure), 6)
    if cycle.has_births:
        whole.add_below(_key(measure), 12)
    return whole


def _key(measure: Measure) -> Drawing:
    key, left = Drawing(), 0.0
    for caption, is_birth in (("births", True), ("transitions", False)):
        width, height = measure(caption)
        key.arrows.append(Arrow([left, *line_to(left, left + _KEY_ARROW)], is_birth))
        key.labels.append(Label(Box(left + _KEY_ARROW + 4 + width / 2, width, height), caption))
        left += _KEY_ARROW + width + 18
    return key
