"""The fate of a cohort c of newborns: a Markov chain with matrix T, absorbed at death.

N = (I − T)⁻¹ counts the steps spent in each stage, the present one included. The first age is 1.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.dominance import RootStyle, contenders, largest, spectral_radius
from symbolic_pmm.algebra.eigenpairs import Eigenpair, for_dominant_block
from symbolic_pmm.algebra.elimination import solve, solve_many
from symbolic_pmm.algebra.resolvent import resolvent
from symbolic_pmm.algebra.signs import is_zero, sign
from symbolic_pmm.algebra.sparse import Sparse, Vector, dot, non_zero, to_list
from symbolic_pmm.algebra.survival_series import survivorship_entropy
from symbolic_pmm.errors import NoClosedFormError, UndefinedError
from symbolic_pmm.theory.entropy import entropy
from symbolic_pmm.theory.generation_time import parent_age
from symbolic_pmm.theory.projection import trajectory
from symbolic_pmm.theory.reproduction import immortal_stages

_NOT_PROBABILITIES = (
    "T does not describe the fates of individuals, because a column sums to more than 1. Move "
    "births from T to F."
)


@dataclass(frozen=True)
class LifeCycle:
    """F and T, with the way to write their roots and to name their stages in a message."""

    F: Sparse
    T: Sparse
    style: RootStyle
    listed: Callable[[Sequence[int]], str]

    def mortal_part(
        self, stages: Collection[int], quantity: str, T: Sparse | None = None
    ) -> Sparse:
        """T with only the arrows among `stages`, from which a cohort must die out."""
        T = self.T if T is None else T
        if immortal := immortal_stages(T, stages):
            raise UndefinedError(
                f"{quantity} is infinite: individuals in {self.listed(immortal)} never die out "
                "(the spectral radius of T is at least 1 there). Check the survival rates."
            )
        kept = {(i, j): x for (i, j), x in T.entries.items() if i in stages and j in stages}
        return Sparse(T.rows, T.cols, kept)


def newborns(life: LifeCycle) -> Vector:
    """The share of each stage among the newborns Fw of the stable population."""
    types = sorted({i for i, _ in life.F.entries})
    if len(types) == 1:
        return {types[0]: sp.S.One}

    def shares(pair: Eigenpair) -> list[sp.Expr]:
        births = life.F.apply(non_zero(pair.balanced()[0]))
        if not births:
            raise UndefinedError("The stable population has no births.")
        total = sp.Add(*births.values())
        return [compact(x / total) for x in to_list(births, life.F.rows)]

    try:
        return non_zero(for_dominant_block(life.F + life.T, shares, life.style))
    except UndefinedError as error:
        raise UndefinedError(f"The stage at birth is not determined; give start. {error}") from None


def fundamental_matrix(life: LifeCycle) -> Sparse:
    size = life.T.rows
    T = life.mortal_part(range(size), "The time spent in a stage")
    columns = solve_many(T, sp.S.One, [{j: sp.S.One} for j in range(size)])
    return Sparse(size, size, {(i, j): x for j, c in enumerate(columns) for i, x in c.items()})


def time_in_stages(life: LifeCycle, cohort: Vector) -> Vector:
    T = life.mortal_part(graph.distances(life.T, cohort), "The time spent in a stage")
    return {i: compact(x) for i, x in solve(T, sp.S.One, cohort).items()}


def time_in_stages_variance(life: LifeCycle, cohort: Vector) -> Vector:
    """(2Nᵢᵢ − 1)nᵢ − nᵢ² with n = Nc."""
    means = time_in_stages(life, cohort)
    returns = solve_many(life.T, sp.S.One, [{i: sp.S.One} for i in means])
    return {
        i: variance(mean, (2 * column[i] - 1) * mean)
        for (i, mean), column in zip(means.items(), returns, strict=True)
    }


class Rewards:
    """A total over the rest of life, to which each step in stage j adds a random amount.

    The amounts have the means fⱼ, and given the stage are independent of all else.
    """

    def __init__(
        self, life: LifeCycle, means: Vector, starts: Iterable[int], quantity: str
    ) -> None:
        ahead = graph.distances(life.T, starts)
        lived = {stage for stage in graph.distances(life.T.transposed, means) if stage in ahead}
        self._backward = life.mortal_part(lived, quantity).transposed
        self._per_step = {j: f for j, f in means.items() if j in lived}
        self.means = solve(self._backward, sp.S.One, self._per_step)
        """r = Nᵀf, for each stage to start from."""

    def second_moments(self, spread: Callable[[sp.Expr], sp.Expr]) -> Vector:
        """Nᵀ(σ² + f(2r − f)), where `spread` gives the variance σ² of an amount from its mean."""
        steps = {j: spread(f) + f * (2 * self.means[j] - f) for j, f in self._per_step.items()}
        return solve(self._backward, sp.S.One, {j: compact(x) for j, x in steps.items()})


def variance(mean: sp.Expr, second_moment: sp.Expr) -> sp.Expr:
    result = compact(compact(second_moment) - mean**2)
    if result.is_number and sign(result) == -1:
        raise UndefinedError(f"The variance would be negative: {_NOT_PROBABILITIES}")
    return result


def _until_maturity(
    life: LifeCycle, cohort: Vector, mature: Collection[int]
) -> tuple[Sparse, Vector]:
    """The chain stopped at maturity, and the cohort, on the stages that lead there."""
    T = life.T
    stopped = Sparse(T.rows, T.cols, {c: x for c, x in T.entries.items() if c[1] not in mature})
    ahead = graph.distances(stopped, cohort)
    lived = {stage for stage in graph.distances(stopped.transposed, mature) if stage in ahead}
    part = life.mortal_part(lived, "The time before maturity", stopped)
    return part, {i: x for i, x in cohort.items() if i in lived}


def maturity_probability(life: LifeCycle, cohort: Vector, mature: Collection[int]) -> sp.Expr:
    if all(stage in mature for stage in cohort):
        return sp.S.One
    stopped, cohort = _until_maturity(life, cohort, mature)
    arrivals = solve(stopped, sp.S.One, cohort)
    chance = compact(sp.Add(*(x for i, x in arrivals.items() if i in mature)))
    if chance.is_number and sign(chance - 1) == 1:
        raise UndefinedError(f"The probability would exceed 1: {_NOT_PROBABILITIES}")
    return chance


def age_at_maturity(life: LifeCycle, cohort: Vector, mature: Collection[int]) -> sp.Expr:
    stopped, cohort = _until_maturity(life, cohort, mature)
    if not cohort:
        raise UndefinedError("There is no age at first reproduction: no newborn ever matures.")
    ages = {i: x for i, x in mean_ages(stopped, sp.S.One, cohort).items() if i in mature}
    if len(set(ages.values())) == 1:
        age = next(iter(ages.values()))
    else:
        arrivals = solve(stopped, sp.S.One, cohort)
        age = compact(dot(ages, arrivals) / sp.Add(*(arrivals[i] for i in ages)))
    return _only_where(age, _any_born(cohort.values()))


def _any_born(shares: Iterable[sp.Expr]) -> sp.Basic:
    """The condition that some share is not 0, where the parameters decide which block leads."""
    conditions = []
    for share in shares:
        if not isinstance(share, sp.Piecewise) or all(x != 0 for x, _ in share.args):
            return sp.true
        conditions += [condition for x, condition in share.args if x != 0]
    return sp.Or(*conditions)


def _only_where(value: sp.Expr, condition: sp.Basic) -> sp.Expr:
    return value if condition is sp.true else sp.Piecewise((value, condition), evaluate=False)


def mean_ages(T: Sparse, rate: sp.Expr, cohort: Vector) -> Vector:
    """Σ a z⁻ᵃ(Tᵃ⁻¹c)ᵢ / Σ z⁻ᵃ(Tᵃ⁻¹c)ᵢ in each stage reached, where births grow at the rate z.

    Where a stage has one way in, its mean age is that before it plus the mean stay.
    """
    reached = graph.distances(T, cohort)
    ways_in = {i: [j for j in T.by_row[i] if j != i and j in reached] for i in reached}
    junctions = {i for i in reached if len(ways_in[i]) + (i in cohort) > 1}
    present = resolvent(T, rate, cohort) if junctions else {}
    weighted = resolvent(T, rate, present)
    ages: Vector = {}
    for i in reached:
        if i in junctions:
            ages[i] = compact(rate * weighted[i] / present[i])
        else:
            ages[i] = sp.Add(compact(rate / (rate - T[i, i])), *(ages[j] for j in ways_in[i]))
    return ages


def stable_mean_ages(life: LifeCycle) -> Vector:
    """Where the parameters decide whether survival alone sets λ, each age has that condition."""
    rivals = contenders(life.F + life.T, life.style)
    if not rivals:
        raise UndefinedError("There is no stable population: no stage leads back to itself.")
    barren = {
        rival: block
        for rival in rivals
        for block in (rival.block, *rival.tied_with)
        if not life.F.submatrix(block).entries
    }
    if len(barren) == len(rivals):
        raise UndefinedError(
            "The ages in the stable population rise without end, because λ is set by survival "
            f"alone, in {life.listed(barren[rivals[0]])}."
        )
    rate = largest([rival.radius for rival in rivals if rival not in barren])
    born = newborns(life)
    ahead = {i: graph.distances(life.T, [i]) for i in born}
    leads = sp.And(*(sp.StrictGreaterThan(rate, x.radius, evaluate=False) for x in barren))
    return {
        i: _only_where(age, sp.And(leads, _any_born(x for j, x in born.items() if i in ahead[j])))
        for i, age in mean_ages(life.T, rate, born).items()
    }


def states_by_age(life: LifeCycle, cohort: Vector, ages: int) -> list[Vector]:
    """Tᵃ⁻¹c for the ages a = 1, …, `ages`."""
    states = trajectory(repeat(life.T, ages - 1), to_list(cohort, life.T.rows))
    return [non_zero(state) for state in states]


def entropy_per_generation(life: LifeCycle) -> sp.Expr:
    """H times the mean age of parents; as −Σ q log q where each birth ends a path of its own."""
    F, T, A = life.F, life.T, life.F + life.T
    age, rate = parent_age(F, T, life.style), spectral_radius(A, life.style)
    if (per_step := entropy(A, life.style)) == 0:
        return per_step
    born = dict.fromkeys((i for i, _ in F.entries), sp.S.One)
    reached = graph.distances(T, born)
    ways_in = [sum(j in reached for j in T.by_row[i]) + (i in born) for i in reached]
    if max(ways_in) == len(born) == len(contenders(A, life.style)) == 1:
        time = solve(T, rate, born)
        shares = [compact(f * time[j]) for (_, j), f in F.entries.items() if j in time]
        return sp.Add(*(-q * sp.log(q) for q in shares))
    return sp.Add(*(compact(age * term) for term in sp.Add.make_args(per_step)))


def keyfitz_entropy(life: LifeCycle, cohort: Vector) -> sp.Expr:
    """−Σ lₐ log lₐ / Σ lₐ. The sums are closed where the survivors end in one stage, or in none."""
    lived = sorted(graph.distances(life.T, cohort))
    T = life.mortal_part(lived, "The lifetime")
    survivors: list[sp.Expr] = []
    state = cohort
    cycles = graph.cyclic_blocks(T)
    is_final = [len(block) == 1 == len(T.by_column[block[0]]) for block in cycles]
    if len(cycles) <= 1 and all(is_final):
        while not set(state) <= {block[0] for block in cycles}:
            survivors.append(compact(sp.Add(*state.values())) if survivors else sp.S.One)
            state = T.apply(state)
        total, expectancy = sp.Add(*(-x * sp.log(x) for x in survivors)), sp.Add(*survivors)
        for stage, last in state.items():  # From here on lₐ is geometric.
            p = T[stage, stage]
            total -= last * sp.log(last) / (1 - p) + last * p * sp.log(p) / (1 - p) ** 2
            expectancy += last / (1 - p)
        return sp.S.Zero if is_zero(total) else compact(total / expectancy)
    if T.symbols or any(x.free_symbols for x in cohort.values()):
        raise NoClosedFormError(
            "Keyfitz's entropy of this life cycle is an infinite series with no closed form. Give "
            "the parameters values with subs() or --set."
        )
    return survivorship_entropy(T.submatrix(lived), {lived.index(i): x for i, x in cohort.items()})
