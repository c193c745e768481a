"""A document as LaTeX that stays inside the margins."""

import re
from collections.abc import Sequence
from itertools import groupby

from symbolic_pmm.algebra.display import Breaker
from symbolic_pmm.algebra.latex_words import latex_decimal, latex_text
from symbolic_pmm.algebra.measure import formula_width, text_width
from symbolic_pmm.writers.document import Block, Document, Formula, Inline, Number, Paragraph, Table
from symbolic_pmm.writers.prose import Prose
from symbolic_pmm.writers.tables import column_groups

PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amsmath,booktabs}
\usepackage[margin=2.5cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\begin{document}
"""
PAGE_WIDTH, FRAGMENT_WIDTH = 450, 340
"""Points in a line of our own page, and of a plain article, which a fragment must fit."""

_COLUMN_GAP = 12
_FOOTNOTE_SCALE = 0.87
_MOST_ROWS = 32


def render(document: Document, *, standalone: bool) -> str:
    body = Writer(document, PAGE_WIDTH if standalone else FRAGMENT_WIDTH).body()
    return PREAMBLE + body + "\\end{document}\n" if standalone else body


def sides(formula: Formula) -> list[tuple[str, object]]:
    """The parts of a formula, each with the sign before it."""
    parts = [("", formula.left), ("=", formula.right), (r"\approx", formula.value)]
    return [
        (sign, latex_decimal(x.digits) if isinstance(x, Number) else x)
        for sign, x in parts
        if x is not None
    ]


class Writer:
    def __init__(self, document: Document, width: float) -> None:
        self._document, self._width = document, width
        self._breaker = Breaker(document.style, width, document.parameters, "E")
        self._prose = Prose(document.labels)

    def body(self) -> str:
        parts = [rf"\section*{{\raggedright {latex_text(self._document.title)}}}"]
        for section in self._document.sections:
            parts.append(rf"\subsection*{{{self._prose.latex(section.title)}}}")
            for is_formula, run in groupby(section.blocks, lambda x: isinstance(x, Formula)):
                if is_formula:  # A display belongs to the paragraph before it.
                    parts[-1] += "\n" + self._formulas(list(run))
                else:
                    parts += map(self._block, run)
        return (
            "\\begingroup\\allowdisplaybreaks\\emergencystretch=6em\n"
            + "\n\n".join(parts)
            + "\n\\par\\endgroup\n"
        )

    def _inline(self, part: Inline, room: float) -> str:
        if isinstance(part, str):
            return self._prose.latex(part)
        if isinstance(part, Number):
            digits = re.sub(
                r"[0-9]{20}(?=[0-9]{5})", r"\g<0>\\allowbreak ", latex_decimal(part.digits)
            )
            return f"${digits}$"
        if part.is_Relational:
            for side in part.args:
                self._breaker.fitted(side, room * 0.8)
            return f"${self._breaker.written(part)}$"
        return f"${self._breaker.fitted(part, room)}$"

    def _block(self, block: Block) -> str:
        if isinstance(block, Table):
            return self._table(block) + self._where()
        assert isinstance(block, Paragraph)
        return "".join(self._inline(x, self._width * 0.6) for x in block.parts) + self._where()

    def _formulas(self, formulas: Sequence[Block]) -> str:
        broken = [self._breaker.lines(sides(x)) for x in formulas if isinstance(x, Formula)]
        return self._display(broken) + self._where()

    def _where(self) -> str:
        definitions = list(self._breaker.definitions())
        return "\nwhere\n" + self._display(definitions) if definitions else ""

    def _display(self, formulas: Sequence[list[str]]) -> str:
        if len(formulas) == 1 and len(formulas[0]) == 1:
            return rf"\[ {formulas[0][0]} \]"
        split = [lines[0].partition(" = ") for lines in formulas]
        left = max(formula_width(x) for x, _, _ in split)
        right = [formula_width(f"= {x}") for _, _, x in split]
        right += [formula_width(line) + 15 for lines in formulas for line in lines[1:]]
        is_aligned = all(
            sign and x.count("{") == x.count("}") and r"\begin" not in x for x, sign, _ in split
        )
        is_aligned &= left + max(right) <= self._width
        rows = []
        for lines in formulas:
            rows.append(lines[0].replace(" = ", " &= ", 1) if is_aligned else f"& {lines[0]}")
            rows += [
                rf"&\quad {{}} {line}" if line[0] in "+-" else rf"&\quad {line}"
                for line in lines[1:]
            ]
        gap = "[0.8ex]" * any(r"\frac" in row or r"\begin" in row for row in rows)
        return "\\begin{align*}\n" + f" \\\\{gap}\n".join(rows) + "\n\\end{align*}"

    def _table(self, table: Table) -> str:
        given = [table.header, *table.rows]
        room = self._width * 0.42
        cells = [[self._inline(cell, room) for cell in row] for row in given]
        widths = [
            max(
                text_width(str(row[k]))
                if isinstance(row[k], str)
                else formula_width(own[k].strip("$"))
                for row, own in zip(given, cells, strict=True)
            )
            for k in range(len(table.header))
        ]
        columns = ["l" if x <= room else f"p{{{room:.0f}pt}}" for x in widths]
        for row in cells:
            row[:] = [
                x if kind == "l" else rf"\raggedright {x}\strut"
                for x, kind in zip(row, columns, strict=True)
            ]
        stretch = r"\renewcommand{\arraystretch}{1.3}" * any(
            r"\frac" in x for row in cells for x in row
        )
        wrapped = max((int(x // room) + 1 for x in widths), default=1)
        most = max(_MOST_ROWS // wrapped, 1)
        spaces = [min(x, room) + _COLUMN_GAP for x in widths]
        if sum(spaces) > self._width and set(columns) == {"l"}:
            stretch += r"\footnotesize\setlength{\tabcolsep}{4pt}"
            spaces = [_FOOTNOTE_SCALE * x + 8 for x in widths]
        parts = []
        for group in column_groups(spaces, self._width):
            end = r" \\" if columns[group[-1]] == "l" else r" \tabularnewline"
            header, *body = (" & ".join(row[k] for k in group) + end for row in cells)
            kinds = "".join(columns[k] for k in group)
            opening = rf"\begin{{center}}{stretch}\begin{{tabular}}{{{kinds}}}"
            for start in range(0, len(body) or 1, most):  # A table cannot break across pages.
                lines = [opening, r"\toprule", header, r"\midrule", *body[start : start + most]]
                parts.append("\n".join([*lines, r"\bottomrule", r"\end{tabular}\end{center}"]))
        return "\n".join(parts)
