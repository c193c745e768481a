"""Certified Perron roots and vectors of numeric matrices.

For an irreducible A and any positive x, min (Ax)ᵢ/xᵢ ≤ ρ ≤ max (Ax)ᵢ/xᵢ (Collatz–Wielandt). So x
may come from anywhere: a floating-point guess, refined by inverse iteration with the upper bound
as its shift (Noda's iteration). Only the bounds themselves need to be rigorous.
"""

from collections.abc import Mapping
from functools import lru_cache, reduce

import flint

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION, Ball, enclose, precisions, to_fmpq
from symbolic_pmm.algebra.chains import numeric_product, smallest_first
from symbolic_pmm.algebra.linear import solve_numeric
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.errors import UndecidedError

_GUARD_BITS = 48
_LARGEST_GUESSED = 150
_STEPS_PER_PRECISION = 60


def radius_ball(matrix: Sparse, bits: int) -> Ball:
    """The spectral radius of a numeric non-negative matrix, to `bits` bits at least."""
    return _radius_ball(matrix, next(precisions(bits)))


@lru_cache(maxsize=256)
def _radius_ball(matrix: Sparse, bits: int) -> Ball:
    radii = [_perron_pair(matrix.submatrix(b), bits)[0] for b in graph.cyclic_blocks(matrix)]
    with flint.ctx.workprec(bits + _GUARD_BITS):
        return reduce(flint.arb.max, radii) if radii else flint.arb(0)


@lru_cache(maxsize=64)
def entry_balls(matrix: Sparse, bits: int) -> Mapping[Cell, Ball]:
    """The entries of a numeric matrix, each to nearly `bits` bits."""
    if matrix.is_rational:
        with flint.ctx.workprec(bits):
            return {cell: flint.arb(to_fmpq(x)) for cell, x in matrix.entries.items()}
    for precision in precisions(bits):
        balls = {cell: enclose(x, precision) for cell, x in matrix.entries.items()}
        if all(ball.rel_accuracy_bits() >= bits - 8 for ball in balls.values()):
            return balls
    raise UndecidedError("An entry of the matrix cannot be told from zero. Write it more simply.")


@lru_cache(maxsize=256)
def _perron_pair(block: Sparse, bits: int) -> tuple[Ball, list[Ball]]:
    """An irreducible block's radius, and the vector of its one-cycle product that proves it."""
    vector = _perron_pair(block, bits // 2)[1] if bits > BASE_PRECISION else None
    classes = smallest_first(graph.cyclic_classes(block))
    for precision in precisions(bits):
        with flint.ctx.workprec(precision + _GUARD_BITS):
            entries = numeric_product(entry_balls(block, precision + _GUARD_BITS), classes)
            radius, vector = refined_radius(len(classes[0]), entries, bits, vector)
            radius = radius.root(len(classes))
        if radius.rel_accuracy_bits() >= bits:
            return radius, vector
    raise UndecidedError(
        "The spectral radius could not be enclosed: the entries differ too much in size."
    )


def _guess(size: int, entries: Mapping[Cell, Ball]) -> list[Ball]:
    if 2 < size <= _LARGEST_GUESSED:
        import numpy as np  # Symbolic work never needs it.

        array = np.zeros((size, size))
        for cell, entry in entries.items():
            array[cell] = float(entry)
        if np.isfinite(array).all():
            values, vectors = np.linalg.eig(array)
            vector = np.abs(vectors[:, np.argmax(values.real)])
            if (vector > 0).all():
                return [flint.arb(x) for x in vector.tolist()]
    return [flint.arb(1)] * size


def _bounds(entries: Mapping[Cell, Ball], vector: list[Ball]) -> tuple[Ball, Ball]:
    image = [flint.arb(0)] * len(vector)
    for (i, j), entry in entries.items():
        image[i] += entry * vector[j]
    ratios = [y / x for x, y in zip(vector, image, strict=True)]
    return min(r.lower() for r in ratios), max(r.upper() for r in ratios)


def refined_radius(
    size: int, entries: Mapping[Cell, Ball], bits: int, vector: list[Ball] | None
) -> tuple[Ball, list[Ball]]:
    """The radius of an irreducible matrix of balls and a vector, starting from an earlier one.

    The radius has `bits` correct bits if the working precision and the entries allow.
    """
    vector = vector or _guess(size, entries)
    low, high = _bounds(entries, vector)
    floor, bisect = low, False  # `floor` steers the search and proves nothing.
    nudge = 1 + flint.arb(2) ** -(bits + 8)
    for _ in range(_STEPS_PER_PRECISION):
        if low.union(high).rel_accuracy_bits() >= bits:
            break
        shift = ((floor * high).sqrt() if bisect else high * nudge).mid()
        solved = solve_numeric(len(vector), entries, shift, [vector], rigorous=False)
        candidate = [x.mid() for x in solved[0]] if solved else []
        if candidate and all(x > 0 for x in candidate):
            vector, gap = candidate, (high / floor).log()
            new_low, new_high = _bounds(entries, vector)
            low, high = max(low, new_low), min(high, new_high)
            floor = min(max(floor, low), high)
            # Far from the root Noda's steps are short, and bisection is the safeguard.
            bisect = not bisect and (high / floor).log() > gap / 2
        elif bisect:
            floor, bisect = shift, False
        else:
            break  # The shift is above the root, so the precision is at fault.
    return low.union(high), vector


@lru_cache(maxsize=64)
def eigenvector_balls(
    matrix: Sparse, block: graph.Block, bits: int
) -> tuple[list[Ball], list[Ball]]:
    """w and v with Σw = 1 and v·w = 1, to `bits` bits, where `block` is strictly dominant.

    One stage of the block is fixed at 1. The others solve a linear system in which the radius is
    a ball, so the result encloses the true vector.
    """
    for precision in precisions(bits + 16):
        radius = radius_ball(matrix.submatrix(block), precision)
        entries = entry_balls(matrix, precision + _GUARD_BITS)
        with flint.ctx.workprec(precision + _GUARD_BITS):
            transposed = {(j, i): entry for (i, j), entry in entries.items()}
            right = _unscaled_vector(matrix.rows, entries, radius, block[0])
            left = _unscaled_vector(matrix.rows, transposed, radius, block[0])
            if right is None or left is None:
                continue
            total = sum(right)
            scale = total / sum(x * y for x, y in zip(left, right, strict=True))
            right, left = [x / total for x in right], [x * scale for x in left]
        wanted = [right[i] for i in graph.distances(matrix, block)]
        wanted += [left[i] for i in graph.distances(matrix.transposed, block)]
        if all(x.rel_accuracy_bits() >= bits for x in wanted):
            return right, left
    raise UndecidedError(
        "The eigenvectors could not be enclosed: another eigenvalue is too close to the dominant."
    )


def _unscaled_vector(
    size: int, entries: Mapping[Cell, Ball], radius: Ball, fixed: int
) -> list[Ball] | None:
    without_inflow = {cell: entry for cell, entry in entries.items() if cell[0] != fixed}
    source = [radius if i == fixed else flint.arb(0) for i in range(size)]
    solved = solve_numeric(size, without_inflow, radius, [source])
    return solved[0] if solved else None
