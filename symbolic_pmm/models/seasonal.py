"""The seasons of a periodic model: input, matrices, structure and projection."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import cycle, islice
from typing import Any, Self

import sympy as sp

from symbolic_pmm.algebra.chains import cyclic_matrix, seasonal_chain
from symbolic_pmm.algebra.dominance import RootStyle, per_cycle_style
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.entries import Entry, EntryReader, MatrixLike, substituted
from symbolic_pmm.algebra.sparse import Sparse, column_matrix, symbols_of
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models import season_input
from symbolic_pmm.models.base import (
    Parameter,
    Values,
    numbered,
    read_labels,
    read_name,
    warn_of_excess_survival,
)
from symbolic_pmm.models.deterministic import DeterministicModel, require_one_form
from symbolic_pmm.theory import damping, projection, structure
from symbolic_pmm.theory.periodic.seasons import cycle_product, factors

Season = int | str
"""A season's name, or its number from 0. Numbers wrap around the cycle."""


def as_sympy(matrices: Iterable[Sparse]) -> list[sp.ImmutableMatrix]:
    return [matrix.to_sympy() for matrix in matrices]


class SeasonalModel(DeterministicModel):
    """The half of `PeriodicModel` that needs no eigenvector."""

    kind = "periodic"
    seasons: tuple[str, ...]
    sizes: tuple[int, ...]
    """The number of stages at the start of each season."""
    stages: tuple[tuple[str, ...], ...]
    """Their names."""

    def __init__(
        self,
        A: Sequence[MatrixLike] | None = None,
        *,
        F: Sequence[MatrixLike] | None = None,
        T: Sequence[MatrixLike] | None = None,
        stages: Iterable[str] | Iterable[Iterable[str] | None] | None = None,
        seasons: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        require_one_form(A, F, T)
        given = {"A": A} if F is None else {"F": F, "T": T}
        lists = {key: season_input.listed_seasons(x, key) for key, x in given.items()}
        counts = [len(matrices) for matrices in lists.values()]
        if len(set(counts)) > 1:
            raise ModelError(
                f"F has {counts[0]} seasons but T has {counts[1]}. Give both for each."
            )
        names, reader = (
            read_labels(seasons, numbered(counts[0], 0), "seasons"),
            EntryReader(*lists.values()),
        )
        read = [season_input.read_seasons(reader, x, key, names) for key, x in lists.items()]
        season_input.require_same_shapes(read[0], read[-1], names)
        season_input.require_chain(read[0], names)
        for t, transitions in enumerate(read[1] if F is not None else ()):
            warn_of_excess_survival(transitions, f"T of {season_input.season_title(t, names)}")
        cyclic, sizes = list(map(cyclic_matrix, read)), tuple(matrix.cols for matrix in read[0])
        self._set(
            _A=cyclic[0] if F is None else cyclic[0] + cyclic[1],
            _parts=None if F is None else tuple(cyclic),
            _parameters=symbols_of(symbol for part in cyclic for symbol in part.symbols),
            _style=RootStyle(seasons=sizes),
            sizes=sizes,
            seasons=names,
            stages=season_input.read_seasonal_stages(stages, sizes, names),
            name=read_name(name),
        )

    def _content(self) -> Hashable:
        return self._A, self._parts, self.stages, self.seasons, self.name

    def _matrices(self) -> dict[str, Sequence[Sparse]]:
        return {key: factors(x, self.sizes) for key, x in self._whole_matrices().items()}

    def _substituted(self, values: Values) -> Self:
        lists: dict[str, Any] = {
            key: [
                substituted(
                    matrix, values, f"{key} of {season_input.season_title(t, self.seasons)}"
                )
                for t, matrix in enumerate(matrices)
            ]
            for key, matrices in self._matrices().items()
        }
        return type(self)(**lists, stages=self.stages, seasons=self.seasons, name=self.name)

    def _sizes(self) -> str:
        return f"{self.period} seasons of {' or '.join(map(str, sorted(set(self.sizes))))} stages"

    def _season(self, season: Season) -> int:
        if isinstance(season, str) and season in self.seasons:
            return self.seasons.index(season)
        if isinstance(season, bool | str) or not hasattr(season, "__index__"):
            names = ", ".join(self.seasons[:12]) + ", …" * (self.period > 12)
            raise ModelError(
                f"There is no season {season!r}. Give its number from 0, or one of {names}."
            )
        return int(season) % self.period

    def _stage_list(self, stages: Sequence[int]) -> str:
        t, k = seasonal_chain(self._A, self.sizes, 0).place[min(stages)]
        return f"stage {self.stages[t][k]} of {season_input.season_title(t, self.seasons)}"

    @property
    def period(self) -> int:
        """m, the number of seasons."""
        return len(self.sizes)

    @property
    def A(self) -> list[sp.ImmutableMatrix]:
        """The projection matrix of each season."""
        return as_sympy(factors(self._A, self.sizes))

    @property
    def F(self) -> list[sp.ImmutableMatrix]:
        """The births of each season."""
        return as_sympy(factors(self._split("F")[0], self.sizes))

    @property
    def T(self) -> list[sp.ImmutableMatrix]:
        """The transitions of each season."""
        return as_sympy(factors(self._split("T")[1], self.sizes))

    def cyclic_matrix(self) -> sp.ImmutableMatrix:
        """C, with A(t) in block row t + 1 and block column t. Its spectral radius is λ.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[["a"]], [["b"]]]).cyclic_matrix().tolist()
        [[0, b], [a, 0]]
        """
        return self._A.to_sympy()

    def cycle_matrix(self, season: Season = 0) -> sp.ImmutableMatrix:
        """A*(t) = A(t − 1)…A(0)A(m − 1)…A(t), one whole cycle from the start of season t.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[["a"], ["b"]], [[1, 2]]]).cycle_matrix().tolist()
        [[a + 2*b]]
        """
        return self._product(season).to_sympy()

    def _product(self, season: Season) -> Sparse:
        return cycle_product(self._A, self.sizes, self._season(season))

    def cycle_characteristic_polynomial(
        self, var: Parameter | None = None, season: Season = 0
    ) -> sp.Expr:
        """det(zI − A*(t)), whose largest root is Λ. The seasons' differ only by a power of z.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[["a"]], [["b"]]]).cycle_characteristic_polynomial()
        -a*b + z
        """
        return characteristic_polynomial(self._product(season), self._variable(var))

    def is_primitive(self, season: Season = 0) -> bool:
        """Whether the one-cycle product A*(t) is primitive. C itself never is, for m > 1.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[[0, 1], [1, 0]], [[1, 1], [1, 0]]]).is_primitive()
        False
        """
        return structure.is_primitive(self._product(season))

    def imprimitivity_index(self) -> int:
        """That of the one-cycle product: the period, in cycles, of the population's waves.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[[0, 1], [1, 0]], [[2, 0], [0, 1]]]).imprimitivity_index()
        2
        """
        return structure.imprimitivity_index(seasonal_chain(self._A, self.sizes).product)

    def normal_form(self) -> structure.NormalForm:
        """That of the cyclic matrix, whose stages are numbered from 0 through all the seasons.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[[1, 0], [1, 1]]] * 2).normal_form().blocks
        ((0, 2), (1, 3))
        """
        return structure.normal_form(self._A)

    def damping_ratio(self) -> sp.Expr:
        """Λ over the largest modulus among the one-cycle product's other eigenvalues: per cycle.

        >>> import symbolic_pmm as pmm
        >>> pmm.PeriodicModel([[[2, 1], [1, 2]]] * 2).damping_ratio()
        9
        """
        product = seasonal_chain(self._A, self.sizes).product
        if product.rows == 1 < max(self.sizes):  # The larger seasons add only zero eigenvalues.
            product = Sparse(2, 2, product.entries)
        return damping.damping_ratio(product, per_cycle_style(self._style))

    def project(
        self, initial: Iterable[Entry], steps: int, season: Season = 0
    ) -> list[sp.ImmutableMatrix]:
        """The exact columns p(τ), …, p(τ + steps), from `initial` at the start of season τ.

        >>> import symbolic_pmm as pmm
        >>> [x[0] for x in pmm.PeriodicModel([[[2]], [[5]]]).project([1], 3, season=1)]
        [1, 5, 10, 50]
        """
        first = self._season(season)
        matrices = islice(
            cycle(factors(self._A, self.sizes)), first, first + projection.require_steps(steps)
        )
        start = self._population(initial, self.sizes[first])
        return list(map(column_matrix, projection.trajectory(matrices, start)))
