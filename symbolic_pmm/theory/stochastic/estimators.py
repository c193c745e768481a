"""r and R0 of a numeric model by the best method that applies, block by block."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import flint
import sympy as sp

from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.estimate import Estimate
from symbolic_pmm.algebra.signs import decide
from symbolic_pmm.errors import UndecidedError, UndefinedError
from symbolic_pmm.theory.reproduction import R0
from symbolic_pmm.theory.stochastic import (
    collocation,
    exact,
    generations,
    products,
    search,
    simulation,
)
from symbolic_pmm.theory.stochastic.chain import Environments
from symbolic_pmm.theory.stochastic.floating import EPSILON, Array, Process, to_arrays
from symbolic_pmm.theory.stochastic.patterns import dies_out
from symbolic_pmm.theory.stochastic.products import Bounds
from symbolic_pmm.theory.stochastic.simulation import Plan

Method = Callable[[Process], Estimate]

_PRECISE = 1e-7
_QUICK_RUNS = 20_000
_TIE = 0.01
"""Closer than this, the slower block does not fade while a simulation settles."""


def from_exact(value: sp.Expr) -> Estimate:
    number = float(value.evalf(20))
    return Estimate(number, EPSILON * abs(number) if math.isfinite(number) else 0, "exact formula")


def by_collocation(process: Process) -> Estimate:
    if process.size == 1:
        return by_products(process)
    if process.size > collocation.MOST_STAGES:
        raise UndefinedError(
            f"Collocation takes at most {collocation.MOST_STAGES} stages, and there are "
            f"{process.size}. Use another method."
        )
    found = collocation.log_growth_rate(process)
    if found is None:
        raise UndecidedError("Collocation does not converge on this model. Use another method.")
    return found


def by_products(process: Process, most_runs: int = products.USUAL_RUNS) -> Estimate:
    lower, upper = products.log_growth_bounds(process, most_runs)
    if lower == -math.inf < upper:
        raise UndecidedError("Short products give no lower bound here. Use another method.")
    error = (upper - lower) / 2 if upper > lower else 0.0
    return Estimate((lower + upper) / 2, error, "short products")


def methods(plan: Plan) -> dict[str, Method]:
    """The ways to estimate r, in the order in which they are tried."""
    return {
        "collocation": by_collocation,
        "products": by_products,
        "simulation": partial(simulation.log_growth_rate, plan=plan),
    }


def best_method(process: Process, plan: Plan) -> tuple[Method, Estimate]:
    """The first method that is precise, or else the one with the least error; and its result."""
    tried: list[tuple[Method, Estimate]] = []
    options = methods(plan) | {"products": partial(by_products, most_runs=_QUICK_RUNS)}
    for name, method in options.items():
        try:
            found = method(process)
        except (UndecidedError, UndefinedError):
            if tried or name != "simulation":
                continue
            raise
        tried.append((method, found))
        if found.error < _PRECISE:
            break
    return min(tried, key=lambda pair: pair[1].error * (3 if pair[1].is_standard_error else 1))


def largest(estimates: Sequence[Estimate], none: sp.Expr) -> Estimate:
    """The maximum, with the error of every estimate that might be the largest."""
    if not estimates:
        return from_exact(none)
    best = max(estimates, key=lambda x: x.value)
    rivals = [x for x in estimates if x.value + 4 * x.error >= best.value - best.error]
    return replace(max(rivals, key=lambda x: x.error), value=best.value)


def log_growth_rate(chain: Environments, method: str, plan: Plan) -> Estimate:
    found = []
    for block in chain.blocks:
        formula = exact.log_growth_rate(block) if method == "auto" or dies_out(block) else None
        if formula is not None:
            found.append(from_exact(formula))
        elif method == "auto":
            found.append(best_method(Process.of(block), plan)[1])
        else:
            found.append(methods(plan)[method](Process.of(block)))
    return largest(found, -sp.oo)


def net_reproductive_number(chain: Environments, method: str, plan: Plan) -> Estimate:
    blocks = [block for block in chain.blocks if block.has_births]
    return largest([_block_r0(block, method, plan) for block in blocks], sp.S.Zero)


def _block_r0(block: Environments, name: str, plan: Plan) -> Estimate:
    formula = exact.net_reproductive_number(block, R0)
    if formula is not None and (name == "auto" or formula in (0, sp.oo)):
        return from_exact(formula)
    if formula is None and (order := growth_sign(block.without_births())) != -1:
        if order is None:
            raise UndecidedError(
                "It is undecided whether the population dies out without births, so R0 may be "
                "infinite. Check the survival rates."
            )
        return from_exact(sp.oo)
    process, F, T = Process.of(block), to_arrays(block.F), to_arrays(block.T)
    if name == "generations":
        return generations.net_reproductive_number(process, F, T, plan)

    def root(method: Method, guess: float) -> Estimate:
        return search.estimated_root(lambda R: method(process.with_matrices(F / R + T)), guess)

    # A rough root first: the best method is chosen there, and then needs few trials.
    rough = _rough_root(process, F, T)
    if name != "auto":
        return root(methods(plan)[name], rough)
    return root(best_method(process.with_matrices(F / rough + T), plan)[0], rough)


def _rough_root(process: Process, F: Array, T: Array) -> float:
    """Where the first bounds on r are centred on 0."""
    u = 0.0
    for _ in range(4):
        here, aside = (
            sum(products.log_growth_bounds(process.with_matrices(F * math.exp(-x) + T), 0)) / 2
            for x in (u, u + 0.1)
        )
        if not (math.isfinite(here) and here > aside) or abs(here) < 0.02:
            break
        u += max(-10, min(10, here * 0.1 / (here - aside)))
    return math.exp(u)


def enclosing(value: sp.Expr) -> Bounds:
    """Floats on either side of an exact number."""
    if value.is_infinite or (value.is_Rational and sp.Rational(float(value)) == value):
        return Bounds(float(value), float(value))
    ball = enclose(value, BASE_PRECISION)
    with flint.ctx.workprec(BASE_PRECISION):
        lower, upper = float(ball.lower()), float(ball.upper())
    return Bounds(math.nextafter(lower, -math.inf), math.nextafter(upper, math.inf))


def _joined(bounds: Sequence[Bounds], none: float) -> Bounds:
    return Bounds(*map(max, zip(Bounds(none, none), *bounds, strict=True)))


def log_growth_bounds(chain: Environments, most_runs: int = products.USUAL_RUNS) -> Bounds:
    found = []
    for block in chain.blocks:
        if (formula := exact.log_growth_rate(block)) is not None:
            found.append(enclosing(formula))
        else:
            found.append(products.log_growth_bounds(Process.of(block), most_runs))
    return _joined(found, -math.inf)


def r0_bounds(chain: Environments, most_runs: int = products.USUAL_RUNS) -> Bounds:
    return _joined([_block_r0_bounds(b, most_runs) for b in chain.blocks if b.has_births], 0.0)


def _block_r0_bounds(block: Environments, most_runs: int) -> Bounds:
    if (formula := exact.net_reproductive_number(block, R0)) is not None:
        return enclosing(formula)
    try:
        guess = _block_r0(block, "auto", Plan(steps=400, runs=50)).value
    except UndecidedError:
        guess = 1.0
    if guess == math.inf:
        return Bounds(guess, guess)
    process, F, T = Process.of(block), to_arrays(block.F), to_arrays(block.T)
    return search.bounded_root(
        lambda R: products.log_growth_bounds(process.with_matrices(F / R + T), most_runs),
        guess or 1e-20,
    )


def capped(bounds: Bounds, most: sp.Expr) -> Bounds:
    """The bounds on a number that is also known to be at most `most`."""
    return bounds._replace(upper=min(bounds.upper, enclosing(most).upper))


def require_leading_block(chain: Environments, plan: Plan) -> None:
    """Refuse a model whose r has a kink, or cannot be told from having one."""
    if len(chain.blocks) > 1:
        rates = sorted((log_growth_rate(b, "auto", plan) for b in chain.blocks), key=float)
        if rates[-1].value - rates[-2].value < 4 * (rates[-1].error + rates[-2].error) + _TIE:
            raise UndefinedError(
                "Two blocks of stages grow at nearly the same rate, where r has no derivative."
            )


def growth_sign(chain: Environments, most_runs: int = products.USUAL_RUNS) -> int | None:
    """The sign of r where it is proved, else None."""
    signs = [_block_sign(block, most_runs) for block in chain.blocks]
    return 1 if 1 in signs else None if None in signs else 0 if 0 in signs else -1


def _block_sign(block: Environments, most_runs: int) -> int | None:
    if (formula := exact.log_growth_rate(block)) is not None:
        return -1 if formula is -sp.oo else decide(formula, sp.S.Zero, "whether r is 0")
    process = Process.of(block)
    if _loses_for_certain(block):
        return -1
    for effort in (most_runs // 100, most_runs):
        lower, upper = products.log_growth_bounds(process, effort)
        if lower > 0 or upper < 0:
            return 1 if lower > 0 else -1
    return None


def _loses_for_certain(block: Environments) -> bool:
    """Whether no column sums to more than 1, and all sum to less in some environment."""
    orders = [
        {decide(total, sp.S.One, "whether a column sums to 1") for total in A.column_sums()}
        for A in block.A
    ]
    return {-1} in orders and not any(1 in own for own in orders)
