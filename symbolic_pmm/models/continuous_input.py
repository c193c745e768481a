"""Reading the losses and the generator of a model in continuous time, whose entries have signs."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symbolic_pmm.algebra.entries import Entry, EntryReader, cell_name, located, non_negative
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models import random_input
from symbolic_pmm.theory.stochastic.continuous import SAMPLES, Switching
from symbolic_pmm.theory.stochastic.floating import Array


def read_losses(reader: EntryReader, given: Any, name: str) -> Sparse:
    """B: rates of leaving on the diagonal, and minus the rates of moving elsewhere."""
    B = reader.matrix(given, name, signed=True)
    _require_signs(
        B, name, diagonal=1, advice="B holds each loss on its diagonal, and minus each move"
    )
    return B


def _require_signs(matrix: Sparse, name: str, *, diagonal: int, advice: str) -> None:
    for (i, j), entry in matrix.entries.items():
        try:
            non_negative(entry * (diagonal if i == j else -diagonal))
        except ModelError:
            raise ModelError(
                f"{cell_name(name, i, j)} is {text(entry)}, which has the wrong sign or is not a "
                f"real number: {advice} off it."
            ) from None


def read_generator(reader: EntryReader, given: Any, names: Sequence[str]) -> Sparse:
    """Q, whose entry (i, j) is the rate of going from environment j to i."""
    Q = reader.matrix(given, "generator", signed=True)
    random_input.require_chain_size(Q, "generator", len(names))
    for j, total in enumerate(Q.column_sums()):
        if not random_input.is_negligible(total):
            is_transposed = all(map(random_input.is_negligible, Q.transposed.column_sums()))
            advice = (
                "The rows do sum to 0, so transpose it."
                if is_transposed
                else ("Its diagonal holds minus the rate of leaving.")
            )
            raise ModelError(
                f"Column {j + 1} of generator sums to {text(total)}, not to 0. {advice}"
            )
    moves = Sparse(*Q.shape, {(i, j): x for (i, j), x in Q.entries.items() if i != j})
    _require_signs(moves, "generator", diagonal=-1, advice="Q holds the rates of switching")
    random_input.require_irreducible(moves, names)
    return moves + Sparse(*Q.shape, {(j, j): -x for j, x in enumerate(moves.column_sums())})


def read_period(reader: EntryReader, period: Entry, Q: Sparse | None) -> sp.Expr | None:
    """The period given, or that of the sines and cosines of t in the generator, if it has any."""
    if period is not None:
        if (value := reader.entry(period, "period")) == 0:
            raise ModelError("period must be positive. Leave it out for a constant generator.")
        return value
    if Q is None:
        raise ModelError("A generator given as a function of t needs its period.")
    waves = {x for entry in Q.entries.values() for x in entry.atoms(sp.sin, sp.cos)}
    t = time_symbol(Q)
    speeds = sorted((x.args[0].diff(t) for x in waves if t and x.has(t)), key=sp.default_sort_key)
    if not speeds:
        return None
    ratios = [speed / speeds[0] for speed in speeds]
    if speeds[0].has(t) or not all(x.is_Rational for x in ratios):
        raise ModelError("The generator depends on t. Give its period.")
    return abs(2 * sp.pi / (speeds[0] * sp.gcd_list(ratios)))


def time_symbol(Q: Sparse) -> sp.Symbol | None:
    return next((symbol for symbol in Q.symbols if symbol.name == "t"), None)


def own_symbols(
    rates: Sequence[Sparse], Q: Sparse | None, period: sp.Expr | None
) -> list[sp.Symbol]:
    """The parameters of the generator. Where it is periodic, t is the time and not one of them."""
    found = [*(Q.symbols if Q else ()), *(period.free_symbols if period else ())]
    if period is None:
        return found
    if any(map(time_symbol, rates)) or any(s.name == "t" for s in period.free_symbols):
        raise ModelError("t is the time, and only the generator may depend on it.")
    return [symbol for symbol in found if symbol.name != "t"]


@lru_cache(maxsize=8)
def switching(
    given: Sparse | Callable[[float], Any], period: float, names: tuple[str, ...]
) -> Switching:
    """A periodic generator in floating point, checked at many times."""
    count = len(names)
    function: Any = given
    if isinstance(given, Sparse):
        function = sp.lambdify(time_symbol(given), given.to_sympy(), "numpy", dummify=True)

    def generator(t: float) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(function(float(t)), dtype=float)

    used = np.zeros((count, count), bool)
    for t in (np.arange(SAMPLES) + 0.37) * period / SAMPLES:
        with located(f"generator at t = {t:.4g}"):
            try:
                Q = generator(t)
            except (TypeError, ValueError) as error:
                raise ModelError(f"it must give a matrix of real numbers ({error}).") from None
            if Q.shape != (count, count) or not np.isfinite(Q).all():
                raise ModelError(f"it must give a {count}×{count} matrix of finite numbers.")
            moves, slack = Q - np.diag(Q.diagonal()), 1e-9 * (1 + np.abs(Q).max())
            if moves.min() < -slack:
                i, j = divmod(int(moves.argmin()), count)
                raise ModelError(f"row {i + 1}, column {j + 1} is negative ({Q[i, j]:.4g}).")
            if np.abs(Q.sum(axis=0)).max() > slack:
                raise ModelError("its columns must sum to 0.")
            if np.abs(generator(t + period) - Q).max() > slack:
                raise ModelError(
                    f"it differs one period ({period:g}) later, so it is not periodic."
                )
        used |= moves > 0
    arrows = {(int(i), int(j)): sp.S.One for i, j in np.argwhere(used)}
    random_input.require_irreducible(Sparse(count, count, arrows), names)
    return Switching(generator, period)
