"""Exact characteristic polynomials and solves, one strongly connected block after another."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import from_fmpq, to_fmpq
from symbolic_pmm.algebra.chains import Chain, smallest_first
from symbolic_pmm.algebra.cycles import block_adjugate
from symbolic_pmm.algebra.linear import (
    rational_characteristic_polynomial,
    rational_entries,
    solve_numeric,
)
from symbolic_pmm.algebra.products import Products
from symbolic_pmm.algebra.size import formula_size, require_writable, shortened
from symbolic_pmm.algebra.sparse import Sparse, Vector, gathered
from symbolic_pmm.errors import UndefinedError

_SINGULAR = "The linear system has no non-negative solution: the matrix's radius is too large."


def characteristic_polynomial(matrix: Sparse, z: sp.Expr) -> sp.Expr:
    """det(zI − A), as a product over the blocks."""
    factors = []
    for block in map(matrix.submatrix, graph.blocks(matrix)):
        if block.is_rational:
            coefficients = rational_characteristic_polynomial(block).coeffs()
            factors.append(sp.Add(*(from_fmpq(c) * z**k for k, c in enumerate(coefficients))))
        elif block.rows > 1 and graph.period(block) > 1:
            chain = Chain(block, smallest_first(graph.cyclic_classes(block)))
            factors.append(z ** (block.rows - len(chain) * chain.product.rows))
            factors.append(block_adjugate(chain.product, z ** len(chain))[0])
        else:
            factors.append(block_adjugate(block, z)[0])
    return sp.Mul(*factors)


def solve(matrix: Sparse, z: sp.Expr, source: Mapping[int, sp.Expr]) -> Vector:
    """x with (zI − A)x = `source`, on the stages that the source leads to.

    On those stages the spectral radius of A must be below z. Each entry is a flat sum over the
    paths from the source, as long as there are no more paths than stages.
    """
    return solve_many(matrix, z, [source])[0]


def solve_many(
    matrix: Sparse, z: sp.Expr, sources: Sequence[Mapping[int, sp.Expr]]
) -> list[Vector]:
    """`solve` for several sources, with one factorisation where all is rational."""
    amounts = [amount for source in sources for amount in source.values()]
    if matrix.is_rational and z.is_Rational and all(amount.is_Rational for amount in amounts):
        return _solve_rational(matrix, z, sources)
    pivots = [z - matrix[k, k] for k in range(matrix.rows)]
    products = Products([*pivots, *matrix.entries.values(), *amounts])
    return [_PathSums(matrix, z, products).solve(source) for source in sources]


def _solve_rational(
    matrix: Sparse, z: sp.Rational, sources: Sequence[Mapping[int, sp.Expr]]
) -> list[Vector]:
    reached = sorted(graph.distances(matrix, {i for source in sources for i in source}))
    if not reached:
        return [{} for _ in sources]
    sides = [[to_fmpq(source.get(i, sp.S.Zero)) for i in reached] for source in sources]
    entries = rational_entries(matrix.submatrix(reached))
    solved = solve_numeric(len(reached), entries, to_fmpq(z), sides)
    if solved is None:
        raise UndefinedError(_SINGULAR)
    zero = flint.fmpq(0)
    return [
        {i: from_fmpq(x) for i, x in zip(reached, solution, strict=True) if x != zero}
        for solution in solved
    ]


@lru_cache(maxsize=64)
def _chain_from(block: Sparse, stage: int) -> Chain:
    classes = graph.cyclic_classes(block)
    first = next(c for c, stages in enumerate(classes) if stage in stages)
    return Chain(block, classes[first:] + classes[:first])


def _resolvent_columns(block: Sparse, z: sp.Expr, stages: Sequence[int]) -> list[Vector]:
    """Columns of (zI − A)⁻¹ for an irreducible block; if it is periodic, by way of one cycle."""
    period = graph.period(block)
    if period == 1 or len(block.entries) == block.rows:
        determinant, columns = block_adjugate(block, z, stages)
        return [{i: x / determinant for i, x in column.items()} for column in columns]
    columns = []
    for stage in stages:
        chain = _chain_from(block, stage)
        determinant, (first,) = block_adjugate(chain.product, z**period, [chain.place[stage][1]])
        columns.append(
            {
                members[k]: x * z ** (period - 1 - d) / determinant
                for d, members in enumerate(chain.classes)
                for k, x in chain.heads[d].apply(first).items()
            }
        )
    return columns


class _PathSums:
    """Carries the terms of each entry downstream, so that products stay products."""

    def __init__(self, matrix: Sparse, z: sp.Expr, products: Products) -> None:
        self._matrix, self._z, self._products = matrix, z, products
        self._terms: dict[int, list[sp.Expr]] = {}
        self._sizes: dict[sp.Basic, int] = {}

    def solve(self, source: Mapping[int, sp.Expr]) -> Vector:
        reached = graph.distances(self._matrix, source)
        for block in graph.components(self._matrix, reached):
            inflows = {i: self._inflow(i, source) for i in block}
            if len(block) == 1:
                self._solve_stage(block[0], inflows[block[0]])
            else:
                self._solve_block(block, inflows)
        return {i: sp.Add(*self._terms[i]) for i in sorted(self._terms)}

    def _inflow(self, stage: int, source: Mapping[int, sp.Expr]) -> list[list[sp.Expr]]:
        """What arrives from earlier blocks, as the factors of each term."""
        inflow = [[source[stage]]] if stage in source else []
        for j, arrow in self._matrix.by_row[stage].items():
            inflow.extend([arrow, term] for term in self._terms.get(j, ()))
        return inflow

    def _solve_stage(self, stage: int, inflow: list[list[sp.Expr]]) -> None:
        stay = 1 / (self._z - self._matrix[stage, stage])
        if len(inflow) <= self._matrix.rows:
            self._terms[stage] = [self._products.of([*factors, stay]) for factors in inflow]
        else:
            self._store(stage, shortened(sp.Add(*map(self._products.of, inflow))) * stay)

    def _solve_block(self, block: graph.Block, inflows: dict[int, list[list[sp.Expr]]]) -> None:
        entered = [k for k, stage in enumerate(block) if inflows[stage]]
        amounts = [sp.Add(*map(self._products.of, inflows[block[k]])) for k in entered]
        inner = self._matrix.submatrix(block)
        if inner.is_rational and self._z.is_Rational:
            units = [{k: sp.S.One} for k in entered]
            columns = _solve_rational(inner, self._z, units)
        else:
            columns = _resolvent_columns(inner, self._z, entered)
        for k, stage in enumerate(block):
            terms = [column[k] * amount for column, amount in zip(columns, amounts, strict=True)]
            self._store(stage, gathered(terms))

    def _store(self, stage: int, value: sp.Expr) -> None:
        require_writable(formula_size(value, self._sizes))
        self._terms[stage] = [value]
