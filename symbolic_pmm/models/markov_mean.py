"""The expected population in a random environment: μ, R* and their sensitivities."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from symbolic_pmm.algebra.dominance import spectral_radius
from symbolic_pmm.algebra.eigenpairs import for_dominant_block
from symbolic_pmm.algebra.entries import Entry, substituted
from symbolic_pmm.algebra.size import shortened
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.errors import UndefinedError
from symbolic_pmm.models.base import (
    Parameter,
    without_model_warnings,
)
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.deterministic import slopes_at
from symbolic_pmm.models.markov import MarkovModel
from symbolic_pmm.models.seasonal_reproduction import SplitResponse
from symbolic_pmm.theory import reproduction
from symbolic_pmm.theory.r0_sensitivity import Direction, r0_changes
from symbolic_pmm.theory.stochastic import mean

At = Mapping[Parameter, Entry] | None


class _Change(NamedTuple):
    """The mean's matrices at some values, and directions in which to move each of them."""

    matrices: list[Sparse]
    directions: list[list[Mapping[Cell, sp.Expr]]]


class MarkovMean(MarkovModel):
    """The part of `RandomModel` that follows the mean, which is always exact."""

    def mean_model(self) -> MatrixModel:
        """The constant model of the expected population: block (i, j) of F* is MⱼᵢFⱼ, as for T*.

        A stage of it is a stage together with the environment about to act.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel([2, 8], transitions=[[0.5, 0.5], [1, 0]]).mean_model().A.tolist()
        [[1, 8], [1, 0]]
        """
        M = self._chain.M
        parts: dict[str, Any] = {
            key: mean.block_matrix(x, M) for key, x in self._matrices().items()
        }
        stages = [f"{stage} ({name})" for name in self.environments for stage in self.stages]
        with without_model_warnings():
            return MatrixModel(**parts, stages=stages, name=self.name)

    def mean_growth_rate(self) -> sp.Expr:
        """μ = ρ(F* + T*), the growth per step of the expected population. Always r ≤ log μ.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel([2, 8], probabilities=[0.5, 0.5]).mean_growth_rate()
        5
        """
        return spectral_radius(mean.smallest_mean(self._chain, self._chain.A), self._named("mu"))

    def r_star(self) -> sp.Expr:
        """R* = ρ(F*(I − T*)⁻¹), the threshold of the mean: it has the side of 1 that μ has.

        It is at least R0, and may exceed 1 while almost every population dies out.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(F=["f", 0], T=["s", "s"], probabilities=["p", "1-p"]).r_star()
        f*p/(1 - s)
        """
        chain = self._split("R*")
        F, T = (mean.smallest_mean(chain, part) for part in (chain.F, chain.T))
        return shortened(reproduction.net_reproductive_number(F, T, self._named("R_*")))

    def small_noise_approximation(self) -> sp.Expr:
        """An approximation of r for independent environments: log μ − τ²/(2μ²) (Tuljapurkar 1982).

        τ² is the variance of vᵀAw over the environments, with v and w of the mean matrix and
        v·w = 1. The error is of third order in the differences between the environments.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(["m+e", "m-e"], probabilities=[0.5, 0.5]).small_noise_approximation()
        -e**2/(2*m**2) + log(m)
        """
        if not self.is_independent():
            raise UndefinedError(
                "The small-noise approximation is for independent environments, and here the rows "
                "of the transition matrix differ."
            )
        return mean.small_noise(self._chain, self._named("mu"))

    def mean_sensitivity(self, parameter: Parameter | None = None, *, at: At = None) -> Any:
        """∂μ/∂Aᵢⱼ for each environment, or ∂μ/∂θ for a parameter of the rates or of the chain.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(["a", "b"], probabilities=["p", "1-p"]).mean_sensitivity("p")
        a - b
        """
        return self._mean_response(parameter, at, relative=False)

    def mean_elasticity(self, parameter: Parameter | None = None, *, at: At = None) -> Any:
        """As `mean_sensitivity`, on logarithmic scales. All the matrices together sum to 1.

        >>> import symbolic_pmm as pmm
        >>> pmm.RandomModel(["a", "b"], probabilities=["p", "1-p"]).mean_elasticity("a")
        a*p/(a*p + b*(1 - p))
        """
        return self._mean_response(parameter, at, relative=True)

    def r_star_sensitivity(self, parameter: Parameter | None = None, *, at: At = None) -> Any:
        """∂R*/∂Fᵢⱼ and ∂R*/∂Tᵢⱼ as the lists `.F` and `.T`, or ∂R*/∂θ for a parameter.

        >>> import symbolic_pmm as pmm
        >>> model = pmm.RandomModel(F=["f", 0], T=["s", "s"], probabilities=["p", "1-p"])
        >>> model.r_star_sensitivity("p")
        f/(1 - s)
        """
        return self._r_star_response(parameter, at, relative=False)

    def r_star_elasticity(self, parameter: Parameter | None = None, *, at: At = None) -> Any:
        """As `r_star_sensitivity`, on logarithmic scales. Those to F sum to 1.

        >>> import symbolic_pmm as pmm
        >>> model = pmm.RandomModel(F=["f", 0], T=["s", "s"], probabilities=["p", "1-p"])
        >>> model.r_star_elasticity("s")
        s/(1 - s)
        """
        return self._r_star_response(parameter, at, relative=True)

    def _change(
        self, parts: Sequence[str], parameter: Parameter | None, at: At, relative: bool
    ) -> _Change:
        values = {} if at is None else self._read_values(at)
        with without_model_warnings():
            here = self._substituted(values)._chain if values else self._chain
        if parameter is None:
            return _Change(
                [mean.smallest_mean(here, getattr(here, part)) for part in parts],
                [mean.entry_directions(here, getattr(here, part), relative) for part in parts],
            )
        # At the values the chain may happen to be independent, and its mean of another size.
        general = [mean.smallest_mean(self._chain, getattr(self._chain, part)) for part in parts]
        symbol = self.parameter(parameter)
        return _Change(
            [substituted(x, values, "the mean") for x in general],
            [[slopes_at(x, symbol, values, relative=relative)] for x in general],
        )

    def _by_environment(self, flat: Sequence[sp.Expr]) -> list[sp.ImmutableMatrix]:
        n = len(self.stages)
        return [sp.ImmutableMatrix(n, n, flat[k : k + n * n]) for k in range(0, len(flat), n * n)]

    def _mean_response(self, parameter: Parameter | None, at: At, relative: bool) -> Any:
        (A,), (directions,) = self._change("A", parameter, at, relative)
        changes = for_dominant_block(
            A,
            lambda pair: [pair.change(d, relative=relative) for d in directions],
            self._named("mu"),
        )
        return self._by_environment(changes) if parameter is None else changes[0]

    def _r_star_response(self, parameter: Parameter | None, at: At, relative: bool) -> Any:
        self._split("The sensitivity of R*")
        (F, T), (dF, dT) = self._change("FT", parameter, at, relative)
        directions: list[Direction] = [(dF[0], dT[0])]
        if parameter is None:
            directions = [(d, {}) for d in dF] + [({}, d) for d in dT]
        style = self._named("R_*")
        changes = r0_changes(F, T, directions, self._style, style.name)
        scale = reproduction.net_reproductive_number(F, T, style) if relative else 1
        changes = [shortened(x / scale) if x.free_symbols else x / scale for x in changes]
        if parameter is not None:
            return changes[0]
        return SplitResponse(*map(self._by_environment, (changes[: len(dF)], changes[len(dF) :])))
