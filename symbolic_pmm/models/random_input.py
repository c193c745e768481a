"""Reading a list of environments, and the chain that orders them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from symbolic_pmm.algebra import graph
from symbolic_pmm.algebra.entries import EntryReader, MatrixLike
from symbolic_pmm.algebra.signs import is_zero
from symbolic_pmm.algebra.sparse import Sparse, non_zero
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import ModelError, TooLargeError

MOST_ENVIRONMENTS = 1_000

_FLOAT_ROUNDING = sp.Rational(1, 10**14)


def listed_environments(given: Any, key: str) -> list[MatrixLike]:
    """One matrix for each environment. A lone entry is a matrix of one stage."""
    is_list = isinstance(given, Sequence) and not isinstance(given, str | bytes)
    if not is_list and getattr(given, "ndim", 0) not in (1, 3):
        raise ModelError(f"{key} must be a list of matrices, one for each environment.")
    if not len(given):
        raise ModelError(f"{key} is empty. Give one matrix for each environment.")
    if len(given) > MOST_ENVIRONMENTS:
        raise TooLargeError(
            f"{key} has {len(given):,} environments and the limit is {MOST_ENVIRONMENTS:,}."
        )
    return [[[x]] if _is_entry(x) else x for x in given]


def _is_entry(value: Any) -> bool:
    return isinstance(value, str) or not (hasattr(value, "__len__") or isinstance(value, Sparse))


def require_same_count(lists: dict[str, list[MatrixLike]]) -> int:
    (first, count), *others = ((key, len(x)) for key, x in lists.items())
    for key, other in others:
        if other != count:
            raise ModelError(
                f"{first} has {count} environments but {key} has {other}. Give both for each."
            )
    return count


def place(key: str, name: str) -> str:
    """A matrix in a message."""
    return f"{key} of environment {name}"


def require_one_size(matrices: dict[str, list[Sparse]], names: Sequence[str]) -> int:
    (first, size), *others = (
        (place(key, name), matrix.rows)
        for key, listed in matrices.items()
        for name, matrix in zip(names, listed, strict=True)
    )
    for title, rows in others:
        if rows != size:
            raise ModelError(
                f"{title} is {rows}×{rows} but {first} is {size}×{size}. Any environment may "
                "follow any other, so all need the same stages."
            )
    return size


def read_chain(
    reader: EntryReader, transitions: Any, probabilities: Any, names: Sequence[str]
) -> Sparse:
    """M, from itself or from the chances of independent environments."""
    if (transitions is None) == (probabilities is None):
        raise ModelError(
            "Give either transitions, the matrix whose row i holds the chances of what follows "
            "environment i, or probabilities, for independent environments."
        )
    count = len(names)
    if transitions is None:
        chances = reader.vector(probabilities, "probabilities")
        if len(chances) != count:
            raise ModelError(f"There are {len(chances)} probabilities but {count} environments.")
        rows = [_stochastic(non_zero(chances), "The probabilities sum", "")] * count
    else:
        M = reader.matrix(transitions, "transitions")
        require_chain_size(M, "transitions", count)
        is_transposed = all(is_negligible(total - 1) for total in M.column_sums())
        advice = " The columns do sum to 1, so transpose it." * is_transposed
        rows = [
            _stochastic(row, f"Row {i + 1} of transitions sums", advice)
            for i, row in enumerate(M.by_row)
        ]
    flows = Sparse.from_columns(count, rows)
    require_irreducible(flows, names)
    return flows.transposed


def require_chain_size(matrix: Sparse, key: str, count: int) -> None:
    if matrix.rows != count:
        raise ModelError(
            f"{key} is {matrix.rows}×{matrix.rows}, but there are {count} environments. Give it a "
            "row and a column for each."
        )


def is_negligible(gap: sp.Expr) -> bool:
    """Whether a difference is 0, or no more than floats such as 1/3 leave behind."""
    return bool(abs(gap) < _FLOAT_ROUNDING) if gap.is_Rational else is_zero(gap)


def _stochastic(row: dict[int, sp.Expr], subject: str, advice: str) -> dict[int, sp.Expr]:
    total = sp.Add(*row.values())
    if is_zero(total - 1):
        return row
    if not (is_negligible(total - 1) and all(x.is_Rational for x in row.values())):
        usual = (
            ' Write one as 1 minus the others, such as "1-p".'
            if total.free_symbols
            else ' Write a fraction as such, for example "1/3".'
        )
        raise ModelError(f"{subject} to {text(total)}, not to 1.{advice or usual}")
    simple = {k: sp.Rational(Fraction(x.p, x.q).limit_denominator(10**5)) for k, x in row.items()}
    if sum(simple.values()) == 1 and all(
        x > 0 and is_negligible(x - row[k]) for k, x in simple.items()
    ):
        return simple
    return {k: x / total for k, x in row.items()}


def require_irreducible(flows: Sparse, names: Sequence[str]) -> None:
    """`flows[i, j]` leads from environment j to environment i."""
    blocks = graph.blocks(flows)
    if len(blocks) > 1:
        raise ModelError(
            f"The chain of environments is reducible: environment {names[blocks[-1][0]]} never "
            f"leads to environment {names[blocks[0][0]]}, so the long run would depend on the "
            "start or leave an environment out. Keep only environments that all lead to each other."
        )
