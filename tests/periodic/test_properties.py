"""The identities of periodic models, on random ones."""

import mpmath
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import symbolic_pmm as pmm
from tests.helpers import assert_close, mp, mp_matrix, oracle_radius
from tests.strategies import constant_models, periodic_models

both = pytest.mark.parametrize("symbolic", [False, True])
few = settings(max_examples=12)
STEP = mpmath.mpf(10) ** -25


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(60):
        yield


def drawn(data, symbolic):
    F, T, values = data.draw(periodic_models(symbolic=symbolic, largest=2 if symbolic else 3))
    model = pmm.PeriodicModel(F=F, T=T)
    assume(model.is_irreducible())
    exact = {model.symbols[name]: sp.Rational(x) for name, x in values.items()}
    return model, model.subs(values), lambda formula: formula.xreplace(exact)


def around(matrices):
    product = mpmath.eye(matrices[0].cols)
    for matrix in matrices:
        product = matrix * product
    return product


def assert_same(left, right, digits=30):
    assert mpmath.mnorm(left - right) <= mpmath.mpf(10) ** -digits * (1 + mpmath.mnorm(right))


def oracle_r0(F, T):
    """From equation 8 of the paper, built block by block."""
    m, starts = len(F), [sum(x.cols for x in F[:t]) for t in range(len(F) + 1)]
    births, N, row = mpmath.zeros(starts[-1]), mpmath.zeros(starts[-1]), 0
    for t in range(m):
        for i in range(F[t].rows):
            N[row + i, starts[(t + 1) % m] + i] += 1
            for j in range(F[t].cols):
                births[row + i, starts[t] + j] = F[t][i, j]
                N[row + i, starts[t] + j] -= T[t][i, j]
        row += F[t].rows
    return oracle_radius(births * N**-1), births, N


def nudged(matrices, t, i, j):
    copies = [x.copy() for x in matrices]
    copies[t][i, j] += STEP
    return copies


def random_cell(data, matrices):
    t = data.draw(st.integers(0, len(matrices) - 1))
    return (
        t,
        data.draw(st.integers(0, matrices[t].rows - 1)),
        data.draw(st.integers(0, matrices[t].cols - 1)),
    )


@both
@given(st.data())
def test_one_season_is_the_constant_model(symbolic, data):
    F, T, _ = data.draw(constant_models(symbolic=symbolic, irreducible=True, largest=3))
    constant, periodic = pmm.MatrixModel(F=F, T=T), pmm.PeriodicModel(F=[F], T=[T])
    for method in (
        "growth_rate",
        "r0",
        "entropy",
        "next_generation_matrix",
        "characteristic_polynomial",
    ):
        assert getattr(periodic, method)() == getattr(constant, method)()
    assert periodic.sensitivity() == [constant.sensitivity()]
    assert periodic.cycle_growth_rate() == constant.growth_rate()


@few
@given(constant_models(symbolic=False, irreducible=True, largest=3), st.sampled_from([2, 3, 20]))
def test_repeating_a_season_changes_nothing(matrices, m):
    F, T, _ = matrices
    constant, repeated = pmm.MatrixModel(F=F, T=T), pmm.PeriodicModel(F=[F] * m, T=[T] * m)
    assert_close(repeated.growth_rate(), constant.growth_rate())
    assert_close(repeated.r0(), constant.r0())


@both
@few
@given(st.data())
def test_rotating_the_seasons_changes_nothing(symbolic, data):
    model, _, at = drawn(data, symbolic)
    rotated = pmm.PeriodicModel(F=model.F[1:] + model.F[:1], T=model.T[1:] + model.T[:1])
    assert_close(at(rotated.growth_rate()), at(model.growth_rate()))
    assert_close(at(rotated.r0()), at(model.r0()))


@both
@few
@given(st.data())
def test_r0_by_three_routes(symbolic, data):
    model, numeric, at = drawn(data, symbolic)
    F, T = (list(map(mp_matrix, x)) for x in (numeric.F, numeric.T))
    r0, (expected, births, N) = mp(at(model.r0())), oracle_r0(F, T)
    assert_close(r0, expected)
    assert_close(oracle_radius(around([f / r0 + t for f, t in zip(F, T, strict=True)])), 1)
    assert_same(mp_matrix(at(model.birth_operator())), births)
    assert_same(mp_matrix(at(model.transition_operator())), N)
    assert_same(mp_matrix(at(model.lifetime_operator())), N**-1)
    assert_same(mp_matrix(at(model.next_generation_matrix())), births * N**-1)
    assert numeric.threshold().holds
    assert mp(numeric.one_cycle_number() - 1) * (r0 - 1) >= 0
    # With survival scaled down, the kernel's tail after 24 ages is below 1e-20.
    short = pmm.PeriodicModel(F=numeric.F, T=[x / 10 for x in numeric.T])
    assert_close(
        pmm.renewal_r0(short.renewal_kernel, period=short.period, max_age=24), short.r0(), 15
    )


@both
@few
@given(st.data())
def test_eigenvectors_and_chains(symbolic, data):
    model, numeric, at = drawn(data, symbolic)
    A, m = list(map(mp_matrix, numeric.A)), model.period
    rate = mpmath.root(oracle_radius(around(A)), m)
    r, left, P, Q, omega, w, v = (
        [mp_matrix(at(x)) for x in result]
        for result in (
            *model.eigenvectors(),
            model.forward_chain(),
            model.backward_chain(),
            model.lineage_distribution(),
            model.stable_distribution(),
            model.reproductive_value(),
        )
    )
    shares = list(map(mp_matrix, numeric.reproductive_value_shares([1] * A[0].cols, m)))
    for t, after in ((t, (t + 1) % m) for t in range(m)):
        assert_same(A[t] * r[t], rate * r[after])
        assert_same(A[t].T * left[after], rate * left[t])
        assert_same(w[t], r[t] / sum(r[t]))
        assert_same(v[t], left[t] / (left[t].T * w[t])[0])
        assert_same(P[t].T * omega[t], omega[after])
        assert_same(Q[t].T * omega[after], omega[t])
        assert_same(P[t].T * shares[t], shares[t + 1])
        assert_close(sum(omega[t]), 1)
    steps = [
        (omega[t][i], p) for t in range(m) for i, row in enumerate(P[t].tolist()) for p in row if p
    ]
    H = -sum(share * p * mpmath.log(p) for share, p in steps) / m
    assert_close(at(model.entropy()), H)
    assert_close(at(model.reproductive_potential()), mpmath.log(rate) - H)


@both
@few
@given(st.data())
def test_sensitivities_match_differences(symbolic, data):
    model, numeric, at = drawn(data, symbolic)
    A, F, T = (list(map(mp_matrix, x)) for x in (numeric.A, numeric.F, numeric.T))
    t, i, j = random_cell(data, A)
    cycle, r0, m = oracle_radius(around(A)), oracle_r0(F, T)[0], model.period
    slope = (oracle_radius(around(nudged(A, t, i, j))) - cycle) / STEP
    for form in ("shortest", "bacaer", "caswell_trevisan", "lesnoff"):
        assert_close(at(model.cycle_sensitivity(form=form)[t][i, j]), slope, 12)
    assert_close(at(model.sensitivity()[t][i, j]), slope * mpmath.root(cycle, m) / (m * cycle), 12)
    assert_close(at(sum(model.cycle_elasticity()[t])), 1)
    slopes = model.r0_sensitivity()
    assert_close(at(slopes.F[t][i, j]), (oracle_r0(nudged(F, t, i, j), T)[0] - r0) / STEP, 12)
    assert_close(at(slopes.T[t][i, j]), (oracle_r0(F, nudged(T, t, i, j))[0] - r0) / STEP, 12)
    assert_close(at(sum(sum(x) for x in model.r0_elasticity().F)), 1)


@both
@few
@given(st.data())
def test_entropy_sensitivity_matches_a_difference(symbolic, data):
    model, numeric, at = drawn(data, symbolic)
    t, i, j = random_cell(data, numeric.A)
    slope = at(model.entropy_sensitivity()[t][i, j])
    if numeric.A[t][i, j] == 0:
        assert slope is sp.oo
        return
    moved = list(map(sp.Matrix, numeric.A))
    moved[t][i, j] += sp.Rational(1, 10**25)
    assert_close(slope, (mp(pmm.PeriodicModel(moved).entropy()) - mp(numeric.entropy())) / STEP, 12)


def test_the_three_published_forms_are_one_rational_function():
    """With Λ as a free variable, they differ by multiples of its polynomial."""
    A = [sp.Matrix(2, 2, sp.symbols(f"{letter}:4", positive=True)) for letter in "ab"]
    model, z = pmm.PeriodicModel(A).with_named_roots(), sp.Symbol("z", positive=True)
    forms = [model.cycle_sensitivity(form=x) for x in ("bacaer", "caswell_trevisan", "lesnoff")]
    polynomial = sp.expand((z * sp.eye(2) - A[1] * A[0]).det())
    for other in forms[1:]:
        for gap in (x for t in (0, 1) for x in other[t] - forms[0][t]):
            top = sp.numer(sp.together(gap.xreplace({model.cycle_growth_rate(): z})))
            assert sp.rem(sp.expand(top), polynomial, z) == 0


def test_a_parameter_shared_by_seasons():
    model = pmm.PeriodicModel(
        F=[[[0, "f"], [0, 0]], [["f/2", 1], [0, 0]]],
        T=[[[0, 0], ["s", "s/2"]], [[0, 0], ["s^2", "s"]]],
    )
    f, s = model.symbols.values()
    at, h = {f: 3, s: sp.Rational(1, 2)}, sp.Rational(1, 10**20)
    pairs = {"sensitivity": "growth_rate", "cycle_sensitivity": "cycle_growth_rate"}
    pairs |= {"r0_sensitivity": "r0", "entropy_sensitivity": "entropy"}
    for slope, quantity in pairs.items():
        for symbol in at:
            before, after = (
                getattr(model.subs(x), quantity)() for x in (at, at | {symbol: at[symbol] + h})
            )
            expected = (mp(after) - mp(before)) / mp(h)
            assert_close(getattr(model, slope)(symbol).subs(at), expected, 15)
            assert_close(getattr(model, slope)(symbol, at=at), expected, 15)
