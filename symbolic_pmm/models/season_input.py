"""Reading a list of seasons, and saying why their sizes do not chain."""

from collections.abc import Iterable, Sequence
from typing import Any

from symbolic_pmm.algebra.entries import EntryReader, MatrixLike
from symbolic_pmm.algebra.sparse import Sparse
from symbolic_pmm.errors import ModelError, TooLargeError
from symbolic_pmm.models.base import numbered, read_labels

MOST_SEASONS = 20_000


def listed_seasons(given: Any, key: str) -> list[MatrixLike]:
    """`given` as a list with one matrix for each season."""
    is_list = isinstance(given, Sequence) and not isinstance(given, str | bytes)
    if not is_list and getattr(given, "ndim", 0) != 3:
        raise ModelError(f"{key} must be a list of matrices, one for each season.")
    if not len(given):
        raise ModelError(f"{key} is empty. Give one matrix for each season.")
    if len(given) > MOST_SEASONS:
        raise TooLargeError(f"{key} has {len(given):,} seasons and the limit is {MOST_SEASONS:,}.")
    return list(given)


def season_title(t: int, seasons: Sequence[str]) -> str:
    """A season in a message: its number, and its name if it has one."""
    return f"season {t}" if seasons[t] == str(t) else f"season {t} ({seasons[t]})"


def read_seasons(
    reader: EntryReader, given: Sequence[MatrixLike], key: str, seasons: Sequence[str]
) -> list[Sparse]:
    return [
        reader.matrix(matrix, f"{key} of {season_title(t, seasons)}", square=False)
        for t, matrix in enumerate(given)
    ]


def require_same_shapes(F: Sequence[Sparse], T: Sequence[Sparse], seasons: Sequence[str]) -> None:
    for t, (births, transitions) in enumerate(zip(F, T, strict=True)):
        if births.shape != transitions.shape:
            raise ModelError(
                f"In {season_title(t, seasons)}, F is {_shape(births)} but T is "
                f"{_shape(transitions)}. Give both the same rows and columns."
            )


def require_chain(matrices: Sequence[Sparse], seasons: Sequence[str]) -> None:
    """Each season must have a column for every row of the one before."""
    if (t := _first_break(matrices)) is None:
        return
    if len(matrices) == 1:
        raise ModelError(f"The one season is {_shape(matrices[0])}, but it must be square.")
    following = (t + 1) % len(matrices)
    advice = "Rows are the stages at the end of a season, and columns those at its start."
    if _first_break(matrices[::-1]) is None:
        advice = "The reversed order would fit: list the seasons as they happen, first one first."
    raise ModelError(
        f"The seasons do not chain: {season_title(t, seasons)} is {_shape(matrices[t])} and so "
        f"ends with {matrices[t].rows} stages, but {season_title(following, seasons)} is "
        f"{_shape(matrices[following])} and starts with {matrices[following].cols}. {advice}"
    )


def _first_break(matrices: Sequence[Sparse]) -> int | None:
    pairs = enumerate(zip(matrices, [*matrices[1:], matrices[0]], strict=True))
    return next((t for t, (now, following) in pairs if now.rows != following.cols), None)


def _shape(matrix: Sparse) -> str:
    return f"{matrix.rows}×{matrix.cols}"


def read_seasonal_stages(
    stages: Any, sizes: Sequence[int], seasons: Sequence[str]
) -> tuple[tuple[str, ...], ...]:
    """The stage names at the start of each season, from one list for all or one list for each."""
    given = list(stages) if isinstance(stages, Iterable) and not isinstance(stages, str) else stages
    nested = isinstance(given, list) and any(isinstance(x, list | tuple | None) for x in given)
    if nested and len(given) != len(sizes):
        raise ModelError(f"stages has {len(given)} lists, but there are {len(sizes)} seasons.")
    if given is not None and not nested and len(set(sizes)) > 1:
        raise ModelError("The seasons differ in size, so stages needs one list for each season.")
    names = []
    for t, size in enumerate(sizes):
        try:
            names.append(read_labels(given[t] if nested else given, numbered(size)))
        except ModelError as error:
            raise ModelError(
                f"In {season_title(t, seasons)}, {error}" if nested else error
            ) from None
    return tuple(names)
