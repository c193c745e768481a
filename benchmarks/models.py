"""Inputs that several benchmarks share."""

import random
from fractions import Fraction

import sympy as sp


def symbols(stem: str, count: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Symbol(f"{stem}_{k}", positive=True) for k in range(1, count + 1))


def stage_matrices(n: int, tag: str = "") -> dict[str, list[list[object]]]:
    """F with a full first row, and T with two diagonals, every rate its own symbol."""
    f, g, p = (symbols(stem + tag, n) for stem in "fgp")
    T = [[p[j] if i == j else g[j] if i == j + 1 else 0 for j in range(n)] for i in range(n)]
    return {"F": [list(f)] + [[0] * n for _ in range(n - 1)], "T": T}


def value_of(name: str) -> Fraction:
    """A fixed value below 1/2 for each parameter, at which formulas are compared."""
    return Fraction(random.Random(name).randrange(1, 500), 1000)


def at_values(formula: sp.Expr) -> sp.Expr:
    return formula.xreplace({x: sp.Rational(value_of(x.name)) for x in formula.free_symbols})


def decimals(rows: int, cols: int, seed: int, largest: float = 1.0) -> list[list[float]]:
    """A dense matrix of four-digit decimals."""
    draw = random.Random(seed)
    return [[round(draw.uniform(0.01, 1) * largest, 4) for _ in range(cols)] for _ in range(rows)]


def close(ours: list[str], theirs: list[str], digits: int) -> bool:
    """Whether two lists of decimals agree, relative to the largest of them."""
    left, right = (list(map(Fraction, side)) for side in (ours, theirs))
    tolerance = max(map(abs, left)) / 10**digits
    return len(left) == len(right) and all(
        abs(x - y) <= tolerance for x, y in zip(left, right, strict=True)
    )
