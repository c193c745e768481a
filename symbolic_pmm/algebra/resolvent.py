"""Solves with zI − A where z is a spectral radius, and the group inverse of λI − A."""

from collections.abc import Mapping
from functools import lru_cache

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import Ball, enclose, precisions
from symbolic_pmm.algebra.computed_number import ComputedNumber
from symbolic_pmm.algebra.elimination import solve
from symbolic_pmm.algebra.linear import solve_numeric
from symbolic_pmm.algebra.nodes import HeldMatrix
from symbolic_pmm.algebra.signs import weil_height
from symbolic_pmm.algebra.sparse import Sparse, Vector, dot

_LARGEST_NUMERIC_FORMULA = 4


class ResolventEntry(ComputedNumber):
    """The entry of (zI − A)⁻¹b that the label names. The matrix is [[A, b], [0, z]]."""

    def enclose(self, bits: int) -> Ball:
        return _solution_balls(self.sparse, next(precisions(bits)))[int(self.name)]

    def as_formula(self) -> sp.Expr:
        value = solve(*_parts(self.sparse))[int(self.name)]
        return value.xreplace({x: x.as_formula() for x in value.atoms(ComputedNumber)})

    def weil_height(self, degrees: dict[sp.Expr, int]) -> float:
        # Cramer's rule: a quotient of two determinants in these entries.
        size = self.sparse.rows
        entries = sum(weil_height(x, degrees) for x in self.sparse.entries.values())
        return size * (entries + size.bit_length() + 1)


def _parts(bordered: Sparse) -> tuple[Sparse, sp.Expr, Vector]:
    size = bordered.rows - 1
    source = {i: x for i, x in bordered.by_column[size].items() if i < size}
    return bordered.submatrix(range(size)), bordered[size, size], source


@lru_cache(maxsize=64)
def _solution_balls(bordered: Sparse, bits: int) -> list[Ball]:
    matrix, z, source = _parts(bordered)
    entries = {cell: enclose(x, bits) for cell, x in matrix.entries.items()}
    side = [enclose(source.get(i, sp.S.Zero), bits) for i in range(matrix.rows)]
    with flint.ctx.workprec(bits):
        solved = solve_numeric(matrix.rows, entries, enclose(z, bits), [side])
    return solved[0] if solved else [flint.arb.nan()] * matrix.rows


def resolvent(matrix: Sparse, z: sp.Expr, source: Mapping[int, sp.Expr]) -> Vector:
    """(zI − A)⁻¹b as `solve` gives it, but without formulas where they would be long numbers."""
    source = {i: x for i, x in source.items() if x is not sp.S.Zero}
    reached = sorted(graph.distances(matrix, source))
    inner, size = matrix.submatrix(reached), len(reached)
    is_symbolic = inner.symbols or any(x.free_symbols for x in (z, *source.values()))
    if is_symbolic or size <= _LARGEST_NUMERIC_FORMULA or (inner.is_rational and z.is_Rational):
        return solve(matrix, z, source)
    border = {(k, size): source[i] for k, i in enumerate(reached) if i in source}
    held = HeldMatrix(Sparse(size + 1, size + 1, {**inner.entries, **border, (size, size): z}))
    return {i: ResolventEntry(held, str(k)) for k, i in enumerate(reached)}


def without_stage(matrix: Sparse, stage: int) -> Sparse:
    """The matrix with the row and the column of one stage emptied."""
    kept = {cell: x for cell, x in matrix.entries.items() if stage not in cell}
    return Sparse(matrix.rows, matrix.cols, kept)


def group_solve(
    matrix: Sparse, rate: sp.Expr, right: Vector, left: Vector, hub: int, source: Vector
) -> Vector:
    """(λI − A)^# b, for a simple dominant λ with vectors v·w = 1 and a stage `hub` of its block.

    Without the hub the radius is below λ, and that resolvent G is a generalised inverse of λI − A.
    The group inverse is (I − wvᵀ) G (I − wvᵀ).
    """

    def off_the_eigenvector(x: Vector) -> Vector:
        share = dot(left, x)
        moved = {i: x.get(i, 0) - share * right.get(i, sp.S.Zero) for i in sorted({*x, *right})}
        return {i: entry for i, entry in moved.items() if entry is not sp.S.Zero}

    side = {i: x for i, x in off_the_eigenvector(source).items() if i != hub}
    return off_the_eigenvector(resolvent(without_stage(matrix, hub), rate, side))
