import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import symbolic_pmm as pmm
from tests.helpers import assert_close
from tests.random_environments.oracles import (
    ASYMMETRIC,
    drawn_model,
    plain_simulation,
    rank_one_model,
    shared_vector_model,
    stationary,
)
from tests.strategies import split_matrices

ignore_hypotheses = pytest.mark.filterwarnings("ignore::symbolic_pmm.ModelWarning")
SHORT = {"steps": 120, "runs": 40}


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_all_methods_agree_in_correlated_environments(n, seed):
    model = drawn_model(n, seed)
    precise, simulated = (model.estimate_log_growth_rate(x) for x in ("auto", "simulation"))
    plain, plain_error = plain_simulation(model.A, ASYMMETRIC)
    lower, upper = model.log_growth_rate_bounds(20_000)
    assert "collocation" in precise.method
    assert precise.error < (1e-12 if n == 2 else simulated.error / 10)
    assert abs(precise.value - simulated.value) < 4 * simulated.error
    assert abs(precise.value - plain) < 4 * plain_error
    assert lower <= precise.value <= upper <= math.log(model.mean_growth_rate())


@pytest.mark.parametrize("n", [2, 3])
def test_all_methods_agree_on_r0(n):
    model = drawn_model(n, 7)
    precise = model.estimate_r0()
    for method, options in (("simulation", SHORT), ("generations", {"steps": 160, "runs": 12})):
        found = model.estimate_r0(method, **options)
        assert abs(found.value - precise.value) < 4 * found.error < 0.2 * precise.value
    lower, upper = model.r0_bounds(20_000)
    assert 0.99 * upper < lower <= precise.value <= upper <= model.r_star()
    critical = [F / precise.value + T for F, T in zip(model.F, model.T, strict=True)]
    rate, error = plain_simulation(critical, ASYMMETRIC)
    assert abs(rate) < 4 * error


@pytest.mark.parametrize("known", [rank_one_model, shared_vector_model])
@pytest.mark.parametrize("n", [2, 3, 4])
def test_deterministic_errors_cover_a_known_answer(known, n):
    for seed in range(4):
        model, rate = known(n, seed)
        assert float(model.log_growth_rate()) == pytest.approx(rate, abs=1e-11)
        for method in ("collocation", "products"):
            found = model.estimate_log_growth_rate(method)
            assert abs(found.value - float(model.log_growth_rate())) <= found.error < 1e-3


@pytest.mark.parametrize("M", [ASYMMETRIC, [[0.98, 0.02], [0.05, 0.95]]])
def test_standard_errors_cover_a_known_answer_as_often_as_they_should(M):
    model = drawn_model(3, 1, M)  # Where r has a formula the simulation has no variance at all.
    rate = model.estimate_log_growth_rate("collocation").value
    found = [model.estimate_log_growth_rate("simulation", seed=k, **SHORT) for k in range(150)]
    scores = np.array([(x.value - rate) / x.error for x in found])
    assert 0.89 < (abs(scores) < 2).mean() < 0.995
    assert abs(scores.mean()) < 0.3


def test_the_standard_error_of_r0_is_honest():
    model = pmm.example("random_leslie")
    found = [model.estimate_r0("simulation", seed=k, steps=60, runs=20) for k in range(50)]
    scores = np.array([(x.value - 0.857720563638) / x.error for x in found])
    assert 0.6 < scores.std() < 1.4
    assert abs(scores.mean()) < 0.5


@ignore_hypotheses
def test_a_start_that_is_forgotten_slowly_shows_in_the_error():
    A = [[[1, 1e-4], [1e-4, 0.98]], [[0.97, 1e-4], [1e-4, 1]]]
    model = pmm.RandomModel(A, probabilities=[0.5, 0.5])
    precise, found = (
        model.estimate_log_growth_rate(),
        model.estimate_log_growth_rate("simulation", **SHORT),
    )
    assert abs(found.value - precise.value) < 3 * found.error


def test_two_stages_get_twelve_digits_from_extreme_entries():
    A = [[[1e-6, 1e5], [1e-4, 0.5]], [[3, 1e-7], [0.9, 1e-5]]]
    model = pmm.RandomModel(A, probabilities=[0.3, 0.7])
    found, (lower, upper) = model.estimate_log_growth_rate(), model.log_growth_rate_bounds()
    assert found.error < 1e-12
    assert lower <= found.value <= upper < lower + 1e-6


def test_many_stages_are_simulated_reproducibly():
    model = drawn_model(9, 0)
    found = model.estimate_log_growth_rate(seed=3)
    assert (found.method, found.is_standard_error) == ("simulation", True)
    assert found == model.estimate_log_growth_rate(seed=3) != model.estimate_log_growth_rate()
    plain, error = plain_simulation(model.A, ASYMMETRIC)
    assert abs(found.value - plain) < 4 * error


@ignore_hypotheses
@given(st.lists(split_matrices(3, 3, symbolic=False, irreducible=True), min_size=1, max_size=4))
def test_a_cyclic_chain_is_the_periodic_model_and_r0_is_r_star(seasons):
    periodic = pmm.PeriodicModel(F=[x[0] for x in seasons], T=[x[1] for x in seasons])
    m = periodic.period
    model = pmm.RandomModel(F=periodic.F, T=periodic.T, transitions=np.roll(np.eye(m), 1, axis=1))
    assert_close(model.r0(), model.r_star())
    assert_close(model.r0(), periodic.r0())
    assert_close(sp.exp(m * model.log_growth_rate()), periodic.cycle_growth_rate())


def test_collocation_on_a_cyclic_chain_finds_r_star():
    model = drawn_model(2, 3, M=[[0, 0, 1], [1, 0, 0], [0, 1, 0]])
    assert model.periodic_model().seasons == ("1", "3", "2")
    assert model.estimate_r0("collocation").value == pytest.approx(float(model.r_star()), rel=1e-12)


@ignore_hypotheses
@pytest.mark.parametrize(
    "A",
    [
        [[[2, 0], [1, 0.5]], [[0.2, 0], [3, 1]], [[1, 0], [0, 0.9]]],
        [[[0, 5], [0.5, 0]], [[0, 1], [0.1, 0]], [[0, 2], [0.9, 0]]],
        [[[0, 2], [0.5, 0]], [[1, 3], [0, 0]], [[0.3, 0], [0, 2]]],
    ],
    ids=["triangular", "semelparous", "merging lineages"],
)
def test_formulas_for_special_patterns_match_simulation(A):
    rate, error = plain_simulation(A, ASYMMETRIC, steps=6000, runs=60)
    found = float(pmm.RandomModel(A, transitions=ASYMMETRIC).log_growth_rate())
    assert abs(found - rate) < 4 * error + 0.003


@ignore_hypotheses
def test_a_run_of_environments_that_leaves_no_one_gives_minus_infinity():
    T = [[[0, 0], [0.5, 0]]] * 2
    barren = [[[9, 9], [0, 0]], [[0, 0], [0, 0]]]
    model = pmm.RandomModel(F=barren, T=T, probabilities=[0.9, 0.1])
    assert (model.log_growth_rate(), model.r0()) == (-sp.oo, 0)
    assert model.estimate_log_growth_rate("simulation").value == -math.inf
    assert model.threshold().regime == "declining"
    assert model.simulate(3000)[0, -1] == -math.inf
    never_twice = pmm.RandomModel(F=barren, T=T, transitions=[[0.9, 0.1], [1, 0]])
    assert never_twice.threshold().regime == "growing"


def test_a_verdict_too_close_to_call_is_undecided():
    model = drawn_model(3, 1)
    R = sp.Rational(repr(model.estimate_r0().value))
    for factor, regime in ((1, "undecided"), (0.99, "declining"), (1.01, "growing")):
        F = [x * sp.Rational(str(factor)) / R for x in model.F]
        assert pmm.RandomModel(F=F, T=model.T, transitions=ASYMMETRIC).threshold().regime == regime


def test_trajectories_neither_overflow_nor_underflow():
    for rate in (1e20, 1e-20):
        model = pmm.RandomModel([np.full((2, 2), rate / 2)] * 2, probabilities=[0.5, 0.5])
        assert model.simulate(400, 2)[:, -1] == pytest.approx([400 * math.log(rate)] * 2)


def parametrised(n):
    A = [x.tolist() for x in drawn_model(n, 2, M=[[0.5, 0.5]] * 2).A]
    A[0][0][1] = "f"
    return pmm.RandomModel(A, transitions=[["1-a", "a"], [0.2, 0.8]]), {"f": 1.5, "a": 0.4}


def test_stochastic_sensitivities_match_differences_of_r():
    model, point = parametrised(2)
    numeric = model.subs(point)
    found, step = numeric.estimate_sensitivity(), 1e-5
    for k, i, j in np.ndindex(2, 2, 2):
        A = np.array(numeric.A, float)
        A[k, i, j] += step
        moved = pmm.RandomModel(A, transitions=numeric.transitions).estimate_log_growth_rate()
        slope = (moved.value - numeric.estimate_log_growth_rate().value) / step
        assert abs(found.value[k, i, j] - slope) < 4 * found.error[k, i, j] + 1e-5
    shares = numeric.estimate_elasticity().value.sum(axis=(1, 2))
    assert shares == pytest.approx(stationary([[0.6, 0.4], [0.2, 0.8]]))


@pytest.mark.parametrize("n", [2, 5])
@pytest.mark.parametrize("name", ["f", "a"])
def test_the_sensitivity_to_a_rate_or_to_the_chain(n, name):
    model, point = parametrised(n)
    found = model.estimate_sensitivity(name, at=point)
    up, down = (
        model.subs(point | {name: point[name] + h}).estimate_log_growth_rate()
        for h in (0.02, -0.02)
    )
    slope, slack = (up.value - down.value) / 0.04, 4 * (up.error + down.error) / 0.04 + 1e-3
    assert abs(found.value - slope) < 4 * found.error + slack < 0.1 * abs(slope)
    elasticity = model.estimate_elasticity(name, at=point)
    assert elasticity.value == pytest.approx(found.value * point[name])


@pytest.mark.parametrize(
    ("options", "message"),
    [({"method": "best"}, "method must be"), ({"runs": 1}, "runs must"), ({"seed": -1}, "seed")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.example("random_leslie").estimate_r0(**options)


def test_an_estimate_needs_numbers():
    with pytest.raises(pmm.UndefinedError, match="a, f have no value"):
        parametrised(2)[0].estimate_log_growth_rate()


@pytest.mark.parametrize("B", [[[0.999, 0.0002], [0.0002, 0.998]], [[0.995, 0.001], [0.01, 0.999]]])
def test_the_error_of_a_sensitivity_covers_a_start_that_is_not_forgotten(B):
    rates, right = np.linalg.eig(B)
    k = rates.real.argmax()
    truth = np.outer(np.linalg.inv(right)[k], right[:, k]).real / rates[k].real / 2
    found = pmm.RandomModel([B, B], probabilities=[0.5, 0.5]).estimate_sensitivity()
    assert (np.abs(found.value - truth) <= 3 * found.error).all()


@ignore_hypotheses
def test_a_new_arrow_between_patches_has_no_estimated_slope():
    # r rises like a power of m below 1, so its slope at m = 0 is infinite.
    patches = [[[f"{rate}(1-m)", "m"], [f"{rate} m", "1-m"]] for rate in (20, 0.2)]
    model = pmm.RandomModel(patches, probabilities=[0.5, 0.5])
    with pytest.raises(pmm.UndecidedError, match="opens a new arrow"):
        model.estimate_sensitivity("m", at={"m": 0})
    found = model.subs({"m": 0}).estimate_sensitivity()
    assert found.value.mask[0].tolist() == [[False, True], [True, False]]
    assert found.value[0, 0, 0] == pytest.approx(0.5 / 20)
