"""Left-hand sides of formulas: they print, and take no part in any calculation."""

from typing import Any

import sympy as sp
from sympy.core.symbol import Str


class Notation(sp.Expr):
    """Notation spelled once for text and once for LaTeX. Never give it a user's text."""

    is_commutative = True

    def __new__(cls, plain: str | Str, typeset: str | Str) -> Any:
        return sp.Expr.__new__(cls, Str(str(plain)), Str(str(typeset)))

    def _sympystr(self, printer: Any) -> str:
        return str(self.args[0].name)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return str(self.args[1].name) + ("" if exp is None else f"^{{{exp}}}")


class Letter(sp.Symbol):
    """The letter of a quantity, as opposed to a parameter."""


class Partial(sp.Expr):
    """Its arguments are those of `partial`."""

    is_commutative = True

    def _derivative(self) -> sp.Expr:
        quantity, variable, logarithmic = self.args
        slope = sp.Derivative(quantity, variable)
        return variable / quantity * slope if logarithmic else slope

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self._derivative()))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        written = str(printer._print(self._derivative()))
        return written if exp is None else rf"\left({written}\right)^{{{exp}}}"


def named(name: str) -> sp.Expr:
    """A quantity's usual letter, such as "lambda", "R_0", "w_3", or "w_3(1)" in season 1."""
    return Letter(name)


def partial(quantity: sp.Expr, variable: sp.Expr, *, logarithmic: bool = False) -> sp.Expr:
    """∂quantity/∂variable, or the elasticity ∂log quantity/∂log variable."""
    return Partial(quantity, variable, sp.Integer(int(logarithmic)))
