"""What every stage of a calibration is, and what it hands back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from fleetabm.experiment.calibration.observations import Series
from fleetabm.experiment.calibration.simulator import Changes, Simulator
from fleetabm.scenario.places import Place, dotted, walk
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import Files


class Parameter(NamedTuple):
    """A row of the table `parameters`."""

    key: str
    before: float
    after: float
    verdict: str
    lower_bound: float = math.nan
    upper_bound: float = math.nan
    std_error: float = math.nan


@dataclass
class Outcome:
    """`account` says what was calibrated to what. `curve` holds rows of the table `curves`."""

    changes: Changes
    account: str
    parameters: list[Parameter]
    converged: bool = True
    cautions: list[str] = field(default_factory=list)
    curve: pd.DataFrame | None = None


class Inputs(NamedTuple):
    scenario: Scenario
    observations: Mapping[str, Series]
    files: Files
    # What the readers assumed or skipped, which each stage adds to.
    notes: list[str]


class Stage:
    """Making one checks all that can be checked with no simulation."""

    def __init__(self, spec: Any, inputs: Inputs) -> None:
        raise NotImplementedError

    def run(self, scenario: Scenario, simulator: Simulator) -> Outcome:
        raise NotImplementedError

    def undone(self, scenario: Scenario, simulator: Simulator) -> str | None:
        """In what way a scenario that later stages changed no longer meets this stage's aim, if any."""
        return None


def changed_numbers(scenario: Scenario, changes: Changes, verdict: str) -> list[Parameter]:
    """A row for each number that the changes alter or add."""
    before, after = (dict(walk(each.as_data())) for each in (scenario, scenario.with_settings(changes)))

    def earlier(place: Place) -> float:
        # One number may have become values by year.
        value = before.get(place, before.get(place[:-1]))
        return value if isinstance(value, float) else math.nan

    numbers = {place: value for place, value in after.items() if isinstance(value, float) and value != earlier(place)}
    return [Parameter(dotted(place), earlier(place), value, verdict) for place, value in numbers.items()]
