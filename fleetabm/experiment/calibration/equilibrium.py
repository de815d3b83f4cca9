"""A start that the run itself keeps: the last year's numbers become the first's (TEMAS CAL-4)."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.biology.age_structured import AgeStructuredStock
from fleetabm.errors import InputError
from fleetabm.experiment.calibration.simulator import Changes, Simulator
from fleetabm.experiment.calibration.specification import Equilibrium
from fleetabm.experiment.calibration.stage import Inputs, Outcome, Parameter, Stage
from fleetabm.experiment.calibration.tables import aged_stocks
from fleetabm.kernels import Floats
from fleetabm.model import Fishery
from fleetabm.scenario.rules.on_stocks import has_origins
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import require_known


def _numbers_by_year(scenario: Scenario, model: Fishery, names: Sequence[str]) -> Floats:
    """Thousands on 1 January, with the year's recruits as the first age: (years, ages of each stock in turn, areas)."""
    years = []
    while model.running:
        model.step()
        if model.clock.step == 0:
            parts = []
            for name in names:
                stock = model.stocks[name]
                assert isinstance(stock, AgeStructuredStock)
                numbers = stock.step_population()["numbers"].reshape(len(stock.spec.ages), -1)
                parts += [stock.recruits_by_area[None], numbers[1:]]
            years.append(np.concatenate(parts))
    return np.array(years)


class EquilibriumStage(Stage):
    def __init__(self, spec: Equilibrium, inputs: Inputs) -> None:
        self._spec, aged = spec, aged_stocks(inputs.scenario)
        self._names = list(dict.fromkeys(spec.stocks or aged))
        require_known("stocks", "age-structured stock", self._names, aged)
        if not aged or inputs.scenario.years < 2:
            raise InputError("an equilibrium needs an age-structured stock, and a run of two years or more.")
        if given := [name for name in self._names if aged[name].recruits is not None]:
            raise InputError(
                f"stock '{given[0]}' has its recruits by year, and so no equilibrium. List the other stocks."
            )
        for name in self._names:
            if held := aged[name].density_keys + ["hatchery fish"] * has_origins(inputs.scenario, name):
                raise InputError(
                    f"stock '{name}' has {held[0]}, so its numbers are not all of its state. List the other stocks."
                )
        self._edges = np.cumsum([len(aged[name].ages) for name in self._names])[:-1]

    def _history(self, scenario: Scenario, changes: Changes, simulator: Simulator) -> list[Floats]:
        numbers = simulator.mean(scenario, changes, partial(_numbers_by_year, names=self._names))
        return np.split(numbers, self._edges, axis=1)

    def _start(self, scenario: Scenario, history: list[Floats]) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for name, numbers in zip(self._names, history, strict=True):
            age, area = np.nonzero(last := numbers[-1])
            if not len(age):
                raise InputError(f"stock '{name}' dies out, so it has no equilibrium. Lower the fishing on it.")
            table = {"age": age + aged_stocks(scenario)[name].first_age, "numbers": last[age, area]}
            table["area"] = scenario.areas["area"].to_numpy()[area]
            changes |= {f"stocks.{name}.initial_numbers": pd.DataFrame(table), f"stocks.{name}.current_f": None}
        return changes

    def run(self, scenario: Scenario, simulator: Simulator) -> Outcome:
        spec, changes = self._spec, dict[str, Any]()
        first = history = self._history(scenario, changes, simulator)
        for _ in range(spec.rounds):
            history = self._history(scenario, changes := self._start(scenario, history), simulator)
            if (gap := _drift(history, slice(-1, None))) <= spec.tolerance:
                break
        converged, swing = gap <= spec.tolerance, _drift(history, slice(None))
        account = (
            f"The starting numbers of {', '.join(self._names)} were copied from {scenario.run_years[-1]}, run after "
            f"run. The first and last years now differ by {gap:.2%}."
        )
        parameters = [
            Parameter(f"stocks.{name}.initial_numbers (total)", before[0].sum(), after[0].sum(), "tuned")
            for name, before, after in zip(self._names, first, history, strict=True)
        ]
        outcome = Outcome(changes, account, parameters, converged)
        if not converged:
            outcome.cautions.append(
                f"It did not converge in {spec.rounds} rounds: the first and last years differ by {gap:.2%}. A stock "
                "may be collapsing. If not, raise rounds or the run's years."
            )
        elif swing > 0.05:
            outcome.cautions.append(
                f"The run ends as it starts, but strays by up to {swing:.0%} between, so this is no steady state. "
                "Chance, a trend or a rule that changes can cause that."
            )
        return outcome

    def undone(self, scenario: Scenario, simulator: Simulator) -> str | None:
        gap = _drift(self._history(scenario, {}, simulator), slice(-1, None))
        return f"the first and last years now differ by {gap:.2%}" if gap > 2 * self._spec.tolerance else None


def _drift(history: list[Floats], years: slice) -> float:
    """The largest difference of these years from the first, as a share of an age's numbers.

    Each age counts, since the few old fish hold much of the biomass. Those of under a millionth of the stock do not.
    """
    gaps = []
    for numbers in history:
        start = numbers[0].sum(axis=1)
        least = max(1e-6 * start.sum(), 5e-324)
        gaps.append((np.abs(numbers[years] - numbers[0]).sum(axis=2) / np.maximum(start, least)).max())
    return float(max(gaps))
