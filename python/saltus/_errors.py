"""What the package raises, and what it warns of."""

import difflib
import os
import sys
import warnings
from collections.abc import Iterable


class ScenarioError(ValueError):
    """A bad scenario, name or setting."""

    __module__ = "saltus"


class SimulationError(RuntimeError):
    """A simulation was asked to go on after its end, or the engine broke down."""

    __module__ = "saltus"


class SaltusWarning(UserWarning):
    """A result may be wrong, or a run could not come to its end."""

    __module__ = "saltus"


def warn(message: str) -> None:
    """Points at the caller's line outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SaltusWarning, stacklevel=level)


def suggest(word: object, candidates: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    nearest = difflib.get_close_matches(str(word), list(candidates), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""
