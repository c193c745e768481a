"""Products of a cycle of matrices, which stand in for the much larger cyclic block matrix."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import from_fmpq, to_fmpq
from symbolic_pmm.algebra.size import formula_size, require_writable, shortened
from symbolic_pmm.algebra.sparse import Cell, Sparse

_LONGEST_NESTED_ENTRY = 120


def multiply(later: Sparse, earlier: Sparse) -> Sparse:
    """`later @ earlier`. Long entries are collected where that shortens them."""
    if later.is_rational and earlier.is_rational:
        entries = _times(*({c: to_fmpq(x) for c, x in m.entries.items()} for m in (later, earlier)))
        return Sparse(later.rows, earlier.cols, {c: from_fmpq(x) for c, x in entries.items()})

    def tidied(entry: sp.Expr) -> sp.Expr:
        if formula_size(entry) > _LONGEST_NESTED_ENTRY:
            entry = shortened(entry)
            require_writable(formula_size(entry) * later.rows * earlier.cols)
        return entry

    return (later @ earlier).map(tidied)


def _times(later: Mapping[Cell, Any], earlier: Mapping[Cell, Any]) -> dict[Cell, Any]:
    rows: dict[int, list[tuple[int, Any]]] = {}
    for (k, j), entry in earlier.items():
        rows.setdefault(k, []).append((j, entry))
    product: dict[Cell, Any] = {}
    for (i, k), left in later.items():
        for j, right in rows.get(k, ()):
            product[i, j] = product[i, j] + left * right if (i, j) in product else left * right
    return product


def numeric_product(entries: Mapping[Cell, Any], classes: Sequence[graph.Block]) -> dict[Cell, Any]:
    """The one-cycle product from the first of the cyclic `classes`, for any type of number."""
    place = {stage: (c, k) for c, stages in enumerate(classes) for k, stage in enumerate(stages)}
    factors: list[dict[Cell, Any]] = [{} for _ in classes]
    for (i, j), entry in entries.items():
        factors[place[j][0]][place[i][1], place[j][1]] = entry
    while len(factors) > 1:  # Halving keeps exact numbers short until the last steps.
        pairs = zip(factors[1::2], factors[::2], strict=False)
        factors = [_times(*pair) for pair in pairs] + factors[len(factors) // 2 * 2 :]
    return factors[0]


def smallest_first(classes: Sequence[graph.Block]) -> list[graph.Block]:
    """Cyclic classes, rotated so that the product from the first is smallest."""
    first = min(range(len(classes)), key=lambda c: len(classes[c]))
    return [*classes[first:], *classes[:first]]


class Chain:
    """A square matrix seen as a cycle: each of its `classes` of stages leads only to the next."""

    def __init__(self, matrix: Sparse, classes: Sequence[graph.Block]) -> None:
        self.matrix, self.classes = matrix, tuple(classes)
        self.place = {s: (c, k) for c, stages in enumerate(classes) for k, s in enumerate(stages)}
        """For each stage, its class and its position there."""

    def __len__(self) -> int:
        return len(self.classes)

    @cached_property
    def factors(self) -> list[Sparse]:
        """For each class, the matrix that leads from it to the next."""
        return [
            self.matrix.block(self.classes[(c + 1) % len(self)], stages)
            for c, stages in enumerate(self.classes)
        ]

    @cached_property
    def heads(self) -> list[Sparse]:
        """For d = 0, …, m, the product of the first d factors."""
        start = Sparse.identity(len(self.classes[0]))
        return list(accumulate(self.factors, lambda done, x: multiply(x, done), initial=start))

    @cached_property
    def tails(self) -> list[Sparse]:
        """For d = 0, …, m, the product of all factors but the first d."""
        end = Sparse.identity(len(self.classes[0]))
        return list(accumulate(reversed(self.factors), multiply, initial=end))[::-1]

    @cached_property
    def product(self) -> Sparse:
        """One whole cycle, from the first class back to it."""
        if not self.matrix.is_rational:
            return self.heads[-1]
        size = len(self.classes[0])
        entries = numeric_product(
            {c: to_fmpq(x) for c, x in self.matrix.entries.items()}, self.classes
        )
        return Sparse(size, size, {cell: from_fmpq(x) for cell, x in entries.items()})


@lru_cache(maxsize=64)
def seasonal_chain(matrix: Sparse, sizes: tuple[int, ...], start: int | None = None) -> Chain:
    """A cyclic block matrix as a chain from season `start`, by default its smallest."""
    classes = consecutive_classes(sizes)
    rotated = smallest_first(classes) if start is None else classes[start:] + classes[:start]
    return Chain(matrix, rotated)


def consecutive_classes(sizes: Sequence[int]) -> list[graph.Block]:
    """The indices of a cyclic block matrix that belong to each season."""
    ends = accumulate(sizes)
    return [tuple(range(end - size, end)) for size, end in zip(sizes, ends, strict=True)]


def cyclic_matrix(factors: Sequence[Sparse]) -> Sparse:
    """The block matrix with factor t in block row t + 1 and block column t."""
    starts = list(accumulate((factor.cols for factor in factors), initial=0))
    entries = {
        (starts[(t + 1) % len(factors)] + i, starts[t] + j): entry
        for t, factor in enumerate(factors)
        for (i, j), entry in factor.entries.items()
    }
    return Sparse(starts[-1], starts[-1], entries)
