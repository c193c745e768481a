"""Derivations in a constant environment."""

from operator import methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.notation import partial
from symbolic_pmm.analyses.life_history import fundamental_matrix
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.writers.derivations import shared
from symbolic_pmm.writers.derivations.steps import (
    Recipes,
    Sheet,
    Steps,
    cells,
    logarithm,
)


def _matrix(sheet: Sheet, stem: str) -> Any:
    return sheet.matrix(stem, sheet.model.A.shape)


def _characteristic_polynomial(sheet: Sheet) -> Steps:
    model, A, rate = sheet.model, _matrix(sheet, "A"), sheet.letter("lambda")
    yield from sheet.step(
        "Entry (i, j) of the projection matrix leads from stage j to i:", A, model.A
    )
    yield from shared.polynomial(sheet, A, model.A, model.characteristic_polynomial)
    if hasattr(model, "net_maternity") and model.r0() != 0:
        terms = [x * rate ** -(k + 1) for k, x in enumerate(model.net_maternity())]
        reason = "At the root λ, dividing by its highest power gives the Euler–Lotka equation:"
        yield from sheet.step(reason, sp.Add(*terms), 1)
    else:
        yield from sheet.definitions(sheet.named.growth_rate())
    reason = "By Perron and Frobenius the growth rate is the largest real root:"
    yield from sheet.result(reason, rate, model.growth_rate())
    yield from sheet.at_values(rate, methodcaller("growth_rate"))


def _imprimitivity(sheet: Sheet) -> Steps:
    yield from sheet.step(
        "Each non-zero entry is an arrow of the life cycle:", _matrix(sheet, "A"), sheet.model.A
    )
    yield from shared.imprimitivity(sheet, sheet.model._A, "time steps")


def _vector(sheet: Sheet, stem: str, matrix: sp.MatrixBase, method: str) -> Steps:
    """The equations of an eigenvector of `matrix`, and its entries over the first."""
    rate, x = sheet.letter("lambda"), [sheet.letter(stem, k) for k in range(matrix.rows)]
    for k in range(matrix.rows):
        inflow = sp.Add(*(entry * x[j] for j, entry in enumerate(matrix[k, :])))
        yield from sheet.step("Stage by stage:", rate * x[k], inflow)
    scaled = getattr(sheet.general, method)(first_is_one=True)
    first = next(k for k, entry in enumerate(scaled) if entry != 0)
    for k in range(matrix.rows):
        if k != first:
            yield from sheet.result("Solving along the life cycle:", x[k] / x[first], scaled[k])


def _eigenvectors(sheet: Sheet) -> Steps:
    model, A, rate = sheet.general, _matrix(sheet, "A"), sheet.letter("lambda")
    n = len(model.stages)
    w, v = (sheet.matrix(stem, (n, 1)) for stem in "wv")
    shares, values = ([sheet.letter(stem, k) for k in range(n)] for stem in "wv")
    model.stable_distribution()  # Where it does not exist, say so before any step.
    yield from sheet.definitions(sheet.named.growth_rate())
    yield from sheet.step("The stable distribution keeps its shape as it grows:", A * w, rate * w)
    yield from _vector(sheet, "w", model.A, "stable_distribution")
    yield from sheet.step("Its scale is set by", sp.Add(*shares), 1)
    reason = "The reproductive value is the left eigenvector:"
    yield from sheet.step(reason, sp.Transpose(v) * A, rate * sp.Transpose(v))
    yield from _vector(sheet, "v", model.A.T, "reproductive_value")
    yield from sheet.step("Its scale is set by", sp.Add(*map(sp.Mul, values, shares)), 1)


def _r0(sheet: Sheet) -> Steps:
    model, r0 = sheet.model, sheet.letter("R_0")
    value = model.r0()
    F, T, N, K = (_matrix(sheet, stem) for stem in "FTNK")
    yield from sheet.step("The births and the transitions are", F, model.F)
    yield from sheet.step("The births and the transitions are", T, model.T)
    try:
        lifetimes = fundamental_matrix(model)
    except UndefinedError:
        reason = (
            "Some stages never die out, so each block of stages that breeds is taken by itself:"
        )
        yield from sheet.result(reason, r0, value)
        return
    types, n = sorted({i for i, _ in cells(model.F)}), len(model.stages)
    inverse = sp.Inverse(sp.MatAdd(sp.Identity(n), -T))
    yield from sheet.step(
        "Column j of N is the time in each stage of one who starts in j:", N, inverse
    )
    fertile = sorted({j for _, j in cells(model.F)})
    for j, i in [(j, i) for j in types for i in fertile]:
        reason = "A newborn's time in a fertile stage is a sum over the paths to it:"
        yield from sheet.result(reason, sheet.letter("N", i, j), lifetimes[i, j])
    yield from sheet.step(
        "The next-generation matrix counts the offspring of a lifetime:", K, F * N
    )
    for i, j in [(i, j) for i in types for j in types]:
        offspring = sp.Add(*(x * sheet.letter("N", k, j) for k, x in enumerate(model.F[i, :])))
        yield from sheet.step(
            "Only the stages of birth matter:", sheet.letter("K", i, j), offspring
        )
    radius = sheet.letter("K", *types, *types) if len(types) == 1 else sp.Function("rho")(K)
    yield from sheet.step("R0 is its spectral radius:", r0, radius)
    yield from sheet.definitions(value)
    yield from sheet.result("Hence", r0, value)
    yield from sheet.at_values(r0, methodcaller("r0"))


def _sensitivity(sheet: Sheet) -> Steps:
    model, rate = sheet.general, sheet.letter("lambda")
    slopes, flows = model.sensitivity(), cells(model.A)
    products = {(i, j): sheet.letter("v", i) * sheet.letter("w", j) for i, j in flows}
    yield from sheet.definitions(sheet.named.growth_rate())
    for cell in flows:
        reason = (
            "Differentiate A w = λ w and multiply by v; with v·w = 1 the change of w drops out:"
        )
        yield from sheet.step(reason, partial(rate, sheet.letter("A", *cell)), products[cell])
    for cell in [] if model.symbols else flows:
        yield from sheet.result("With the eigenvectors:", products[cell], slopes[cell])
    symbols = list(model.symbols.values())
    for symbol in symbols:
        terms = [products[cell] * model.A[cell].diff(symbol) for cell in flows]
        yield from sheet.step("By the chain rule:", partial(rate, symbol), sp.Add(*terms))
    for symbol in symbols:
        yield from sheet.result(
            "With the eigenvectors:", partial(rate, symbol), model.sensitivity(symbol)
        )


def _entropy(sheet: Sheet) -> Steps:
    model, rate = sheet.general, sheet.letter("lambda")
    H, potential, shares = sheet.letter("H"), sheet.letter("Phi"), model.elasticity()
    flows = [cell for cell in cells(model.A) if shares[cell] != 0]
    e = {cell: sheet.letter("e", *cell) for cell in flows}
    v = [sheet.letter("v", k) for k in range(len(model.stages))]
    yield from sheet.definitions(sheet.named.growth_rate())
    for i, j in flows:
        reason = "A lineage takes each arrow as often as the elasticity of λ to it says:"
        yield from sheet.step(reason, e[i, j], model.A[i, j] * v[i] * sheet.letter("w", j) / rate)
    chances = {(i, j): model.A[i, j] * v[i] / (rate * v[j]) for i, j in flows}
    reason = "H is the entropy of its next step, in which each arrow is weighted by v:"
    yield from sheet.step(reason, H, -sp.Add(*(e[x] * logarithm(chances[x]) for x in flows)))
    mean = sp.Add(*(e[cell] * logarithm(model.A[cell]) for cell in flows))
    yield from sheet.step("Φ is the mean logarithm of the rates along a lineage:", potential, mean)
    reason = "Each stage is entered as often as it is left, so the values v cancel:"
    yield from sheet.step(reason, H, logarithm(rate) - potential)
    write = sheet.step if model.symbols else sheet.result  # A long formula is simply left out.
    yield from write("With the eigenvectors:", potential, model.reproductive_potential())
    if not model.symbols:
        yield from sheet.result("With the eigenvectors:", H, model.entropy())
    yield from sheet.at_values(H, methodcaller("entropy"))


RECIPES: Recipes = {
    "characteristic_polynomial": _characteristic_polynomial,
    "imprimitivity": _imprimitivity,
    "eigenvectors": _eigenvectors,
    "r0": _r0,
    "sensitivity": _sensitivity,
    "entropy": _entropy,
}
