"""The outcome of checking a claim."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

import sympy as sp

from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.text import markdown_text, printable, text

Status: TypeAlias = Literal["holds", "fails", "undecided"]
Sentence: TypeAlias = tuple[str | sp.Basic, ...]
"""Plain words and formulas, in turn."""


def _in_text(sentence: Sentence) -> str:
    return "".join(part if isinstance(part, str) else text(part) for part in sentence)


@dataclass(frozen=True, repr=False)
class Verdict:
    """It is true only if the claim holds, so `assert pmm.verify(...)` does what it seems to."""

    claim: str
    status: Status
    _reason: Sentence
    counterexample: dict[str, sp.Expr] | None = None
    """If the claim fails, a value for each parameter that had none."""
    left: Any = None
    """The left side at the counterexample, exactly; for a vector, the entry that is wrong."""
    right: Any = None
    _find_hints: Callable[[], Sequence[Sentence]] = field(default=tuple, compare=False)
    """Called only if the hints are wanted: they take longer than the verdict."""

    @property
    def reason(self) -> str:
        """The basis of the proof, the counterexample in words, or what was tried."""
        return _in_text(self._reason)

    @cached_property
    def _hints(self) -> Sequence[Sentence]:
        return self._find_hints()

    @property
    def hints(self) -> tuple[str, ...]:
        """If an equation fails: the right formula, and the slip if one explains it."""
        return tuple(map(_in_text, self._hints))

    def __bool__(self) -> bool:
        return self.status == "holds"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_hints": self._hints, "_find_hints": tuple}

    def __repr__(self) -> str:
        lines = [f"{self.status}: {self.claim}", *(f"  {x}" for x in (self.reason, *self.hints))]
        return "\n".join(map(printable, lines))

    def _repr_markdown_(self) -> str:
        lines = [
            "".join(markdown_text(x) if isinstance(x, str) else f"${latex_line(x)}$" for x in own)
            for own in (self._reason, *self._hints)
        ]
        return f"**{self.status}:** {markdown_text(self.claim)}\n\n" + "\n\n".join(lines)
