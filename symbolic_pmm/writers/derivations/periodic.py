"""Derivations in a periodic environment."""

from itertools import product as pairs
from operator import methodcaller
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.notation import partial
from symbolic_pmm.errors import TooLargeError
from symbolic_pmm.writers.derivations import shared
from symbolic_pmm.writers.derivations.steps import (
    Recipes,
    Sheet,
    Steps,
    cells,
    logarithm,
)

_MOST_SEASONS = 24
_MOST_TYPES = 6


def _seasons(sheet: Sheet, stem: str) -> list[Any]:
    if sheet.model.period > _MOST_SEASONS:
        raise TooLargeError(f"A derivation takes at most {_MOST_SEASONS} seasons. Use the report.")
    return [sheet.matrix(stem, A.shape, t) for t, A in enumerate(sheet.model.A)]


def _product(sheet: Sheet) -> Any:
    return sheet.matrix("A_*", [sheet.model.sizes[0]] * 2, 0)


def _one_cycle(sheet: Sheet) -> Steps:
    A = _seasons(sheet, "A")
    for letter, matrix in zip(A, sheet.model.A, strict=True):
        yield from sheet.step("The seasons act by the matrices", letter, matrix)
    reason = "One cycle is their product, with season 0 on the right:"
    yield from sheet.step(reason, _product(sheet), sp.MatMul(*A[::-1]))
    product = sheet.model.cycle_matrix()
    if sheet.model.symbols or all(len(str(x)) < 24 for x in product):
        yield from sheet.step(reason, _product(sheet), product)


def _characteristic_polynomial(sheet: Sheet) -> Steps:
    model, rate, cycle = sheet.model, sheet.letter("lambda"), sheet.letter("Lambda")
    yield from _one_cycle(sheet)
    yield from shared.polynomial(
        sheet, _product(sheet), model.cycle_matrix(), model.cycle_characteristic_polynomial
    )
    yield from sheet.definitions(sheet.named.cycle_growth_rate())
    yield from sheet.result(
        "The growth per cycle is the largest real root:", cycle, model.cycle_growth_rate()
    )
    yield from sheet.step(
        "The growth per season follows:", rate, cycle ** sp.Rational(1, model.period)
    )
    yield from sheet.at_values(cycle, methodcaller("cycle_growth_rate"))


def _imprimitivity(sheet: Sheet) -> Steps:
    yield from _one_cycle(sheet)
    yield from shared.imprimitivity(sheet, sheet.model._product(0), "cycles")


def _eigenvectors(sheet: Sheet) -> Steps:
    model, cycle, product = sheet.general, sheet.letter("Lambda"), _product(sheet)
    vectors = {
        "w": model.stable_distribution(first_is_one=True),
        "v": model.reproductive_value(first_is_one=True),
    }
    w, v = (sheet.matrix(stem, (model.sizes[0], 1), 0) for stem in "wv")
    yield from _one_cycle(sheet)
    yield from sheet.definitions(sheet.named.cycle_growth_rate())
    yield from sheet.step("The stable distribution returns after a cycle:", product * w, cycle * w)
    reason = "The reproductive value is the left eigenvector:"
    yield from sheet.step(reason, sp.Transpose(v) * product, cycle * sp.Transpose(v))
    for stem, reason in (
        ("w", "Each season carries w forward, so that up to scale"),
        ("v", "Each season carries v backward, so that up to scale"),
    ):
        for t, vector in enumerate(vectors[stem]):
            first = next(k for k, entry in enumerate(vector) if entry != 0)
            for k in (k for k in range(len(vector)) if k != first):
                ratio = sheet.letter(stem, k, season=t) / sheet.letter(stem, first, season=t)
                yield from sheet.result(reason, ratio, vector[k])


def _r0(sheet: Sheet) -> Steps:
    model, r0 = sheet.model, sheet.letter("R_0")
    value, F, T = model.r0(), _seasons(sheet, "F"), _seasons(sheet, "T")
    for t in range(model.period):
        yield from sheet.step("The births and the transitions of the seasons are", F[t], model.F[t])
        yield from sheet.step("The births and the transitions of the seasons are", T[t], model.T[t])
    if value not in (0, sp.oo):
        kernel = model.next_generation_matrix()
        types = sorted({i for i, _ in cells(kernel)})
        labels = model.birth_labels()
        named_types = "; ".join(f"{k + 1}: {labels[k][1]}, born in {labels[k][0]}" for k in types)
        for i, j in pairs(types, types) if len(types) <= _MOST_TYPES else ():
            reason = f"The offspring of each type in a newborn's life ({named_types}):"
            yield from sheet.result(reason, sheet.letter("K", i, j), kernel[i, j])
        if len(types) == 1:
            yield from sheet.step(
                "There is one type of newborn:", r0, sheet.letter("K", *types, *types)
            )
        critical = sp.MatMul(*(sp.MatAdd(F[t] / r0, T[t]) for t in reversed(range(model.period))))
        determinant = sp.Determinant(sp.MatAdd(sp.Identity(model.sizes[0]), -critical))
        reason = "Dividing every birth by R0 leaves the population stationary:"
        yield from sheet.step(reason, determinant, 0)
    yield from sheet.definitions(value)
    yield from sheet.result("R0 is the spectral radius of the next-generation matrix:", r0, value)
    yield from sheet.at_values(r0, methodcaller("r0"))


def _flows(sheet: Sheet) -> list[tuple[int, int, int, sp.Expr]]:
    _seasons(sheet, "A")
    return [(t, i, j, A[i, j]) for t, A in enumerate(sheet.model.A) for i, j in cells(A)]


def _weight(sheet: Sheet, t: int, i: int, j: int) -> sp.Expr:
    after = (t + 1) % sheet.model.period
    return sheet.letter("v", i, season=after) * sheet.letter("w", j, season=t)


def _sensitivity(sheet: Sheet) -> Steps:
    model, cycle, flows = sheet.general, sheet.letter("Lambda"), _flows(sheet)
    slopes = model.cycle_sensitivity()
    letters = {(t, i, j): partial(cycle, sheet.letter("A", i, j, season=t)) for t, i, j, _ in flows}
    yield from sheet.definitions(sheet.named.cycle_growth_rate())
    for t, i, j, _ in flows:
        total = sp.Add(*(x * _weight(sheet, *place) for *place, x in flows if place[0] == t))
        reason = "An entry counts by the share that it acts on and the value that it leads to:"
        yield from sheet.step(reason, letters[t, i, j], cycle * _weight(sheet, t, i, j) / total)
    for t, i, j, _ in [] if model.symbols else flows:
        yield from sheet.result("With the eigenvectors:", letters[t, i, j], slopes[t][i, j])
    symbols = list(model.symbols.values())
    for symbol in symbols:
        terms = [x.diff(symbol) * letters[t, i, j] for t, i, j, x in flows]
        yield from sheet.step(
            "By the chain rule, over all the seasons:", partial(cycle, symbol), sp.Add(*terms)
        )
    for symbol in symbols:
        yield from sheet.result(
            "With the eigenvectors:", partial(cycle, symbol), model.cycle_sensitivity(symbol)
        )


def _entropy(sheet: Sheet) -> Steps:
    model, H, potential = sheet.general, sheet.letter("H"), sheet.letter("Phi")
    shares = model.elasticity()
    flows = [(t, i, j, x) for t, i, j, x in _flows(sheet) if shares[t][i, j] != 0]
    e = {(t, i, j): sheet.letter("e", i, j, season=t) for t, i, j, _ in flows}
    yield from sheet.definitions(sheet.named.cycle_growth_rate())
    for t, i, j, _ in flows:
        reason = "A lineage takes each arrow as often as the elasticity of λ to it says:"
        yield from sheet.result(reason, e[t, i, j], shares[t][i, j])
    mean = sp.Add(*(e[t, i, j] * logarithm(x) for t, i, j, x in flows))
    yield from sheet.step("Φ is the mean logarithm of the rates along a lineage:", potential, mean)
    reason = "H is the entropy of a lineage's next step, and the reproductive values in it cancel:"
    yield from sheet.step(reason, H, logarithm(sheet.letter("Lambda")) / model.period - potential)
    if not model.symbols:
        yield from sheet.result("Hence", H, model.entropy())
    yield from sheet.at_values(H, methodcaller("entropy"))


RECIPES: Recipes = {
    "characteristic_polynomial": _characteristic_polynomial,
    "imprimitivity": _imprimitivity,
    "eigenvectors": _eigenvectors,
    "r0": _r0,
    "sensitivity": _sensitivity,
    "entropy": _entropy,
}
