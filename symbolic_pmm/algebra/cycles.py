"""Determinants and adjugates of zI − A as sums over the cycles and paths of the graph.

With D(S) the determinant on the stages S, and the gain of a path the product of its arrows:

    D(S) = (z − aₕₕ) D(S − h) − Σ gain(c) D(S − c)    over the cycles c through a stage h,
    adj(S)ᵢⱼ = Σ gain(p) D(S − p)                     over the paths p from j to i,

and D(S) is the product of D over the strongly connected blocks of S. Products stay unexpanded,
which is how an author writes them.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.polynomials import fraction_free_adjugate
from symbolic_pmm.algebra.products import Products
from symbolic_pmm.algebra.size import formula_size, require_writable
from symbolic_pmm.algebra.sparse import Sparse, Vector
from symbolic_pmm.errors import TooLargeError


def block_adjugate(
    block: Sparse, z: sp.Expr, columns: Sequence[int] = ()
) -> tuple[sp.Expr, list[Vector]]:
    """det(zI − A) and the chosen columns of adj(zI − A), in the shorter of their two forms."""
    # Finding that a block is too large takes seconds, and a report would ask for each parameter.
    refusals = _refusals(block)
    question = (None if z.is_Symbol else z, tuple(columns))
    if question not in refusals:
        try:
            return _shorter_adjugate(block, z, columns)
        except TooLargeError as error:
            refusals[question] = str(error)
    raise TooLargeError(refusals[question])


@lru_cache(maxsize=32)
def _refusals(block: Sparse) -> dict[tuple[sp.Expr | None, tuple[int, ...]], str]:
    return {}


def _shorter_adjugate(
    block: Sparse, z: sp.Expr, columns: Sequence[int]
) -> tuple[sp.Expr, list[Vector]]:
    expansion = _Expansion(block, z)
    try:
        everything = frozenset(range(block.rows))
        by_graph = expansion.determinant(everything), [expansion.column(j) for j in columns]
        size = _total_size(*by_graph)
        require_writable(size // (1 + len(columns) * block.rows))
    except TooLargeError:
        return fraction_free_adjugate(block, z, columns)
    if expansion.paths <= (3 + len(columns)) * block.rows or len(block.symbols) >= len(
        block.entries
    ):
        return by_graph
    try:  # Many paths over few symbols: like terms may collect.
        expanded = fraction_free_adjugate(block, z, columns, limits.POLYNOMIAL_WORK // 100)
    except TooLargeError:
        return by_graph
    return expanded if _total_size(*expanded) < size else by_graph


def _total_size(determinant: sp.Expr, columns: list[Vector]) -> int:
    known: dict[sp.Basic, int] = {}
    parts = [determinant, *(entry for column in columns for entry in column.values())]
    return sum(formula_size(part, known) for part in parts)


class _Expansion:
    def __init__(self, matrix: Sparse, z: sp.Expr) -> None:
        self._matrix, self._z = matrix, z
        self._pivots = [z - matrix[k, k] for k in range(matrix.rows)]
        self._products = Products([*self._pivots, *matrix.entries.values()])
        self._known: dict[graph.Block, sp.Expr] = {}
        self._allowance = 0
        self.paths = 0

    def determinant(self, stages: frozenset[int]) -> sp.Expr:
        self._allowance = self.paths + 3_000 + 30 * self._matrix.rows
        return self._products.of(self._factors(stages))

    def column(self, j: int) -> Vector:
        self._allowance = self.paths + 3_000 + 30 * self._matrix.rows
        stages = frozenset(range(self._matrix.rows))
        terms: dict[int, list[sp.Expr]] = {}
        for path, arrows in self._paths(j, stages):
            term = self._products.of(arrows + self._factors(stages.difference(path)))
            terms.setdefault(path[-1], []).append(term)
        return {i: sp.Add(*terms[i]) for i in sorted(terms)}

    def _factors(self, stages: frozenset[int]) -> list[sp.Expr]:
        return [self._block(block) for block in graph.components(self._matrix, stages)]

    def _block(self, block: graph.Block) -> sp.Expr:
        if len(block) == 1:
            return self._pivots[block[0]]
        if block not in self._known:
            self._known[block] = self._expand(block)
        return self._known[block]

    def _expand(self, block: graph.Block) -> sp.Expr:
        stages, hub = frozenset(block), graph.hub(self._matrix, block)
        # All cycles are found first, so that a dense block gives up before any algebra is done.
        cycles = [
            (stages.difference(path), [*arrows, self._matrix[hub, path[-1]]])
            for path, arrows in self._paths(hub, stages)
            if len(path) > 1 and (hub, path[-1]) in self._matrix.entries
        ]
        rest = self._factors(stages - {hub})
        if all(factor == self._z for factor in rest):  # zⁿ − f₁zⁿ⁻¹, not (z − f₁)zⁿ⁻¹
            terms = [self._z ** len(block), -self._matrix[hub, hub] * self._z ** len(rest)]
        else:
            terms = [self._products.of([self._pivots[hub], *rest])]
        for untouched, arrows in cycles:
            terms.append(self._products.of([sp.S.NegativeOne, *arrows, *self._factors(untouched)]))
        return sp.Add(*terms)

    def _paths(
        self, start: int, stages: frozenset[int]
    ) -> Iterator[tuple[list[int], list[sp.Expr]]]:
        """Each path from `start` that repeats no stage, with its arrows."""
        stack: list[tuple[list[int], list[sp.Expr]]] = [([start], [])]
        while stack:
            self.paths += 1
            if self.paths > self._allowance:
                raise TooLargeError("The life cycle has too many paths.")
            path, arrows = stack.pop()
            yield path, arrows
            for target, arrow in self._matrix.by_column[path[-1]].items():
                if target in stages and target not in path:
                    stack.append(([*path, target], [*arrows, arrow]))
