"""The pieces of a claim, each with its place in the text, and errors that point there."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from symbolic_pmm.algebra.names import canonical_name
from symbolic_pmm.errors import ModelError

NameKind: TypeAlias = Literal["parameter", "letter", "word"]
"""Parameters and letters may be run together as a product, as in `fs` or `λw`; words may not."""

Names: TypeAlias = Callable[[str], NameKind | None]

_SHOWN = 70
_LONGEST_PRODUCT = 80


class Token(NamedTuple):
    text: str
    position: int


def pointed(source: str, position: int, problem: str) -> ModelError:
    """An error that shows the text with a mark under one character."""
    start = max(0, min(position - _SHOWN // 2, len(source) - _SHOWN))
    shown = "".join(c if c.isprintable() else " " for c in source[start : start + _SHOWN])
    before, after = "…" * (start > 0), "…" * (start + _SHOWN < len(source))
    mark = " " * (position - start + len(before)) + "^"
    return ModelError(f"At character {position + 1}: {problem}\n  {before}{shown}{after}\n  {mark}")


def as_products(word: str, suffix: str, is_factor: Callable[[str], bool]) -> list[list[str]]:
    """Up to two ways to cut a word into several names. The last name takes the `suffix`.

    >>> as_products("fs", "_1", {"f", "s_1"}.__contains__)
    [['f', 's']]
    """
    if len(word) > _LONGEST_PRODUCT:
        return []
    cuts = [match.start() for match in re.finditer(r"(?<!_)[^\W\d_₀-₉]", word)]
    endings: dict[int, list[list[str]]] = {len(word): [[]]}
    for start in reversed(cuts):
        endings[start] = [
            [word[start:end], *rest]
            for end in sorted(endings)
            if endings[end]
            and end - start < len(word)
            and is_factor(canonical_name(word[start:end]) + suffix * (end == len(word)))
            for rest in endings[end]
        ][:2]
    return endings.get(0, [])
