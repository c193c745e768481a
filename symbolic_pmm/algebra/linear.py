"""Numeric solves of (zI − A)x = b for non-negative A, in FLINT rationals or Arb balls.

For z above the spectral radius, zI − A is an M-matrix: elimination needs no pivoting, and every
pivot is positive in any order. So the order is free to be chosen for sparsity.
"""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

import flint

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import to_fmpq
from symbolic_pmm.algebra.chains import numeric_product, smallest_first
from symbolic_pmm.algebra.sparse import Cell, Sparse

Number = Any
"""A `flint.fmpq` or a `flint.arb`."""


class Elimination:
    """The sparse LU factors of zI − A. It stops at the first pivot that is not positive."""

    def __init__(self, size: int, entries: Mapping[Cell, Number], z: Number) -> None:
        self._pivots = [z] * size
        self._rows: list[dict[int, Number]] = [{} for _ in range(size)]
        self._columns: list[dict[int, Number]] = [{} for _ in range(size)]
        self._order: list[int] = []
        for (i, j), entry in entries.items():
            if i == j:
                self._pivots[i] = z - entry
            else:
                self._rows[i][j] = self._columns[j][i] = entry
        queue = sorted((self._fill(k), k) for k in range(size))
        while queue:
            fill, k = heapq.heappop(queue)
            if self._fill(k) > fill:
                heapq.heappush(queue, (self._fill(k), k))
                continue
            self.last_pivot = self._pivots[k]
            self._order.append(k)
            if not self.last_pivot > 0:
                break
            self._eliminate(k)
        self.reached_last_stage = len(self._order) == size
        self.is_positive = size == 0 or bool(self.last_pivot > 0)

    def _fill(self, k: int) -> int:
        return len(self._rows[k]) * len(self._columns[k])

    def _eliminate(self, k: int) -> None:
        arriving = self._rows[k]
        for j in arriving:
            del self._columns[j][k]
        for i, leaving in self._columns[k].items():
            row, share = self._rows[i], leaving / self._pivots[k]
            del row[k]
            for j, entry in arriving.items():
                if i == j:
                    self._pivots[i] = self._pivots[i] - share * entry
                else:
                    row[j] = row[j] + share * entry if j in row else share * entry
                    self._columns[j][i] = row[j]

    def forget_radii(self) -> None:
        """Arb shortens a quotient by a wide ball, and inverse iteration needs all its digits."""
        self._pivots = [pivot.mid() for pivot in self._pivots]

    def solve(self, right_side: Sequence[Number]) -> list[Number]:
        x = list(right_side)
        for k in self._order:
            x[k] = x[k] / self._pivots[k]
            for i, entry in self._columns[k].items():
                x[i] = x[i] + entry * x[k]
        for k in reversed(self._order):
            if self._rows[k]:
                x[k] = x[k] + sum(a * x[j] for j, a in self._rows[k].items()) / self._pivots[k]
        return x


def solve_numeric(
    size: int,
    entries: Mapping[Cell, Number],
    z: Number,
    right_sides: Sequence[Sequence[Number]],
    *,
    rigorous: bool = True,
) -> list[list[Number]] | None:
    """x for each b, or None where zI − A is found to be singular or z to be too small.

    Unless `rigorous`, only the midpoints of the balls mean anything.
    """
    if not _is_dense(size, len(entries)):
        factors = Elimination(size, entries, z)
        if not rigorous:
            factors.forget_radii()
        return [factors.solve(b) for b in right_sides] if factors.is_positive else None
    kind = flint.arb_mat if isinstance(z, flint.arb) else flint.fmpq_mat
    shifted = kind(size, size)
    for cell, entry in entries.items():
        shifted[cell] = -entry
    for k in range(size):
        shifted[k, k] += z
    options = {} if rigorous else {"algorithm": "approx"}
    try:
        solved = shifted.solve(kind([list(b) for b in right_sides]).transpose(), **options)
    except ZeroDivisionError:
        return None
    return list(solved.transpose().tolist())


def _is_dense(size: int, count: int) -> bool:
    """Whether FLINT's dense routines beat elimination in Python."""
    return size > 3 and count > size * max(size / 6, 2.5)


def rational_entries(matrix: Sparse) -> dict[Cell, Number]:
    return {cell: to_fmpq(entry) for cell, entry in matrix.entries.items()}


def compare_radius(block: Sparse, z: Number) -> int:
    """The sign of ρ − z, exactly, for an irreducible rational matrix and a rational z."""
    if z < 0:
        return 1
    size, entries, period = _one_cycle(block)
    factors = Elimination(size, entries, z**period)
    if factors.is_positive:
        return -1
    # Every proper principal submatrix has a smaller radius, so only the last pivot can tie.
    return 0 if factors.reached_last_stage and factors.last_pivot == 0 else 1


def rational_characteristic_polynomial(matrix: Sparse) -> Any:
    """det(zI − A) as a `flint.fmpq_poly`."""
    polynomial = flint.fmpq_poly([1])
    for block in map(matrix.submatrix, graph.blocks(matrix)):
        size, entries, period = _one_cycle(block)
        dense = flint.fmpq_mat(size, size)
        for cell, entry in entries.items():
            dense[cell] = entry
        coefficients = [0] * (block.rows + 1)
        coefficients[block.rows - size * period :: period] = dense.charpoly().coeffs()
        polynomial *= flint.fmpq_poly(coefficients)
    return polynomial


def _one_cycle(block: Sparse) -> tuple[int, dict[Cell, Number], int]:
    """The size and entries of a block's product around its cyclic classes, and their number."""
    classes = smallest_first(graph.cyclic_classes(block)) if block.rows > 1 else [(0,)]
    return len(classes[0]), numeric_product(rational_entries(block), classes), len(classes)
