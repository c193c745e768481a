"""A document as data: sections of paragraphs, formulas and tables, in no format yet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import sympy as sp

from symbolic_pmm.errors import ModelError
from symbolic_pmm.writers.files import write_whole

FORMATS_BY_SUFFIX = {".txt": "text", ".tex": "latex", ".md": "markdown", ".json": "json"}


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


@dataclass(frozen=True)
class Table:
    """Rows under a header. The first column labels the rows."""

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]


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
    notation: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """The user's own LaTeX for parameters and quantities, by name."""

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
        if format not in FORMATS_BY_SUFFIX.values():
            raise ModelError(f"There is no format {format!r}. Use text, latex, markdown or json.")
        return self.latex(standalone) if format == "latex" else str(getattr(self, format)())

    def save(
        self, path: str | PathLike[str], format: str | None = None, *, standalone: bool = True
    ) -> None:
        """Write the document, in the format that the file's ending names unless one is given."""
        chosen = format or FORMATS_BY_SUFFIX.get(Path(path).suffix.lower())
        if chosen is None:
            raise ModelError(
                f"{path}: the ending does not say which format to write. Use one of "
                f"{', '.join(FORMATS_BY_SUFFIX)}, or name the format."
            )
        write_whole(path, self.render(chosen, standalone=standalone).encode())

    def __repr__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()
