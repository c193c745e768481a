"""Exact results for dp/dt = (A − B)p, where a constant generator Q switches A and B."""

from collections.abc import Sequence
from functools import reduce
from operator import add, neg

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle, largest, spectral_radius
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.theory import reproduction
from symbolic_pmm.theory.stochastic.chain import stationary_law
from symbolic_pmm.theory.stochastic.mean import average, block_matrix

Matrices = Sequence[Sparse]


def _equivalent(A: Matrices, B: Matrices, Q: Sparse) -> tuple[Sparse, Sparse] | None:
    """Constant rates with the same growth: the averages for one stage, or rates that never vary."""
    if A[0].rows == 1:
        return average(A, stationary_law(Q)), average(B, stationary_law(Q))
    return (A[0], B[0]) if len(set(zip(A, B, strict=True))) == 1 else None


def log_growth_rate(
    A: Matrices, B: Matrices, Q: Sparse, style: RootStyle = LAMBDA
) -> sp.Expr | None:
    rates = _equivalent(A, B, Q)
    return None if rates is None else abscissa(*rates, style)


def net_reproductive_number(
    A: Matrices, B: Matrices, Q: Sparse, style: RootStyle = reproduction.R0
) -> sp.Expr | None:
    if not any(births.entries for births in A):
        return sp.S.Zero
    rates = _equivalent(A, B, Q)
    return None if rates is None else constant_r0(*rates, style)


def mean_rates(A: Matrices, B: Matrices, Q: Sparse) -> tuple[Sparse, Sparse]:
    """The births and the losses of the mean numbers in each environment and stage."""
    switching = block_matrix([Sparse.identity(A[0].rows)] * Q.rows, Q.transposed)
    return Sparse.block_diagonal(A), Sparse.block_diagonal(B) + switching.map(neg)


def abscissa(A: Sparse, B: Sparse, style: RootStyle) -> sp.Expr:
    """The largest real eigenvalue of A − B, as ρ(A − B + cI) − c."""
    if A.rows == 1:
        return shortened(A[0, 0] - B[0, 0])
    leaving = {B[k, k] for k in range(B.rows)}
    shift = largest([x for x in leaving if x.is_number]) + sp.Add(
        *(x for x in leaving if x.free_symbols)
    )
    shifted = A + B.map(neg) + Sparse.identity(A.rows).map(lambda _: shift)
    return shortened(spectral_radius(shifted, style) - shift)


def constant_r0(A: Sparse, B: Sparse, style: RootStyle) -> sp.Expr:
    """ρ(AB⁻¹), as R0 of the chain that counts time in visits to stages."""
    leaving = [B[k, k] if B[k, k] != 0 else None for k in range(B.rows)]
    F = {(i, j): x / (leaving[j] or 1) for (i, j), x in A.entries.items()}
    T = {(i, j): -x / (leaving[j] or 1) for (i, j), x in B.entries.items() if i != j}
    T |= {(k, k): sp.S.One for k, rate in enumerate(leaving) if rate is None}
    return shortened(
        reproduction.net_reproductive_number(Sparse(*A.shape, F), Sparse(*A.shape, T), style)
    )


def is_mortal(B: Matrices) -> bool | None:
    """Whether a cohort dies out, where the column sums of B settle that."""
    signs = [[sign(total) for total in losses.column_sums()] for losses in B]
    if all(order in (0, -1) for own in signs for order in own):
        return False
    if any(order not in (0, 1) for own in signs for order in own):
        return None
    moves = reduce(add, (losses.map(lambda _: sp.S.One) for losses in B))
    dying = {j for own in signs for j, order in enumerate(own) if order == 1}
    return len(graph.distances(moves.transposed, dying)) == moves.rows
