"""One expression as a line of text, which the expression reader can read back."""

import re
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from symbolic_pmm.algebra.entries import exact
from symbolic_pmm.algebra.layout import Layout, Term
from symbolic_pmm.algebra.names import GREEK
from symbolic_pmm.algebra.notation import Letter
from symbolic_pmm.algebra.style import style_of

_FUNCTIONS = {"Max": "max", "Min": "min", "Abs": "abs", "Determinant": "det"}
_CONNECTIVES = {"And": "and", "Or": "or", "Implies": "=>", "Equivalent": "<=>"}


def text(expression: Any, model: Any = None) -> str:
    """An expression, relation or matrix in an author's order; with a `model`, in its life cycle's.

    >>> f, s = sp.symbols("f s", positive=True)
    >>> text(-f / (s - 1)), text(sp.sqrt(f * s) + s**2 / 4)
    ('f/(1 - s)', 's^2/4 + sqrt(f*s)')
    """
    if isinstance(expression, list | tuple):
        return "[" + ", ".join(text(x, model) for x in expression) + "]"
    is_sympy = isinstance(expression, sp.Basic | sp.MatrixBase)
    return TextLayout(style_of(model)).write(expression if is_sympy else exact(expression))


def text_name(name: str) -> str:
    """The name of a root, with its Greek letter.

    >>> text_name("lambda_2"), text_name("R_0")
    ('λ_2', 'R_0')
    """
    stem = re.split("[_(']", name)[0]
    return GREEK.get(stem, stem) + name[len(stem) :]


def printable(words: str) -> str:
    """A user's text on one line, with nothing in it that a terminal would act on."""
    return "".join(
        " " if c.isspace() else c if c.isprintable() else ascii(c).strip("'") for c in words
    )


def markdown_text(words: str) -> str:
    """A user's text, escaped so that Markdown shows it as typed."""
    return re.sub(r"[\\`*_\[\]<>#|$&~!]", r"\\\g<0>", printable(words))


class TextLayout(Layout):
    def name(self, x: sp.Expr) -> str:
        return text_name(x.name) if isinstance(x, Letter) or not x.is_Symbol else str(x.name)

    def decimal(self, text: str) -> str:
        return text

    def bracket(self, inner: str) -> str:
        return f"({inner})"

    def product(self, factors: list[str]) -> str:
        return "*".join(factors)

    def quotient(self, term: Term) -> str:
        bottom = self.product(term.below)
        return f"{self.product(term.above)}/{self.bracket(bottom) if term.below[1:] else bottom}"

    def raised(self, base: str, exponent: sp.Expr) -> str:
        bare = exponent.is_Symbol or (exponent.is_Integer and exponent > 0)
        written = str(exponent) if exponent.is_Rational else self.part(exponent)
        return f"{base}^{written if bare else self.bracket(written)}"

    def square_root(self, inner: str) -> str:
        return f"sqrt({inner})"

    def derivative(self, subject: str, variables: list[str], *, logarithmic: bool) -> str:
        if variables[1:]:
            return f"diff({subject}, {', '.join(variables)})"
        mark = "∂log " if logarithmic else "∂"
        return f"{mark}{subject}/{mark}{variables[0]}"

    def matrix(self, rows: list[list[str]]) -> str:
        return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"

    def transposed(self, matrix: str) -> str:
        return f"{matrix}ᵀ"

    def other(self, x: Any) -> str:
        kind = type(x).__name__
        if isinstance(x, sp.core.relational.Relational):
            return f"{self.part(x.lhs)} {x.rel_op.replace('==', '=')} {self.part(x.rhs)}"
        if kind in _CONNECTIVES:
            return f" {_CONNECTIVES[kind]} ".join(map(self.part, x.args))
        if isinstance(x, sp.Piecewise):
            cases = [
                self.part(value) + (" otherwise" if when is sp.true else f" if {self.part(when)}")
                for value, when in x.args
            ]
            return "{" + "; ".join(cases) + "}"
        if isinstance(x, sp.Sum | sp.Product) and all(len(limit) == 3 for limit in x.limits):
            limits = ("{} = {}..{}".format(*map(self.part, limit)) for limit in x.limits)
            return f"{kind.lower()}({self.part(x.function)}, {', '.join(limits)})"
        if isinstance(x, sp.Indexed):
            return f"{self.name(x.base.label)}[{', '.join(map(self.part, x.indices))}]"
        if kind in _FUNCTIONS:
            return f"{_FUNCTIONS[kind]}({', '.join(map(self.part, x.args))})"
        if x is sp.oo or x is sp.E or x is -sp.oo:
            return "exp(1)" if x is sp.E else "∞" if x is sp.oo else "-∞"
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
