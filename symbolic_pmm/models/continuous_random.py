"""dp/dt = (A − B)p, where a Markov chain in continuous time switches A and B."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import reduce
from operator import add
from typing import Any, Self

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import largest
from symbolic_pmm.algebra.entries import Entry, EntryReader, MatrixLike, replaced
from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.algebra.sparse import Sparse, column_matrix, symbols_of
from symbolic_pmm.errors import NoClosedFormError, UndecidedError, warn
from symbolic_pmm.models import continuous_input, random_input
from symbolic_pmm.models.base import Model, Values, numbered, read_labels, read_name
from symbolic_pmm.models.markov import no_formula
from symbolic_pmm.models.seasonal import as_sympy
from symbolic_pmm.theory.stochastic import continuous, estimators, switched
from symbolic_pmm.theory.stochastic.chain import stationary_law
from symbolic_pmm.theory.stochastic.floating import to_arrays, to_float
from symbolic_pmm.theory.stochastic.simulation import Plan, read_plan

_INFINITE = "R0 is infinite: a cohort that breeds never dies out. Check the losses."


class ContinuousRandomModel(Model):
    """Births A and losses B in each environment, and the generator Q that switches between them.

    Qᵢⱼ is the rate of going from environment j to i, so its columns sum to 0. B holds the rates of
    leaving a stage on its diagonal, and minus the rates of moving elsewhere; with one stage A and B
    may be lone entries. Q may repeat with `period`, as formulas in `t` or as a function of the
    time. The period of sines and cosines is found without being given.

    >>> ContinuousRandomModel(births=[3, 0.5], losses=[1, 2], generator=[[-1, 2], [1, -2]]).r0()
    13/8
    """

    kind = "continuous_random"
    has_split = True
    stages: tuple[str, ...]
    environments: tuple[str, ...]
    period: sp.Expr | None
    _A: tuple[Sparse, ...]
    _B: tuple[Sparse, ...]
    _Q: Sparse | Callable[[float], Any]

    def __init__(
        self,
        births: Sequence[MatrixLike],
        losses: Sequence[MatrixLike],
        generator: MatrixLike | Callable[[float], Any],
        *,
        period: Entry = None,
        stages: Iterable[str] | None = None,
        environments: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        given = {"births": births, "losses": losses}
        lists = {key: random_input.listed_environments(x, key) for key, x in given.items()}
        count = random_input.require_same_count(lists)
        names = read_labels(environments, numbered(count), "environments")
        reader = EntryReader(*lists.values(), generator, period)
        A, B = (
            [
                read(reader, x, random_input.place(key, n))
                for x, n in zip(lists[key], names, strict=True)
            ]
            for key, read in (
                ("births", EntryReader.matrix),
                ("losses", continuous_input.read_losses),
            )
        )
        size = random_input.require_one_size({"births": A, "losses": B}, names)
        is_function = callable(generator) and not isinstance(generator, sp.MatrixBase)
        Q = None if is_function else continuous_input.read_generator(reader, generator, names)
        length = continuous_input.read_period(reader, period, Q)
        own = continuous_input.own_symbols([*A, *B], Q, length)
        if Q is not None and continuous_input.time_symbol(Q) is None:
            length = None
        if length is not None and not own:
            continuous_input.switching(generator if Q is None else Q, to_float(length), names)
        self._set(
            _A=tuple(A),
            _B=tuple(B),
            _Q=generator if Q is None else Q,
            _parameters=symbols_of([*own, *(s for x in (*A, *B) for s in x.symbols)]),
            period=length,
            stages=read_labels(stages, numbered(size)),
            environments=names,
            name=read_name(name),
        )

    def _content(self) -> Hashable:
        return self._A, self._B, self._Q, self.period, self.stages, self.environments, self.name

    def _matrices(self) -> dict[str, Sequence[Sparse]]:
        return {"A": self._A, "B": self._B}

    def _substituted(self, values: Values) -> Self:
        def put(matrix: Sparse) -> list[list[sp.Expr]]:
            return list(matrix.map(lambda x: replaced(x, values)).to_sympy().tolist())

        return type(self)(
            list(map(put, self._A)),
            list(map(put, self._B)),
            put(self._Q) if isinstance(self._Q, Sparse) else self._Q,
            period=self.period and replaced(self.period, values),
            stages=self.stages,
            environments=self.environments,
            name=self.name,
        )

    def _sizes(self) -> str:
        return f"{len(self.environments)} environments of {len(self.stages)} stages"

    @property
    def births(self) -> list[sp.ImmutableMatrix]:
        """A in each environment."""
        return as_sympy(self._A)

    @property
    def losses(self) -> list[sp.ImmutableMatrix]:
        """B in each environment."""
        return as_sympy(self._B)

    @property
    def generator(self) -> Any:
        """Q, as a matrix or as the function that was given."""
        return self._Q.to_sympy() if isinstance(self._Q, Sparse) else self._Q

    def _constant(self, quantity: str) -> Sparse:
        if self.period is not None or not isinstance(self._Q, Sparse):
            raise NoClosedFormError(
                f"{quantity} has no exact formula with a periodic generator. Use "
                "estimate_log_growth_rate() and estimate_r0()."
            )
        return self._Q

    def _blocks(self) -> list[tuple[list[Sparse], list[Sparse]]]:
        """A and B on each strongly connected block of stages."""
        arrows = reduce(add, (x.map(lambda _: sp.S.One) for x in (*self._A, *self._B)))
        return [
            ([A.submatrix(block) for A in self._A], [B.submatrix(block) for B in self._B])
            for block in graph.blocks(arrows)
        ]

    def stationary_distribution(self) -> sp.ImmutableMatrix:
        """The column u with Qu = 0 and Σu = 1, for a constant generator.

        >>> model = ContinuousRandomModel([1, 2], [1, 1], [["-a", "b"], ["a", "-b"]])
        >>> list(model.stationary_distribution())
        [b/(a + b), a/(a + b)]
        """
        return column_matrix(stationary_law(self._constant("The stationary law")))

    def log_growth_rate(self) -> sp.Expr:
        """r per unit of time. For one stage it is ⟨A⟩ − ⟨B⟩, averaged with the stationary law.

        >>> ContinuousRandomModel([3, 0.5], [1, 2], [[-1, 2], [1, -2]]).log_growth_rate()
        5/6
        """
        Q = self._constant("r")
        rates = [switched.log_growth_rate(A, B, Q, self._style) for A, B in self._blocks()]
        if None in rates:
            raise no_formula("r", "estimate_log_growth_rate")
        return largest(rates)

    def r0(self) -> sp.Expr:
        """The root R of r(A/R, B) = 0. For one stage it is ⟨A⟩/⟨B⟩.

        >>> ContinuousRandomModel(["b", 0], ["d", "d"], [[-1, 1], [1, -1]]).r0()
        b/(2*d)
        """
        Q, style = self._constant("R0"), self._named("R_0")
        roots = [switched.net_reproductive_number(A, B, Q, style) for A, B in self._blocks()]
        if None in roots:
            raise no_formula("R0", "estimate_r0")
        if sp.oo in roots:
            warn(_INFINITE)
        return largest(roots)

    def mean_growth_rate(self) -> sp.Expr:
        """μ, the factor by which the expected population grows in unit time. Always r ≤ log μ.

        >>> ContinuousRandomModel([3, 0], [0, 0], [[-2, 2], [2, -2]]).mean_growth_rate()
        exp(2)
        """
        A, B = switched.mean_rates(self._A, self._B, self._constant("μ"))
        return sp.exp(switched.abscissa(A, B, self._named("rho")))

    def r_star(self) -> sp.Expr:
        """R*, the R0 of the expected population.

        >>> ContinuousRandomModel([3, 0], [1, 1], [[-1, 1], [1, -1]]).r_star()
        2
        """
        A, B = switched.mean_rates(self._A, self._B, self._constant("R*"))
        return switched.constant_r0(A, B, self._named("R_*"))

    def _switching(self, task: str) -> continuous.Switching:
        self._require_numbers(task)
        if self.period is not None:
            return continuous_input.switching(self._Q, to_float(self.period), self.environments)
        Q = to_arrays([self._constant(task)])[0]
        return continuous.Switching(lambda _: Q, None)

    def estimate_log_growth_rate(
        self, *, steps: int | None = None, runs: int | None = None, seed: int = 0
    ) -> Estimate:
        """r with its error: for one stage from the periodic law, else from ever shorter steps.

        Each step length gives a `RandomModel`; `steps`, `runs` and `seed` apply if it is simulated.

        >>> Q = [["-1 - sin(2 pi t)", 1], ["1 + sin(2 pi t)", -1]]
        >>> round(ContinuousRandomModel([2, 2], [1, 1], Q).estimate_log_growth_rate().value, 9)
        1.0
        """
        plan, switching = read_plan(Plan(), steps, runs, seed), self._switching("An estimate of r")
        return estimators.largest([self._rate(*x, switching, plan) for x in self._blocks()], -sp.oo)

    def _rate(
        self, A: Sequence[Sparse], B: Sequence[Sparse], switching: continuous.Switching, plan: Plan
    ) -> Estimate:
        Q = self._Q if self.period is None else None
        if isinstance(Q, Sparse) and (rate := switched.log_growth_rate(A, B, Q)) is not None:
            return estimators.from_exact(rate)
        return continuous.log_growth_rate(switching, to_arrays(A) - to_arrays(B), plan)

    def estimate_r0(
        self, *, steps: int | None = None, runs: int | None = None, seed: int = 0
    ) -> Estimate:
        """The root R of r(A/R, B) = 0 with its error, by the method of `estimate_log_growth_rate`.

        >>> a, b = "1 + 0.8 cos(2 pi t)", "2 + sin(2 pi t)"
        >>> Q = [[f"-({a})", b], [a, f"-({b})"]]
        >>> round(ContinuousRandomModel([3, 0.5], [1, 2], Q).estimate_r0().value, 9)
        1.683061717
        """
        plan, switching = read_plan(Plan(), steps, runs, seed), self._switching("An estimate of R0")
        blocks = [(A, B) for A, B in self._blocks() if any(x.entries for x in A)]
        found = estimators.largest([self._root(*x, switching, plan) for x in blocks], sp.S.Zero)
        if found.value == math.inf:
            warn(_INFINITE)
        return found

    def _root(
        self, A: Sequence[Sparse], B: Sequence[Sparse], switching: continuous.Switching, plan: Plan
    ) -> Estimate:
        Q = self._Q if self.period is None else None
        if (
            isinstance(Q, Sparse)
            and (root := switched.net_reproductive_number(A, B, Q)) is not None
        ):
            return estimators.from_exact(root)
        is_mortal = switched.is_mortal(B)
        if is_mortal is None:
            decay = continuous.log_growth_rate(switching, -to_arrays(B), plan)
            if abs(decay.value) < 4 * decay.error:
                raise UndecidedError(
                    "It is undecided whether the population dies out without births, so R0 may be "
                    "infinite. Check the losses."
                )
            is_mortal = decay.value < 0
        if not is_mortal:
            return estimators.from_exact(sp.oo)
        return continuous.net_reproductive_number(switching, to_arrays(A), to_arrays(B), plan)
