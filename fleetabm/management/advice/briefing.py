"""What a management procedure is told."""

from dataclasses import dataclass

from fleetabm.kernels import Floats
from fleetabm.management.advice.assessment import Estimates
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
