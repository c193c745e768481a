"""The stable distribution w and the reproductive value v: Aw = λw and vᵀA = λvᵀ."""

import sympy as sp

from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle
from symbolic_pmm.algebra.eigenpairs import for_dominant_block
from symbolic_pmm.algebra.sparse import Sparse


def stable_distribution(
    A: Sparse, style: RootStyle = LAMBDA, *, first_is_one: bool = False
) -> list[sp.Expr]:
    """w with Σw = 1, or with its first non-zero entry 1."""
    return for_dominant_block(A, lambda pair: pair.right(first_is_one=first_is_one), style)


def reproductive_value(
    A: Sparse, style: RootStyle = LAMBDA, *, first_is_one: bool = False
) -> list[sp.Expr]:
    """v with v·w = 1 where Σw = 1, or with its first non-zero entry 1."""
    return for_dominant_block(A, lambda pair: pair.left(first_is_one=first_is_one), style)
