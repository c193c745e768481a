"""R0 in a periodic environment: its matrices, its sensitivities and its rivals."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader, MatrixLike
from symbolic_pmm.algebra.signs import is_never_positive
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Parameter
from symbolic_pmm.models.deterministic import slopes_at
from symbolic_pmm.models.season_input import listed_seasons
from symbolic_pmm.models.seasonal import Season, SeasonalModel, as_sympy
from symbolic_pmm.theory.periodic import reproduction, seasons
from symbolic_pmm.theory.projection import require_steps
from symbolic_pmm.theory.r0_sensitivity import Direction, r0_changes


class SplitResponse(NamedTuple):
    """The response to each entry of F and of T, with one matrix for each season."""

    F: list[sp.ImmutableMatrix]
    T: list[sp.ImmutableMatrix]


class SeasonalReproduction(SeasonalModel):
    """The part of `PeriodicModel` that needs the split into F and T."""

    def birth_operator(self) -> sp.ImmutableMatrix:
        """𝓕 = diag(F(0), …, F(m − 1)).

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[["f"]], [["g"]]], T=[[["a"]], [["b"]]]).birth_operator().tolist()
        [[f, 0], [0, g]]
        """
        return reproduction.birth_operator(self._split("𝓕")[0], self.sizes).to_sympy()

    def transition_operator(self) -> sp.ImmutableMatrix:
        """𝓝, whose block row t has −T(t) in block column t and I in block column t + 1.

        >>> import symbolic_pmm as pmm
        >>> model = pmm.PeriodicModel(F=[[["f"]], [["g"]]], T=[[["a"]], [["b"]]])
        >>> model.transition_operator().tolist()
        [[-a, 1], [1, -b]]
        """
        return reproduction.transition_operator(self._split("𝓝")[1], self.sizes).to_sympy()

    def lifetime_operator(self) -> sp.ImmutableMatrix:
        """Θ = 𝓝⁻¹: block (t, s) is the time spent in season t by those born in season s.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[[1]], [[1]]], T=[[["a"]], [["b"]]]).lifetime_operator()[0, 0]
        b/(-a*b + 1)
        """
        return reproduction.lifetime_operator(self._split("Θ")[1], self.sizes).to_sympy()

    def next_generation_matrix(self) -> sp.ImmutableMatrix:
        """𝓕𝓝⁻¹: block (t, s) counts the births in season t to a parent born in season s.

        Its spectral radius is R0, and `birth_labels()` names its rows and columns.

        >>> import symbolic_pmm as pmm
        >>> model = pmm.PeriodicModel(F=[[[2]], [[3]]], T=[[[0]], [[0]]])
        >>> model.next_generation_matrix().tolist()
        [[0, 2], [3, 0]]
        """
        F, T = self._split("The next-generation matrix")
        return reproduction.next_generation_matrix(F, T, self.sizes).to_sympy()

    def birth_labels(self) -> list[tuple[str, str]]:
        """The season of birth and the newborn's stage, for each row of the next-generation matrix.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[[1]], [[1]]], seasons=["wet", "dry"], stages=["I"]).birth_labels()
        [('wet', 'I'), ('dry', 'I')]
        """
        after = (*self.stages[1:], self.stages[0])
        return [
            (season, stage)
            for season, names in zip(self.seasons, after, strict=True)
            for stage in names
        ]

    def renewal_kernel(self, season: Season, age: int) -> sp.ImmutableMatrix:
        """K(t, x) = F(t)T(t − 1)…T(t − x + 1): births in season t to those born x ≥ 1 steps before.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[["f"]], [[0]]], T=[[["a"]], [["b"]]]).renewal_kernel(0, 3)[0]
        a*b*f
        """
        F, T = self._split("The renewal kernel")
        return reproduction.renewal_kernel(
            F, T, self.sizes, self._season(season), _age(age)
        ).to_sympy()

    def r0_sensitivity(
        self, parameter: Parameter | None = None, *, at: Mapping[Parameter, Entry] | None = None
    ) -> Any:
        """∂R0/∂Fᵢⱼ(t) and ∂R0/∂Tᵢⱼ(t) as the lists `.F` and `.T`, or ∂R0/∂θ for a parameter.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[["f"]], [[0]]], T=[[["a"]], [["b"]]]).r0_sensitivity("f")
        b/(-a*b + 1)
        """
        return self._r0_response(parameter, at, relative=False)

    def r0_elasticity(
        self, parameter: Parameter | None = None, *, at: Mapping[Parameter, Entry] | None = None
    ) -> Any:
        """As `r0_sensitivity`, times the entry or parameter and over R0. Those to F sum to 1.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[["f"]], [[0]]], T=[[["a"]], [["b"]]]).r0_elasticity("b")
        1/(-a*b + 1)
        """
        return self._r0_response(parameter, at, relative=True)

    def _r0_response(
        self, parameter: Parameter | None, at: Mapping[Parameter, Entry] | None, relative: bool
    ) -> Any:
        values = self._optional_values(at)
        model = self._at(values)
        F, T = model._split("The sensitivity of R0")
        directions: list[Direction]
        if parameter is None:
            cells = seasons.flow_cells(self.sizes)
            units = [[{c: M[c] if relative else sp.S.One} for c in cells] for M in (F, T)]
            directions = [(d, {}) for d in units[0]] + [({}, d) for d in units[1]]
        else:
            symbol = self.parameter(parameter)
            dF, dT = (slopes_at(M, symbol, values, relative=relative) for M in self._split("R0"))
            directions = [(dF, dT)]
        changes = r0_changes(F, T, directions, self._style)
        r0 = model.r0()
        changes = [x / r0 for x in changes] if relative else changes
        if parameter is not None:
            return shortened(changes[0]) if changes[0].free_symbols else changes[0]
        halves = (
            dict(zip(cells, x, strict=True)) for x in seasons.pieces(changes, [len(cells)] * 2)
        )
        return SplitResponse(
            *(as_sympy(seasons.factors(Sparse(*F.shape, x), self.sizes)) for x in halves)
        )

    def share_of_births_to_remove(self) -> sp.Expr:
        """max(0, 1 − 1/R0): removing this share of the births in every season brings λ down to 1.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[[2]], [[8]]], T=[[[0]], [[0]]]).share_of_births_to_remove()
        3/4
        """
        return reproduction.share_to_remove(self.r0())

    def one_cycle_number(self, season: Season = 0) -> sp.Expr:
        """ρ((A* − T*)(I − T*)⁻¹) for the cycle from `season`. It is not R0.

        It lies on the same side of 1, but depends on the season, and counts as one generation
        all those born within a cycle.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[[2]], [[8]]], T=[[[0]], [[0]]]).one_cycle_number()
        16
        """
        F, T = self._split("The one-cycle number")
        return reproduction.one_cycle_number(F, T, self.sizes, self._season(season), self._style)

    def local_reproduction_numbers(self) -> list[sp.Expr]:
        """ρ(F(t)(I − T(t))⁻¹) for each season, as if it lasted for ever. They are no threshold.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel(F=[[[4]], [[0]]], T=[[[0.1]], [[0.1]]]).local_reproduction_numbers()
        [40/9, 0]
        """
        return reproduction.local_numbers(*self._split("A local value"), self.sizes, self._style)


def _age(age: object) -> int:
    if age == 0 or not hasattr(age, "__index__") or age.__index__() < 0:
        raise ModelError(f"An age in the kernel is a whole number from 1 up, not {age!r}.")
    return require_steps(age)


def renewal_r0(
    kernel: Sequence[Sequence[MatrixLike]] | Callable[[int, int], MatrixLike],
    *,
    period: int | None = None,
    max_age: int | None = None,
    decay: Entry = 0,
) -> sp.Expr:
    """R0 of n(t) = Σₓ K(t, x) n(t − x), with K periodic in t: its radius on periodic sequences.

    `kernel[t][x − 1]` is K(t, x), an entry or a matrix. Or `kernel` is a function of t = 0, …,
    `period` − 1 and x = 1, …, `max_age`. After the last age K is 0, or shrinks by the factor
    `decay` < 1 with each step of age.

    >>> renewal_r0([[0, "a"], [0, "b"]]), renewal_r0([["a"], ["b"]]), renewal_r0([["f"]], decay="p")
    (Max(a, b), sqrt(a)*sqrt(b), f/(1 - p))
    """
    if callable(kernel):
        if not period or not max_age:
            raise ModelError(
                "A kernel given as a function needs period and max_age, both from 1 up."
            )
        kernel = [
            [kernel(t, x + 1) for x in range(_age(max_age))] for t in range(require_steps(period))
        ]
    elif period is not None or max_age is not None:
        raise ModelError("period and max_age go with a kernel that is a function, not a list.")
    given = [_listed_ages(ages, t) for t, ages in enumerate(listed_seasons(kernel, "The kernel"))]
    reader, m = EntryReader(*given, decay), len(given)
    matrices = [
        [reader.matrix(K, f"K({t}, {x})", square=False) for x, K in enumerate(ages, start=1)]
        for t, ages in enumerate(given)
    ]
    sizes, ratio = tuple(ages[0].rows for ages in matrices), reader.entry(decay, "decay")
    for t, ages in enumerate(matrices):
        for x, K in enumerate(ages, start=1):
            if K.entries and K.shape != (sizes[t], sizes[(t - x) % m]):
                raise ModelError(
                    f"K({t}, {x}) is {K.rows}×{K.cols}, but it leads from the {sizes[(t - x) % m]} "
                    f"birth types of season {(t - x) % m} to the {sizes[t]} of season {t}."
                )
    if is_never_positive(1 - ratio) or (ratio != 0 and len(set(sizes)) > 1):
        raise ModelError("decay must be below 1, and needs the same birth types in every season.")
    return reproduction.kernel_radius(matrices, sizes, ratio)


def _listed_ages(ages: Any, season: int) -> list[MatrixLike]:
    if isinstance(ages, str) or not hasattr(ages, "__len__") or not len(ages):
        raise ModelError(f"The kernel of season {season} must be a list with an item for each age.")
    return [[[K]] if isinstance(K, str) or not hasattr(K, "__len__") else K for K in ages]
