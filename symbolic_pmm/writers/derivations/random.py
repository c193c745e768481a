"""Derivations in a random environment, in discrete or in continuous time."""

from operator import methodcaller

import sympy as sp

from symbolic_pmm.algebra.compact import compact
from symbolic_pmm.algebra.decimals import outward_text
from symbolic_pmm.algebra.notation import partial
from symbolic_pmm.errors import NoClosedFormError
from symbolic_pmm.theory.stochastic.mean import smallest_mean
from symbolic_pmm.writers.derivations.steps import (
    Recipes,
    Sheet,
    Step,
    Steps,
    cells,
    logarithm,
)

_BOUND_DIGITS = 5


def _shares(sheet: Sheet) -> list[sp.Expr]:
    stem = "pi" if sheet.model.kind == "random" else "u"
    return [sheet.letter(stem, k) for k in range(len(sheet.model.environments))]


def _average(sheet: Sheet, matrices: list[sp.MatrixBase]) -> sp.Expr:
    return sp.Add(*(share * x[0] for share, x in zip(_shares(sheet), matrices, strict=True)))


def _stationary_distribution(sheet: Sheet) -> Steps:
    model, shares = sheet.model, _shares(sheet)
    law = model.stationary_distribution()
    flows = model.transitions.T if model.kind == "random" else model.generator
    if model.kind != "random" or not model.is_independent():
        for k, share in enumerate(shares):
            others = [j for j in range(len(shares)) if j != k]
            leaving = share * sp.Add(*(flows[j, k] for j in others))
            arriving = sp.Add(*(flows[k, j] * shares[j] for j in others))
            reason = "In the long run each environment is left as often as it is entered:"
            yield from sheet.step(reason, leaving, arriving) if k or len(shares) > 2 else ()
    for share, value in list(zip(shares, law, strict=True)):
        yield from sheet.result("The shares of the time, which sum to 1, are", share, value)


def _bounds(sheet: Sheet, letter: sp.Expr, method: str) -> Steps:
    if sheet.model.symbols or not hasattr(sheet.model, method):
        return
    reason = "It has no formula here, but all the short runs of environments prove that"
    for end, upward in zip(getattr(sheet.model, method)(), (False, True), strict=True):
        if abs(end) < float("inf"):
            rounded = sp.Rational(outward_text(sp.Rational(end), _BOUND_DIGITS, upward=upward))
            yield Step(reason, (sp.Le if upward else sp.Ge)(letter, rounded, evaluate=False))


def _growth(sheet: Sheet) -> Steps:
    model, rate, mean = sheet.model, sheet.letter("r"), sheet.letter("mu")
    yield from _stationary_distribution(sheet)
    if len(model.stages) == 1 and model.kind == "random" and sp.zeros(1) not in model.A:
        terms = _average(sheet, [A.applyfunc(logarithm) for A in model.A])
        yield from sheet.step("The log size is a sum, so by the law of large numbers", rate, terms)
    elif len(model.stages) == 1 and model.kind != "random":
        terms = _average(sheet, [A - B for A, B in zip(model.births, model.losses, strict=True)])
        yield from sheet.step(
            "The log size is an integral, so by the law of large numbers", rate, terms
        )
    try:
        yield from sheet.result("Hence", rate, model.log_growth_rate())
        yield from sheet.at_values(rate, methodcaller("log_growth_rate"))
    except NoClosedFormError:
        yield from _bounds(sheet, rate, "log_growth_rate_bounds")
    if model.kind == "random":
        yield from sheet.definitions(sheet.named.mean_growth_rate())
    yield from sheet.result(
        "The mean population grows by the factor", mean, model.mean_growth_rate()
    )
    yield Step("By Jensen's inequality", sp.Le(rate, logarithm(mean), evaluate=False))


def _characteristic_polynomial(sheet: Sheet) -> Steps:
    model, mean = sheet.model, sheet.letter("mu")
    matrix = smallest_mean(model._chain, model._chain.A).to_sympy()
    what = (
        "the average matrix"
        if model.is_independent()
        else "the matrix of the blocks, each weighted by the chain"
    )
    shifted = sp.Determinant(sp.ImmutableMatrix(mean * sp.eye(matrix.rows) - matrix))
    yield from sheet.step(f"The mean population is projected by {what}, so μ solves", shifted, 0)
    yield from sheet.definitions(sheet.named.mean_growth_rate())
    yield from sheet.result("Hence", mean, model.mean_growth_rate())
    yield from sheet.at_values(mean, methodcaller("mean_growth_rate"))


def _r0(sheet: Sheet) -> Steps:
    model, r0, star = sheet.model, sheet.letter("R_0"), sheet.letter("R_*")
    of_mean = model.r_star()
    yield from _stationary_distribution(sheet)
    try:
        value = model.r0()
    except NoClosedFormError:
        yield from _bounds(sheet, r0, "r0_bounds")
    else:
        reason = "Dividing every birth by R0 brings the log growth rate to 0:"
        if len(model.stages) == 1 and value not in (0, sp.oo) and model.kind == "random":
            sizes = [
                (F / r0 + T).applyfunc(logarithm) for F, T in zip(model.F, model.T, strict=True)
            ]
            yield from sheet.step(reason, _average(sheet, sizes), 0)
        elif len(model.stages) == 1 and value not in (0, sp.oo):
            yield from sheet.step(
                reason, _average(sheet, model.births) / r0, _average(sheet, model.losses)
            )
        yield from sheet.definitions(value)
        yield from sheet.result("Hence", r0, value)
        yield from sheet.at_values(r0, methodcaller("r0"))
    yield from sheet.definitions(of_mean)
    yield from sheet.result("The mean population has a threshold of its own:", star, of_mean)
    if model.kind == "random":
        yield Step("Since r ≤ log μ for every R,", sp.Le(r0, star, evaluate=False))


def _sensitivity(sheet: Sheet) -> Steps:
    model, mean, rate = sheet.general, sheet.letter("mu"), sheet.letter("r")
    symbols = list(model.symbols.values())
    for k, slopes in enumerate([] if symbols else model.mean_sensitivity()):
        for cell in cells(model.A[k]):
            reason = "With the eigenvectors of the mean, for each entry of each environment:"
            entry = sheet.letter("A", *cell, season=k + 1)
            yield from sheet.result(reason, partial(mean, entry), slopes[cell])
    yield from sheet.definitions(model.mean_growth_rate()) if symbols else ()
    for symbol in symbols:
        reason = "Differentiating the equation of μ, in the rates and in the chain:"
        yield from sheet.result(reason, partial(mean, symbol), model.mean_sensitivity(symbol))
    try:
        formula = model.log_growth_rate()
    except NoClosedFormError:
        return
    if not symbols:
        return
    yield from sheet.result("Almost every population has the log growth rate", rate, formula)
    for symbol in symbols:
        yield from sheet.result(
            "Differentiating it:", partial(rate, symbol), compact(formula.diff(symbol))
        )


CONTINUOUS_RECIPES: Recipes = {
    "stationary_distribution": _stationary_distribution,
    "log_growth_rate": _growth,
    "r0": _r0,
}
RECIPES: Recipes = CONTINUOUS_RECIPES | {
    "characteristic_polynomial": _characteristic_polynomial,
    "sensitivity": _sensitivity,
}
