"""The `[[season]]` tables of a model file."""

from typing import Any

from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.periodic import PeriodicModel
from symbolic_pmm.readers.keys import checked_keys


def build(keys: dict[str, Any], name: str | None, stages: Any) -> PeriodicModel:
    """Each season has A, or F and T, and may have a name and the stages it starts with."""
    if not isinstance(keys["season"], list) or not keys["season"]:
        raise ModelError("each season needs a table of its own, headed [[season]].")
    tables = [
        checked_keys(table, f"season {t}", optional=["name", "stages", "A", "F", "T"])
        for t, table in enumerate(keys["season"])
    ]
    forms = [sorted(set(table) & {"A", "F", "T"}) for table in tables]
    for t, form in enumerate(forms):
        if form not in (["A"], ["F", "T"]) or form != forms[0]:
            raise ModelError(
                f"season {t} has {' and '.join(form) or 'no matrix'}. Give A in every season, or F "
                "and T in every season; a season without births has an F of zeros."
            )
    if any("stages" in table for table in tables):
        stages = [table.get("stages", stages) for table in tables]
        if any(not isinstance(names, list | None) for names in stages):
            raise ModelError('stages must be a list of names, such as ["seed", "plant"].')
    matrices: dict[str, Any] = {key: [table[key] for table in tables] for key in forms[0]}
    seasons = [table.get("name", t) for t, table in enumerate(tables)]
    return PeriodicModel(**matrices, stages=stages, seasons=seasons, name=name)
