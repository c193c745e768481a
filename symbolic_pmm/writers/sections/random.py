"""The sections of the report on a model in a random environment."""

from operator import attrgetter, methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.algebra.notation import named
from symbolic_pmm.errors import NoClosedFormError
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Block, Formula, Inline, Number, Paragraph, Table
from symbolic_pmm.writers.findings import Finding, Problem, attempt
from symbolic_pmm.writers.matrices import regimes
from symbolic_pmm.writers.sections import common

_MOST_ROWS = 120
_REPORTED_PRODUCTS = 40_000
_TITLES = {"F": "births F", "T": "transitions T", "A": "flow A"}


def flows(analysis: Analysis[Any], titles: dict[str, str]) -> list[Block]:
    """The source, and a table with a row for each flow of each environment."""
    model = analysis.shown
    blocks = common.source_and_values(analysis)
    analysis.records |= {"environments": list(model.environments), "stages": list(model.stages)}
    parts = regimes(model)
    rows = [
        [part.name, part.columns[j], part.rows[i], *(x[i, j] for x in part.matrices.values())]
        for part in parts
        for j, i in sorted({(j, i) for x in part.matrices.values() for i, j in x.todok()})
    ]
    if len(rows) > _MOST_ROWS:
        return [*blocks, Paragraph("The matrices are left out. The JSON report has them.")]
    header = ["environment", "from", "to", *(titles[key] for key in parts[0].matrices)]
    if len(model.stages) == 1:
        header, *rows = ([row[0], *row[3:]] for row in (header, *rows))
    return [*blocks, Table(header, rows)]


def chain_table(analysis: Analysis[Any], entries: sp.MatrixBase, corner: str) -> Table:
    names = analysis.model.environments
    rows = [[name, *row] for name, row in zip(names, entries.tolist(), strict=True)]
    return Table([corner, *names], rows)


def stationary_law(analysis: Analysis[Any], letter: str) -> list[Block]:
    law = analysis.find("stationary_distribution", methodcaller("stationary_distribution"))
    exact = law.formula if law.formula is not None else law.number
    if isinstance(exact, Problem):
        return []
    rows = [[name, x] for name, x in zip(analysis.model.environments, exact, strict=True)]
    return [Paragraph("Share of the time:"), Table(["environment", named(letter)], rows)]


def _model(analysis: Analysis[Any]) -> list[Block]:
    model = analysis.shown
    blocks = flows(analysis, _TITLES)
    for key in (*("FT" if model.has_split else "A"), "transitions"):
        analysis.find(key, attrgetter(key))
    if model.is_independent():
        blocks.append(Paragraph("The environments are independent."))
    else:
        table = chain_table(analysis, model.transitions, "now \\ next")
        blocks += [Paragraph("Chances of the next environment, M:"), table]
    return blocks + stationary_law(analysis, "pi")


def exact_or_estimated(analysis: Analysis[Any], method: str) -> Finding:
    """A quantity whose value is an `Estimate` where it has no formula."""

    def value() -> Any:
        try:
            return getattr(analysis.numeric, method)()
        except NoClosedFormError:
            return getattr(analysis.numeric, f"estimate_{method}")()

    return analysis.find(method, methodcaller(method), named_roots=False, at_values=value)


def _rounded(analysis: Analysis[Any], estimate: Estimate) -> Number:
    """To the report's digits, or fewer if the error leaves no more."""
    usual = f"{estimate.value:#.{analysis.digits}g}".replace("e-0", "e-").rstrip(".")
    return Number(min(estimate.rounded, usual, key=len))


def quantity(analysis: Analysis[Any], caption: str, letter: str, found: Finding) -> list[Block]:
    """As `Analysis.scalar`, for a value that may be an estimate."""
    if isinstance(found.result, Problem) and found.result.kind == "no_closed_form":
        words = "it has no exact formula. For an estimate, give every parameter a value."
        return [Paragraph(f"{caption}: {words if analysis.general else found.result.reason}")]
    if not isinstance(estimate := found.number, Estimate):
        return analysis.scalar(caption, analysis.letter(letter), found)
    kind = "a standard error" if estimate.is_standard_error else "an error"
    return [
        Paragraph(
            f"{caption}, estimated by {estimate.method} with {kind} of ", _error(estimate), ":"
        ),
        Formula(analysis.letter(letter), None, _rounded(analysis, estimate)),
    ]


def _error(estimate: Estimate) -> Number:
    return Number(f"{estimate.error:.1e}".replace("e-0", "e-"))


def growth(analysis: Analysis[Any], unit: str = "time step") -> list[Block]:
    """r and μ, R0 and R*, one by one and then side by side."""
    has_split = analysis.model.has_split
    rate = exact_or_estimated(analysis, "log_growth_rate")
    mean = analysis.find("mean_growth_rate", methodcaller("mean_growth_rate"), named_roots=False)
    r0 = exact_or_estimated(analysis, "r0")
    star = analysis.find("r_star", methodcaller("r_star"), named_roots=False)
    blocks = quantity(analysis, f"Log growth rate per {unit}", "r", rate)
    blocks += quantity(analysis, "Growth rate of the mean", "mu", mean)
    blocks += quantity(analysis, "Net reproductive number", "R_0", r0)
    if isinstance(r0.formula, sp.Expr) and hasattr(analysis.general, "r0_conditions"):
        blocks += common.r0_conditions(analysis)
    if has_split:
        blocks += quantity(analysis, "Net reproductive number of the mean", "R_*", star)
    if not isinstance(mean.number, sp.Expr):
        return blocks
    log_mean = sp.log(mean.number) if mean.number != 0 else -sp.oo
    pairs = [("log growth (r, log μ)", rate.number, log_mean)]
    pairs += [("threshold (R0, R*)", r0.number, star.number)] * has_split
    rows = [[label, *(_cell(analysis, x) for x in values)] for label, *values in pairs]
    return [*blocks, Table(["", "almost every population", "the mean"], rows)]


def _cell(analysis: Analysis[Any], value: Any) -> Inline:
    if isinstance(value, Problem):
        return value.kind.replace("_", " ")
    return _rounded(analysis, value) if isinstance(value, Estimate) else analysis.number(value)


def _growth(analysis: Analysis[Any]) -> list[Block]:
    return _verdict(analysis) + growth(analysis)


def _verdict(analysis: Analysis[Any]) -> list[Block]:
    model = analysis.numeric or analysis.shown
    found = attempt(lambda: model.threshold(_REPORTED_PRODUCTS))
    if isinstance(found, Problem):
        analysis.records["threshold"] = {found.kind: found.reason}
        return []
    ends = common.outward(found.log_growth_rate, analysis.digits)
    analysis.records["threshold"] = {
        "regime": found.regime,
        "mean_regime": found.mean_regime,
        "log_growth_rate": ends,
    }
    blocks: list[Block] = [Paragraph(str(found))]
    if isinstance(attempt(model.log_growth_rate), Problem):
        low, high = map(Number, ends)
        blocks.append(Paragraph("It is proved that r lies between ", low, " and ", high, "."))
    return blocks


def _approximation(analysis: Analysis[Any]) -> list[Block]:
    if not analysis.shown.is_independent():
        return []
    found = analysis.find("small_noise_approximation", methodcaller("small_noise_approximation"))
    caption = "An approximation of r, good where the environments differ little"
    return analysis.scalar(caption, analysis.letter("r_approx"), found)


def _sensitivity(analysis: Analysis[Any]) -> list[Block]:
    blocks = common.parameter_responses(analysis, analysis.letter("mu"), prefix="mean_")
    analysis.find("mean_sensitivity", methodcaller("mean_sensitivity"))
    of_mean = analysis.find("mean_elasticity", methodcaller("mean_elasticity")).number
    if (model := analysis.numeric) is None or isinstance(of_mean, Problem):
        return blocks
    cells = [(k, i, j) for k, A in enumerate(model.A) for j, i in sorted(A.T.todok())]
    if len(cells) > _MOST_ROWS:
        return [*blocks, Paragraph("The elasticities to the entries are left out.")]
    of_rate = attempt(model.estimate_elasticity)
    if isinstance(of_rate, Problem):
        return [*blocks, Paragraph(of_rate.reason)]
    analysis.records["estimate_elasticity"] = {
        "value": of_rate.value.tolist(),
        "error": of_rate.error.tolist(),
        "method": of_rate.method,
    }
    rows: list[list[Inline]] = []
    for k, i, j in cells:
        estimate = Estimate(of_rate.value[k, i, j], of_rate.error[k, i, j], "")
        rows.append(
            [
                *(model.environments[k], model.stages[j], model.stages[i]),
                analysis.number(of_mean[k][i, j]),
                _rounded(analysis, estimate),
                _error(estimate),
            ]
        )
    header = ["environment", "from", "to", "of μ", "of exp(r), simulated", "standard error"]
    return [*blocks, Paragraph("Elasticity to each flow:"), Table(header, rows)]


def _r_star_sensitivity(analysis: Analysis[Any]) -> list[Block]:
    if not analysis.model.has_split:
        return []
    for key in ("r_star_sensitivity", "r_star_elasticity"):
        analysis.find(key, methodcaller(key))
    return common.parameter_responses(analysis, analysis.letter("R_*"), prefix="r_star_")


SECTIONS: common.SectionTable = {
    "model": ("Model", _model),
    "growth": ("Growth", _growth),
    "approximation": ("Small-noise approximation", _approximation),
    "sensitivity": ("Sensitivity and elasticity of growth", _sensitivity),
    "r_star_sensitivity": ("Sensitivity and elasticity of R*", _r_star_sensitivity),
}
