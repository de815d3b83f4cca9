"""What a management procedure is told."""

import math
from dataclasses import dataclass
from numbers import Real
from traceback import extract_tb
from typing import Any

from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.management.advice.assessment import Estimates
from fleetabm.scenario.procedures import OwnProcedure
from fleetabm.scenario.rules.monitoring import ReferencePoints


@dataclass(frozen=True)
class StockBriefing:
    """`landings` are the rule's fleets' reported tonnes in each year so far. Without an assessment it is None."""

    landings: Floats
    reference_points: ReferencePoints
    assessment: Estimates | None


@dataclass(frozen=True)
class Briefing:
    """What managers know as they set the limit of a `year`. Nothing in it is the true state of a stock.

    `previous` is last year's limit, and `days` the days at sea of the rule's fleets in each year so far.
    """

    year: int
    previous: float
    days: Floats
    stocks: dict[str, StockBriefing]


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
