"""How a population that is not at its stable distribution gets there."""

import math

import flint
import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.balls import BASE_PRECISION
from symbolic_pmm.algebra.compact import absolute, compact
from symbolic_pmm.algebra.dominance import RootStyle, contenders, spectral_radius
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.resolvent import group_solve, resolvent, without_stage
from symbolic_pmm.algebra.signs import compare, sign
from symbolic_pmm.algebra.sparse import Sparse, Vector, dot, non_zero
from symbolic_pmm.algebra.spectrum import Eigenvalue, numeric_spectrum, remaining_pair
from symbolic_pmm.errors import NoClosedFormError, UndefinedError
from symbolic_pmm.theory.eigenvectors import reproductive_value, stable_distribution
from symbolic_pmm.theory.reproduction import (
    breeding_blocks,
    immortal_stages,
    net_reproductive_number,
)

_NO_OSCILLATION = (
    "There is no period of oscillation: the second eigenvalue is real and not negative."
)


def oscillation_period(A: Sparse, style: RootStyle) -> sp.Expr:
    """2π/arg λ₂; where several eigenvalues share its modulus, the steps in which all repeat."""
    rivals = contenders(A, style)
    if A.rows == 1 or not rivals:
        raise UndefinedError("There is no period of oscillation: no second eigenvalue but 0.")
    indices = {
        math.lcm(*(graph.period(A.submatrix(block)) for block in (rival.block, *rival.tied_with)))
        for rival in rivals
    }
    if len(indices) == 1 and max(indices) > 1:
        return sp.Integer(max(indices))
    if A.symbols:
        return _period_formula(A, style)
    first, *rest = numeric_spectrum(A)
    if first.multiplicity > 1 or rest[0].ball.is_zero():
        raise UndefinedError(_NO_OSCILLATION)
    period = _common_period([x for x in rest if _may_tie(x, rest[0])])
    if period == 1:
        raise UndefinedError(_NO_OSCILLATION)
    return period


def _squared_modulus(x: Eigenvalue) -> sp.Expr:
    return x.real**2 + x.imaginary**2


def _may_tie(x: Eigenvalue, y: Eigenvalue) -> bool:
    with flint.ctx.workprec(BASE_PRECISION):
        return bool(abs(x.ball).overlaps(abs(y.ball)))


def _common_period(tied: list[Eigenvalue]) -> sp.Expr:
    def period(x: Eigenvalue) -> sp.Expr:
        if x.imaginary == 0:
            return sp.Integer(1 if x.ball.real > 0 else 2)
        return 2 * sp.pi / sp.acos(x.real / sp.sqrt(compact(_squared_modulus(x))))

    periods = set(map(period, tied))
    if len(periods) == 1:
        return periods.pop()
    moduli = [_squared_modulus(x) for x in tied]
    if all(x.is_Rational for x in periods) and all(compare(x, moduli[0]) == 0 for x in moduli):
        return sp.Integer(math.lcm(*(x.p for x in periods)))
    raise UndefinedError(
        "There is no one period of oscillation: eigenvalues of different arguments share the "
        "second largest modulus. See eigenvalues()."
    )


def _period_formula(A: Sparse, style: RootStyle) -> sp.Expr:
    """For two or three stages, with the conditions under which there is an oscillation."""
    if all(len(block) == 1 for block in graph.blocks(A)):
        raise UndefinedError(_NO_OSCILLATION)
    if A.rows > 3 or not graph.is_irreducible(A):
        raise NoClosedFormError(
            "The period of oscillation has a formula only for an irreducible model of two or three "
            "stages. Give the parameters values with subs() or --set."
        )
    if A.rows == 2:
        cases = [(sp.Integer(2), A[0, 0] * A[1, 1], A[0, 1] * A[1, 0])]
    else:
        middle, product = remaining_pair(A, spectral_radius(A, style))
        cases = [(sp.Integer(2), middle, sp.S.Zero)]
        if product != 0:
            cases.insert(0, (2 * sp.pi / sp.acos(middle / sp.sqrt(product)), middle**2, product))
    pieces: list[tuple[sp.Expr, sp.Basic]] = []
    for value, smaller, larger in cases:
        known = sign(larger - smaller)
        if known == 1:
            return sp.Piecewise(*pieces, (value, True), evaluate=False) if pieces else value
        if known is None:
            pieces.append((value, sp.StrictLessThan(smaller, larger, evaluate=False)))
    if not pieces:
        raise UndefinedError(_NO_OSCILLATION)
    return sp.Piecewise(*pieces, evaluate=False)


def positive_rate(A: Sparse, style: RootStyle) -> sp.Expr:
    rate = spectral_radius(A, style)
    if rate == 0:
        raise UndefinedError("λ = 0, so there is no growth to measure a transient against.")
    return rate


def require_settling(A: Sparse, style: RootStyle, quantity: str) -> None:
    """Refuse a matrix whose populations, net of growth, keep oscillating."""
    indices = [graph.period(A.submatrix(rival.block)) for rival in contenders(A, style)]
    if (index := max(indices, default=1)) == 1:
        return
    if len(set(indices)) > 1:
        raise UndefinedError(
            f"There is no {quantity} where λ is set by the block of imprimitivity index {index}, "
            "which comes in waves and never settles. Give the parameters values."
        )
    raise UndefinedError(
        f"There is no {quantity}: the imprimitivity index is {index}, so the population comes in "
        "waves and never settles. See population_waves()."
    )


def settled_values(A: Sparse, style: RootStyle) -> list[sp.Expr]:
    """v, whose entry j is the limit of 1ᵀ(A/λ)ᵗeⱼ."""
    require_settling(A, style, "inertia")
    return reproductive_value(A, style)


def keyfitz_delta(A: Sparse, shares: Vector, style: RootStyle) -> sp.Expr:
    w = stable_distribution(A, style)
    if len(shares) == 1:  # All the other stages fall short of their stable share.
        return compact(1 - w[next(iter(shares))])
    return compact(sp.Add(*(absolute(compact(shares.get(i, 0) - x)) for i, x in enumerate(w))) / 2)


def cohen_distance(A: Sparse, initial: Vector, style: RootStyle) -> sp.Expr:
    """‖Σₜ (x(t)/λᵗ − (v·x)w)‖₁ = ‖λ(λI − A)^# x‖₁."""
    require_settling(A, style, "cumulative distance")

    def distance(pair: Eigenpair) -> list[sp.Expr]:
        w, v = map(non_zero, pair.balanced())
        total = group_solve(A, pair.rate, w, v, graph.hub(A, pair.block), initial)
        return [compact(sp.Add(*(absolute(compact(pair.rate * x)) for x in total.values())))]

    return for_dominant_block(A, distance, style)[0]


def momentum(F: Sparse, T: Sparse, shares: Vector, season: graph.Block, period: int) -> sp.Expr:
    """The final size from `shares` once the births are F/R0; `season` is where they are counted."""
    r0 = net_reproductive_number(F, T)
    if r0 in (0, sp.oo) or immortal_stages(T):
        reason = "R0 is 0" if r0 == 0 else "some individuals never die"
        raise UndefinedError(f"There is no momentum: no fertility gives λ = 1, because {reason}.")
    A, blocks = F.map(lambda x: x / r0) + T, breeding_blocks(F, T)
    own = (net_reproductive_number(F.submatrix(b), T.submatrix(b)) for b in blocks)
    orders = [compare(x, r0) for x in own] if len(blocks) > 1 else [0]
    if None in orders or orders.count(0) > 1:
        raise UndefinedError(
            "There is no momentum unless one block of stages alone has the largest R0. Analyse "
            "each block by itself, or give the parameters values."
        )
    block = blocks[orders.index(0)]
    if (index := graph.period(A.submatrix(block)) // period) > 1:
        raise UndefinedError(
            f"There is no momentum: the imprimitivity index is {index}, so the population comes "
            "in waves and never settles."
        )
    hub = graph.hub(A, block)

    def eigenvector(matrix: Sparse) -> Vector:
        source = {i: x for i, x in matrix.by_column[hub].items() if i != hub}
        vector = {**resolvent(without_stage(matrix, hub), sp.S.One, source), hub: sp.S.One}
        return {k: vector[i] for k, i in enumerate(season) if i in vector}

    w, v = eigenvector(A), eigenvector(A.transposed)
    return compact(dot(v, shares) * compact(sp.Add(*w.values()) / dot(v, w)))
