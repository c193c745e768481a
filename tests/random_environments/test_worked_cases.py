import json
import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

import symbolic_pmm as pmm
from tests.helpers import assert_close, assert_digits

HALVES = [0.5, 0.5]


def test_the_first_example_of_the_paper():
    model = pmm.example("random_scalar")
    assert list(model.stationary_distribution()) == [sp.Rational(6, 13), sp.Rational(7, 13)]
    assert_digits(model.log_growth_rate(), "-0.020526670541146645446")
    assert_digits(model.r0(), "0.94890025395728206085")
    assert_digits(model.r_star(), "1.0500383880182514743")
    assert_digits(model.mean_growth_rate(), "1.0215459862871017400")
    assert_digits(model.mean_model().r0(), "1.0500383880182514743")
    assert (model.threshold().regime, model.threshold().mean_regime) == ("declining", "growing")


def test_the_second_example_of_the_paper():
    model = pmm.example("random_leslie")
    assert model.r_star() == model.mean_model().r0() == sp.Rational(101, 100)
    rate, r0 = model.estimate_log_growth_rate(), model.estimate_r0()
    assert rate.value == pytest.approx(-0.101889719434, abs=5e-13)
    assert r0.value == pytest.approx(0.857720563638, abs=5e-13)
    assert max(rate.error, r0.error) < 1e-12
    for R, expected in (("0.84", 0.013928771403), ("0.88", -0.017086469051)):
        F = [x / sp.Rational(R) for x in model.F]
        scaled = pmm.RandomModel(F=F, T=model.T, probabilities=HALVES)
        assert scaled.estimate_log_growth_rate().value == pytest.approx(expected, abs=5e-13)
    for method, estimator in ((model.r0, "estimate_r0"), (model.log_growth_rate, "estimate_log")):
        with pytest.raises(pmm.NoClosedFormError, match=estimator):
            method()


def test_the_published_standard_error_is_the_spread_of_the_runs():
    sizes = pmm.example("random_leslie").simulate(5000, 400, initial=[1, 1])
    assert ((sizes[:, -1] - sizes[:, 0]) / 5000).std() == pytest.approx(0.0074, rel=0.15)


def test_the_best_run_of_environments_grows_faster_than_r():
    model = pmm.example("random_leslie")
    best = pmm.PeriodicModel(model.A).growth_rate()
    assert float(best) > 1 > math.exp(model.log_growth_rate_bounds().upper)


def test_proportional_matrices_have_a_formula():
    model = pmm.RandomModel([np.full((2, 2), 0.9), np.full((2, 2), 0.25)], probabilities=HALVES)
    assert_close(model.growth_rate(), 3 / sp.sqrt(10))
    assert model.mean_growth_rate() == sp.Rational(115, 100)
    assert model.estimate_log_growth_rate().value == pytest.approx(math.log(3 / 10**0.5))


def test_the_blocks_of_the_mean_carry_the_environment_that_acted():
    model = pmm.RandomModel(["x", "y"], transitions=[["1-a", "a"], ["b", "1-b"]])
    x, y, a, b = (model.symbols[name] for name in "xyab")
    assert sp.Matrix([[(1 - a) * x, b * y], [a * x, (1 - b) * y]]) == model.mean_model().A


@pytest.fixture(scope="module")
def general():
    chain = [["1-a", "a"], ["b", "1-b"]]
    return pmm.RandomModel(F=["f", "g"], T=["s", "u"], transitions=chain)


POINT = {"a": "0.7", "b": "0.6", "f": "1", "g": "0.1", "s": "0.5", "u": "0.58"}


def oracle_r0(a, b, f, g, s, u):
    return mpmath.findroot(lambda R: b * mpmath.log(f / R + s) + a * mpmath.log(g / R + u), 1)


def test_the_named_root_evaluates_differentiates_and_pickles(general):
    root = pickle.loads(pickle.dumps(general.r0()))
    point = {general.symbols[name]: sp.Rational(x) for name, x in POINT.items()}
    with mpmath.workdps(60):
        given = {name: mpmath.mpf(x) for name, x in POINT.items()}
        assert_close(root.subs(point), oracle_r0(**given), 45)
        for name, symbol in general.symbols.items():
            for order in (1, 2):
                expected = mpmath.diff(
                    lambda x, name=name: oracle_r0(**given | {name: x}), given[name], order
                )
                assert_close(root.diff(symbol, order).subs(point), expected, 20)
    floating = sp.lambdify(list(point), root)(*(np.full(2, float(x)) for x in point.values()))
    assert floating == pytest.approx([0.94890025395728206] * 2, rel=1e-12)


@pytest.mark.parametrize(
    ("F", "T", "chances"),
    [
        (["f", "g"], [0, 0], ["p", "1-p"]),
        (["f", 0], ["s", "u"], ["p", "1-p"]),
        (["f", 0], [0, "u"], ["p", "1-p"]),
        (["f s", "f u"], ["s", "u"], ["p", "1-p"]),
        (["f", "g"], ["s", "u"], HALVES),
        (["f", "g", "f"], ["s", "u", "s"], [0.25, 0.5, 0.25]),
    ],
)
def test_short_forms_of_r0_solve_the_equation(F, T, chances):
    model = pmm.RandomModel(F=F, T=T, probabilities=chances)
    values = {name: sp.Rational(x) for name, x in (POINT | {"p": "0.3"}).items()}
    point = {symbol: values[name] for name, symbol in model.symbols.items()}
    assert "R_0" not in str(model.r0())
    R = model.r0().subs(point)
    rates = zip(model.stationary_distribution(), model.F, model.T, strict=True)
    assert_close(sp.Mul(*((f[0] / R + t[0]) ** p for p, f, t in rates)).subs(point), 1)


def test_equality_with_the_threshold_is_exact():
    model = pmm.RandomModel(F=[3.5, 0.25], T=[0.5, 0.25], probabilities=["1/3", "2/3"])
    assert (model.log_growth_rate(), model.r0(), model.threshold().regime) == (0, 1, "stationary")


@pytest.mark.parametrize("quantity", ["mean_growth_rate", "r_star"])
@pytest.mark.parametrize("chain", [[["1-a", "a"], ["b", "1-b"]], [["1-a", "a"], ["1-a", "a"]]])
def test_sensitivities_of_the_mean_match_differences(quantity, chain):
    F, T = [[[0.1, "f"], [0, 0]], [[1, 0.3], [0, 0]]], [[[0, 0], ["s", 0.2]], [[0, 0], [0.7, 0]]]
    model = pmm.RandomModel(F=F, T=T, transitions=chain)
    point = {name: sp.Rational(POINT[name]) for name in model.symbols}
    prefix, step = quantity.removesuffix("_growth_rate"), sp.Rational(1, 10**15)
    value = getattr(model.subs(point).mean_model(), "r0" if prefix == "r_star" else "growth_rate")
    for name, x in point.items():
        up, down = (getattr(model.subs(point | {name: x + h}), quantity)() for h in (step, -step))
        slope = (up - down) / (2 * step)
        assert_close(getattr(model, f"{prefix}_sensitivity")(name, at=point), slope, 20)
        formula = getattr(model, f"{prefix}_elasticity")(name)
        at_point = formula.subs({model.symbols[k]: y for k, y in point.items()})
        assert_close(at_point, slope * x / value(), 20)
    to_entries = getattr(model, f"{prefix}_sensitivity")(at=point)
    to_births = to_entries if prefix == "mean" else to_entries.F
    assert_close(to_births[0][0, 1], getattr(model, f"{prefix}_sensitivity")("f", at=point))
    shares = getattr(model, f"{prefix}_elasticity")(at=point)
    assert_close(sum(sum(x) for x in (shares if prefix == "mean" else shares.F)), 1)


@pytest.mark.parametrize("count", [2, 3])
def test_the_small_noise_approximation_errs_in_the_third_order(count):
    A = [[["1+2e", "2-e"], [0.5, "0.2+e"]], [["1-e", 2], ["0.5+e", 0.2]], [[1, 2], [0.5, 0.2]]]
    model = pmm.RandomModel(A[:count], probabilities=[0.2, 0.8] if count == 2 else [0.2, 0.5, 0.3])
    gaps = []
    for e in (sp.Rational(1, 100), sp.Rational(1, 200)):
        approximation = model.small_noise_approximation().subs(model.symbols["e"], e)
        gaps.append(model.subs({"e": e}).estimate_log_growth_rate().value - float(approximation))
    assert gaps[0] / gaps[1] == pytest.approx(8, rel=0.1)
    with pytest.raises(pmm.UndefinedError, match="independent"):
        pmm.example("random_scalar").small_noise_approximation()


@pytest.mark.parametrize("name", ["random_scalar", "random_leslie"])
def test_the_report_says_that_only_the_mean_grows(pmm_command, name):
    status, out, _ = pmm_command("report", name)
    assert status == 0
    assert "almost every population dies out" in out
    rows = {line.split("(")[0].strip(): line.split()[-2:] for line in out.splitlines()}
    expected = {"random_scalar": ["0.948900", "1.05004"], "random_leslie": ["0.857721", "1.01"]}
    assert rows["threshold"] == expected[name]
    assert float(rows["log growth"][0]) < 0 < float(rows["log growth"][1])
    data = json.loads(pmm_command("report", name, "--format", "json")[1])
    assert data["r0"]["value"].startswith(expected[name][0][:6])
    assert data["r0"].get("is_estimate", False) == (name == "random_leslie")


def build(**changes):
    return pmm.RandomModel(**{"F": [1, 2], "T": [0.5, 0.5], "transitions": [HALVES] * 2} | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transitions": [[0.5, 0.4], HALVES]}, "Row 1 of transitions sums to 0.9"),
        ({"transitions": [[0.3, 0.6], [0.7, 0.4]]}, "columns do sum to 1"),
        (
            {"transitions": [[1, 0], HALVES]},
            "reducible: environment 1 never leads to environment 2",
        ),
        ({"transitions": [[1]]}, "1×1, but there are 2 environments"),
        ({"transitions": [[1.5, -0.5], HALVES]}, "transitions, row 1, column 2"),
        ({"transitions": None}, "either transitions"),
        ({"probabilities": HALVES}, "either transitions"),
        ({"transitions": None, "probabilities": ["p", "q"]}, '"1-p"'),
        ({"transitions": None, "probabilities": [1, 0]}, "reducible"),
        ({"F": [1, [[1, 1], [0, 0]]]}, "F of environment 2 is 2×2 but F of environment 1 is 1×1"),
        ({"T": [0.5]}, "F has 2 environments but T has 1"),
        ({"F": [1, -1]}, "F of environment 2, row 1, column 1"),
        ({"F": 3}, "list of matrices"),
    ],
)
def test_bad_models_are_refused_with_the_cause(changes, message):
    with pytest.raises(pmm.ModelError, match=message):
        build(**changes)


def test_floats_that_stand_for_fractions_are_read_as_those():
    model = pmm.RandomModel([1, 2, 3], probabilities=[1 / 7, 2 / 7, 4 / 7])
    assert list(model.stationary_distribution()) == [sp.Rational(k, 7) for k in (1, 2, 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[environment]]\nA = 1\nprobabilities = [1]", "Move it above"),
        ("probabilities = [1]", r"\[\[environment\]\]"),
        ("probabilities = [1]\n[[environment]]\nF = 1", "environment 1 has F"),
        ("probabilities = [1]\ngenerator = [[0]]\n[[environment]]\nA = 1", "does not go with"),
    ],
)
def test_bad_files_are_refused_with_the_cause(text, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.loads(text)


def test_a_failed_hypothesis_is_named():
    with pytest.warns(pmm.ModelWarning, match="H1"):
        immortal = build(T=[1, 1])
    for method in (immortal.r0, immortal.estimate_r0):
        with pytest.warns(pmm.ModelWarning, match="infinite"):
            assert float(method()) == math.inf
    # Each matrix is primitive, but their product is triangular.
    with pytest.warns(pmm.ModelWarning, match="H2"):
        pmm.RandomModel([[[1, 1], [1, 0]], [[0, 1], [1, 1]]], probabilities=HALVES)
