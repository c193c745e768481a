"""The continuous limit against Lotka's integral equation and other closed forms."""

import math

import mpmath
import numpy as np
import pytest

import symbolic_pmm as pmm


def window(first, last, height=1.0):
    return lambda t, x: height * ((x >= first) & (x <= last))


def assert_covers(estimate, truth, widest):
    assert abs(estimate.value - truth) <= estimate.error <= widest


def test_a_hundred_steps_and_three_hundred_ages():
    model = pmm.ContinuousAgeModel(window(1, 3, 2), 0.5, period=1, max_age=3)
    rate, effect = (
        model.estimate_growth_rate(0.01),
        model.estimate_fertility_effect(window(1, 2), 0.01),
    )
    assert_covers(rate, 0.237702210926, 0.01)
    assert_covers(effect, 0.191904023951, 0.02)
    assert abs(rate.value - 0.237702210926) + abs(effect.value - 0.191904023951) < 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_error_covers_jumps_between_grid_points(seed):
    first, length, height, death = np.random.default_rng(seed).uniform(
        [0.2, 0.5, 0.5, 0], [1.5, 2, 4, 1]
    )
    last = first + length

    def lotka(rate, power=0):
        return mpmath.quad(
            lambda x: x**power * height * mpmath.exp(-(rate + death) * x), [first, last]
        )

    truth = float(mpmath.findroot(lambda rate: mpmath.log(lotka(rate)), 0))
    model = pmm.ContinuousAgeModel(window(first, last, height), death, period=1, max_age=4)
    assert_covers(model.estimate_growth_rate(0.05), truth, 0.5)
    assert_covers(
        model.estimate_fertility_effect(window(first, last, height), 0.05),
        float(1 / lotka(truth, 1)),
        8,
    )


def test_seasonal_rates_without_age():
    """Age then plays no part, and ρ is the mean of f − μ."""
    model = pmm.ContinuousAgeModel("3 + 2 sin(2 pi t)", "1 + cos(2 pi t)", period=1, max_age=8)
    assert_covers(model.estimate_growth_rate(0.02), 2, 0.02)
    assert_covers(model.estimate_fertility_effect("sin(2 pi t)^2", 0.02), 0.5, 0.1)
    assert_covers(
        model.estimate_mortality_effect(lambda t, x: math.sin(math.pi * t) ** 2, 0.04), -0.5, 0.3
    )


def test_estimate_extrapolates_the_leslie_models():
    model = pmm.ContinuousAgeModel("x (2 + sin(2 pi t))", "x/2 + cos(pi t)^2", period=1, max_age=2)
    coarse, fine = (
        math.log(model.leslie_model(step).growth_rate()) / step for step in (1 / 8, 1 / 16)
    )
    assert model.estimate_growth_rate(1 / 4).value == pytest.approx(2 * fine - coarse, abs=1e-11)


@pytest.mark.parametrize(
    ("arguments", "step", "error", "message"),
    [
        ((1, 0, 1, 1), 0.3, pmm.ModelError, "divide the period"),
        (("sin(2 pi t)", 0, 1, 1), 0.25, pmm.ModelError, "fertility is -1 at t = 0.75"),
        (("a x", 0, 1, 1), 0.5, pmm.ModelError, "Give a a value"),
        ((1, 0, 0, 1), 0.5, pmm.ModelError, "period must be"),
        ((0, 0, 1, 1), 0.5, pmm.UndefinedError, "fertility is 0"),
        ((lambda t, x: (t < 0.1) * (x < 0.3), 0, 1, 1), 0.1, pmm.UndefinedError, "No lineage"),
        ((1, 0, 1, 1), 1e-5, pmm.TooLargeError, "larger step"),
    ],
)
def test_refusals(arguments, step, error, message):
    with pytest.raises(error, match=message):
        pmm.ContinuousAgeModel(*arguments).estimate_growth_rate(step)


def test_the_error_covers_slow_convergence():
    assert_covers(pmm.ContinuousAgeModel(50, 1, 1, 1).estimate_growth_rate(0.25), 49, 500)
    # ∫₀¹ exp(−kx)/√x dx = √(π/k) erf √k, with k = ρ + μ.
    k = mpmath.findroot(lambda k: mpmath.sqrt(mpmath.pi / k) * mpmath.erf(mpmath.sqrt(k)) - 1, 3)
    unbounded = pmm.ContinuousAgeModel("1/sqrt(x)", 0.1, 1, 1)
    assert_covers(unbounded.estimate_growth_rate(0.05), k - 0.1, 5)


def test_a_formula_of_another_period_gets_a_warning():
    with pytest.warns(pmm.ModelWarning, match="does not repeat with the period 1"):
        pmm.ContinuousAgeModel("2 + sin(2 pi t/12)", 1, period=1, max_age=20)
