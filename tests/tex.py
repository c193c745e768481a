"""Compiling LaTeX in the tests."""

import os
import re

import pytest

from symbolic_pmm.writers import pdf

needs_tex = pytest.mark.skipif(
    pdf.engine() is None and not os.environ.get("PMM_REQUIRE_TEX"),
    reason="no TeX engine is on the path, so LaTeX is written but not compiled",
)


def assert_typesets(source):
    """It compiles, has every character that it needs, and overruns no margin by over 5 pt."""
    log = pdf.compiled(source).log
    excess = [float(x) for x in re.findall(r"Overfull \\[hv]box \(([0-9.]+)pt", log)]
    assert max(excess, default=0) <= 5, re.findall(r"Overfull.*\n.*", log)
    assert "Missing character" not in log


def in_article(body, packages="amsmath,booktabs"):
    preamble = (
        rf"\documentclass{{article}}\usepackage[T1]{{fontenc}}\usepackage{{lmodern,{packages}}}"
    )
    return f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
