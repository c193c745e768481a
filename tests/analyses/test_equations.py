import numpy as np
import pytest
import sympy as sp

import symbolic_pmm as pmm
from tests.analyses.oracles import assert_near, floats

SIS = {
    "update": {"S": "S - beta S I/N + gamma I", "I": "beta S I/N + (1 - gamma) I"},
    "infected": ["I"],
    "new_infections": {"I": "beta S I/N"},
    "equilibrium": {"S": "N"},
}


def sis(**changes):
    return pmm.from_equations(**(SIS | changes))


def test_sis():
    assert pmm.text(sis().r0()) == "beta/gamma"
    assert sis().subs({"beta": 0.3, "gamma": 0.1, "N": 500}).r0() == 3


def test_a_conserved_total_is_needed_only_where_it_matters():
    assert pmm.text(sis(equilibrium=None, definitions={"N": "S + I"}).r0()) == "beta/gamma"
    with pytest.raises(pmm.ModelError, match="do not fix S"):
        sis(equilibrium=None)


def invasion_rate(step, state, infected, period=1):
    """The growth per step of a tiny infection in the nonlinear model, run as it is."""
    state = np.array(state, dtype=float)
    for t in range(3000 * period):
        state = np.array(step(t, *state))
    for _ in range(400):
        state[infected] = state[infected] if state[infected].any() else 1
        state[infected] *= 1e-12 / state[infected].sum()
        for t in range(period):
            state = np.array(step(t, *state))
    return (state[infected].sum() / 1e-12) ** (1 / period)


def test_seir_against_the_nonlinear_model():
    beta, sigma, gamma, mu, N = 0.6, 0.25, 0.2, 0.02, 1000

    def step(t, S, E, J):
        risk = -np.expm1(-beta * J / N)
        kept = [S * (1 - risk), S * risk + (1 - sigma) * E, sigma * E + (1 - gamma) * J]
        return (1 - mu) * np.array(kept) + [mu * N, 0, 0]

    model = pmm.example("seir").subs({"beta": beta, "sigma": sigma, "gamma": gamma, "mu": mu})
    assert_near(model.growth_rate(), invasion_rate(step, [5, 0, 0], [1, 2]))
    exposed, infectious = (1 - (1 - mu) * (1 - rate) for rate in (sigma, gamma))
    assert_near(model.r0(), (1 - mu) ** 2 * beta * sigma / (exposed * infectious))
    assert model.stages == ("E", "I")


def test_host_and_vector():
    model = pmm.example("host_vector")
    a, b, c, r, mu, B, H = (model.symbols[name] for name in ["a", "b", "c", "r", "mu", "B", "H"])
    macdonald = (B / mu / H) * a**2 * b * c / (r * mu)
    assert model.r0() ** 2 == macdonald
    assert pmm.perturbation.type_reproduction_number(model, "infected hosts") == macdonald


@pytest.mark.parametrize(
    ("resident", "level"),
    [
        ("x exp(r (1 - x/K))", "K"),
        ("x + r x (1 - x/K)", "K"),
        ("r x/(1 + x/K)", "K*(r - 1)"),
        ("r x exp(-x/K)", "K*log(r)"),
        ("K + x/2", "2*K"),
        ("r sqrt(x)", "r^2"),
    ],
)
def test_the_resident_is_solved_for(resident, level):
    model = pmm.from_equations(
        {"x": f"{resident} - x y", "y": "x y"}, infected="y", new_infections={"y": "x y"}
    )
    assert sp.expand(model.r0() - pmm.MatrixModel([[level]]).A[0, 0]) == 0


def test_seasonal_coefficients_in_the_time():
    new = "(1 + cos(2 pi t/5)/2) S (1 - exp(-I/400))"
    model = pmm.from_equations(
        {"S": "20 (1 + sin(2 pi t/5)) + 0.9 S - new", "I": "new + 0.6 I"},
        definitions={"new": new},
        infected=["I"],
        new_infections={"I": "new"},
        seasons=5,
    )

    def step(t, S, J):
        new = -(1 + np.cos(2 * np.pi * t / 5) / 2) * S * np.expm1(-J / 400)
        return 20 * (1 + np.sin(2 * np.pi * t / 5)) + 0.9 * S - new, new + 0.6 * J

    assert_near(model.growth_rate(), invasion_rate(step, [1, 0], [1], 5))


def test_seasonal_tables_with_a_nonlinear_resident():
    model = pmm.from_equations(
        {"x": "r x/(1 + x + y)", "y": "b y/(1 + x) + y/4"},
        infected=["y"],
        new_infections={"y": "b y/(1 + x)"},
        seasons={"wet": {"r": 5, "b": 2}, "dry": {"r": 0.8, "b": 1}},
    )

    def step(t, x, y):
        r, b = ((5, 2), (0.8, 1))[t % 2]
        return r * x / (1 + x + y), b * y / (1 + x) + y / 4

    assert model.seasons == ("wet", "dry")
    assert_near(model.growth_rate(), invasion_rate(step, [1, 0], [1], 2))


def test_an_orbit_may_be_given_season_by_season():
    arguments = {
        "update": {"S": "c S", "I": "S I"},
        "infected": ["I"],
        "new_infections": {"I": "S I"},
        "seasons": [{"c": 2}, {"c": 0.5}],
    }
    model = pmm.from_equations(**arguments, equilibrium=[{"S": 3}, {"S": 6}])
    assert model.cycle_growth_rate() == 18
    with pytest.raises(pmm.ModelError, match="no equilibrium"):
        pmm.from_equations(**arguments, equilibrium=[{"S": 3}, {"S": 3}])


def test_sympy_symbols_come_back():
    S, J, beta = sp.symbols("S J beta")
    model = pmm.from_equations(
        {S: 1 + S / 2 - beta * S * J, J: beta * S * J + J / 3},
        infected=[J],
        new_infections={J: beta * S * J},
    )
    assert model.r0() == 3 * beta


def resident(update):
    return {"update": {"S": update, "I": SIS["update"]["I"]}, "equilibrium": None}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"infected": ["J"]}, "J is not one of the variables"),
        ({"infected": []}, "list of variables"),
        ({"infected": ["I", "I"]}, "twice"),
        ({"new_infections": {"S": "I"}}, "not one of the infected"),
        ({"new_infections": {}}, "empty"),
        ({"new_infections": {"I": "beta S I/N + I"}}, "negative"),
        ({"new_infections": {"I": "sqrt(I)"}}, "not finite"),
        ({"update": {"S": "S", "I": "I/2 + m"}}, "from outside"),
        ({"update": {"S": "S", "I": "S/I"}}, "division by zero"),
        ({"update": {"S'": "S", "I": "I"}}, "plain name"),
        ({"update": {"S": "S(t)", "I": "I"}}, "read as a product"),
        ({"update": ["S", "I"]}, "must be a table"),
        ({"update": {"S": "__import__('os')", "I": "I"}}, "cannot read"),
        ({"update": {"S": "B + S/2", "I": SIS["update"]["I"]}}, "no equilibrium"),
        ({"equilibrium": {"S": "N", "I": 1}}, "is infected"),
        ({"equilibrium": {"S": "N - I"}}, "depends on a variable"),
        ({"definitions": {"N": "M", "M": "N + 1"}}, "circular"),
        ({"definitions": {"S": "1"}}, "Keep one"),
        (resident("S + 1"), "no equilibrium"),
        (resident("2 S + 1"), "below 0"),
        (resident("S + S (S - 1)(2 - S)"), "may be [12] or [12]"),
        (resident("S/2 + exp(-S)"), "transcendental"),
        ({"seasons": 4}, "time t"),
        ({"seasons": 0}, "from 1 to"),
        ({"seasons": 4, "definitions": {"beta": "2 + cos(t)"}}, "does not repeat"),
        ({"seasons": [{"beta": 1}, {}]}, "every season"),
        ({"seasons": [{"betta": 1}]}, "Did you mean 'beta'"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(pmm.ModelError, match=message):
        sis(**changes)


def test_a_forgotten_period_is_pointed_out():
    with pytest.warns(pmm.ModelWarning, match="t is taken as a parameter"):
        sis(definitions={"beta": "2 + cos(pi t)"})


FILE = """
[equations]
infected = ["I"]
[equations.update]
S = "S - beta*S*I/N + gamma*I"
I = "beta*S*I/N + (1-gamma)*I"
[equations.new_infections]
I = "beta*S*I/N"
[equations.equilibrium]
S = "N"
[[equations.seasons]]
beta = 2
[[equations.seasons]]
beta = 0.5
[values]
gamma = 0.5
N = 100
"""


def test_seasonal_model_file(tmp_path, pmm_command):
    path = tmp_path / "sis.toml"
    path.write_text(FILE)
    assert floats(pmm.load(path).subs({"gamma": 0.5}).r0()) == pytest.approx((5 + 73**0.5) / 6)
    status, output, _ = pmm_command("report", path)
    assert status == 0
    assert "2.25733" in output
    path.write_text(FILE.replace('infected = ["I"]\n', "").replace('S = "N"', 'infected = ["I"]'))
    status, _, error = pmm_command("report", path)
    assert status == 2
    assert "Move it up" in error
