import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

import symbolic_pmm as pmm
from tests.helpers import assert_close

Q = [[-1, 2], [1, -2]]
UP, DOWN = "1 + 0.8 cos(2 pi t)", "2 + sin(2 pi t)"
SEASONAL = [[f"-({UP})", DOWN], [UP, f"-({DOWN})"]]
BIRTHS = [[[0, 3], [0, 0]], [[0.2, 0.5], [0, 0]]]
LOSSES = [[[1.5, 0], [-0.4, 0.6]], [[2, 0], [-1.8, 1]]]


def seasonal(t):
    up, down = 1 + 0.8 * np.cos(2 * np.pi * t), 2 + np.sin(2 * np.pi * t)
    return np.array([[-up, down], [up, -down]])


def test_one_stage_with_a_constant_generator():
    model = pmm.ContinuousRandomModel(births=[3, 0.5], losses=[1, 2], generator=Q)
    assert (model.r0(), model.log_growth_rate()) == (sp.Rational(13, 8), sp.Rational(5, 6))
    assert model.estimate_r0().value == 1.625
    mean = np.linalg.eigvals(np.diag([2, -1.5]) + Q).real.max()
    assert float(model.mean_growth_rate()) == pytest.approx(math.exp(mean))
    kernel = np.diag([3, 0.5]) @ np.linalg.inv(np.diag([1, 2]) - Q)
    assert float(model.r_star()) == pytest.approx(np.linalg.eigvals(kernel).real.max())


def test_symbols_in_the_rates_and_in_the_generator():
    model = pmm.ContinuousRandomModel(["f", "g"], ["d", "e"], [["-a", "b"], ["a", "-b"]])
    a, b, d, e, f, g = model.symbols.values()
    assert sp.cancel(model.r0() - (b * f + a * g) / (b * d + a * e)) == 0
    values = {a: 1, b: 2, f: 3, g: sp.S.Half, d: 1, e: 2}
    for name in ("mean_growth_rate", "r_star"):
        assert_close(getattr(model, name)().subs(values), getattr(model.subs(values), name)())


@pytest.mark.parametrize(("generator", "period"), [(SEASONAL, None), (SEASONAL, 2), (seasonal, 1)])
def test_one_stage_with_a_periodic_generator(generator, period):
    model = pmm.ContinuousRandomModel([3, 0.5], [1, 2], generator, period=period)
    found = pickle.loads(pickle.dumps(model)).estimate_r0()
    assert found.value == pytest.approx(1.68306171671, abs=5e-12)
    assert found.error < 1e-9
    with pytest.raises(pmm.NoClosedFormError, match="estimate_r0"):
        model.r0()


def test_a_generator_may_jump():
    def wet_and_dry(t):
        return [[-2, 0], [2, 0]] if t % 1 < 0.3 else [[0, 1], [0, -1]]

    kept, stayed = math.exp(-0.6), math.exp(-0.7)
    start = (1 - stayed) / (1 - kept * stayed)
    share = start * (1 - kept) / 2 + 0.7 - (1 - start * kept) * (1 - stayed)
    found = pmm.ContinuousRandomModel(
        [1, 0], [0, 0], wet_and_dry, period=1
    ).estimate_log_growth_rate()
    assert abs(found.value - share) <= found.error < 1e-7


def simulated(rates, generator, step=0.02, steps=4000, runs=400):
    """Switches the environment with the first-order chance in each short step."""
    rng, flows = np.random.default_rng(1), expm(np.array(rates) * step)
    now, x, total = np.zeros(runs, int), np.ones((runs, flows.shape[1])), np.zeros(runs)
    for k in range(-250, steps):
        leaving = -np.diag(generator(k * step))[now]
        now = np.where(rng.random(runs) < leaving * step, 1 - now, now)
        x = np.einsum("rij,rj->ri", flows[now], x)
        total += np.log(x.sum(axis=1)) * (k >= 0)
        x /= x.sum(axis=1, keepdims=True)
    return total.mean() / steps / step, total.std() / steps / step / runs**0.5


@pytest.mark.parametrize(("given", "function"), [(Q, lambda t: np.array(Q)), (SEASONAL, seasonal)])
def test_several_stages_match_a_direct_simulation(given, function):
    model = pmm.ContinuousRandomModel(BIRTHS, LOSSES, given)
    rate, r0 = model.estimate_log_growth_rate(), model.estimate_r0()
    assert max(rate.error, r0.error) < 1e-4
    for R, expected in ((1, rate.value), (r0.value, 0)):
        value, error = simulated(np.array(BIRTHS) / R - np.array(LOSSES), function)
        assert abs(value - expected) < 4 * error + 1e-3


@pytest.mark.parametrize("n", [2, 3, 5])
@pytest.mark.parametrize("generator", [Q, SEASONAL])
def test_the_error_covers_a_known_answer(n, generator):
    """With equal row sums the population along (1, …, 1) acts as one stage."""
    rng = np.random.default_rng(n)
    births = [rng.multinomial(total, np.ones(n) / n, n) / 10 for total in (30, 5)]
    model = pmm.ContinuousRandomModel(births, [np.eye(n), 2 * np.eye(n)], generator)
    found = model.estimate_r0(steps=400, runs=40)
    expected = 1.625 if generator is Q else 1.68306171671
    assert abs(found.value - expected) < (3 if found.is_standard_error else 1) * found.error + 1e-11
    assert found.error < 0.01


def test_rates_that_never_vary_give_the_classical_r0():
    births, losses = [[0, "beta"], [0, 0]], [["sigma + d", 0], ["-sigma", "gamma + d"]]
    model = pmm.ContinuousRandomModel([births] * 2, [losses] * 2, Q)
    beta, d, gamma, sigma = model.symbols.values()
    assert model.r0() == beta * sigma / ((sigma + d) * (gamma + d))


def test_without_losses_r0_is_infinite():
    closed = [[[1, -1], [-1, 1]], [[2, -1], [-2, 1]]]
    with pytest.warns(pmm.ModelWarning, match="infinite"):
        assert pmm.ContinuousRandomModel(BIRTHS, closed, Q).estimate_r0().value == math.inf
    with pytest.warns(pmm.ModelWarning, match="infinite"):
        assert pmm.ContinuousRandomModel([1, 2], [0, 0], Q).r0() is sp.oo


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generator": [[-1, 1], [2, -2]]}, "rows do sum to 0"),
        ({"generator": [[0, 2], [1, 0]]}, "Column 1 of generator sums to 1"),
        ({"generator": [[1, 2], [-1, -2]]}, "row 2, column 1 is -1"),
        ({"generator": [[0, 2], [0, -2]]}, "reducible"),
        ({"generator": seasonal}, "needs its period"),
        ({"generator": seasonal, "period": 0.7}, "not periodic"),
        ({"generator": [["-sin(t)", 1], ["sin(t)", -1]]}, "is negative"),
        ({"generator": SEASONAL, "births": ["1 + t", 1]}, "only the generator"),
        ({"losses": [-1, 1]}, "losses of environment 1, row 1, column 1"),
        ({"births": BIRTHS, "losses": [[[1, 0], [1, 1]]] * 2}, "row 2, column 1"),
    ],
)
def test_bad_models_are_refused_with_the_cause(changes, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.ContinuousRandomModel(**{"births": [3, 1], "losses": [1, 2], "generator": Q} | changes)


@pytest.mark.parametrize(("generator", "r0"), [(Q, "R_0 = 1.625"), (SEASONAL, "R_0 ≈ 1.68306")])
def test_the_report_on_a_file(pmm_command, tmp_path, generator, r0):
    tables = "[[environment]]\nbirths = 3\nlosses = 1\n[[environment]]\nbirths = 0.5\nlosses = 2"
    (tmp_path / "m.toml").write_text(f"generator = {generator}\n{tables}")
    status, out, _ = pmm_command("report", tmp_path / "m.toml")
    assert status == 0
    assert r0 in out


def test_very_slow_switching_keeps_its_digits():
    def generator(t):  # Its law is (3/4, 1/4) at all times.
        return 1e-9 * (2 + np.sin(2 * np.pi * t)) * np.array([[-1, 3], [1, -3]])

    found = pmm.ContinuousRandomModel([3, 0], [1, 1], generator, period=1).estimate_r0()
    assert abs(found.value - 2.25) <= found.error < 1e-10


def test_the_error_covers_fast_rates():
    births = [[[0.5, 0], [10, 2]], [[0, 10], [10, 0]]]
    losses = [[[1.1, 0], [-1, 1]], [[1, 0], [0, 0.1]]]
    model = pmm.ContinuousRandomModel(births, losses, [[-0.3, 1], [0.3, -1]])
    found = model.estimate_log_growth_rate()
    # From finite volumes for the stationary density of the share in stage 1.
    assert abs(found.value - 3.22452394) <= found.error < 1e-4
