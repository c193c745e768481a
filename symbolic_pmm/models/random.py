"""The model p(t + 1) = A(t)p(t) with A(t) drawn by a Markov chain (Bacaër and Khaladi 2013)."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import sympy as sp

from symbolic_pmm.algebra.derivatives import Tangent
from symbolic_pmm.algebra.entries import Entry, exact
from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.algebra.signs import decide
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import (
    ModelError,
    NoClosedFormError,
    TooLargeError,
    UndecidedError,
    UndefinedError,
    warn,
)
from symbolic_pmm.models.base import Parameter, Values, chosen, without_model_warnings
from symbolic_pmm.models.deterministic import slopes_at
from symbolic_pmm.models.markov_mean import At, MarkovMean
from symbolic_pmm.theory.stochastic import differences, estimators, generations, simulation
from symbolic_pmm.theory.stochastic.chain import Environments
from symbolic_pmm.theory.stochastic.floating import Array, Process, to_arrays, to_float
from symbolic_pmm.theory.stochastic.patterns import dies_out, fails_h2
from symbolic_pmm.theory.stochastic.products import USUAL_RUNS, Bounds
from symbolic_pmm.theory.stochastic.sensitivity import EstimatedMatrices, slopes_by_run
from symbolic_pmm.theory.stochastic.simulation import Plan, read_plan, whole_number
from symbolic_pmm.theory.stochastic.verdict import RandomThreshold

_METHODS = ("auto", "collocation", "products", "simulation")
_MOST_SIMULATED = 50_000_000
_MOST_PRODUCTS = 5_000_000


class RandomModel(MarkovMean):
    """A list of environments, as A or as F and T, and the Markov chain that draws them.

    Row i of `transitions` holds the chances of what follows environment i; `probabilities` gives
    independent environments. With one stage a matrix may be a lone entry. r is the log growth of
    almost every population and R0 its threshold; μ and R* are those of the mean.

    >>> model = RandomModel(F=[1, 0.1], T=[0.5, 0.58], transitions=[[0.3, 0.7], [0.6, 0.4]])
    >>> model.r0().evalf(10), model.r_star().evalf(10)
    (0.9489002540, 1.050038388)
    """

    def _numeric(self, task: str) -> Environments:
        self._require_numbers(task)
        return self._chain

    def estimate_log_growth_rate(
        self,
        method: Literal["auto", "collocation", "products", "simulation"] = "auto",
        *,
        steps: int | None = None,
        runs: int | None = None,
        seed: int = 0,
    ) -> Estimate:
        """r with its error. "auto" takes the formula if there is one, else the most precise of:

        - "collocation", for up to four stages, with about 12 digits for two;
        - "products", the middle of `log_growth_rate_bounds()`;
        - "simulation" of `runs` populations for `steps` steps (200 and 2,000 by default).

        >>> import symbolic_pmm as pmm
        >>> estimate = pmm.example("random_leslie").estimate_log_growth_rate()
        >>> round(estimate.value, 12), estimate.method
        (-0.101889719434, 'Chebyshev collocation')
        """
        chosen(dict.fromkeys(_METHODS), method, "method")
        plan = read_plan(Plan(), steps, runs, seed)
        return estimators.log_growth_rate(self._numeric("An estimate of r"), method, plan)

    def estimate_r0(
        self,
        method: Literal["auto", "collocation", "products", "simulation", "generations"] = "auto",
        *,
        steps: int | None = None,
        runs: int | None = None,
        seed: int = 0,
    ) -> Estimate:
        """The root R of r(F/R, T) = 0, with r as in `estimate_log_growth_rate`.

        A simulation draws the same environments for every R. "generations" is a cross-check by
        the definition: ‖gₙ‖^(1/n) for the births gₙ of generation n = `steps`, by default 400.

        >>> import symbolic_pmm as pmm
        >>> round(pmm.example("random_leslie").estimate_r0().value, 12)
        0.857720563638
        """
        chosen(dict.fromkeys([*_METHODS, "generations"]), method, "method")
        self._split("R0")
        plan = read_plan(
            generations.USUAL if method == "generations" else Plan(), steps, runs, seed
        )
        found = estimators.net_reproductive_number(self._numeric("An estimate of R0"), method, plan)
        if found.value == math.inf:
            warn("R0 is infinite: a cohort that breeds never dies out. Check the survival rates.")
        return found

    def log_growth_rate_bounds(self, products: int = USUAL_RUNS) -> Bounds:
        """Proved `.lower` and `.upper` bounds on r, from about so many short products.

        >>> import symbolic_pmm as pmm
        >>> [round(x, 6) for x in pmm.example("random_leslie").log_growth_rate_bounds()]
        [-0.10189, -0.10189]
        """
        count = whole_number(products, "products", 0, _MOST_PRODUCTS)
        bounds = estimators.log_growth_bounds(self._numeric("A bound on r"), count)
        mean = self.mean_growth_rate()
        return estimators.capped(bounds, sp.log(mean) if mean != 0 else -sp.oo)

    def r0_bounds(self, products: int = USUAL_RUNS) -> Bounds:
        """Proved bounds on R0: r(F/R, T) is positive at `.lower` and negative at `.upper`.

        >>> import symbolic_pmm as pmm
        >>> [round(x, 4) for x in pmm.example("random_leslie").r0_bounds()]
        [0.8577, 0.8577]
        """
        self._split("R0")
        count = whole_number(products, "products", 0, _MOST_PRODUCTS)
        bounds = estimators.r0_bounds(self._numeric("A bound on R0"), count)
        return estimators.capped(bounds, self.r_star())

    def threshold(self, products: int = USUAL_RUNS) -> RandomThreshold:
        """Whether the population grows or dies out, where that is proved. R0 − 1 has r's sign.

        >>> threshold = RandomModel([3, 0.25], probabilities=[0.5, 0.5]).threshold()
        >>> threshold.regime, threshold.mean_regime
        ('declining', 'growing')
        """
        chain = self._numeric("The threshold check")
        bounds = self.log_growth_rate_bounds(products)
        of_mean = decide(self.mean_growth_rate(), sp.S.One, "whether μ is 1")
        order: int | None = 1 if bounds.lower > 0 else -1
        if bounds.lower <= 0 <= bounds.upper and of_mean >= 0:
            order = estimators.growth_sign(chain, products)
        return RandomThreshold.of(order, of_mean, bounds)

    def simulate(
        self, steps: int, runs: int = 1, *, initial: Iterable[Entry] | None = None, seed: int = 0
    ) -> Array:
        """log|p(t)| for t = 0, …, `steps`, as an array with a row for each run. It never overflows.

        By default one individual is spread evenly over the stages. The first environment is drawn
        from the stationary law. A population with no one left has −∞.

        >>> RandomModel([2, 2], probabilities=[0.5, 0.5]).simulate(5000)[0, -1].round(2).item()
        3465.74
        """
        chain, n = self._numeric("A simulation"), len(self.stages)
        plan = read_plan(Plan(), steps, runs, seed, fewest_runs=1)
        if plan.runs * max(plan.steps, n * n) > _MOST_SIMULATED:
            raise TooLargeError(f"runs × steps may be at most {_MOST_SIMULATED:,}.")
        start = [sp.Rational(1, n)] * n if initial is None else self._population(initial, n)
        if any(x.free_symbols for x in start):
            raise ModelError("The initial population of a simulation must be numbers.")
        return simulation.log_sizes(Process.of(chain), np.array([*map(to_float, start)]), plan)

    def estimate_sensitivity(
        self,
        parameter: Parameter | None = None,
        *,
        at: At = None,
        steps: int | None = None,
        runs: int | None = None,
        seed: int = 0,
    ) -> Any:
        """∂r/∂Aᵢⱼ for each environment, as arrays `.value` and `.error`; or an `Estimate` of ∂r/∂θ.

        The matrices are simulated by Tuljapurkar's formula, and their sum is the sensitivity to a
        change in every environment. Where H2 fails, the slope at an entry that is 0 may be infinite
        and is masked. θ may be a parameter of the chain. `at` gives the values.

        >>> model = RandomModel(["a", 3], probabilities=[0.5, 0.5])
        >>> model.estimate_sensitivity("a", at={"a": 2}).value
        0.25
        """
        return self._response(parameter, at, read_plan(Plan(), steps, runs, seed), relative=False)

    def estimate_elasticity(
        self,
        parameter: Parameter | None = None,
        *,
        at: At = None,
        steps: int | None = None,
        runs: int | None = None,
        seed: int = 0,
    ) -> Any:
        """∂r/∂log Aᵢⱼ or ∂r/∂log θ, the elasticity of exp(r). That of environment k sums to πₖ.

        >>> RandomModel([2, 3], probabilities=[0.25, 0.75]).estimate_elasticity().value.round(9)
        array([[[0.25]], [[0.75]]])
        """
        return self._response(parameter, at, read_plan(Plan(), steps, runs, seed), relative=True)

    def _chain_at(self, values: Values) -> Environments:
        with without_model_warnings():
            return (self._substituted(values) if values else self)._numeric("An estimate")

    def _response(self, parameter: Parameter | None, at: At, plan: Plan, relative: bool) -> Any:
        values = {} if at is None else self._read_values(at)
        symbol = None if parameter is None else self.parameter(parameter)
        chain = self._chain_at(values)
        if dies_out(chain) or not chain.blocks:
            raise UndefinedError("r is −∞, since some run of environments leaves no one.")
        estimators.require_leading_block(chain, plan)
        if symbol is None:
            process = Process.of(chain)
            weights = process.A if relative else 1
            found = EstimatedMatrices.from_runs(
                *(x * weights for x in slopes_by_run(process, plan))
            )
            return found.without(process.A == 0) if not relative and fails_h2(chain) else found
        slope, scale = self._slope(symbol, values, plan), float(values[symbol]) if relative else 1
        return replace(slope, value=slope.value * scale, error=slope.error * scale)

    def _slope(self, symbol: sp.Symbol, values: Values, plan: Plan) -> Estimate:
        try:
            if values[symbol] != 0:
                return estimators.from_exact(Tangent(symbol, values).slope(self.log_growth_rate()))
        except NoClosedFormError:
            pass
        value, moves_chain = values[symbol], symbol in self._chain.M.symbols

        def at(change: float) -> Process:
            return Process.of(self._chain_at({**values, symbol: value + exact(change)}))

        def has_room(step: float) -> bool:
            try:
                return step > 0 and bool(at(-8 * step) and at(8 * step))
            except ModelError:
                return False

        step = next(filter(has_room, (float(value) / 20 / 2**k for k in range(8))), None)
        if step and (found := differences.by_collocation(at, step / 100)):
            return found
        if moves_chain and step:
            return differences.by_simulation(at, step, plan)
        if moves_chain:
            raise UndefinedError(
                f"{symbol} is at the edge of its range, where r has no derivative."
            )
        slopes = (slopes_at(A, symbol, values, relative=False) for A in self._chain.A)
        direction = to_arrays(Sparse(len(self.stages), len(self.stages), x) for x in slopes)
        process = at(0)
        if direction[process.A == 0].any() and fails_h2(self._chain_at(values)):
            raise UndecidedError(
                f"{symbol} opens a new arrow in a model that fails hypothesis H2, where the slope "
                f"of r may be infinite. Give {symbol} a value close by."
            )
        by_run, gaps = ((x * direction).sum(axis=(1, 2, 3)) for x in slopes_by_run(process, plan))
        return simulation.from_runs(by_run, "simulation", float(abs(gaps).mean()))
