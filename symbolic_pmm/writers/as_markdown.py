"""A document as Markdown, which is also how Jupyter shows it."""

import re

from symbolic_pmm.algebra.text import markdown_text
from symbolic_pmm.writers.as_latex import equation, mathematics
from symbolic_pmm.writers.document import Block, Document, Formula, Inline, Number, Paragraph


def render(document: Document) -> str:
    parts = [f"# {_inline(document.title)}"]
    for section in document.sections:
        parts += [f"## {_inline(section.title)}", *map(_block, section.blocks)]
    return "\n\n".join(parts) + "\n"


def _inline(part: Inline) -> str:
    if isinstance(part, str):
        return markdown_text(part)
    if isinstance(part, Number) and re.fullmatch(r"[0-9.]+", part.digits):
        return part.digits
    return "$" + mathematics(part).replace("|", r"\vert ").strip() + "$"


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return "".join(map(_inline, block.parts))
    if isinstance(block, Formula):
        return f"$${equation(block)}$$"
    header, *rows = ([_inline(cell) for cell in row] for row in (block.header, *block.rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
