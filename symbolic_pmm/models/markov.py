"""A Markov chain of environments: its input, and r and R0 where they have a formula."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self

import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader, MatrixLike, substituted
from symbolic_pmm.algebra.sparse import Sparse, column_matrix, symbols_of
from symbolic_pmm.errors import NoClosedFormError, UndefinedError, warn
from symbolic_pmm.models import random_input
from symbolic_pmm.models.base import (
    Model,
    Values,
    numbered,
    read_labels,
    read_name,
    warn_of_excess_survival,
    without_model_warnings,
)
from symbolic_pmm.models.deterministic import missing_split, require_one_form
from symbolic_pmm.models.periodic import PeriodicModel
from symbolic_pmm.models.seasonal import as_sympy
from symbolic_pmm.theory.stochastic import exact, patterns
from symbolic_pmm.theory.stochastic.chain import Environments


class MarkovModel(Model):
    """The part of `RandomModel` that reads the model and gives its formulas."""

    kind = "random"
    stages: tuple[str, ...]
    environments: tuple[str, ...]
    has_split: bool
    """Whether the model knows F and T."""
    _chain: Environments

    def __init__(
        self,
        A: Sequence[MatrixLike] | None = None,
        *,
        F: Sequence[MatrixLike] | None = None,
        T: Sequence[MatrixLike] | None = None,
        transitions: MatrixLike = None,
        probabilities: Iterable[Entry] | None = None,
        stages: Iterable[str] | None = None,
        environments: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        require_one_form(A, F, T)
        given = {"A": A} if F is None else {"F": F, "T": T}
        lists = {key: random_input.listed_environments(x, key) for key, x in given.items()}
        count = random_input.require_same_count(lists)
        names = read_labels(environments, numbered(count), "environments")
        reader = EntryReader(*lists.values(), transitions, probabilities)
        read = {
            key: [
                reader.matrix(x, random_input.place(key, n))
                for x, n in zip(listed, names, strict=True)
            ]
            for key, listed in lists.items()
        }
        size = random_input.require_one_size(read, names)
        M = random_input.read_chain(reader, transitions, probabilities, names)
        if F is None:
            chain = Environments.unsplit(read["A"], M)
        else:
            chain = Environments(tuple(read["F"]), tuple(read["T"]), M)
        self._set(
            _chain=chain,
            _parameters=symbols_of(s for x in (*chain.F, *chain.T, M) for s in x.symbols),
            has_split=F is not None,
            stages=read_labels(stages, numbered(size)),
            environments=names,
            name=read_name(name),
        )
        self._warn_of_hypotheses()

    def _warn_of_hypotheses(self) -> None:
        for name, T in zip(self.environments, self._chain.T, strict=True):
            warn_of_excess_survival(T, random_input.place("T", name))
        if patterns.fails_h1(self._chain):
            warn(
                "Hypothesis H1 fails: in every environment some column of T sums to 1 or more, so "
                "a cohort may never die out and R0 may be infinite."
            )
        if patterns.fails_h2(self._chain):
            warn(
                "Hypothesis H2 fails: the matrices are not ergodic, since some products of any "
                "length keep a zero entry. r is the growth of a population that starts in every "
                "stage; another may grow more slowly."
            )

    def _content(self) -> Hashable:
        return self._chain, self.has_split, self.stages, self.environments, self.name

    def _matrices(self) -> dict[str, Sequence[Sparse]]:
        return {"F": self._chain.F, "T": self._chain.T} if self.has_split else {"A": self._chain.A}

    def _substituted(self, values: Values) -> Self:
        lists: dict[str, Any] = {
            key: [
                substituted(x, values, random_input.place(key, name))
                for x, name in zip(listed, self.environments, strict=True)
            ]
            for key, listed in self._matrices().items()
        }
        return type(self)(
            **lists,
            transitions=substituted(self._chain.M, values, "transitions"),
            stages=self.stages,
            environments=self.environments,
            name=self.name,
        )

    def _sizes(self) -> str:
        return f"{len(self.environments)} environments of {len(self.stages)} stages"

    def _split(self, quantity: str) -> Environments:
        if not self.has_split:
            raise missing_split(quantity)
        return self._chain

    @property
    def A(self) -> list[sp.ImmutableMatrix]:
        """The projection matrix of each environment."""
        return as_sympy(self._chain.A)

    @property
    def F(self) -> list[sp.ImmutableMatrix]:
        """The births in each environment."""
        return as_sympy(self._split("F").F)

    @property
    def T(self) -> list[sp.ImmutableMatrix]:
        """The transitions of living individuals in each environment."""
        return as_sympy(self._split("T").T)

    @property
    def transitions(self) -> sp.ImmutableMatrix:
        """M: entry (i, j) is the chance that environment j follows environment i."""
        return self._chain.M.to_sympy()

    def is_independent(self) -> bool:
        """Whether each environment is drawn without regard to the last: all rows of M are equal.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel([2, 3], probabilities=["p", "1-p"]).is_independent()
        True
        """
        return self._chain.is_independent

    def stationary_distribution(self) -> sp.ImmutableMatrix:
        """The column π with πᵀM = πᵀ and Σπ = 1: the share of time in each environment.

        >>> import symbolic_pmm as pmm
        >>> model = pmm.RandomModel([2, 3], transitions=[["1-a", "a"], ["b", "1-b"]])
        >>> list(model.stationary_distribution())
        [b/(a + b), a/(a + b)]
        """
        return column_matrix(self._chain.law)

    def log_growth_rate(self) -> sp.Expr:
        """r, the almost sure limit of log|p(t)|/t. For one stage it is Σπₖ log Aₖ.

        There is also a formula for a cyclic chain, and for matrices that share a positive
        eigenvector, have rank one or are triangular. Otherwise use `estimate_log_growth_rate()`.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(["a", "b"], probabilities=["p", "1-p"]).log_growth_rate()
        p*log(a) + (1 - p)*log(b)
        """
        rate = exact.log_growth_rate(self._chain, self._style.written_out)
        if rate is None:
            raise no_formula("r", "estimate_log_growth_rate")
        return rate

    def growth_rate(self) -> sp.Expr:
        """exp(r), the typical growth per step. The mean grows at `mean_growth_rate()`, no slower.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel([2, 8], probabilities=[0.5, 0.5]).growth_rate()
        4
        """
        return sp.exp(self.log_growth_rate())

    def r0(self) -> sp.Expr:
        """R0, the one root of r(F/R, T) = 0. For one stage, ∏(Fₖ/R0 + Tₖ)^πₖ = 1.

        It is written out where that is short, and is otherwise a named root, which evaluates and
        differentiates. For most models with several stages use `estimate_r0()`.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(F=["f", 0], T=["s", "s"], probabilities=[0.5, 0.5]).r0()
        f*s/(1 - s**2)
        """
        r0 = exact.net_reproductive_number(self._split("R0"), self._named("R_0"))
        if r0 is None:
            raise no_formula("R0", "estimate_r0")
        if r0 is sp.oo:
            warn("R0 is infinite: a cohort that breeds never dies out. Check the survival rates.")
        return r0

    def r0_conditions(self) -> list[sp.Basic]:
        """What the formula for R0 assumes of the parameters, namely r(0, T) < 0. Otherwise R0 = ∞.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(F=[1, 2], T=["a", "b"], probabilities=[0.5, 0.5]).r0_conditions()
        [sqrt(a)*sqrt(b) < 1]
        """
        return exact.mortality_conditions(self._split("R0"))

    def periodic_model(self) -> PeriodicModel:
        """For a cyclic chain, the same model with its environments as seasons, from the first.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel([2, 8], transitions=[[0, 1], [1, 0]]).periodic_model().growth_rate()
        4
        """
        if (order := self._chain.cycle) is None:
            raise UndefinedError("The chain is not cyclic: some environment has two successors.")
        lists: dict[str, Any] = {key: [x[k] for k in order] for key, x in self._matrices().items()}
        seasons = [self.environments[k] for k in order]
        with without_model_warnings():
            return PeriodicModel(**lists, stages=self.stages, seasons=seasons, name=self.name)


def no_formula(quantity: str, estimator: str) -> NoClosedFormError:
    return NoClosedFormError(
        f"{quantity} has no exact formula for this model. Use {estimator}(), with a value for "
        "every parameter."
    )
