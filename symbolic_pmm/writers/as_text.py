"""A document for the terminal."""

import re
import textwrap
import unicodedata
from bisect import bisect
from itertools import accumulate

from symbolic_pmm.algebra.text import TextLayout, printable
from symbolic_pmm.writers.document import Block, Document, Inline, Number, Paragraph, Table
from symbolic_pmm.writers.tables import column_groups

WIDTH = 100
_INDENT = "  "
_GAP = 2
_BREAK = re.compile(r" [-+=≈<>] |(?<=[,;]) |(?<!_)\*|/(?=\()")


def render(document: Document) -> str:
    layout = TextLayout(document.style)
    lines = _heading(document.title, "=")
    for section in document.sections:
        lines += ["", *_heading(section.title, "-")]
        previous: Block | None = None
        for block in section.blocks:
            if previous and (isinstance(previous, Table) or isinstance(block, Table)):
                lines.append("")
            lines += _block(block, layout)
            previous = block
    return "\n".join(line.rstrip() for line in lines) + "\n"


def _heading(title: str, rule: str) -> list[str]:
    return [printable(title), rule * min(_width(printable(title)), WIDTH)]


def _inline(part: Inline, layout: TextLayout) -> str:
    if isinstance(part, Number):
        return part.digits.replace("inf", "∞")
    return printable(part if isinstance(part, str) else layout.write(part))


def _block(block: Block, layout: TextLayout) -> list[str]:
    if isinstance(block, Paragraph):
        words = "".join(_inline(part, layout) for part in block.parts)
        return textwrap.wrap(words, WIDTH, break_long_words=False, break_on_hyphens=False)
    if isinstance(block, Table):
        return _table([[_inline(x, layout) for x in row] for row in (block.header, *block.rows)])
    sides = (("", block.left), (" = ", block.right), (" ≈ ", block.value))
    return _broken("".join(sign + _inline(x, layout) for sign, x in sides if x is not None))


def _broken(formula: str) -> list[str]:
    """Lines that end as far outside all brackets as they can, and before an operator."""
    depths = list(accumulate((c in "([{") - (c in ")]}") for c in formula))
    breaks = [m.start() for m in _BREAK.finditer(formula)]
    lines: list[str] = []
    start = 0
    while True:
        indent = _INDENT * (3 if lines else 1)
        end = start + WIDTH - len(indent)
        later = breaks[bisect(breaks, start) :]
        if end >= len(formula) or not later:
            return [*lines, indent + formula[start:].strip()]
        fitting = later[: bisect(later, end)]
        options = [k for k in fitting if k > start + WIDTH // 3] or fitting[-1:] or later[:1]
        cut = min(options, key=lambda k: (2 * depths[k - 1] + (formula[k] in "*/"), -k))
        lines.append(indent + formula[start:cut].strip())
        start = cut


def _width(cell: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in cell)
    return len(cell) + wide - sum(bool(unicodedata.combining(c)) for c in cell)


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(_width, column)) + _GAP for column in zip(*rows, strict=True)]
    lines: list[str] = []
    for group in column_groups(widths, WIDTH):
        lines += [""] * bool(lines)
        for row in rows:
            lines.append(
                _INDENT + "".join(row[k] + " " * (widths[k] - _width(row[k])) for k in group)
            )
    return lines
