"""A document as LaTeX."""

from symbolic_pmm.algebra.latex import latex, latex_decimal, latex_text
from symbolic_pmm.algebra.text import text
from symbolic_pmm.writers.document import Block, Document, Formula, Inline, Number, Paragraph, Table
from symbolic_pmm.writers.tables import column_groups

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,booktabs}
\usepackage[margin=2.5cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\begin{document}
"""
_CHARACTERS_PER_LINE = 88


def render(document: Document, *, standalone: bool) -> str:
    parts = [rf"\section*{{{latex_text(document.title)}}}"]
    for section in document.sections:
        parts.append(rf"\subsection*{{{latex_text(section.title)}}}")
        parts += map(_block, section.blocks)
    body = "\n\n".join(parts) + "\n"
    return _PREAMBLE + body + "\\end{document}\n" if standalone else body


def mathematics(part: Inline) -> str:
    """A number or an expression, for math mode."""
    return latex_decimal(part.digits) if isinstance(part, Number) else latex(part)


def equation(formula: Formula) -> str:
    """A formula on one line, for math mode."""
    line = mathematics(formula.left)
    if formula.right is not None:
        line += f" = {mathematics(formula.right)}"
    return line if formula.value is None else rf"{line} \approx {mathematics(formula.value)}"


def _inline(part: Inline) -> str:
    return latex_text(part) if isinstance(part, str) else f"${mathematics(part)}$"


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return "".join(map(_inline, block.parts))
    return rf"\[ {equation(block)} \]" if isinstance(block, Formula) else _table(block)


def _length(cell: Inline) -> int:
    return len(
        cell if isinstance(cell, str) else cell.digits if isinstance(cell, Number) else text(cell)
    )


def _table(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(_length, column)) + 3 for column in zip(*rows, strict=True)]
    parts = []
    for group in column_groups(widths, _CHARACTERS_PER_LINE):
        header, *body = (" & ".join(_inline(row[k]) for k in group) + r" \\" for row in rows)
        opening = [r"\begin{center}", rf"\begin{{tabular}}{{{'l' * len(group)}}}", r"\toprule"]
        closing = [r"\bottomrule", r"\end{tabular}", r"\end{center}"]
        parts.append("\n".join([*opening, header, r"\midrule", *body, *closing]))
    return "\n".join(parts)
