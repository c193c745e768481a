"""What a user can say about a file that could be read in more than one way."""

from dataclasses import dataclass, fields
from typing import Literal

from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.errors import ModelError


class AmbiguousError(ModelError):
    """The file can be read in two ways, and the message names the option that chooses."""


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `load`. Each is also an option of the `pmm` command."""

    births: str | None = None
    """In a lone matrix: "first-row", "above-diagonal", or cells from 1 such as "1,5 1,6"."""
    census: Literal["pre", "post"] | None = None
    """For a life table: whether the population is counted just before or just after breeding."""
    sheet: str | None = None
    """The one sheet of a workbook, or named matrix of a script, to read."""
    seasons: bool = False
    """Whether the sheets or matrices of one file are the seasons, in order."""
    header: bool | None = None
    """Whether a table has stage names in its first row and column."""
    size: int | None = None
    """The number of stages, for a table in which empty cells hide it."""
    transpose: bool | None = None
    """Whether rows are the stage left and columns the stage reached, which is not our way."""
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    species: str | None = None
    """In a database: the accepted or the author's Latin name, or the common name."""
    row: int | None = None
    """In a database, counted from 1 as in R."""
    clonal: Literal["births", "transitions"] = "births"
    """What clonal reproduction in a database counts as."""
    parts: bool = False
    """In a database, whether to use U, F and C even where they do not add up to A."""

    @classmethod
    def of(cls, given: dict[str, object]) -> "Options":
        """From keyword arguments, checked."""
        for key, value in given.items():
            if key not in _ALLOWED:
                raise ModelError(
                    f"There is no option {key!r}. {suggestion(key, _ALLOWED, 'options')}"
                )
            allowed = _ALLOWED[key]
            if isinstance(allowed, tuple) and value is not None and value not in allowed:
                raise ModelError(f"{key} must be {' or '.join(map(repr, allowed))}, not {value!r}.")
            if (
                allowed is int
                and value is not None
                and (
                    type(value) is bool or not hasattr(value, "__index__") or value.__index__() < 1
                )
            ):
                raise ModelError(f"{key} must be a whole number from 1 up, not {value!r}.")
            if allowed is str and not isinstance(value, str | None):
                raise ModelError(f"{key} must be text, not {value!r}.")
        return cls(**{key: value for key, value in given.items() if value is not None})  # type: ignore[arg-type]

    def allow_only(self, kind: str, *keys: str) -> None:
        """An option that does not apply is refused, and never ignored."""
        for field in fields(self):
            if field.name not in keys and getattr(self, field.name) != field.default:
                raise ModelError(f"the option {field.name} does not apply to {kind}. Leave it out.")


_ALLOWED: dict[str, object] = {
    **dict.fromkeys(("births", "sheet", "encoding", "species"), str),
    **dict.fromkeys(("seasons", "header", "transpose", "parts"), (True, False)),
    **dict.fromkeys(("size", "row"), int),
    "census": ("pre", "post"),
    "decimal": (".", ","),
    "clonal": ("births", "transitions"),
}
