"""The algebra's working matrix: immutable, hashable, and holding only its non-zero entries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, total_ordering
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.polys.domains import EXRAW, QQ
from sympy.polys.matrices import DomainMatrix

from symbolic_pmm.algebra.names import natural_key

Cell = tuple[int, int]
Vector = dict[int, sp.Expr]
"""A vector as its non-zero entries."""


@total_ordering
class Sparse:
    """A matrix of SymPy expressions. Entry (i, j) is the weight of the arrow from j to i."""

    def __init__(self, rows: int, cols: int, entries: Mapping[Cell, sp.Expr]) -> None:
        self.rows, self.cols = rows, cols
        self._submatrices: dict[tuple[int, ...], Sparse] = {}
        self.entries: Mapping[Cell, sp.Expr] = MappingProxyType(
            {cell: entries[cell] for cell in sorted(entries) if entries[cell] is not sp.S.Zero}
        )

    @classmethod
    def identity(cls, size: int) -> Sparse:
        return cls(size, size, {(i, i): sp.S.One for i in range(size)})

    @classmethod
    def block_diagonal(cls, parts: Iterable[Sparse]) -> Sparse:
        entries: dict[Cell, sp.Expr] = {}
        rows = cols = 0
        for part in parts:
            entries |= {(rows + i, cols + j): x for (i, j), x in part.entries.items()}
            rows, cols = rows + part.rows, cols + part.cols
        return cls(rows, cols, entries)

    @classmethod
    def from_columns(cls, rows: int, columns: Sequence[Vector]) -> Sparse:
        entries = {(i, j): x for j, column in enumerate(columns) for i, x in column.items()}
        return cls(rows, len(columns), entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sparse, (self.rows, self.cols, dict(self.entries))

    def __getitem__(self, cell: Cell) -> sp.Expr:
        return self.entries.get(cell, sp.S.Zero)

    def __repr__(self) -> str:
        return f"Sparse({self.rows}, {self.cols}, {dict(self.entries)})"

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Sparse)
            and (self._hash, self.shape) == (other._hash, other.shape)
            and self.entries == other.entries
        )

    def __lt__(self, other: Sparse) -> bool:
        """An arbitrary but reproducible order, which SymPy needs to sort terms."""
        return self != other and self.fingerprint < other.fingerprint

    def __add__(self, other: Sparse) -> Sparse:
        total = dict(self.entries)
        for cell, entry in other.entries.items():
            total[cell] = total[cell] + entry if cell in total else entry
        return Sparse(self.rows, self.cols, total)

    def __matmul__(self, other: Sparse) -> Sparse:
        return Sparse.from_columns(self.rows, [self.apply(column) for column in other.by_column])

    @cached_property
    def _hash(self) -> int:
        if self.is_rational:  # Plain integers hash several times faster.
            return hash((self.shape, tuple((cell, x.p, x.q) for cell, x in self.entries.items())))
        return hash((self.shape, tuple(self.entries.items())))

    @cached_property
    def fingerprint(self) -> str:
        """Text that is the same for equal matrices in every run."""
        return repr((self.shape, [(cell, sp.srepr(x)) for cell, x in self.entries.items()]))

    @property
    def shape(self) -> Cell:
        return self.rows, self.cols

    @cached_property
    def is_rational(self) -> bool:
        return all(entry.is_Rational for entry in self.entries.values())

    @cached_property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """The free symbols, in the natural order of their names."""
        return () if self.is_rational else symbols_of(self.entries.values())

    def cells_with(self, symbol: sp.Symbol) -> Mapping[Cell, sp.Expr]:
        """The entries that depend on `symbol`."""
        return self._by_symbol.get(symbol, {})

    @cached_property
    def _by_symbol(self) -> dict[sp.Symbol, dict[Cell, sp.Expr]]:
        found: dict[sp.Symbol, dict[Cell, sp.Expr]] = {}
        for cell, entry in self.entries.items():
            for symbol in entry.free_symbols:
                found.setdefault(symbol, {})[cell] = entry
        return found

    @cached_property
    def by_column(self) -> Sequence[Vector]:
        """For each j, the arrows that leave it."""
        columns: list[Vector] = [{} for _ in range(self.cols)]
        for (i, j), entry in self.entries.items():
            columns[j][i] = entry
        return columns

    @property
    def by_row(self) -> Sequence[Vector]:
        """For each i, the arrows that reach it."""
        return self.transposed.by_column

    @cached_property
    def transposed(self) -> Sparse:
        return Sparse(self.cols, self.rows, {(j, i): x for (i, j), x in self.entries.items()})

    def submatrix(self, stages: Sequence[int]) -> Sparse:
        """The principal submatrix on `stages`, in their order."""
        if len(stages) == self.rows and all(k == stage for k, stage in enumerate(stages)):
            return self
        # The same object each time, so that caches keyed by it need not compare its entries.
        key = tuple(stages)
        if key not in self._submatrices:
            self._submatrices[key] = self.block(key, key)
        return self._submatrices[key]

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> Sparse:
        """The submatrix on `rows` and `columns`, in their order."""
        position = {stage: k for k, stage in enumerate(rows)}
        entries = {
            (position[i], k): entry
            for k, j in enumerate(columns)
            for i, entry in self.by_column[j].items()
            if i in position
        }
        return Sparse(len(rows), len(columns), entries)

    def map(self, function: Callable[[sp.Expr], sp.Expr]) -> Sparse:
        """`function` applied to each non-zero entry."""
        return Sparse(self.rows, self.cols, {c: function(x) for c, x in self.entries.items()})

    def apply(self, vector: Mapping[int, sp.Expr]) -> Vector:
        """The product with a column vector."""
        terms = defaultdict(list)
        for j, amount in vector.items():
            for i, entry in self.by_column[j].items():
                terms[i].append(entry * amount)
        return {i: sp.Add(*terms[i]) for i in sorted(terms)}

    def column_sums(self) -> list[sp.Expr]:
        return [sp.Add(*column.values()) for column in self.by_column]

    def to_sympy(self) -> sp.ImmutableMatrix:
        rows: dict[int, Vector] = defaultdict(dict)
        for (i, j), entry in self.entries.items():
            rows[i][j] = entry
        # The public constructor would sympify and inspect all rows × cols cells.
        cells = DomainMatrix(dict(rows), self.shape, EXRAW)
        return sp.ImmutableMatrix._fromrep(cells.convert_to(QQ) if self.is_rational else cells)


def symbols_of(expressions: Iterable[sp.Expr]) -> tuple[sp.Symbol, ...]:
    """The free symbols of `expressions`, in the natural order of their names."""
    found = set().union(*(expression.free_symbols for expression in expressions))
    keys = {symbol: natural_key(symbol.name) for symbol in found}
    has_ties = len(set(keys.values())) < len(keys)
    return tuple(sorted(sp.ordered(found) if has_ties else found, key=keys.__getitem__))


def column_matrix(entries: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
    """A SymPy column from all its entries."""
    return Sparse(len(entries), 1, {(i, 0): x for i, x in enumerate(entries)}).to_sympy()


def non_zero(entries: Iterable[sp.Expr]) -> Vector:
    return {i: x for i, x in enumerate(entries) if x is not sp.S.Zero}


def to_list(vector: Mapping[int, sp.Expr], size: int) -> list[sp.Expr]:
    """All entries of a sparse vector, zeros included."""
    return [vector.get(i, sp.S.Zero) for i in range(size)]


def dot(left: Mapping[int, sp.Expr], right: Mapping[int, sp.Expr]) -> sp.Expr:
    return sp.Add(*(entry * right[i] for i, entry in left.items() if i in right))


def gathered(terms: Iterable[sp.Expr]) -> sp.Expr:
    """The sum of `terms`, with the factors that all of them share taken out."""
    terms = [term for term in terms if term is not sp.S.Zero]
    if len(terms) < 2:
        return sp.Add(*terms)
    powers = [dict(map(as_integer_power, sp.Mul.make_args(term))) for term in terms]
    if any(len(own) < len(sp.Mul.make_args(x)) for own, x in zip(powers, terms, strict=True)):
        return sp.Add(*terms)  # An unevaluated product, with a base in it twice.
    shared = {}
    for base in set(powers[0]).intersection(*powers[1:]):
        exponents = [own[base] for own in powers]
        if not base.is_Rational and min(exponents) * max(exponents) > 0:
            shared[base] = min(exponents, key=abs)
    if not shared:
        return sp.Add(*terms)
    rests = []
    for term, own in zip(terms, powers, strict=True):
        kept = [
            x for x, base in zip(sp.Mul.make_args(term), own, strict=True) if base not in shared
        ]
        lowered = [base ** (own[base] - k) for base, k in shared.items() if own[base] != k]
        # What is left of a product is still in SymPy's order, and need not be sorted again.
        rests.append(
            sp.Mul(*kept, *lowered) if lowered or len(kept) < 3 else sp.Mul._from_args(kept, True)
        )
    return sp.Mul(*(base**k for base, k in shared.items()), sp.Add(*rests))


def as_integer_power(factor: sp.Expr) -> tuple[sp.Expr, int]:
    """A factor as a base and a whole exponent, which may be 1."""
    return (factor.base, factor.exp.p) if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
