"""The three published formulas for the sensitivity of Λ are one."""

import sympy as sp

import symbolic_pmm as pmm
from derivations.page import PERIODIC, Page, letter, require


def derive() -> Page:
    page = Page("Three formulas for a seasonal sensitivity", PERIODIC)
    model = pmm.PeriodicModel([[["a", "f"], ["s", 0]], [[1, 0], [0, "p"]]]).with_named_roots()
    for t, matrix in enumerate(model.A):
        page.show(f"A({t})", matrix)
    cycle = model.cycle_growth_rate()
    page.say("The growth per cycle is the largest root of")
    page.prove(model, *cycle.defining_equation().args)
    differentiated = model.cycle_sensitivity()
    for form in ("bacaer", "caswell_trevisan", "lesnoff"):
        for found, expected in zip(model.cycle_sensitivity(form=form), differentiated, strict=True):
            require(pmm.verify(model, sp.Eq(found, expected, evaluate=False)), form)
    page.say(
        "Bacaër's formula with periodic eigenvectors, that of Caswell and Trevisan, and that of "
        "Lesnoff are proved to give the same matrices. Their entries are the derivatives of Λ:"
    )
    for name, (t, i, j) in {"a": (0, 0, 0), "f": (0, 0, 1), "s": (0, 1, 0), "p": (1, 1, 1)}.items():
        symbol = model.symbols[name]
        require(pmm.verify(model, sp.Eq(cycle.diff(symbol), differentiated[t][i, j])), name)
        page.prove(model, sp.Derivative(letter("Lambda"), symbol), differentiated[t][i, j])
    return page


if __name__ == "__main__":
    derive().print()
