"""In a random environment the mean can grow while almost every population dies out."""

import sympy as sp

import symbolic_pmm as pmm
from derivations.page import RANDOM, Page, letter, require
from symbolic_pmm.document import Number, Table


def derive() -> Page:
    page = Page("R0 against R*", RANDOM)
    model = pmm.RandomModel(F=["f", "g"], T=[0, 0], probabilities=["p", "1-p"])
    page.say(
        "Without survival, R0 is the geometric mean of the births and R* their arithmetic mean:"
    )
    page.prove(model, letter("R_0"), model.r0())
    page.prove(model, letter("R_*"), model.r_star())
    rows = []
    for name in ("random_scalar", "random_leslie"):
        example = pmm.example(name)
        require(pmm.verify(example, "R0 < 1 < R* and r < 0 < log(mu)"), name)
        estimates = (example.estimate_r0(), example.r_star(), example.estimate_log_growth_rate())
        values = [*estimates, sp.log(example.mean_growth_rate())]
        rows.append([f"{len(example.stages)}", *(Number(f"{float(x):.10f}") for x in values)])
    page.say("In both examples of the paper it is proved that they lie on opposite sides of 1:")
    page.add(Table(["stages", "R0", "R*", "r", "log μ"], rows))
    return page


if __name__ == "__main__":
    derive().print()
