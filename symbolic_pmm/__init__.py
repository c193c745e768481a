"""Exact and symbolic analysis of matrix population models.

>>> import symbolic_pmm as pmm
>>> pmm.Leslie([0, "f", "f"], ["s", "s"]).r0()
f*s*(s + 1)
"""

import importlib
from typing import Any

from symbolic_pmm.algebra.display import latex
from symbolic_pmm.algebra.perron_root import PerronRoot
from symbolic_pmm.algebra.radicals import closed_form
from symbolic_pmm.algebra.text import text
from symbolic_pmm.errors import (
    ModelError,
    ModelWarning,
    NoClosedFormError,
    PMMError,
    TooLargeError,
    UndecidedError,
    UndefinedError,
)
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.leslie import Leslie
from symbolic_pmm.models.size_class import SizeClass
from symbolic_pmm.models.two_sex import TwoSex
from symbolic_pmm.readers.load import example, example_names, load, loads
from symbolic_pmm.writers.report import report

__version__ = "0.1.0"

# Imported on first use, so that a report does not wait for parts it never needs.
_LAZY_NAMES = {
    "PeriodicModel": "models.periodic",
    "ContinuousAgeModel": "models.continuous_age",
    "renewal_r0": "models.seasonal_reproduction",
    "RandomModel": "models.random",
    "ContinuousRandomModel": "models.continuous_random",
    "Estimate": "algebra.estimate",
    "verify": "claims.verify",
    "derive": "writers.derive",
    "save": "writers.model_file",
    "load_database": "readers.database",
    "from_equations": "models.equations",
}
_LAZY_MODULES = {
    "life_history": "analyses.life_history",
    "perturbation": "analyses.perturbation",
    "transients": "analyses.transients",
    "general": "models.general",
    "plot": "writers.plot",
}

__all__ = [
    "Leslie",
    "MatrixModel",
    "ModelError",
    "ModelWarning",
    "NoClosedFormError",
    "PMMError",
    "PerronRoot",
    "SizeClass",
    "TooLargeError",
    "TwoSex",
    "UndecidedError",
    "UndefinedError",
    "closed_form",
    "example",
    "example_names",
    "latex",
    "load",
    "loads",
    "report",
    "text",
]


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return importlib.import_module(f"{__name__}.{_LAZY_MODULES[name]}")
    if name in _LAZY_NAMES:
        return getattr(importlib.import_module(f"{__name__}.{_LAZY_NAMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
