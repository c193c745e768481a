"""How λ responds to the entries and the parameters: ∂λ/∂aᵢⱼ = vᵢwⱼ."""

from collections.abc import Mapping

import sympy as sp

from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle
from symbolic_pmm.algebra.eigenpairs import entry_derivatives, for_dominant_block
from symbolic_pmm.algebra.sparse import Cell, Sparse


def sensitivity_matrix(A: Sparse, style: RootStyle = LAMBDA) -> Sparse:
    """∂λ/∂aᵢⱼ for every cell, those where A is zero included."""
    cells = [(i, j) for i in range(A.rows) for j in range(A.cols)]
    values = for_dominant_block(A, lambda pair: list(map(pair.sensitivity, cells)), style)
    return Sparse(A.rows, A.cols, dict(zip(cells, values, strict=True)))


def elasticity_matrix(A: Sparse, style: RootStyle = LAMBDA) -> Sparse:
    """∂log λ/∂log aᵢⱼ."""
    values = for_dominant_block(A, lambda pair: list(map(pair.elasticity, A.entries)), style)
    return Sparse(A.rows, A.cols, dict(zip(A.entries, values, strict=True)))


def first_order_change(
    A: Sparse, direction: Mapping[Cell, sp.Expr], style: RootStyle = LAMBDA, *, relative: bool
) -> sp.Expr:
    """d/dε at 0 of λ(A + ε·direction), or of its logarithm if `relative`."""
    return for_dominant_block(A, lambda pair: [pair.change(direction, relative=relative)], style)[0]


def parameter_direction(A: Sparse, parameter: sp.Symbol, *, relative: bool) -> dict[Cell, sp.Expr]:
    """∂A/∂θ, or ∂A/∂log θ if `relative`."""
    slopes = entry_derivatives(A, parameter)
    return {cell: slope * parameter for cell, slope in slopes.items()} if relative else slopes
