"""Names and formulas as Matplotlib text. A user's name is never read as mathtext or as TeX."""

import re
import textwrap
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.style import Style
from symbolic_pmm.algebra.text import printable, text

OWN_RENDERER: dict[str, Any] = {"usetex": False, "parse_math": True}
"""The text properties that `literal` and `mathtext` count on, whatever the user's settings."""

_MOST_LINES = 5


def wrapped(name: str, width: int) -> list[str]:
    """A name in a few lines, broken between words where it can be."""
    shown = printable(name)
    longest = max(map(len, re.split("[ -]", shown)))
    width = max(width, min(longest, 2 * width), len(shown) // 3)
    return textwrap.wrap(shown, min(width, 60), max_lines=_MOST_LINES, placeholder="…") or [" "]


def literal(name: str, width: int = 24) -> str:
    """A name that Matplotlib prints as typed."""
    escaped = "\n".join(wrapped(name, width)).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped  # Legends drop "_name".


def mathtext(expression: sp.Expr, style: Style) -> str:
    """A formula for Matplotlib, in as much of the user's notation as mathtext can draw."""
    drawable = {name: own for name, own in style.notation.items() if _is_drawable(own)}
    source = latex_line(expression, Style(drawable, style.order)).replace(r"\frac", r"\dfrac")
    return f"${source}$" if _is_drawable(source) else literal(text(expression), 60)


def _is_drawable(source: str) -> bool:
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(f"${source}$")
    except (ValueError, RecursionError):
        return False
    return True


def short_number(value: float, digits: int = 4) -> str:
    r"""A number for mathtext, such as `0.945` or `1.5 \times 10^{-7}`."""
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if exponent:
        return rf"{mantissa} \times 10^{{{int(exponent)}}}"
    return mantissa.replace("inf", r"\infty")


def equation(name: str, value: sp.Expr | float) -> str:
    r"""`name = value` in mathtext, with ≈ wherever the digits shown are not all there is."""
    number = float(value)
    digits = next((d for d in range(4, 13) if float(f"{number:.{d}g}") != 1), 4)  # Not 1 if near.
    shown = f"{number:.{digits}g}"
    is_exact = "inf" in shown or (isinstance(value, sp.Rational) and sp.Rational(shown) == value)
    relation = "=" if is_exact else r"\approx"
    return f"${name} {relation} {{{short_number(number, digits)}}}$"
