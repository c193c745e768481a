"""The next-generation matrix K = F(I − T)⁻¹ and the net reproductive number R0 = ρ(K)."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.chains import Chain, smallest_first
from symbolic_pmm.algebra.dominance import RootStyle, is_below_one, largest, spectral_radius
from symbolic_pmm.algebra.elimination import characteristic_polynomial, solve_many
from symbolic_pmm.algebra.generation_root import generation_root
from symbolic_pmm.algebra.names import unused_name
from symbolic_pmm.algebra.products import Products
from symbolic_pmm.algebra.signs import is_zero
from symbolic_pmm.algebra.size import formula_size
from symbolic_pmm.algebra.sparse import Sparse, gathered
from symbolic_pmm.errors import UndefinedError

R0 = RootStyle("R_0")

_LARGEST_NUMERIC_KERNEL = 16


def immortal_stages(T: Sparse, among: Iterable[int] | None = None) -> list[int]:
    """The stages in blocks of T proved to have radius 1 or more, where a cohort never dies out.

    A block whose radius depends on the parameters is taken to lie below 1; `mortality_conditions`
    lists what that assumes.
    """
    blocks = graph.blocks(T) if among is None else graph.components(T, list(among))
    return [
        stage
        for block in blocks
        if graph.has_cycle(T, block) and is_below_one(T.submatrix(block)) is False
        for stage in block
    ]


def mortality_conditions(F: Sparse, T: Sparse) -> list[sp.Basic]:
    """The inequalities on the parameters under which the formula for R0 holds."""
    stages = [stage for block in breeding_blocks(F, T) for stage in block]
    parts = [T.submatrix(b) for b in graph.components(T, stages) if graph.has_cycle(T, b)]
    cycles = [Chain(x, smallest_first(graph.cyclic_classes(x))) for x in parts]
    assumed = [cycle.product for cycle in cycles if is_below_one(cycle.matrix) is None]
    radii = [spectral_radius(product, RootStyle("rho")) for product in assumed]
    return [sp.StrictLessThan(radius, 1, evaluate=False) for radius in dict.fromkeys(radii)]


def breeding_blocks(F: Sparse, T: Sparse) -> list[graph.Block]:
    """The strongly connected blocks of F + T that hold a birth."""
    return [block for block in graph.blocks(F + T) if F.submatrix(block).entries]


@lru_cache(maxsize=64)
def net_reproductive_number(F: Sparse, T: Sparse, style: RootStyle = R0) -> sp.Expr:
    """The largest R0 among the breeding blocks: ∞ where ρ(T) ≥ 1 in one, and 0 if there is none."""
    blocks = breeding_blocks(F, T)
    if immortal_stages(T, [stage for block in blocks for stage in block]):
        return sp.oo
    name = unused_name(style.name, [symbol.name for symbol in (F + T).symbols])
    kernels, roots = [], []
    for births, transitions in ((F.submatrix(b), T.submatrix(b)) for b in blocks):
        size = min(len({cell[k] for cell in births.entries}) for k in (0, 1))
        if size > _LARGEST_NUMERIC_KERNEL and not (births.symbols or transitions.symbols):
            roots.append(generation_root(births, transitions, name))
        else:
            kernels.append(_smallest_kernel(births, transitions))
    kernel = Sparse.block_diagonal(kernels)
    radius = spectral_radius(kernel, RootStyle(name, style.written_out))
    if style.written_out and kernel.rows == 2 and (scale := _shared_minors(kernel, T)) != 1:
        cleared = spectral_radius(kernel.map(lambda x: x * scale), RootStyle(name)) / scale
        radius = min(radius, cleared, key=formula_size)
    return largest([radius, *roots]) if roots else radius


def _shared_minors(kernel: Sparse, T: Sparse) -> sp.Expr:
    """The minors det(I − T) of blocks that divide every entry. They are positive."""
    divisors = [
        {x.base for x in sp.Mul.make_args(entry) if x.is_Pow and x.exp == -1}
        for entry in kernel.entries.values()
    ]
    shared = set.intersection(*divisors) if divisors else set()
    blocks = map(T.submatrix, graph.cyclic_blocks(T) if shared else ())
    minors = [characteristic_polynomial(block, sp.S.One) for block in blocks]
    return sp.Mul(*(x for x in shared if any(is_zero(x - minor) for minor in minors)))


def _smallest_kernel(F: Sparse, T: Sparse) -> Sparse:
    """The smallest matrix at hand with the radius of FN: on the birth types, or on the parents."""
    types, parents = sorted({i for i, _ in F.entries}), sorted({j for _, j in F.entries})
    if len(parents) < len(types):  # ρ(FN) = ρ(NF), and its transpose has the same shape as FN.
        return _smallest_kernel(F.transposed, T.transposed).transposed
    lives = solve_many(T, sp.S.One, [{j: sp.S.One} for j in types])
    products = Products(chain(F.entries.values(), *(life.values() for life in lives)))
    entries = {
        (a, b): gathered(products.of((x, life[j])) for j, x in F.by_row[i].items() if j in life)
        for a, i in enumerate(types)
        for b, life in enumerate(lives)
    }
    return Sparse(len(types), len(types), entries)


def next_generation_matrix(F: Sparse, T: Sparse) -> Sparse:
    """F(I + T + T² + …), which needs ρ(T) < 1 only on the stages that lead to a birth."""
    fertile = graph.distances(T.transposed, {j for _, j in F.entries})
    if immortal := immortal_stages(T, fertile):
        raise UndefinedError(
            f"The next-generation matrix is infinite: individuals in {stage_list(immortal)} "
            "never die out (the spectral radius of T is at least 1 there) and go on to breed. "
            "Check the survival rates."
        )
    rows = solve_many(T.transposed, sp.S.One, F.by_row)
    return Sparse.from_columns(F.cols, rows).transposed


def stage_list(stages: Sequence[int]) -> str:
    """Stage numbers for a message, counted from 1."""
    numbers = ", ".join(str(stage + 1) for stage in sorted(stages))
    return f"stage {numbers}" if len(stages) == 1 else f"stages {numbers}"
