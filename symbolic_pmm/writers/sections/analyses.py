"""The sections on life history, perturbation and transients, for constant and periodic models."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from operator import methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra import notation
from symbolic_pmm.analyses import layout, perturbation
from symbolic_pmm.analyses.catalogue import QUANTITIES
from symbolic_pmm.errors import ModelWarning, TooLargeError
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Block, Inline, Paragraph, Table
from symbolic_pmm.writers.findings import Finding, Problem, attempt
from symbolic_pmm.writers.sections.common import SectionTable

_MOST_ROWS = 80
_MOST_FORMULAS = 12
_MOST_SEASONS_WITH_FORMULAS = 6
_LONGEST_LOOP_NAME = 72

_LIFE = {
    "mean_lifetime": ("Mean number of steps lived from birth, counting the first", "L"),
    "lifetime_variance": ("Variance of the lifetime", "V_L"),
    "maturity_probability": ("Probability of reaching a stage that breeds", "P_m"),
    "age_at_first_reproduction": ("Mean age on reaching it, the first age being 1", "a_m"),
    "lifetime_reproduction": ("Mean number of offspring in a lifetime", "B"),
    "lifetime_reproduction_variance": ("Its variance, with Poisson births in each step", "V_B"),
    "entropy_per_generation": ("Demetrius's entropy per generation, in nats", "S"),
    "keyfitz_entropy": ("Keyfitz's entropy of the survivorship, in nats", "H_K"),
}
_BY_STAGE = {
    "time_in_stages": "steps spent here",
    "remaining_lifetime": "steps to live",
    "remaining_lifetime_variance": "their variance",
    "remaining_reproduction": "offspring to come",
    "mean_age_in_stage": "mean age",
}
_TRANSIENTS = {
    "oscillation_period": ("Period of the slowest oscillation", "P"),
    "reactivity": ("Reactivity, the largest size after one step", "rho_1"),
    "first_step_attenuation": ("First-step attenuation, the least size after one step", "alpha_1"),
    "maximum_amplification": ("Maximum amplification, the largest size ever", "rho_max"),
    "maximum_attenuation": ("Maximum attenuation, the least size ever", "alpha_min"),
    "momentum": ("Momentum, the final size once births fall or rise to replacement", "M"),
}


def _scalars(analysis: Analysis[Any], table: dict[str, tuple[str, str]]) -> list[Block]:
    blocks: list[Block] = []
    for key, (caption, letter) in table.items():
        found = _find(analysis, key)
        if isinstance(found.formula, Problem) and found.number is not None:
            found = _value_alone(found)
        if isinstance(found.result, Problem) and not isinstance(found.formula, sp.Expr):
            blocks.append(Paragraph(f"{caption}. {found.result.reason}"))
        else:
            blocks += analysis.scalar(caption, analysis.letter(letter), found)
    return blocks


def _value_alone(found: Finding) -> Finding:
    return Finding(None, lambda: found.number, found.digits)


def _find(analysis: Analysis[Any], key: str) -> Finding:
    return analysis.find(key, partial(_if_printable, QUANTITIES[key]))


def _if_printable(compute: Callable[[Any], Any], model: Any) -> Any:
    """Spares the work for formulas in long products of matrices, which no page would hold."""
    if model._A.symbols and len(layout.seasons(model)) > _MOST_SEASONS_WITH_FORMULAS:
        raise TooLargeError(
            f"With more than {_MOST_SEASONS_WITH_FORMULAS} seasons a report gives numbers only. "
            "Get the formula in Python, or give values with --set."
        )
    return compute(model)


def _labels(model: Any) -> list[str]:
    """The name of each index of the model's one square matrix."""
    if not layout.is_periodic(model):
        return list(model.stages)
    pairs = zip(model.seasons, model.stages, strict=True)
    return [f"{stage} ({season})" for season, stages in pairs for stage in stages]


def _flat(columns: Any) -> Any:
    return [x for column in columns for x in column] if isinstance(columns, list) else columns


def _reasons(results: Sequence[Any]) -> list[Block]:
    return list(map(Paragraph, dict.fromkeys(x.reason for x in results if isinstance(x, Problem))))


def _lines(analysis: Analysis[Any], caption: str, lines: Sequence[tuple[Any, Any]]) -> list[Block]:
    """Formulas under a caption, without those that are missing."""
    kept = [(left, x, None) for left, x in lines if isinstance(x, sp.Expr)]
    if not kept or len(kept) > _MOST_FORMULAS:
        return [Paragraph(f"{caption}: the formulas are in the JSON report.")] * bool(kept)
    formulas = analysis.formulas(kept)
    return [Paragraph(f"{caption}:"), *formulas, *analysis.definitions([x for _, x, _ in kept])]


def _life_history(analysis: Analysis[Any]) -> list[Block]:
    for key in ("newborn_distribution", "fundamental_matrix", "time_in_stages_variance"):
        _find(analysis, key)
    if not analysis.model.has_split:
        for key in (*_LIFE, *_BY_STAGE):
            _find(analysis, key)
        return _reasons([analysis.records["mean_lifetime"].result])
    blocks: list[Block] = []
    if len({i for i, _ in analysis.shown._split("F")[0].entries}) > 1:
        blocks.append(Paragraph("The cohort is that of the newborns of the stable population."))
    blocks += _scalars(analysis, _LIFE)
    found = {key: _find(analysis, key) for key in _BY_STAGE}
    labels = _labels(analysis.model)
    for key, caption, letter in (
        ("time_in_stages", "Steps that a newborn will spend in each stage", "tau"),
        ("remaining_lifetime", "Steps still to be lived from each stage", "eta"),
    ):
        formulas = _flat(found[key].formula) if len(labels) <= _MOST_FORMULAS else None
        if formulas is not None and not isinstance(formulas, Problem):
            lines = [(analysis.letter(f"{letter}_{k + 1}"), x) for k, x in enumerate(formulas)]
            blocks += _lines(analysis, caption, lines)
    if len(labels) > _MOST_ROWS:
        return [*blocks, Paragraph("The results for each stage are in the JSON report.")]
    columns = [(title, _flat(found[key].number)) for key, title in _BY_STAGE.items()]
    return blocks + analysis.vectors("stage", labels, columns) + _reasons([x for _, x in columns])


def _by_parameter(
    analysis: Analysis[Any], key: str, compute: Callable[..., Any], *, named_roots: bool = True
) -> list[Finding]:
    return [
        analysis.find(
            f"{key}.{name}",
            partial(_if_printable, partial(compute, target=name)),
            named_roots=named_roots,
            at_values=partial(compute, analysis.model, target=name, at=analysis.values),
        )
        for name in analysis.shown.symbols
    ]


def _curvature(model: Any, target: str, **at: Any) -> sp.Expr:
    if not at and len(model.symbols) > _MOST_FORMULAS:
        raise TooLargeError(
            "With so many parameters a report gives second derivatives as numbers only."
        )
    return perturbation.second_derivative(model, target, **at)


def _cell(analysis: Analysis[Any], value: Any) -> Inline:
    if isinstance(value, Problem):
        return value.kind.replace("_", " ")
    return analysis.number(value)


def _parameters(analysis: Analysis[Any]) -> list[Block]:
    symbols = list(analysis.shown.symbols.values())
    moving = [k for k, symbol in enumerate(symbols) if symbol in analysis.shown._A.symbols]
    columns = {
        "critical value": _by_parameter(analysis, "critical_value", perturbation.critical_value),
        "second derivative of λ": _by_parameter(analysis, "second_derivative", _curvature),
    }
    blocks: list[Block] = []
    if analysis.model.has_split:
        for function in (perturbation.sensitivity, perturbation.elasticity):
            kind = function.__name__
            of_r0 = partial(function, quantity="r0")
            columns[f"{kind} of R0"] = _by_parameter(
                analysis, f"parameter_r0_{kind}", of_r0, named_roots=False
            )
    if len(moving) <= _MOST_FORMULAS:
        r0 = analysis.letter("R_0")
        critical = [(symbols[k], columns["critical value"][k].formula) for k in moving]
        blocks += _lines(analysis, "λ = 1, if it can be reached, at any one of", critical)
        if analysis.model.has_split:
            lines = [
                (
                    notation.partial(r0, symbols[k], logarithmic=True),
                    columns["elasticity of R0"][k].formula,
                )
                for k in moving
            ]
            blocks += _lines(analysis, "Elasticity of R0 to each parameter", lines)
    if analysis.numeric is None or not moving:
        return blocks
    rows = [[symbols[k], *(_cell(analysis, x[k].number) for x in columns.values())] for k in moving]
    note = "At its critical value a parameter makes λ = 1, the others keeping their values."
    reasons = _reasons([x[k].number for x in columns.values() for k in moving])
    return [*blocks, Paragraph(note), Table(["parameter", *columns], rows), *reasons]


def _types(analysis: Analysis[Any]) -> list[Block]:
    model = analysis.shown
    if not model.has_split:
        return []
    places = (layout.place(model, i) for i, _ in model._split("F")[0].entries)
    names = list(dict.fromkeys(layout.stage_names(model, t)[k] for t, k in places))
    blocks: list[Block] = []
    for name in names if 1 < len(names) <= _MOST_FORMULAS else ():
        compute = partial(perturbation.type_reproduction_number, types=name)
        key = f"type_reproduction_number.{name}"
        found = analysis.find(key, partial(_if_printable, compute), named_roots=False)
        caption = f"Type-reproduction number of stage {name}"
        blocks += analysis.scalar(caption, analysis.letter("R_T"), found)
    return blocks


def _loops(analysis: Analysis[Any]) -> list[Block]:
    model = analysis.numeric or analysis.shown.with_named_roots()
    loops = attempt(lambda: _if_printable(perturbation.loop_elasticities, model))
    if isinstance(loops, Problem):
        analysis.records["loop_elasticities"] = {loops.kind: loops.reason}
        return _reasons([loops])
    labels = _labels(model)
    paths = [[layout.one_index(model, stage, "loop") for stage in loop] for loop in loops]
    values = list(loops.values())
    formula = None if analysis.numeric else lambda: values
    found = Finding(formula, (lambda: values) if analysis.numeric else None, analysis.digits)
    analysis.records |= {
        "loops": [[labels[k] for k in path] for path in paths],
        "loop_elasticities": found,
    }
    if len(loops) > _MOST_ROWS:
        return [Paragraph(f"The elasticities of the {len(loops)} loops are in the JSON report.")]
    names = [_loop_name(labels, path) for path in paths]
    if analysis.numeric is not None:
        table = analysis.vectors("loop", names, [("elasticity of λ", values)])
        return [Paragraph("The elasticity of λ, divided among the loops:"), *table]
    if isinstance(found.formula, Problem):
        return _reasons([found.formula])
    lines = [(analysis.letter(f"e_{k + 1}"), x) for k, x in enumerate(values)]
    listed = "; ".join(f"({k + 1}) {name}" for k, name in enumerate(names))
    return _lines(analysis, f"Elasticity of λ to the loops {listed}", lines)


def _loop_name(labels: Sequence[str], loop: Sequence[int]) -> str:
    """The stages by name, or if that is long by number, with runs such as 1–6."""
    whole = ", ".join(labels[k] for k in loop)
    if len(whole) <= _LONGEST_LOOP_NAME:
        return whole
    runs = [[k + 1 for _, k in run] for _, run in groupby(enumerate(loop), lambda x: x[1] - x[0])]
    return "stages " + ", ".join(f"{x[0]}–{x[-1]}" if len(x) > 1 else str(x[0]) for x in runs)


def _perturbation(analysis: Analysis[Any]) -> list[Block]:
    # A critical value that no real survival can take comes with a warning, which belongs beside it.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        blocks = _parameters(analysis)
    notes = dict.fromkeys(str(x.message) for x in caught if x.category is ModelWarning)
    return [*blocks, *map(Paragraph, notes), *_types(analysis), *_loops(analysis)]


def _real_and_imaginary(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """For a number written x + iy. SymPy's own method would expand the parts."""
    real, rest = number.as_independent(sp.I, as_Add=True)
    return real, rest.xreplace({sp.I: sp.S.One})


def _eigenvalues(analysis: Analysis[Any]) -> list[Block]:
    found = _find(analysis, "eigenvalues")
    blocks = analysis.problems(found)
    if isinstance(found.formula, list):
        # Not λ₂, which is the second in modulus.
        lines = [(analysis.letter(f"z_{k + 1}"), x) for k, x in enumerate(found.formula)]
        blocks += _lines(analysis, "Eigenvalues, in no fixed order", lines)
    if not isinstance(found.number, list):
        return blocks
    points = [_real_and_imaginary(x) for x in found.number]
    analysis.records["eigenvalue_parts"] = Finding(None, lambda: points, analysis.digits)
    points = points[:_MOST_ROWS]
    columns = [
        ("real part", [x for x, _ in points]),
        ("imaginary part", [y for _, y in points]),
        ("modulus", [sp.sqrt(x**2 + y**2) for x, y in points]),
    ]
    return blocks + analysis.vectors(
        "eigenvalue", [str(k + 1) for k in range(len(points))], columns
    )


def _transients(analysis: Analysis[Any]) -> list[Block]:
    words = "Sizes are relative to a population that starts at the stable distribution."
    if layout.is_periodic(analysis.model):
        words += f" A step here is one cycle, from the start of season {analysis.model.seasons[0]}."
    damping = analysis.find("damping_ratio", partial(_if_printable, methodcaller("damping_ratio")))
    blocks = [Paragraph(words), *_eigenvalues(analysis)]
    blocks += analysis.scalar("Damping ratio", analysis.letter("d"), damping)
    blocks += _scalars(analysis, _TRANSIENTS)
    bounds = _find(analysis, "inertia_bounds")
    if isinstance(bounds.number, list):
        low, high = map(analysis.number, bounds.number)
        return [*blocks, Paragraph("Inertia, the final size, lies from ", low, " to ", high, ".")]
    if isinstance(bounds.result, list):
        words = (
            "Inertia, the final size, lies between the least and the largest reproductive value."
        )
        return [*blocks, Paragraph(words)]
    return blocks + _reasons([bounds.result])


SECTIONS: SectionTable = {
    "life_history": ("Life history", _life_history),
    "perturbation": ("Perturbation", _perturbation),
    "transients": ("Transients", _transients),
}
