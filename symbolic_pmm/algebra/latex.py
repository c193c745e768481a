"""One expression as LaTeX, in an author's order. A user's text never becomes a command."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.layout import Layout
from symbolic_pmm.algebra.names import GREEK, canonical_name, split_name
from symbolic_pmm.algebra.own_latex import checked_notation

_TEXT_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # After a line break, LaTeX would take these as its arguments.
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "…": r"\ldots{}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
}
_MATH_CHARACTERS = {letter: "\\" + name for name, letter in GREEK.items()} | {
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "∞": r"\infty",
    "∂": r"\partial",
    "→": r"\to",
    "µ": r"\mu",
    **{character: f"_{digit}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{character: f"^{digit}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_OUTSIDE_T1 = "ĦħĸĿŀŉŦŧſ"


def latex(expression: Any, *, notation: Mapping[str, str] | None = None) -> str:
    r"""An expression, relation or matrix as LaTeX for math mode. It needs `amsmath`.

    >>> f, s = sp.symbols("f s_juv", positive=True)
    >>> print(latex(-f / (s - 1)))
    \frac{f}{1 - s_{\mathrm{juv}}}
    """
    if not isinstance(expression, sp.Basic | sp.MatrixBase):
        expression = exact(expression)
    return _LatexLayout(notation or {}).write(expression)


def latex_name(name: str) -> str:
    r"""A name with its Greek letter and subscripts.

    >>> print(latex_name("phi_1"), latex_name("a_1_10"), latex_name("scal"))
    \phi_{1} a_{1,10} \mathit{scal}
    """
    bare = canonical_name(name).rstrip("'")
    primes = "'" * (len(canonical_name(name)) - len(bare))
    stem, subscripts = split_name(bare)
    lowered = ",".join(_word(part, r"\mathrm") for part in subscripts)
    written = _word(stem, r"\mathit") + (f"_{{{lowered}}}" if subscripts else "")
    return f"{{{written}{primes}}}" if primes else written


def _word(word: str, font: str) -> str:
    if word in GREEK:
        return "\\" + word
    if re.fullmatch(r"[A-Za-z*]|[0-9]+", word):
        return word
    return (
        f"{font}{{{word}}}"
        if re.fullmatch("[A-Za-z0-9]+", word)
        else rf"\text{{{latex_text(word)}}}"
    )


def latex_text(text: str) -> str:
    r"""Any text, escaped so that pdfLaTeX with T1 fonts prints it as typed.

    A character that those fonts lack is printed as its Unicode number.

    >>> print(latex_text("50% & up_1"))
    50\% \& up\_1
    """
    escaped = []
    for character in re.sub(r"\s+", " ", unicodedata.normalize("NFC", text)):
        if character in _TEXT_ESCAPES:
            escaped.append(_TEXT_ESCAPES[character])
        elif character in _MATH_CHARACTERS:
            escaped.append(rf"\ensuremath{{{{}}{_MATH_CHARACTERS[character]}}}")
        elif character.isprintable() and ord(character) < 0x180 and character not in _OUTSIDE_T1:
            is_ligature = character in "-,'" and escaped[-1:] == [character]
            escaped += ["{}", character] if is_ligature else [character]
        else:
            escaped.append(f"{{[}}U+{ord(character):04X}{{]}}")
    return "".join(escaped)


def latex_decimal(text: str) -> str:
    r"""A decimal string such as `1.5e-7` or `inf` as LaTeX."""
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"{mantissa} \times 10^{{{int(exponent)}}}"
    return text.replace("inf", r"\infty")


class _LatexLayout(Layout):
    def __init__(self, notation: Mapping[str, str]) -> None:
        super().__init__()
        self._own = {canonical_name(k): checked_notation(k, x) for k, x in notation.items()}

    def name(self, x: sp.Expr) -> str:
        own = self._own.get(canonical_name(x.name))
        return latex_name(x.name) if own is None else f"{{{own}}}"

    def decimal(self, text: str) -> str:
        return latex_decimal(text)

    def bracket(self, inner: str) -> str:
        is_tall = any(tall in inner for tall in (r"\frac", r"\sum", r"\prod", r"\begin", "("))
        return rf"\left({inner}\right)" if is_tall else f"({inner})"

    def product(self, factors: list[str]) -> str:
        written = factors[0]
        for previous, factor in pairwise(factors):
            if factor[0].isdigit() or factor.startswith(r"{\sim}"):
                written += r" \cdot " + factor
            else:
                written += (r" \, " if r"\mathit" in previous + factor else " ") + factor
        return written

    def quotient(self, top: str, bottom: str, *, top_is_sum: bool, bottom_is_atom: bool) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def raised(self, base: str, exponent: sp.Expr) -> str:
        return f"{base}^{{{exponent if exponent.is_Rational else self.part(exponent)}}}"

    def square_root(self, inner: str) -> str:
        return rf"\sqrt{{{inner}}}"

    def other(self, x: Any) -> str:
        if isinstance(x, sp.MatrixBase):
            rows = (" & ".join(map(self.write, row)) for row in x.tolist())
            body = r" \\ ".join(rows)
            if x.cols > 10:  # The most that pmatrix takes.
                return rf"\left(\begin{{array}}{{*{{{x.cols}}}{{c}}}} {body} \end{{array}}\right)"
            return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
        return str(_Functions(self).outer(x))


class _Functions(LatexPrinter):
    """SymPy's spelling of a function or relation, around arguments in our layout."""

    def __init__(self, layout: Layout) -> None:
        super().__init__({"inv_trig_style": "full"})
        self._layout = layout

    def outer(self, x: Any) -> Any:
        return super()._print(x)

    def _print(self, x: Any, **options: Any) -> Any:
        is_ours = isinstance(x, sp.Expr) and not options
        return self._layout.part(x) if is_ours else super()._print(x, **options)
