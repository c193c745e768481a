"""A document for the terminal."""

import textwrap
import unicodedata

from symbolic_pmm.algebra.text import printable, text
from symbolic_pmm.writers.document import Block, Document, Formula, Inline, Number, Paragraph, Table
from symbolic_pmm.writers.tables import column_groups

WIDTH = 100
_INDENT = "  "
_GAP = 2


def render(document: Document) -> str:
    lines = _heading(document.title, "=")
    for section in document.sections:
        lines += ["", *_heading(section.title, "-")]
        previous: Block | None = None
        for block in section.blocks:
            if previous and (isinstance(previous, Table) or isinstance(block, Table)):
                lines.append("")
            lines += _block(block)
            previous = block
    return "\n".join(line.rstrip() for line in lines) + "\n"


def _heading(title: str, rule: str) -> list[str]:
    return [printable(title), rule * min(_width(printable(title)), WIDTH)]


def _inline(part: Inline) -> str:
    if isinstance(part, Number):
        return part.digits.replace("inf", "∞")
    return printable(part if isinstance(part, str) else text(part))


def _block(block: Block) -> list[str]:
    if isinstance(block, Paragraph):
        return _wrapped("".join(map(_inline, block.parts)), "", "")
    return _formula(block) if isinstance(block, Formula) else _table(block)


def _formula(formula: Formula) -> list[str]:
    line = _inline(formula.left)
    if formula.right is not None:
        line += f" = {_inline(formula.right)}"
    if formula.value is not None:
        line += f" ≈\0{_inline(formula.value)}"
    for operator in "+-=":  # A long formula breaks before an operator, never after one.
        line = line.replace(f" {operator} ", f" {operator}\0")
    return [row.replace("\0", " ") for row in _wrapped(line, _INDENT, _INDENT * 3)]


def _wrapped(line: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        line,
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _width(cell: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in cell)
    return len(cell) + wide - sum(bool(unicodedata.combining(c)) for c in cell)


def _table(table: Table) -> list[str]:
    rows = [[_inline(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(_width, column)) + _GAP for column in zip(*rows, strict=True)]
    lines: list[str] = []
    for group in column_groups(widths, WIDTH):
        lines += [""] * bool(lines)
        for row in rows:
            lines.append(
                _INDENT + "".join(row[k] + " " * (widths[k] - _width(row[k])) for k in group)
            )
    return lines
