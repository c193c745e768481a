"""What happens before a population settles to its stable distribution.

Sizes are totals over the stages, divided by λᵗ and by the initial total, so that a population at
its stable distribution has size 1 throughout. Without `initial`, an index is the bound over all
initial populations, which one stage alone attains.

A periodic model is seen once a cycle, at the start of `season`: its matrix is the one-cycle product
from there, its growth rate is Λ, and a step is one cycle.
"""

from collections.abc import Iterable

import sympy as sp

from symbolic_pmm.algebra import spectrum
from symbolic_pmm.algebra.chains import seasonal_chain
from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.dominance import RootStyle, largest, per_cycle_style, smallest
from symbolic_pmm.algebra.entries import Entry
from symbolic_pmm.algebra.sparse import Sparse, Vector, dot, non_zero
from symbolic_pmm.analyses.layout import deterministic, season_number, seasons
from symbolic_pmm.errors import ModelError, NoClosedFormError
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.seasonal import Season
from symbolic_pmm.theory import amplification, damping, eigenvectors, transients

__all__ = [
    "cohen_distance",
    "damping_ratio",
    "eigenvalues",
    "first_step_attenuation",
    "inertia",
    "inertia_bounds",
    "keyfitz_delta",
    "maximum_amplification",
    "maximum_attenuation",
    "momentum",
    "oscillation_period",
    "reactivity",
]


def _one_cycle(model: Model, season: Season) -> tuple[Sparse, RootStyle]:
    model = deterministic(model)
    sizes = tuple(map(len, seasons(model)))
    start = season_number(model, season)
    A = model._A if len(sizes) == 1 else seasonal_chain(model._A, sizes, start).product
    return A, per_cycle_style(model._style)


def _population(model: Model, initial: Iterable[Entry], size: int) -> Vector:
    population = non_zero(deterministic(model)._population(initial, size))
    if not population:
        raise ModelError("The initial population is empty. Put individuals in at least one stage.")
    return population


def _shares(model: Model, initial: Iterable[Entry], size: int) -> Vector:
    population = _population(model, initial, size)
    total = sp.Add(*population.values())
    return {i: x / total for i, x in population.items()}


def _least(values: list[sp.Expr]) -> sp.Expr:
    return sp.S.Zero if 0 in values else smallest(values)


def eigenvalues(model: Model, *, season: Season = 0) -> list[sp.Expr]:
    """All the eigenvalues, each as often as it is repeated.

    For a numeric model they are exact algebraic numbers by falling modulus, then by rising
    argument, with each conjugate after its partner. Those without short radicals print as ~digits,
    and `evalf` gives as many as wanted. Formulas exist where the characteristic polynomial splits
    into quadratics and binomials, and for blocks of up to three stages; their order is not fixed.

    >>> import symbolic_pmm as pmm
    >>> eigenvalues(pmm.example("bernardelli"))
    [1, -1/2 + sqrt(3)*I/2, -1/2 - sqrt(3)*I/2]
    >>> eigenvalues(pmm.Leslie([0, 2, 4], [0.5, 0.5]))[1].evalf(10)
    -0.6623589786 + 0.5622795121*I
    """
    return spectrum.eigenvalues(*_one_cycle(model, season))


def damping_ratio(model: Model, *, season: Season = 0) -> sp.Expr:
    """λ/|λ₂|: 1 if the model is imprimitive, and ∞ if all the other eigenvalues are 0.

    >>> import symbolic_pmm as pmm
    >>> damping_ratio(pmm.MatrixModel([[2, 1], [1, 2]]))
    3
    """
    return damping.damping_ratio(*_one_cycle(model, season))


def oscillation_period(model: Model, *, season: Season = 0) -> sp.Expr:
    """2π/|arg λ₂|, the steps between the peaks of the slowest transient.

    It is 2 where λ₂ < 0, the imprimitivity index where that exceeds 1, and undefined where λ₂ ≥ 0.

    >>> import symbolic_pmm as pmm
    >>> oscillation_period(pmm.example("bernardelli"))
    3
    >>> oscillation_period(pmm.Leslie([0, 2, 4], [0.5, 0.5])).evalf(6)
    2.57747
    """
    return transients.oscillation_period(*_one_cycle(model, season))


def reactivity(
    model: Model, initial: Iterable[Entry] | None = None, *, season: Season = 0
) -> sp.Expr:
    """The size after one step, 1ᵀAx/(λ 1ᵀx), or its upper bound: the largest column sum over λ.

    For a given population it may be below 1, and is then its first-step attenuation.

    >>> import symbolic_pmm as pmm
    >>> reactivity(pmm.example("bernardelli")), reactivity(pmm.example("bernardelli"), [1, 0, 1])
    (6, 13/4)
    """
    A, style = _one_cycle(model, season)
    sums, rate = non_zero(A.column_sums()), transients.positive_rate(A, style)
    if initial is None:
        return compact(largest(list(sums.values())) / rate)
    return compact(dot(sums, _shares(model, initial, A.rows)) / rate)


def first_step_attenuation(model: Model, *, season: Season = 0) -> sp.Expr:
    """The lower bound on the size after one step: the least column sum of A over λ.

    >>> import symbolic_pmm as pmm
    >>> first_step_attenuation(pmm.example("bernardelli"))
    1/3
    """
    A, style = _one_cycle(model, season)
    return compact(_least(A.column_sums()) / transients.positive_rate(A, style))


def _extreme(
    model: Model, initial: Iterable[Entry] | None, season: Season, direction: int
) -> sp.Expr:
    A, style = _one_cycle(model, season)
    units = [{j: sp.S.One} for j in range(A.rows)]
    starts = units if initial is None else [_shares(model, initial, A.rows)]
    transients.positive_rate(A, style)
    if A.rows == 1:
        return sp.S.One
    if A.symbols or any(x.free_symbols for x in starts[0].values()):
        raise NoClosedFormError(
            "An extreme over all time has no formula: the step at which it comes depends on the "
            "parameters. Give them values with subs() or --set."
        )
    return amplification.extreme_size(A, starts, direction, style)


def maximum_amplification(
    model: Model, initial: Iterable[Entry] | None = None, *, season: Season = 0
) -> sp.Expr:
    """The supremum over t ≥ 0 of the size 1ᵀAᵗx/(λᵗ 1ᵀx), for a numeric model. It is at least 1.

    No horizon is assumed: it is proved that no later step is larger, or `UndecidedError` is raised.
    Where the size only creeps up to its limit, the result is that limit, the inertia.

    >>> import symbolic_pmm as pmm
    >>> maximum_amplification(pmm.example("bernardelli"), [0, 1, 0])
    2
    """
    return _extreme(model, initial, season, 1)


def maximum_attenuation(
    model: Model, initial: Iterable[Entry] | None = None, *, season: Season = 0
) -> sp.Expr:
    """The infimum over t ≥ 0 of the size, proved as for `maximum_amplification`. It is at most 1.

    >>> import symbolic_pmm as pmm
    >>> maximum_attenuation(pmm.example("bernardelli"))
    1/6
    """
    return _extreme(model, initial, season, -1)


def inertia(model: Model, initial: Iterable[Entry], *, season: Season = 0) -> sp.Expr:
    """The limit of the size, v·x/1ᵀx with Σw = 1 and v·w = 1. An imprimitive model has none.

    >>> import symbolic_pmm as pmm
    >>> inertia(pmm.Leslie([0.5, 1], [0.5]), [1, 0])
    1
    """
    A, style = _one_cycle(model, season)
    shares = _shares(model, initial, A.rows)
    return compact(dot(shares, non_zero(transients.settled_values(A, style))))


def inertia_bounds(model: Model, *, season: Season = 0) -> list[sp.Expr]:
    """The least and the largest inertia of any initial population: [min v, max v].

    >>> import symbolic_pmm as pmm
    >>> inertia_bounds(pmm.Leslie([1, 4], [0.5]))
    [5/6, 5/3]
    """
    v = transients.settled_values(*_one_cycle(model, season))
    return [_least(v), largest([x for x in v if x != 0])]


def momentum(
    model: Model, initial: Iterable[Entry] | None = None, *, season: Season = 0
) -> sp.Expr:
    """Keyfitz's momentum: the final total over the initial one, once every birth is divided by R0.

    It is the inertia of the stationary model F/R0 + T. The initial population is by default the
    stable distribution from before that change.

    >>> import symbolic_pmm as pmm
    >>> momentum(pmm.Leslie([1, 4], [0.5]))
    24/25
    """
    A, style = _one_cycle(model, season)
    model = deterministic(model)
    F, T = model._split("The momentum")
    if initial is None:
        shares = non_zero(eigenvectors.stable_distribution(A, style))
    else:
        shares = _shares(model, initial, A.rows)
    blocks = seasons(model)
    return transients.momentum(F, T, shares, blocks[season_number(model, season)], len(blocks))


def keyfitz_delta(model: Model, initial: Iterable[Entry], *, season: Season = 0) -> sp.Expr:
    """Keyfitz's Δ = ½ Σ|xᵢ − wᵢ|, from 0 to 1, with x scaled to sum to 1.

    >>> import symbolic_pmm as pmm
    >>> keyfitz_delta(pmm.example("bernardelli"), [1, 1, 1])
    4/15
    """
    A, style = _one_cycle(model, season)
    return transients.keyfitz_delta(A, _shares(model, initial, A.rows), style)


def cohen_distance(model: Model, initial: Iterable[Entry], *, season: Season = 0) -> sp.Expr:
    """Cohen's D₁ = ‖Σₜ (x(t)/λᵗ − (v·x)w)‖₁, in individuals: x is not scaled.

    >>> import symbolic_pmm as pmm
    >>> cohen_distance(pmm.Leslie([0.5, 1], [0.5]), [1, 0])
    4/9
    """
    A, style = _one_cycle(model, season)
    return transients.cohen_distance(A, _population(model, initial, A.rows), style)
