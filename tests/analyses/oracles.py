"""Models and floating-point routes to the same quantities that share no code with the package."""

import mpmath
import numpy as np
import sympy as sp

import symbolic_pmm as pmm
from tests.helpers import mp_matrix

TWO_STAGES = pmm.MatrixModel(F=[[0, "f"], [0, 0]], T=[["s(1-g)", 0], ["s g", "p"]])
VALUES = {"f": 2, "s": "0.6", "g": "0.3", "p": "0.7"}
LESLIE = pmm.Leslie([0, 2, 4], [0.5, 0.5])
PLANT = pmm.MatrixModel(  # Two stages at birth, shrinkage and dormancy.
    F=[[0, 0, 1.1, 1.6, 0], [0, 0, 0.8, 0.4, 0], [0] * 5, [0] * 5, [0] * 5],
    T=[
        [0.1, 0, 0, 0, 0],
        [0.5, 0.2, 0.1, 0, 0.1],
        [0, 0.3, 0.3, 0.1, 0.2],
        [0, 0, 0.4, 0.6, 0],
        [0, 0.1, 0.1, 0.1, 0.3],
    ],
)
SEASONAL = pmm.PeriodicModel(
    F=[[[1, 3], [0, 0]], [[0.5, 1], [0, 0]]],
    T=[[[0, 0], [0.5, 0.5]], [[0, 0], [0.25, 0.75]]],
    seasons=["wet", "dry"],
)
IRRATIONAL = pmm.Leslie([0, "sqrt(2)", 3, 1, "exp(-1)"], ["exp(-0.5)", 0.5, "1/sqrt(3)", 0.5])
CONSTANT = {
    "leslie": LESLIE,
    "plant": PLANT,
    "irrational": IRRATIONAL,
    "two_stages": TWO_STAGES.subs(VALUES),
    **{name: pmm.example(name) for name in ("loggerhead", "killer_whale", "salp")},
}


def floats(result):
    if isinstance(result, list | tuple):
        return np.array([floats(x) for x in result])
    if isinstance(result, sp.MatrixBase):
        return floats(list(result) if result.cols == 1 else result.tolist())
    value = complex(sp.N(result, 20))
    return value if value.imag else value.real


def assert_near(result, expected, tolerance=1e-9):
    np.testing.assert_allclose(floats(result), expected, rtol=tolerance, atol=tolerance / 100)


def array(matrix):
    return np.array(matrix.evalf(20).tolist(), dtype=float)


def perron(A):
    """λ, w with Σw = 1, and v with v·w = 1."""
    (values, right), (others, left) = np.linalg.eig(A), np.linalg.eig(A.T)
    w, v = abs(right[:, values.real.argmax()]), abs(left[:, others.real.argmax()])
    return values.real.max(), w / w.sum(), v * w.sum() / (v @ w)


def orbit(matrix, start, steps=3000):
    states = [np.asarray(start, dtype=float)]
    for _ in range(steps):
        states.append(matrix @ states[-1])
    return np.array(states)


def radius(matrix):
    """At mpmath's precision. The entries may be slightly negative, for differences."""
    entries = matrix if isinstance(matrix, mpmath.matrix) else mp_matrix(matrix)
    return max(x.real for x in mpmath.eig(entries, right=False))


def at(result, model, values):
    """A formula, or a matrix or list of them, at some values."""
    if isinstance(result, list):
        return [at(x, model, values) for x in result]
    return result.subs({model.symbols[name]: sp.Rational(str(x)) for name, x in values.items()})
