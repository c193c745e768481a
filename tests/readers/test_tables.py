import datetime
import random

import numpy as np
import openpyxl
import pytest

import symbolic_pmm as pmm

ROWS = [[0, 1.5, 2000], [0.25, 0.5, 0], [0, 0.125, 0.75]]
STAGES = ["egg", "small larva", "imago"]
PLAIN, NAMED = pmm.MatrixModel(ROWS), pmm.MatrixModel(ROWS, stages=STAGES)
SYMBOLIC = pmm.MatrixModel([["s(1-g)", "f"], ["s g", "p/2"]])
CSV = ",egg,small larva,imago\negg,0,1.5,2000\nsmall larva,0.25,0.5,0\nimago,0,0.125,0.75\n"
SPLIT = pmm.MatrixModel(F=[[0, 3], [0, 0]], T=[[0, 0], [0.5, 0.25]])


def same(found, expected):
    return found._with(name=None) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1.5,2000\n0.25,0.5,0\n0,0.125,0.75", PLAIN),
        ("0\t3/2\t2e3\n1/4\t.5\t0\n0\t1/8\t75%\n\n", PLAIN),
        ("  0   1.5  2000\n 0.25 0.5 0\n\n 0 0.125 0.75\n", PLAIN),
        ("0;1,5;2 000\n0,25;0,5;0\n0;0,125;0,75", PLAIN),
        ("0 1,5 2000\n0,25 0,5 0\n0 0,125 0,75", PLAIN),
        ('0,"1,5","2.000,0"\n"0,25","0,5",0\n0,"0,125","0,75"', PLAIN),
        ("sep=;\n0;1.5;2000\n0.25;0.5;0\n0;0.125;0.75", PLAIN),
        (",1.5,2000\n0.25,0.5,\n-,0.125,0.75", PLAIN),
        ("0,1.5,2000,\n,,,\n0.25,0.5,0,\n0,0.125,0.75,\n,,,", PLAIN),
        ("Table 1. Moths,,\n,,\n0,1.5,2000\n0.25,0.5,0\n0,0.125,0.75\nSource: our data,,", PLAIN),
        ("Matrix of moths, 2020\n\n0 1.5 2000\n0.25 0.5 0\n0 0.125 0.75", PLAIN),
        ("# moths\n0,1.5,2000\n0.25,0.5,0\n0,0.125,0.75", PLAIN),
        ('"","V1","V2","V3"\n"1",0,1.5,2000\n"2",0.25,0.5,0\n"3",0,0.125,0.75', PLAIN),
        ('"V1" "V2" "V3"\n"1" 0 1.5 2000\n"2" 0.25 0.5 0\n"3" 0 0.125 0.75', PLAIN),
        ("     [,1]  [,2] [,3]\n[1,] 0.00 1.500 2000\n[2,] 0.25 0.500 0\n[3,] 0 0.125 0.75", PLAIN),
        (",1,2,3\n1,0,1.5,2000\n2,0.25,0.5,0\n3,0,0.125,0.75", PLAIN),
        (CSV, NAMED),
        (f"```csv\n{CSV}```\n", NAMED),
        (
            "egg,small larva,imago,stage\n0,1.5,2000,egg\n0.25,0.5,0,small larva\n"
            "0,0.125,0.75,imago",
            NAMED,
        ),
        ("Moths\nstage" + CSV.replace("\n", "\r\n"), NAMED),
        (CSV.replace("small larva,imago", "small.larva,imago"), NAMED),
        (
            ",imago,egg,small larva\negg,2000,0,1.5\nsmall larva,0,0.25,0.5\nimago,0.75,0,0.125",
            NAMED,
        ),
        ("egg,small larva,imago\n0,1.5,2000\n0.25,0.5,0\n0,0.125,0.75", NAMED),
        ("egg,0,1.5,2000\nsmall larva,0.25,0.5,0\nimago,0,0.125,0.75", NAMED),
        (
            '"egg" "small larva" "imago"\n"egg" 0 1.5 2000\n"small larva" 0.25 0.5 0\n'
            '"imago" 0 0.125 0.75',
            NAMED,
        ),
        (
            "| |"
            + CSV[1:]
            .replace(",", "|")
            .replace("\n", "|\n|", 3)
            .replace("\n", "\n|---|---|---|---|\n", 1),
            NAMED,
        ),
        ("s(1−g),f\ns·g,p/2", SYMBOLIC),
        ("s*(1-g) f\ns*g p/2", SYMBOLIC),
        ("s (1 - g);f\ns g;0,5 p", SYMBOLIC),
        (",,\n0.5,,\n,0.25,", pmm.MatrixModel([[0, 0, 0], [0.5, 0, 0], [0, 0.25, 0]])),
        (",f\ns,", pmm.MatrixModel([[0, "f"], ["s", 0]])),
        ("F\n0,3\n0,0\n\nT\n0,0\n0.5,0.25", SPLIT),
        ("[0 1.5 2000; .25 .5 0; 0 1/8 .75]", PLAIN),
        (
            "% moths\nA = [0, 1.5, ...\n 2e3\n 0.25, 0.5, 0 % larvae\n 0, 0.125, 0.75];\neig(A)",
            PLAIN,
        ),
        ("[s*(1 - g) f; s * g p/2]", SYMBOLIC),
        ("matrix(c(0, 0.25, 0, 1.5, 0.5, 0.125, 2000, 0, 0.75), nrow = 3)", PLAIN),
        (
            "A <- matrix(c(0, 1.5, 2000,\n 0.25, 0.5, 0, # larvae\n 0, 1/8, 0.75), 3, 3, byrow=T)",
            PLAIN,
        ),
        (
            'stages <- c("egg", "small larva", "imago")\n'
            "A <- matrix(c(0, .25, 0, 1.5, .5, .125, 2000, 0, .75), ncol = 3,\n"
            "            dimnames = list(stages, stages))",
            NAMED,
        ),
        ("rbind(c(0, 1.5, 2000), c(.25, .5, 0), c(0, .125, .75))", PLAIN),
        ("matU <- matrix(c(0, .5, 0, .25), 2)\nmatF <- matrix(c(rep(0, 2), 3, 0), 2)", SPLIT),
        (str(np.array(ROWS)), PLAIN),
        (repr(np.array(ROWS, dtype="float32")), PLAIN),
        (str(ROWS), PLAIN),
        (
            r"\[ \mathbf{A} = \begin{bmatrix} s(1-g) & f \\ sg & \frac{p}{2} \\ \end{bmatrix}. \]",
            SYMBOLIC,
        ),
        (r"\left(\begin{array}{cc} s(1-g) & f \\[2pt] s\,g & p/2 \end{array}\right)", SYMBOLIC),
        (
            r"F = \begin{pmatrix}0&3\\0&0\end{pmatrix} T=\begin{pmatrix}0&0\\.5&.25\end{pmatrix}",
            SPLIT,
        ),
        ("NAME = 'x'\nf = [[0, 3], [0, 0]]\nt = [[0, 0], [0.5, 0.25]]", SPLIT),
    ],
)
def test_every_form_gives_the_clean_model(text, expected, tmp_path):
    (tmp_path / "m.txt").write_text(text, encoding="utf-8", newline="")
    assert same(pmm.load(tmp_path / "m.txt"), expected)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_any_form(tmp_path, encoding):
    model = pmm.MatrixModel([[0, "β"], [0.5, 0]], stages=["œuf", "mère"])
    for name, text in (("m.csv", ",œuf,mère\nœuf,0,β\nmère,0.5,0"), ("m.toml", pmm.dumps(model))):
        (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert pmm.load(tmp_path / name) == model


def test_a_code_page_is_never_guessed_in_silence(tmp_path):
    (tmp_path / "m.csv").write_bytes(";œuf;mère\nœuf;–;2\nmère;0,5;–".encode("cp1252"))
    with pytest.warns(pmm.ModelWarning, match="Windows-1252"):
        assert pmm.load(tmp_path / "m.csv").stages == ("œuf", "mère")
    (tmp_path / "m.csv").write_bytes(";яйцо;мать\nяйцо;0;2\nмать;0,5;0".encode("cp1251"))
    assert pmm.load(tmp_path / "m.csv", encoding="cp1251").stages == ("яйцо", "мать")


@pytest.mark.parametrize(
    ("text", "message", "options", "rows"),
    [
        ("0;1,234\n0,5;0", "1.234 or 1234", {"decimal": ","}, [[0, 1.234], [0.5, 0]]),
        ('0,"1,234"\n0.5,0', "1.234 or 1234", {"decimal": "."}, [[0, 1234], [0.5, 0]]),
        (
            "stay,fec\ngrow,surv",
            "smaller one",
            {"header": False},
            [["stay", "fec"], ["grow", "surv"]],
        ),
        ("from\\to,a,b\na,0,0.5\nb,2,0", "rows may be", {"transpose": True}, [[0, 2], [0.5, 0]]),
        (",,\n1,2,\n3,4,", "zeros or margins", {"size": 3}, [[0, 0, 0], [1, 2, 0], [3, 4, 0]]),
        ("X = [1 2; 3 4]\nY = [0 2; 1 0]", "several matrices", {"sheet": "y"}, [[0, 2], [1, 0]]),
        ("age,lx,mx\n0,100,0\n1,50,2\n2,20,5", "census", {"census": "pre"}, [[1, 2.5], [0.4, 0]]),
        (
            "Age;px;mx\n0;0,5;0\n1;0,4;2\n2;0;5",
            "census",
            {"census": "post"},
            [[1, 2, 0], [0.5, 0, 0], [0, 0.4, 0]],
        ),
    ],
)
def test_two_readings_are_named_and_an_option_chooses(text, message, options, rows):
    with pytest.raises(pmm.ModelError, match=message) as caught:
        pmm.loads(text)
    assert f"{next(iter(options))}=" in str(caught.value)
    assert pmm.loads(text, **options).A == pmm.MatrixModel(rows).A


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,2\nNA,0", "line 2, column 1: NA marks a missing value"),
        ("NA,2\n1,0", "missing value"),
        ("0,2\n2-Jan,0", "line 2, column 1: 2-Jan is a date"),
        ("0,2\nJan-02,0", "is a date"),
        ("0,2\n1/2/2024,0", "is a date"),
        ("0,2\n2024-01-02,0", "is a date"),
        ("0,=B3*2\n1,0", "spreadsheet's formula"),
        ("0,2\n−0.5,0", "negative"),
        ("0,2,3\n1,0\n0,1,0", "line 2 has 2 cells"),
        ("0,2,3\n1,0,0", "2 rows and 3 columns"),
        (",a,b,Total\na,0,2,2\nb,1,0,1\nTotal,1,2,3", "totals"),
        ('0,"2\n1,0', "quotes"),
        ("", "no table"),
        ("stage" + CSV + "Total,0.25,2.125,2000.75", "4 rows and 3 columns"),
        ("stage" + CSV.replace("\n", "\n,n,n,n\n", 1), "stage's name"),
        ("egg,larva,imago\n0,1,2\n0.5,0,0", "stage's name"),
        ("age,lx,mx\n0,1,\n1,0.5,", "mx is empty"),
        ("age,lx,mx\n1,1,0\n2,0.5,2", "first age must be 0"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\n5,0.1,2", "equal steps"),
        ("age,sx,mx\n0,0.5,0\n1,0.5,2", "survive the last age"),
        ("[0 2; .5 0]'", "followed by"),
        ("[0 2; .5 -1]", "negative"),
        ("[0 2; .5]", "row 2 has 1 entry"),
        ("A = [0 2; .5 0];\nA(1,2) = 3;", "changed after"),
        ("A <- matrix(c(0, 1, 2, 0), 2)\nA <- t(A)", "changed after"),
        ("t(matrix(c(0, 1, 2, 0), 2))", "code is not run"),
        ("matrix(c(0, 1, 2), nrow = 2)", "R would repeat"),
        ("matrix(c(0, 1, 2, 0) / 2, nrow = 2)", "computes with a vector"),
        ("[[0. 1. ... 2.]\n [1. 0. ... 0.]]", "left out"),
        (r"A = \frac12 \begin{pmatrix}0&3\\1&0\end{pmatrix}", "scaled"),
        (r"\begin{pmatrix}0&3\\1&0\end{pmatrix}^T", "transposed"),
        ("name = 'x'\nF = [[1]]\nf = [[2]]\nT = [[0]]", "twice"),
    ],
)
def test_what_would_be_misread_is_refused_with_its_cause(text, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.loads(text)


def test_births_in_a_lone_matrix():
    for births in ("first-row", "above-diagonal", "1,2"):
        assert pmm.load("[0 3; .5 .25]", births=births) == SPLIT
    assert pmm.loads("name = 'x'\nA = [[0, 3], [0.5, 0.25]]", births="1,2").r0() == 2
    with pytest.raises(pmm.ModelError, match="no flow"):
        pmm.load("[0 3; .5 .25]", births="1,1")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path / "m.xlsx")
    return path / "m.xlsx"


def test_workbooks(tmp_path):
    body = [[None, name, *(x or None for x in row)] for name, row in zip(STAGES, ROWS, strict=True)]
    model = pmm.load(
        workbook(tmp_path, data=[["Our moths"], [], [None, None, *STAGES], *body], empty=[])
    )
    assert (same(model, NAMED), model.name) == (True, "Our moths")
    F, T = [[0, 3], [0, 0]], [[0, 0], ["1/2", 0.25]]
    assert pmm.load(workbook(tmp_path, Notes=[["Read me first"]], matU=T, matF=F)) == SPLIT
    path = workbook(tmp_path, wet=F, dry=T)
    assert pmm.load(f"{path}:wet", transitions=f"{path}:dry") == SPLIT
    assert pmm.load(path, seasons=True) == pmm.PeriodicModel([F, T], seasons=["wet", "dry"])
    path = workbook(tmp_path, wet_F=F, wet_T=T, dry_F=F, dry_T=T)
    assert pmm.load(path, seasons=True).r0() == SPLIT.r0()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 2], [datetime.date(2024, 1, 2), 0]], "sheet A: cell A2: 2024-01-02 is a date"),
        ([[0, "=1+A1"], [1, 0]], "cell B1.*formula"),
        ([[0, True], [1, 0]], "cell B1"),
        ([[], [0.5], [None, 0.25]], "zeros or margins"),
    ],
)
def test_what_a_workbook_hides_is_named(tmp_path, rows, message):
    with pytest.raises(pmm.ModelError, match=message):
        pmm.load(workbook(tmp_path, A=rows))


def test_several_files_on_the_command_line(pmm_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "F.csv": "0,3\n0,0",
        "T.csv": "0,0\n0.5,0.25",
        "split.csv": "0.5\n0.25",
        "join.csv": "2,4",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    expected = pmm.report(SPLIT).text()
    assert pmm_command("report", "F.csv", "--transitions", "T.csv") == (0, expected, "")
    assert pmm_command("report", "[0 3; .5 .25]", "--births", "first-row") == (0, expected, "")
    assert pmm_command("verify", "split.csv", "Lambda = 2", "--seasons", "join.csv")[0] == 0
    assert pmm_command("convert", "F.csv", "--transitions", "T.csv", "-o", "T.csv")[0] == 2
    assert pmm_command("convert", "F.csv", "--transitions", "T.csv", "-o", "m.toml")[0] == 0
    assert pmm.load("m.toml") == SPLIT


SEEDS = [
    CSV,
    "Title here\n\n0;1,5\n–;s(1-g)\n",
    "age,lx,mx\n0,1,0\n1,0.5,2",
    "F = [0 3; 0 0];\nT = np.array([[0, 0], [.5, 1/4]])",
    'x <- c("a", "b")\nA <- matrix(c(rep(0, 2), 3, s), nrow=2, byrow=TRUE, dimnames=list(x, x))',
    r"A = \begin{pmatrix} \frac{a}{2} & f_{1} \\ e^{-m} & 0 \end{pmatrix}",
    *map(
        pmm.readers.load.example_text,
        ("two_stages", "seed_bank", "random_leslie", "seir", "us_women"),
    ),
]


@pytest.mark.filterwarnings("ignore::symbolic_pmm.ModelWarning")
def test_damaged_files_raise_only_our_errors(tmp_path):
    rng, read = random.Random(0), 0
    seeds = [x.encode() for x in SEEDS] + [workbook(tmp_path, F=ROWS, T=ROWS).read_bytes()]
    pieces = [bytes([k]) for k in b'\n\n,,;\t "[]()=0-.\\{}&|\0\xff'] + [
        b"NA",
        b"1e999",
        b"true",
        b"[]",
        b"{}",
    ]
    options = [{}] * 4 + [
        {"census": "pre"},
        {"seasons": True},
        {"header": True},
        {"size": 2},
        {"births": "1,2"},
    ]
    for _ in range(3000):
        content = bytearray(rng.choice(seeds))
        for _ in range(rng.choice([1, 2, 5])):
            k, other = rng.randrange(len(content) + 1), rng.choice(seeds[:-1])
            start = rng.randrange(len(other))
            content[k : k + rng.choice([0, 1, 4, 30])] = rng.choice(
                [*pieces, b"", other[start : start + 12]]
            )
        (tmp_path / "damaged").write_bytes(content)
        try:
            read += isinstance(pmm.load(tmp_path / "damaged", **rng.choice(options)), pmm.Model)
        except pmm.PMMError:
            continue
    assert read > 100
