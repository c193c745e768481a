import json

import pytest

import symbolic_pmm as pmm
from symbolic_pmm.analyses.catalogue import QUANTITIES
from tests.analyses.oracles import LESLIE, SEASONAL, TWO_STAGES

SECTIONS = ["life_history", "perturbation", "transients"]
AWKWARD = {
    "periodic": SEASONAL,
    "symbolic": TWO_STAGES,
    "some_values": TWO_STAGES.with_values({"f": 2}),
    "no_split": pmm.MatrixModel([["q", "f"], ["s", "p"]]).with_values(dict.fromkeys("qfsp", 0.5)),
    "no_births": pmm.MatrixModel(F=[[0, 0], [0, 0]], T=[[0, 0], [1, 0]]),
    "tied": pmm.MatrixModel(F=[[0.5, 0], [0, 0.5]], T=[[0, 0], [0.5, 0]]),
    "immortal": pmm.MatrixModel(
        F=[[0, 3, 0], [0] * 3, [0] * 3], T=[[0] * 3, [0.5, 0, 0], [0, 0.5, 1]]
    ),
    "reducible": pmm.MatrixModel(F=[["a", 0], [0, "b"]], T=[[0, 0], ["s", 0]]),
    "one_stage": pmm.MatrixModel(F=[["f"]], T=[["p"]]),
    **{name: pmm.example(name) for name in ("bernardelli", "killer_whale", "seir", "host_vector")},
}


@pytest.mark.parametrize("name", AWKWARD)
def test_every_format_is_written(name):
    report = pmm.report(AWKWARD[name], sections=SECTIONS)
    assert [section.title for section in report.sections] == [
        "Life history",
        "Perturbation",
        "Transients",
    ]
    for written in (report.text(), report.latex(), report.markdown(), report.json()):
        assert not {"nan", "zoo", "NaN"} & set(written.replace('"', " ").split())
    assert json.loads(report.json()).keys() >= QUANTITIES.keys()


def test_values_in_the_report():
    data = pmm.report(LESLIE, sections=SECTIONS).data()
    assert data["mean_lifetime"]["value"] == "1.75"
    assert [x["value"] for x in data["eigenvalue_parts"][1]] == ["-0.662359", "0.562280"]
    assert data["loops"] == [["1", "2"], ["1", "2", "3"]]
    data = pmm.report(pmm.example("two_stages"), sections="perturbation").data()
    assert data["critical_value"]["f"]["value"] == "1.5"
    assert (
        "waves"
        in pmm.report(AWKWARD["bernardelli"], sections="transients").data()["momentum"]["undefined"]
    )


def test_an_impossible_critical_value_is_flagged():
    model = pmm.Leslie([0, 0.5], ["s"]).with_values({"s": 0.5})
    assert "sums to more than 1" in " ".join(
        pmm.report(model, sections="perturbation").text().split()
    )


def test_command_line(pmm_command):
    status, output, _ = pmm_command("report", "loggerhead", "--sections", "transients")
    assert status == 0
    assert "Maximum amplification" in output
