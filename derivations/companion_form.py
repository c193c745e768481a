"""A Leslie matrix is similar to the companion matrix of its net maternity."""

import sympy as sp

import symbolic_pmm as pmm
from derivations.page import LESLIE, Page, letter, require


def derive() -> Page:
    page, model = Page("The companion form", LESLIE), pmm.Leslie.symbolic(4)
    form = model.companion_form()
    companion, basis = form.matrix, form.basis
    require(model.A * basis == basis * companion, "A P = P C")
    page.say("Measuring each age class against its survivorship turns A into C, as A P = P C:")
    for name, matrix in (("A", model.A), ("P", basis), ("C", companion)):
        page.show(name, matrix)
    rate = letter("lambda")
    page.say("The first row of C is the net maternity, so λ solves the Euler–Lotka equation")
    page.prove(model, sp.Add(*(x * rate ** -(k + 1) for k, x in enumerate(companion[0, :]))), 1)
    general = pmm.general.Leslie("n")
    page.say("With any number of ages this reads")
    page.show(*general.euler_lotka_equation().args)
    require(pmm.verify(model, general.specialise(general.euler_lotka_equation(), 4)), "n = 4")
    return page


if __name__ == "__main__":
    derive().print()
