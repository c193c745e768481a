"""The base of exact numbers that have no name and no short formula."""

from typing import Any

from sympy.printing.pretty.stringpict import prettyForm

from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.latex_words import latex_decimal
from symbolic_pmm.algebra.nodes import MatrixFunction

_SHOWN_DIGITS = 6


class ComputedNumber(MatrixFunction):
    """A real number of either sign, determined by a numeric matrix.

    It prints as its rounded value after a tilde, and `evalf` gives any number of certified digits.
    """

    is_nonnegative = None  # type: ignore[assignment]

    def _sympystr(self, printer: Any) -> str:
        digits = decimal_text(self, _SHOWN_DIGITS)
        return f"(~{digits})" if digits.startswith("-") else f"~{digits}"

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(self._sympystr(printer))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        digits = decimal_text(self, _SHOWN_DIGITS)
        value = r"{\sim}" + latex_decimal(digits)
        if exp is None and not digits.startswith("-"):
            return value
        return rf"\left({value}\right)" + ("" if exp is None else f"^{{{exp}}}")
