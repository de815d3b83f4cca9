"""Catchability straight from fishing mortality and effort (TEMAS CAL-8, with ERR-28 put right)."""

from typing import Any

import numpy as np

from fleetabm.experiment.calibration.cells import gears_of, months_of, scaled, splitting_key
from fleetabm.experiment.calibration.simulator import Simulator
from fleetabm.experiment.calibration.specification import FOverEffort
from fleetabm.experiment.calibration.stage import Inputs, Outcome, Stage, changed_numbers
from fleetabm.experiment.calibration.tables import TIMES, Rows, aged_stocks, key_columns
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_year
from fleetabm.scenario.tables import Column, open_rows

_KEYS = (*TIMES, "fleet", "rigging", "stock", "area")


class FOverEffortStage(Stage):
    """Catchability = F x size / standard days, in the first year and in every other."""

    def __init__(self, spec: FOverEffort, inputs: Inputs) -> None:
        columns = key_columns(_KEYS, ("fleet", "stock")) | {"f": Column(), "days": Column(above_low=True)}
        self._rows = rows = Rows.read(open_rows(spec.table, inputs.files), columns, _KEYS)
        inputs.notes.extend(rows.notes)
        rows.check_keys(inputs.scenario, aged=True)
        self._cells = rows.frame[rows.keys]
        self._split = splitting_key(inputs.scenario, self._cells, f"Combine those rows of {rows.source}.")
        self._factors(inputs.scenario)

    def _factors(self, scenario: Scenario) -> list[float]:
        rows = self._rows.frame.to_dict("records")
        present = [_catchabilities(scenario, row, self._rows.time) for row in rows]
        self._rows.refuse(
            [not own or min(own) == 0 for own in present],
            "the fleet has no catchability for this row. Give the scenario any above 0 to start from.",
        )
        self._rows.refuse(
            [not np.allclose(own, own[0], rtol=1e-9, atol=0) for own in present],
            "the scenario's catchability differs among this row's riggings, months or areas, so one F cannot set it. "
            "Split the row, or tune to F with kind = 'catchability'.",
        )
        sizes = [scenario.areas.set_index("area")["size"][_areas(scenario, row)].sum() for row in rows]
        return [row["f"] * size / row["days"] / own[0] for row, size, own in zip(rows, sizes, present, strict=True)]

    def run(self, scenario: Scenario, simulator: Simulator) -> Outcome:
        changes: dict[str, Any] = {}
        for row in self._cells.to_dict("records"):
            for name, rigging, stock in gears_of(scenario, row):
                fleet = scenario.fleets[name]
                if isinstance(value := fleet.gears[rigging].catchability[stock], dict):
                    own = "rigging" in row or stock in fleet.riggings[rigging].catchability
                    key = f"fleets.{name}{f'.riggings.{rigging}' * own}.catchability"
                    stated = (fleet.riggings[rigging] if own else fleet).catchability
                    changes[key] = changes.get(key, stated) | {stock: in_year(value, scenario.first_year)}
        level = scenario.with_settings(changes)
        changes |= scaled(level, self._cells, self._split, self._factors(level))
        account = f"Catchability was set to F over effort from {self._rows.source}, for all years."
        return Outcome(changes, account, changed_numbers(scenario, changes, "calculated"))


def _areas(scenario: Scenario, row: dict[str, Any]) -> list[str]:
    """With no area, the days are spread over the stock's areas by their size."""
    lived_in = aged_stocks(scenario)[row["stock"]].areas
    return [row["area"]] if "area" in row else (scenario.areas if lived_in is None else lived_in)["area"].tolist()


def _catchabilities(scenario: Scenario, row: dict[str, Any], time: str | None) -> list[float]:
    """The first year's, in each rigging, month and area of a row."""
    found = []
    for fleet, rigging, stock in gears_of(scenario, row):
        gear = scenario.fleets[fleet].gears[rigging]
        level = in_year(gear.catchability[stock], scenario.first_year)
        level *= 1.0 if gear.efficiency is None else gear.efficiency
        by_month = gear.catchability_by_month.get(stock, [1.0] * 12)
        for month in months_of(scenario, time, row[time]) if time else range(12):
            found += [
                level * by_month[month] * gear.catchability_by_area.get(area, 1) for area in _areas(scenario, row)
            ]
    return found
