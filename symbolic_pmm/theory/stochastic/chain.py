"""The Markov chain of environments, and the matrices that each environment applies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import add

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.elimination import solve
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse


@lru_cache(maxsize=64)
def stationary_law(flows: Sparse) -> tuple[sp.Expr, ...]:
    """The law that balances an irreducible chain, whose entry (i, j) is the flow from j to i.

    The diagonal is ignored, so the flows may be probabilities or rates.
    """
    size = flows.rows
    if size == 1:
        return (sp.S.One,)
    moves = Sparse(size, size, {(i, j): x for (i, j), x in flows.entries.items() if i != j})
    leaving = moves.column_sums()
    onward = {(i, j): x / leaving[j] for (i, j), x in moves.entries.items() if i and j}
    arrivals = solve(Sparse(size, size, onward), sp.S.One, moves.by_column[0])
    times = [sp.S.One, *(arrivals[k] / leaving[k] for k in range(1, size))]
    total = sp.Add(*times)
    return tuple(shortened(time / total) for time in times)


@dataclass(frozen=True)
class Environments:
    """F and T in each environment, and M, whose row i gives the environment after i.

    A model without the split has all its flows in F.
    """

    F: tuple[Sparse, ...]
    T: tuple[Sparse, ...]
    M: Sparse

    @classmethod
    def unsplit(cls, A: Sequence[Sparse], M: Sparse) -> Environments:
        return cls(tuple(A), (Sparse(*A[0].shape, {}),) * len(A), M)

    @cached_property
    def A(self) -> tuple[Sparse, ...]:
        return tuple(map(add, self.F, self.T))

    @property
    def size(self) -> int:
        """The number of stages."""
        return self.F[0].rows

    @cached_property
    def is_independent(self) -> bool:
        """Whether each environment is drawn without regard to the last."""
        return all(row == self.M.by_row[0] for row in self.M.by_row)

    @cached_property
    def law(self) -> tuple[sp.Expr, ...]:
        """π, the share of time spent in each environment."""
        if self.is_independent:
            return tuple(self.M.by_row[0].values())
        return stationary_law(self.M.transposed)

    @cached_property
    def cycle(self) -> list[int] | None:
        """The environments in order from the first, if nothing that matters is left to chance."""
        if len(set(zip(self.F, self.T, strict=True))) == 1:
            return [0]
        if len(self.M.entries) > self.M.rows:
            return None
        return list(graph.distances(self.M.transposed, [0]))

    @cached_property
    def blocks(self) -> list[Environments]:
        """The same chain on each strongly connected block of stages. r is the largest of theirs."""
        return [
            Environments(_within(self.F, block), _within(self.T, block), self.M)
            for block in graph.cyclic_blocks(reduce(add, self.A))
        ]

    @property
    def has_births(self) -> bool:
        return any(births.entries for births in self.F)

    def joined(self) -> Environments:
        """With births and transitions no longer told apart."""
        return Environments.unsplit(self.A, self.M)

    def without_births(self) -> Environments:
        return Environments.unsplit(self.T, self.M)


def _within(matrices: Sequence[Sparse], block: graph.Block) -> tuple[Sparse, ...]:
    return tuple(matrix.submatrix(block) for matrix in matrices)
