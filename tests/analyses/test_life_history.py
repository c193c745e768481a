import numpy as np
import pytest
import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm.algebra.decimals import decimal_text
from tests.analyses.oracles import (
    CONSTANT,
    LESLIE,
    PLANT,
    SEASONAL,
    TWO_STAGES,
    VALUES,
    array,
    assert_near,
    at,
    floats,
    orbit,
    perron,
)
from tests.helpers import assert_digits

life = pmm.life_history


def newborns(F, T):
    births = F @ perron(F + T)[1]
    return births / births.sum()


@pytest.mark.parametrize("name", CONSTANT)
def test_against_sums_over_the_ages(name):
    model = CONSTANT[name]
    F, T = array(model.F), array(model.T)
    born, rate = newborns(F, T), perron(F + T)[0]
    states = orbit(T, born)
    lx, ages = states.sum(axis=1), np.arange(1, len(states) + 1)
    deaths = lx - np.append(lx[1:], 0)
    assert_near(life.newborn_distribution(model), born)
    assert_near(life.time_in_stages(model), states.sum(axis=0))
    assert_near(life.fundamental_matrix(model), orbit(T, np.eye(len(T))).sum(axis=0))
    assert_near(life.mean_lifetime(model), deaths @ ages)
    assert_near(life.lifetime_variance(model), deaths @ ages**2 - (deaths @ ages) ** 2)
    assert_near(life.age_specific_survivorship(model, 7), lx[:7])
    assert_near(life.age_specific_fertility(model, 3), states[:3] @ F.sum(axis=0) / lx[:3])
    assert_near(life.lifetime_reproduction(model), (states @ F.sum(axis=0)).sum())
    assert_near(life.keyfitz_entropy(model), -lx[lx > 0] @ np.log(lx[lx > 0]) / lx.sum())
    assert_near(life.mean_age_in_stage(model, population="cohort"), ages @ states / states.sum(0))
    stable = orbit(T / rate, born)
    assert_near(life.mean_age_in_stage(model), ages @ stable / stable.sum(axis=0))
    fertile = F.sum(axis=0) > 0
    arrivals = orbit(T * ~fertile, born)[:, fertile].sum(axis=1)
    assert_near(life.maturity_probability(model), arrivals.sum())
    assert_near(life.age_at_first_reproduction(model), ages @ arrivals / arrivals.sum())
    from_each = orbit(T.T, np.ones(len(T)))
    remaining = from_each.sum(axis=0)
    assert_near(life.remaining_lifetime(model), remaining)
    assert_near(life.remaining_lifetime_variance(model), (2 * ages - 1) @ from_each - remaining**2)
    assert_near(life.remaining_reproduction(model), orbit(T.T, F.sum(axis=0)).sum(axis=0))


def simulate(seasons, start, births, count=200_000):
    """The steps in each stage and the offspring of individuals that start in season 0."""
    random = np.random.default_rng(1)
    size = len(seasons[0][1])
    stage, alive = np.full(count, start), np.arange(count)
    visits, offspring = np.zeros((count, size)), np.zeros(count)
    for t in range(10_000):
        F, T = seasons[t % len(seasons)]
        visits[alive, stage] += 1
        offspring[alive] += births(random, F.sum(axis=0)[stage])
        stage = (random.random(len(alive)) > T.cumsum(axis=0)[:, stage]).sum(axis=0)
        alive, stage = alive[stage < size], stage[stage < size]
        if not len(alive):
            return visits, offspring
    raise AssertionError("The cohort did not die out.")


LAWS = {
    "poisson": lambda random, means: random.poisson(means),
    "bernoulli": lambda random, means: random.random(len(means)) < means,
    "fixed": lambda random, means: means,
}


@pytest.mark.parametrize("law", LAWS)
def test_variances_against_simulated_individuals(law):
    model = pmm.MatrixModel(F=PLANT.F / 4, T=PLANT.T)
    visits, offspring = simulate([(array(model.F), array(model.T))], 1, LAWS[law])
    assert_near(life.lifetime_reproduction_variance(model, 1, births=law), offspring.var(), 0.03)
    assert_near(life.time_in_stages_variance(model, 1), visits.var(axis=0), 0.03)


def test_periodic_model_against_individuals_stepped_through_the_seasons():
    seasons = [(array(F), array(T)) for F, T in zip(SEASONAL.F, SEASONAL.T, strict=True)]
    visits, offspring = simulate(seasons[::-1], 0, LAWS["poisson"])
    start, lifetimes = ("dry", 0), visits.sum(axis=1)
    assert_near(life.mean_lifetime(SEASONAL, start), lifetimes.mean(), 0.01)
    assert_near(life.lifetime_variance(SEASONAL, start), lifetimes.var(), 0.03)
    assert_near(life.lifetime_reproduction(SEASONAL, start), offspring.mean(), 0.01)
    assert_near(life.lifetime_reproduction_variance(SEASONAL, start), offspring.var(), 0.03)
    wet, dry = life.time_in_stages(SEASONAL, start)
    assert_near(wet + dry, visits.mean(axis=0), 0.02)
    assert_near(life.age_specific_survivorship(SEASONAL, 4, start), [1, 1 / 4, 1 / 8, 3 / 32])
    assert life.maturity_probability(SEASONAL, start, mature=("dry", 1)) == sp.Rational(1, 8)


@pytest.mark.parametrize(
    "name",
    [
        "mean_lifetime",
        "lifetime_variance",
        "lifetime_reproduction_variance",
        "age_at_first_reproduction",
        "entropy_per_generation",
        "keyfitz_entropy",
    ],
)
def test_repeating_one_season_changes_nothing(name):
    twice = pmm.PeriodicModel(F=[PLANT.F] * 2, T=[PLANT.T] * 2)
    assert_near(getattr(life, name)(twice), floats(getattr(life, name)(PLANT)))


NEEDS_AGES = {"age_specific_fertility", "age_specific_survivorship"}
TWO_TYPES = pmm.MatrixModel(F=[[0, "f"], [0, "g"]], T=[["s/2", "1/10"], ["s/3", "p"]])
POST_REPRODUCTIVE = pmm.MatrixModel(
    F=[[0, "f", 0], [0] * 3, [0] * 3], T=[[0, 0, 0], ["s", "1/2", 0], [0, "g", "p"]]
)


@pytest.mark.parametrize("model", [TWO_STAGES, TWO_TYPES, POST_REPRODUCTIVE])
@pytest.mark.parametrize("name", sorted({*life.__all__} - {"keyfitz_entropy"}))
def test_formulas_give_the_numbers(model, name):
    if (model, name) == (POST_REPRODUCTIVE, "entropy_per_generation"):
        model = model.subs({"p": 0.25})
    values = {key: x for key, x in VALUES.items() if key in model.symbols}
    arguments = [4] * (name in NEEDS_AGES)
    formula, number = (getattr(life, name)(x, *arguments) for x in (model, model.subs(values)))
    assert_near(at(formula, model, values), floats(number))


def test_conventions():
    assert life.mean_lifetime(LESLIE) == sp.Rational(7, 4)
    assert list(life.mean_age_in_stage(LESLIE)) == [1, 2, 3]
    assert life.age_at_first_reproduction(LESLIE) == 2
    assert_digits(life.mean_lifetime(pmm.example("killer_whale")), "69.4105624464")
    assert pmm.text(life.maturity_probability(TWO_STAGES)) == "g*s/(1 - s*(1 - g))"
    assert pmm.text(life.age_at_first_reproduction(TWO_STAGES)) == "1 + 1/(1 - s*(1 - g))"


@pytest.mark.parametrize("name", ["leslie", "irrational"])
def test_entropy_per_generation_is_that_of_the_age_of_parents(name):
    model = CONSTANT[name]
    maternity = floats(model.net_maternity())
    shares = maternity / perron(array(model.A))[0] ** np.arange(1, len(maternity) + 1)
    assert_near(life.entropy_per_generation(model), -shares[1:] @ np.log(shares[1:]))


def test_keyfitz_series_is_certified_to_many_digits():
    # Every stage survives with chance 9/10, so the curve is geometric though the graph is not.
    model = pmm.MatrixModel(F=[[0, 1], [0, 0]], T=[[0.5, 0.2], [0.4, 0.7]])
    expected = -9 * sp.log(sp.Rational(9, 10))
    assert decimal_text(life.keyfitz_entropy(model), 80) == decimal_text(expected, 80)


def test_keyfitz_formula_with_a_last_class_that_persists():
    model = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]])
    lx = np.array([1, *(0.6 * 0.7 ** np.arange(300))])
    formula = at(life.keyfitz_entropy(model), model, {"s": 0.6, "p": 0.7})
    assert_near(formula, -lx @ np.log(lx) / lx.sum())
    with pytest.raises(pmm.NoClosedFormError, match="infinite series"):
        life.keyfitz_entropy(TWO_STAGES)


IMMORTAL_ELDERS = pmm.MatrixModel(
    F=[[0, 3, 0], [0] * 3, [0] * 3], T=[[0, 0, 0], [0.5, 0, 0], [0, 0.5, 1]]
)


def test_an_immortal_stage_spoils_only_what_it_touches():
    assert life.lifetime_reproduction(IMMORTAL_ELDERS) == sp.Rational(3, 2)
    assert life.lifetime_reproduction_variance(IMMORTAL_ELDERS, births="fixed") == sp.Rational(9, 4)
    assert life.age_at_first_reproduction(IMMORTAL_ELDERS) == 2
    assert life.mean_age_in_stage(IMMORTAL_ELDERS, 1, population="cohort") == 2
    for function in (life.mean_lifetime, life.keyfitz_entropy, life.fundamental_matrix):
        with pytest.raises(pmm.UndefinedError, match="stage 3 never die"):
            function(IMMORTAL_ELDERS)


BROKEN = pmm.Leslie([0, 1], [0])
BARREN = pmm.MatrixModel(F=[[0]], T=[[0.5]])
FADING = pmm.MatrixModel(F=[[0.1, 0], [0, 0]], T=[[0, 0], [0.5, 0.9]])


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: life.mean_lifetime(pmm.MatrixModel([[1]])), "which entries are births"),
        (lambda: life.mean_lifetime(BARREN), "give start"),
        (lambda: life.age_at_first_reproduction(BROKEN), "no newborn ever matures"),
        (lambda: life.age_specific_fertility(LESLIE, 5), "at most 3 ages"),
        (lambda: life.mean_age_in_stage(BROKEN, population="cohort"), "Nobody is ever in stage 2"),
        (lambda: life.mean_age_in_stage(FADING), "survival alone"),
        (lambda: life.lifetime_reproduction_variance(LESLIE, births="bernoulli"), "none or one"),
    ],
)
def test_undefined(call, reason):
    with pytest.raises(pmm.UndefinedError, match=reason):
        call()


def test_survival_above_one_gives_no_impossible_result():
    with pytest.warns(pmm.ModelWarning):
        model = pmm.Leslie([0, 1], [1.5])
    for function in (life.maturity_probability, life.lifetime_variance):
        with pytest.raises(pmm.UndefinedError, match="sums to more than 1"):
            function(model)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: life.mean_lifetime([[1]]), "must be a model"),
        (lambda: life.mean_lifetime(LESLIE, 3), "from 0 to 2"),
        (lambda: life.mean_lifetime(LESLIE, True), "from 0 to 2"),
        (lambda: life.mean_lifetime(pmm.example("two_stages"), "adlt"), "Did you mean 'adult'"),
        (lambda: life.mean_lifetime(SEASONAL, 0), "pair"),
        (lambda: life.mean_lifetime(SEASONAL, ("monsoon", 0)), "no season"),
        (lambda: life.maturity_probability(LESLIE, mature=[]), "empty"),
        (lambda: life.age_specific_survivorship(LESLIE, 0), "from 1 up"),
        (lambda: life.mean_age_in_stage(LESLIE, start=0), "cohort"),
        (lambda: life.lifetime_reproduction_variance(LESLIE, births="normal"), "one of"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(pmm.ModelError, match=message):
        call()
