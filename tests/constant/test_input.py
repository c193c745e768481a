"""Every kind of entry is read exactly, and bad input is named by its place."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import symbolic_pmm as pmm


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        "0.1",
        "1/10",
        "1e-1",
        Fraction(1, 10),
        Decimal("0.1"),
        np.float32(0.1),
        sp.Float(0.1),
        mpmath.mpf(0.1),
    ],
)
def test_a_tenth_is_a_tenth(tenth):
    assert pmm.MatrixModel([[tenth]]).growth_rate() == sp.Rational(1, 10)


@pytest.mark.parametrize(
    "build", [list, np.array, sp.Matrix, sp.SparseMatrix, lambda x: np.array(x, "f4")]
)
def test_matrix_types(build):
    assert pmm.MatrixModel(build([[0, 10], [0.1, 0]])).growth_rate() == 1


def test_own_symbols_come_back_and_strings_find_them():
    f, s = sp.symbols("f s")
    model = pmm.MatrixModel([[0, f**2], ["s^2", 0 * s]])
    assert model.symbols["f"] is f
    assert pmm.MatrixModel([[s, f], ["f", "s"]]).growth_rate() == f + s
    assert model.growth_rate() == f * model.symbols["s"]
    assert pmm.Leslie([f, f, f], [s, s]).sensitivity(f).free_symbols == {f, s}


def test_greek_spellings_are_one_parameter():
    model = pmm.MatrixModel([["β + beta + σ₁"]])
    assert model.subs({"β": 1, "sigma_1": 3}).growth_rate() == 5


def test_a_parameter_named_lambda_is_not_the_growth_rate():
    rate = pmm.Leslie(["lambda"] * 3, [0.5, 0.5]).growth_rate()
    assert str(rate) == "λ'"


def test_substitution_is_simultaneous_and_changes_the_structure():
    model = pmm.MatrixModel([["a", "1-g"], ["b", 0]])
    assert model.subs({"a": "b", "b": "a"}).A == pmm.MatrixModel([["b", "1-g"], ["a", 0]]).A
    assert not model.subs({"g": 1}).is_irreducible()


def test_an_entry_that_is_always_zero_is_no_arrow():
    assert not pmm.MatrixModel([[1, "a(b+1) - a b - a"], [1, 1]]).is_irreducible()


def test_models_are_immutable_values():
    model = pmm.Leslie.symbolic(3)
    with pytest.raises(AttributeError, match="immutable"):
        model.name = "other"
    assert pickle.loads(pickle.dumps(model)) == copy.deepcopy(model) == pmm.Leslie.symbolic(3)
    assert len({model, pmm.Leslie.symbolic(3), pmm.Leslie.symbolic(2)}) == 2


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: pmm.MatrixModel([[0, 2], [-0.01, 0.9]]), "row 2, column 1: -0.01 is negative"),
        (lambda: pmm.MatrixModel([[0, "-f"], [1, 0]]), "row 1, column 2: -f is negative"),
        (lambda: pmm.MatrixModel([[0, 2], [1]]), "row 2 has 1 entry"),
        (lambda: pmm.MatrixModel([[0, 2]]), "1×2"),
        (lambda: pmm.MatrixModel([]), "empty"),
        (lambda: pmm.MatrixModel([1, 2]), "row 1 must be a list"),
        (lambda: pmm.MatrixModel("A"), "list of rows"),
        (lambda: pmm.MatrixModel([[float("nan")]]), "row 1, column 1: nan"),
        (lambda: pmm.MatrixModel([[float("inf")]]), "not a finite"),
        (lambda: pmm.MatrixModel([["NA"]]), "missing"),
        (lambda: pmm.MatrixModel([[None]]), "None"),
        (lambda: pmm.MatrixModel([[True]]), "True"),
        (lambda: pmm.MatrixModel([[1j]]), "complex"),
        (lambda: pmm.MatrixModel([["sqrt(-1)"]]), "not a real"),
        (lambda: pmm.MatrixModel([["s*(1-g"]]), "row 1, column 1.*never closed"),
        (lambda: pmm.MatrixModel([["1/0"]]), "divides by zero"),
        (lambda: pmm.MatrixModel([["tan(x)"]]), "no function tan"),
        (lambda: pmm.MatrixModel([["1/2 s"]]), "can mean"),
        (lambda: pmm.MatrixModel([["__import__('os')"]]), "unexpected"),
        (lambda: pmm.MatrixModel([[sp.Symbol("x", negative=True)]]), "positive"),
        (lambda: pmm.MatrixModel([[sp.Symbol("x") + sp.Symbol("x", real=True)]]), "Two different"),
        (lambda: pmm.MatrixModel(F=[[1]]), "this has F"),
        (lambda: pmm.MatrixModel(F=[[1]], T=[[0, 0], [0, 0]]), "F has 1 stages but T has 2"),
        (lambda: pmm.MatrixModel([[1]], stages=["a", "b"]), "2 names"),
        (
            lambda: pmm.MatrixModel([["beta"]]).subs({"bet": 1}),
            "no parameter 'bet'. Did you mean 'beta'",
        ),
        (lambda: pmm.MatrixModel([["1-g"]]).subs({"g": 2}), "row 1, column 1 is 1 - g"),
        (lambda: pmm.MatrixModel([["f"]]).subs({"f": -1}), "value of f"),
        (lambda: pmm.MatrixModel([["f"]]).sensitivity("q"), "no parameter 'q'"),
        (lambda: pmm.MatrixModel([[1]]).project([1, 2], 1), "2 entries"),
        (lambda: pmm.MatrixModel([[1]]).project([1], -1), "steps"),
        (lambda: pmm.Leslie([1, 2], [0.5, 0.5]), "survival has 2 entries but needs 1"),
        (lambda: pmm.Leslie([1, -2], [0.5]), "fertility, entry 2"),
        (lambda: pmm.Leslie([1], []).generation_time("mean"), "kind must be one of"),
        (lambda: pmm.Leslie([1], []).threshold(0), "digits"),
        (lambda: pmm.Leslie.symbolic(0), "from 1 up"),
        (lambda: pmm.Leslie.from_life_table([1, 0.5, 0.6], [0, 1, 1], census="pre"), "rises"),
        (lambda: pmm.Leslie.from_life_table([1, 0.5], [1, 1], census="pre"), "age 0"),
        (lambda: pmm.SizeClass([0.5, 0.5], [2], [0, 1]), "growth, entry 1"),
        (lambda: pmm.TwoSex([1, 1], [1], [0.5], [0.5]), "male_fertility"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(pmm.ModelError, match=message):
        build()


@pytest.mark.parametrize("method", ["r0", "next_generation_matrix", "threshold"])
def test_the_split_is_never_guessed(method):
    with pytest.raises(pmm.UndefinedError, match="F and T"):
        getattr(pmm.MatrixModel([[0, 2], [0.5, 0]]), method)()
