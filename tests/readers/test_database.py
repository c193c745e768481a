import csv

import pytest

import symbolic_pmm as pmm
from symbolic_pmm.readers import rdata_file
from symbolic_pmm.writers import batch
from tests.readers.rdata_writer import database

ZERO, MISSING = [[0, 0], [0, 0]], [[None] * 2] * 2
U, F, C = [[0, 0], [0.5, 0.25]], [[0, 3], [0, 0]], [[0, 0], [0, 0.25]]
A = [[0, 3], [0.5, 0.5]]


def record(species, A=A, U=U, F=F, C=C, stages=("seedling", "adult")):
    return {"species": species, "stages": stages, "A": A, "U": U, "F": F, "C": C}


RECORDS = [
    record("Planta clonalis"),
    record("Planta duplex", stages=("same", "same")),
    record("Planta duplex", A=[[0, 4], [0.5, 0.5]]),
    record("Planta vacua", A=[[0, None], [0.5, 0.5]], F=[[0, None], [0, 0]]),
    record("Planta indivisa", U=MISSING, F=MISSING, C=MISSING),
    record("=HYPERLINK(1)", A=[[0, -3], [0.5, 0.25]], F=[[0, -3], [0, 0]], C=ZERO),
]


@pytest.fixture(params=["list", "s4"])
def path(request, tmp_path):
    (tmp_path / "db.RData").write_bytes(database(RECORDS, request.param))
    return tmp_path / "db.RData"


def test_a_species_comes_with_its_stages_and_source(path):
    model = pmm.load(path, species="planta_CLONALIS")
    assert (model.stages, float(model.growth_rate())) == (("seedling", "adult"), 1.5)
    assert model.source.startswith("Müller 1999")
    assert model.F.tolist() == pmm.MatrixModel([[0, 3], [0, 0.25]]).A.tolist()
    assert pmm.load(path, row=1, clonal="transitions").r0() == 3
    assert pmm.load(path, row=2).stages == ("same (1)", "same (2)")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "6 matrices"),
        ({"species": "Planta duplex"}, r"(?s)2 matrices.*\n  2: Müller.*\n  3: "),
        ({"species": "Planta clonalys"}, "Did you mean 'Planta clonalis'"),
        ({"species": "Planta vacua", "row": 1}, "row 1 is Planta clonalis"),
        ({"row": 7}, "1 to 6"),
        ({"row": 4}, "row 4 .*A lacks row 1, column 2"),
        ({"row": 6}, "row 6 .*negative"),
        ({"row": 1, "census": "pre"}, "does not apply"),
    ],
)
def test_a_bad_choice_is_explained(path, options, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.load(path, **options)


def test_a_record_without_a_sound_split_gives_a_alone(path):
    for row, message in ((3, "row 1, column 2 has 4 against 3"), (5, "U is missing")):
        with pytest.warns(pmm.ModelWarning, match=f"In row {row}.*{message}"):
            assert not pmm.load(path, row=row).has_split
    assert pmm.load(path, row=3, parts=True).A[0, 1] == 3


def test_the_second_look_up_does_not_parse(path, monkeypatch, tmp_path):
    first = pmm.load(path, row=1)
    (cached,) = (tmp_path / "cache").iterdir()
    with monkeypatch.context() as patch:
        patch.delattr(rdata_file, "_unpacked")
        assert pmm.load(path, row=1) == first
    cached.write_bytes(cached.read_bytes()[:-40])
    assert pmm.load(path, row=1) == first
    path.write_bytes(database(RECORDS[1:], "s4"))
    assert pmm.load(path, row=1).name == "Planta duplex"


def test_a_damaged_file_is_refused(path):
    whole = path.read_bytes()
    for content in (whole[:60], whole[:3], b"", b"RDX2\nX\n" + bytes(40)):
        path.write_bytes(content)
        with pytest.raises(pmm.ModelError):
            pmm.load(path, row=1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_batch_writes_a_row_for_every_matrix(pmm_command, path, jobs):
    output = path.with_name("out.csv")
    assert pmm_command("batch", path, "-o", output, "--jobs", jobs) == (0, "", "")
    rows = list(csv.DictReader(output.read_text(encoding="utf-8").splitlines()))
    assert [x["growth_rate"] for x in rows] == ["1.5", "1.5", "1.68614066163451", "", "1.5", ""]
    assert [bool(x["r0"]) for x in rows] == [True, True, True, False, False, False]
    assert float(rows[0]["r0"]) == pytest.approx(2 + 1 / 3)  # Seeds, and clones.
    assert (rows[0]["regime"], rows[0]["is_primitive"], rows[0]["notes"]) == ("growing", "TRUE", "")
    reasons = ["A is not U + F + C", "A lacks row 1, column 2", "U is missing", "negative"]
    assert all(x in row["notes"] for x, row in zip(reasons, rows[2:], strict=True))
    assert rows[5]["species"] == "'=HYPERLINK(1)"


def test_an_interrupted_batch_leaves_the_old_file(pmm_command, path, monkeypatch):
    def interrupted(record, **_):
        if record.row == 3:
            raise KeyboardInterrupt
        return {"row": record.row}

    output = path.with_name("out.csv")
    output.write_text("good")
    monkeypatch.setattr(batch, "results", interrupted)
    assert pmm_command("batch", path, "-o", output)[0] == 130
    assert output.read_text() == "good"
    assert not list(path.parent.glob(".*"))
    assert pmm_command("batch", path, "-o", path)[0] == 2
