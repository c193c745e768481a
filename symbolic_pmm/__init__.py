"""Exact and symbolic analysis of matrix population models.

>>> import symbolic_pmm as pmm
>>> pmm.Leslie([0, "f", "f"], ["s", "s"]).r0()
f*s*(s + 1)
"""

import importlib
from typing import TYPE_CHECKING, Any

from symbolic_pmm.algebra import log_near_one as _log_near_one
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
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.models.leslie import Leslie
from symbolic_pmm.models.size_class import SizeClass
from symbolic_pmm.models.two_sex import TwoSex
from symbolic_pmm.readers.load import example, example_names, load, loads
from symbolic_pmm.writers.report import report

__version__ = "0.1.0"

_log_near_one.install()

if TYPE_CHECKING:
    from symbolic_pmm.algebra.estimate import Estimate
    from symbolic_pmm.analyses import life_history, perturbation, transients
    from symbolic_pmm.claims.verdict import Verdict
    from symbolic_pmm.claims.verify import verify
    from symbolic_pmm.models import general
    from symbolic_pmm.models.continuous_age import ContinuousAgeModel
    from symbolic_pmm.models.continuous_random import ContinuousRandomModel
    from symbolic_pmm.models.equations import from_equations
    from symbolic_pmm.models.periodic import PeriodicModel
    from symbolic_pmm.models.random import RandomModel
    from symbolic_pmm.models.seasonal_reproduction import renewal_r0
    from symbolic_pmm.readers.database import load_database
    from symbolic_pmm.writers import plot
    from symbolic_pmm.writers.derive import derive
    from symbolic_pmm.writers.model_file import dumps, save

# Imported on first use, so that a report does not wait for parts it never needs.
_LAZY_NAMES = {
    "PeriodicModel": "models.periodic",
    "ContinuousAgeModel": "models.continuous_age",
    "renewal_r0": "models.seasonal_reproduction",
    "RandomModel": "models.random",
    "ContinuousRandomModel": "models.continuous_random",
    "Estimate": "algebra.estimate",
    "verify": "claims.verify",
    "Verdict": "claims.verdict",
    "derive": "writers.derive",
    "save": "writers.model_file",
    "dumps": "writers.model_file",
    "load_database": "readers.database",
    "from_equations": "models.equations",
}
_LAZY_MODULES = {
    "life_history": "analyses.life_history",
    "perturbation": "analyses.perturbation",
    "transients": "analyses.transients",
    "general": "models.general",
    "plot": "writers.plot",
    "document": "document",
}

__all__ = [
    "ContinuousAgeModel",
    "ContinuousRandomModel",
    "Estimate",
    "Leslie",
    "MatrixModel",
    "Model",
    "ModelError",
    "ModelWarning",
    "NoClosedFormError",
    "PMMError",
    "PeriodicModel",
    "PerronRoot",
    "RandomModel",
    "SizeClass",
    "TooLargeError",
    "TwoSex",
    "UndecidedError",
    "UndefinedError",
    "Verdict",
    "closed_form",
    "derive",
    "dumps",
    "example",
    "example_names",
    "from_equations",
    "general",
    "latex",
    "life_history",
    "load",
    "load_database",
    "loads",
    "perturbation",
    "plot",
    "renewal_r0",
    "report",
    "save",
    "text",
    "transients",
    "verify",
]


def __dir__() -> list[str]:
    return [*__all__, "document", "__version__"]


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return importlib.import_module(f"{__name__}.{_LAZY_MODULES[name]}")
    if name in _LAZY_NAMES:
        return getattr(importlib.import_module(f"{__name__}.{_LAZY_NAMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
