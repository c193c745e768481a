"""`pmm report` and `pmm examples`, as a user runs them."""

import json
import subprocess
import sys

import pytest

import symbolic_pmm as pmm


def write(tmp_path, text):
    path = tmp_path / "model.toml"
    path.write_text(text, encoding="utf-8")
    return path


def as_json(pmm_command, *words):
    status, output, _ = pmm_command("report", *words, "--format", "json")
    assert status == 0
    return json.loads(output)


def test_text_report_gives_the_verdict_and_names_the_stages(pmm_command):
    status, output, errors = pmm_command("report", "loggerhead")
    assert (status, errors) == (0, "")
    for expected in (
        "The population declines: R0 < λ < 1.",
        "λ ≈ 0.945031",
        "mature breeder",
        "587.669",
    ):
        assert expected in output
    assert max(map(len, output.splitlines())) <= 100


def test_json_has_a_key_for_each_method(pmm_command):
    data = as_json(pmm_command, "loggerhead", "--digits", 20)
    assert data["growth_rate"] == {
        "text": "λ",
        "latex": r"\lambda",
        "value": "0.94503098069100453777",
    }
    assert data["r0"]["value"] == "0.36605848687898247957"
    assert data["generation_time"]["parent_age"]["value"] == "19.607055591535357431"
    assert (data["is_primitive"], data["imprimitivity_index"], data["threshold"]["regime"]) == (
        True,
        1,
        "declining",
    )
    assert data["threshold"]["growth_rate"] == ["0.94503098069100453777", "0.94503098069100453778"]
    assert (len(data["stable_distribution"]), len(data["sensitivity"][0])) == (7, 7)


def test_set_gives_numbers_beside_the_formulas(pmm_command):
    data = as_json(pmm_command, "two_stages", "--set", "f=3/2")
    assert data["r0"]["text"] == "f*g*s/((1 - p)*(1 - s*(1 - g)))"
    assert (data["r0"]["value"], data["threshold"]["regime"]) == ("1", "stationary")
    assert [data["parameter_sensitivity"][x]["value"] for x in "sgfp"] == [
        "0.8",
        "0.4",
        "0.2",
        "0.6",
    ]


def test_some_values_are_put_into_the_formulas(pmm_command, tmp_path):
    path = write(tmp_path, '[leslie]\nfertility = [0, "f"]\nsurvival = ["s"]')
    data = as_json(pmm_command, path, "--set", "f=3")
    assert data["r0"] == {"text": "3*s", "latex": "3 s", "value": None}
    assert "s has no value" in data["threshold"]["undefined"]


def test_a_missing_quantity_gets_its_reason_and_the_rest_prints(pmm_command, tmp_path):
    path = write(tmp_path, "A = [[0.5, 0], [1, 0.5]]")
    status, output, _ = pmm_command("report", path)
    words = " ".join(output.split())
    assert status == 0
    assert all(
        x in words for x in ("λ = 0.5", "declines", "repeated root", "Give the model as F and T")
    )
    assert "repeated root" in as_json(pmm_command, path)["sensitivity"]["undefined"]


def test_warnings_go_to_standard_error_once(pmm_command, tmp_path):
    path = write(tmp_path, 'F = [[0, "f"], [0, 0]]\nT = [[0.6, 0], [0.7, 0.5]]\n[values]\nf = 1')
    status, output, errors = pmm_command("report", path)
    assert (status, errors.count("column 1 sums to 1.3"), "warning" in output) == (0, 1, False)


@pytest.mark.parametrize("name", pmm.example_names())
@pytest.mark.filterwarnings("ignore::symbolic_pmm.ModelWarning")
def test_every_example_reports_in_every_format(name):
    document = pmm.report(pmm.example(name))
    assert "nan" not in json.dumps(json.loads(document.json())).replace("dominan", "")
    assert document.title in document.text()
    assert r"\begin{document}" in document.latex(standalone=True)
    assert document.markdown().startswith("# ")


def test_an_example_can_be_saved_and_edited(pmm_command, tmp_path):
    assert all(name in pmm_command("examples")[1] for name in ("loggerhead", "seed_bank"))
    assert pmm.load(write(tmp_path, pmm_command("examples", "salp")[1])) == pmm.example("salp")


def test_output_file_takes_its_format_from_its_ending(pmm_command, tmp_path):
    assert pmm_command("report", "seed_bank", "-o", tmp_path / "r.json") == (0, "", "")
    assert json.loads((tmp_path / "r.json").read_text())["cycle_growth_rate"]["value"] == "1.232"


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("A = [[0, 2], [-0.01, 0.9]]", [], "row 2, column 1"),
        ("A = [[nan]]", [], "row 1, column 1"),
        ('A = [[1]]\nstage = ["a"]', [], "Did you mean 'stages'?"),
        ("A = [[1]", [], "TOML"),
        ('A = [["f"]]', ["--set", "q=1"], "no parameter 'q'"),
        ('A = [["f"]]', ["--set", "f"], "NAME=VALUE"),
        ('A = [["1-f"]]', ["--set", "f=2"], "negative"),
        ("A = [[1]]", ["--digits", "0"], "digits"),
        ("A = [[1]]", ["--sections", "grow"], "Did you mean 'growth'?"),
        ("A = [[1]]", ["-o", "missing/r.txt"], "Cannot write"),
    ],
)
def test_bad_input_is_one_message_and_status_2(pmm_command, tmp_path, text, words, message):
    status, output, errors = pmm_command("report", write(tmp_path, text), *words)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_the_model_file_is_never_overwritten(pmm_command, tmp_path):
    path = write(tmp_path, "A = [[1]]")
    assert pmm_command("report", path, "-o", path, "--format", "text")[0] == 2
    assert path.read_text() == "A = [[1]]"


def test_output_is_the_same_in_every_run_and_locale():
    def run(**environment):
        command = [sys.executable, "-m", "symbolic_pmm", "report", "seed_bank"]
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    assert run(PYTHONHASHSEED="1") == run(PYTHONHASHSEED="2", PYTHONIOENCODING="ascii")
