"""∂λ/∂A(t) and ∂Λ/∂A(t), the latter also in each of its three published forms."""

from collections.abc import Callable, Mapping

import sympy as sp

from symbolic_pmm.algebra.chains import seasonal_chain
from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.sparse import Cell, Sparse, Vector, non_zero
from symbolic_pmm.theory.periodic import eigenvectors
from symbolic_pmm.theory.periodic.seasons import Sizes, matrices_for_dominant_block

Form = Callable[[Eigenpair, Sizes], Callable[[Cell], sp.Expr]]


def sensitivities(C: Sparse, style: RootStyle) -> list[Sparse]:
    return matrices_for_dominant_block(C, style, lambda pair: pair.sensitivity)


def elasticities(C: Sparse, style: RootStyle) -> list[Sparse]:
    return matrices_for_dominant_block(C, style, lambda pair: pair.elasticity)


def cycle_change(C: Sparse, direction: Mapping[Cell, sp.Expr], style: RootStyle) -> sp.Expr:
    """The first-order change of Λ in a direction."""
    return for_dominant_block(
        C, lambda pair: [_cycle_change(pair, style.seasons, direction)], style
    )[0]


def _cycle_change(pair: Eigenpair, sizes: Sizes, direction: Mapping[Cell, sp.Expr]) -> sp.Expr:
    return sp.Mul(len(sizes), pair.rate ** len(sizes), pair.change(direction, relative=True))


def cycle_sensitivities(C: Sparse, style: RootStyle, form: Form) -> list[Sparse]:
    return matrices_for_dominant_block(C, style, lambda pair: form(pair, style.seasons))


def shortest(pair: Eigenpair, sizes: Sizes) -> Callable[[Cell], sp.Expr]:
    return lambda cell: _cycle_change(pair, sizes, {cell: sp.S.One})


def bacaer(pair: Eigenpair, sizes: Sizes) -> Callable[[Cell], sp.Expr]:
    """λᵐ⁻¹ ℓᵢ(t + 1) rⱼ(t)/⟨ℓ(0), r(0)⟩, with both vectors on their common scale."""
    right, left = eigenvectors.balanced(pair, sizes)
    scale, m = pair.rate ** (len(sizes) - 1), len(sizes)
    after = [non_zero(scale * x for x in left[(t + 1) % m]) for t in range(m)]
    return _outer_products(pair, sizes, after, list(map(non_zero, right)))


def caswell_trevisan(pair: Eigenpair, sizes: Sizes) -> Callable[[Cell], sp.Expr]:
    """(A(t − 1)…A(t + 1))ᵀ v(t) w(t)ᵀ, from the eigenvectors of each season's own product."""
    w, v = eigenvectors.normalised(pair, sizes)
    m = len(sizes)
    others = [seasonal_chain(pair.matrix, sizes, t).tails[1] for t in range(m)]
    after = [others[t].transposed.apply(non_zero(v[t])) for t in range(m)]
    return _outer_products(pair, sizes, after, list(map(non_zero, w)))


def lesnoff(pair: Eigenpair, sizes: Sizes) -> Callable[[Cell], sp.Expr]:
    """(A(m − 1)…A(t + 1))ᵀ v(0) w(0)ᵀ (A(t − 1)…A(0))ᵀ, from season 0's eigenvectors alone."""
    w, v = (non_zero(vectors[0]) for vectors in eigenvectors.normalised(pair, sizes))
    chain = seasonal_chain(pair.matrix, sizes, 0)
    after = [tail.transposed.apply(v) for tail in chain.tails[1:]]
    return _outer_products(pair, sizes, after, [head.apply(w) for head in chain.heads[:-1]])


def _outer_products(
    pair: Eigenpair, sizes: Sizes, after: list[Vector], before: list[Vector]
) -> Callable[[Cell], sp.Expr]:
    place = seasonal_chain(pair.matrix, sizes, 0).place

    def entry(cell: Cell) -> sp.Expr:
        (_, i), (t, j) = place[cell[0]], place[cell[1]]
        return after[t].get(i, sp.S.Zero) * before[t].get(j, sp.S.Zero)

    return entry


FORMS: dict[str, Form] = {
    "shortest": shortest,
    "bacaer": bacaer,
    "caswell_trevisan": caswell_trevisan,
    "lesnoff": lesnoff,
}
