"""The matrices behind R0 = ρ(𝓕𝓝⁻¹), the renewal kernel, and two numbers that are not R0.

In the cyclic matrices, block t is the population at the start of season t. Those born in season t
are counted in block t + 1, so 𝓕, 𝓝 and Θ are the cyclic ones with their blocks shifted by one.
"""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from symbolic_pmm.algebra.chains import consecutive_classes, multiply
from symbolic_pmm.algebra.dominance import RootStyle, spectral_radius
from symbolic_pmm.algebra.elimination import solve_many
from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.theory import reproduction
from symbolic_pmm.theory.periodic.seasons import Sizes, factors


def _by_birth_season(sizes: Sizes) -> list[int]:
    return [*range(sizes[0], sum(sizes)), *range(sizes[0])]


def birth_operator(F: Sparse, sizes: Sizes) -> Sparse:
    """𝓕 = diag(F(0), …, F(m − 1))."""
    return F.block(_by_birth_season(sizes), range(F.cols))


def transition_operator(T: Sparse, sizes: Sizes) -> Sparse:
    """𝓝, whose block row t is −T(t) in block column t and I in block column t + 1."""
    shifted = Sparse.identity(T.rows) + T.map(lambda entry: -entry)
    return shifted.block(_by_birth_season(sizes), range(T.cols))


def lifetime_operator(T: Sparse, sizes: Sizes) -> Sparse:
    """Θ = 𝓝⁻¹: block (t, s) is the time spent in season t by those born in season s."""
    if reproduction.immortal_stages(T):
        raise UndefinedError(
            "Θ does not exist: the spectral radius of T over one cycle is at least 1, so some "
            "individuals never die out. Check the survival rates."
        )
    lives = solve_many(T, sp.S.One, [{j: sp.S.One} for j in _by_birth_season(sizes)])
    return Sparse.from_columns(T.rows, lives)


def next_generation_matrix(F: Sparse, T: Sparse, sizes: Sizes) -> Sparse:
    """𝓕Θ."""
    order = _by_birth_season(sizes)
    return reproduction.next_generation_matrix(F, T).block(order, order)


def renewal_kernel(F: Sparse, T: Sparse, sizes: Sizes, season: int, age: int) -> Sparse:
    """K(t, x) = F(t)T(t − 1)…T(t − x + 1)."""
    kernel, transitions = factors(F, sizes)[season], factors(T, sizes)
    for back in range(1, age):
        kernel = multiply(kernel, transitions[(season - back) % len(sizes)])
    return kernel


def kernel_radius(kernel: Sequence[Sequence[Sparse]], sizes: Sizes, decay: sp.Expr) -> sp.Expr:
    """ρ of u(t) ↦ Σₓ K(t, x)u(t − x) on periodic sequences, where `kernel[t][x − 1]` is K(t, x).

    After the last age given, each K(t, x + 1) is `decay` times K(t, x).
    """
    m, classes = len(sizes), consecutive_classes(sizes)
    terms = defaultdict(list)
    for t, ages in enumerate(kernel):
        # From the last age on, each season comes round every m steps and sums a geometric series.
        shares = [decay**k / (1 - decay**m) for k in range(1 if decay == 0 else m)]
        tail = [ages[-1].map(share.__mul__) for share in shares]
        for x, matrix in enumerate([*ages[:-1], *tail], start=1):
            for (i, j), entry in matrix.entries.items():
                terms[classes[t][i], classes[(t - x) % m][j]].append(entry)
    operator = Sparse(
        sum(sizes), sum(sizes), {cell: sp.Add(*parts) for cell, parts in terms.items()}
    )
    return spectral_radius(operator, reproduction.R0)


def one_cycle_number(F: Sparse, T: Sparse, sizes: Sizes, season: int, style: RootStyle) -> sp.Expr:
    """ρ((A* − T*)(I − T*)⁻¹) for the cycle that starts in `season`."""
    births, transitions = factors(F, sizes), factors(T, sizes)
    # Descendants and survivors are followed apart, so that nothing has to cancel.
    survivors, descendants = (
        Sparse.identity(sizes[season]),
        Sparse(sizes[season], sizes[season], {}),
    )
    for t in ((season + step) % len(sizes) for step in range(len(sizes))):
        descendants = multiply(births[t] + transitions[t], descendants) + multiply(
            births[t], survivors
        )
        survivors = multiply(transitions[t], survivors)
    return reproduction.net_reproductive_number(
        descendants, survivors, RootStyle("R_c", style.written_out)
    )


def local_numbers(F: Sparse, T: Sparse, sizes: Sizes, style: RootStyle) -> list[sp.Expr]:
    """ρ(F(t)(I − T(t))⁻¹) for each t, as if that season lasted for ever."""
    if len(set(sizes)) > 1:
        raise UndefinedError(
            "There are no local values: the seasons differ in size, so none can follow itself."
        )
    return [
        reproduction.net_reproductive_number(*season, RootStyle(f"R_loc_{t}", style.written_out))
        for t, season in enumerate(zip(factors(F, sizes), factors(T, sizes), strict=True))
    ]


def share_to_remove(r0: sp.Expr) -> sp.Expr:
    """max(0, 1 − 1/R0): R0 is proportional to the births."""
    if r0 is sp.oo:
        raise UndefinedError(
            "R0 is infinite, so removing a share of the births cannot bring it to 1."
        )
    order = compare(r0, sp.S.One)
    if order is None:
        return sp.Max(0, 1 - 1 / r0, evaluate=False)
    return 1 - 1 / r0 if order > 0 else sp.S.Zero
