"""Runs every derivation, and writes them as one document: `python -m derivations FILE`."""

import importlib
import sys
from pathlib import Path

from symbolic_pmm.document import Document

SCRIPTS = (
    "companion_form",
    "gcd_rule",
    "population_waves",
    "three_sensitivities",
    "continuous_limit",
    "periodic_r0",
    "threshold_inequalities",
    "entropy_identity",
    "r0_against_r_star",
)


def document() -> Document:
    pages = (importlib.import_module(f"derivations.{name}").derive() for name in SCRIPTS)
    return Document("Matrix population models: the main results", [x.section() for x in pages])


if __name__ == "__main__":
    target = Path(sys.argv[1] if sys.argv[1:] else "derivations.pdf")
    target.parent.mkdir(parents=True, exist_ok=True)
    document().save(target)
