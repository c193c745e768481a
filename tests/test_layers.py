"""Imports point only to earlier layers."""

import ast
from pathlib import Path

import pytest

import symbolic_pmm

PACKAGE = Path(symbolic_pmm.__file__).parent
LAYERS = [
    *("errors", "limits", "algebra", "theory", "models", "analyses", "claims", "readers"),
    *("writers", "document", "commands", "cli", "__init__", "__main__"),
]


def imported_layers(source):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Imports are absolute."
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, layer, *_ in (f"{name}.__init__".split(".") for name in names):
            if package == "symbolic_pmm" and layer != "__version__":
                yield layer if layer in LAYERS else "__init__"


def test_the_check_sees_every_form_of_import():
    source = "import symbolic_pmm\nfrom symbolic_pmm import limits, report\n"
    source += "def f():\n import symbolic_pmm.cli"
    assert list(imported_layers(source)) == ["__init__", "limits", "__init__", "cli"]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_to_earlier_layers(layer):
    files = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert files
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    found = {
        file.name: later.intersection(imported_layers(file.read_text("utf-8"))) for file in files
    }
    assert not {name: layers for name, layers in found.items() if layers}


def test_every_module_belongs_to_a_layer():
    assert {
        file.relative_to(PACKAGE).parts[0].removesuffix(".py") for file in PACKAGE.rglob("*.py")
    } == set(LAYERS)
