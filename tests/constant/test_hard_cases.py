"""Models that trip other tools, against values worked out by hand or with mpmath."""

import pytest
import sympy as sp
from mpmath.libmp import to_rational
from sympy import Rational as Q

import symbolic_pmm as pmm
from tests.helpers import assert_close, assert_digits, stage_matrices


def positive(names):
    return sp.symbols(names, positive=True)


def test_plastic_number():
    model = pmm.Leslie([0, 2, 4], [0.5, 0.5])
    assert_digits(model.growth_rate(), "1.324717957244746026")
    assert model.r0() == 2
    assert model.entropy() == sp.log(model.growth_rate())
    assert model.reproductive_potential() == 0
    assert_digits(model.generation_time("r0"), "2.4649652554731664669")
    assert_digits(model.generation_time("parent_age"), "2.4301597090019467341")
    assert model.generation_time("cohort") == Q(5, 2)


def test_semelparous():
    model = pmm.Leslie([0, 0, 20], [0.5, 0.8])
    assert (model.growth_rate(), model.imprimitivity_index()) == (2, 3)
    assert model.stable_distribution() == sp.Matrix([20, 5, 2]) / 27
    assert list(model.reproductive_value(first_is_one=True)) == [1, 4, 10]
    assert model.elasticity() == sp.Matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]]) / 3


def test_imprimitive_damping_ratio_is_one():
    model = pmm.Leslie([0, 1, 0, 8], [0.5, 0.5, 0.25])
    assert (model.growth_rate(), model.imprimitivity_index(), model.damping_ratio()) == (1, 2, 1)


def test_three_real_roots_need_no_imaginary_unit():
    rate = pmm.Leslie([0, 6, 1], [0.5, 0.5]).growth_rate()
    for form in (rate, pmm.closed_form(rate)):
        assert_digits(form, "1.772303407658")
        assert not form.has(sp.I)
        assert form.evalf().is_real


def test_quintic():
    model, (f, s) = pmm.Leslie([0, 0, 0, "f", "f"], ["s"] * 4), positive("f s")
    rate = model.growth_rate()
    assert rate.defining_equation().args == (rate**5, f * s**3 * rate + f * s**4)
    assert model.r0() == f * s**3 * (1 + s)
    assert_digits(rate.subs({f: 8, s: 0.5}), "1.098331301919")


def test_stage_model_is_printed_as_an_author_would():
    p, g, f = positive("p_1:5"), positive("g_1:4"), positive("f")
    model = pmm.MatrixModel(**stage_matrices([0, 0, 0, f], g, p))
    rate = model.growth_rate()
    assert rate.defining_equation().args == (sp.prod(rate - x for x in p), f * sp.prod(g))
    assert str(model.r0()) == "f*g_1*g_2*g_3/((1 - p_1)*(1 - p_2)*(1 - p_3)*(1 - p_4))"
    assert pmm.text(model.r0()) == str(model.r0())


def test_parameter_sensitivities_at_the_threshold():
    model = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[["s(1-g)", 0], ["s g", "p"]])
    values = {"s": 0.5, "g": 0.5, "p": 0.5, "f": 1.5}
    exact = {model.symbols[name]: Q(x) for name, x in values.items()}
    assert model.subs(values).growth_rate() == 1
    for name, slope in zip("sgfp", (4, 2, 1, 3), strict=True):
        assert model.sensitivity(name).subs(exact) == Q(slope, 5)
        assert model.with_named_roots().sensitivity(name).subs(exact) == Q(slope, 5)
        assert model.sensitivity(name, at=values) == Q(slope, 5)
    assert model.subs(values).generation_time("r0") == Q(10, 3)


@pytest.mark.parametrize(
    ("F", "T", "r0", "rate"),
    [
        ([[0.25, 1], [0.25, 0.25]], [[0.5, 0], [0, 0.5]], Q(3, 2), Q(5, 4)),
        (
            [[0, 3, 0], [0] * 3, [0] * 3],
            [[0, 0, 0], [0.5, 0, 0], [0, 0.5, 1]],
            Q(3, 2),
            sp.sqrt(1.5),
        ),
        ([[0, 3], [0, 0]], [[0.5, 0], [0, 0.8]], 0, Q(4, 5)),
    ],
)
def test_r0_by_blocks(F, T, r0, rate):
    model = pmm.MatrixModel(F=F, T=T)
    assert model.r0() == r0
    assert_close(model.growth_rate(), rate, 15)


@pytest.mark.parametrize(
    "T",
    [
        [[0, 0], [0.5, 1]],
        [[0.7, 0.1], [0.3, 0.9]],
        [["1-g", "h"], ["g", "1-h"]],
        [[0, 0], ["s", "1+a"]],
        [["a", "1/s"], ["s", 0]],
    ],
)
@pytest.mark.filterwarnings("ignore:In T, column")
def test_immortal_breeders_make_r0_infinite(T):
    model = pmm.MatrixModel(F=[[0, 4], [0, 0]], T=T)
    with pytest.warns(pmm.ModelWarning, match="R0 is infinite"):
        assert model.r0() is sp.oo
    with pytest.raises(pmm.UndefinedError, match="never die out"):
        model.next_generation_matrix()


def test_failed_hypothesis_is_named():
    model = pmm.MatrixModel(F=[[0, 4], [0, 0]], T=[[0, 0], [0.5, 1]])
    assert model.growth_rate() == 2
    with pytest.warns(pmm.ModelWarning, match=r"hypothesis ρ\(T\) < 1 fails"):
        found = model.threshold()
    assert (found.regime, found.hypothesis_holds) == ("growing", False)


def test_inequalities_can_fail_without_the_hypothesis():
    model = pmm.MatrixModel(F=[[0.5, 0], [0, 0]], T=[[0, 0], [0.5, 1]])
    with pytest.warns(pmm.ModelWarning):
        found = model.threshold()
    assert (found.holds, found.ordering) == (False, "R0 < λ = 1")


def test_column_above_one_warns_and_goes_on():
    with pytest.warns(pmm.ModelWarning, match=r"column 1 sums to 1\.3"):
        model = pmm.MatrixModel(F=[[0, 1], [0, 0]], T=[[0.6, 0], [0.7, 0.5]])
    assert model.r0() == Q(7, 2)


def test_floats_are_exact():
    assert pmm.MatrixModel([[0, 10], [0.1, 0]]).growth_rate() == 1


def test_names_that_sympy_reserves_are_parameters():
    model = pmm.MatrixModel(F=[[0, "beta*S/N"], [0, 0]], T=[["1-E", 0], ["E", "1-gamma"]])
    beta, S, N, gamma = positive("beta S N gamma")
    assert model.r0() == beta * S / (N * gamma)


def test_no_block_is_picked_by_sampling():
    model, (a, b) = pmm.MatrixModel([["a", 0], [1, "b/100000"]]), positive("a b")
    assert model.growth_rate() == sp.Max(a, b / 100000)
    for values, slope in (({a: 2, b: 1}, 1), ({a: 1, b: 200000}, 0)):
        assert model.sensitivity("a").subs(values) == slope
        assert model.stable_distribution().subs(values) == model.subs(values).stable_distribution()


def test_a_start_with_no_component_on_w():
    model = pmm.MatrixModel([[0.8, 0], [0.1, 0.5]])
    assert (model.growth_rate(), model.asymptotic_coefficient([0, 1])) == (Q(4, 5), 0)


def test_repeated_root_has_no_sensitivity():
    model = pmm.MatrixModel([[0.5, 0], [1, 0.5]])
    assert model.growth_rate() == Q(1, 2)
    with pytest.raises(pmm.UndefinedError, match="repeated root"):
        model.sensitivity()
    with pytest.raises(pmm.UndefinedError, match="same rate"):
        model.imprimitivity_index()


def test_tie_between_different_irrational_blocks_is_exact():
    first, second = (
        sp.Matrix([[0, 1, 1], [1, 0, 0], [0, 1, 0]]),
        sp.Matrix([[0, 2, 4], [Q(1, 2), 0, 0], [0, Q(1, 2), 0]]),
    )
    with pytest.raises(pmm.UndefinedError, match="repeated root"):
        pmm.MatrixModel(sp.diag(first, second)).stable_distribution()
    second[0, 1] += Q(1, 10**120)
    assert list(pmm.MatrixModel(sp.diag(first, second)).stable_distribution())[:3] == [0, 0, 0]


def test_nilpotent():
    model = pmm.MatrixModel([[0, 0], [1, 0]])
    assert model.growth_rate() == 0
    for quantity in (model.stable_distribution, model.entropy, model.damping_ratio):
        with pytest.raises(pmm.UndefinedError):
            quantity()


@pytest.mark.parametrize(
    ("fertility", "ordering"),
    [
        (1 + Q(1, 10**200), "1 < λ < R0"),
        (1, "λ = R0 = 1"),
        (1 - Q(1, 10**200), "R0 < λ < 1"),
    ],
)
def test_threshold_has_no_tolerance(fertility, ordering):
    found = pmm.Leslie([0, fertility, 2], [0.5, 0.5]).threshold(digits=10)
    assert (found.ordering, found.holds) == (ordering, True)


def test_rate_equals_r0_exactly_without_survival():
    F = [[0, 1, 1], [1, 0, 0], [0, 1, 0]]
    found = pmm.MatrixModel(F=F, T=sp.zeros(3)).threshold(digits=60)
    assert found.ordering == "1 < λ = R0"
    assert found.growth_rate.delta < 1e-60
    assert_digits(sp.Rational(*to_rational(found.r0._mpi_[0])), "1.324717957244746026")


def test_threshold_with_transcendental_entries():
    model = pmm.MatrixModel(
        F=[[0, "exp(1) (1 - exp(-2))"], [0, 0]], T=[[0, 0], ["exp(-1)", "exp(-2)"]]
    )
    assert model.threshold().regime == "stationary"


def test_density_dependent_entries():
    model = pmm.Leslie([0, "b exp(-c N)", "a N/(1 + a h N)"], ["s", "s"])
    values = {"a": 2, "b": 3, "c": 0.5, "h": 0.25, "N": 2, "s": 0.5}
    assert model.subs(values).r0() == 3 / (2 * sp.E) + Q(1, 2)
    rate = model.subs(values).growth_rate()
    assert_close(3 / (2 * sp.E) / rate**2 + Q(1, 2) / rate**3, 1)


def test_fifty_stages():
    f, g, p = positive("f_1:51"), positive("g_1:50"), positive("p_1:51")
    r0 = pmm.MatrixModel(**stage_matrices(f, g, p)).r0()
    terms = [f[i] * sp.prod(g[:i]) / sp.prod(1 - x for x in p[1 : i + 1]) for i in range(50)]
    assert r0 == sp.Add(*terms) / (1 - p[0])
    assert len(str(pmm.MatrixModel(**stage_matrices(f[:10], g[:9], p[:10])).r0())) < 800


def test_all_sensitivities_of_fifty_ages():
    model = pmm.Leslie.symbolic(50)
    slopes = {name: model.sensitivity(name) for name in model.symbols}
    assert len(slopes) == 99
    # With every φ = 1/50, λ = 1 and Hamilton's formulas are sums of equal terms.
    values = {x: 1 if name[0] == "s" else Q(1, 50) for name, x in model.symbols.items()}
    values[model.growth_rate()] = 1
    assert slopes["f_17"].xreplace(values) == Q(2, 51)
    assert slopes["s_10"].xreplace(values) == Q(40, 50) * Q(2, 51)


def test_dense_symbolic_matrix_is_refused_quickly():
    model = pmm.MatrixModel([[f"a_{i}_{j}" for j in range(30)] for i in range(30)])
    with pytest.raises(pmm.TooLargeError, match="value"):
        model.characteristic_polynomial()
