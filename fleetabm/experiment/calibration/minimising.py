"""The values of some keys that make chi-square least (TEMAS CAL-3)."""

from typing import Any

import numpy as np

from fleetabm.errors import InputError
from fleetabm.experiment.calibration.search import Box, search
from fleetabm.experiment.calibration.simulator import Simulator, by_series, sampler
from fleetabm.experiment.calibration.specification import Free, Minimise
from fleetabm.experiment.calibration.stage import Inputs, Outcome, Stage
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.settings import numbers_at

# An agent's choice jumps as a parameter passes its draw, so slopes must be taken across many such jumps.
_SMOOTH_NUDGE, _ROUGH_NUDGE = 1e-5, 0.01


def _label(free: Free) -> str:
    return f"{free.key} (multiplier)" if free.multiply else free.key


class Minimising(Stage):
    def __init__(self, spec: Minimise, inputs: Inputs) -> None:
        self._spec = spec
        self._observations = [inputs.observations[name] for name in dict.fromkeys(spec.to or inputs.observations)]
        self._box = Box(*np.array([(free.low, free.high) for free in spec.parameters]).T)
        # A multiplier's bounds hold for all passes together.
        self._multiplied = np.ones(len(spec.parameters))
        self._least = np.inf

    def _numbers(self, scenario: Scenario) -> list[dict[str, float]]:
        """What each parameter sets, or with a multiplier what it multiplies."""
        data, found = scenario.as_data(), list[dict[str, float]]()
        for free, so_far in zip(self._spec.parameters, self._multiplied, strict=True):
            numbers = numbers_at(data, free.key)
            if twice := [key for earlier in found for key in earlier if key in numbers]:
                raise InputError(f"two parameters both set '{twice[0]}'. Keep one.")
            if not free.multiply and len(set(numbers.values())) > 1:
                raise InputError(f"'{free.key}' stands for numbers that differ. Name one, or add multiply = true.")
            start = so_far if free.multiply else next(iter(numbers.values()))
            if not free.low <= start <= free.high:
                raise InputError(
                    f"{_label(free)} starts at {start:g}, outside its bounds of {free.low:g} and {free.high:g}. "
                    "Widen them, or change the scenario's value."
                )
            numbers = {key: value / (so_far or 1.0) for key, value in numbers.items()}
            # Between the bounds too, which a key of whole numbers cannot take.
            for value in (free.low, free.high, free.low + (free.high - free.low) / np.pi):
                try:
                    scenario.with_settings(_changes(free, numbers, value))
                except InputError as error:
                    raise InputError(f"{_label(free)} cannot take all values between its bounds. {error}") from None
            found.append(numbers)
        return found

    def _residuals(self, simulated: Floats) -> Floats:
        pairs = zip(self._observations, by_series(simulated, self._observations), strict=True)
        return np.concatenate([series.residuals(values) for series, values in pairs])

    def run(self, scenario: Scenario, simulator: Simulator) -> Outcome:
        free, numbers, read = self._spec.parameters, self._numbers(scenario), sampler(self._observations)
        multiplies = np.array([each.multiply for each in free])

        def changes(values: Floats) -> dict[str, float]:
            parts = (_changes(*each) for each in zip(free, numbers, values.tolist(), strict=True))
            return {key: value for part in parts for key, value in part.items()}

        def residuals(trials: list[Floats]) -> list[Any]:
            found = simulator.means(scenario, [changes(values) for values in trials], read)
            return [each if isinstance(each, InputError) else self._residuals(each) for each in found]

        start = np.where(multiplies, self._multiplied, [next(iter(each.values())) for each in numbers])
        rough = simulator.has_agents(scenario)
        found = search(residuals, start, self._box, self._spec.rounds, _ROUGH_NUDGE if rough else _SMOOTH_NUDGE)
        self._multiplied, self._least = np.where(multiplies, found.values, 1.0), found.sum_of_squares
        keys = [_label(each) for each in free]
        values = ", ".join(f"{key} = {value:.5g}" for key, value in zip(keys, found.values, strict=True))
        sources = " and ".join(f"{series.measure} in {series.rows.source}" for series in self._observations)
        account = f"Minimising chi-square against {sources} gave {values}."
        cautions = found.cautions(keys) + self._imbalance()
        return Outcome(
            changes(found.values), account, found.parameters(keys, start.tolist()), not found.failure, cautions
        )

    def _imbalance(self) -> list[str]:
        """Chi-square has the unit of what is measured, so tonnes outweigh shares."""
        sizes = {series.name: series.weight * series.observed.sum() for series in self._observations}
        heaviest = max(sizes, key=lambda name: sizes[name])
        return [
            f"The observations '{name}' count for almost nothing beside '{heaviest}'. To count equally they need a "
            f"weight of about {series.weight * sizes[heaviest] / size:.2g}."
            for series, (name, size) in zip(self._observations, sizes.items(), strict=True)
            if 0 < size < sizes[heaviest] / 100
        ]

    def undone(self, scenario: Scenario, simulator: Simulator) -> str | None:
        now = np.sum(self._residuals(simulator.mean(scenario, {}, sampler(self._observations))) ** 2)
        # That of an error of 0.1% in every row.
        slight = 1e-6 * sum(series.weight * series.observed.sum() for series in self._observations)
        return f"its chi-square rose from {self._least:.4g} to {now:.4g}" if now > 1.1 * self._least + slight else None


def _changes(free: Free, numbers: dict[str, float], value: float) -> dict[str, float]:
    return {key: value * own if free.multiply else value for key, own in numbers.items()}
