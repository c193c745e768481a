"""Periodic models against values computed independently, and their errors."""

import pytest
import sympy as sp
from sympy import Rational as Q

import symbolic_pmm as pmm
from tests.helpers import assert_close, assert_digits

TWO_SEASONS = pmm.PeriodicModel(
    F=[[[1, 3], [0, 0]], [[0.5, 1], [0, 0]]], T=[[[0, 0], [0.5, 0.5]], [[0, 0], [0.25, 0.75]]]
)


def test_two_seasons():
    model = TWO_SEASONS
    assert_digits(model.growth_rate(), "1.4772540587854403739")
    assert model.r0() == 1 + sp.sqrt(2)
    assert_digits(model.entropy(), "0.66518612946915703133")
    assert_digits(model.reproductive_potential(), "-0.27500113070148602866")
    expected = ["0.155458902563", "0.0918979410089", "0.386483083672", "0.228465523935"]
    for slope, digits in zip(model.sensitivity()[0], expected, strict=True):
        assert_digits(slope, digits)
    assert model.one_cycle_number(0) == (17 + sp.sqrt(249)) / 10
    assert model.one_cycle_number(1) == (27 + sp.sqrt(849)) / 20


def test_seasons_of_different_sizes():
    T = [[[0.3], [0.2]], [[0.5, 0], [0.1, 0.8], [0, 0]], [[0.2, 0.4, 0.25]]]
    model = pmm.PeriodicModel(F=[[[0], [0]], [[0, 0], [0, 0], [2, 9]], [[0, 0, 0]]], T=T)
    assert (model.cycle_growth_rate(), model.r0()) == (Q(353, 500), Q(100, 149))
    assert_digits(model.entropy(), "0.34575464245962532167")
    assert_digits(model.sensitivity()[0][0], "0.269063994392")
    assert_digits(model.sensitivity()[0][1], "1.08046010248")
    assert [w.rows for w in model.stable_distribution()] == [1, 2, 3]
    assert model.threshold().ordering == "R0 < λ < 1"
    with pytest.raises(pmm.UndefinedError, match="differ in size"):
        model.local_reproduction_numbers()


def test_the_threshold_bounds_the_rate_per_step_not_per_cycle():
    model = pmm.PeriodicModel(F=[[[2]], [[0.5]]], T=[[[0.5]], [[0.5]]])
    assert (model.cycle_growth_rate(), model.r0()) == (Q(5, 2), (5 + sp.sqrt(73)) / 6)
    assert model.cycle_growth_rate() > model.r0() > model.growth_rate()
    assert model.threshold().holds


def test_season_zero_acts_first():
    A = [[[1, 3], [0, 1]], [[0.2, 0], [0, 0.9]], [[0, 0], [1, 1]]]
    assert pmm.PeriodicModel(A).cycle_growth_rate() == Q(3, 2)
    assert pmm.PeriodicModel(A[::-1]).cycle_growth_rate() == Q(18, 5)


def test_one_birth_type_gives_a_rational_formula():
    model = pmm.example("seed_bank")
    b, f, g, s, w = model.symbols.values()
    assert model.r0() == f * g * s * w / (1 - b * w * (1 - g))
    assert model.r0_conditions() == [b * w * (1 - g) < 1]


def test_the_mean_of_the_local_values_misleads():
    model = pmm.example("vector_borne")
    assert sum(model.local_reproduction_numbers()) / 12 > 1 > model.r0()
    assert "on the wrong side of 1" in " ".join(pmm.report(model).text().split())


def test_removing_the_share_of_births_reaches_the_threshold():
    kept = 1 - TWO_SEASONS.share_of_births_to_remove()
    controlled = pmm.PeriodicModel(F=[kept * F for F in TWO_SEASONS.F], T=TWO_SEASONS.T)
    assert controlled.threshold().regime == "stationary"


def test_a_year_of_days():
    F, T = [[0, 0.01, 0.03], [0] * 3, [0] * 3], [[0.9, 0, 0], [0.05, 0.95, 0], [0, 0.02, 0.97]]
    constant, daily = pmm.MatrixModel(F=F, T=T), pmm.PeriodicModel(F=[F] * 365, T=[T] * 365)
    assert_close(daily.growth_rate(), constant.growth_rate(), 45)
    assert daily.r0() == constant.r0()
    assert_close(365 * daily.sensitivity()[100][1, 0], constant.sensitivity()[1, 0], 45)


def test_many_birth_seasons_solve_the_root_equation():
    births = [Q(t % 7 + 1, 10) for t in range(40)]
    model = pmm.PeriodicModel(F=[[[f]] for f in births], T=[[[0.5]]] * 40)
    assert_close(sp.prod(f / model.r0().evalf(60) + Q(1, 2) for f in births), 1, 45)
    assert model.threshold().ordering == "R0 < λ < 1"


def test_kernel_given_directly():
    f, p = sp.symbols("f p", positive=True)
    model = pmm.PeriodicModel(F=[[[f]], [[0]]], T=[[[p]], [[p]]])
    assert pmm.renewal_r0([[f], [0]], decay=p) == model.r0() == f * p / (1 - p**2)
    assert pmm.renewal_r0(lambda t, x: (t + 1) * (x == 1), period=3, max_age=2) == sp.cbrt(6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: pmm.PeriodicModel([sp.ones(2, 1), sp.ones(1, 3)]),
            r"season 0 is 2×1.*season 1 is 1×3.*Rows",
        ),
        (
            lambda: pmm.PeriodicModel([sp.ones(1, 3), sp.ones(3, 2), sp.ones(2, 1)]),
            "reversed order would fit",
        ),
        (
            lambda: pmm.PeriodicModel([[[1]], [[-1]]], seasons=["wet", "dry"]),
            r"A of season 1 \(dry\), row 1",
        ),
        (lambda: pmm.PeriodicModel([]), "empty"),
        (lambda: pmm.PeriodicModel([[1, 2], [3, 4]]), "season 0"),
        (lambda: pmm.PeriodicModel(F=[[[1]]], T=[[[0]], [[0]]]), "F has 1 seasons but T has 2"),
        (lambda: pmm.PeriodicModel(F=[[[1]]], T=[[[0, 0]]]), "F is 1×1 but T is 1×2"),
        (
            lambda: pmm.PeriodicModel([sp.ones(2, 1), sp.ones(1, 2)], stages=["a"]),
            "one list for each",
        ),
        (lambda: TWO_SEASONS.cycle_matrix("spring"), "no season 'spring'"),
        (lambda: TWO_SEASONS.renewal_kernel(0, 0), "from 1 up"),
        (lambda: pmm.renewal_r0([[sp.ones(2, 2)], [1]]), r"K\(0, 1\) is 2×2"),
        (lambda: pmm.renewal_r0([[1]], decay=1), "below 1"),
        (lambda: pmm.loads("[[season]]\nA = [[1]]\n[[season]]\nF = [[1]]"), "season 1 has F"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(pmm.ModelError, match=message):
        build()
