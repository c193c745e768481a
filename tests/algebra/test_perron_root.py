"""`PerronRoot` as a SymPy expression, and `closed_form`."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational as Q

import symbolic_pmm as pmm
from tests.helpers import assert_close, oracle_radius

f, s = sp.symbols("f s", positive=True)
ROOT = pmm.PerronRoot([[0, f, f], [s, 0, 0], [0, s, 0]])
PLASTIC = pmm.PerronRoot([[0, 1, 1], [1, 0, 0], [0, 1, 0]])


def cubic_root(fertility, survival):
    return mpmath.findroot(lambda z: z**3 - fertility * survival * (z + survival), 2)


@pytest.mark.parametrize("orders", [(1, 0), (2, 0), (1, 1), (1, 2), (4, 0)])
def test_derivatives_of_any_order(orders):
    with mpmath.workdps(50):
        expected = mpmath.diff(cubic_root, (3, 0.5), orders)
    assert_close(ROOT.diff(f, orders[0], s, orders[1]).subs({f: 3, s: 0.5}), expected, 25)


def test_a_thousand_digits():
    with mpmath.workdps(1020):
        assert abs(mpmath.mpf(str(PLASTIC.evalf(1000))) - cubic_root(1, 1)) < mpmath.mpf(10) ** -998
    assert float(PLASTIC) == 1.324717957244746
    assert ROOT.evalf(20, subs={f: 1, s: 1}) == PLASTIC.evalf(20)


def test_comparison_is_exact():
    twin = pmm.PerronRoot([[0, 2, 4], [0.5, 0, 0], [0, 0.5, 0]], "mu")
    larger = pmm.PerronRoot([[Q(1, 10**300), 1, 1], [1, 0, 0], [0, 1, 0]])
    assert (sp.Eq(PLASTIC, twin), twin <= PLASTIC, twin < PLASTIC) == (sp.true, sp.true, sp.false)
    assert (larger > PLASTIC, PLASTIC < 1.33, PLASTIC > 1, sp.oo > PLASTIC) == (sp.true,) * 4
    assert sp.Eq(pmm.PerronRoot([[0.3, 0.6], [0.7, 0.4]]), 1) is sp.true
    assert sp.Eq(pmm.PerronRoot([[1, 1], [1, 0]]), (1 + sp.sqrt(5)) / 2) is sp.true
    assert isinstance(ROOT > 1, sp.StrictGreaterThan)


def test_lambdify():
    slope = ROOT.diff(f) + PLASTIC
    at_points = sp.lambdify((f, s), slope, "numpy")(np.array([[1.0], [3.0]]), np.array([1, 0.5]))
    with mpmath.workdps(60):
        expected = mpmath.diff(cubic_root, (3, 0.5), (1, 0)) + cubic_root(1, 1)
        assert_close(sp.lambdify((f, s), slope, "mpmath")(3, mpmath.mpf(0.5)), expected, 45)
    assert at_points.shape == (2, 2)
    assert at_points[1, 1] == pytest.approx(float(expected), rel=1e-13)
    assert sp.lambdify((f, s), ROOT)(1, 1) == pytest.approx(1.324717957244746)


def test_rewriting_leaves_one_spelling_of_the_root():
    root = pmm.PerronRoot([["s(1-g)", f, f], [s, 0, 0], [0, s, 0]])
    for rewrite in (sp.expand, sp.factor, sp.simplify, sp.together, sp.cancel):
        assert rewrite((root + 1) ** 2 / root).atoms(pmm.PerronRoot) == {root}


def test_pickling():
    w = pmm.example("loggerhead").stable_distribution()
    for value in (ROOT, ROOT.diff(s), PLASTIC, w):
        assert pickle.loads(pickle.dumps(value)) == value


def test_printing_and_display():
    assert (str(ROOT), sp.latex(ROOT**2), sp.pretty(ROOT)) == ("λ", r"\lambda^{2}", "λ")
    assert sp.latex(pmm.PerronRoot([[f]], "R_0")) == "R_{0}"
    assert r"\lambda^{3} = f s \lambda + f s^{2}" in ROOT._repr_latex_()
    assert "1.324717957" in PLASTIC._repr_latex_()


def test_substitution_may_change_the_blocks_but_not_a_sign():
    root, g = pmm.PerronRoot([[1, "1-g", 0], [1, 2, 1], [1, 0, 0]]), sp.Symbol("g", positive=True)
    assert root.subs(g, 1) == 2
    with pytest.raises(pmm.ModelError, match="row 1, column 2"):
        root.subs(g, 2)
    with pytest.raises(pmm.ModelError, match="row 1, column 2"):
        sp.lambdify(g, root)(2)


@pytest.mark.parametrize("scale", [Q(1, 10**400), Q(1, 10**30), 10**30, 10**400])
def test_entries_of_extreme_size(scale):
    similar = pmm.MatrixModel(
        [[0, scale, scale**2], [1 / sp.S(scale), 0, 0], [0, 1 / sp.S(scale), 0]]
    )
    assert_close(similar.growth_rate(), PLASTIC, 45)
    assert_close(similar.elasticity()[0, 1], 1 / (3 * PLASTIC**2 - 1), 45)


def test_nearly_reducible_matrix():
    tiny = Q(1, 10**60)
    A = sp.Matrix([[1, tiny, 0], [0, 1, 2 * tiny], [tiny, 0, 1]])
    assert_close((pmm.MatrixModel(A).growth_rate() - 1) / tiny, sp.cbrt(2), 30)


def test_long_sparse_matrix():
    model = pmm.Leslie([0.01] * 600, [0.999] * 599)
    with mpmath.workdps(60):
        x = mpmath.mpf("0.999") / mpmath.mpf(str(model.growth_rate().evalf(50)))
        assert_close(x * (1 - x**600) / (1 - x) / mpmath.mpf("99.9"), 1, 45)


@given(
    st.integers(2, 4).flatmap(
        lambda n: st.lists(
            st.lists(st.integers(0, 5), min_size=n, max_size=n), min_size=n, max_size=n
        )
    )
)
def test_closed_form_is_the_dominant_root(rows):
    written = pmm.closed_form(pmm.PerronRoot(rows), strict=True)
    assert not written.has(pmm.PerronRoot, sp.I)
    assert_close(written, oracle_radius(rows), 12)


@pytest.mark.parametrize(
    "fertility", [(1, 1, 1), (0, 9, 1), (1, 9, 1, 1), (1, 1, 1, 9), (0, 2, 0, 3, 0, 1)]
)
def test_symbolic_closed_form_holds_on_every_branch(fertility):
    names = [sp.Symbol(f"f{k}", positive=True) if x else 0 for k, x in enumerate(fertility)]
    model = pmm.Leslie(names, [1] * (len(names) - 1))
    values = {name: x for name, x in zip(names, fertility, strict=True) if x}
    assert_close(
        pmm.closed_form(model.growth_rate(), strict=True).subs(values),
        oracle_radius(model.A.subs(values)),
    )


def test_a_quintic_stays_a_root():
    rate = pmm.Leslie([0, 0, 0, 1, 1], [1] * 4).growth_rate()
    assert pmm.closed_form(rate) == rate
    with pytest.raises(pmm.NoClosedFormError):
        pmm.closed_form(rate, strict=True)


def test_enclosed_eigenvector_has_a_formula_too():
    w = pmm.example("loggerhead").stable_distribution()
    assert_close(pmm.closed_form(w[2]), w[2], 45)
    assert pmm.closed_form(w[2]).has(pmm.PerronRoot)
