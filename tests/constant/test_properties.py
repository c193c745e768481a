"""Identities on random models. A symbolic model's formulas are derived first, then evaluated."""

import mpmath
import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

import symbolic_pmm as pmm
from tests.helpers import assert_close, mp, mp_matrix, oracle_moduli, oracle_radius
from tests.strategies import constant_models

both = pytest.mark.parametrize("symbolic", [False, True])


@pytest.fixture(autouse=True)
def _precision():
    with mpmath.workdps(60):
        yield


def drawn(data, symbolic, *, irreducible=False):
    """A model with a simple positive λ, the same at its values, and the substitution."""
    largest = 4 if symbolic else 6
    F, T, values = data.draw(
        constant_models(symbolic=symbolic, irreducible=irreducible, largest=largest)
    )
    model = pmm.MatrixModel(F=F, T=T)
    numeric = model.subs(values)
    radii = sorted(oracle_radius(numeric.A[list(b), list(b)]) for b in numeric.normal_form().blocks)
    assume(radii[-1] > 0 and (len(radii) == 1 or radii[-1] - radii[-2] > 1e-9))
    exact = {model.symbols[name]: sp.Rational(x) for name, x in values.items()}
    return model, numeric, lambda formula: formula.xreplace(exact)


@both
@given(st.data())
def test_eigenvectors(symbolic, data):
    model, numeric, at = drawn(data, symbolic)
    A, rate = mp_matrix(numeric.A), mp(at(model.growth_rate()))
    w, v = mp_matrix(at(model.stable_distribution())), mp_matrix(at(model.reproductive_value()))
    assert_close(rate, oracle_radius(A))
    assert mpmath.norm(A * w - rate * w) + mpmath.norm(A.T * v - rate * v) < 1e-35
    assert_close(sum(w), 1)
    assert_close((v.T * w)[0], 1)
    assert_close(sum(mp_matrix(at(model.elasticity()))), 1)
    low, high = map(at, model.growth_rate_bounds().columns)
    assert mp(low) - mpmath.mpf(1e-40) <= rate <= mp(high) + mpmath.mpf(1e-40)


@both
@given(st.data())
def test_sensitivities_match_differences(symbolic, data):
    model, numeric, at = drawn(data, symbolic, irreducible=True)
    A, step = mp_matrix(numeric.A), mpmath.mpf(10) ** -25
    i, j = (data.draw(st.integers(0, A.rows - 1)) for _ in range(2))
    nudged = A.copy()
    nudged[i, j] += step
    assert_close(
        at(model.sensitivity()[i, j]), (oracle_radius(nudged) - oracle_radius(A)) / step, 12
    )
    for symbol in list(model.symbols.values())[:2]:
        slope = (
            oracle_radius(A + step * mp_matrix(model.A.diff(symbol))) - oracle_radius(A)
        ) / step
        assert_close(at(model.sensitivity(symbol)), slope, 12)
        assert_close(at(model.growth_rate().diff(symbol)), slope, 12)


@both
@given(st.data())
def test_entropy_is_that_of_the_lineage_chain(symbolic, data):
    model, numeric, at = drawn(data, symbolic, irreducible=True)
    A, rate = mp_matrix(numeric.A), oracle_radius(numeric.A)
    w, v = mp_matrix(numeric.stable_distribution()), mp_matrix(numeric.reproductive_value())
    steps = [(j, v[i] * A[i, j] / (rate * v[j]), A[i, j]) for i, j in numeric.A.todok()]
    H = -sum(v[j] * w[j] * p * mpmath.log(p) for j, p, _ in steps)
    potential = sum(v[j] * w[j] * p * mpmath.log(a) for j, p, a in steps)
    assert_close(at(model.entropy()), H)
    assert_close(at(model.reproductive_potential()), potential)
    assert_close(at(model.entropy() + model.reproductive_potential()), mpmath.log(rate))


@both
@given(st.data())
def test_r0_and_the_threshold(symbolic, data):
    model, numeric, at = drawn(data, symbolic)
    F, T = mp_matrix(numeric.F), mp_matrix(numeric.T)
    kernel = F * (mpmath.eye(F.rows) - T) ** -1
    assert mpmath.norm(mp_matrix(at(model.next_generation_matrix())) - kernel) < 1e-40
    rate, r0 = mp(numeric.growth_rate()), mp(at(model.r0()))
    assert_close(r0, oracle_radius(kernel), 8)  # A nilpotent kernel costs the oracle its digits.
    assert (rate - 1) * (r0 - rate) >= -1e-45
    found = numeric.threshold()
    assert found.holds
    assert found.regime == ("growing" if rate > 1 else "declining" if rate < 1 else "stationary")
    assert abs(mpmath.mpf(found.growth_rate.a) - rate) < 1e-49


@both
@given(st.data())
def test_generation_times_and_damping(symbolic, data):
    model, numeric, at = drawn(data, symbolic, irreducible=True)
    F, T = mp_matrix(numeric.F), mp_matrix(numeric.T)
    newborns, N = F * mp_matrix(numeric.stable_distribution()), (mpmath.eye(F.rows) - T) ** -1
    assert_close(
        at(model.generation_time("cohort")), sum(F * N * N * newborns) / sum(F * N * newborns)
    )
    rate, step = oracle_radius(F + T), mpmath.mpf(10) ** -25
    birth_elasticity = (oracle_radius(F * (1 + step) + T) / rate - 1) / step
    assert_close(at(model.generation_time("parent_age")), 1 / birth_elasticity, 12)
    if F.rows > 1 and (second := oracle_moduli(F + T)[1]) > 1e-8:
        assert_close(at(model.damping_ratio()), rate / second, 10)


@given(constant_models(symbolic=True, largest=5))
def test_characteristic_polynomial_is_the_determinant(drawn_model):
    F, T, values = drawn_model
    model, z = pmm.MatrixModel(F=F, T=T), sp.Symbol("z")
    exact = {model.symbols[name]: sp.Rational(x) for name, x in values.items()}
    expected = model.A.xreplace(exact).charpoly(z).as_expr()
    assert sp.expand(model.characteristic_polynomial(z).xreplace(exact)) == expected
