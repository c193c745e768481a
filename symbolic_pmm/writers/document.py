"""A document as data: sections of paragraphs, formulas and tables, in no format yet."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.numerals import as_decimals
from symbolic_pmm.algebra.style import PLAIN, Style
from symbolic_pmm.errors import ModelError
from symbolic_pmm.writers.files import write_whole

FORMATS_BY_SUFFIX = {
    ".txt": "text",
    ".tex": "latex",
    ".md": "markdown",
    ".json": "json",
    ".pdf": "pdf",
}


@dataclass(frozen=True)
class Number:
    """A correctly rounded decimal, such as "0.945031", "1.2e-7" or "inf"."""

    digits: str


Inline: TypeAlias = str | sp.Basic | Number
"""A string is always plain text: no renderer reads markup in it."""


@dataclass(frozen=True, init=False)
class Paragraph:
    parts: tuple[Inline, ...]

    def __init__(self, *parts: Inline) -> None:
        object.__setattr__(self, "parts", parts)


@dataclass(frozen=True)
class Formula:
    """`left = right ≈ value` on a line of its own. Either of the last two may be missing."""

    left: sp.Basic
    right: Any = None
    value: Number | None = None

    def __post_init__(self) -> None:
        if isinstance(self.right, int | float):
            object.__setattr__(self, "right", exact(self.right))


@dataclass(frozen=True)
class Table:
    """Rows under a header. The first column labels the rows."""

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", alike(self.rows))


def alike(rows: Sequence[Sequence[Inline]]) -> list[list[Inline]]:
    """The rows with their exact numbers written in one way, if all can be: 0.5 beside 0.3."""
    decimals = as_decimals(x for row in rows for x in row)
    return [[Number(decimals[x]) if x in decimals else x for x in row] for row in rows]


Block = Paragraph | Formula | Table


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, repr=False)
class Document:
    """A title and sections, which can be written as text, LaTeX or Markdown."""

    title: str
    sections: Sequence[Section]
    style: Style = field(default=PLAIN, kw_only=True)
    parameters: Collection[str] = field(default=(), kw_only=True)
    """Names that an abbreviation must not take."""
    labels: Collection[str] = field(default=(), kw_only=True)
    """The user's own texts that occur in the paragraphs."""

    def text(self) -> str:
        """For a terminal of 100 columns."""
        from symbolic_pmm.writers.as_text import render  # The renderers import the blocks.

        return render(self)

    def latex(self, standalone: bool = False) -> str:
        r"""A fragment to `\input`, which needs amsmath and booktabs, or a whole document."""
        from symbolic_pmm.writers.as_latex import render

        return render(self, standalone=standalone)

    def markdown(self) -> str:
        """With its mathematics between dollar signs."""
        from symbolic_pmm.writers.as_markdown import render

        return render(self)

    def json(self) -> str:
        raise ModelError("Only a report can be written as JSON. Use text, latex or markdown.")

    def render(self, format: str, *, standalone: bool = True) -> str:
        """The document in the format of that name."""
        if format == "pdf":
            raise ModelError("A PDF must be written to a file. Give its name, with -o or save().")
        if format not in FORMATS_BY_SUFFIX.values():
            raise ModelError(f"There is no format {format!r}. Use text, latex, markdown or json.")
        return self.latex(standalone) if format == "latex" else str(getattr(self, format)())

    def save(
        self, path: str | PathLike[str], format: str | None = None, *, standalone: bool = True
    ) -> None:
        """Write the document in the format that the file's ending names. A PDF needs TeX."""
        chosen = format or FORMATS_BY_SUFFIX.get(Path(path).suffix.lower())
        if chosen is None:
            raise ModelError(
                f"{path}: the ending does not say which format to write. Use one of "
                f"{', '.join(FORMATS_BY_SUFFIX)}, or name the format."
            )
        if chosen != "pdf":
            write_whole(path, self.render(chosen, standalone=standalone).encode())
        elif standalone:
            from symbolic_pmm.writers.pdf import compiled  # It starts other programs.

            write_whole(path, compiled(self.latex(standalone=True)).pdf)
        else:
            raise ModelError("A fragment cannot be compiled by itself. Write it to a .tex file.")

    def __repr__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()


def settings(model: Any) -> dict[str, Any]:
    """What a document about a model takes from it."""
    stages = [x for own in model.stages for x in ([own] if isinstance(own, str) else own)]
    regimes = getattr(model, "seasons", getattr(model, "environments", ()))
    labels = (model.name or "", model.source or "", *stages, *regimes)
    return {"style": model._print_style, "parameters": tuple(model.symbols), "labels": labels}
