"""The life table, the companion form, imprimitivity and waves; size classes and two sexes."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational as Q

import symbolic_pmm as pmm
from tests.helpers import assert_close

s0, s1, s2, n1, n2, n3, z = sp.symbols("s0 s1 s2 n1 n2 n3 z", positive=True)
GENERAL = pmm.Leslie([n1, n2, n3], [s1, s2], newborn_survival=s0)
P = [1, s0, s0 * s1, s0 * s1 * s2, 0]


def is_zero(x):
    return sp.simplify(x) == 0


def test_life_table_follows_its_definitions():
    assert GENERAL.survivorship() == P[:4]
    assert all(is_zero(x - (P[i] - P[i + 1])) for i, x in enumerate(GENERAL.age_at_death()))
    assert GENERAL.net_maternity() == [P[1] * n1, P[2] * n2, P[3] * n3]
    assert GENERAL.r0().expand() == sum(GENERAL.net_maternity())
    mean = (P[1] * n1 + 2 * P[2] * n2 + 3 * P[3] * n3) / GENERAL.r0()
    assert is_zero(GENERAL.mean_age_of_mothers() - mean)


@pytest.mark.parametrize("age", range(4))
def test_life_expectancy_is_the_mean_of_the_years_left(age):
    """The formula (pᵢ + … + pₙ)/pᵢ found in print counts the year of death as well."""
    mean = sum(k * (P[age + k] - P[age + k + 1]) for k in range(4 - age)) / P[age]
    assert is_zero(GENERAL.life_expectancy(age) - mean)
    assert is_zero(GENERAL.life_expectancy(age, count_year_of_death=True) - sum(P[age:]) / P[age])


def test_the_drop_in_survivorship_is_not_a_product_of_deaths():
    assert is_zero(GENERAL.age_at_death()[1] - P[1] * (1 - s1))
    assert not is_zero(-GENERAL.age_at_death()[1] - (s0 - 1) * (s1 - 1))


def test_companion_form_and_equations():
    form = GENERAL.companion_form()
    assert form.basis == sp.diag(*P[1:4])
    assert form.basis.inv() * GENERAL.A * form.basis == form.matrix
    polynomial = z**3 - P[1] * n1 * z**2 - P[2] * n2 * z - P[3] * n3
    assert GENERAL.characteristic_polynomial(z) == polynomial
    assert is_zero((1 - GENERAL.euler_lotka_equation(z).lhs) * z**3 - polynomial)


def test_stable_ages_are_discounted_survivorship():
    rate = GENERAL.growth_rate()
    expected = [P[i] / P[1] * rate ** (1 - i) for i in (1, 2, 3)]
    assert list(GENERAL.stable_distribution(first_is_one=True)) == expected


@pytest.mark.parametrize("census", ["pre", "post"])
def test_either_census_solves_the_tables_euler_lotka_equation(census):
    lx, mx = [1000, 800, 400, 100, 0], [0, 0, 2, 3, 0]
    model = pmm.Leslie.from_life_table(lx, mx, census=census)
    assert model.r0() == Q(11, 10)
    assert_close(sum(Q(lx[x], 1000) * mx[x] / model.growth_rate() ** x for x in range(5)), 1)


@given(st.lists(st.booleans(), min_size=1, max_size=12).filter(any), st.booleans())
def test_three_routes_to_the_index_agree(fertile, symbolic):
    fertility = [(f"f{i}" if symbolic else i + 1) if x else 0 for i, x in enumerate(fertile)]
    model = pmm.Leslie(fertility, [0.5] * (len(fertile) - 1))
    ages = [i + 1 for i, x in enumerate(fertile) if x]
    expected = max(d for d in range(1, 13) if all(age % d == 0 for age in ages))
    assert {model.imprimitivity_index(m) for m in ("graph", "polynomial", "fertile_ages")} == {
        expected
    }
    assert len(model.cyclic_classes()) == len(model.peripheral_spectrum()) == expected
    assert model.is_primitive() == (expected == 1 and fertile[-1])


def test_post_reproductive_ages():
    """Two consecutive fertile ages do not make A primitive, and v is not strictly positive."""
    model = pmm.Leslie([1, 2, 0, 0], [0.5, 0.5, 0.5])
    assert (model.is_primitive(), model.imprimitivity_index()) == (False, 1)
    assert model.post_reproductive_ages() == (3, 4)
    assert list(model.reproductive_value())[2:] == [0, 0]
    assert not any(model.project([0, 0, 5, 5], 2)[-1])
    assert model.has_positive_eigenvector()
    assert (model.normal_form().isolated, model.normal_form().order) == (((0, 1),), (0, 1, 2, 3))


@pytest.mark.parametrize(
    "A",
    [
        [[0, 2, 0, 8], [0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 0.25, 0]],
        [[0, 0, 7], [0.5, 0, 0], [0, 0.5, 0]],
        [[0, 8, 0, 1], [0.5, 0, 0, 0], [0, 0.5, 0.3, 0], [0, 0, 0, 0.4]],
        [[1, 2], [0.5, 0]],
    ],
)
def test_waves_are_the_limit_of_the_projection(A):
    model, start = pmm.MatrixModel(A), [3, 1, 4, 1][: len(A)]
    waves, rate = model.population_waves(start), model.growth_rate()
    for t in range(300, 306):
        for limit, amount in zip(waves[t % len(waves)], model.A**t * sp.Matrix(start), strict=True):
            assert_close(limit, amount / rate**t, 20)
    for eigenvalue in model.peripheral_spectrum():
        assert (
            abs(model.A.charpoly(z).as_expr().subs(sp.Symbol("z"), eigenvalue).evalf(30, chop=True))
            == 0
        )


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        ([[2, 0], [1, 1]], True),
        ([[1, 0], [1, 2]], False),
        ([[1, 0], [1, 1]], False),
        ([[1, 0], [0, 1]], True),
        ([[2, 0], [0, 1]], False),
        ([[0, 0], [0, 0]], True),
        ([[0, 0], [1, 0]], False),
    ],
)
def test_strictly_positive_eigenvector(A, expected):
    assert pmm.MatrixModel(A).has_positive_eigenvector() is expected


def test_size_classes():
    model = pmm.SizeClass([s0, s1, s2], [n1, n2, 0], [1, 2, 3])
    assert (
        sp.Matrix([[(1 - n1) * s0 + 1, 2, 3], [n1 * s0, (1 - n2) * s1, 0], [0, n2 * s1, s2]])
        == model.A
    )
    assert isinstance(model.subs({n1: 1}), pmm.SizeClass)


def test_two_sexes_grow_as_the_females_do():
    model = pmm.TwoSex([0, 2, 4], [0, 3, 5], [0.5, 0.5], [0.4, 0.3], male_newborn_survival=0.5)
    females = pmm.Leslie([0, 2, 4], [0.5, 0.5])
    assert (model.growth_rate(), model.r0()) == (females.growth_rate(), 2)
    assert list(model.A[1, :]) == [0, 0, Q(3, 2), 0, Q(5, 2), 0]
    assert list(model.reproductive_value())[1::2] == [0, 0, 0]
