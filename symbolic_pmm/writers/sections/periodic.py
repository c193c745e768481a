"""The sections of the report on a periodic model."""

from collections.abc import Sequence
from operator import attrgetter, methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.models.periodic import PeriodicModel
from symbolic_pmm.models.season_input import season_title
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Block, Inline, Paragraph, Table
from symbolic_pmm.writers.findings import Finding, Problem
from symbolic_pmm.writers.sections import common

Seasonal = Analysis[PeriodicModel]

_MOST_ROWS = 80
_MOST_SEASONS_WITH_RIVALS = 52
_MOST_SEASONS_WITH_FORMULAS = 6


def _too_large(analysis: Seasonal, what: str) -> list[Block]:
    if sum(analysis.model.sizes) <= _MOST_ROWS:
        return []
    return [
        Paragraph(
            f"{what}: left out, for {analysis.model.period} seasons. The JSON report has them."
        )
    ]


def _entry_table(
    analysis: Seasonal, columns: Sequence[tuple[Inline, Any]], *, exact: bool = False
) -> Table:
    """One row for each flow of each season, which is shorter than a matrix for each."""
    model = analysis.shown
    rows = [
        [model.seasons[t], model.stages[t][j], model.stages[(t + 1) % model.period][i]]
        + [x[t][i, j] if exact else analysis.number(x[t][i, j]) for _, x in columns]
        for t, A in enumerate(model.A)
        for j in range(A.cols)
        for i in range(A.rows)
        if A[i, j] != 0
    ]
    return Table(["season", "from", "to", *(title for title, _ in columns)], rows)


def _model(analysis: Seasonal) -> list[Block]:
    model = analysis.shown
    blocks = common.source_and_values(analysis)
    analysis.records |= {"seasons": list(model.seasons), "stages": list(map(list, model.stages))}
    titles = {"F": "births F", "T": "transitions T"} if model.has_split else {"A": "flow A"}
    for key in titles:
        analysis.find(key, attrgetter(key))
    blocks.append(Paragraph(f"A cycle has {model.period} seasons, and a time step is one season."))
    columns = [(title, getattr(model, key)) for key, title in titles.items()]
    return blocks + (
        _too_large(analysis, "The matrices") or [_entry_table(analysis, columns, exact=True)]
    )


def _growth(analysis: Seasonal) -> list[Block]:
    analysis.find("characteristic_polynomial", methodcaller("characteristic_polynomial"))
    per_cycle = analysis.find(
        "cycle_growth_rate", PeriodicModel.cycle_growth_rate, named_roots=False
    )
    per_step = analysis.find("growth_rate", PeriodicModel.growth_rate, named_roots=False)
    letter = analysis.letter("Lambda")
    if isinstance(per_step.formula, sp.Expr):
        per_step = per_step.written_as(letter ** sp.Rational(1, analysis.model.period))
    blocks = common.verdict(analysis, per_cycle)
    blocks += analysis.scalar("Growth rate per cycle", letter, per_cycle)
    blocks += analysis.definitions([analysis.find(None, PeriodicModel.cycle_growth_rate).formula])
    blocks += analysis.scalar("Growth rate per season", analysis.letter("lambda"), per_step)
    blocks += common.r0_with_conditions(analysis)
    share = analysis.find("share_of_births_to_remove", PeriodicModel.share_of_births_to_remove)
    if isinstance(share.number, sp.Expr) and share.number != 0:
        words = "Removing this share of the births in every season brings R0 down to 1: "
        blocks.append(Paragraph(words, analysis.number(share.number), "."))
    return blocks


def _rivals(analysis: Seasonal) -> list[Block]:
    model = analysis.numeric
    analysis.find("next_generation_matrix", PeriodicModel.next_generation_matrix)
    analysis.records["birth_labels"] = list(map(list, analysis.model.birth_labels()))
    local = analysis.find("local_reproduction_numbers", PeriodicModel.local_reproduction_numbers)
    if analysis.model.period > _MOST_SEASONS_WITH_RIVALS:
        return []
    one_cycle = analysis.find(
        "one_cycle_number", lambda m: list(map(m.one_cycle_number, range(m.period)))
    )
    if model is None or not model.has_split:
        return []
    columns = [("one-cycle number from here", one_cycle.number), ("local value", local.number)]
    words = "The one-cycle number is on the same side of 1 as R0, but depends on the first season."
    blocks: list[Block] = [Paragraph(words)]
    if isinstance(local.number, list):
        mean = sp.Add(*local.number) / model.period
        parts: list[Inline] = [
            "A local value lets its season last for ever, and is no threshold. Their mean is ",
            analysis.number(mean),
        ]
        sides = {compare(x, sp.S.One) for x in (mean, analysis.find(None, PeriodicModel.r0).number)}
        blocks.append(Paragraph(*parts, ", on the wrong side of 1." if sides == {1, -1} else "."))
    return blocks + analysis.vectors("season", model.seasons, columns)


def _structure(analysis: Seasonal) -> list[Block]:
    irreducible = analysis.find("is_irreducible", PeriodicModel.is_irreducible).result
    primitive = analysis.find("is_primitive", PeriodicModel.is_primitive).result
    index = analysis.find("imprimitivity_index", PeriodicModel.imprimitivity_index).result
    words = f"The cyclic matrix is {'irreducible' if irreducible is True else 'reducible'}."
    if isinstance(primitive, bool):
        words += (
            f" The product over one cycle from season 0 is {'' if primitive else 'not '}primitive."
        )
    if isinstance(index, Problem):
        words += f" {index.reason}"
    elif index > 1:
        words += f" The population comes in waves with a period of {index} cycles."
    damping = analysis.find("damping_ratio", PeriodicModel.damping_ratio)
    return [
        Paragraph(words),
        *analysis.scalar("Damping ratio per cycle", analysis.letter("d"), damping),
    ]


def _eigenvectors(analysis: Seasonal) -> list[Block]:
    model = analysis.model
    w = analysis.find("stable_distribution", PeriodicModel.stable_distribution)
    v = analysis.find("reproductive_value", PeriodicModel.reproductive_value)
    blocks: list[Block] = analysis.problems(w) if isinstance(w.result, Problem) else []
    if analysis.general is not None and model.period <= _MOST_SEASONS_WITH_FORMULAS:
        for letter, method in (("w", "stable_distribution"), ("v", "reproductive_value")):
            scaled = analysis.find(None, methodcaller(method, first_is_one=True))
            blocks += _vector_formulas(analysis, letter, method.replace("_", " "), scaled)
    if not isinstance(w.number, list):
        return blocks
    rows: list[list[Inline]] = [
        [model.seasons[t], stage, analysis.number(w.number[t][k]), analysis.number(v.number[t][k])]
        for t in range(model.period if not _too_large(analysis, "") else 0)
        for k, stage in enumerate(model.stages[t])
    ]
    header = ["start of season", "stage", "stable share w", "value v (v·w = 1)"]
    return blocks + (_too_large(analysis, "The vectors") or [Table(header, rows)])


def _vector_formulas(analysis: Seasonal, letter: str, title: str, scaled: Finding) -> list[Block]:
    blocks: list[Block] = []
    for t, vector in enumerate(scaled.formula if isinstance(scaled.formula, list) else []):
        if len(vector) > 1:
            start = season_title(t, analysis.model.seasons)
            lines = [(analysis.letter(f"{letter}_{k + 1}"), x, None) for k, x in enumerate(vector)]
            blocks += [Paragraph(f"The {title} at the start of {start}, up to scale:")]
            blocks += analysis.formulas(lines) + analysis.definitions(list(vector))
    return blocks


def _sensitivity(analysis: Seasonal) -> list[Block]:
    found = {
        key: analysis.find(key, methodcaller(key))
        for key in ("sensitivity", "elasticity", "cycle_sensitivity", "cycle_elasticity")
    }
    blocks = common.parameter_responses(analysis, analysis.letter("Lambda"), prefix="cycle_")
    common.record_parameter_responses(analysis)
    if analysis.numeric is None or (left_out := _too_large(analysis, "Sensitivities to entries")):
        return blocks + (left_out if analysis.numeric is not None else [])
    if isinstance(found["sensitivity"].number, Problem):
        return blocks + analysis.problems(found["sensitivity"])
    titles = {
        "sensitivity": "sensitivity of λ",
        "cycle_sensitivity": "of Λ",
        "cycle_elasticity": "elasticity of Λ",
    }
    columns = [(title, found[key].number) for key, title in titles.items()]
    return [*blocks, Paragraph("For each flow:"), _entry_table(analysis, columns)]


def _r0_sensitivity(analysis: Seasonal) -> list[Block]:
    if not analysis.model.has_split:
        return []
    found = [analysis.find(key, methodcaller(key)) for key in ("r0_sensitivity", "r0_elasticity")]
    if analysis.general is not None:
        return common.parameter_responses(analysis, analysis.letter("R_0"), prefix="r0_")
    if left_out := _too_large(analysis, "Sensitivities to entries"):
        return left_out
    slopes, shares = (finding.number for finding in found)
    if isinstance(slopes, Problem) or isinstance(shares, Problem):
        return analysis.problems(found[0])
    columns = [
        ("to F", slopes.F),
        ("to T", slopes.T),
        ("elasticity to F", shares.F),
        ("to T", shares.T),
    ]
    return [Paragraph("For each flow:"), _entry_table(analysis, columns)]


SECTIONS: common.SectionTable = {
    "model": ("Model", _model),
    "growth": ("Growth", _growth),
    "rivals": ("Two numbers that are not R0", _rivals),
    "structure": ("Structure", _structure),
    "eigenvectors": ("Stable distribution and reproductive value", _eigenvectors),
    "sensitivity": ("Sensitivity and elasticity of growth", _sensitivity),
    "r0_sensitivity": ("Sensitivity and elasticity of R0", _r0_sensitivity),
    "generation_time": ("Generation time, in seasons", common.generation_times),
    "entropy": ("Entropy", common.entropy),
}
