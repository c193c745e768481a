"""The eigenvectors by season: ℓ(t + 1)A(t) = λℓ(t) and A(t)r(t) = λr(t + 1)."""

from collections.abc import Callable, Sequence

import sympy as sp

from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, first_as_one, for_dominant_block
from symbolic_pmm.algebra.sparse import Sparse, gathered
from symbolic_pmm.theory.periodic.seasons import Sizes, pieces

Vectors = list[list[sp.Expr]]


def balanced(pair: Eigenpair, sizes: Sizes) -> tuple[Vectors, Vectors]:
    """r(t) and ℓ(t) on one scale, with ⟨ℓ(t), r(t)⟩ = 1."""
    right, left = pair.balanced()
    return pieces(right, sizes), pieces([len(sizes) * x for x in left], sizes)


def normalised(pair: Eigenpair, sizes: Sizes) -> tuple[Vectors, Vectors]:
    """w(t) and v(t), with Σw(t) = 1 and v(t)·w(t) = 1 in each season."""
    right, left = balanced(pair, sizes)
    return _rescaled(right, left, [gathered(r) for r in right])


def common_scale(pair: Eigenpair, sizes: Sizes) -> tuple[Vectors, Vectors]:
    """r(t) and ℓ(t), with Σr(0) = 1 and ⟨ℓ(t), r(t)⟩ = 1."""
    right, left = balanced(pair, sizes)
    return _rescaled(right, left, [gathered(right[0])] * len(sizes))


def first_is_one(pair: Eigenpair, sizes: Sizes) -> tuple[Vectors, Vectors]:
    """w(t) and v(t), each with its first non-zero entry 1."""
    right, left = balanced(pair, sizes)
    return list(map(first_as_one, right)), list(map(first_as_one, left))


def _rescaled(right: Vectors, left: Vectors, totals: Sequence[sp.Expr]) -> tuple[Vectors, Vectors]:
    return (
        [[x / total for x in r] for r, total in zip(right, totals, strict=True)],
        [[x * total for x in v] for v, total in zip(left, totals, strict=True)],
    )


def by_season(
    C: Sparse, style: RootStyle, compute: Callable[[Eigenpair, Sizes], Vectors]
) -> Vectors:
    """One vector for each season, from whichever block is dominant."""
    sizes = style.seasons
    flat = for_dominant_block(C, lambda pair: [x for v in compute(pair, sizes) for x in v], style)
    return pieces(flat, sizes)
