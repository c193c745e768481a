import pytest
import sympy as sp

import symbolic_pmm as pmm
from symbolic_pmm.writers import derive
from symbolic_pmm.writers.derivations.steps import Step

AWKWARD = {
    "shadowed": pmm.MatrixModel(F=[[0, "w"], [0, 0]], T=[["H", 0], ["z", "lambda"]]),
    "reducible": pmm.MatrixModel(F=[["a", 0], [0, 0]], T=[[0, 0], ["s", "p"]]),
    "immortal": pmm.MatrixModel(
        F=[[0, 3, 0], [0] * 3, [0] * 3], T=[[0] * 3, [0.5, 0, 0], [0, 0.5, 1]]
    ),
    "nilpotent": pmm.MatrixModel([[0, 0], [1, 0]]),
    "one stage": pmm.MatrixModel(F=[["f"]], T=[["p"]]),
    "seasons": pmm.PeriodicModel(
        F=[[["f", 3], [0, 0]]] * 2, T=[[[0, 0], ["s", x]] for x in (0, 0.5)]
    ),
    "random": pmm.RandomModel(F=["f", "g"], T=["s", "u"], transitions=[["1-a", "a"], ["b", "1-b"]]),
    "continuous": pmm.ContinuousRandomModel(["f", 0], ["d", "e"], [["-a", "b"], ["a", "-b"]]),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_every_step_is_proved_and_every_format_written(name):
    derivation = pmm.derive(AWKWARD[name], "all")
    assert derivation.steps
    assert all(step.basis and "\n" not in step.reason for step in derivation.steps)
    for section in derivation.sections:
        assert all(section.title in x for x in (derivation.text(), derivation._repr_markdown_()))


def test_the_steps_to_r0():
    model = pmm.example("two_stages")
    written = [pmm.text(step.equation) for step in pmm.derive(model, "R0").steps]
    assert written[2:] == [
        "N = (I - T)^(-1)",
        "N_2_1 = g*s/((1 - p)*(1 - s*(1 - g)))",
        "K = F*N",
        "K_1_1 = f*N_2_1",
        "R_0 = K_1_1",
        "R_0 = f*g*s/((1 - p)*(1 - s*(1 - g)))",
        "R_0 = 4/3",
    ]


def test_a_false_step_is_never_printed(monkeypatch):
    def recipe(sheet):
        yield Step("Because.", sp.Eq(sheet.letter("R_0"), sheet.model.r0() / 2))

    monkeypatch.setitem(derive._RECIPES["constant"], "r0", recipe)
    with pytest.raises(pmm.PMMError, match="false"):
        pmm.derive(pmm.example("two_stages"), "all")


@pytest.mark.parametrize(
    ("words", "message"),
    [(["salp", "entropi"], "Did you mean 'entropy'"), (["random_scalar", "entropy"], "not apply")],
)
def test_an_unknown_quantity_exits_2(pmm_command, words, message):
    status, _, error = pmm_command("derive", *words)
    assert (status, message in error) == (2, True)
