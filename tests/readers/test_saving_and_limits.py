import pytest
import sympy as sp
from hypothesis import given

import symbolic_pmm as pmm
from tests.strategies import constant_models, periodic_models

OTHERS = [
    pmm.SizeClass.symbolic(3),
    pmm.TwoSex([0, "d"], [0, "m"], ["s"], ["u"], 0.5),
    pmm.Leslie(
        ["1e-30", 10**30, "1/3"], ["exp(-m/k)", "-s/(q-1)"], "sqrt(2)/2", name='a "b"\n\\ \x7f é'
    ),
    pmm.RandomModel(["a", 2], transitions=[["1-p", "p"], [1, 0]], environments=["wet", "dry"]),
    pmm.ContinuousRandomModel([3, "b"], [1, 2], [["-2 - sin(t)", 1], ["2 + sin(t)", -1]]),
    pmm.MatrixModel([["β"]]).with_values({"β": "1/3"}).with_notes(notation={"β": r"\hat\beta"}),
]


@pytest.mark.parametrize("model", [*map(pmm.example, pmm.example_names()), *OTHERS], ids=repr)
def test_a_saved_model_loads_equal(model, tmp_path):
    pmm.save(model, tmp_path / "m.toml")
    loaded = pmm.load(tmp_path / "m.toml")
    assert loaded == model
    assert loaded.values == {k: x for k, x in model.values.items() if k in loaded.symbols}
    for note in ("claims", "source", "notation"):
        assert getattr(loaded, note) == getattr(model, note)


@given(constant_models(symbolic=True), periodic_models(symbolic=True))
def test_any_model_loads_equal(constant, periodic):
    for kind, (F, T, values) in ((pmm.MatrixModel, constant), (pmm.PeriodicModel, periodic)):
        model = kind(F=F, T=T).with_values(values)
        loaded = pmm.loads(pmm.dumps(model))
        assert (loaded, loaded.values) == (model, model.values)


def test_an_entry_that_a_file_cannot_hold_is_refused():
    for entry in (sp.Max(1, sp.Symbol("a")), sp.Symbol("two words")):
        with pytest.raises(pmm.ModelError, match="cannot be written"):
            pmm.dumps(pmm.MatrixModel([[entry]]))


@pytest.mark.parametrize(
    "entry",
    [
        "9^9^9",
        "(" * 10_000 + "1" + ")" * 10_000,
        "(" * 500 + "1" + ")" * 500,
        "1e99999999",
        "9" * 5000,
    ],
)
def test_an_enormous_entry_is_refused_in_every_reader(entry):
    forms = ['A = [["{}"]]\nname = "x"', "0,{}\n1,0", "[0 {}; 1 0]", "matrix(c(0, {}, 1, 0), 2)"]
    for form in (*forms, r"\begin{{pmatrix}} {} \end{{pmatrix}}"):
        with pytest.raises((pmm.TooLargeError, pmm.ModelError)):
            pmm.loads(form.format(entry))


def test_a_dense_symbolic_model_is_refused_and_still_reported():
    n = 30
    F = [[f"f_{j}" for j in range(n)]] + [[0] * n] * (n - 1)
    model = pmm.MatrixModel(F=F, T=[[f"t_{i}_{j}" for j in range(n)] for i in range(n)])
    for method in (model.characteristic_polynomial, model.r0, model.stable_distribution):
        with pytest.raises(pmm.TooLargeError, match="subs"):
            method()
    written = " ".join(pmm.report(model).text().split())
    assert all(x in written for x in ("too large", "primitive", "t_29_29"))
