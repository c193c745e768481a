"""The parts of a report that are the same for every kind of model."""

import math
from collections.abc import Callable, Sequence
from operator import methodcaller
from typing import Any

import mpmath
import sympy as sp

from symbolic_pmm.algebra.decimals import outward_text
from symbolic_pmm.algebra.notation import partial
from symbolic_pmm.algebra.signs import compare
from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Block, Inline, Paragraph, Table, alike
from symbolic_pmm.writers.findings import Finding, Problem, attempt, scalar_data

SectionTable = dict[str, tuple[str, Callable[[Analysis[Any]], list[Block]]]]
"""For the name of each section, its title and what writes it."""

_MOST_PARAMETER_FORMULAS = 40

_GENERATION_TIMES = {
    "r0": ("Time to grow by the factor R0", "T_R"),
    "parent_age": ("Mean age of parents in the stable population", "T_a"),
    "cohort": ("Mean age of parents in a cohort", "T_c"),
}
_VERDICTS = {
    "growing": "The population grows",
    "stationary": "The population is stationary",
    "declining": "The population declines",
}


def source_and_values(analysis: Analysis[Any]) -> list[Block]:
    """The model's source and parameters, with their values."""
    model = analysis.model
    analysis.records |= {
        "name": model.name,
        "source": model.source,
        "parameters": list(model.symbols),
    }
    analysis.records["values"] = {
        name: scalar_data(x, x, analysis.digits) for name, x in analysis.values.items()
    }
    blocks: list[Block] = [Paragraph(f"Source: {model.source}")] if model.source else []
    if model.symbols:
        parts: list[Inline] = []
        values = dict(zip(analysis.values, *alike([list(analysis.values.values())]), strict=True))
        for name, symbol in model.symbols.items():
            parts += [symbol, *([" = ", values[name]] if name in values else []), ", "]
        if analysis.numeric is not None:
            note = ". Numbers are at these values."
        else:
            note = ". The formulas use these values." if analysis.values else "."
        blocks.append(Paragraph("Parameters: ", *parts[:-1], note))
    return blocks


def threshold_verdict(analysis: Analysis[Any]) -> list[Block]:
    """Whether the population grows, in words, from `threshold()`."""
    model = analysis.numeric or analysis.shown
    found = attempt(lambda: model.threshold(analysis.digits))
    if isinstance(found, Problem):
        analysis.records["threshold"] = {found.kind: found.reason}
        return []
    analysis.records["threshold"] = {
        "regime": found.regime,
        "holds": found.holds,
        "hypothesis_holds": found.hypothesis_holds,
        "ordering": found.ordering,
        "growth_rate": _ends(found.growth_rate, analysis.digits),
        "r0": _ends(found.r0, analysis.digits),
    }
    verdict = f"{_VERDICTS[found.regime]}: {found.ordering}."
    if not found.hypothesis_holds:
        verdict += " Some individuals never die (ρ(T) ≥ 1), so R0 need not be a threshold."
    return [Paragraph(verdict)]


def verdict(analysis: Analysis[Any], rate: Finding) -> list[Block]:
    """Whether the population grows: from λ and R0, or else from the growth rate alone."""
    if blocks := threshold_verdict(analysis):
        return blocks
    order = compare(rate.result, sp.S.One) if isinstance(rate.result, sp.Expr) else None
    if order is None:
        return []
    regime = ("stationary", "growing", "declining")[order]
    return [Paragraph(f"{_VERDICTS[regime]}: λ {'=><'[order]} 1.")]


def _ends(interval: Any, digits: int) -> list[str]:
    if interval._mpi_[1] == mpmath.libmp.finf:
        return ["inf", "inf"]
    return outward([sp.Rational(*mpmath.libmp.to_rational(x)) for x in interval._mpi_], digits)


def outward(ends: Sequence[Any], digits: int) -> list[str]:
    """The two ends of an interval as decimals that still enclose it."""
    return [
        str(end) if abs(end) == math.inf else outward_text(sp.Rational(end), digits, upward=upward)
        for end, upward in zip(ends, (False, True), strict=True)
    ]


def r0_with_conditions(analysis: Analysis[Any]) -> list[Block]:
    """R0, and what its formula assumes."""
    r0 = analysis.find("r0", lambda model: model.r0(), named_roots=False)
    blocks = analysis.scalar("Net reproductive number", analysis.letter("R_0"), r0)
    if r0.result is sp.oo:
        blocks.append(Paragraph("R0 is infinite because individuals that breed never die out."))
    if isinstance(r0.formula, sp.Expr) and r0.formula is not sp.oo:
        blocks += r0_conditions(analysis)
    return blocks


def r0_conditions(analysis: Analysis[Any]) -> list[Block]:
    found = analysis.find("r0_conditions", lambda m: m.r0_conditions(), at_values=lambda: None)
    if not found.formula or isinstance(found.formula, Problem):
        return []
    parts = [part for condition in found.formula for part in (condition, ", ")]
    words = Paragraph("This holds for ", *parts[:-1], "; otherwise R0 is infinite.")
    return [words, *analysis.definitions(found.formula)]


def record_parameter_responses(
    analysis: Analysis[Any], prefix: str = ""
) -> dict[sp.Symbol, tuple[Finding, Finding]]:
    """The model's methods `<prefix>sensitivity` and `<prefix>elasticity`, for each parameter."""

    refusals: list[TooLargeError] = []

    def formula(model: Any, method: str, name: str) -> Any:
        if not refusals:  # What is too large for one parameter is so for the others.
            try:
                return getattr(model, method)(name)
            except TooLargeError as error:
                refusals.append(error)
        raise TooLargeError(*refusals[0].args)

    def response(method: str, name: str) -> Finding:
        return analysis.find(
            f"parameter_{method}.{name}",
            lambda model: formula(model, method, name),
            at_values=lambda: getattr(analysis.model, method)(name, at=analysis.values),
        )

    return {
        symbol: (response(f"{prefix}sensitivity", name), response(f"{prefix}elasticity", name))
        for name, symbol in (analysis.general.symbols if analysis.general else {}).items()
    }


def parameter_responses(
    analysis: Analysis[Any], quantity: sp.Expr, prefix: str = ""
) -> list[Block]:
    """The sensitivity to each parameter as a formula, and at the values with the elasticity."""
    found = record_parameter_responses(analysis, prefix)
    blocks: list[Block] = []
    if len(found) > _MOST_PARAMETER_FORMULAS:
        blocks.append(Paragraph(f"With {len(found)} parameters the formulas are left out."))
    else:
        formulas = {symbol: slope.formula for symbol, (slope, _) in found.items()}
        lines = [
            (partial(quantity, s), x, None)
            for s, x in formulas.items()
            if not isinstance(x, Problem)
        ]
        blocks += [Paragraph("Sensitivity to each parameter:")] * bool(lines) + analysis.formulas(
            lines
        )
        blocks += analysis.definitions([x for _, x, _ in lines])
        reasons = dict.fromkeys(x.reason for x in formulas.values() if isinstance(x, Problem))
        blocks += map(Paragraph, reasons)
    rows: list[list[Inline]] = [
        [symbol, *(analysis.number(x.number) for x in pair)]
        for symbol, pair in found.items()
        if all(isinstance(x.number, sp.Expr) for x in pair)
    ]
    return blocks + [Table(["parameter", "sensitivity", "elasticity"], rows)] * bool(rows)


def entropy(analysis: Analysis[Any]) -> list[Block]:
    """H and Φ."""
    potential = analysis.find(
        "reproductive_potential", lambda model: model.reproductive_potential()
    )
    H = analysis.find("entropy", lambda model: model.entropy())
    if isinstance(H.result, Problem) and not isinstance(H.formula, sp.Expr):
        return [Paragraph(H.result.reason)]
    phi = analysis.letter("Phi")
    if isinstance(H.formula, sp.Expr) and H.formula != 0 and isinstance(potential.formula, sp.Expr):
        identity = sp.log(analysis.letter("lambda"), evaluate=False) - phi
        H = H.written_as(identity)
    return [
        *analysis.scalar("Reproductive potential, in nats per step", phi, potential),
        *analysis.scalar("Evolutionary entropy, in nats per step", analysis.letter("H"), H),
    ]


def generation_times(analysis: Analysis[Any]) -> list[Block]:
    """The three definitions."""
    found: dict[str, Finding] = {
        kind: analysis.find(f"generation_time.{kind}", methodcaller("generation_time", kind))
        for kind in _GENERATION_TIMES
    }
    if not analysis.model.has_split:
        analysis.records["generation_time"] = found["r0"]
        return [Paragraph(found["r0"].result.reason)]
    if isinstance(found["r0"].formula, sp.Expr) and found["r0"].formula.has(sp.log):
        r0, rate = (sp.log(analysis.letter(name), evaluate=False) for name in ("R_0", "lambda"))
        found["r0"] = found["r0"].written_as(r0 / rate)
    return [
        block
        for kind, (caption, letter) in _GENERATION_TIMES.items()
        for block in analysis.scalar(caption, analysis.letter(letter), found[kind])
    ]
