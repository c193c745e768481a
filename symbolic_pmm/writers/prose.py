"""Our own sentences as LaTeX, with the letters and short relations in them set as mathematics."""

import re
from collections.abc import Collection

from symbolic_pmm.algebra.latex_words import latex_text
from symbolic_pmm.algebra.names import GREEK

_GREEK = "".join(GREEK.values())
_ARTICLE = r"[Aa] (?!(?:alone|and|is|has)\b)[a-z]{2}|a [A-Z(]"
_LETTER = rf"(?:R[0*]|[{_GREEK}]|(?!{_ARTICLE})[A-Za-z])"
_ATOM = rf"(?:log |exp(?=\())?(?:{_LETTER}(?:\({_LETTER}\))?|\({_LETTER}(?:, {_LETTER})?\))"
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_OPERATOR = r" ?[=<>≤≥·−] ?"
_RUN = re.compile(
    rf"(?<![\w'’\\/.-])(?:{_NUMBER}{_OPERATOR})?{_ATOM}(?:(?:{_OPERATOR}| )(?:{_ATOM})(?!\w)"
    rf"|{_OPERATOR}{_NUMBER})*(?![\w'’*/-]|\.\w)"
)
_IN_MATH = {letter: f"\\{name} " for name, letter in GREEK.items()} | {
    "R0": "R_0",
    "R*": "R_*",
    "log ": r"\log ",
    "exp": r"\exp",
    "≤": r"\leq ",
    "≥": r"\geq ",
    "·": r"\cdot ",
    "−": "-",
}
_PIECE = re.compile("|".join(map(re.escape, _IN_MATH)))


class Prose:
    """`labels` are the user's own texts, which stay as typed wherever they occur."""

    def __init__(self, labels: Collection[str]) -> None:
        own = sorted({x for x in labels if x and not x.isdecimal()}, key=len, reverse=True)
        self._labels = re.compile(
            "(?<!\\w)(" + ("|".join(map(re.escape, own)) or "(?!)") + ")(?!\\w)"
        )

    def latex(self, words: str) -> str:
        parts = self._labels.split(words)
        return "".join(latex_text(x) if k % 2 else _typeset(x) for k, x in enumerate(parts))


def _typeset(words: str) -> str:
    pieces, end = [], 0
    for run in _RUN.finditer(words):
        formula = _PIECE.sub(lambda found: _IN_MATH[found[0]], run[0]).strip()
        pieces += [latex_text(words[end : run.start()]), f"${formula}$"]
        end = run.end()
    return "".join(pieces) + latex_text(words[end:])
