import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure

import symbolic_pmm as pmm
from tests.printing.test_latex import HOSTILE, hostile
from tests.tex import assert_typesets, in_article, needs_tex

TWO_STAGES = pmm.example("two_stages")


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.mark.parametrize(
    "words",
    [
        "loggerhead life-cycle",
        "seed_bank life-cycle --numbers",
        "random_leslie life-cycle",
        "vector_borne spectrum --season 3",
        "seed_bank elasticity",
        "random_leslie elasticity",
        "us_women projection --initial 1,0,0,0,0,0,0,0,0,2 --steps 20 --log",
        "bernardelli waves",
        "random_scalar trajectories --runs 5 --steps 50",
        "loggerhead growth-rate --parameter T[2,2] --points 9",
        "seed_bank r0 --parameter g=0:1 --points 9",
    ],
)
def test_each_kind_is_written_and_is_the_same_each_time(pmm_command, tmp_path, words):
    for name in ("a.svg", "b.svg"):
        assert pmm_command("plot", *words.split(), "-o", tmp_path / name)[::2] == (0, "")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_the_curves_lie_on_the_formulas(ax):
    assert pmm.plot.r0(TWO_STAGES, "p", (0.1, 0.9), points=5, ax=ax) is ax
    p, r0 = ax.lines[0].get_xydata().T
    assert r0 == pytest.approx(2 * 0.25 / (0.75 * (1 - p)))
    ax.clear()
    f, p = (
        pmm.plot.threshold(TWO_STAGES, "f", "p", (0.5, 4), (0, 0.9), ax=ax).lines[0].get_xydata().T
    )
    assert len(f) > 20
    assert f == pytest.approx(3 * (1 - p), abs=0.01)


def test_the_spectrum_and_the_heat_map_match_numpy(ax):
    model = pmm.example("loggerhead")
    A = np.array(model.A, float)
    drawn = [
        complex(*z) for x in pmm.plot.spectrum(model, ax=ax).collections for z in x.get_offsets()
    ]
    assert np.sort_complex(drawn) == pytest.approx(np.sort_complex(np.linalg.eigvals(A)))
    values, right = np.linalg.eig(A)
    k = values.real.argmax()
    expected = (A * np.outer(np.linalg.inv(right)[k], right[:, k]) / values[k]).real
    assert pmm.plot.elasticity(model, ax=ax).images[0].get_array().filled(0) == pytest.approx(
        expected
    )


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("draw", ["life_cycle", "elasticity", "projection"])
def test_names_are_never_read_as_mathtext(ax, tmp_path, draw):
    model = pmm.MatrixModel([[1, 1], [1, 0]], stages=[r"$\nosuch{$", "_50% & up_1"])
    pmm.plot.save(getattr(pmm.plot, draw)(model, ax=ax), tmp_path / "a.svg")
    assert r"\nosuch" in (tmp_path / "a.svg").read_text()


@needs_tex
def test_tikz_compiles_as_a_fragment_and_alone():
    models = [hostile(), *map(pmm.example, ("loggerhead", "seed_bank", "random_leslie"))]
    fragments = "\n\n".join(map(pmm.plot.life_cycle_tikz, models))
    assert_typesets(in_article(fragments, "amsmath,tikz"))
    assert_typesets(pmm.plot.life_cycle_tikz(TWO_STAGES, standalone=True))


def test_dot_has_an_arrow_for_each_flow():
    written = pmm.plot.life_cycle_dot(hostile())
    assert written.count("->") == 10
    if shutil.which("dot"):
        drawn = subprocess.run(
            ["dot", "-Tsvg"], input=written.encode(), capture_output=True, check=True
        )
        assert HOSTILE[0].replace("&", "&amp;") in drawn.stdout.decode()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("salp spectra -o a.png", "Did you mean 'spectrum'"),
        ("salp spectrum -o a.tex", "ending"),
        ("salp trajectories -o a.png", "random models"),
        ("two_stages r0 -o a.png", "needs one parameter"),
        ("two_stages spectrum --runs 3 -o a.png", "does not apply"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(pmm_command, words, message):
    status, _, error = pmm_command("plot", *words.split())
    assert (status, message in error) == (2, True)
