from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from derivations.__main__ import SCRIPTS, document
from tests.tex import assert_typesets, needs_tex

ROOT = Path(__file__).parents[1]


def test_every_derivation_proves_its_result():
    """Each script raises an error if a statement in it is not confirmed."""
    assert {x.stem for x in (ROOT / "derivations").glob("[a-z]*.py")} == {*SCRIPTS, "page"}
    assert len(document().sections) == len(SCRIPTS)


@needs_tex
def test_the_derivations_make_one_pdf():
    assert_typesets(document().latex(standalone=True))


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda x: x.stem)
def test_a_notebook_runs_and_shows_mathematics(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": ROOT}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [x for x in outputs if "Warning" in x.get("text", "")]
    shown = [x["data"] for x in outputs if x["output_type"] == "execute_result"]
    assert shown
    assert all(data.keys() & {"text/latex", "text/markdown"} for data in shown)
