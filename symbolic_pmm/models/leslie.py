"""The age-classified model and its life table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, UndefinedError, warn
from symbolic_pmm.models.base import Parameter, chosen, numbered
from symbolic_pmm.models.vital_rates import (
    Rates,
    VitalRateModel,
    indexed,
    require_class_count,
    require_classes,
    require_length,
)
from symbolic_pmm.theory import life_table


@dataclass(frozen=True)
class CompanionForm:
    """`matrix` = `basis`⁻¹ A `basis`: net maternity in the first row, ones below the diagonal."""

    matrix: sp.ImmutableMatrix
    basis: sp.ImmutableMatrix
    """diag(p₁, …, pₙ)."""


class Leslie(VitalRateModel):
    """n age classes: first row σ₀νᵢ and subdiagonal σᵢ.

    `fertility` is ν₁, …, νₙ, `survival` is σ₁, …, σₙ₋₁, and `newborn_survival` is σ₀, the share of
    newborns that reach the first class. Ages count from 1, and age 0 is birth.

    >>> Leslie.symbolic(3).r0()
    f_1 + f_2*s_1 + f_3*s_1*s_2
    >>> Leslie([0, 0, 20], [0.5, 0.8]).growth_rate()
    2
    """

    def __init__(
        self,
        fertility: Iterable[Entry],
        survival: Iterable[Entry],
        newborn_survival: Entry = 1,
        *,
        stages: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        reader = EntryReader(fertility, survival, newborn_survival)
        nu, sigma = reader.vector(fertility, "fertility"), reader.vector(survival, "survival")
        newborn = reader.entry(newborn_survival, "newborn_survival")
        n = require_classes(nu, "fertility")
        require_length(
            sigma,
            "survival",
            n - 1,
            f"there are {n} fertilities, and nobody survives the last class. The survival of "
            "newborns is newborn_survival; for a last class that persists use SizeClass",
        )
        if sign(newborn - 1) == 1:
            warn(f"newborn_survival is {newborn}, above 1. The results use it as given.")
        self._build(
            {"fertility": nu, "survival": sigma, "newborn_survival": newborn},
            {(0, j): newborn * x for j, x in enumerate(nu)},
            {(j + 1, j): x for j, x in enumerate(sigma)},
            n,
            stages,
            name,
        )

    @classmethod
    def symbolic(cls, n: int) -> Self:
        """The general model of n ages, in f_1, …, f_n and s_1, …, s_{n−1}.

        >>> list(Leslie.symbolic(2).symbols)
        ['f_1', 'f_2', 's_1']
        """
        n = require_class_count(n)
        return cls(indexed("f", n), indexed("s", n - 1))

    @classmethod
    def from_life_table(
        cls,
        survivorship: Iterable[Entry],
        fertility: Iterable[Entry],
        *,
        census: Literal["pre", "post"],
        name: str | None = None,
    ) -> Self:
        """The birth-pulse model of a life table lₓ, mₓ for the ages x = 0, 1, 2, ….

        l₀ may be 1 or any cohort size, and m₀ must be 0. With the census just before breeding
        ("pre") the classes are the ages from 1, and the first row is (l₁/l₀)mₓ. Just after it
        ("post") they are the ages from 0, and the first row is (lₓ₊₁/lₓ)mₓ₊₁. Both have the λ and
        R0 of the table, and a class for every age that anyone reaches. The life-table methods of
        a "post" model count classes, so their ages are those of the table plus 1.

        >>> Leslie.from_life_table([1, 0.5, 0.2], [0, 2, 5], census="pre").A.tolist()
        [[1, 5/2], [2/5, 0]]
        >>> Leslie.from_life_table([1, 0.5, 0.2], [0, 2, 5], census="post").A.tolist()
        [[1, 2, 0], [1/2, 0, 0], [0, 2/5, 0]]
        """
        before_breeding = chosen({"pre": True, "post": False}, census, "census")
        reader = EntryReader(survivorship, fertility)
        lx, mx = reader.vector(survivorship, "survivorship"), reader.vector(fertility, "fertility")
        require_classes(lx, "survivorship")
        require_length(mx, "fertility", len(lx), "one for each age in survivorship, from age 0")
        ages = _ages_reached(lx, mx)
        sigma, mx = life_table.survival_rates(lx[:ages]), mx[1:ages]
        if before_breeding:
            return cls(mx, sigma[1:], sigma[0], name=name)
        births = [s * m for s, m in zip(sigma, mx, strict=True)]
        return cls([*births, 0], sigma, stages=numbered(ages, first=0), name=name)

    @property
    def _survival(self) -> Rates:
        return (self._rates["newborn_survival"], *self._rates["survival"])

    def survivorship(self) -> list[sp.Expr]:
        """p₀ = 1, p₁, …, pₙ, where pᵢ = σ₀…σᵢ₋₁ is the chance of reaching age i.

        >>> Leslie([0, 2, 4], [0.5, 0.5], newborn_survival=0.8).survivorship()
        [1, 4/5, 2/5, 1/5]
        """
        return life_table.survivorship(self._survival)

    def age_at_death(self) -> list[sp.Expr]:
        """γ₀, …, γₙ, where γᵢ = pᵢ − pᵢ₊₁ is the chance of dying between ages i and i + 1.

        >>> Leslie([0, 2], ["s"]).age_at_death()
        [0, 1 - s, s]
        """
        return life_table.age_at_death(self._survival)

    def life_expectancy(self, age: int = 0, *, count_year_of_death: bool = False) -> sp.Expr:
        """The whole steps still to be lived at an age: (pᵢ₊₁ + … + pₙ)/pᵢ. Age 0 is birth.

        With `count_year_of_death` it is (pᵢ + … + pₙ)/pᵢ, one more.

        >>> model = Leslie([0, 2, 4], [0.5, 0.5])
        >>> model.life_expectancy(), model.life_expectancy(2, count_year_of_death=True)
        (7/4, 3/2)
        """
        if isinstance(age, bool) or age not in range(self._A.rows + 1):
            raise ModelError(f"age must be a whole number from 0 to {self._A.rows}, not {age!r}.")
        return life_table.life_expectancy(self._survival, int(age)) + int(count_year_of_death)

    def net_maternity(self) -> list[sp.Expr]:
        """φ₁, …, φₙ, where φᵢ = pᵢνᵢ is the offspring a newborn will have at age i. They sum to R0.

        >>> Leslie.symbolic(2).net_maternity()
        [f_1, f_2*s_1]
        """
        return life_table.net_maternity(self._survival, self._rates["fertility"])

    def mean_age_of_mothers(self) -> sp.Expr:
        """Σ iφᵢ/R0, which is the "cohort" generation time.

        >>> Leslie([0, 2, 4], [0.5, 0.5]).mean_age_of_mothers()
        5/2
        """
        return self.generation_time("cohort")

    def fertile_ages(self) -> tuple[int, ...]:
        """The ages i, from 1, with φᵢ > 0.

        >>> Leslie([0, 1, 0, 8], [0.5, 0.5, 0.25]).fertile_ages()
        (2, 4)
        """
        return tuple(age for age, phi in enumerate(self.net_maternity(), start=1) if phi != 0)

    def post_reproductive_ages(self) -> tuple[int, ...]:
        """The ages, from 1, whose members will never give birth. Their reproductive value is 0.

        >>> Leslie([0, 2, 0], [0.5, 0.5]).post_reproductive_ages()
        (3,)
        """
        return tuple(stage + 1 for stage in self.post_reproductive_stages())

    def imprimitivity_index(
        self, method: Literal["graph", "polynomial", "fertile_ages"] = "graph"
    ) -> int:
        """η, as for any model, or with "fertile_ages" as their gcd.

        With post-reproductive ages it is the index of the reproductive block: A itself is then
        reducible, so not primitive even where η = 1.

        >>> Leslie([0, 1, 0, 8], [0.5, 0.5, 0.25]).imprimitivity_index("fertile_ages")
        2
        """
        chosen(dict.fromkeys(["graph", "polynomial", "fertile_ages"]), method, "method")
        if method != "fertile_ages":
            return super().imprimitivity_index(method)
        return math.gcd(*self._required_fertile_ages("imprimitivity index"))

    def _required_fertile_ages(self, quantity: str) -> tuple[int, ...]:
        if ages := self.fertile_ages():
            return ages
        raise UndefinedError(f"There is no {quantity}: nobody reaches a fertile age, so λ = 0.")

    def companion_form(self) -> CompanionForm:
        """P⁻¹AP with P = diag(p₁, …, pₙ): the model in terms of the births of each cohort.

        >>> Leslie.symbolic(2).companion_form().matrix.tolist()
        [[f_1, f_2*s_1], [1, 0]]
        """
        p, n = self.survivorship()[1:], self._A.rows
        if 0 in p:
            raise UndefinedError(
                f"There is no companion form: nobody reaches age {p.index(0) + 1}, so the change "
                "of basis is singular. Leave out the ages from there on."
            )
        entries = {(0, j): phi for j, phi in enumerate(self.net_maternity())}
        entries |= {(j + 1, j): sp.S.One for j in range(n - 1)}
        basis = Sparse(n, n, {(i, i): x for i, x in enumerate(p)})
        return CompanionForm(Sparse(n, n, entries).to_sympy(), basis.to_sympy())

    def euler_lotka_equation(self, var: Parameter | None = None) -> sp.Eq:
        """Σ φᵢz⁻ⁱ = 1, whose one positive root is λ. `var` replaces z.

        >>> Leslie.symbolic(2).euler_lotka_equation()
        Eq(f_1/z + f_2*s_1/z**2, 1)
        """
        self._required_fertile_ages("Euler–Lotka equation")
        total = life_table.euler_lotka_sum(self.net_maternity(), self._variable(var))
        return sp.Eq(total, 1, evaluate=False)


def _ages_reached(lx: Rates, mx: Rates) -> int:
    """How many ages of a life table have survivors; refuses a table that cannot be one."""
    if mx[0] != 0:
        raise ModelError(
            f"fertility at age 0 is {mx[0]}, but newborns cannot breed at birth. If the table "
            "starts at age 1, add a row for age 0."
        )
    for age in range(1, len(lx)):
        if sign(lx[age] - lx[age - 1]) == 1:
            raise ModelError(
                f"survivorship rises from age {age - 1} to age {age}. Give the share of a cohort "
                "still alive (lx), not the survival from one age to the next."
            )
    ages = lx.index(0) if 0 in lx else len(lx)
    if ages < 2:
        raise ModelError("survivorship needs survivors at age 0 and at age 1 at least.")
    return ages
