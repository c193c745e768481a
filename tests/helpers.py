"""Assertions, builders and an mpmath oracle that shares no code with the package."""

from decimal import Decimal

import mpmath
import sympy as sp

DIGITS = 50


def mp(number):
    with mpmath.workdps(DIGITS + 10):
        return mpmath.mpf(str(sp.N(number, DIGITS + 5)))


def assert_digits(number, expected):
    """`number` rounds to the decimal string `expected`."""
    unit = sp.Rational(10) ** Decimal(expected).as_tuple().exponent
    error = abs(sp.Rational(str(sp.N(number, 45))) - sp.Rational(expected))
    assert error <= unit * sp.Rational(51, 100), f"{sp.N(number, 30)} is not {expected}"


def assert_close(left, right, digits=30):
    with mpmath.workdps(DIGITS):
        left, right = (x if isinstance(x, mpmath.mpf) else mp(x) for x in (left, right))
        assert abs(left - right) <= mpmath.mpf(10) ** -digits * (1 + abs(right)), (left, right)


def mp_matrix(matrix):
    return mpmath.matrix([[mp(x) for x in row] for row in sp.Matrix(matrix).tolist()])


def oracle_moduli(matrix):
    """The moduli of the eigenvalues by mpmath's QR algorithm, largest first."""
    with mpmath.workdps(DIGITS + 10):
        entries = matrix if isinstance(matrix, mpmath.matrix) else mp_matrix(matrix)
        if entries.rows == 1:
            return [abs(entries[0, 0])]
        return sorted(map(abs, mpmath.eig(entries, right=False)), reverse=True)


def oracle_radius(matrix):
    return oracle_moduli(matrix)[0]


def stage_matrices(fertility, subdiagonal, diagonal):
    """F and T of a stage model, as nested lists."""
    n = len(fertility)
    F, T = [list(fertility)] + [[0] * n for _ in range(n - 1)], [[0] * n for _ in range(n)]
    for k in range(n):
        T[k][k] = diagonal[k]
        if k:
            T[k][k - 1] = subdiagonal[k - 1]
    return {"F": F, "T": T}
