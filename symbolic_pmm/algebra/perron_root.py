"""The spectral radius of a non-negative matrix as one SymPy expression."""

from __future__ import annotations

import math
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION, Ball, enclose, to_fmpq
from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.enclosures import radius_ball
from symbolic_pmm.algebra.entries import EntryReader, MatrixLike
from symbolic_pmm.algebra.latex import latex_line
from symbolic_pmm.algebra.linear import compare_radius
from symbolic_pmm.algebra.named_root import NamedRoot
from symbolic_pmm.algebra.names import canonical_name
from symbolic_pmm.algebra.nodes import HeldMatrix
from symbolic_pmm.algebra.short_forms import minimal_polynomial, rational_radius
from symbolic_pmm.algebra.signs import weil_height
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import TooLargeError

_LONGEST_DISPLAYED = 3_000


class PerronRoot(NamedRoot):
    """ρ(A), the largest real root of det(zI − A), for a non-negative matrix A.

    It prints as its name, follows `subs`, differentiates implicitly, and once the matrix is numeric
    evaluates to any precision and compares exactly. A substitution that leaves a numeric matrix
    gives the short form of the root if it has one, as `doit()` does.

    >>> import sympy as sp
    >>> f = sp.Symbol("f", positive=True)
    >>> root = PerronRoot([[0, f, f], [1, 0, 0], [0, 1, 0]])
    >>> root.defining_equation()
    Eq(λ**3, f*λ + f)
    >>> root.diff(f)
    (λ + 1)/(-f + 3*λ**2)
    >>> root.subs(f, 1).evalf(30), root.subs(f, 0.5)
    (1.32471795724474602596090885448, 1)
    """

    def __new__(cls, matrix: MatrixLike, name: str | Str = "lambda", *values: sp.Expr) -> Any:
        if not isinstance(matrix, HeldMatrix | Sparse):
            matrix = EntryReader(matrix).matrix(matrix, "The matrix")
        label = name if isinstance(name, Str) else canonical_name(str(name))
        return super().__new__(cls, matrix, label, *values)

    def polynomial(self, variable: sp.Expr) -> sp.Expr:
        """det(zI − A) at z = `variable`, not expanded."""
        return characteristic_polynomial(self.sparse, variable)

    def defining_equation(self) -> sp.Eq:
        """The equation whose largest real root this is, with no minus sign in front of a term."""
        terms = sp.Add.make_args(self.polynomial(self))
        subtracted = [term for term in terms if term.as_coeff_Mul()[0] < 0]
        added = [term for term in terms if term.as_coeff_Mul()[0] > 0]
        return sp.Eq(sp.Add(*added), -sp.Add(*subtracted), evaluate=False)

    def enclose(self, bits: int) -> Ball:
        return radius_ball(self.sparse, bits)

    @classmethod
    def floating(cls, matrices: Any) -> Any:
        import numpy as np

        return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)

    def compare_exactly(self, other: sp.Expr) -> int | None:
        """The sign of `self − other` for a rational matrix and a rational or another such root."""
        matrix = self.sparse
        rival = other.sparse if isinstance(other, PerronRoot) else None
        if rival == matrix:
            return 0
        if other.is_Rational and self.is_number and not matrix.is_rational:
            return 0 if rational_radius(matrix) == other else None
        if not matrix.is_rational or not (other.is_Rational or (rival and rival.is_rational)):
            return None
        mine, theirs = self.enclose(BASE_PRECISION), enclose(other, BASE_PRECISION)
        if not mine.overlaps(theirs):
            return 1 if mine > theirs else -1
        if rival is None:
            blocks = map(matrix.submatrix, graph.blocks(matrix))
            return max(compare_radius(block, to_fmpq(other)) for block in blocks)
        # Each is the largest real root of its minimal polynomial.
        return 0 if minimal_polynomial(matrix) == minimal_polynomial(rival) else None

    def weil_height(self, degrees: dict[sp.Expr, int]) -> float:
        if self.sparse.is_rational:
            polynomial = minimal_polynomial(self.sparse).numer()
            degrees[self] = polynomial.degree()
            # Landau: the Mahler measure is at most the 2-norm of the coefficients.
            return float((polynomial.height_bits() + math.log2(len(polynomial))) / degrees[self])
        degrees[self] = self.sparse.rows
        heights = [weil_height(entry, degrees) for entry in self.sparse.entries.values()]
        return sum(heights) + math.log2(self.sparse.rows)

    def doit(self, **hints: Any) -> sp.Expr:
        from symbolic_pmm.algebra.dominance import RootStyle, spectral_radius  # It builds on us.

        return spectral_radius(self.sparse, RootStyle(self.name))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        from symbolic_pmm.algebra.dominance import RootStyle
        from symbolic_pmm.algebra.eigenpairs import radius_derivative

        return radius_derivative(self.sparse, symbol, RootStyle(self.name, written_out=False))

    def _eval_is_positive(self) -> bool | None:
        if self.is_number:
            return bool(graph.cyclic_blocks(self.sparse))
        certain = self.sparse.map(lambda entry: entry if entry.is_positive else sp.S.Zero)
        return True if graph.cyclic_blocks(certain) else None

    _eval_is_extended_positive = _eval_is_positive

    def _repr_latex_(self) -> str:
        value = (
            rf" \approx {latex_line(sp.Float(decimal_text(self, 10), 10))}"
            if self.is_number
            else ""
        )
        try:
            equation = latex_line(self.defining_equation())
        except TooLargeError:
            equation = None
        if equation is None or len(equation) > _LONGEST_DISPLAYED:
            size = self.sparse.rows
            meaning = rf"\text{{the spectral radius of a matrix of size }} {size}"
        else:
            meaning = rf"\text{{the largest real root of }} {equation}"
        return rf"$\displaystyle {latex_line(self)}{value}, \quad {meaning}$"
