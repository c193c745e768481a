"""The `[[environment]]` tables of a model file, and the chain above them."""

from typing import Any

from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.continuous_random import ContinuousRandomModel
from symbolic_pmm.models.random import RandomModel
from symbolic_pmm.readers.keys import checked_keys

_CHAIN_KEYS = ("transitions", "probabilities", "generator", "period")


def build(keys: dict[str, Any], name: str | None, stages: Any) -> Model:
    """With a `generator`, each environment has births and losses; otherwise A, or F and T."""
    chain = {key: keys[key] for key in _CHAIN_KEYS if key in keys}
    given = keys.get("environment")
    if not isinstance(given, list) or not given:
        raise ModelError("each environment needs a table of its own, headed [[environment]].")
    for table in given:
        if key := next((k for k in _CHAIN_KEYS if isinstance(table, dict) and k in table), None):
            raise ModelError(f"{key} is inside a table. Move it above the first [[environment]].")
    is_continuous = "generator" in chain
    if stray := chain.keys() - ({"generator", "period"} if is_continuous else _CHAIN_KEYS[:2]):
        raise ModelError(
            f"{stray.pop()} does not go with {'a' if is_continuous else 'no'} generator."
        )
    forms = [["births", "losses"]] if is_continuous else [["A"], ["F", "T"]]
    known = [key for form in forms for key in form]
    tables = [
        checked_keys(table, f"environment {k}", optional=["name", *known])
        for k, table in enumerate(given, start=1)
    ]
    first = sorted(tables[0].keys() - {"name"})
    for k, table in enumerate(tables, start=1):
        if (form := sorted(table.keys() - {"name"})) not in forms or form != first:
            wanted = ", or ".join(" and ".join(keys) for keys in forms)
            raise ModelError(
                f"environment {k} has {' and '.join(form) or 'no matrix'}. Give {wanted}, alike in "
                "every environment."
            )
    matrices: dict[str, Any] = {key: [table[key] for table in tables] for key in first}
    names = [table.get("name", k) for k, table in enumerate(tables, start=1)]
    kind = ContinuousRandomModel if is_continuous else RandomModel
    return kind(**matrices, **chain, stages=stages, environments=names, name=name)
