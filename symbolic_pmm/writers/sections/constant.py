"""The sections of the report on a constant-environment model."""

from collections.abc import Sequence
from operator import attrgetter, methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.notation import named
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.leslie import Leslie
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Block, Paragraph
from symbolic_pmm.writers.findings import Problem
from symbolic_pmm.writers.sections import common

_LARGEST_TABLE = 30


def _model(analysis: Analysis[MatrixModel]) -> list[Block]:
    model = analysis.shown
    blocks = common.source_and_values(analysis)
    analysis.records["stages"] = list(model.stages)
    titles = (
        {"F": "Births F", "T": "Transitions T"} if model.has_split else {"A": "Projection matrix A"}
    )
    for key, title in titles.items():
        analysis.find(key, attrgetter(key))
        blocks += _matrix(analysis, title, getattr(model, key), exact=True)
    return blocks


def _matrix(
    analysis: Analysis[MatrixModel], title: str, entries: Any, *, exact: bool = False
) -> list[Block]:
    stages = analysis.model.stages
    if entries is None or isinstance(entries, Problem):
        return []
    if len(stages) > _LARGEST_TABLE:
        return [Paragraph(f"{title}: left out, for {len(stages)} stages. The JSON report has it.")]
    return [Paragraph(f"{title}:"), analysis.matrix(entries, stages, stages, exact=exact)]


def _growth(analysis: Analysis[MatrixModel]) -> list[Block]:
    analysis.find("characteristic_polynomial", lambda model: model.characteristic_polynomial())
    rate = analysis.find("growth_rate", MatrixModel.growth_rate, named_roots=False)
    analysis.find("next_generation_matrix", MatrixModel.next_generation_matrix)
    blocks = common.verdict(analysis, rate)
    blocks += analysis.scalar("Growth rate per time step", analysis.letter("lambda"), rate)
    blocks += analysis.definitions([analysis.find(None, MatrixModel.growth_rate).formula])
    return blocks + common.r0_with_conditions(analysis)


def _structure(analysis: Analysis[MatrixModel]) -> list[Block]:
    model = analysis.numeric or analysis.shown
    irreducible = analysis.find("is_irreducible", MatrixModel.is_irreducible).result
    primitive = analysis.find("is_primitive", MatrixModel.is_primitive).result
    index = analysis.find("imprimitivity_index", MatrixModel.imprimitivity_index).result
    analysis.find("normal_form", MatrixModel.normal_form)
    if primitive:
        words = "The life cycle is primitive: every population tends to the stable distribution."
    elif irreducible:
        words = "The life cycle is irreducible but imprimitive."
    else:
        form = model.normal_form()
        words = (
            f"The life cycle is reducible. Its blocks are {_groups(model, form.blocks)}; of these, "
            f"nothing else flows into {_groups(model, form.isolated)}."
        )
    blocks: list[Block] = [Paragraph(words)]
    if isinstance(index, Problem):
        blocks.append(Paragraph(index.reason))
    elif index > 1:
        waves = f"The imprimitivity index is {index}: the population comes in waves of that period"
        classes = analysis.find("cyclic_classes", MatrixModel.cyclic_classes).result
        through = "" if isinstance(classes, Problem) else f", through {_groups(model, classes)}"
        blocks.append(Paragraph(f"{waves}{through}."))
    elif not primitive:
        blocks.append(Paragraph("The dominant block is primitive (imprimitivity index 1)."))
    if model.has_split and (barren := model.post_reproductive_stages()):
        blocks.append(Paragraph(f"No birth ever follows from {_groups(model, [barren])}."))
    damping = analysis.find("damping_ratio", MatrixModel.damping_ratio)
    return blocks + analysis.scalar("Damping ratio", analysis.letter("d"), damping)


def _groups(model: MatrixModel, groups: Sequence[Sequence[int]]) -> str:
    return ", ".join("{" + ", ".join(model.stages[k] for k in group) + "}" for group in groups)


def _life_table(analysis: Analysis[MatrixModel]) -> list[Block]:
    model = analysis.shown
    if not isinstance(model, Leslie):
        return []
    ages = range(len(model.stages) + 1)
    columns = {
        key: analysis.find(key, methodcaller(key))
        for key in ("survivorship", "age_at_death", "net_maternity")
    }
    expectancy = analysis.find("life_expectancy", methodcaller("life_expectancy"))
    blocks = analysis.scalar("Life expectancy at birth, in whole steps", named("e_0"), expectancy)
    equation = analysis.find("euler_lotka_equation", methodcaller("euler_lotka_equation"))
    if isinstance(equation.formula, sp.Eq):
        blocks.append(
            Paragraph("The Euler–Lotka equation, whose positive root is the growth rate:")
        )
        blocks += analysis.formulas([(equation.formula.lhs, sp.S.One, None)])
    if analysis.numeric is not None:
        table = [(key.replace("_", " "), finding.number) for key, finding in columns.items()]
        table[-1] = table[-1][0], [sp.S.Zero, *table[-1][1]]
        blocks += analysis.vectors("age", list(map(str, ages)), table)
    return blocks


def _eigenvectors(analysis: Analysis[MatrixModel]) -> list[Block]:
    w = analysis.find("stable_distribution", MatrixModel.stable_distribution)
    v = analysis.find("reproductive_value", MatrixModel.reproductive_value)
    scaled_w = analysis.find(None, lambda model: model.stable_distribution(first_is_one=True))
    scaled_v = analysis.find(None, lambda model: model.reproductive_value(first_is_one=True))
    blocks = analysis.problems(scaled_w if analysis.general else w)
    for letter, title, scaled in (
        ("w", "Stable distribution", scaled_w),
        ("v", "Reproductive value", scaled_v),
    ):
        if isinstance(scaled.formula, sp.MatrixBase):
            lines = [
                (analysis.letter(f"{letter}_{k + 1}"), x, None)
                for k, x in enumerate(scaled.formula)
            ]
            blocks += [Paragraph(f"{title}, up to scale:"), *analysis.formulas(lines)]
            blocks += analysis.definitions(list(scaled.formula))
    columns = [
        ("stable share w", w.number),
        ("value v (v·w = 1)", v.number),
        ("v, first = 1", scaled_v.number),
    ]
    return blocks + analysis.vectors("stage", analysis.model.stages, columns)


def _sensitivity(analysis: Analysis[MatrixModel]) -> list[Block]:
    sensitivity = analysis.find("sensitivity", MatrixModel.sensitivity)
    elasticity = analysis.find("elasticity", MatrixModel.elasticity)
    blocks = common.parameter_responses(analysis, analysis.letter("lambda"))
    if isinstance(sensitivity.number, Problem):
        blocks += analysis.problems(sensitivity)
    blocks += _matrix(analysis, "Sensitivity of λ to each entry", sensitivity.number)
    return blocks + _matrix(analysis, "Elasticity of λ to each entry", elasticity.number)


SECTIONS: common.SectionTable = {
    "model": ("Model", _model),
    "growth": ("Growth", _growth),
    "structure": ("Structure", _structure),
    "life_table": ("Life table", _life_table),
    "eigenvectors": ("Stable distribution and reproductive value", _eigenvectors),
    "sensitivity": ("Sensitivity and elasticity", _sensitivity),
    "generation_time": ("Generation time, in time steps", common.generation_times),
    "entropy": ("Entropy", common.entropy),
}
