"""One expression as one line of LaTeX, in an author's order."""

import re
from itertools import groupby, pairwise
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from symbolic_pmm.algebra.latex_words import latex_decimal, latex_name
from symbolic_pmm.algebra.layout import Layout, Term
from symbolic_pmm.algebra.names import spelling_key
from symbolic_pmm.algebra.style import PLAIN, Style

_WIDEST_PMATRIX = 10
_TALL = re.compile(r"\\(frac|sum|prod|begin)|\(")
_BARE_LOGARITHM = re.compile(r"^\\log\((\\?[A-Za-z]+(?:_\{[\w,*]+\})?|[0-9]+)\)$")
_BIG_OPERATOR = re.compile(r"(\\left\()?\\(sum|prod)_")
_SIGNS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "<": "<", ">": ">"}
_FUNCTIONS = {"Max": "max", "Min": "min", "Determinant": "det", "acos": "arccos", "atan": "arctan"}
_FUNCTIONS |= {
    x: x for x in ("log", "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "gcd", "rho")
}
_SHORTEST_EXPONENTIAL = 40


def latex_line(expression: Any, style: Style = PLAIN) -> str:
    """An expression, a relation or a matrix, however wide."""
    return LatexLayout(style).write(expression)


def relation_sign(relation: sp.Basic) -> str:
    return _SIGNS[relation.rel_op]


class LatexLayout(Layout):
    def __init__(self, style: Style = PLAIN) -> None:
        super().__init__(style)
        self._own = {spelling_key(name): own for name, own in style.notation.items()}

    def name(self, x: sp.Expr) -> str:
        return self._own.get(spelling_key(x.name)) or latex_name(x.name)

    def decimal(self, text: str) -> str:
        return latex_decimal(text)

    def bracket(self, inner: str) -> str:
        return rf"\left({inner}\right)" if _TALL.search(inner) else f"({inner})"

    def product(self, factors: list[str]) -> str:
        factors = [*factors[:-1], _BARE_LOGARITHM.sub(r"\\log \1", factors[-1])]
        written = factors[0]
        for previous, factor in pairwise(factors):
            if factor[0].isdigit() or factor.startswith(r"{\sim}"):
                written += r" \cdot " + factor
            else:
                written += (r" \, " if r"\mathit" in previous + factor else " ") + factor
        return written

    def quotient(self, term: Term) -> str:
        bottom = term.sum_below or self.product(term.below)
        plain = [factor for factor in term.above if not _BIG_OPERATOR.match(factor)]
        if len(plain) == len(term.above) or not plain or _BIG_OPERATOR.search(bottom):
            return rf"\frac{{{term.sum_above or self.product(term.above)}}}{{{bottom}}}"
        # Beside the fraction, sums and products keep their full size.
        return self.product(
            [rf"\frac{{{self.product(plain)}}}{{{bottom}}}", *term.above[len(plain) :]]
        )

    def raised(self, base: str, exponent: sp.Expr) -> str:
        if not base.endswith(")") and ("^" in base or "'" in base):
            base = f"{{{base}}}"
        return f"{base}^{{{self._exponent(exponent)}}}"

    def _exponent(self, x: sp.Expr) -> str:
        """With a slash, since a fraction up there would be too small to read."""
        if x.is_Rational:
            return str(x)
        term = self.term(x) if x.is_Mul or x.is_Pow else None
        if term is None or not term.below:
            return self.part(x)
        bottom = self.product(term.below)
        bottom = bottom if len(term.below) == 1 else self.bracket(bottom)
        return f"{'-' * term.is_negative}{self.product(term.above)}/{bottom}"

    def square_root(self, inner: str) -> str:
        return rf"\sqrt{{{inner}}}"

    def derivative(self, subject: str, variables: list[str], *, logarithmic: bool) -> str:
        mark = r"\partial \log" if logarithmic else r"\partial"
        runs = [(name, sp.Integer(len(list(run)))) for name, run in groupby(variables)]
        below = (
            f"{mark} {name if count == 1 else self.raised(name, count)}" for name, count in runs
        )
        order = f"^{{{len(variables)}}}" * (len(variables) > 1)
        return rf"\frac{{{mark}{order} {subject}}}{{{' '.join(below)}}}"

    def matrix(self, rows: list[list[str]]) -> str:
        body = r" \\[1ex] " if any(r"\frac" in x for row in rows for x in row) else r" \\ "
        body = body.join(" & ".join(row) for row in rows)
        if (columns := len(rows[0]) if rows else 0) > _WIDEST_PMATRIX:
            return rf"\left(\begin{{array}}{{*{{{columns}}}{{c}}}} {body} \end{{array}}\right)"
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

    def transposed(self, matrix: str) -> str:
        return rf"{matrix}^{{\top}}"

    def other(self, x: Any) -> str:
        kind = type(x).__name__
        if isinstance(x, sp.core.relational.Relational):
            return f"{self.part(x.lhs)} {relation_sign(x)} {self.part(x.rhs)}"
        if isinstance(x, sp.And | sp.Or):
            return rf" \text{{ {kind.lower()} }} ".join(map(self.part, x.args))
        if isinstance(x, sp.Piecewise):
            return self._cases(x)
        if isinstance(x, sp.Sum | sp.Product) and all(len(limit) == 3 for limit in x.limits):
            return self._big_operator(x)
        if isinstance(x, sp.Indexed):
            places = ",".join(self.part(index).replace(" ", "") for index in x.indices)
            stem = self.name(x.base.label)
            return f"{f'{{{stem}}}' if '_' in stem else stem}_{{{places}}}"
        if isinstance(x, sp.Abs):
            return rf"\left|{self.part(x.args[0])}\right|"
        if (
            isinstance(x, sp.exp)
            and len(exponent := self._exponent(x.args[0])) < _SHORTEST_EXPONENTIAL
        ):
            return rf"\mathrm{{e}}^{{{exponent}}}"
        if x is sp.E:
            return r"\mathrm{e}"
        if kind in _FUNCTIONS:
            inner = ", ".join(map(self.part, x.args))
            is_matrix = isinstance(x.args[0], sp.MatrixBase)
            return f"\\{_FUNCTIONS[kind]}{inner if is_matrix else self.bracket(inner)}"
        return str(_Functions(self).outer(x))

    def _cases(self, x: sp.Piecewise) -> str:
        rows = [
            self.part(value)
            + (r" & \text{otherwise}" if when is sp.true else rf" & \text{{if }} {self.part(when)}")
            for value, when in x.args
        ]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _big_operator(self, x: sp.Expr) -> str:
        mark = r"\sum" if isinstance(x, sp.Sum) else r"\prod"
        written = (
            self.bracket(self.part(x.function)) if x.function.is_Add else self.part(x.function)
        )
        for limit in x.limits:
            index, first, last = (self.part(y).replace(" ", "") for y in limit)
            written = f"{mark}_{{{index}={first}}}^{{{last}}} {written}"
        return written


class _Functions(LatexPrinter):
    """SymPy's spelling of a function, around arguments in our layout."""

    def __init__(self, layout: Layout) -> None:
        super().__init__({"inv_trig_style": "full"})
        self._layout = layout

    def outer(self, x: Any) -> Any:
        return super()._print(x)

    def _print(self, x: Any, **options: Any) -> Any:
        is_ours = isinstance(x, sp.Expr) and not options
        return self._layout.part(x) if is_ours else super()._print(x, **options)
