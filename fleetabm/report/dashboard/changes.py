"""What the controls do. Each gives keys of the scenario, so that a changed run is one that `fleetabm run` can make."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from fleetabm.errors import InputError, listing
from fleetabm.scenario.places import Place, dotted
from fleetabm.scenario.rules.limits import Quota
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import ByYear, in_year
from fleetabm.scenario.settings import values_at
from fleetabm.scenario.stocks.kinds import priced_by_area

Settings = dict[str, Any]


@dataclass(frozen=True)
class Close:
    year: int
    areas: tuple[str, ...]
    season: str = ""

    def __str__(self) -> str:
        return f"From {self.year}, close {listing(self.areas, 6)}" + f" in {self.season}" * bool(self.season)

    def settings(self, scenario: Scenario, regime: str) -> Settings:
        rule = {"kind": "closure", "areas": list(self.areas), "first_year": self.year, "season": self.season or None}
        return {f"regimes.{regime}.rules": [*scenario.regimes[regime].rules, rule]}


@dataclass(frozen=True)
class Price:
    year: int
    stock: str
    percent: float

    def __str__(self) -> str:
        return f"From {self.year}, change the price of '{self.stock}' by {self.percent:+g}%"

    def settings(self, scenario: Scenario, regime: str) -> Settings:
        stock, factor = scenario.stocks[self.stock], 1 + self.percent / 100
        if factor < 0:
            raise InputError("A price cannot fall by more than 100%.")
        place = ("stocks", self.stock, "areas" if priced_by_area(stock) else "price")
        _require_undrawn(scenario, place, common_factor_allowed=True)
        if stock.areas is not None and priced_by_area(stock):
            if self.year > scenario.first_year:
                raise InputError(
                    f"The prices of '{self.stock}' are given by area, so they can change only for the whole run. "
                    f"Apply this from {scenario.first_year}."
                )
            return {dotted(place): stock.areas.assign(price=stock.areas["price"] * factor)}
        if stock.price is None:
            raise InputError(f"'{self.stock}' has no price to change.")
        later = {year: factor * in_year(stock.price, year) for year in _years_from(self.year, scenario)}
        return {dotted(place): _by_year(stock.price, later, scenario)}


@dataclass(frozen=True)
class Tac:
    """It takes the place of the stock's quota, and keeps its scope and sharing. Beside it, only a cut could bind."""

    year: int
    stock: str
    tonnes: float

    def __str__(self) -> str:
        return f"From {self.year}, set the TAC of '{self.stock}' to {self.tonnes:,.10g} t"

    def settings(self, scenario: Scenario, regime: str) -> Settings:
        if self.tonnes < 0:
            raise InputError("A TAC cannot be below 0.")
        years = _years_from(self.year, scenario)
        quotas = [rule for rule in scenario.rules_of(regime, Quota) if rule.stock == self.stock]
        quotas = [rule for rule in quotas if any(map(rule.in_force, years))]
        if len({repr((rule.fleets, rule.countries, rule.areas)) for rule in quotas}) > 1:
            raise InputError(
                f"'{self.stock}' has separate quotas for different fleets or areas, which one TAC cannot stand for. "
                f"Start again with --set {scenario.place_of(regime, quotas[0])}.tonnes=..., and so on."
            )
        kept = quotas[0].model_dump(exclude_none=True) if quotas else {"kind": "quota", "stock": self.stock}
        lists = {("rules",): scenario.rules, ("regimes", regime, "rules"): scenario.regimes[regime].rules}
        if len(quotas) == 1 and not quotas[0].procedure and all(map(quotas[0].in_force, years)):
            # The rule itself goes on, and so does what it carries over.
            place = scenario.place_of(regime, quotas[0])
            _require_undrawn(scenario, ("rules",) if place.startswith("rules") else ("regimes", regime, "rules"))
            return {f"{place}.tonnes": _by_year(quotas[0].tonnes, dict.fromkeys(years, self.tonnes), scenario)}
        settings: Settings = {}
        for key, rules in lists.items():
            left = settings[dotted(key)] = list[Any]()
            for rule in rules:
                if not any(rule is each for each in quotas):
                    left.append(rule)
                    continue
                _require_undrawn(scenario, key)
                if any(map(rule.in_force, range(scenario.first_year, self.year))):
                    left.append(rule.model_dump(exclude_none=True) | {"last_year": self.year - 1})
        fixed = {key: value for key, value in kept.items() if key not in (*Quota.KEYS, "procedure", "last_year")}
        settings[f"regimes.{regime}.rules"].append(fixed | {"tonnes": self.tonnes, "first_year": self.year})
        return settings


Change = Close | Price | Tac


def changed(scenario: Scenario, regime: str, changes: Iterable[Change]) -> Scenario:
    """Each change acts on what those before it left."""
    for change in changes:
        scenario = scenario.with_settings(change.settings(scenario, regime))
    return scenario


def _years_from(year: int, scenario: Scenario) -> range:
    return range(year, scenario.run_years.stop)


def _by_year(stated: ByYear, later: dict[int, float], scenario: Scenario) -> dict[str, float]:
    return {str(year): later.get(year, in_year(stated, year)) for year in scenario.run_years}


def _require_undrawn(scenario: Scenario, place: Place, common_factor_allowed: bool = False) -> None:
    """A draw would overwrite the change, or be made afresh and so part the two runs before it."""
    for parameter in scenario.uncertainty.parameters:
        drawn = any(each[: len(place)] == place for each in values_at(scenario.as_data(), parameter.key))
        if drawn and not (common_factor_allowed and parameter.multiply and not parameter.independent):
            raise InputError(
                f"This cannot be changed while '{parameter.key}' is drawn under [uncertainty]. "
                "Start again with --set uncertainty.parameters=[]."
            )
