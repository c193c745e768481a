"""A document as Markdown, which is also how Jupyter shows it."""

import re

from symbolic_pmm.algebra.display import Breaker
from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.latex_words import latex_decimal
from symbolic_pmm.algebra.text import markdown_text
from symbolic_pmm.writers.as_latex import sides
from symbolic_pmm.writers.document import Block, Document, Formula, Inline, Number, Paragraph

_WIDTH = 520


def render(document: Document) -> str:
    breaker = Breaker(document.style, _WIDTH, document.parameters, "E")

    def inline(part: Inline) -> str:
        if isinstance(part, str):
            return markdown_text(part)
        if isinstance(part, Number) and re.fullmatch(r"[0-9.]+", part.digits):
            return part.digits
        source = (
            latex_decimal(part.digits)
            if isinstance(part, Number)
            else latex_line(part, document.style)
        )
        return "$" + source.replace("|", r"\vert ").strip() + "$"

    def written(block: Block) -> list[str]:
        if isinstance(block, Paragraph):
            return ["".join(map(inline, block.parts))]
        if isinstance(block, Formula):
            first, definitions = breaker.lines(sides(block)), list(breaker.definitions())
            return [_display(first), *["where"] * bool(definitions), *map(_display, definitions)]
        header, *rows = ([inline(cell) for cell in row] for row in (block.header, *block.rows))
        return [
            "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
        ]

    parts = [f"# {markdown_text(document.title)}"]
    for section in document.sections:
        parts.append(f"## {markdown_text(section.title)}")
        parts += [x for block in section.blocks for x in written(block)]
    return "\n\n".join(parts) + "\n"


def _display(lines: list[str]) -> str:
    if len(lines) == 1:
        return f"$${lines[0]}$$"
    return r"$$\begin{aligned} & " + r" \\ &\quad {} ".join(lines) + r" \end{aligned}$$"
