"""Runs for a calibration. Every trial has the same replicates, and so the same random numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fleetabm.errors import InputError
from fleetabm.experiment.calibration.observations import Series
from fleetabm.experiment.calibration.sampling import sample
from fleetabm.experiment.workers import Workers
from fleetabm.kernels import Floats
from fleetabm.model import Fishery
from fleetabm.scenario.schema import Scenario

Changes = Mapping[str, Any]
# Runs a new model, and gives some numbers from it.
Reader = Callable[[Scenario, Fishery], Floats]


def _total(shared: tuple[Scenario, str, Reader], job: tuple[Changes, Sequence[int]]) -> Floats | InputError:
    (scenario, regime, read), (changes, replicates) = shared, job
    try:
        scenario = scenario.with_settings(changes)
        return np.sum([read(scenario, Fishery(scenario, regime, number)) for number in replicates], axis=0)
    except InputError as error:
        return error


@dataclass
class Simulator:
    """With `deterministic`, every trial runs with no chance, whatever its scenario says."""

    workers: Workers
    regime: str
    deterministic: bool
    count_run: Callable[[], None]

    def has_agents(self, scenario: Scenario) -> bool:
        return not self.deterministic and any(fleet.effort == "agents" for fleet in scenario.fleets.values())

    def means(self, scenario: Scenario, trials: Sequence[Changes], read: Reader) -> list[Floats | InputError]:
        """For each trial, the mean over replicates, or why no such scenario can be run."""
        replicates = range(1, (1 if self.deterministic else scenario.replicates) + 1)
        # A job checks its scenario once, so replicates are shared out only where there is no other work to share.
        batches: list[Sequence[int]] = [replicates] if len(trials) > 1 else [[number] for number in replicates]
        calm = {"deterministic": True} if self.deterministic else {}
        jobs = [({**changes, **calm}, batch) for changes in trials for batch in batches]
        totals: list[Any] = []
        for total in self.workers.map(_total, (scenario, self.regime, read), jobs):
            totals.append(total)
            self.count_run()
        found = []
        for first in range(0, len(totals), len(batches)):
            parts = totals[first : first + len(batches)]
            error = next((part for part in parts if isinstance(part, InputError)), None)
            found.append(error or np.sum(parts, axis=0) / len(replicates))
        return found

    def mean(self, scenario: Scenario, changes: Changes, read: Reader) -> Floats:
        if isinstance(found := self.means(scenario, [changes], read)[0], InputError):
            raise found
        return found

    def simulated(self, scenario: Scenario, changes: Changes, observations: Sequence[Series]) -> list[Floats]:
        """The counterpart of each series' `observed`."""
        return by_series(self.mean(scenario, changes, sampler(observations)), observations) if observations else []


def sampler(observations: Sequence[Series]) -> Reader:
    return partial(sample, observations=observations)


def by_series(values: Floats, observations: Sequence[Series]) -> list[Floats]:
    parts = np.split(values, np.cumsum([len(series.rows.frame) for series in observations])[:-1])
    return [series.comparable(part) for series, part in zip(observations, parts, strict=True)]
