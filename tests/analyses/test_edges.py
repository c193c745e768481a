"""Results at the edge of a formula's range, or in one region of the parameters only."""

import mpmath
import pytest
import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm import life_history, perturbation, transients
from tests.helpers import assert_digits

pytestmark = pytest.mark.filterwarnings("ignore::symbolic_pmm.ModelWarning")


def test_the_slope_of_a_root_of_zero_is_not_taken_from_its_inside():
    # R0 = b + m²/2 + √(m⁴ + 4m²)/2 has the slope 1 at m = 0, where its radicand has the slope 0.
    model = pmm.MatrixModel(F=[["b", "m"], ["m", "b + m^2"]], T=[[0, 0], [0, 0]])
    with pytest.raises(pmm.UndecidedError, match="singular"):
        perturbation.sensitivity(model, "r0", "m", at={"b": 1, "m": 0})


def linearised(births):
    return pmm.from_equations(
        {"I": f"{births} + I/2"}, infected=["I"], new_infections={"I": births}
    )


def test_a_root_in_the_new_infections():
    with pytest.raises(pmm.ModelError, match="slope in I"):
        linearised("b sqrt(I^2 + I^3)")
    assert pmm.text(linearised("b I (1 + sqrt(I + I^2))").r0()) == "2*b"


@pytest.mark.parametrize("exponent", [9, 16, 25, 150])
def test_logarithms_near_the_threshold(exponent):
    model = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], [1, 0]])  # λ² = R0
    point = {model.parameter("f"): 1 + sp.Rational(1, 10**exponent)}
    assert float(model.subs(point).generation_time("r0")) == pytest.approx(2, rel=1e-14)
    assert_digits(model.generation_time("r0").subs(point).evalf(6), "2.0000")


def test_a_tiny_entropy():
    tiny = sp.Rational(1, 10**8)
    rows = [[1, tiny, 0], [tiny, sp.S.Half, tiny], [0, tiny, 0]]
    with mpmath.workdps(80):
        A = mpmath.matrix([[mpmath.mpf(sp.S(x).p) / sp.S(x).q for x in row] for row in rows])
        rates, vectors = mpmath.eigsy(A)
        v = vectors[:, 2]
        chances = [(j, v[i] * A[i, j] / (rates[2] * v[j])) for i in range(3) for j in range(3)]
        truth = float(-sum(v[j] ** 2 * p * mpmath.log(p) for j, p in chances if p))
    assert float(pmm.MatrixModel(rows).entropy().evalf(6)) / truth == pytest.approx(1, rel=1e-5)


def test_a_jump_has_no_slope_in_a_symbolic_model():
    model = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[[0, 0], ["s", "p"]])
    with pytest.raises(pmm.UndefinedError, match="jumps"):
        perturbation.sensitivity(model, "maturity_probability", ("F", 0, 0))


def test_a_tiny_jump_has_no_slope():
    # Any fertility in stage 1 makes every newborn mature, which lifts the chance from s to 1.
    model = pmm.MatrixModel(F=[[0, 2], [0, 0]], T=[[0, 0], ["exp(-1/10^200)", 0.5]])
    with pytest.raises(pmm.UndefinedError, match="jumps"):
        perturbation.sensitivity(model, "maturity_probability", ("F", 0, 0))


def test_a_report_drops_a_formula_that_its_values_contradict():
    model = pmm.MatrixModel(F=[["a", "f"], [0, 0]], T=[[0, 0], ["s", 0]])
    report = pmm.report(model.with_values({"f": 2, "s": 0.5, "a": 0}), sections=["life_history"])
    assert "P_m = 0.5\n" in report.text()
    assert "L = 1 + s ≈ 1.5" in report.text()


IMMORTAL = pmm.MatrixModel(F=[["x", 0], [0, 0]], T=[[0, 0], [1, 1]])
LATE = pmm.MatrixModel(F=[[2, 1], [0, "x"]], T=[[0, 0], [0, 0.5]])
BARREN = pmm.MatrixModel(F=[[1, 0], [2, 0]], T=[[0.5, 0], [0, "x"]])
SEASONAL = pmm.PeriodicModel([[["x", 0], [1, 1]], [[1, 0], [0, 1]]])


@pytest.mark.parametrize(
    ("model", "quantity", "inside", "value", "outside"),
    [
        (IMMORTAL, lambda m: m.generation_time("r0"), 2, 1, "1/2"),
        (LATE, lambda m: life_history.mean_age_in_stage(m, 1), 2, sp.Rational(5, 4), "1/10"),
        (BARREN, lambda m: m.generation_time("cohort"), "1/2", 2, 2),
        (BARREN, lambda m: life_history.newborn_distribution(m)[0], "1/2", sp.Rational(1, 3), 2),
        (SEASONAL, lambda m: m.backward_chain()[0][1, 0], 2, sp.S.Half, "1/2"),
    ],
)
def test_a_formula_has_a_value_just_where_the_quantity_exists(
    model, quantity, inside, value, outside
):
    formula, x = quantity(model), model.parameter("x")
    assert formula.subs(x, sp.Rational(inside)) == value
    assert formula.subs(x, sp.Rational(outside)) is sp.nan
    with pytest.raises(pmm.UndefinedError):
        quantity(model.subs({"x": outside}))


def test_a_refusal_says_when_it_depends_on_the_parameters():
    model = pmm.MatrixModel([[0, "f", 0], ["s", 0, 0], [0, 1, "p"]])
    with pytest.raises(pmm.UndefinedError, match="Give the parameters values"):
        transients.inertia(model, [1, 0, 0])


def test_the_second_eigenvalue_and_the_second_block_have_different_names():
    model = pmm.MatrixModel([["a", "b", 0], ["c", 0, 0], [1, 0, "d"]])
    written = pmm.report(model, sections=["transients"]).text()
    assert "|λ_sub|" in written
    assert "λ_2" not in written
