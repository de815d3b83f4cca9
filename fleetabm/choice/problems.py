"""The named errors and warnings of estimation."""

import os
import sys
import warnings
from pathlib import Path
from types import FrameType

from fleetabm.errors import InputError


class FormulaError(InputError):
    """The formula cannot be read, or uses something that a formula may not."""


class ChoiceDataError(InputError):
    """The data do not describe one choice a case among alternatives with known traits."""


class IdentificationError(InputError):
    """The data cannot tell a parameter's value."""


class SeparationError(IdentificationError):
    """Some choices are predicted perfectly, so the likelihood has no maximum."""


class ConvergenceError(InputError):
    """The search stopped short of the maximum of the likelihood."""


class NestParameterWarning(UserWarning):
    """A nest parameter lies outside (0, 1], where utility maximisation would put it."""


class InferenceWarning(UserWarning):
    """A standard error, interval or test is less reliable than it looks."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first line outside this package, which is the one that the user wrote."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(f"{Path(__file__).parent}{os.sep}"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
