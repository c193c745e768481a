"""The values of one parameter at which the growth rate is a chosen z.

They solve det(zI − A) = 0, but so do those at which z is a lesser eigenvalue. An irreducible block
has one real eigenvalue only above the radius of a proper principal submatrix, which tells the two
apart by a strict inequality.
"""

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import spectral_radius
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.entries import substituted
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.signs import compare, decide, is_zero
from symbolic_pmm.algebra.solving import non_negative_solutions
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import ModelError, UndefinedError


def values_for_rate(A: Sparse, symbol: sp.Symbol, rate: sp.Expr) -> list[sp.Expr]:
    """All the values for numbers; for formulas, all that are not ruled out."""
    found = []
    for block in graph.cyclic_blocks(A):
        inner = A.submatrix(block)
        polynomial = characteristic_polynomial(inner, rate) if symbol in inner.symbols else None
        if polynomial is None and _order(inner, rate) in (0, 1):
            raise UndefinedError(
                f"No one value gives λ = {text(rate)}: a block of stages that does not depend on "
                "it grows at least that fast by itself."
            )
        if polynomial is not None and is_zero(polynomial):
            raise UndefinedError(
                f"No one value gives λ = {text(rate)}: that is an eigenvalue at every value."
            )
        if polynomial is not None:
            candidates = non_negative_solutions(polynomial, symbol)
            found += [x for x in candidates if _may_lead(A, block, {symbol: x}, rate)]
    return list(dict.fromkeys(found))


def _order(matrix: Sparse, rate: sp.Expr) -> int | None:
    if not graph.cyclic_blocks(matrix):
        return -1
    if matrix.symbols or rate.free_symbols:
        return compare(spectral_radius(matrix), rate)
    return decide(PerronRoot(matrix), rate, f"whether a growth rate is {text(rate)}")


def _may_lead(
    A: Sparse, block: graph.Block, value: dict[sp.Symbol, sp.Expr], rate: sp.Expr
) -> bool:
    try:
        changed = substituted(A, value, "A")
    except ModelError:  # The value makes an entry negative.
        return False
    if changed.is_rational and rate.is_Rational:
        return _order(changed, rate) == 0
    inner, hub = changed.submatrix(block), graph.hub(A, block)
    outside = changed.submatrix([k for k in range(A.rows) if k not in block])
    if _order(outside, rate) == 1:
        return False
    if not graph.is_irreducible(inner):  # The value cuts an arrow.
        return _order(inner, rate) in (0, None)
    return _order(changed.submatrix([k for k in block if k != hub]), rate) in (-1, None)
