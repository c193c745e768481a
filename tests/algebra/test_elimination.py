"""Elimination, products, signs and decimals against SymPy's own slower routes."""

import random

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational as Q

import symbolic_pmm as pmm
from symbolic_pmm.algebra.decimals import decimal_text
from symbolic_pmm.algebra.elimination import characteristic_polynomial, solve
from symbolic_pmm.algebra.entries import EntryReader
from symbolic_pmm.algebra.products import Products
from symbolic_pmm.algebra.signs import sign

a, b, c, z = sp.symbols("a b c z", positive=True)
PLASTIC = pmm.PerronRoot([[0, 1, 1], [1, 0, 0], [0, 1, 0]])
FACTORS = [
    a,
    b,
    sp.Dummy("d"),
    1 - a,
    z - b,
    2 * a * c,
    Q(2, 3),
    -b,
    PLASTIC,
    sp.exp(a),
    sp.sqrt(2),
    sp.sqrt(a),
]


@given(st.lists(st.tuples(st.sampled_from(FACTORS), st.integers(-2, 3)), max_size=6))
def test_products_are_sympys_own(powers):
    factors = [base**k for base, k in powers]
    assert Products(FACTORS).of(factors) == sp.Mul(*factors)


@pytest.mark.parametrize(
    ("size", "pattern"),
    [
        (9, lambda i, j: True),
        (14, lambda i, j: abs(i - j) <= 1),
        (14, lambda i, j: j <= i),
        (9, lambda i, j: (i - j) % 3 == 1),
        (7, lambda i, j: (i + j) % 2 == 1),
    ],
    ids=["dense", "tridiagonal", "triangular", "periodic", "bipartite"],
)
def test_determinant_and_solve(size, pattern):
    draw = random.Random(size)
    choices = [a, b, a / (1 + b), Q(1, 3), Q(2, 7), 1]
    A = sp.Matrix(size, size, lambda i, j: draw.choice(choices) if pattern(i, j) else 0)
    matrix, point = EntryReader(A).matrix(A, "A"), {a: Q(2, 5), b: Q(3, 7), z: 23}
    shifted = 23 * sp.eye(size) - A.subs(point)
    assert characteristic_polynomial(matrix, z).xreplace(point) == shifted.det()
    x = solve(matrix, z, {0: sp.S.One, 1: b})
    expected = shifted.LUsolve(sp.Matrix([1, point[b], *[0] * (size - 2)]))
    assert [x[i].xreplace(point) for i in range(size)] == list(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (PLASTIC**3 - PLASTIC - 1, 0),
        (PLASTIC**5 - PLASTIC**4 - 1 + Q(1, 10**500), 1),
        (sp.cbrt(2 + sp.sqrt(5)) - (1 + sp.sqrt(5)) / 2, 0),
        (sp.log(6) - sp.log(2) - sp.log(3), 0),
        (sp.exp(sp.pi * sp.sqrt(163)) - 262537412640768744, -1),
        ((a + b) ** 2 - a**2, 1),
        (a - b / 10**50, None),
        ((a - 1) ** 2, None),
        (sp.sin(a) ** 2 + sp.cos(a) ** 2 - 1, 0),
    ],
)
def test_signs(expression, expected):
    assert sign(expression) == expected


@pytest.mark.parametrize(
    ("number", "digits", "expected"),
    [
        (PLASTIC, 10, "1.324717957"),
        (Q(1, 8), 2, "0.12"),
        (Q(1, 8) + sp.exp(-400), 2, "0.13"),
        ((PLASTIC**3 - PLASTIC) / 8, 2, "0.12"),
        (PLASTIC**3 - PLASTIC - 1, 5, "0"),
        (1 - sp.exp(-30), 4, "1.000"),
        (-sp.exp(-30), 3, "-9.36e-14"),
        (Q(10**7), 3, "1.00e+7"),
    ],
)
def test_decimals_are_correctly_rounded(number, digits, expected):
    assert decimal_text(number, digits) == expected
