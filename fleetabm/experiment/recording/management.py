"""The tables of limits and their uptake, of moves, of assessments, and of reported landings."""

import numpy as np

from fleetabm.experiment.recording.sheets import Named, Sheets
from fleetabm.management.uptake import Uptake
from fleetabm.model import Fishery
from fleetabm.scenario.rules.limits import Limit
from fleetabm.scenario.rules.monitoring import Misreporting
from fleetabm.scenario.rules.moves import Move
from fleetabm.scenario.schema import Scenario


def _uptake(row: Uptake) -> float:
    return row.used / row.limit if row.limit > 0 else 1.0


class ManagementRecorder:
    def __init__(self, scenario: Scenario, model: Fishery, sheets: Sheets) -> None:
        self._scenario, self._model, self._add = scenario, model, sheets.add
        # The honest regimes are reported too, so that they can be set beside the others.
        self._misreports = any(scenario.rules_of(regime, Misreporting) for regime in scenario.regimes)

    def after_year(self) -> None:
        manager, year = self._model.manager, self._model.clock.year
        if manager.uptakes:
            self._limits(manager.uptakes, year)
        for name, move in self._model.helm.moves.items():
            self._move(name, move, year)
        for name, assessor in manager.adviser.assessors.items():
            if latest := assessor.latest:
                self._add(
                    "assessment", 1, year=year, stock=name, data_year=latest.years[-1], assessed_ssb=latest.ssb[-1],
                    assessed_f=latest.f[-1], forecast_ssb=latest.forecast.ssb,
                )  # fmt: skip
        if self._misreports:
            stocks, reported = list(self._model.stocks), manager.adviser.observer.reporting.reported(year)
            for fleet, landings in zip(self._model.fleets.values(), reported, strict=True):
                period, rigging, stock, area = cells = np.nonzero(landings)
                self._add(
                    "reported", len(area), year=year, period=period + 1, fleet=fleet.name,
                    rigging=Named(list(fleet.spec.riggings), rigging), stock=Named(stocks, stock),
                    area=Named(fleet.areas, area), landings=landings[cells],
                )  # fmt: skip

    def _move(self, fleet: str, move: Move, year: int) -> None:
        days, riggings = self._model.fleets[fleet].effort[1].sum(axis=(0, 2)), list(move.shares or [None])
        self._add(
            "moves", len(riggings), year=year, fleet=fleet, rigging=Named(riggings, np.arange(len(riggings))),
            mesh=move.mesh, effort=move.effort * np.array(list(move.shares.values()) if move.shares else 1.0),
            days=days if move.shares else days.sum(),
        )  # fmt: skip

    def _limits(self, rows: list[Uptake], year: int) -> None:
        stopping = sorted(
            (row for row in rows if isinstance(row.rule, Limit) and row.bound), key=lambda r: (r.bound, _uptake(r))
        )
        tightest = {row.fleet: row for row in stopping}
        places = np.arange(len(rows))
        text: dict[str, list[str | None]] = {
            "fleet": [row.fleet for row in rows],
            "rule": [self._scenario.place_of(self._model.regime, row.rule) for row in rows],
            "kind": [getattr(row.rule, "kind", None) for row in rows],
            "stock": [getattr(row.rule, "stock", None) for row in rows],
            "holder": [row.holder for row in rows],
            "unit": [row.unit for row in rows],
        }
        self._add(
            "management", len(rows), year=year, **{name: Named(values, places) for name, values in text.items()},
            **{name: [getattr(row, name) for row in rows] for name in ("advice", "limit", "used")},
            uptake=list(map(_uptake, rows)), bound=[row.bound for row in rows],
            tightest=[tightest.get(row.fleet) is row for row in rows], lease_price=[row.lease_price for row in rows],
        )  # fmt: skip
