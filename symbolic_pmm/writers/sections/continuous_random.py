"""The sections of the report on a random environment in continuous time."""

from operator import attrgetter, methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.theory.stochastic.estimators import enclosing
from symbolic_pmm.theory.stochastic.verdict import RandomThreshold
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Block, Paragraph
from symbolic_pmm.writers.sections import common, random


def _model(analysis: Analysis[Any]) -> list[Block]:
    model = analysis.shown
    blocks = random.flows(analysis, {"A": "births A", "B": "losses B"})
    for key in ("births", "losses"):
        analysis.find(key, attrgetter(key))
    if isinstance(model.generator, sp.MatrixBase):
        analysis.find("generator", attrgetter("generator"))
        table = random.chain_table(analysis, model.generator, "to \\ from")
        blocks += [Paragraph("Rates of switching, Q:"), table]
    if model.period is not None:
        blocks.append(Paragraph("The generator has the period ", model.period, "."))
    return blocks + random.stationary_law(analysis, "u")


def _growth(analysis: Analysis[Any]) -> list[Block]:
    rate, mean = (
        analysis.find(None, methodcaller(key)).number
        for key in ("log_growth_rate", "mean_growth_rate")
    )
    blocks: list[Block] = []
    if isinstance(rate, sp.Expr) and isinstance(mean, sp.Expr):
        signs = compare(rate, sp.S.Zero), compare(mean, sp.S.One)
        blocks.append(Paragraph(str(RandomThreshold.of(*signs, enclosing(rate)))))
    return blocks + random.growth(analysis, "unit of time")


SECTIONS: common.SectionTable = {"model": ("Model", _model), "growth": ("Growth", _growth)}
