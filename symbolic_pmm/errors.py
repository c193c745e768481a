"""The package's exceptions and its warning."""

import sys
import warnings
from pathlib import Path
from types import FrameType

_PACKAGE_FOLDER = str(Path(__file__).parent)


class PMMError(Exception):
    """The base of every error that the package raises."""


class ModelError(PMMError, ValueError):
    """The input is not a valid model, expression or option."""


class UndefinedError(PMMError):
    """The quantity does not exist for this model."""


class UndecidedError(PMMError):
    """The answer turns on an equality that could be neither proved nor refuted."""


class NoClosedFormError(PMMError):
    """The quantity exists but has no exact formula of the kind asked for."""


class TooLargeError(PMMError):
    """The input or the answer exceeds a limit in `symbolic_pmm.limits`."""


class ModelWarning(UserWarning):
    """The input is usable but doubtful."""


def warn(message: str) -> None:
    """Issue a `ModelWarning` that points at the caller's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)
