"""R0 is at least as far from 1 as λ is, and on the same side: checked in mpmath intervals."""

import mpmath

import symbolic_pmm as pmm
from derivations.page import PERIODIC, Page, require
from symbolic_pmm.document import Number, Table


def derive() -> Page:
    page, rows = Page("The inequalities between λ and R0", PERIODIC), []
    model = pmm.PeriodicModel(F=[[["f"]], [["f/4"]]], T=[[[0.5]], [[0.5]]])
    critical = pmm.PeriodicModel(F=[[[1.5]], [[0]]], T=[[[0.5]], [[0.5]]])
    cases = {f"f = {f}": model.subs({"f": f}) for f in (0.1, 0.5, 2, 10)} | {"critical": critical}
    for name, case in cases.items():
        found = case.threshold(digits=50)
        rate, r0 = found.growth_rate, found.r0
        require(1 < rate < r0 or r0 < rate < 1 or rate == r0 == 1, name)
        require(found.holds and rate.delta < 1e-49, name)
        with mpmath.workdps(60):
            ends = [Number(mpmath.nstr(mpmath.mpf(x.a), 15)) for x in (rate, r0)]
        rows.append([name, *ends, found.ordering])
    page.say(
        "If ρ(T) < 1, then 1 < λ ≤ R0, or λ = R0 = 1, or R0 ≤ λ < 1. Here survival is 1/2 and the "
        "births of two seasons are f and f/4, or 3/2 and 0 in the critical case. The intervals "
        "have 50 digits, and equality is decided exactly."
    )
    page.add(Table(["case", "λ", "R0", "order"], rows))
    verdict = pmm.verify(model, "R0 > 1 => Lambda <= R0")
    require(verdict.status == "fails", "Λ can exceed R0")
    page.say(
        f"The growth per cycle is not so bounded: Λ > R0 > 1 at f = {verdict.counterexample['f']}."
    )
    return page


if __name__ == "__main__":
    derive().print()
