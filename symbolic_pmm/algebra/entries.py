"""What users type, checked and turned into exact numbers, expressions and matrices."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import sympy as sp

from symbolic_pmm import limits
from symbolic_pmm.algebra.balls import BASE_PRECISION, enclose
from symbolic_pmm.algebra.names import canonical_name
from symbolic_pmm.algebra.parsing import parameter, parse_expression, parse_number, power
from symbolic_pmm.algebra.signs import is_singular, sample_point, sign
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, PMMError, TooLargeError

Entry = Any
"""An int, float, Fraction, Decimal, SymPy expression or string such as "s*(1-g)"."""

MatrixLike = Any
"""A nested list of entries, a NumPy array or a SymPy matrix."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any of the package's errors."""
    try:
        yield
    except PMMError as error:
        raise type(error)(f"{place}: {error}") from None


def cell_name(matrix: str, i: int, j: int) -> str:
    return f"{matrix}, row {i + 1}, column {j + 1}"


class EntryReader:
    """Reads the entries of one model, so that a name means one symbol in all of them.

    `inputs` is everything the model was given. SymPy symbols found there are kept as they are, and
    the same name in a string stands for them.
    """

    def __init__(self, *inputs: object) -> None:
        self._symbols: dict[str, sp.Symbol] = {}
        for symbol in _own_symbols(inputs, depth=5):
            if not symbol.is_Symbol:
                raise ModelError(
                    f"{symbol} is not a plain symbol. Use sympy.Symbol for parameters."
                )
            if symbol.is_positive is False:
                raise ModelError(
                    f"Parameters are positive, but the symbol {symbol} is declared not to be."
                )
            if self._symbols.setdefault(canonical_name(symbol.name), symbol) != symbol:
                raise ModelError(
                    f"Two different SymPy symbols are named {symbol.name}. Create it once, with "
                    "one set of assumptions, and use it everywhere."
                )

    def _symbol(self, name: str) -> sp.Symbol:
        return self._symbols[name] if name in self._symbols else parameter(name)

    def expression(self, value: Entry) -> sp.Expr:
        """One exact value of any sign."""
        return parse_expression(value, self._symbol) if isinstance(value, str) else exact(value)

    def entry(self, value: Entry, place: str) -> sp.Expr:
        """One non-negative value; `place` names it in an error."""
        try:
            return non_negative(self.expression(value))
        except PMMError as error:
            raise type(error)(f"{place}: {error}") from None

    def vector(self, values: Iterable[Entry], name: str) -> tuple[sp.Expr, ...]:
        """A list of non-negative values, or a matrix with one row or one column."""
        if 1 in getattr(values, "shape", ()) and len(values.shape) == 2:  # type: ignore[attr-defined]
            values = [x for row in _rows(values, name) for x in _items(row, name)]
        items = _items(values, name)
        require_stage_count(len(items), name)
        return tuple(self.entry(x, f"{name}, entry {i + 1}") for i, x in enumerate(items))

    def _signed_entry(self, value: Entry, place: str) -> sp.Expr:
        with located(place):
            return self.expression(value)

    def matrix(
        self, value: MatrixLike, name: str, *, square: bool = True, signed: bool = False
    ) -> Sparse:
        """A matrix, which must be non-negative unless `signed`."""
        if isinstance(value, Sparse):
            return value
        rows = [_items(row, f"{name}, row {i + 1}") for i, row in enumerate(_rows(value, name))]
        _check_shape(rows, name, square)
        read = self._signed_entry if signed else self.entry
        entries = {
            (i, j): read(x, cell_name(name, i, j))
            for i, row in enumerate(rows)
            for j, x in enumerate(row)
            if not (type(x) in (int, float, str) and x in (0, "0")) and x is not sp.S.Zero
        }
        return Sparse(len(rows), len(rows[0]), entries)


def require_stage_count(count: int, name: str) -> None:
    if count > limits.STAGES:
        raise TooLargeError(
            f"{name} has {count:,} stages and the limit is {limits.STAGES:,}. Merge some classes."
        )


def _check_shape(rows: list[list[Entry]], name: str, square: bool) -> None:
    if not any(rows):
        raise ModelError(f"{name} is empty. Give it as a list of rows, such as [[0, 2], [0.5, 0]].")
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ModelError(
                f"{name}, row {i + 1} has {len(row)} {'entry' if len(row) == 1 else 'entries'} "
                f"but row 1 has {len(rows[0])}. Give every row one entry for each stage."
            )
    require_stage_count(max(len(rows), len(rows[0])), name)
    if square and len(rows) != len(rows[0]):
        raise ModelError(
            f"{name} is {len(rows)}×{len(rows[0])}, but it must be square, with one row and one "
            "column for each stage."
        )


def _rows(value: MatrixLike, name: str) -> list[Any]:
    if isinstance(value, sp.MatrixBase):
        return list(value.tolist())
    if hasattr(value, "toarray"):  # SciPy's sparse matrices
        value = value.toarray()
    if hasattr(value, "to_numpy"):  # Iterating a data frame would give its column names.
        value = value.to_numpy()
    if hasattr(value, "getA"):  # The rows of a numpy.matrix are matrices again.
        value = value.getA()
    return _items(value, name, "a list of rows, such as [[0, 2], [0.5, 0]]")


def _items(value: Any, name: str, expected: str = "a list of entries, such as [0, 2]") -> list[Any]:
    unordered = isinstance(value, str | bytes | Mapping | Set)
    if isinstance(value, sp.MatrixBase):
        return list(value)
    if unordered or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise ModelError(f"{name} must be {expected}, not {_described(value)}.")
    return list(value)


def _described(value: object) -> str:
    if isinstance(value, sp.Basic | str | float | bool | Decimal) or value is None:
        text = repr(value)
        return text if len(text) <= 40 else text[:37] + "..."
    return f"a value of type {type(value).__name__}"


def _own_symbols(values: Iterable[Any], depth: int) -> Iterator[sp.Symbol]:
    for value in values:
        if type(value) in (int, float, str):
            continue
        if isinstance(value, Sparse):
            yield from value.symbols
        elif isinstance(value, sp.Basic | sp.MatrixBase):
            yield from sorted(value.free_symbols, key=str)
        elif depth and hasattr(value, "dtype"):
            if value.dtype == object:
                yield from _own_symbols(getattr(value, "flat", value), depth - 1)
        elif depth and isinstance(value, Sequence):
            yield from _own_symbols(value, depth - 1)


def exact(value: object) -> sp.Expr:
    """A number or SymPy expression without floats, each read through its shortest decimal.

    >>> exact(0.1), exact(sp.Symbol("s") * 0.25)
    (1/10, s/4)
    """
    if type(value) is float and math.isfinite(value):  # The commonest case, so asked first.
        return sp.Rational.from_coprime_ints(*Decimal(repr(value)).as_integer_ratio())
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        if value.is_Rational or value.is_Symbol:
            return value
        return value.xreplace({x: _exact_float(x) for x in value.atoms(sp.Float)})
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return exact(sp.Float(value, precision=max(53, value._mpf_[3])))
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        if not (value.is_finite() if isinstance(value, Decimal) else math.isfinite(value)):
            raise ModelError(f"{value} is not a finite number. Fill in the missing value.")
        return parse_number(str(value))
    raise ModelError(f"expected a real number or a formula, not {_described(value)}.")


def _exact_float(number: sp.Float) -> sp.Rational:
    if number._prec == 53 and 1e-300 < abs(float(number)) < 1e300:
        return parse_number(repr(float(number)))
    return parse_number(str(number))


def non_negative(value: sp.Expr) -> sp.Expr:
    """`value` as a matrix entry: refused if it cannot be non-negative, and 0 if it is always 0."""
    if value.is_Symbol or (value.is_Rational and value.p >= 0):
        return value
    if is_singular(value):
        raise ModelError("the value is not finite; it may divide by zero.")
    sampled = enclose(value, BASE_PRECISION, sample_point(value.free_symbols, 0))
    if sampled > 0:
        return value
    known = sign(value)
    if known == -1:
        shown = f"{float(value):.6g}" if value.is_Rational and abs(value) < 1e300 else str(value)
        raise ModelError(f"{shown} is negative. Rates and amounts cannot be; check the sign.")
    if known is None and not value.free_symbols and sampled.is_finite():
        raise ModelError(f"{value} cannot be told from zero. Write it more simply.")
    if known is None and (not value.free_symbols or value.has(sp.I)):
        raise ModelError(f"{value} is not a real number, or is too extreme to be evaluated.")
    return sp.S.Zero if known == 0 else value


def replaced(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """`expression` with all `values` put in at once, refusing powers too large to compute."""
    if expression.is_Atom:
        return values.get(expression, expression)
    if not expression.has(sp.Pow):
        return expression.xreplace(values)
    parts = [replaced(part, values) for part in expression.args]
    if all(new is old for new, old in zip(parts, expression.args, strict=True)):
        return expression
    return power(*parts) if expression.is_Pow else expression.func(*parts)


def substituted(matrix: Sparse, values: Mapping[sp.Symbol, sp.Expr], name: str) -> Sparse:
    """`matrix` with `values` put in and its entries checked again."""
    entries = dict(matrix.entries)
    for (i, j), entry in matrix.entries.items():
        if (new := replaced(entry, values)) is not entry:
            try:
                entries[i, j] = non_negative(new)
            except ModelError as error:
                raise ModelError(f"{cell_name(name, i, j)} is {entry}, and {error}") from None
    return Sparse(matrix.rows, matrix.cols, entries)
