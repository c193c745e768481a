"""The base of roots that print as a name, such as λ or R0."""

from typing import Any

from sympy.printing.pretty.stringpict import prettyForm

from symbolic_pmm.algebra.latex_words import latex_name
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.text import text_name


class NamedRoot(MatrixFunction):
    def _sympystr(self, printer: Any) -> str:
        return text_name(self.name)

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(text_name(self.name))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_name(self.name) + ("" if exp is None else f"^{{{exp}}}")
