"""Entries of the eigenvectors of a numeric matrix, where a formula in λ would fill pages."""

from __future__ import annotations

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import Ball, precisions
from symbolic_pmm.algebra.computed_number import ComputedNumber
from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle, contenders
from symbolic_pmm.algebra.enclosures import eigenvector_balls
from symbolic_pmm.algebra.signs import weil_height
from symbolic_pmm.algebra.sparse import Sparse

_SPARE_BITS = 32
_NAMED = RootStyle(written_out=False)  # No short form is looked for.


def dominant_block(matrix: Sparse) -> graph.Block:
    """The block of a numeric matrix that has its radius."""
    return contenders(matrix, _NAMED)[0].block


class EigenvectorEntry(ComputedNumber):
    """The exact number wⱼ, vᵢ or vᵢwⱼ of a numeric matrix, with Σw = 1 and v·w = 1.

    The label is "i,j", with i or j left out. `evalf` gives any number of certified digits.
    """

    is_positive = True

    def _indices(self) -> tuple[int | None, int | None]:
        i, j = self.name.split(",")
        return int(i) if i else None, int(j) if j else None

    def enclose(self, bits: int) -> Ball:
        # Just under a power of two, the vectors can be had from the radius at that precision.
        bits = next(precisions(bits)) - _SPARE_BITS
        right, left = eigenvector_balls(self.sparse, dominant_block(self.sparse), bits)
        i, j = self._indices()
        if i is None or j is None:
            return right[j] if j is not None else left[i or 0]
        with flint.ctx.workprec(bits + _SPARE_BITS):
            return left[i] * right[j]

    def as_formula(self) -> sp.Expr:
        from symbolic_pmm.algebra.eigenpairs import formula_pair  # It builds on us.

        pair = formula_pair(self.sparse, contenders(self.sparse, LAMBDA)[0])
        i, j = self._indices()
        if i is None or j is None:
            return pair.right()[j] if j is not None else pair.left()[i or 0]
        return pair.sensitivity((i, j))

    def weil_height(self, degrees: dict[sp.Expr, int]) -> float:
        return weil_height(self.as_formula(), degrees)
