"""How wide our own LaTeX will be, in points at 10 pt, without running TeX.

The widths are those of Latin Modern, rounded up, so that what is judged to fit does fit.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from symbolic_pmm.algebra.latex_words import latex_text

_TOKEN = re.compile(
    r"\\(?:begin|end)\{\w+\}(?:\{\*\{\d+\}\{c\}\})?|\\\\(?:\[1ex\])?|\\[A-Za-z]+|\\.|\S"
)
_ITALIC = {"ijl": 4.2, "t": 3.7, "ceors": 4.8, "abgkpqvyz": 5.4, "dfhnux": 6.1, "w": 7.5, "m": 8.8}
_ITALIC |= {"IJ": 6.0, "MW": 10.9, "().,[]|'!:;": 3.9, "/*0123456789": 5.0}
_LETTERS = {letter: width for letters, width in _ITALIC.items() for letter in letters}
_OPERATORS = dict.fromkeys(("+", "-", r"\times", r"\pm"), 4.5) | {r"\cdot": -0.5}
_OPERATORS |= dict.fromkeys(("=", "<", ">", r"\leq", r"\geq", r"\neq", r"\approx"), 5.6)
_WORDS = re.compile(r"\\(log|exp|sinh?|cosh?|tanh?|min|max|det|gcd|arccos|arctan)")
_FONTS = re.compile(
    r"\\(math[a-z]+|text[a-z]*|operatorname|boldsymbol|ensuremath|(wide)?(hat|tilde)|bar|overline|dot|vec)"
)
_SPACES = {r"\,": 1.7, r"\;": 2.8, r"\!": 0.0, r"\quad": 10.0, r"\qquad": 20.0, r"\allowbreak": 0.0}
_SCRIPT = 0.82


class Box(NamedTuple):
    width: float
    height: float = 10


def text_width(words: str) -> float:
    """Of plain text."""

    def width(character: str) -> float:
        if "U+" in latex_text(character):
            return 50
        letter = unicodedata.normalize("NFD", character)[0]
        if letter in "iljtf .,:;!'|()[]-":
            return 3.6
        if letter in "MW@—…":
            return 10.3
        return 8.4 if letter in "mw%&#+=<>_" or letter.isupper() or not letter.isascii() else 5.4

    return sum(map(width, words))


@lru_cache(maxsize=4096)
def formula_box(source: str) -> Box:
    """Of a formula in display style."""
    return _Ruler(source).row(is_script=False)


def formula_width(source: str) -> float:
    return formula_box(source).width


class _Ruler:
    def __init__(self, source: str) -> None:
        self._tokens = _TOKEN.findall(source.replace(" }", "~}").replace("{ ", "{~"))[::-1]

    def row(self, *, is_script: bool) -> Box:
        """Up to the end of a group, of a cell or of a pair of brackets."""
        width, height, script = 0.0, 10.0, 0.0
        while self._tokens and not self._tokens[-1].startswith(
            ("}", "&", "\\\\", r"\end", r"\right")
        ):
            if self._tokens[-1] in "^_":  # A subscript and a superscript stand over each other.
                self._tokens.pop()
                inner = self._atom(is_script=True)
                reach = max(script, _SCRIPT * inner.width + 0.7)
                width, height, script = (
                    width + reach - script,
                    max(height, 4 + 0.7 * inner.height),
                    reach,
                )
            else:
                box, script = self._atom(is_script=is_script), 0.0
                width, height = width + box.width, max(height, box.height)
        return Box(width, height)

    def _atom(self, *, is_script: bool) -> Box:
        token = self._tokens.pop() if self._tokens else ""
        if token in ("{", r"\left"):
            del self._tokens[len(self._tokens) - (token != "{") :]
            inner = self.row(is_script=is_script)
            del self._tokens[-1 - (token != "{") :]
            return (
                inner
                if token == "{"
                else Box(inner.width + _brackets(inner.height), inner.height + 2)
            )
        if token.endswith("frac"):
            top, bottom = self._atom(is_script=is_script), self._atom(is_script=is_script)
            return Box(max(top.width, bottom.width) + 2.5, top.height + bottom.height + 4)
        if token == r"\sqrt":
            inner = self._atom(is_script=is_script)
            return Box(inner.width + 10.6, inner.height + 3)
        if token.startswith(r"\begin"):
            return self._table(is_small="small" in token, has_brackets="array" not in token)
        if token in (r"\sum", r"\prod"):
            return Box(17, 28)
        if token in _OPERATORS:
            return Box(7.8 + _OPERATORS[token] * (not is_script))
        if _FONTS.fullmatch(token):
            return self._atom(is_script=is_script)
        if _WORDS.fullmatch(token):
            return Box(5.3 * len(token) - 2)
        is_capital = token.lstrip("\\")[:1].isupper()
        return Box(_SPACES.get(token, _LETTERS.get(token, 8.7 if is_capital else 6.3)))

    def _table(self, *, is_small: bool, has_brackets: bool) -> Box:
        rows, separator = [[self.row(is_script=is_small)]], ""
        while self._tokens and not (separator := self._tokens.pop()).startswith(r"\end"):
            rows += [[]] * (separator != "&")
            rows[-1].append(self.row(is_script=is_small))
        columns = [
            max(row[k].width for row in rows if k < len(row)) for k in range(max(map(len, rows)))
        ]
        height = sum(max(cell.height for cell in row) + 2 for row in rows)
        if is_small:
            return Box(_SCRIPT * sum(columns) + 3 * len(columns) + 3, 0.7 * height)
        return Box(sum(columns) + 10 * len(columns) + 10 * has_brackets, height)


def _brackets(height: float) -> float:
    """A pair that grows to this height, with the space that TeX puts around it."""
    return 11.2 if height < 11 else 12.6 if height < 16 else 18.2 if height < 30 else 21
