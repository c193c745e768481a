import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given
from hypothesis import strategies as st

import symbolic_pmm as pmm
from symbolic_pmm.algebra.decimals import decimal_text
from tests.analyses.oracles import (
    CONSTANT,
    LESLIE,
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
from tests.helpers import mp_matrix

transients = pmm.transients
BEETLES = pmm.example("bernardelli")


def ranked(values):
    return sorted(values, key=lambda z: (-round(abs(z), 9), round(abs(np.angle(z)), 9), -z.imag))


def check_against_projection(model, A, **season):
    rate, w, v = perron(A)
    x = np.arange(1.0, len(A) + 1) ** 2
    initial, states = list(x), orbit(A / rate, x)
    sizes, from_each = states.sum(axis=1) / x.sum(), orbit(A.T / rate, np.ones(len(A)))
    assert_near(transients.eigenvalues(model, **season), ranked(np.linalg.eigvals(A)))
    assert_near(transients.reactivity(model, **season), from_each[1].max())
    assert_near(transients.reactivity(model, initial, **season), sizes[1])
    assert_near(transients.first_step_attenuation(model, **season), from_each[1].min())
    assert_near(transients.maximum_amplification(model, **season), from_each.max())
    assert_near(transients.maximum_attenuation(model, **season), from_each.min())
    assert_near(transients.maximum_amplification(model, initial, **season), sizes.max())
    assert_near(transients.maximum_attenuation(model, initial, **season), sizes.min())
    assert_near(transients.inertia(model, initial, **season), sizes[-1])
    assert_near(transients.inertia_bounds(model, **season), np.sort(from_each[-1])[[0, -1]])
    distance = abs(x / x.sum() - states[-1] / states[-1].sum()).sum() / 2
    assert_near(transients.keyfitz_delta(model, initial, **season), distance)
    total = abs((states[:1000] - (v @ x) * w).sum(axis=0)).sum()
    assert_near(transients.cohen_distance(model, initial, **season), total, 1e-7)


@pytest.mark.parametrize("name", CONSTANT)
def test_against_a_long_projection(name):
    model = CONSTANT[name]
    F, T = array(model.F), array(model.T)
    check_against_projection(model, F + T)
    r0 = perron(F @ np.linalg.inv(np.eye(len(T)) - T))[0]
    assert_near(transients.momentum(model), orbit(F / r0 + T, perron(F + T)[1])[-1].sum())


def test_periodic_model_is_seen_once_a_cycle():
    (F0, F1), (T0, T1) = (map(array, matrices) for matrices in (SEASONAL.F, SEASONAL.T))
    check_against_projection(SEASONAL, (F0 + T0) @ (F1 + T1), season="dry")
    r0 = 1 + np.sqrt(2)
    final = orbit((F0 / r0 + T0) @ (F1 / r0 + T1), [0.25, 0.75])[-1].sum()
    assert_near(transients.momentum(SEASONAL, [1, 3], season=1), final)
    assert_near(transients.damping_ratio(SEASONAL), floats(SEASONAL.damping_ratio()))


def test_eigenvalues_to_fifty_digits():
    model = pmm.example("loggerhead")
    with mpmath.workdps(70):
        expected = mpmath.eig(mp_matrix(model.A), right=False)
        for value in transients.eigenvalues(model):
            real, imaginary = (mpmath.mpf(str(x)) for x in value.evalf(55).as_real_imag())
            assert min(abs(mpmath.mpc(real, imaginary) - z) for z in expected) < 1e-50


def test_eigenvalues_are_exact():
    assert transients.eigenvalues(pmm.MatrixModel([[0.5, 0, 0], [1, 0.5, 0], [0, 1, 0]])) == [
        sp.Rational(1, 2),
        sp.Rational(1, 2),
        0,
    ]
    values = transients.eigenvalues(pmm.Leslie([0, 0, 0, 2], [1, 1, 1]))
    assert values == [sp.root(2, 4) * unit for unit in (1, sp.I, -sp.I, -1)]
    # z⁶ − z⁴ − 5z² − 2 has imaginary roots with no short form.
    values = transients.eigenvalues(pmm.Leslie([0, 1, 0, 5, 0, 2], [1] * 5))
    assert [sp.re(x) == 0 for x in values] == [False, False, True, True, True, True]
    assert decimal_text(sp.Add(*transients.eigenvalues(LESLIE)), 10) == "0"


@given(st.lists(st.sampled_from([0, 0, 0, 0.25, 0.5, 1, 3]), min_size=16, max_size=16))
def test_reducible_and_imprimitive_matrices(entries):
    A = np.reshape(entries, (4, 4))
    model = pmm.MatrixModel(A)
    assert_near(list(np.poly(floats(transients.eigenvalues(model))).real), np.poly(A).real, 1e-6)
    try:
        extremes = [transients.maximum_amplification(model), transients.maximum_attenuation(model)]
    except pmm.UndefinedError:
        assume(False)
    sizes = orbit(A.T / perron(A)[0], np.ones(4))
    assert_near(extremes, [sizes.max(), sizes.min()], 1e-7)


@pytest.mark.parametrize(
    ("A", "initial", "largest", "least"),
    [
        ([[0.9, 0.3], [0.1, 0.7]], None, 1, 1),  # The total never changes.
        ([[1, 2], [1, 2]], None, "4/3", "2/3"),  # It settles in one step.
        ([[1, 0], [0.5, 0.5]], [1, 0], 2, 1),  # It creeps up to 2 and never gets there.
        ([[1, 0], [0.5, 0.5]], [1, 1], 1, 1),  # It starts at the stable distribution.
        ([[1, 0], [0.5, 0.5]], None, 2, 0),
        ([[0.8, 0, 0], [0.1, 1, 0], [0, 0.25, 0.5]], None, "3/2", 0),  # λ₂ lies upstream.
        ([[0, 0, 6], ["1/2", 0, 0], [0, "1/3", 0]], None, 6, "1/6"),  # It repeats for ever.
        ([[0, 2, 0], [0.5, 0, 0], [0, 0.5, 0]], [1, 0, 0], "5/4", "1/2"),
    ],
)
def test_extremes_that_no_finite_horizon_shows(A, initial, largest, least):
    model = pmm.MatrixModel(A)
    assert transients.maximum_amplification(model, initial) == sp.Rational(largest)
    assert transients.maximum_attenuation(model, initial) == sp.Rational(least)


def test_a_late_peak_after_a_long_decline_is_found():
    size = 60
    A = np.diag([0.99] * (size - 1), k=-1)
    A[0, 0], A[-1, -2], A[-1, -1] = 0.25, 5, 1
    model, initial = pmm.MatrixModel(A), [0, 1] + [0] * (size - 2)
    sizes = orbit(A, initial).sum(axis=1)
    assert sizes.argmax() > 50
    assert_near(transients.maximum_amplification(model, initial), sizes.max())


def test_a_nearly_imprimitive_model():
    model = pmm.Leslie([0, 0, 0.3, 920], [0.05, 0.05, 0.5])
    A = array(model.A)
    sizes = orbit(A.T / perron(A)[0], np.ones(4), 50_000)
    assert_near(transients.maximum_amplification(model), sizes.max())
    assert_near(transients.maximum_attenuation(model), sizes.min())


def test_refuses_what_it_cannot_prove():
    creeping = pmm.MatrixModel([[1, 0, 0], [0.5, 0.5, 0], [0, 0.5, 0.5]])  # λ₂ is repeated.
    with pytest.raises(pmm.UndecidedError, match="No proof"):
        transients.maximum_amplification(creeping, [1, 0, 0])
    with pytest.raises(pmm.NoClosedFormError, match="no formula"):
        transients.maximum_amplification(TWO_STAGES)


@pytest.mark.parametrize("name", ["leslie", "loggerhead", "irrational", "two_stages"])
def test_oscillation_period(name):
    second = ranked(np.linalg.eigvals(array(CONSTANT[name].A)))[1]
    assert_near(transients.oscillation_period(CONSTANT[name]), 2 * np.pi / np.angle(second))


def test_imprimitive_models():
    assert transients.damping_ratio(BEETLES) == 1
    assert transients.oscillation_period(pmm.Leslie([0, "a", 0, "b"], ["s"] * 3)) == 2
    for function in (transients.inertia, transients.cohen_distance, transients.momentum):
        with pytest.raises(pmm.UndefinedError, match="waves"):
            function(BEETLES, [1, 0, 0])


THREE_AGES = pmm.Leslie(["g", "f", "5 p"], ["s", "s"])


@pytest.mark.parametrize("model", [TWO_STAGES, THREE_AGES, THREE_AGES.with_named_roots()])
@pytest.mark.parametrize("name", [x for x in transients.__all__ if "maximum" not in x])
def test_formulas_give_the_numbers(model, name):
    needs_initial = name in ("inertia", "keyfitz_delta", "cohen_distance")
    arguments = [[3, 1, 2][: len(model.stages)]] * needs_initial
    formula, number = (
        getattr(transients, name)(x, *arguments) for x in (model, model.subs(VALUES))
    )
    assert_near(at(formula, model, VALUES), floats(number))


@pytest.mark.parametrize(
    ("call", "error", "reason"),
    [
        (lambda: transients.oscillation_period(pmm.MatrixModel([[2, 1], [1, 2]])), 0, "real"),
        (lambda: transients.oscillation_period(pmm.MatrixModel([[1, 1], [1, 1]])), 0, "real"),
        (lambda: transients.oscillation_period(pmm.MatrixModel([[2]])), 0, "no second"),
        (lambda: transients.reactivity(pmm.MatrixModel([[0, 0], [1, 0]])), 0, "λ = 0"),
        (lambda: transients.maximum_amplification(pmm.MatrixModel([[1, 0], [1, 1]])), 0, "repeat"),
        (lambda: transients.momentum(pmm.MatrixModel(F=[[0]], T=[[0.5]])), 0, "R0 is 0"),
        (lambda: transients.eigenvalues(pmm.Leslie.symbolic(4)), 1, "no short formulas"),
        (lambda: transients.inertia(LESLIE, [0, 0, 0]), 2, "empty"),
        (lambda: transients.inertia(LESLIE, [1, 0]), 2, "2 entries"),
        (lambda: transients.reactivity(LESLIE, season=1), 2, "season"),
    ],
)
def test_refusals(call, error, reason):
    with pytest.raises(
        (pmm.UndefinedError, pmm.NoClosedFormError, pmm.ModelError)[error], match=reason
    ):
        call()
