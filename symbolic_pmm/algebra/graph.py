"""A square matrix's graph, which has an arrow j → i where entry (i, j) is not 0."""

import math
from collections.abc import Collection, Iterable
from functools import lru_cache

from sympy.utilities.iterables import strongly_connected_components

from symbolic_pmm.algebra.sparse import Sparse

Block = tuple[int, ...]


def components(matrix: Sparse, stages: Collection[int]) -> list[Block]:
    """The strongly connected blocks of the graph on `stages`; arrows lead only to later blocks."""
    inside = set(stages)
    ordered = sorted(inside)
    backwards = [(i, j) for i in ordered for j in matrix.by_row[i] if j in inside and j != i]
    return [tuple(sorted(block)) for block in strongly_connected_components((ordered, backwards))]


@lru_cache(maxsize=256)
def blocks(matrix: Sparse) -> tuple[Block, ...]:
    """The strongly connected blocks; arrows lead only to later blocks."""
    return tuple(components(matrix, range(matrix.rows)))


def has_cycle(matrix: Sparse, block: Block) -> bool:
    """Whether a strongly connected block is more than one stage without a loop."""
    return len(block) > 1 or (block[0], block[0]) in matrix.entries


def cyclic_blocks(matrix: Sparse) -> list[Block]:
    """The blocks with a positive spectral radius."""
    return [block for block in blocks(matrix) if has_cycle(matrix, block)]


def is_irreducible(matrix: Sparse) -> bool:
    """Whether every stage leads to every stage, itself included."""
    return [len(block) for block in cyclic_blocks(matrix)] == [matrix.rows]


def distances(matrix: Sparse, sources: Iterable[int]) -> dict[int, int]:
    """The stages that `sources` lead to, with the fewest steps needed, nearest first."""
    steps = dict.fromkeys(sources, 0)
    queue = list(steps)
    for stage in queue:
        for target in matrix.by_column[stage]:
            if target not in steps:
                steps[target] = steps[stage] + 1
                queue.append(target)
    return steps


def period(matrix: Sparse) -> int:
    """The gcd of the cycle lengths of an irreducible matrix."""
    level = distances(matrix, [0])
    return math.gcd(*(level[j] + 1 - level[i] for i, j in matrix.entries))


def cyclic_classes(matrix: Sparse) -> list[Block]:
    """The classes of an irreducible matrix: each leads only to the next, and the first holds 0."""
    count = period(matrix)
    classes: list[list[int]] = [[] for _ in range(count)]
    for stage, level in sorted(distances(matrix, [0]).items()):
        classes[level % count].append(stage)
    return [tuple(stages) for stages in classes]


def hub(matrix: Sparse, block: Block) -> int:
    """The stage of a block to remove so that the rest falls apart most.

    In most life cycles this is the newborn stage, and without it no cycle is left but self-loops.
    """
    inside = set(block)

    def traffic(stage: int) -> int:
        arriving = sum(j in inside and j != stage for j in matrix.by_row[stage])
        leaving = sum(i in inside and i != stage for i in matrix.by_column[stage])
        return arriving * leaving

    def largest_remainder(stage: int) -> int:
        return max(map(len, components(matrix, inside - {stage})), default=0)

    if largest_remainder(block[0]) <= 1:
        return block[0]
    busiest = sorted(block, key=traffic, reverse=True)[:2]
    # Halving a chain with arrows both ways keeps its determinant's size polynomial.
    return min([*busiest, block[len(block) // 2]], key=largest_remainder)
