"""Asking a user's own procedure or policy, so that its faults are told plainly."""

import math
from numbers import Real
from traceback import extract_tb
from typing import Any

from fleetabm.errors import InputError
from fleetabm.management.advice.briefing import Briefing
from fleetabm.scenario.procedures import OwnProcedure


class Consultant:
    """A user's own procedure, loaded before the run."""

    def __init__(self, procedure: OwnProcedure, place: str, key: str = "procedure") -> None:
        self.said = f"{place}.{key}: '{procedure.name}'"
        self._function = procedure.load(f"{place}.{key}")

    def ask(self, briefing: object, year: int) -> Any:
        try:
            return self._function(briefing)
        except Exception as error:
            line = [frame.lineno for frame in extract_tb(error.__traceback__)[1:]][:1]
            at = "".join(f", at line {number}" for number in line)
            raise InputError(f"{self.said} failed for {year}{at}: {error!r}. Mend it.") from error

    def __call__(self, briefing: Briefing) -> float:
        limit = self.ask(briefing, briefing.year)
        if isinstance(limit, bool) or not (isinstance(limit, Real) and 0 <= float(limit) < math.inf):
            raise InputError(f"{self.said} returned {limit!r:.60} for {briefing.year}. Return a number, 0 or more.")
        return float(limit)
