"""The periodic model p(t + 1) = A(t)p(t), after Bacaër 2009."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import sympy as sp

from symbolic_pmm.algebra.entries import Entry
from symbolic_pmm.algebra.sparse import Sparse, column_matrix
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.models.base import Parameter, chosen
from symbolic_pmm.models.deterministic import slopes_at
from symbolic_pmm.models.seasonal import Season, as_sympy
from symbolic_pmm.models.seasonal_reproduction import SeasonalReproduction
from symbolic_pmm.theory.entropy_sensitivity import entropy_slopes
from symbolic_pmm.theory.periodic import eigenvectors, lineages, seasons, sensitivity


class SeasonalEigenvectors(NamedTuple):
    """One column for each season."""

    right: list[sp.ImmutableMatrix]
    left: list[sp.ImmutableMatrix]


class PeriodicModel(SeasonalReproduction):
    """m seasons that repeat, given as a list A, or as lists F and T. Season 0 acts first.

    A(t) has a column for each stage at the start of season t and a row for each at its end, so
    seasons may differ in size. λ is the growth per season and Λ = λᵐ that per cycle. Vectors and
    matrices come as lists with one item for each season. `stages` is one list of names, or one for
    each season, and `seasons` names the seasons.

    >>> model = PeriodicModel(F=[[["f"]], [[0]]], T=[[["a"]], [["b"]]])
    >>> model.cycle_growth_rate(), model.r0()
    (b*(a + f), b*f/(-a*b + 1))
    """

    def cycle_growth_rate(self) -> sp.Expr:
        """Λ = ρ(A(m − 1)…A(0)) = λᵐ.

        >>> PeriodicModel([[[2]], [[4]], [[1]]]).cycle_growth_rate()
        8
        """
        return seasons.cycle_growth_rate(self._A, self._style)

    def _vectors(self, scaling: Any, side: int) -> list[sp.ImmutableMatrix]:
        vectors = eigenvectors.by_season(self._A, self._style, lambda *pair: scaling(*pair)[side])
        return list(map(column_matrix, vectors))

    def stable_distribution(self, *, first_is_one: bool = False) -> list[sp.ImmutableMatrix]:
        """w(t) at the start of each season, each with Σw(t) = 1 or with first non-zero entry 1.

        >>> [list(w) for w in PeriodicModel([[[1], [3]], [[1, 1]]]).stable_distribution()]
        [[1], [1/4, 3/4]]
        """
        return self._vectors(
            eigenvectors.first_is_one if first_is_one else eigenvectors.normalised, 0
        )

    def reproductive_value(self, *, first_is_one: bool = False) -> list[sp.ImmutableMatrix]:
        """v(t) at the start of each season, with v(t)·w(t) = 1 or with first non-zero entry 1.

        >>> [list(v) for v in PeriodicModel([[[1], [1]], [[1, 3]]]).reproductive_value()]
        [[1], [1/2, 3/2]]
        """
        return self._vectors(
            eigenvectors.first_is_one if first_is_one else eigenvectors.normalised, 1
        )

    def eigenvectors(self) -> SeasonalEigenvectors:
        """r(t) and ℓ(t) on their common scale: A(t)r(t) = λr(t + 1) and ℓ(t + 1)A(t) = λℓ(t).

        Σr(0) = 1 and ⟨ℓ(t), r(t)⟩ = 1. The formula ∂λ/∂Aᵢⱼ(t) = ℓᵢ(t + 1)rⱼ(t)/m needs these,
        and is wrong with vectors that are normalised season by season.

        >>> right, left = PeriodicModel([[[8]], [[2]]]).eigenvectors()
        >>> right[1][0], left[1][0]
        (2, 1/2)
        """
        return SeasonalEigenvectors(*(self._vectors(eigenvectors.common_scale, k) for k in (0, 1)))

    def _entry_responses(self, A: Sparse, *, relative: bool) -> list[sp.ImmutableMatrix]:
        compute = sensitivity.elasticities if relative else sensitivity.sensitivities
        return as_sympy(compute(A, self._style))

    def cycle_sensitivity(
        self,
        parameter: Parameter | None = None,
        *,
        form: Literal["shortest", "bacaer", "caswell_trevisan", "lesnoff"] = "shortest",
        at: Mapping[Parameter, Entry] | None = None,
    ) -> Any:
        """∂Λ/∂Aᵢⱼ(t) for each season, or ∂Λ/∂θ for a parameter. It is mλᵐ⁻¹ times that of λ.

        `form` chooses among equal ways to write the matrices:

        - "bacaer": λᵐ⁻¹ℓᵢ(t + 1)rⱼ(t)/⟨ℓ(0), r(0)⟩;
        - "caswell_trevisan": (A(t − 1)…A(t + 1))ᵀ v(t)w(t)ᵀ;
        - "lesnoff": (A(m − 1)…A(t + 1))ᵀ v(0)w(0)ᵀ (A(t − 1)…A(0))ᵀ.

        >>> PeriodicModel([[["a"]], [["a b"]]]).cycle_sensitivity("a")
        2*a*b
        """
        written, values = chosen(sensitivity.FORMS, form, "form"), self._optional_values(at)
        A = self._at(values)._A
        if parameter is None:
            return as_sympy(sensitivity.cycle_sensitivities(A, self._style, written))
        direction = slopes_at(self._A, self.parameter(parameter), values, relative=False)
        return sensitivity.cycle_change(A, direction, self._style)

    def cycle_elasticity(
        self, parameter: Parameter | None = None, *, at: Mapping[Parameter, Entry] | None = None
    ) -> Any:
        """m times the elasticity of λ. Each season's matrix sums to 1.

        >>> PeriodicModel([[["a"]], [["a b"]]]).cycle_elasticity("a")
        2
        """
        of_step = self.elasticity(parameter, at=at)
        return [self.period * x for x in of_step] if parameter is None else self.period * of_step

    def forward_chain(self) -> list[sp.ImmutableMatrix]:
        """Pᵢⱼ(t) = ℓⱼ(t + 1)Aⱼᵢ(t)/(λℓᵢ(t)): from stage i in season t, a lineage goes on to j.

        >>> PeriodicModel([[[1], [1]], [[1, 3]]]).forward_chain()[0].tolist()
        [[1/4, 3/4]]
        """
        return as_sympy(lineages.forward_chain(self._A, self._style))

    def backward_chain(self) -> list[sp.ImmutableMatrix]:
        """Qᵢⱼ(t) = Aᵢⱼ(t)rⱼ(t)/(λrᵢ(t + 1)): one in stage i after season t came from stage j.

        >>> PeriodicModel([[[1], [1]], [[1, 3]]]).backward_chain()[1].tolist()
        [[1/4, 3/4]]
        """
        return as_sympy(lineages.backward_chain(self._A, self._style))

    def lineage_distribution(self) -> list[sp.ImmutableMatrix]:
        """ωᵢ(t) = ℓᵢ(t)rᵢ(t)/⟨ℓ, r⟩, the periodic law of both chains.

        >>> list(PeriodicModel([[[1], [1]], [[1, 3]]]).lineage_distribution()[1])
        [1/4, 3/4]
        """
        laws = eigenvectors.by_season(self._A, self._style, lineages.stationary_law)
        return list(map(column_matrix, laws))

    def reproductive_value_shares(
        self, initial: Iterable[Entry], steps: int, season: Season = 0
    ) -> list[sp.ImmutableMatrix]:
        """πᵢ(t) = ℓᵢ(t)pᵢ(t)/⟨ℓ(t), p(t)⟩ along a projection. As rows, π(t + 1) = π(t)P(t).

        >>> list(PeriodicModel([[[1], [1]], [[1, 3]]]).reproductive_value_shares([1, 1], 0, 1)[0])
        [1/4, 3/4]
        """
        states = enumerate(self.project(initial, steps, season), start=self._season(season))
        return [
            column_matrix(lineages.value_shares(self._A, self._style, t % self.period, list(state)))
            for t, state in states
        ]

    def entropy_sensitivity(
        self, parameter: Parameter | None = None, *, at: Mapping[Parameter, Entry] | None = None
    ) -> Any:
        """∂H/∂Aᵢⱼ(t) for each season, or ∂H/∂θ for a parameter, exactly.

        For a zero entry that would open a new path it is ∞, as the slope of −x log x is at 0.

        >>> PeriodicModel([[["a"], [1]], [[1, 1]]]).entropy_sensitivity("a", at={"a": 2})
        -log(2)/18
        """
        values = self._optional_values(at)
        model = self._at(values)
        if parameter is None:
            cells = seasons.flow_cells(self.sizes)
            slopes = dict(zip(cells, entropy_slopes(model._A, cells, self._style), strict=True))
            return as_sympy(seasons.factors(Sparse(*self._A.shape, slopes), self.sizes))
        symbol = self.parameter(parameter)
        if not values:
            return self.entropy().diff(symbol)
        direction = slopes_at(self._A, symbol, values, relative=False)
        direction = {cell: x for cell, x in direction.items() if x != 0}
        parts = entropy_slopes(model._A, list(direction), self._style)
        if sp.oo in parts:
            raise UndefinedError(f"H has no derivative in {symbol} here: it opens a new path.")
        return sp.Add(*(x * y for x, y in zip(parts, direction.values(), strict=True)))
