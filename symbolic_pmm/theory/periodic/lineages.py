"""The Markov chains that follow lineages forwards and backwards (Bacaër 2009, section 4)."""

from collections.abc import Callable, Sequence

import sympy as sp

from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.sparse import Cell, Sparse, gathered
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.theory.periodic import eigenvectors
from symbolic_pmm.theory.periodic.seasons import Sizes, matrices_for_dominant_block


def forward_chain(C: Sparse, style: RootStyle) -> list[Sparse]:
    """Pᵢⱼ(t) = ℓⱼ(t + 1)Aⱼᵢ(t)/(λℓᵢ(t))."""

    def entry(pair: Eigenpair) -> Callable[[Cell], sp.Expr]:
        left = _positive(pair.balanced()[1], "forward chain", "reproductive value")
        return lambda cell: left[cell[0]] * C[cell] / (pair.rate * left[cell[1]])

    return [matrix.transposed for matrix in matrices_for_dominant_block(C, style, entry)]


def backward_chain(C: Sparse, style: RootStyle) -> list[Sparse]:
    """Qᵢⱼ(t) = Aᵢⱼ(t)rⱼ(t)/(λrᵢ(t + 1))."""

    def entry(pair: Eigenpair) -> Callable[[Cell], sp.Expr]:
        right = _positive(pair.balanced()[0], "backward chain", "stable distribution")
        return lambda cell: C[cell] * right[cell[1]] / (pair.rate * right[cell[0]])

    return matrices_for_dominant_block(C, style, entry)


def _positive(vector: list[sp.Expr], chain: str, name: str) -> list[sp.Expr]:
    if 0 in vector:
        raise UndefinedError(
            f"There is no {chain}: the cyclic matrix is reducible, and the {name} of some stage is "
            "0. Leave out the stages that are not in its dominant block."
        )
    return vector


def stationary_law(pair: Eigenpair, sizes: Sizes) -> eigenvectors.Vectors:
    """ωᵢ(t) = ℓᵢ(t)rᵢ(t)/⟨ℓ, r⟩."""
    right, left = eigenvectors.balanced(pair, sizes)
    return [[x * y for x, y in zip(r, v, strict=True)] for r, v in zip(right, left, strict=True)]


def value_shares(
    C: Sparse, style: RootStyle, season: int, state: Sequence[sp.Expr]
) -> list[sp.Expr]:
    """πᵢ = ℓᵢpᵢ/⟨ℓ, p⟩ for a population p in a season."""

    def shares(pair: Eigenpair) -> list[sp.Expr]:
        left = eigenvectors.balanced(pair, style.seasons)[1][season]
        values = [x * amount for x, amount in zip(left, state, strict=True)]
        if (total := gathered(values)) == 0:
            raise UndefinedError(
                "This population has no reproductive value, so there are no shares."
            )
        return [x / total for x in values]

    return for_dominant_block(C, shares, style)
