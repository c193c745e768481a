"""An imprimitive population, divided by its growth, tends to a periodic wave."""

import sympy as sp

import symbolic_pmm as pmm
from derivations.page import LESLIE, Page, letter, require
from symbolic_pmm.document import Table


def derive() -> Page:
    page, semelparous = Page("Population waves", LESLIE), pmm.Leslie([0, 0, "f"], ["s_1", "s_2"])
    page.say("If only the last of three ages is fertile, every third step repeats the start:")
    page.prove(semelparous, sp.MatrixSymbol("A", 3, 3) ** 3, letter("R_0") * sp.Identity(3))
    model, start = pmm.Leslie([0, 1, 0, 8], [0.5, 0.5, 0.25]), [8, 0, 0, 0]
    waves, path = model.population_waves(start), model.project(start, 201)
    require(model.growth_rate() == 1 and len(waves) == model.imprimitivity_index() == 2, "η = 2")
    for wave, late in zip(waves, path[200:], strict=True):
        require(max(map(abs, wave - late)) < 1e-25, "the projection tends to the wave")
    page.say("With the fertile ages 2 and 4 the index is 2. Here λ = 1 and")
    page.show("A", model.A)
    page.say("From 8 newborns the population tends to two alternating vectors:")
    rows = [[str(k + 1), waves[0][k], waves[1][k]] for k in range(4)]
    page.add(Table(["age", "even times", "odd times"], rows))
    return page


if __name__ == "__main__":
    derive().print()
