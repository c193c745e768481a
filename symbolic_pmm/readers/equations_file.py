"""The [equations] table of a model file: a nonlinear model, to be linearised."""

from typing import Any

from symbolic_pmm.algebra.entries import located
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.equations import from_equations
from symbolic_pmm.readers.keys import checked_keys

_REQUIRED = ("update", "infected", "new_infections")
_OPTIONAL = ("equilibrium", "definitions", "seasons")


def build(keys: dict[str, Any], name: str | None, stages: Any) -> Model:
    """The constant or periodic model of `from_equations`, whose arguments are the table's keys."""
    table = keys["equations"]
    for inner, entries in table.items() if isinstance(table, dict) else ():
        for key in ("infected", "seasons"):
            if isinstance(entries, dict) and key in entries:
                raise ModelError(
                    f"{key} is inside [equations.{inner}]. Move it up, right below [equations]."
                )
    arguments = checked_keys(table, "[equations]", _REQUIRED, _OPTIONAL)
    with located("[equations]"):
        return from_equations(**arguments, stages=stages, name=name)
