"""The outcome of checking a claim."""

from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.text import markdown_text, printable, text

Sentence = tuple[str | sp.Basic, ...]
"""Plain words and formulas, in turn."""


def in_text(sentence: Sentence) -> str:
    return "".join(part if isinstance(part, str) else text(part) for part in sentence)


@dataclass(frozen=True, repr=False)
class Verdict:
    """It is true only if the claim holds, so `assert pmm.verify(...)` does what it seems to."""

    claim: str
    status: Literal["holds", "fails", "undecided"]
    sentences: tuple[Sentence, ...]
    """The reason, and then the hints."""
    counterexample: dict[str, sp.Expr] | None = None
    """If the claim fails, a value for each parameter that had none."""
    left: Any = None
    """The left side at the counterexample, exactly; for a vector, the entry that is wrong."""
    right: Any = None

    @property
    def reason(self) -> str:
        """The basis of the proof, the counterexample in words, or what was tried."""
        return in_text(self.sentences[0])

    @property
    def hints(self) -> tuple[str, ...]:
        """If the claim fails: the right formula, and the slip if one explains it."""
        return tuple(map(in_text, self.sentences[1:]))

    def __bool__(self) -> bool:
        return self.status == "holds"

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.claim}", *(f"  {x}" for x in (self.reason, *self.hints))]
        return "\n".join(map(printable, lines))

    def _repr_markdown_(self) -> str:
        lines = [
            "".join(
                markdown_text(x) if isinstance(x, str) else f"${latex_line(x)}$" for x in sentence
            )
            for sentence in self.sentences
        ]
        return f"**{self.status}:** {markdown_text(self.claim)}\n\n" + "\n\n".join(lines)
