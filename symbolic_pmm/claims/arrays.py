"""Arithmetic on the numbers, vectors and matrices of a claim. A vector is a column or a row."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symbolic_pmm.algebra.compact import absolute
from symbolic_pmm.algebra.dominance import RootStyle, spectral_radius
from symbolic_pmm.algebra.elimination import characteristic_polynomial, solve_many
from symbolic_pmm.algebra.entries import EntryReader
from symbolic_pmm.algebra.parsing import power
from symbolic_pmm.algebra.polynomials import fraction_free_adjugate
from symbolic_pmm.algebra.signs import has_either_sign, is_zero
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, TooLargeError, UndefinedError

Value = Any
"""A SymPy expression or matrix."""

_HIGHEST_POWER = 1_000


def is_array(value: Value) -> bool:
    return isinstance(value, sp.MatrixBase)


def is_vector(value: Value) -> bool:
    return is_array(value) and 1 in value.shape


def described(value: Value) -> str:
    if not is_array(value):
        return "a number"
    return (
        f"a vector of {len(value)}" if is_vector(value) else f"a {value.rows}×{value.cols} matrix"
    )


def scalar(value: Value) -> sp.Expr:
    if is_array(value) and len(value) != 1:
        raise ModelError(f"a number is needed here, not {described(value)}.")
    return value[0] if is_array(value) else value


def from_items(items: Sequence[Value]) -> sp.ImmutableMatrix:
    """A column of numbers, or a matrix of rows."""
    if not any(map(is_array, items)):
        return sp.ImmutableMatrix(items)
    if any(is_array(x) and not is_vector(x) for x in items):
        raise ModelError("a list holds numbers or rows, and not matrices.")
    rows = [list(x) if is_array(x) else [x] for x in items]
    if len(set(map(len, rows))) > 1:
        raise ModelError("the rows of this matrix differ in length.")
    return sp.ImmutableMatrix(rows)


def aligned(left: Value, right: Value) -> tuple[Value, Value]:
    """Two values of one shape. A row may stand for a column, and a number for a 1×1 matrix."""
    if not (is_array(left) and is_array(right)) and all(
        not is_array(x) or len(x) == 1 for x in (left, right)
    ):
        return scalar(left), scalar(right)
    if is_array(left) and is_array(right):
        if is_vector(left) and left.shape == right.shape[::-1]:
            return left, right.T
        if left.shape == right.shape:
            return left, right
    raise ModelError(f"one is {described(left)} and the other {described(right)}.")


def total(terms: Sequence[Value]) -> Value:
    if not any(map(is_array, terms)):
        return sp.Add(*terms)
    result = terms[0]
    for term in terms[1:]:
        result, term = aligned(result, term)
        result += term
    return result


def product(factors: Sequence[Value]) -> Value:
    """Two vectors that do not fit as matrices give their scalar product."""
    scale, result = sp.Mul(*(x for x in factors if not is_array(x))), None
    for factor in filter(is_array, factors):
        result = factor if result is None else _matrix_product(result, factor)
    if result is None or (len(result) == 1 and sum(map(is_array, factors)) > 1):
        return scale * (1 if result is None else result[0])
    return result.applyfunc(lambda x: scale * x)


def _matrix_product(left: Value, right: Value) -> Value:
    if len(left) == 1 or len(right) == 1:
        return left[0] * right if len(left) == 1 else left * right[0]
    for first, second in ((left, right), (left.T, right), (left, right.T)):
        is_allowed = (first is left or is_vector(left)) and (second is right or is_vector(right))
        if is_allowed and first.cols == second.rows:
            return (_sparse(first) @ _sparse(second)).to_sympy()
    raise ModelError(f"{described(left)} cannot be multiplied by {described(right)}.")


def _sparse(matrix: Value) -> Sparse:
    return Sparse(matrix.rows, matrix.cols, matrix.todok())


def _square(value: Value) -> Sparse:
    if not is_array(value):
        return Sparse(1, 1, {(0, 0): value})
    if not value.is_square:
        raise ModelError(f"a square matrix is needed here, not {described(value)}.")
    return _sparse(value)


def raised(base: Value, exponent: sp.Expr) -> Value:
    if not is_array(base) or len(base) == 1:
        return power(scalar(base), exponent)
    if not exponent.is_Integer:
        raise ModelError("a matrix can be raised only to a whole number.")
    if abs(exponent) > _HIGHEST_POWER:
        raise TooLargeError(f"a matrix can be raised at most to the power {_HIGHEST_POWER:,}.")
    matrix, result = _square(inverse(base) if exponent < 0 else base), Sparse.identity(base.rows)
    for bit in f"{abs(int(exponent)):b}":
        result = result @ result @ matrix if bit == "1" else result @ result
    return result.to_sympy()


def determinant(value: Value) -> sp.Expr:
    z = sp.Dummy("z")
    return characteristic_polynomial(_square(value).map(lambda x: -x), z).xreplace({z: sp.S.Zero})


def inverse(value: Value) -> Value:
    if is_zero(determinant(value)):
        raise UndefinedError("A matrix in the claim has no inverse.")
    matrix = _square(value).map(lambda x: -x)
    stages = range(matrix.rows)
    try:  # Along the life cycle, which keeps (I − T)⁻¹ short.
        rest = matrix + Sparse.identity(matrix.rows)
        columns = solve_many(rest, sp.S.One, [{k: sp.S.One} for k in stages])
    except UndefinedError:
        divisor, columns = fraction_free_adjugate(matrix, sp.S.Zero, stages)
        columns = [{i: x / divisor for i, x in column.items()} for column in columns]
    return Sparse.from_columns(matrix.rows, columns).to_sympy()


def radius(value: Value) -> sp.Expr:
    matrix = _square(value).to_sympy()
    if matrix.shape == (1, 1):
        return absolute(matrix[0])
    if any(map(has_either_sign, matrix.free_symbols)):
        raise ModelError("rho takes a matrix with no negative entry, and this one may have some.")
    checked = EntryReader(matrix).matrix(matrix, "The matrix of rho")
    return spectral_radius(checked, RootStyle("rho", written_out=not checked.symbols))


def trace(value: Value) -> sp.Expr:
    matrix = _square(value)
    return sp.Add(*(matrix[k, k] for k in range(matrix.rows)))
