"""The keys of one table of a model file, checked."""

from collections.abc import Collection
from typing import Any

from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.errors import ModelError

COMMON_KEYS = ("format", "name", "source", "stages", "claims", "values", "latex")
"""The top-level keys that every kind of model has."""


def checked_keys(
    table: object, place: str, required: Collection[str] = (), optional: Collection[str] = ()
) -> dict[str, Any]:
    """`table`, which must hold the `required` keys and no others but the `optional` ones."""
    if not isinstance(table, dict):
        raise ModelError(f"{place} must be a table of keys and values.")
    known = [*required, *optional]
    for key in table:
        if key not in known:
            advice = misplaced(key) or suggestion(key, known, "keys")
            raise ModelError(f"{place} has an unknown key {key!r}. {advice}")
    for key in required:
        if key not in table:
            raise ModelError(f"{place} lacks the key {key!r}.")
    return dict(table)


def misplaced(key: str) -> str:
    """Advice for a top-level key that TOML has put into the table above it."""
    return f"Move {key} above the first [table] line." if key in COMMON_KEYS else ""
