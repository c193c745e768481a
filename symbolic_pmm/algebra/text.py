"""One expression as a line of text, which the expression reader can read back."""

import re
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from symbolic_pmm.algebra.layout import Layout
from symbolic_pmm.algebra.names import GREEK


def text(expression: Any) -> str:
    """An expression, relation or matrix in an author's order.

    >>> f, s = sp.symbols("f s", positive=True)
    >>> text(-f / (s - 1)), text(sp.sqrt(f * s) + s**2 / 4)
    ('f/(1 - s)', 's^2/4 + sqrt(f*s)')
    """
    return _TextLayout().write(expression)


def text_name(name: str) -> str:
    """The name of a root, with its Greek letter.

    >>> text_name("lambda_2"), text_name("R_0")
    ('λ_2', 'R_0')
    """
    stem = name.split("_")[0].rstrip("'")
    return GREEK.get(stem, stem) + name[len(stem) :]


def printable(words: str) -> str:
    """A user's text on one line, with nothing in it that a terminal would act on."""
    return "".join(
        " " if c.isspace() else c if c.isprintable() else ascii(c).strip("'") for c in words
    )


def markdown_text(words: str) -> str:
    """A user's text, escaped so that Markdown shows it as typed."""
    return re.sub(r"[\\`*_\[\]<>#|$&~!]", r"\\\g<0>", printable(words))


class _TextLayout(Layout):
    def name(self, x: sp.Expr) -> str:
        return str(x.name) if x.is_Symbol else text_name(x.name)

    def decimal(self, text: str) -> str:
        return text

    def bracket(self, inner: str) -> str:
        return f"({inner})"

    def product(self, factors: list[str]) -> str:
        return "*".join(factors)

    def quotient(self, top: str, bottom: str, *, top_is_sum: bool, bottom_is_atom: bool) -> str:
        top = self.bracket(top) if top_is_sum else top
        return f"{top}/{bottom if bottom_is_atom else self.bracket(bottom)}"

    def raised(self, base: str, exponent: sp.Expr) -> str:
        bare = exponent.is_Symbol or (exponent.is_Integer and exponent > 0)
        written = str(exponent) if exponent.is_Rational else self.part(exponent)
        return f"{base}^{written if bare else self.bracket(written)}"

    def square_root(self, inner: str) -> str:
        return f"sqrt({inner})"

    def other(self, x: Any) -> str:
        if isinstance(x, sp.MatrixBase):
            rows = (", ".join(map(self.write, row)) for row in x.tolist())
            return "[" + ", ".join(f"[{row}]" for row in rows) + "]"
        if isinstance(x, sp.core.relational.Relational):
            return f"{self.part(x.lhs)} {x.rel_op.replace('==', '=')} {self.part(x.rhs)}"
        if isinstance(x, sp.And | sp.Or):
            return f" {type(x).__name__.lower()} ".join(map(self.part, x.args))
        if isinstance(x, sp.Piecewise):
            cases = [
                self.part(value) + (" otherwise" if when is sp.true else f" if {self.part(when)}")
                for value, when in x.args
            ]
            return "{" + "; ".join(cases) + "}"
        if x is sp.oo or x is sp.E:
            return "∞" if x is sp.oo else "exp(1)"
        return str(_Functions(self).outer(x))


class _Functions(StrPrinter):
    """SymPy's spelling of a function, around arguments in our layout."""

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self._layout = layout

    def outer(self, x: Any) -> Any:
        return super()._print(x)

    def _print(self, x: Any, **options: Any) -> Any:
        return self._layout.part(x) if isinstance(x, sp.Expr) else super()._print(x, **options)
