"""The scenario as a whole, and the checks that its parts agree with each other."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.fleets import FleetSpec
from fleetabm.scenario.regimes import Closure, Regime, valid_shapes
from fleetabm.scenario.section import Files, Section, Year, require_known
from fleetabm.scenario.settings import apply_settings
from fleetabm.scenario.stock_checks import check_stock
from fleetabm.scenario.stocks import AgeStructuredStockSpec, StockSpec, priced_by_area
from fleetabm.scenario.tables import LATITUDE, LONGITUDE, NAME, Column, table_of

FORMAT_VERSION = 1
# The fleet that the results name for catch taken by a stock's own schedule of fishing mortality.
PRESCRIBED_FLEET = "prescribed"

_AREAS = {
    "area": NAME,
    "lon": LONGITUDE,
    "lat": LATITUDE,
    "size": Column(above_low=True, default=1.0),
    "shape": Column("text", sparse=True),
}
_OBSERVED = {"area": NAME, "days": Column(), "landings": Column(), "revenue": Column()}


class Outputs(Section):
    """The large tables, which are written only on request."""

    logbook: bool = False
    population: bool = False


class Reference(Section):
    """The real fishery's yearly means, which the report sets beside the first regime."""

    first_year: Year
    last_year: Year
    areas: Annotated[pd.DataFrame, table_of(_OBSERVED, ("area",))]


class Scenario(Section):
    """Everything that a run needs, validated in full."""

    format_version: int = FORMAT_VERSION
    name: str = "scenario"
    synthetic: bool = False
    first_year: Year
    years: Annotated[int, Field(ge=1, le=999)] = 10
    step: Step = "month"
    replicates: Annotated[int, Field(ge=1)] = 1
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    notes: list[str] = []
    areas: Annotated[pd.DataFrame, table_of(_AREAS, ("area",)), AfterValidator(valid_shapes)] = Field(
        default_factory=lambda: pd.DataFrame({"area": ["all"], "size": [1.0]})
    )
    ports: Annotated[pd.DataFrame, table_of({"port": NAME, "lon": LONGITUDE, "lat": LATITUDE}, ("port",))] | None = None
    outputs: Outputs = Outputs()
    stocks: Annotated[dict[str, StockSpec], Field(min_length=1)]
    fleets: dict[str, FleetSpec] = {}
    regimes: Annotated[dict[str, Regime], Field(min_length=1)] = {"baseline": Regime()}
    reference: Reference | None = None
    sources: dict[str, str] = {}

    _files: Files = PrivateAttr(default_factory=Files)

    @classmethod
    def checked(cls, data: Mapping[str, Any], source: str, files: Files | None = None) -> Self:
        if (version := data.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
            raise InputError(
                f"{source} has format_version {version!r}, and this fleetabm reads {FORMAT_VERSION}. Upgrade fleetabm."
            )
        files = files or Files()
        scenario = super().checked(data, source, files)
        scenario._files = files
        return scenario

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """A copy with some keys changed, such as `{"years": 5, "fleets.trawlers.cost_per_km": 2.5}`."""
        if not settings:
            return self
        data = apply_settings(self.as_data(), settings)
        return self.checked(data, f"{self.name}, as changed", Files(self._files.folder, dict(self._files.hashes)))

    def as_data(self) -> dict[str, Any]:
        """Nested dicts and lists, with each table a data frame."""
        return self.model_dump(exclude_none=True)

    @property
    def input_hashes(self) -> dict[str, str]:
        """The SHA-256 of each file that the scenario was made or read from."""
        return {**self.sources, **self._files.hashes}

    @property
    def run_years(self) -> range:
        return range(self.first_year, self.first_year + self.years)

    @property
    def has_distances(self) -> bool:
        return self.ports is not None and "lon" in self.ports and "lon" in self.areas

    def by_area(self, table: pd.DataFrame, column: str) -> Floats:
        """A column of a table keyed by area, in the scenario's order. An area that is not listed gets 0."""
        return table.set_index("area")[column].reindex(self.areas["area"], fill_value=0.0).to_numpy("float64")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        for place, table in (("areas", self.areas), ("ports", self.ports)):
            if table is not None and ("lon" in table) != ("lat" in table):
                raise InputError(f"{place}: give both lon and lat, or neither.")
        for name, stock in self.stocks.items():
            check_stock(f"stocks.{name}", stock, self.areas, self.step, self.run_years)
        if PRESCRIBED_FLEET in self.fleets:
            raise InputError(f"fleets: the name '{PRESCRIBED_FLEET}' is taken by the results. Choose another.")
        for name, fleet in self.fleets.items():
            self._check_fleet(f"fleets.{name}", fleet)
        for name, regime in self.regimes.items():
            for number, rule in enumerate(regime.rules):
                self._check_rule(f"regimes.{name}.rules.{number}", rule)
        if self.reference:
            self._require_areas("reference.areas", self.reference.areas)
        return self

    def _require_areas(self, place: str, table: pd.DataFrame | None, column: str = "area") -> None:
        if table is not None and column in table:
            require_known(place, "area", table[column].dropna().unique(), self.areas["area"])

    def _check_fleet(self, place: str, fleet: FleetSpec) -> None:
        require_known(f"{place}.catchability", "stock", fleet.catchability, self.stocks)
        for name in fleet.catchability:
            stock = self.stocks[name]
            if stock.price is None and not priced_by_area(stock):
                raise InputError(f"stocks.{name}: {place} catches this stock, so give it a price (per tonne).")
        aged = {name: stock for name, stock in self.stocks.items() if isinstance(stock, AgeStructuredStockSpec)}
        require_known(f"{place}.selectivity", "age-structured stock", fleet.selectivity, aged)
        for name, selectivity in fleet.selectivity.items():
            aged[name].check_at_age(f"{place}.selectivity.{name}", selectivity)
        if ("port" in fleet.vessels) != (self.ports is not None):
            raise InputError(f"{place}.vessels: give both a port column and the scenario's ports, or neither.")
        if self.ports is not None:
            require_known(f"{place}.vessels", "port", fleet.vessels["port"].unique(), self.ports["port"])
        if not self.has_distances and (fleet.cost_per_km or "distance" in fleet.area_choice.covariates):
            raise InputError(f"{place} uses distance, so both areas and ports need lon and lat.")
        self._require_areas(f"{place}.vessels", fleet.vessels, "last_area")
        self._require_areas(f"{place}.recent_trips", fleet.recent_trips)
        if fleet.recent_trips is not None:
            vessels = fleet.each_vessel()["vessel"]
            require_known(f"{place}.recent_trips", "vessel", fleet.recent_trips["vessel"].unique(), vessels)
            if (latest := fleet.recent_trips["landed"].max()).year >= self.first_year:
                raise InputError(f"{place}.recent_trips has a landing on {latest:%Y-%m-%d}. Start first_year after it.")

    def _check_rule(self, place: str, rule: Closure) -> None:
        require_known(place, "area", rule.closed_shares, self.areas["area"])
        require_known(place, "fleet", rule.fleets or [], self.fleets)
        if not self.fleets:
            raise InputError(f"{place}: a closure acts on vessels, and the scenario has no fleets.")
        last_year = self.first_year + self.years - 1
        if (rule.first_year or 0) > last_year or (rule.last_year is not None and rule.last_year < self.first_year):
            raise InputError(f"{place} never applies in {self.first_year}-{last_year}. Change its years or the run's.")
