"""The expected population, which follows a constant model, and the approximation built on it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

import sympy as sp

from symbolic_pmm.algebra.dominance import RootStyle
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Cell, Sparse, gathered
from symbolic_pmm.theory.stochastic.chain import Environments


def block_matrix(matrices: Sequence[Sparse], M: Sparse) -> Sparse:
    """Block (l, k) is Mₖₗ Xₖ: the mean numbers in each stage, by the environment about to act."""
    n = matrices[0].rows
    entries = {
        (after * n + i, now * n + j): chance * x
        for (now, after), chance in M.entries.items()
        for (i, j), x in matrices[now].entries.items()
    }
    return Sparse(n * M.rows, n * M.rows, entries)


def average(matrices: Sequence[Sparse], weights: Sequence[sp.Expr]) -> Sparse:
    """Σ πₖXₖ."""
    terms: dict[Cell, list[sp.Expr]] = defaultdict(list)
    for weight, matrix in zip(weights, matrices, strict=True):
        for cell, entry in matrix.entries.items():
            terms[cell].append(weight * entry)
    return Sparse(*matrices[0].shape, {c: shortened(gathered(x)) for c, x in terms.items()})


def smallest_mean(chain: Environments, matrices: Sequence[Sparse]) -> Sparse:
    """`block_matrix`, or the plain average where that has the same μ and R*."""
    return average(matrices, chain.law) if chain.is_independent else block_matrix(matrices, chain.M)


def entry_directions(
    chain: Environments, matrices: Sequence[Sparse], relative: bool
) -> list[Mapping[Cell, sp.Expr]]:
    """The derivative of `smallest_mean` in each entry, or its logarithm, by environment and row."""
    n = chain.size
    directions: list[Mapping[Cell, sp.Expr]] = []
    for k, i, j in product(range(len(matrices)), range(n), range(n)):
        unit = matrices[k][i, j] if relative else sp.S.One
        if chain.is_independent:
            directions.append({(i, j): chain.law[k] * unit})
        else:
            onward = chain.M.by_row[k].items()
            directions.append({(after * n + i, k * n + j): x * unit for after, x in onward})
    return directions


def small_noise(chain: Environments, style: RootStyle) -> sp.Expr:
    """log μ − τ²/(2μ²), where τ² is the variance of vᵀAw with the mean matrix's v and w."""

    def approximation(pair: Eigenpair) -> list[sp.Expr]:
        if len(chain.A) == 2:  # The variance of two values is a single square.
            cells = {*chain.A[0].entries, *chain.A[1].entries}
            gap = pair.change({c: chain.A[0][c] - chain.A[1][c] for c in cells}, relative=True)
            return [sp.log(pair.rate) - chain.law[0] * chain.law[1] * gap**2 / 2]
        effects = [pair.change(matrix.entries, relative=True) for matrix in chain.A]
        spread = sp.Add(*(p * (x - 1) ** 2 for p, x in zip(chain.law, effects, strict=True)))
        return [sp.log(pair.rate) - spread / 2]

    return for_dominant_block(average(chain.A, chain.law), approximation, style)[0]
