"""Relations among logarithms: guessed from digits by lattice reduction, then proved."""

from collections.abc import Callable, Sequence

import flint
import sympy as sp

from symbolic_pmm.algebra.balls import enclose
from symbolic_pmm.algebra.proof.tower import visible_parts
from symbolic_pmm.algebra.signs import sample_point

_MOST_LOGARITHMS = 60
_LARGEST_EXPONENT = 200
_BITS_EACH = 40


def related_logarithms(
    expressions: Sequence[sp.Expr], is_one: Callable[[sp.Expr], bool]
) -> dict[sp.Expr, sp.Expr]:
    """Some logarithms as sums of multiples of the others. `is_one` proves a product to be 1."""
    logs = [x for x in visible_parts(expressions, in_roots=False) if isinstance(x, sp.log)]
    if not 0 < len(logs) <= _MOST_LOGARITHMS:
        return {}
    logs.sort(key=lambda x: (-sp.count_ops(x), sp.default_sort_key(x)))
    proved = [
        row
        for row in _guesses([x.args[0] for x in logs])
        if is_one(sp.Mul(*(x.args[0] ** k for x, k in zip(logs, row, strict=True))))
    ]
    if not proved:
        return {}
    rows, pivots = sp.Matrix(proved).rref()
    return {logs[j]: logs[j] - rows[i, :].dot(logs) for i, j in enumerate(pivots)}


def _guesses(arguments: Sequence[sp.Expr]) -> list[list[int]]:
    count = len(arguments)
    bits = _BITS_EACH * count + 200
    symbols = set().union(*(x.free_symbols for x in arguments))
    balls = [enclose(x, 2 * bits, sample_point(symbols, 0)) for x in arguments]
    with flint.ctx.workprec(2 * bits):
        scaled = [abs(ball).log() * 2**bits for ball in balls]
        if not all(x.is_finite() and x.rad() < 1 for x in scaled):
            return []
        lattice = [
            [int(j == k) for j in range(count)] + [x.mid().floor().unique_fmpz()]
            for k, x in enumerate(scaled)
        ]
    return [
        list(map(int, row[:-1]))
        for row in flint.fmpz_mat(lattice).lll().tolist()
        if max(map(abs, row[:-1])) <= _LARGEST_EXPONENT
        and abs(row[-1]) <= _LARGEST_EXPONENT * count
    ]


def logarithmic_form(x: sp.Expr, *, with_radicals: bool) -> tuple[sp.Expr, sp.Expr] | None:
    """For x = a·eᵘ − b·eᵛ with powers in it, log(a/b) + u − v and a/b, which must be positive."""
    if not x.is_Add or len(x.args) != 2:
        return None
    (a, u), (b, v) = (_split_exponentials(term, with_radicals) for term in x.args)
    return None if u == v == 0 else (sp.log(-a / b) + u - v, -a / b)


def _split_exponentials(product: sp.Expr, with_radicals: bool) -> tuple[sp.Expr, sp.Expr]:
    plain, exponent = sp.S.One, sp.S.Zero
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if isinstance(factor, sp.exp) or not (
            power.is_Integer if with_radicals else power.is_Rational
        ):
            exponent += power * sp.log(base)
        else:
            plain *= factor
    return plain, exponent
