"""The keys of a model file that describe a constant-environment model."""

import inspect
from typing import Any

from symbolic_pmm.algebra.entries import located
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.leslie import Leslie
from symbolic_pmm.models.size_class import SizeClass
from symbolic_pmm.models.two_sex import TwoSex
from symbolic_pmm.readers.keys import checked_keys

RATE_TABLES: dict[str, Any] = {"leslie": Leslie, "size_class": SizeClass, "two_sex": TwoSex}


def build(keys: dict[str, Any], name: str | None, stages: Any) -> MatrixModel:
    """The model of `A`, of `F` and `T`, or of one table of vital rates."""
    kind = next((key for key in keys if key in RATE_TABLES), None)
    if kind is None:
        return MatrixModel(**keys, stages=stages, name=name)
    if len(keys) > 1:
        raise ModelError(f"the model is given twice, by {' and by '.join(keys)}. Keep one.")
    arguments = inspect.signature(RATE_TABLES[kind]).parameters
    required = [key for key, x in arguments.items() if x.default is x.empty]
    optional = [key for key in arguments if key not in required]
    rates = checked_keys(keys[kind], f"[{kind}]", required, optional)
    for key, value in (("name", name), ("stages", stages)):
        if rates.setdefault(key, value) != value and value is not None:
            raise ModelError(f"{key} is given twice, at the top and in [{kind}]. Keep one.")
    with located(f"[{kind}]"):
        model: MatrixModel = RATE_TABLES[kind](**rates)
    return model
