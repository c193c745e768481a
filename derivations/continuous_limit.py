"""Leslie models with ever shorter steps tend to the model with continuous ages."""

import mpmath

import symbolic_pmm as pmm
from derivations.page import PERIODIC, Page, require
from symbolic_pmm.document import Number, Table


def derive() -> Page:
    page = Page("The continuous limit", PERIODIC)
    model = pmm.ContinuousAgeModel(lambda t, x: 2.0 * (x >= 1), 0.5, period=1, max_age=3)

    def births(rho: float, first: int, last: int, power: int = 0) -> float:
        return float(mpmath.quad(lambda x: x**power * mpmath.exp(-(rho + 0.5) * x), [first, last]))

    rho = float(mpmath.findroot(lambda x: 2 * births(x, 1, 3) - 1, 0.2, tol=1e-20))
    effect = births(rho, 1, 2) / (2 * births(rho, 1, 3, power=1))
    rows = []
    for step in (0.1, 0.05, 0.02):
        rate = model.estimate_growth_rate(step=step)
        change = model.estimate_fertility_effect(lambda t, x: (x >= 1) & (x <= 2), step=step)
        require(abs(rate.value - rho) <= rate.error, "the growth rate")
        require(abs(change.value - effect) <= change.error, "the effect of more fertility")
        rows.append([Number(str(step)), *(Number(f"{x.value:.6f}") for x in (rate, change))])
    page.say(
        "Fertility is 2 from age 1 to 3 and mortality is 1/2. The table gives the growth rate ρ "
        "and its change per unit of extra fertility from age 1 to 2, extrapolated from Leslie "
        "models of the step δ. Each lies within its stated error of the limit, which Lotka's "
        "integral gives."
    )
    limit = ["limit", Number(f"{rho:.6f}"), Number(f"{effect:.6f}")]
    page.add(Table(["step δ", "ρ", "change of ρ"], [*rows, limit]))
    return page


if __name__ == "__main__":
    derive().print()
