"""The size-classified model, in which survivors stay or move up one class."""

from collections.abc import Iterable
from typing import Self

import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader, non_negative
from symbolic_pmm.algebra.signs import sign
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.vital_rates import (
    VitalRateModel,
    indexed,
    require_class_count,
    require_classes,
    require_length,
)


class SizeClass(VitalRateModel):
    """n size classes: diagonal (1 − cᵢ)σᵢ, subdiagonal cᵢσᵢ, and the fertilities νᵢ added to row 1.

    `survival` is σ₁, …, σₙ and `fertility` is ν₁, …, νₙ. `growth` is c₁, …, cₙ₋₁, the share of
    survivors that move up; a final cₙ = 0 may be given too.

    >>> SizeClass(survival=["s", "p"], growth=["g"], fertility=[0, "f"]).A.tolist()
    [[s*(1 - g), f], [g*s, p]]
    """

    def __init__(
        self,
        survival: Iterable[Entry],
        growth: Iterable[Entry],
        fertility: Iterable[Entry],
        *,
        stages: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        reader = EntryReader(survival, growth, fertility)
        sigma, c = reader.vector(survival, "survival"), reader.vector(growth, "growth")
        nu = reader.vector(fertility, "fertility")
        n = require_classes(sigma, "survival")
        require_length(nu, "fertility", n, "one for each entry of survival")
        if len(c) == n and c[-1] == 0:
            c = c[:-1]
        require_length(c, "growth", n - 1, "nothing grows out of the last class")
        for k, share in enumerate(c):
            if sign(share - 1) == 1:
                raise ModelError(
                    f"growth, entry {k + 1}: {text(share)} is above 1, but it is the share of "
                    "survivors that move up."
                )
        stay = [non_negative(1 - share) for share in c] + [sp.S.One]
        transitions = {(k, k): stay[k] * sigma[k] for k in range(n)}
        transitions |= {(k + 1, k): c[k] * sigma[k] for k in range(n - 1)}
        births = {(0, k): x for k, x in enumerate(nu)}
        rates = {"survival": sigma, "growth": c, "fertility": nu}
        self._build(rates, births, transitions, n, stages, name)

    @classmethod
    def symbolic(cls, n: int) -> Self:
        """The general model of n classes, in survivals s_i, growth rates g_i and fertilities f_i.

        >>> list(SizeClass.symbolic(2).symbols)
        ['f_1', 'f_2', 'g_1', 's_1', 's_2']
        """
        n = require_class_count(n)
        return cls(indexed("s", n), indexed("g", n - 1), indexed("f", n))
