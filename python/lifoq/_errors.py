"""The exceptions and warnings of the package."""

import os
import sys
import warnings


class UnstableQueueError(ValueError):
    """A stationary quantity was asked of a queue that grows without bound."""


class NoFormulaError(NotImplementedError):
    """The quantity has no exact formula for this model; ``simulate`` estimates it."""


class AccuracyWarning(UserWarning):
    """A result may be less accurate than the manual promises."""


class HeavyTailWarning(UserWarning):
    """A simulated estimate rests on an infinite moment, so its interval cannot be trusted."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the first caller outside the package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and (
        frame.f_code.co_filename.startswith(package) or frame.f_globals.get("__name__") == "functools"
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
