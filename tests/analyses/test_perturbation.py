import mpmath
import numpy as np
import pytest
import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm.analyses.catalogue import QUANTITIES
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
    perron,
    radius,
)
from tests.helpers import assert_close, mp, mp_matrix

perturbation = pmm.perturbation
STEP = sp.Rational(1, 10**20)
WITHOUT_DERIVATIVE = {"keyfitz_entropy", "maximum_amplification", "maximum_attenuation"}
METHODS = ["growth_rate", "r0", "entropy", "damping_ratio", "stable_distribution", "elasticity"]


def flat(result):
    if isinstance(result, list | sp.MatrixBase):
        return [x for part in result for x in flat(part)]
    return [result]


def check_slope(slope, compute, family, value):
    """Against a central difference of exact values, which is right to some 40 digits."""
    above, below = (flat(compute(family(value + step))) for step in (STEP, -STEP))
    for x, high, low in zip(flat(slope), above, below, strict=True):
        with mpmath.workdps(60):
            assert_close(x, (mp(high) - mp(low)) / mp(2 * STEP), 25)


@pytest.mark.parametrize("name", [*METHODS, *sorted(QUANTITIES.keys() - WITHOUT_DERIVATIVE)])
def test_every_quantity_by_name(name):
    compute = QUANTITIES.get(name) or (lambda model: getattr(model, name)())
    slope = perturbation.sensitivity(TWO_STAGES, name, "s", at=VALUES)
    check_slope(slope, compute, lambda s: TWO_STAGES.subs({**VALUES, "s": s}), sp.Rational(3, 5))


@pytest.mark.parametrize("name", ["r0", "entropy", "reactivity", "momentum", "mean_age_in_stage"])
def test_formula_gives_the_number(name):
    formula = perturbation.elasticity(TWO_STAGES, name, "g")
    slope = floats(perturbation.sensitivity(TWO_STAGES, name, "g", at=VALUES))
    compute = QUANTITIES.get(name) or (lambda model: getattr(model, name)())
    assert_near(
        at(formula, TWO_STAGES, VALUES), 0.3 * slope / floats(compute(TWO_STAGES.subs(VALUES)))
    )


@pytest.mark.parametrize("model", ["loggerhead", "killer_whale", "plant"])
@pytest.mark.parametrize("name", ["r0", "damping_ratio", "lifetime_variance", "mean_age_in_stage"])
def test_entry_of_a_numeric_model(model, name):
    model = CONSTANT[model]
    compute = QUANTITIES.get(name) or (lambda model: getattr(model, name)())

    def family(value):
        T = model.T.as_mutable()
        T[1, 0] = value
        return pmm.MatrixModel(F=model.F, T=T)

    check_slope(perturbation.sensitivity(model, name, (1, 0)), compute, family, model.T[1, 0])


def test_entry_of_a_periodic_model():
    def family(value):
        return pmm.PeriodicModel(F=[SEASONAL.F[0], [[0.5, value], [0, 0]]], T=SEASONAL.T)

    for name in ("r0", "growth_rate", "cycle_growth_rate"):
        slope = perturbation.sensitivity(SEASONAL, name, ("dry", 0, 1))
        check_slope(slope, lambda model, name=name: getattr(model, name)(), family, sp.S.One)


def test_elasticities_of_r0_to_the_births_sum_to_one():
    found = perturbation.elasticities(PLANT, "r0")
    assert_close(sum(x for key, x in found.items() if key[0] == "F"), sp.S.One)


def test_kinks_are_refused_and_not_averaged():
    blocks = pmm.MatrixModel(F=[["a", 0], [0, "b"]], T=[[0, 0], [0, 0]])
    assert perturbation.sensitivity(blocks, "r0", "a", at={"a": 2, "b": 1}) == 1
    assert perturbation.sensitivity(blocks, "r0", "a", at={"a": 1, "b": 2}) == 0
    with pytest.raises(pmm.UndefinedError, match="no derivative"):
        perturbation.sensitivity(blocks, "r0", "a", at={"a": 1, "b": 1})
    with pytest.raises(pmm.UndefinedError, match="jumps"):  # Any birth at age 1 makes it mature.
        perturbation.sensitivity(LESLIE, "maturity_probability", ("F", 0, 0))
    with pytest.raises(pmm.UndecidedError, match="singular"):
        perturbation.sensitivity(LESLIE, "entropy", ("F", 0, 0))


@pytest.mark.parametrize("name", CONSTANT)
def test_second_derivatives_against_differences(name):
    model = CONSTANT[name]
    last = len(model.stages) - 1
    for first, second in (((1, 0), (1, 0)), ((1, 0), (0, last)), ((last, 0), (0, last))):
        with mpmath.workdps(60):
            step, total = mpmath.mpf(10) ** -15, 0
            for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                A = mp_matrix(model.A)
                A[first] += a * step
                A[second] += b * step
                total += a * b * radius(A) / (4 * step**2)
        assert_close(perturbation.second_derivative(model, first, second), total, 18)
        assert_close(perturbation.second_derivative_matrix(model, first)[second], total, 18)


def test_second_derivatives_in_parameters():
    s, g, f, p = (TWO_STAGES.symbols[name] for name in "sgfp")
    rate = (p + s * (1 - g) + sp.sqrt((p - s * (1 - g)) ** 2 + 4 * f * s * g)) / 2
    for pair in ((s, s), (s, g), (f, p)):
        expected = at(rate.diff(*pair), TWO_STAGES, VALUES)
        assert_close(perturbation.second_derivative(TWO_STAGES, *pair, at=VALUES), expected)
        formula = perturbation.second_derivative(TWO_STAGES, *pair)
        assert_close(at(formula, TWO_STAGES, VALUES), expected)
    cycle = pmm.PeriodicModel([[["a"]], [["a b^2"]], [[2]]])
    a, b = cycle.symbols.values()
    expected = at(((2 * a**2 * b**2) ** sp.Rational(1, 3)).diff(a, b), cycle, {"a": 3, "b": 5})
    assert_close(perturbation.second_derivative(cycle, a, b, at={"a": 3, "b": 5}), expected)


@pytest.mark.parametrize("name", CONSTANT)
def test_loops_through_an_arrow_add_up_to_its_elasticity(name):
    A = array(CONSTANT[name].A)
    rate, w, v = perron(A)
    total = np.zeros_like(A)
    for loop, value in perturbation.loop_elasticities(CONSTANT[name]).items():
        assert floats(value) > 0
        total[np.roll(loop, -1), loop] += floats(value) / len(loop)
    np.testing.assert_allclose(total, A * np.outer(v, w) / rate, atol=1e-12)


def test_loops_of_a_periodic_model_and_too_many_loops():
    found = perturbation.loop_elasticities(SEASONAL)
    assert ((0, 0), (1, 1)) in found
    assert_close(sum(found.values()), sp.S.One)
    with pytest.raises(pmm.TooLargeError, match="too many loops"):
        perturbation.loop_elasticities(pmm.MatrixModel(np.ones((12, 12))))


@pytest.mark.parametrize("name", CONSTANT)
def test_transfer_function_gives_the_chosen_rate(name):
    model = CONSTANT[name]
    cell = (0, 1)
    change = perturbation.transfer_function(model, cell, 2)
    A = model.A.as_mutable()
    A[cell] += change
    with mpmath.workdps(50):
        assert_close(radius(A), sp.Integer(2))
    assert_close(perturbation.transfer_function(model, cell).subs("z", 2), change)


@pytest.mark.parametrize("name", "sgfp")
def test_critical_value_makes_both_rates_one(name):
    value = perturbation.critical_value(TWO_STAGES, name, at=VALUES)
    critical = TWO_STAGES.subs({**VALUES, name: value})
    assert critical.growth_rate() == critical.r0() == 1
    assert at(perturbation.critical_value(TWO_STAGES, name), TWO_STAGES, VALUES) == value


def test_critical_values_of_other_kinds():
    assert pmm.text(perturbation.critical_value(TWO_STAGES, "f")) == "(1 - p)*(1 - s*(1 - g))/(g*s)"
    quintic = pmm.Leslie([0, 1, 0, 0, 3, 7], ["s"] * 5)
    s = perturbation.critical_value(quintic, "s")
    assert_close(s + 3 * s**4 + 7 * s**5, sp.S.One)
    quadratic = pmm.Leslie([0, "f", "f"], ["s", "s"])
    assert at(perturbation.critical_value(quadratic, "s"), quadratic, {"f": "4/3"}) == sp.S.Half
    hazard = pmm.Leslie([0, 0, "f"], ["exp(-mu)", "exp(-mu/2)"])
    assert perturbation.critical_value(hazard, "mu") == 2 * sp.log(hazard.symbols["f"]) / 3
    cycle = pmm.PeriodicModel(F=[[["f"]], [[0]]], T=[[[0.5]], [[0.5]]])
    assert perturbation.critical_value(cycle, "f") == sp.Rational(3, 2)


def test_a_lesser_eigenvalue_is_not_taken_for_the_growth_rate():
    # The eigenvalues are 2 ± √x, so any rate below 2 is one of them at some x.
    for rate in (1, "sqrt(2) - 1"):
        with pytest.raises(pmm.UndefinedError, match="No value"):
            perturbation.required_value(pmm.MatrixModel([[2, "x"], [1, 2]]), "x", rate)


def test_several_solutions_and_impossible_survival():
    trade_off = pmm.Leslie([0, "16/3 * (1 - x)"], ["x"])
    with pytest.raises(pmm.UndefinedError, match=r"0\.[27]5 and 0\.[27]5"):
        perturbation.critical_value(trade_off, "x")
    assert perturbation.critical_value(trade_off, "x", within=(0.5, 1)) == sp.Rational(3, 4)
    with pytest.warns(pmm.ModelWarning, match="more than 1"):
        assert perturbation.critical_value(pmm.Leslie([0, 0.5], ["s"]), "s") == 2


SPARSE_SEEDS = pmm.MatrixModel(F=PLANT.F / 3, T=PLANT.T)


def test_type_reproduction_number():
    for model, types in ((SPARSE_SEEDS, [1]), (SPARSE_SEEDS, [0]), (CONSTANT["salp"], [2])):
        F, T = array(model.F), array(model.T)
        F[types] /= floats(perturbation.type_reproduction_number(model, types))
        assert perron(F + T)[0] == pytest.approx(1, abs=1e-12)
    assert_close(perturbation.type_reproduction_number(PLANT, [0, 1]), PLANT.r0())
    (F0, F1), (T0, T1) = (map(array, matrices) for matrices in (SEASONAL.F, SEASONAL.T))
    number = floats(perturbation.type_reproduction_number(SEASONAL, ("dry", 0)))
    assert perron((F1 + T1) @ (F0 / number + T0))[0] == pytest.approx(1, abs=1e-12)
    reservoir = pmm.MatrixModel(F=[[0.5, 0], [0, 2]], T=[[0, 0], [0, 0]])
    with pytest.raises(pmm.UndefinedError, match="persists"):
        perturbation.type_reproduction_number(reservoir, 0)


OTHER = pmm.MatrixModel(F=[[0, 3, 4], [0] * 3, [0] * 3], T=[[0, 0, 0], [0.4, 0, 0], [0, 0.5, 0.2]])


def test_first_order_ltre():
    before, after = array(LESLIE.A), array(OTHER.A)
    _, w, v = perron((before + after) / 2)
    expected = (after - before) * np.outer(v, w)
    found = perturbation.ltre(LESLIE, OTHER)
    assert list(found) == [(0, 1), (1, 0), (2, 2)]
    assert_near(list(found.values()), [expected[cell] for cell in found])
    model = pmm.Leslie([0, "f"], ["s"])
    pair = model.with_values({"f": 2, "s": 0.5}), model.with_values({"f": 6, "s": 0.25})
    assert perturbation.ltre(*pair, "r0") == {"f": sp.Rational(3, 2), "s": -1}


@pytest.mark.parametrize("method", ["shapley", "interactions", "sequential"])
@pytest.mark.parametrize("name", ["growth_rate", "r0"])
def test_exact_ltre_sums_to_the_difference(method, name):
    changed = pmm.PeriodicModel(F=SEASONAL.F[::-1], T=SEASONAL.T)
    for before, after in ((LESLIE, OTHER), (SEASONAL, changed)):
        terms = perturbation.exact_ltre(before, after, name, method=method)
        assert sp.Add(*terms.values()) - getattr(after, name)() + getattr(before, name)() == 0


def test_shapley_shares_each_interaction_equally():
    groups = perturbation.exact_ltre(LESLIE, OTHER, method="interactions")
    alone = array(LESLIE.A)
    alone[0, 1] = 3
    assert_near(groups[((0, 1),)], perron(alone)[0] - perron(array(LESLIE.A))[0])
    for factor, value in perturbation.exact_ltre(LESLIE, OTHER).items():
        assert_close(value, sum(x / len(group) for group, x in groups.items() if factor in group))


def test_symbolic_ltre_names_its_roots_apart():
    before, after = (pmm.Leslie([0, f, 1], [0.5, 0.5]) for f in "ab")
    assert str(perturbation.exact_ltre(before, after)[0, 1]) == "-λ_0 + λ_1"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: perturbation.sensitivity(LESLIE, "growthrate", (0, 1)), "Did you mean"),
        (lambda: perturbation.sensitivity(TWO_STAGES, "r0", "q"), "no parameter 'q'"),
        (lambda: perturbation.sensitivity(LESLIE, "r0", (0, 3)), "from 0 to 2"),
        (lambda: perturbation.sensitivity(LESLIE, "r0", (0, 1, 2)), "An entry is given as"),
        (lambda: perturbation.sensitivity(LESLIE, "r0", (2, 2)), "a birth or a transition"),
        (lambda: perturbation.sensitivity(LESLIE, "eigenvalues", (0, 1)), "real"),
        (lambda: perturbation.required_value(TWO_STAGES, "f", "2 f"), "must not depend"),
        (lambda: perturbation.required_value(TWO_STAGES, "f", -1), "negative"),
        (lambda: perturbation.ltre(LESLIE, PLANT), "same number of stages"),
        (lambda: perturbation.ltre(LESLIE, OTHER, "stable_distribution"), "one number"),
        (lambda: perturbation.ltre(TWO_STAGES, TWO_STAGES.with_values({"f": 1})), "Only one"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(pmm.ModelError, match=message):
        call()
