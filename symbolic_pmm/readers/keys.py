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
    """`table`, which must hold the `required` keys and else only `optional` ones, in any case."""
    if not isinstance(table, dict):
        raise ModelError(f"{place} must be a table of keys and values.")
    known = [*required, *optional]
    spellings = {key.casefold(): key for key in known}
    found: dict[str, Any] = {}
    for given, value in table.items():
        # A lone f = 1.5 is a parameter's value in the wrong place, and not the matrix F.
        is_value = len(given) == 1 and not isinstance(value, list) and place == "the file"
        key: str = given if given in known or is_value else spellings.get(given.casefold()) or given
        if key not in known:
            advice = misplaced(key) or (
                "Put values under a line [values]." if is_value else suggestion(key, known, "keys")
            )
            raise ModelError(f"{place} has an unknown key {key!r}. {advice}")
        if key in found:
            raise ModelError(
                f"{place} has the key {key} twice, in different letter case. Keep one."
            )
        found[key] = value
    for key in required:
        if key not in found:
            raise ModelError(f"{place} lacks the key {key!r}.")
    return found


def misplaced(key: str) -> str:
    """Advice for a top-level key that TOML has put into the table above it."""
    return f"Move {key} above the first [table] line." if key in COMMON_KEYS else ""
