"""r and R0 where they have a formula: a cyclic chain, or matrices that act like numbers."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.chains import cyclic_matrix
from symbolic_pmm.algebra.dominance import RootStyle, largest, spectral_radius
from symbolic_pmm.algebra.geometric_root import Factor, geometric_root, mean_logarithm, merged
from symbolic_pmm.algebra.signs import is_zero, sample_point
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse, dot, non_zero
from symbolic_pmm.errors import TooLargeError, UndefinedError
from symbolic_pmm.theory import eigenvectors, reproduction
from symbolic_pmm.theory.periodic.seasons import cycle_growth_rate
from symbolic_pmm.theory.stochastic.chain import Environments, stationary_law
from symbolic_pmm.theory.stochastic.mean import block_matrix
from symbolic_pmm.theory.stochastic.patterns import dies_out

Law = list[Factor]
"""A model of one stage: the rates that it may have, each with its share of the time."""

_LARGEST_SCREENED = 200


@lru_cache(maxsize=64)
def log_growth_rate(chain: Environments, written_out: bool = True) -> sp.Expr | None:
    """r, or None if no formula for it is known."""
    chain = chain.joined()
    if chain.cycle and (chain.size > 1 or len(chain.cycle) == 1):
        style = RootStyle(written_out=written_out, seasons=(chain.size,) * len(chain.cycle))
        rate = cycle_growth_rate(_around(chain, chain.A), style)
        return mean_logarithm([(sp.Rational(1, len(chain.cycle)), rate)])
    rates = []
    for block in chain.blocks:
        if (laws := scalar_laws(block)) is None:
            return None
        rates += [mean_logarithm((weight, rate) for weight, rate, _ in law) for law in laws]
    finite = [rate for rate in rates if rate is not -sp.oo]
    return largest(finite) if finite else -sp.oo


@lru_cache(maxsize=64)
def net_reproductive_number(chain: Environments, style: RootStyle) -> sp.Expr | None:
    """The root R of r(F/R, T) = 0, or None if no formula for it is known."""
    if chain.cycle:
        F, T = _around(chain, chain.F), _around(chain, chain.T)
        return reproduction.net_reproductive_number(F, T, style)
    if (laws := breeding_laws(chain)) is None:
        return None
    names = [f"{style.name}_{k + 1}" if len(laws) > 1 else style.name for k in range(len(laws))]
    return largest(
        [
            geometric_root(law, name, written_out=style.written_out)
            for law, name in zip(laws, names, strict=True)
        ]
    )


def mortality_conditions(chain: Environments) -> list[sp.Basic]:
    """What the formula for R0 assumes of the parameters: without births the population dies."""
    if chain.cycle:
        return reproduction.mortality_conditions(_around(chain, chain.F), _around(chain, chain.T))
    laws = [law for law in breeding_laws(chain) or [] if all(x.survival != 0 for x in law)]
    means = [
        sp.Mul(*(x**w for x, w in merged((f.weight, f.survival) for f in law).items()))
        for law in laws
    ]
    return [sp.StrictLessThan(mean, 1, evaluate=False) for mean in means if mean.free_symbols]


def _around(chain: Environments, matrices: Sequence[Sparse]) -> Sparse:
    return cyclic_matrix([matrices[k] for k in chain.cycle or ()])


def breeding_laws(chain: Environments) -> list[Law] | None:
    found = [scalar_laws(block) for block in chain.blocks if block.has_births]
    return None if None in found else [law for laws in found for law in laws or ()]


@lru_cache(maxsize=64)
def scalar_laws(block: Environments) -> list[Law] | None:
    """Models of one stage, the fastest of which has the block's r(F/R, T) for every R."""
    if block.size == 1:
        rates = zip(block.law, block.F, block.T, strict=True)
        return [[Factor(share, F[0, 0], T[0, 0]) for share, F, T in rates]]
    if dies_out(block):
        return []
    if all(len(column) <= 1 for A in block.A for column in A.by_column):
        return _single_lineages(block)
    matrices, count = [*block.F, *block.T], len(block.F)
    for find in (_multiples, _shared_eigenvalues, _shared_left_eigenvalues):
        if (values := find(matrices)) is not None:
            return [list(map(Factor, block.law, values[:count], values[count:]))]
    return None if any(T.entries for T in block.T) else _rank_one(block)


def _single_lineages(block: Environments) -> list[Law]:
    """No stage feeds two, so (environment, stage) is a Markov chain along each lineage."""
    moves = block_matrix([A.map(lambda _: sp.S.One) for A in block.A], block.M)
    laws = []
    for states in graph.cyclic_blocks(moves):
        if len(graph.distances(moves, states)) > len(states):  # Every lineage leaves in the end.
            continue
        law = []
        for state, share in zip(states, stationary_law(moves.submatrix(states)), strict=True):
            k, j = divmod(state, block.size)
            law.append(Factor(share, block.F[k].column_sums()[j], block.T[k].column_sums()[j]))
        laws.append(law)
    return laws


def _multiples(matrices: Sequence[Sparse]) -> list[sp.Expr] | None:
    """The radii, if all are multiples of one matrix."""
    unit = next(matrix for matrix in matrices if matrix.entries)
    pivot = next(iter(unit.entries))
    for matrix in matrices:
        cells = {*matrix.entries, *unit.entries}
        if not all(is_zero(matrix[c] * unit[pivot] - unit[c] * matrix[pivot]) for c in cells):
            return None
    radius = spectral_radius(unit.map(lambda x: shortened(x / unit[pivot])), RootStyle("rho"))
    return [matrix[pivot] * radius for matrix in matrices]


def _shared_eigenvalues(matrices: Sequence[Sparse]) -> list[sp.Expr] | None:
    """The eigenvalues on a positive eigenvector that is proved to be common to all."""
    if not _seem_to_share_eigenvector(matrices):
        return None
    try:
        w = non_zero(eigenvectors.stable_distribution(reduce(add, matrices), first_is_one=True))
    except (TooLargeError, UndefinedError):
        return None
    values = [dot(matrix.by_row[0], w) for matrix in matrices]
    for matrix, value in zip(matrices, values, strict=True):
        if not all(is_zero(dot(row, w) - value * w[i]) for i, row in enumerate(matrix.by_row)):
            return None
    return list(map(shortened, values))


def _shared_left_eigenvalues(matrices: Sequence[Sparse]) -> list[sp.Expr] | None:
    return _shared_eigenvalues([matrix.transposed for matrix in matrices])


def _seem_to_share_eigenvector(matrices: Sequence[Sparse]) -> bool:
    """A quick look in floating point, which spares most models the exact test."""
    import numpy as np

    size = matrices[0].rows
    if size > _LARGEST_SCREENED:
        return False
    point = sample_point({symbol for matrix in matrices for symbol in matrix.symbols}, 0)
    arrays = np.zeros((len(matrices), size, size))
    for k, matrix in enumerate(matrices):
        for (i, j), entry in matrix.entries.items():
            arrays[k, i, j] = float(enclose(entry, BASE_PRECISION, point))
    if not np.abs(arrays).max() < 1e100:
        return False
    values, vectors = np.linalg.eig(arrays.sum(axis=0))
    w = vectors[:, values.real.argmax()].real
    images = arrays @ w
    return bool(np.allclose(images * w[0], images[:, :1] * w, rtol=1e-6, atol=0))


def _rank_one(block: Environments) -> list[Law] | None:
    """With Aₖ = uₖvₖᵀ a product of matrices is a product of the numbers vₗ·uₖ."""
    rows, columns = [], []
    for A in block.A:
        i, j = next(iter(A.entries))
        cells = {*A.entries, *((a, b) for a in A.by_column[j] for b in A.by_row[i])}
        if not all(is_zero(A[a, b] * A[i, j] - A[a, j] * A[i, b]) for a, b in cells):
            return None
        rows.append({b: x / A[i, j] for b, x in A.by_row[i].items()})
        columns.append(A.by_column[j])
    return [
        [
            Factor(block.law[k] * chance, shortened(dot(rows[after], columns[k])), sp.S.Zero)
            for (k, after), chance in block.M.entries.items()
        ]
    ]
