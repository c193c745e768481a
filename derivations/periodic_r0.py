"""R0 in a periodic environment is the spectral radius of 𝓕𝓝⁻¹."""

import sympy as sp

import symbolic_pmm as pmm
from derivations.page import PERIODIC, Page, letter, require


def derive() -> Page:
    page = Page("R0 with seasons", PERIODIC)
    model = pmm.PeriodicModel(F=[[["f_0"]], [["f_1"]]], T=[[["s_0"]], [["s_1"]]])
    births, transitions = model.birth_operator(), model.transition_operator()
    kernel = model.next_generation_matrix()
    require((kernel * transitions - births).applyfunc(sp.cancel).is_zero_matrix, "K N = F")
    page.say("For one stage and two seasons, the births and the transitions over a cycle are")
    page.show("F", births)
    page.show("N", transitions)
    page.say("The next-generation matrix K solves K N = F, and R0 is its spectral radius:")
    page.prove(model, sp.MatrixSymbol("K", 2, 2), kernel)
    page.prove(model, letter("R_0"), model.r0())
    page.say("It is the number by which births must be divided to stop all growth:")
    sizes = [F[0] / letter("R_0") + T[0] for F, T in zip(model.F, model.T, strict=True)]
    page.prove(model, sp.Mul(*sizes), 1)
    return page


if __name__ == "__main__":
    derive().print()
