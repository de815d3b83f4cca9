"""A scenario played a year at a time, by one player for each steered fleet."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.biology.stocks import living
from fleetabm.errors import InputError
from fleetabm.experiment.replicate import Replicate
from fleetabm.fishing.gear import all_gears
from fleetabm.fleet.vessel import Vessel
from fleetabm.management.steering.helm import Players
from fleetabm.management.steering.prospects import Prospects
from fleetabm.scenario.rules.moves import Move, moves_table
from fleetabm.scenario.rules.steering import MOST_PROFIT, Steering
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec


def players_of(scenario: Scenario) -> list[str]:
    """The fleets that the first regime steers."""
    regime = next(iter(scenario.regimes))
    rules = {name: found for name in scenario.fleets if (found := scenario.rules_of(regime, Steering, name))}
    if not rules:
        raise InputError(
            f"{scenario.name} has no fleet to play, since its first regime steers none. Try `fleetabm play lags`, or "
            f"add the rule {{ kind = 'steering', policy = '{MOST_PROFIT}' }}."
        )
    for name, (rule, *_) in rules.items():
        if not all(map(rule.in_force, scenario.run_years)):
            raise InputError(
                f"{scenario.name}: {scenario.place_of(regime, rule)} steers '{name}' for only some years, and a game "
                "needs them all. Remove its first_year and last_year."
            )
    return list(rules)


class Game:
    """The first replicate of the first regime. A fleet that no player moves follows the policy of its rule or, in
    place of a table of moves, `most-profit`.

    `moves` are those made so far, by fleet and year. `prospects` are the latest, by fleet. `tables` are those of a
    result folder so far, with `january` (a row for each year, stock and age) and `fished` (and each fleet too).
    Those two hold only the stocks that have `ages`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.fleets, self.regime = players_of(scenario), next(iter(scenario.regimes))
        unscored: dict[str, Any] = {
            f"fleets.{name}.finance": {} for name in self.fleets if not scenario.fleets[name].finance
        }
        self.scenario = _steered_anew(
            scenario, lambda rule, _: {} if rule.policy else {"policy": MOST_PROFIT}, unscored
        )
        self._run = Replicate(self.scenario, self.regime, 1, Vessel, welfare=False)
        self.year = scenario.first_year
        stocks = scenario.stocks.items()
        self.ages = {name: list(spec.ages) for name, spec in stocks if isinstance(spec, AgeStructuredStockSpec)}
        self.moves: dict[str, dict[int, Move]] = {name: {} for name in self.fleets}
        self.prospects: dict[str, Prospects] = {}
        self.tables: dict[str, pd.DataFrame] = {}

    @property
    def over(self) -> bool:
        return self.year not in self.scenario.run_years

    @property
    def ends_term(self) -> bool:
        """Whether the year last played settled every player's loans."""
        financings = [self._run.model.fleets[name].financing for name in self.fleets]
        return not any(each and each.years_left for each in financings)

    def play_year(self, players: Players) -> None:
        def ask(prospects: dict[str, Prospects]) -> Mapping[str, Move]:
            self.prospects = prospects
            for name, stock in next(iter(prospects.values())).stocks.items():
                columns = {key: getattr(stock, key) for key in ("numbers", "weight", "length", "price")}
                self._add("january", name, columns)
            return players(prospects)

        model = self._run.model
        model.helm.players = ask
        self._run.run_year()
        for name in self.fleets:
            self.moves[name][self.year] = model.helm.moves[name]
        self._note_fishing()
        self.tables |= {name: table.to_pandas() for name, table in self._run.sheets.tables().items()}
        self.year += 1

    def _note_fishing(self) -> None:
        fleet_of = np.array([gear.fleet for gear in all_gears(self.scenario)] + [None])
        for harvest in self._run.model.harvests:
            for stock in living([harvest.stock]):
                by_gear = np.array([harvest.at_age[0, 0], harvest.partial_f(stock.fishing_mortality)])
                for fleet in (None, *self.fleets):
                    caught, f = (by_gear[:, fleet_of == fleet] if fleet else by_gear).sum(axis=1)
                    self._add("fished", stock.name, {"fleet": fleet or "", "caught": caught, "f": f})

    def _add(self, table: str, stock: str, columns: dict[str, Any]) -> None:
        if stock not in self.ages:
            return
        known = {name: column for name, column in columns.items() if column is not None}
        rows = pd.DataFrame({"year": self.year, "stock": stock, "age": self.ages[stock]} | known)
        self.tables[table] = pd.concat([self.tables.get(table), rows], ignore_index=True)

    def as_played(self) -> Scenario:
        """The scenario whose tables of moves repeat this game."""

        def played(_: Steering, fleets: list[str]) -> dict[str, Any]:
            return {"moves": moves_table({name: self.moves[name] for name in fleets})}

        return _steered_anew(self.scenario, played, {})


def _steered_anew(
    scenario: Scenario, source: Callable[[Steering, list[str]], dict[str, Any]], settings: dict[str, Any]
) -> Scenario:
    """One replicate of the first regime. `source` gives a steering rule, with its fleets, new keys or none."""
    regime, data = next(iter(scenario.regimes)), scenario.as_data()
    settings = settings | {"replicates": 1, "regimes": {regime: data["regimes"][regime]}}
    for rule in scenario.rules_of(regime, Steering):
        fleets = [name for name, fleet in scenario.fleets.items() if rule.binds(name, fleet)]
        if keys := source(rule, fleets):
            settings[scenario.place_of(regime, rule)] = {"kind": "steering", "fleets": fleets} | keys
    return scenario.with_settings(settings)
