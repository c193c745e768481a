"""Three definitions of the generation time, in time steps."""

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import LAMBDA, RootStyle, contenders, spectral_radius
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.elimination import solve
from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse, Vector, gathered, non_zero
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.theory.reproduction import (
    immortal_stages,
    net_reproductive_number,
    stage_list,
)


def from_r0(F: Sparse, T: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    """log R0 / log λ, and at λ = R0 = 1 its limit, the mean age of parents."""
    rate = spectral_radius(F + T, style)
    r0 = net_reproductive_number(F, T, RootStyle("R_0", style.written_out))
    if r0 in (0, sp.oo):
        reason = "infinite" if r0 else "0: no offspring has offspring"
        raise UndefinedError(f"log R0/log λ is no generation time, because R0 is {reason}.")
    growth, generation = compare(rate, sp.S.One), compare(r0, sp.S.One)
    if growth == generation == 0:
        return parent_age(F, T, style)
    never_declines = bool(immortal_stages(T))
    if (None not in (growth, generation) and growth != generation) or (
        never_declines and generation == -1
    ):
        raise UndefinedError(
            "log R0/log λ is no generation time here: λ is set by individuals that never die, "
            "and is not on the same side of 1 as R0."
        )
    time = sp.log(r0) / sp.log(rate)
    if never_declines and generation is None:
        return sp.Piecewise((time, sp.StrictGreaterThan(r0, 1, evaluate=False)), evaluate=False)
    return time


def parent_age(F: Sparse, T: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    """λ(v·w)/(vᵀFw): the mean time between births along a lineage of the stable population."""
    A = F + T
    for rival in contenders(A, style):
        if not F.submatrix(rival.block).entries:
            where = "where" if len(contenders(A, style)) > 1 else "because"
            raise UndefinedError(
                f"There is no mean age of parents {where} λ is set by survival alone, in "
                f"{stage_list(rival.block)}."
                + (" Give the parameters values." * (where == "where"))
            )
    return for_dominant_block(A, lambda pair: [1 / pair.change(F.entries, relative=True)], style)[0]


def cohort(F: Sparse, T: Sparse, style: RootStyle = LAMBDA) -> sp.Expr:
    """1ᵀFN²c / 1ᵀFNc with N = (I − T)⁻¹, for a cohort c of newborns whose first age is 1.

    With several birth types c = Fw, the newborns of the stable population.
    """
    types = {i for i, _ in F.entries}
    if len(types) <= 1:
        return _mean_age(F, T, dict.fromkeys(types, sp.S.One))

    def of_stable_newborns(pair: Eigenpair) -> list[sp.Expr]:
        w = non_zero(pair.balanced()[0])
        return [_mean_age(F, T, F.apply(w))]

    return for_dominant_block(F + T, of_stable_newborns, style)[0]


def _mean_age(F: Sparse, T: Sparse, newborns: Vector) -> sp.Expr:
    fertile = graph.distances(T.transposed, {j for _, j in F.entries})
    lived = [stage for stage in graph.distances(T, newborns) if stage in fertile]
    if not lived:
        raise UndefinedError("There is no mean age of parents, because no newborn ever breeds.")
    if immortal := immortal_stages(T, lived):
        raise UndefinedError(
            f"The mean age of parents in a cohort is infinite: individuals in "
            f"{stage_list(immortal)} never die out and go on to breed."
        )
    inside = set(lived)
    T = Sparse(T.rows, T.cols, {cell: x for cell, x in T.entries.items() if inside >= set(cell)})
    newborns = {i: x for i, x in newborns.items() if i in inside}
    time = solve(T, sp.S.One, newborns)
    fertility = dict(enumerate(F.column_sums()))
    weighted = _age_weighted(T, time, newborns)
    ages, births = (gathered(fertility[i] * x for i, x in v.items()) for v in (weighted, time))
    return ages / births


def _age_weighted(T: Sparse, time: Vector, newborns: Vector) -> Vector:
    """N·time. Along a chain, each entry of `time` is just multiplied by the mean age there."""
    is_chain = len(newborns) == 1 and all(
        sum(j != i for j in T.by_row[i]) == (i not in newborns) for i in time
    )
    if not is_chain:
        return {i: shortened(x) for i, x in solve(T, sp.S.One, time).items()}
    age: Vector = {}
    for i in graph.distances(T, newborns):
        age[i] = sp.Add(1 / (1 - T[i, i]), *(age[j] for j in T.by_row[i] if j != i))
    return {i: time[i] * age[i] for i in time}
