"""Second derivatives of λ, along two directions D and E in which A changes.

With G the group inverse of λI − A, and C the mixed second derivative of A itself,
λ″ = vᵀ(C + DGE + EGD)w. Formulas come out shorter from the characteristic polynomial.
"""

from collections.abc import Sequence

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.resolvent import group_solve
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse, dot, non_zero

_LARGEST_NUMERIC_FORMULA = 4


def second_derivatives(
    A: Sparse, first: Sparse, others: Sequence[tuple[Sparse, Sparse]], style: RootStyle
) -> list[sp.Expr]:
    """λ″ along `first` and each of the `others`, which are pairs of E and C."""
    matrices = [A, first, *(matrix for pair in others for matrix in pair)]
    if A.rows <= _LARGEST_NUMERIC_FORMULA or any(matrix.symbols for matrix in matrices):
        return for_dominant_block(
            A, lambda pair: [_implicit(pair, first, *x) for x in others], style
        )
    return for_dominant_block(A, lambda pair: _by_group_inverse(pair, first, others), style)


def _by_group_inverse(
    pair: Eigenpair, first: Sparse, others: Sequence[tuple[Sparse, Sparse]]
) -> list[sp.Expr]:
    A, hub = pair.matrix, graph.hub(pair.matrix, pair.block)
    w, v = (non_zero(map(compact, vector)) for vector in pair.balanced())
    w_slope = group_solve(A, pair.rate, w, v, hub, first.apply(w))
    v_slope = group_solve(A.transposed, pair.rate, v, w, hub, first.transposed.apply(v))
    return [
        compact(dot(v, mixed.apply(w)) + dot(v, E.apply(w_slope)) + dot(v_slope, E.apply(w)))
        for E, mixed in others
    ]


def _implicit(pair: Eigenpair, first: Sparse, second: Sparse, mixed: Sparse) -> sp.Expr:
    """Differentiates p(λ; a, b) = 0 twice, for A + aD + bE + abC."""
    z, a, b = (sp.Dummy(name, positive=True) for name in "zab")
    moved = pair.matrix
    for direction, size in ((first, a), (second, b), (mixed, a * b)):
        moved += Sparse(*moved.shape, {cell: size * x for cell, x in direction.entries.items()})
    block = next(block for block in graph.blocks(moved) if pair.block[0] in block)
    polynomial = characteristic_polynomial(moved.submatrix(block), z)
    at_rest = {a: sp.S.Zero, b: sp.S.Zero}
    p_z, p_a, p_b, p_ab = (
        shortened(polynomial.diff(*x).xreplace(at_rest)) for x in ((z,), (a,), (b,), (a, b))
    )
    crossed = (p_a.diff(z) * p_b + p_b.diff(z) * p_a) * p_z
    top = shortened(crossed - p_ab * p_z**2 - p_z.diff(z) * p_a * p_b)
    result = (top / p_z**3).xreplace({z: pair.rate})
    return compact(result) if result.is_number else result
