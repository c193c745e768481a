"""The log growth rate is the entropy plus the reproductive potential."""

import sympy as sp

import symbolic_pmm as pmm
from derivations.page import PERIODIC, Page, letter


def derive() -> Page:
    page = Page("The entropy identity", PERIODIC)
    model = pmm.PeriodicModel([[["a"], ["b"]], [["c", "d"]]])
    page.say("In the first season one stage divides in two, and in the second they join again:")
    for t, matrix in enumerate(model.A):
        page.show(f"A({t})", matrix)
    page.say("A lineage moves by the forward chain, whose only choice is in the first season:")
    page.show("P(0)", model.forward_chain()[0])
    chances = list(model.forward_chain()[0])
    page.say("H is the entropy of that choice per season, and Φ the mean logarithm of the rates:")
    page.prove(model, letter("H"), -sp.Add(*(p * sp.log(p) for p in chances)) / 2)
    a, b, c, d = model.symbols.values()
    page.prove(model, letter("Phi"), (chances[0] * sp.log(a * c) + chances[1] * sp.log(b * d)) / 2)
    page.say("Together they are the log growth rate:")
    page.prove(model, letter("H") + letter("Phi"), sp.log(a * c + b * d) / 2)
    return page


if __name__ == "__main__":
    derive().print()
