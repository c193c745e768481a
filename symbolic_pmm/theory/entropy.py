"""Demetrius's evolutionary entropy H and reproductive potential Φ, with log λ = H + Φ.

The elasticities eᵢⱼ are the stationary flows of the Markov chain that follows lineages, so
Φ = Σ eᵢⱼ log aᵢⱼ, and H is that chain's entropy rate.
"""

from functools import lru_cache

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.sparse import Sparse


def reproductive_potential(A: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    return for_dominant_block(A, lambda pair: [_potential(pair)], style)[0]


def entropy(A: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    return for_dominant_block(A, lambda pair: [_entropy(pair)], style)[0]


def _entropy(pair: Eigenpair) -> sp.Expr:
    is_one_cycle = len(pair.matrix.submatrix(pair.block).entries) == len(pair.block)
    return sp.S.Zero if is_one_cycle else sp.log(pair.rate) - _potential(pair)


@lru_cache(maxsize=16)
def _potential(pair: Eigenpair) -> sp.Expr:
    """Φ with one logarithm for each independent loop, such as Σ e₁ᵢ log φᵢ for a Leslie matrix.

    As much flows into a stage as out of it, so rescaling the stages leaves Φ unchanged. They are
    rescaled so that the arrows of a spanning tree become 1.
    """
    A, inside = pair.matrix, set(pair.block)
    queue = [graph.hub(A, pair.block)]
    scale, direction = {queue[0]: sp.S.One}, {}
    for j in queue:
        for i, entry in A.by_column[j].items():
            if i in scale:
                direction[i, j] = entry * sp.log(entry * scale[j] / scale[i])
            elif i in inside:
                scale[i] = entry * scale[j]
                queue.append(i)
    return pair.change({cell: x for cell, x in direction.items() if x != 0}, relative=True)
