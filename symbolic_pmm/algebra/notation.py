"""Left-hand sides of formulas: they print, and take no part in any calculation."""

from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from symbolic_pmm.algebra.latex import latex, latex_name
from symbolic_pmm.algebra.text import text, text_name


class Notation(sp.Expr):
    """Notation spelled once for text and once for LaTeX. Never give it a user's text."""

    is_commutative = True

    def __new__(cls, plain: str | Str, typeset: str | Str) -> Any:
        return sp.Expr.__new__(cls, Str(str(plain)), Str(str(typeset)))

    def _sympystr(self, printer: Any) -> str:
        return str(self.args[0].name)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return str(self.args[1].name) + ("" if exp is None else f"^{{{exp}}}")


def named(name: str) -> sp.Expr:
    """A quantity's usual letter, such as "lambda", "R_0" or "w_3"."""
    return Notation(text_name(name), latex_name(name))


def partial(quantity: sp.Expr, variable: sp.Expr, *, logarithmic: bool = False) -> sp.Expr:
    """∂quantity/∂variable, or the elasticity ∂log quantity/∂log variable."""
    plain, typeset = ("∂log ", r"\partial \log ") if logarithmic else ("∂", r"\partial ")
    return Notation(
        f"{plain}{text(quantity)}/{plain}{text(variable)}",
        rf"\frac{{{typeset}{latex(quantity)}}}{{{typeset}{latex(variable)}}}",
    )
