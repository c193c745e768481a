"""The life of one individual, from the fundamental matrix N = (I − T)⁻¹.

Times are in steps. A life begins on arrival through F, at age 1, and every step begun counts, so
that an annual lives 1 step. `start` is the stage at birth, by name or by index from 0; in a
periodic model it is a pair (season, stage). Without it the cohort is the newborns Fw of the stable
population, which for a periodic model are those of all seasons, discounted by λ per step.

A formula holds where ρ(T) < 1.
"""

from collections.abc import Callable, Iterable
from typing import Literal

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.sparse import Vector, dot, non_zero, to_list
from symbolic_pmm.algebra.text import text
from symbolic_pmm.analyses.layout import (
    ByStage,
    Stage,
    by_stage,
    deterministic,
    index_set,
    one_index,
)
from symbolic_pmm.errors import ModelError, UndefinedError
from symbolic_pmm.models.base import Model, chosen
from symbolic_pmm.theory import cohort
from symbolic_pmm.theory.projection import require_steps

__all__ = [
    "age_at_first_reproduction",
    "age_specific_fertility",
    "age_specific_survivorship",
    "entropy_per_generation",
    "fundamental_matrix",
    "keyfitz_entropy",
    "lifetime_reproduction",
    "lifetime_reproduction_variance",
    "lifetime_variance",
    "maturity_probability",
    "mean_age_in_stage",
    "mean_lifetime",
    "newborn_distribution",
    "remaining_lifetime",
    "remaining_lifetime_variance",
    "remaining_reproduction",
    "time_in_stages",
    "time_in_stages_variance",
]


def _life(model: Model) -> cohort.LifeCycle:
    model = deterministic(model)
    return cohort.LifeCycle(*model._split("The life history"), model._style, model._stage_list)


def _cohort(model: Model, start: Stage | None) -> Vector:
    if start is None:
        return cohort.newborns(_life(model))
    return {one_index(deterministic(model), start, "start"): sp.S.One}


def _columns(model: Model, values: Vector) -> ByStage:
    model = deterministic(model)
    return by_stage(model, to_list(values, model._A.rows))


def _steps(model: Model, starts: Iterable[int] | None = None) -> cohort.Rewards:
    life = _life(model)
    every = dict.fromkeys(range(life.T.rows), sp.S.One)
    return cohort.Rewards(life, every, every if starts is None else starts, "The lifetime")


def _births(model: Model, starts: Iterable[int]) -> cohort.Rewards:
    life = _life(model)
    return cohort.Rewards(life, non_zero(life.F.column_sums()), starts, "Lifetime reproduction")


def _no_spread(mean: sp.Expr) -> sp.Expr:
    return sp.S.Zero


def _bernoulli_spread(mean: sp.Expr) -> sp.Expr:
    if sign(mean - 1) == 1:
        raise UndefinedError(
            f"A stage has {text(mean)} offspring per step, so its births cannot be none or one. "
            'Use births="poisson".'
        )
    return mean * (1 - mean)


_SPREADS: dict[str, Callable[[sp.Expr], sp.Expr]] = {
    "poisson": lambda mean: mean,
    "bernoulli": _bernoulli_spread,
    "fixed": _no_spread,
}


def newborn_distribution(model: Model) -> ByStage:
    """The cohort c used where no `start` is given: Fw scaled to sum to 1, over all seasons.

    >>> import symbolic_pmm as pmm
    >>> list(newborn_distribution(pmm.MatrixModel(F=[[1, 1], [3, 3]], T=[[0, 0], [0, 0]])))
    [1/4, 3/4]
    """
    return _columns(model, _cohort(model, None))


def fundamental_matrix(model: Model) -> sp.ImmutableMatrix:
    """N = (I − T)⁻¹: entry (i, j) is the mean number of steps in stage i of one now in stage j.

    For a periodic model its rows and columns run through the stages of season 0, 1, and so on.

    >>> import symbolic_pmm as pmm
    >>> fundamental_matrix(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]])).tolist()
    [[1, 0], [s/(1 - p), 1/(1 - p)]]
    """
    return cohort.fundamental_matrix(_life(model)).to_sympy()


def time_in_stages(model: Model, start: Stage | None = None) -> ByStage:
    """Nc, the mean number of steps that a newborn will spend in each stage.

    >>> import symbolic_pmm as pmm
    >>> list(time_in_stages(pmm.Leslie([0, 2, 4], [0.5, 0.5])))
    [1, 1/2, 1/4]
    """
    return _columns(model, cohort.time_in_stages(_life(model), _cohort(model, start)))


def time_in_stages_variance(model: Model, start: Stage | None = None) -> ByStage:
    """(2Nᵢᵢ − 1)nᵢ − nᵢ² with n = Nc, the variance of the steps spent in each stage.

    >>> import symbolic_pmm as pmm
    >>> list(time_in_stages_variance(pmm.Leslie([0, "f"], ["s"])))
    [0, -s**2 + s]
    """
    return _columns(model, cohort.time_in_stages_variance(_life(model), _cohort(model, start)))


def remaining_lifetime(model: Model) -> ByStage:
    """η = Nᵀ1, the mean number of steps still to be lived from each stage, the present included.

    >>> import symbolic_pmm as pmm
    >>> list(remaining_lifetime(pmm.Leslie([0, 2, 4], [0.5, 0.5])))
    [7/4, 3/2, 1]
    """
    return _columns(model, _steps(model).means)


def remaining_lifetime_variance(model: Model) -> ByStage:
    """Nᵀ(2η − 1) − η², the variance of the remaining lifetime from each stage.

    >>> import symbolic_pmm as pmm
    >>> list(remaining_lifetime_variance(pmm.MatrixModel(F=[["f"]], T=[["p"]])))
    [p/(1 - p)**2]
    """
    steps = _steps(model)
    squares = steps.second_moments(_no_spread)
    return _columns(model, {j: cohort.variance(x, squares[j]) for j, x in steps.means.items()})


def mean_lifetime(model: Model, start: Stage | None = None) -> sp.Expr:
    """1ᵀNc, the mean number of steps lived from birth, counting the first.

    >>> import symbolic_pmm as pmm
    >>> mean_lifetime(pmm.Leslie([0, 2, 4], [0.5, 0.5]))
    7/4
    """
    born = _cohort(model, start)
    return compact(dot(born, _steps(model, born).means))


def _variance(born: Vector, total: cohort.Rewards, spread: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    return cohort.variance(compact(dot(born, total.means)), dot(born, total.second_moments(spread)))


def lifetime_variance(model: Model, start: Stage | None = None) -> sp.Expr:
    """1ᵀ(2N² − N)c − (1ᵀNc)², the variance of the number of steps lived from birth.

    >>> import symbolic_pmm as pmm
    >>> lifetime_variance(pmm.Leslie([0, 2, 4], [0.5, 0.5]))
    11/16
    """
    born = _cohort(model, start)
    return _variance(born, _steps(model, born), _no_spread)


def _mature(model: Model, mature: Stage | Iterable[Stage] | None) -> set[int]:
    if mature is None:
        return {j for _, j in _life(model).F.entries}
    return index_set(deterministic(model), mature, "mature")


def maturity_probability(
    model: Model, start: Stage | None = None, *, mature: Stage | Iterable[Stage] | None = None
) -> sp.Expr:
    """The chance that a newborn ever enters a `mature` stage, by default one with births in F.

    It is the sum over those stages of (I − T′)⁻¹c, where T′ is T without their columns.

    >>> import symbolic_pmm as pmm
    >>> maturity_probability(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[["q", 0], ["g", "p"]]))
    g/(1 - q)
    """
    return cohort.maturity_probability(_life(model), _cohort(model, start), _mature(model, mature))


def age_at_first_reproduction(
    model: Model, start: Stage | None = None, *, mature: Stage | Iterable[Stage] | None = None
) -> sp.Expr:
    """The mean age on first entering a `mature` stage, among those who do. The first age is 1.

    With m marking those stages it is mᵀ(I − T′)⁻²c / mᵀ(I − T′)⁻¹c; see `maturity_probability`.

    >>> import symbolic_pmm as pmm
    >>> age_at_first_reproduction(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[["q", 0], ["g", "p"]]))
    1 + 1/(1 - q)
    """
    return cohort.age_at_maturity(_life(model), _cohort(model, start), _mature(model, mature))


def _states(model: Model, ages: int, start: Stage | None) -> list[Vector]:
    if isinstance(ages, bool) or not hasattr(ages, "__index__") or ages < 1:
        raise ModelError(f"ages must be a whole number from 1 up, not {ages!r}.")
    return cohort.states_by_age(_life(model), _cohort(model, start), require_steps(ages))


def age_specific_survivorship(model: Model, ages: int, start: Stage | None = None) -> list[sp.Expr]:
    """lₐ = 1ᵀTᵃ⁻¹c for the ages a = 1, …, `ages`, so that the list starts with 1.

    >>> import symbolic_pmm as pmm
    >>> age_specific_survivorship(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]]), 4)
    [1, s, p*s, p**2*s]
    """
    later = _states(model, ages, start)[1:]
    return [sp.S.One, *(compact(sp.Add(*state.values())) for state in later)]


def age_specific_fertility(model: Model, ages: int, start: Stage | None = None) -> list[sp.Expr]:
    """mₐ = 1ᵀFTᵃ⁻¹c / lₐ for a = 1, …, `ages`: the offspring of all types per survivor.

    >>> import symbolic_pmm as pmm
    >>> age_specific_fertility(pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]]), 3)
    [0, f, f]
    """
    states, fertility = _states(model, ages, start), non_zero(_life(model).F.column_sums())
    if not all(states):
        last = sum(map(bool, states))
        raise UndefinedError(
            f"Nobody reaches age {last + 1}, so it has no fertility. Ask for at most {last} ages."
        )
    return [compact(dot(fertility, state) / sp.Add(*state.values())) for state in states]


def mean_age_in_stage(
    model: Model,
    stage: Stage | None = None,
    *,
    population: Literal["stable", "cohort"] = "stable",
    start: Stage | None = None,
) -> ByStage | sp.Expr:
    """The mean age of those found in each stage, or in one. The first age is 1.

    It is (I − T/z)⁻²c divided entry by entry by (I − T/z)⁻¹c. In the "stable" population z = λ;
    over the life of a "cohort", which may be given a `start`, z = 1.

    >>> import symbolic_pmm as pmm
    >>> model = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]])
    >>> list(mean_age_in_stage(model, population="cohort"))
    [1, 1 + 1/(1 - p)]
    """
    life, model = _life(model), deterministic(model)
    wanted = range(life.T.rows) if stage is None else [one_index(model, stage, "stage")]
    if chosen({"stable": True, "cohort": False}, population, "population"):
        if start is not None:
            raise ModelError(
                'The stable population has its own newborns. With start, give population="cohort".'
            )
        ages = cohort.stable_mean_ages(life)
    else:
        born = _cohort(model, start)
        ahead = graph.distances(life.T, born)
        lived = {k for k in graph.distances(life.T.transposed, wanted) if k in ahead}
        T = life.mortal_part(lived, "The mean age")
        ages = cohort.mean_ages(T, sp.S.One, {i: x for i, x in born.items() if i in lived})
    if empty := [k for k in wanted if k not in ages]:
        raise UndefinedError(
            f"Nobody is ever in {life.listed(empty)}, so there is no mean age there."
            + " Ask for the others one at a time, with stage." * (stage is None)
        )
    return _columns(model, ages) if stage is None else ages[wanted[0]]


def remaining_reproduction(model: Model) -> ByStage:
    """NᵀFᵀ1, the mean number of offspring of all types still to come from each stage.

    >>> import symbolic_pmm as pmm
    >>> list(remaining_reproduction(pmm.Leslie([0, 2, 4], [0.5, 0.5])))
    [2, 4, 4]
    """
    return _columns(model, _births(model, range(_life(model).T.rows)).means)


def lifetime_reproduction(model: Model, start: Stage | None = None) -> sp.Expr:
    """1ᵀFNc, the mean number of offspring of a newborn. With one stage at birth it is R0.

    >>> import symbolic_pmm as pmm
    >>> lifetime_reproduction(pmm.Leslie.symbolic(2))
    f_1 + f_2*s_1
    """
    born = _cohort(model, start)
    return compact(dot(born, _births(model, born).means))


def lifetime_reproduction_variance(
    model: Model,
    start: Stage | None = None,
    *,
    births: Literal["poisson", "bernoulli", "fixed"] = "poisson",
) -> sp.Expr:
    """The variance of the number of offspring of a newborn.

    F gives only the mean f of the births in one step. `births` names their law, and so their
    variance σ²: f for "poisson", f(1 − f) for "bernoulli" (at most one) and 0 for "fixed". Given
    the stage they are independent of survival. The second moment is cᵀNᵀ(σ² + f(2r − f)), r = Nᵀf.

    >>> import symbolic_pmm as pmm
    >>> lifetime_reproduction_variance(pmm.Leslie([0, "f"], ["s"]), births="fixed")
    f**2*s*(1 - s)
    """
    spread, born = chosen(_SPREADS, births, "births"), _cohort(model, start)
    return _variance(born, _births(model, born), spread)


def entropy_per_generation(model: Model) -> sp.Expr:
    """Demetrius's S = H × the mean age of parents in the stable population, in nats.

    For a Leslie model it is −Σ qₐ log qₐ, the entropy of the parent's age, with qₐ = φₐλ⁻ᵃ.

    >>> import symbolic_pmm as pmm
    >>> entropy_per_generation(pmm.Leslie([0.5, 1], [0.5]))
    log(2)
    """
    return cohort.entropy_per_generation(_life(model))


def keyfitz_entropy(model: Model, start: Stage | None = None) -> sp.Expr:
    """Keyfitz's entropy −Σ lₐ log lₐ / Σ lₐ over the ages a = 1, 2, …, in nats.

    It has a formula for age classes, the last of which may persist. For other life cycles it is an
    infinite series, given as an exact number where the model is numeric.

    >>> import symbolic_pmm as pmm
    >>> keyfitz_entropy(pmm.Leslie([0, "f"], ["s"]))
    -s*log(s)/(s + 1)
    """
    return cohort.keyfitz_entropy(_life(model), _cohort(model, start))
