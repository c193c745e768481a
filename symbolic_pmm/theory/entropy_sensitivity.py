"""∂H/∂aᵢⱼ, exactly.

Φ is the derivative at s = 1 of log ρ of the matrix with entries aᵢⱼˢ. So ∂H/∂log aᵢⱼ is minus the
derivative in s of the elasticity eᵢⱼ, which takes two linear solves for all entries together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import Ball, precisions
from symbolic_pmm.algebra.computed_number import ComputedNumber
from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.enclosures import eigenvector_balls, entry_balls, radius_ball
from symbolic_pmm.algebra.linear import solve_numeric
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.theory.entropy import entropy


class EntropySlope(ComputedNumber):
    """∂H/∂aᵢⱼ of an irreducible numeric matrix, for the label "i,j". It may have either sign."""

    def enclose(self, bits: int) -> Ball:
        i, j = map(int, self.name.split(","))
        return _slope_balls(self.sparse, next(precisions(bits))).get((i, j), flint.arb.nan())


def entropy_slopes(A: Sparse, cells: Sequence[Cell], style: RootStyle) -> list[sp.Expr]:
    """∂H/∂aᵢⱼ for each cell. It is ∞ for a zero entry that would close a loop: −x log x."""

    def slopes(pair: Eigenpair) -> list[sp.Expr]:
        block, position = A.submatrix(pair.block), {s: k for k, s in enumerate(pair.block)}
        found = []
        for i, j in cells:
            if (i, j) not in A.entries:
                found.append(sp.S.Zero if pair.sensitivity((i, j)) == 0 else sp.oo)
            elif i not in position or j not in position or len(block.entries) == block.rows:
                found.append(sp.S.Zero)
            elif pair.is_enclosed:
                found.append(EntropySlope(block, f"{position[i]},{position[j]}"))
            else:
                found.append(_by_differentiation(A, pair.block, (i, j), style))
        return found

    return for_dominant_block(A, slopes, style)


def _by_differentiation(A: Sparse, block: graph.Block, cell: Cell, style: RootStyle) -> sp.Expr:
    free, inside = sp.Dummy("a", positive=True), set(block)
    entries = {c: x for c, x in A.entries.items() if inside.issuperset(c)} | {cell: free}
    H = entropy(Sparse(A.rows, A.cols, entries), replace(style, written_out=False))
    return H.diff(free).xreplace({free: A[cell]})


@lru_cache(maxsize=16)
def _slope_balls(block: Sparse, bits: int) -> Mapping[Cell, Ball]:
    w, v = eigenvector_balls(block, tuple(range(block.rows)), bits)
    rate, entries = radius_ball(block, 2 * bits), entry_balls(block, 2 * bits)
    with flint.ctx.workprec(2 * bits):
        transposed = {(j, i): a for (i, j), a in entries.items()}
        growth = sum(v[i] * a * a.log() * w[j] for (i, j), a in entries.items())
        dw, dv = _drift(entries, w, rate, growth), _drift(transposed, v, rate, growth)
        if dw is None or dv is None:
            return {}
        shared = growth / rate + sum(v[k] * dw[k] + dv[k] * w[k] for k in range(block.rows))
        return {
            (i, j): v[i] * w[j] / rate * (shared - a.log() - dv[i] / v[i] - dw[j] / w[j])
            for (i, j), a in entries.items()
        }


def _drift(
    entries: Mapping[Cell, Ball], vector: list[Ball], rate: Ball, growth: Ball
) -> list[Ball] | None:
    """The derivative in s of an eigenvector whose first entry is held fixed."""
    source = [flint.arb(0), *(-growth * x for x in vector[1:])]
    others = {cell: a for cell, a in entries.items() if cell[0]}
    for (i, j), a in others.items():
        source[i] += a * a.log() * vector[j]
    solved = solve_numeric(len(vector), others, rate, [source])
    return solved[0] if solved else None
