"""What constant and periodic models share: both are one square matrix to the theory.

For a periodic model that is the cyclic block matrix, so each formula is implemented once.
"""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, Self

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.dominance import RootStyle, spectral_radius
from symbolic_pmm.algebra.elimination import characteristic_polynomial
from symbolic_pmm.algebra.entries import Entry, replaced
from symbolic_pmm.algebra.sparse import Cell, Sparse
from symbolic_pmm.errors import ModelError, UndefinedError, warn
from symbolic_pmm.models.base import Model, Parameter, Values, chosen
from symbolic_pmm.theory import entropy, generation_time, reproduction, sensitivity
from symbolic_pmm.theory.threshold import Threshold, check_threshold

GENERATION_TIMES = {
    "r0": generation_time.from_r0,
    "parent_age": generation_time.parent_age,
    "cohort": generation_time.cohort,
}


def require_one_form(A: object, F: object, T: object) -> None:
    """Refuse anything but A alone, or F with T."""
    if (F is None) != (T is None) or (A is None) == (F is None):
        given = " and ".join(k for k, x in zip("AFT", (A, F, T), strict=True) if x is not None)
        raise ModelError(
            "Give either the projection matrix A, or both the births F and the transitions T; "
            f"this has {given or 'none of them'}."
        )


def missing_split(quantity: str) -> UndefinedError:
    return UndefinedError(
        f"{quantity} needs to know which entries are births, and A alone does not say. Give the "
        "model as F and T."
    )


def slopes_at(
    A: Sparse, symbol: sp.Symbol, values: Values, *, relative: bool
) -> dict[Cell, sp.Expr]:
    """∂A/∂θ, or ∂A/∂log θ if `relative`, with `values` put in."""
    slopes = sensitivity.parameter_direction(A, symbol, relative=relative)
    direction = (
        {cell: replaced(slope, values) for cell, slope in slopes.items()} if values else slopes
    )
    if any(slope.has(sp.zoo, sp.nan) for slope in direction.values()):
        raise UndefinedError(f"An entry has no derivative in {symbol} at these values.")
    return direction


@lru_cache(maxsize=4)
def _substituted_once(model: Model, values: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Any:
    return model._substituted(dict(values))


class DeterministicModel(Model):
    """A constant or a periodic model. Times are in steps, and a step is one season."""

    _A: Sparse
    _parts: tuple[Sparse, Sparse] | None

    @abstractmethod
    def _entry_responses(self, A: Sparse, *, relative: bool) -> Any:
        """The sensitivities or elasticities of λ to the entries of `A`, in the model's shape."""

    def _whole_matrices(self) -> dict[str, Sparse]:
        """F and T, or A alone."""
        return dict(zip("FT", self._parts, strict=True)) if self._parts else {"A": self._A}

    def _stage_list(self, stages: Sequence[int]) -> str:
        return reproduction.stage_list(stages)

    def _population(self, initial: Iterable[Entry], size: int | None = None) -> Sequence[sp.Expr]:
        return super()._population(initial, size or self._A.rows)

    def _optional_values(self, at: Mapping[Parameter, Entry] | None) -> Values:
        return {} if at is None else self._read_values(at)

    def _at(self, values: Values) -> Self:
        """The model at some values. The last one is kept: every parameter's slope needs it."""
        if not values:
            return self
        model: Self = _substituted_once(self, tuple(values.items()))
        return model._with(_style=self._style)

    def _response(
        self, parameter: Parameter | None, at: Mapping[Parameter, Entry] | None, relative: bool
    ) -> Any:
        values = self._optional_values(at)
        A = self._at(values)._A
        if parameter is None:
            return self._entry_responses(A, relative=relative)
        direction = slopes_at(self._A, self.parameter(parameter), values, relative=relative)
        return sensitivity.first_order_change(A, direction, self._style, relative=relative)

    def _split(self, quantity: str) -> tuple[Sparse, Sparse]:
        if self._parts is None:
            raise missing_split(quantity)
        return self._parts

    @property
    def has_split(self) -> bool:
        """Whether the model knows F and T."""
        return self._parts is not None

    def characteristic_polynomial(self, var: Parameter | None = None) -> sp.Expr:
        """det(zI − A), with its products unexpanded. `var` replaces z.

        For a periodic model A is the cyclic matrix, so that λ is the largest root.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([["q", "f"], ["s", "p"]]).characteristic_polynomial()
        -f*s + (-p + z)*(-q + z)
        """
        return characteristic_polynomial(self._A, self._variable(var))

    def growth_rate(self) -> sp.Expr:
        """λ = ρ(A) per time step: rational, quadratic or a pure root if it is, else a `PerronRoot`.

        Where the parameters decide which block of a reducible matrix leads, it is their `Max`.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([[0, "f"], ["s", 0]]).growth_rate()
        sqrt(f)*sqrt(s)
        >>> pmm.MatrixModel([[0, 2, 4], [0.5, 0, 0], [0, 0.5, 0]]).growth_rate().evalf(20)
        1.3247179572447460260
        """
        return spectral_radius(self._A, self._style)

    def sensitivity(
        self, parameter: Parameter | None = None, *, at: Mapping[Parameter, Entry] | None = None
    ) -> Any:
        """The matrix ∂λ/∂aᵢⱼ = vᵢwⱼ, or for a parameter θ the scalar ∂λ/∂θ = Σ vᵢwⱼ ∂aᵢⱼ/∂θ.

        A periodic model gives a list with one matrix for each season.
        `at` gives the result at some values of the parameters without deriving its formula.

        >>> import symbolic_pmm as pmm
        >>> model = pmm.MatrixModel([["s(1-g)", "f"], ["s g", "p"]])
        >>> model.sensitivity("s", at={"s": 0.5, "g": 0.5, "p": 0.5, "f": 1.5})
        4/5
        """
        return self._response(parameter, at, relative=False)

    def elasticity(
        self, parameter: Parameter | None = None, *, at: Mapping[Parameter, Entry] | None = None
    ) -> Any:
        """The matrix (aᵢⱼ/λ) ∂λ/∂aᵢⱼ, which sums to 1, or for a parameter (θ/λ) ∂λ/∂θ.

        `at` is as for `sensitivity`.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([[0, "f"], ["s", 0]]).elasticity("f")
        1/2
        """
        return self._response(parameter, at, relative=True)

    def r0(self) -> sp.Expr:
        """R0 = ρ(F(I − T)⁻¹), the factor of growth per generation.

        It is ∞, with a warning, where individuals that breed never die out. A formula holds under
        `r0_conditions()`.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel(F=[[0, "beta S/N"], [0, 0]], T=[["1-E", 0], ["E", "1-gamma"]]).r0()
        S*beta/(N*gamma)
        """
        F, T = self._split("R0")
        style = RootStyle(reproduction.R0.name, self._style.written_out)
        r0 = reproduction.net_reproductive_number(F, T, style)
        if r0 is sp.oo:
            warn(
                "R0 is infinite: the spectral radius of T is at least 1 among stages that lead to "
                "births, so a cohort never dies out. Check the survival rates."
            )
        return r0

    def r0_conditions(self) -> list[sp.Basic]:
        """What the formula for R0 assumes of the parameters, namely ρ(T) < 1. Otherwise R0 = ∞.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel(F=[["f"]], T=[["p"]]).r0_conditions()
        [p < 1]
        """
        return reproduction.mortality_conditions(*self._split("R0"))

    def threshold(self, digits: int = 50) -> Threshold:
        """Check 1 < λ ≤ R0, or λ = R0 = 1, or R0 ≤ λ < 1, with intervals of `digits` digits.

        Equality is decided exactly. The theorem assumes ρ(T) < 1; where that fails there is a
        warning, and `.hypothesis_holds` is False.

        >>> import symbolic_pmm as pmm
        >>> print(pmm.MatrixModel(F=[[0, 10], [0, 0]], T=[[0, 0], [0.1, 0]]).threshold())
        The population is stationary: λ = R0 = 1.
        """
        F, T = self._split("The threshold check")
        self._require_numbers("The threshold check")
        immortal = reproduction.immortal_stages(T)
        if immortal:
            warn(
                f"The hypothesis ρ(T) < 1 fails: individuals in {self._stage_list(immortal)} "
                "never die out, so R0 need not be a threshold. The regime is that of λ."
            )
        r0 = reproduction.net_reproductive_number(F, T, reproduction.R0)
        rate = spectral_radius(self._A, replace(self._style, written_out=True))
        return check_threshold(rate, r0, mortal=not immortal, digits=digits)

    def is_irreducible(self) -> bool:
        """Whether every stage leads to every stage; in a periodic model, in every season.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([[1, 0], [1, 1]]).is_irreducible()
        False
        """
        return graph.is_irreducible(self._A)

    def entropy(self) -> sp.Expr:
        """Demetrius's H = −Σ ωⱼPⱼᵢ log Pⱼᵢ in nats per step, with ω = vw, Pⱼᵢ = vᵢaᵢⱼ/(λvⱼ).

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([[1, 1], [1, 1]]).entropy()
        log(2)
        """
        return entropy.entropy(self._A, self._style)

    def reproductive_potential(self) -> sp.Expr:
        """Φ = Σ eᵢⱼ log aᵢⱼ over the elasticities, in nats per step, so that log λ = H + Φ.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel([[0, "f"], ["s", 0]]).reproductive_potential()
        log(f*s)/2
        """
        return entropy.reproductive_potential(self._A, self._style)

    def generation_time(self, kind: Literal["r0", "parent_age", "cohort"]) -> sp.Expr:
        """The generation time in steps, by one of three definitions.

        - "r0": log R0/log λ. At λ = 1 it is its limit, "parent_age"; a formula is 0/0 there, so
          substitute in the model instead.
        - "parent_age": λ(v·w)/(vᵀFw), the mean age of parents in the stable population.
        - "cohort": the mean age of parents in a cohort, the first age being 1. With several birth
          types the cohort is Fw, and all offspring count alike.

        >>> import symbolic_pmm as pmm
        >>> pmm.MatrixModel(F=[[1, 2], [0, 0]], T=[[0, 0], [0.5, 0]]).generation_time("cohort")
        3/2
        """
        compute = chosen(GENERATION_TIMES, kind, "kind")
        return compute(*self._split("The generation time"), self._style)
