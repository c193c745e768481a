"""The second largest modulus among the eigenvalues, counted with multiplicity."""

from functools import cmp_to_key, lru_cache
from typing import Any

import flint
import sympy as sp
from sympy.printing.pretty.stringpict import prettyForm

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import Ball, enclose, from_fmpq, precisions
from symbolic_pmm.algebra.dominance import (
    LAMBDA,
    RootStyle,
    contenders,
    largest,
    smallest,
    spectral_radius,
)
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.latex_words import latex_name
from symbolic_pmm.algebra.linear import rational_characteristic_polynomial
from symbolic_pmm.algebra.nodes import MatrixFunction
from symbolic_pmm.algebra.polynomials import Ring
from symbolic_pmm.algebra.signs import decide, sign
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.text import text_name
from symbolic_pmm.errors import NoClosedFormError

_SHORT_COEFFICIENT_BITS = 44


class SubdominantModulus(MatrixFunction):
    """|λ₂| of a matrix of two stages or more. It evaluates by certified root isolation."""

    def enclose(self, bits: int) -> Ball:
        return _second_modulus(self.sparse, next(precisions(bits)))

    @classmethod
    def floating(cls, matrices: Any) -> Any:
        import numpy as np

        return np.sort(np.abs(np.linalg.eigvals(matrices)), axis=-1)[..., -2]

    def doit(self, **hints: Any) -> sp.Expr:
        return subdominant_modulus(self.sparse, RootStyle(self.name))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        raise NoClosedFormError(
            "|λ₂| has no formula for its derivative: which eigenvalue comes second changes with "
            "the parameters. Evaluate it at two nearby values with subs()."
        )

    @property
    def _label(self) -> str:
        """Where several blocks may lead, λ₂ is already the name of the second one's radius."""
        is_taken = self.sparse.symbols and len(contenders(self.sparse)) > 1
        return self.name + ("_sub" if is_taken else "_2")

    def _sympystr(self, printer: Any) -> str:
        return f"|{text_name(self._label)}|"

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(self._sympystr(printer))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left|{latex_name(self._label)}\right|" + (f"^{{{exp}}}" if exp else "")


def subdominant_modulus(matrix: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    """|λ₂|: a short form where there is one, else a `SubdominantModulus`."""
    rivals = contenders(matrix, style)
    if len(rivals) == 2 and [len(block) for block in graph.cyclic_blocks(matrix)] == [1, 1]:
        return smallest([rival.radius for rival in rivals])
    if len(rivals) != 1:
        return SubdominantModulus(matrix, style.name) if rivals else sp.S.Zero
    block, radius = rivals[0].root.sparse, rivals[0].radius
    if rivals[0].tied_with or graph.period(block) > 1:
        return radius
    inside = _short_modulus(block, radius)
    if inside is None:
        return SubdominantModulus(matrix, style.name)
    rest = [k for k in range(matrix.rows) if k not in rivals[0].block]
    outside = spectral_radius(matrix.submatrix(rest), RootStyle(f"{style.name}_2"))
    return largest([x for x in (inside, outside) if x != 0])


def _short_modulus(block: Sparse, radius: sp.Expr) -> sp.Expr | None:
    if block.rows == 1:
        return sp.S.Zero
    if block.rows == 2:
        other = block[0, 0] + block[1, 1] - radius
        known = sign(block[0, 0] * block[1, 1] - block[0, 1] * block[1, 0])
        return sp.Abs(other, evaluate=False) if known is None else known * other
    if not block.is_rational:
        return None
    moduli = []
    for factor, multiplicity in rational_characteristic_polynomial(block).factor()[1]:
        if factor.degree() > 2 or factor.numer().height_bits() > _SHORT_COEFFICIENT_BITS:
            return None
        c, b, *_ = (from_fmpq(x / factor.leading_coefficient()) for x in factor.coeffs())
        if factor.degree() == 1:
            moduli += [abs(c)] * multiplicity
        elif b**2 < 4 * c:
            moduli += [sp.sqrt(c)] * 2 * multiplicity
        else:
            gap = sp.sqrt(b**2 - 4 * c)
            moduli += [(abs(b) + gap) / 2, sp.sign(c) * (abs(b) - gap) / 2] * multiplicity
    return sorted(moduli, key=cmp_to_key(lambda x, y: decide(x, y, "which root is larger")))[-2]


@lru_cache(maxsize=64)
def _second_modulus(matrix: Sparse, bits: int) -> Ball:
    with flint.ctx.workprec(bits):
        try:
            blocks = map(matrix.submatrix, graph.blocks(matrix))
            moduli = [abs(root) for block in blocks for root in _eigenvalue_balls(block, bits)]
        except ValueError:  # Roots that this precision cannot separate.
            return flint.arb.nan()
        lows, highs = sorted(x.lower() for x in moduli), sorted(x.upper() for x in moduli)
        return lows[-2].union(highs[-2])


def _eigenvalue_balls(block: Sparse, bits: int) -> list[Ball]:
    if block.is_rational:
        roots = rational_characteristic_polynomial(block).complex_roots()
        return [root for root, multiplicity in roots for _ in range(multiplicity)]
    z = sp.Dummy("z")
    polynomial = characteristic_polynomial(block, z)
    ring, balls = Ring([polynomial]), []
    for factor, multiplicity in ring.fraction(polynomial)[0].factor()[1]:
        parts = {k: ring.expression(part) for k, part in ring.coefficients(factor, z).items()}
        values = [enclose(parts.get(k, sp.S.Zero), 2 * bits) for k in range(max(parts) + 1)]
        if len(values) == 2:
            balls += [-values[0] / values[1]] * multiplicity
        elif len(values) > 2:
            tolerance = flint.arb(2) ** -bits
            balls += flint.acb_poly(values).roots(tol=tolerance, maxprec=4 * bits) * multiplicity
    return balls
