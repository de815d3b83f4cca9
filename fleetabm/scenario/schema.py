"""The scenario as a whole, and the checks that its parts agree with each other."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.geography.sea_routes import require_at_sea, sea_distances
from fleetabm.inputs.shapes.coast import read_coast
from fleetabm.kernels import Floats
from fleetabm.scenario.analyses import Threshold, YieldCurve, check_analyses
from fleetabm.scenario.deterministic import without_chance
from fleetabm.scenario.draws import Draw, Draws
from fleetabm.scenario.economics import Country, DiscountRates
from fleetabm.scenario.fleets.checks import check_fleets
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.places import replaced, walk
from fleetabm.scenario.rules.checks import check_rules
from fleetabm.scenario.rules.management_checks import check_management
from fleetabm.scenario.rules.monitoring import ReferencePoints
from fleetabm.scenario.rules.regimes import AnyRule, Regime
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.section import FORMAT_VERSION, Files, Section, Share, Year, require_format, require_known
from fleetabm.scenario.settings import apply_settings, copy_fleets
from fleetabm.scenario.stocks.assessed import with_assessments
from fleetabm.scenario.stocks.checks import check_stock
from fleetabm.scenario.stocks.fed import ForcedPool, Integration, Plankton, PoolEquilibrium, PoolSpec
from fleetabm.scenario.stocks.food_checks import check_food
from fleetabm.scenario.stocks.kinds import FixedStockSpec, LivingStockSpec, StockSpec
from fleetabm.scenario.stocks.predators import PredationSolve, Predator
from fleetabm.scenario.tables import AREA, LATITUDE, LONGITUDE, Column, table_of, valid_shapes
from fleetabm.scenario.uncertainty import Uncertainty

MOST_AREAS = 100_000
# The fleet that the results name for catch taken by a stock's own schedule of fishing mortality.
PRESCRIBED_FLEET = "prescribed"
Kind = TypeVar("Kind", bound=Rule)

_AREAS = {
    "area": Column("text", meaning="Its name."),
    "lon": LONGITUDE,
    "lat": LATITUDE,
    "size": Column(above_low=True, default=1.0, meaning="In any one unit."),
    "shape": Column("text", sparse=True, meaning="A polygon in well-known text, for maps and for diffusion."),
}
_PORTS = {
    "port": Column("text", meaning="Its name."),
    "lon": LONGITUDE,
    "lat": LATITUDE,
    "price_factor": Column(optional=True, meaning="Multiplies market prices there. Default: 1."),
}
_OBSERVED = {
    "area": AREA,
    "days": Column(meaning="Days at sea a year."),
    "landings": Column(meaning="Tonnes a year."),
    "revenue": Column(meaning="Money a year."),
    "vessels": Column("whole", optional=True, meaning="How many fished there. Without it, the report hides no area."),
}
_LAND = {"shape": Column("text", meaning="A polygon of land in well-known text.")}


def _located(*tables: pd.DataFrame | None) -> list[pd.DataFrame]:
    return [table for table in tables if table is not None and "lon" in table and "lat" in table]


def _coast_from_shapes(value: Any, info: ValidationInfo) -> Any:
    """A file of shapes becomes a table of the land near the ports and areas, which a result folder can hold."""
    if not isinstance(value, str | Path) or Path(value).suffix.lower() in (".parquet", ".csv"):
        return value
    if not _located(info.data.get("areas")):
        raise InputError(_COAST_NEEDS_POSITIONS)
    places = pd.concat(_located(info.data.get("ports"), info.data["areas"]))
    return read_coast((info.context or Files()).find(value), places)


_COAST_NEEDS_POSITIONS = "it needs the areas' positions. Give them lon and lat, or leave the coast out."
_Coast = Annotated[pd.DataFrame, table_of(_LAND), BeforeValidator(_coast_from_shapes), AfterValidator(valid_shapes)]


class Outputs(Section):
    """What a run writes besides its usual tables."""

    vessels: bool = True
    """Write each vessel's accounts."""
    logbook: bool = False
    """Write each simulated trip of the agents, in the form that `fleetabm fit` reads."""
    population: bool = False
    """Write numbers by step, age and area."""
    observer: Share = 0.0
    """The share of agents' trips that carry an observer, and go into the table `observer`."""
    inspections: bool = False
    """Write each inspected trip of the agents."""
    vessel_register: bool = False
    """Write each agent's entry and exit, year by year."""
    welfare: bool | None = None
    """Value closures over time. Default: only with a `reference`."""
    min_vessels: Annotated[int, Field(ge=1)] = 3
    """The report hides any figure that rests on fewer vessels."""


class Reference(Section):
    """The real fishery's yearly means, which the report sets beside the first regime."""

    first_year: Year
    """The first year of the means."""
    last_year: Year
    """The last year of the means."""
    areas: Annotated[pd.DataFrame, table_of(_OBSERVED, ("area",))]
    """The means by area."""


class Scenario(Section):
    """Everything that a run needs, validated in full."""

    format_version: int = FORMAT_VERSION
    """The version of this format."""
    name: str = "scenario"
    """The report's title. Default: the file's name."""
    synthetic: bool = False
    """Label every output as synthetic."""
    first_year: Year
    """The run starts on 1 January of this year."""
    years: Annotated[int, Field(ge=1, le=999)] = 10
    """The length of the run."""
    step: Step = "month"
    """The length of a time step."""
    replicates: Annotated[int, Field(ge=1, le=1_000_000)] = 1
    """The runs of each regime."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """With the replicate, it fixes every random number."""
    deterministic: bool = False
    """Run one replicate with nothing left to chance: no noise, no draws, and agents as shares."""
    uncertainty: Uncertainty = Uncertainty()
    """What each replicate draws."""
    sample_share: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The share of the real fleet's trips that the scenario holds. Welfare is also given for the whole fleet."""
    notes: list[str] = []
    """Sentences for the report's list of assumptions."""
    cautions: list[str] = []
    """Sentences shown beside the answer, in the report and the terminal."""
    areas: Annotated[pd.DataFrame, table_of(_AREAS, ("area",)), AfterValidator(valid_shapes)] = Field(
        default_factory=lambda: pd.DataFrame({"area": ["all"], "size": [1.0]})
    )
    """The fishing grounds. Default: one, `all`."""
    ports: Annotated[pd.DataFrame, table_of(_PORTS, ("port",))] | None = None
    """Where vessels live and land."""
    coast: _Coast | None = None
    """Land, so that distance goes round it: a file of polygons, or this table. Default: straight lines."""
    outputs: Outputs = Outputs()
    """Which of the large tables are written, and what the report hides."""
    stocks: Annotated[dict[str, StockSpec], Field(min_length=1)]
    """The stocks."""
    predators: dict[str, Predator] = {}
    """A predator that eats by size has the name of its stock. An outside one has a name of its own."""
    predation_solve: PredationSolve = PredationSolve()
    """How closely predation by size is solved."""
    plankton: dict[str, Plankton] = {}
    """Food for food-limited stocks."""
    integration: Integration = Integration()
    """How closely food-limited stocks are integrated."""
    forced_pools: dict[str, ForcedPool] = {}
    """Given biomasses that eat pools, or feed them."""
    pool_equilibrium: PoolEquilibrium | None = None
    """Start the pools from their balance. Default: they start as given."""
    countries: dict[str, Country] = {}
    """The fleets' countries, such as `countries.Denmark = {}`."""
    discount_rates: DiscountRates = DiscountRates()
    """For the present value of each account."""
    fleets: Annotated[dict[str, FleetSpec], BeforeValidator(copy_fleets)] = {}
    """The fleets."""
    reference_points: dict[str, ReferencePoints] = {}
    """By age-structured stock: for advice, and for the report's plots of risk."""
    thresholds: dict[str, Threshold] = {}
    """Levels whose risk is reported."""
    yield_curves: dict[str, YieldCurve] = {}
    """By living stock: its yield against F, and MSY and other points on that curve."""
    rules: list[AnyRule] = []
    """Those that hold in every regime."""
    regimes: Annotated[dict[str, Regime], Field(min_length=1)] = {"baseline": Regime()}
    """What is compared, each with the first. Default: one, `baseline`."""
    reference: Reference | None = None
    """The real fishery, which the report sets beside the first regime."""
    sources: dict[str, str] = {}
    """The hashes of the files that a study made the scenario from."""

    _files: Files = PrivateAttr(default_factory=Files)
    # What this was made from: before `deterministic` took out its noise, and before a replicate's draws.
    _stated: Self | None = PrivateAttr(None)
    _nominal: Self | None = PrivateAttr(None)
    _drawn_values: list[Draw] = PrivateAttr(default_factory=list)

    @classmethod
    def checked(cls, data: Mapping[str, Any], source: str, files: Files | None = None) -> Self:
        require_format(data, source)
        files = files or Files()
        scenario = stated = super().checked(with_assessments(data, source, files), source, files)
        try:
            stated.draws.check_ranges(stated)
            if stated.deterministic:
                source += ", with agents as shares and no noise since it is deterministic"
                scenario = replaced(stated, without_chance(stated))
                scenario._stated = stated
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        scenario._files = files
        return scenario

    @cached_property
    def draws(self) -> Draws:
        return Draws(self)

    def drawn(self, replicate: int) -> Self:
        """The scenario with that replicate's parameters and coefficients. One that is already drawn stays as it is."""
        if self._nominal is not None or not self.draws:
            return self
        changes, values = self.draws.of(replicate)
        try:
            scenario = replaced(self, changes)
        except InputError as error:
            raise InputError(
                f"{self.name}: the draws of replicate {replicate} do not fit together. Narrow them under "
                f"[uncertainty]. In {error}"
            ) from None
        scenario._files, scenario._nominal, scenario._drawn_values = self._files, self, values
        return scenario

    @property
    def nominal(self) -> Self:
        """The scenario before any draw, which is all that a simulated manager may know."""
        return self if self._nominal is None else self._nominal

    @property
    def drawn_values(self) -> list[Draw]:
        return self._drawn_values

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """A copy with some keys changed, such as `{"years": 5, "fleets.trawlers.cost_per_km": 2.5}`."""
        if not settings:
            return self
        before = dict(walk(data := (self._stated or self.nominal).as_data()))
        apply_settings(data, settings)
        tables = [(place, each) for place, each in walk(data) if isinstance(each, pd.DataFrame)]
        new = {id(table) for place, table in tables if before.get(place) is not table}
        files = Files(self._files.folder, dict(self._files.hashes))
        # Sweeps and calibrations make thousands of copies, and reading every table again would take most of their time.
        files.checked_ids = frozenset(id(table) for _, table in tables) - new
        return self.checked(data, f"{self.name}, as changed", files)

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
    def living_stocks(self) -> dict[str, LivingStockSpec]:
        """All but those of fixed catch rates."""
        return {name: stock for name, stock in self.stocks.items() if not isinstance(stock, FixedStockSpec)}

    @property
    def eaters(self) -> list[str]:
        """The predators, and the pools that have a diet: all whose predation a rule can switch off."""
        pools = {name: stock for name, stock in self.stocks.items() if isinstance(stock, PoolSpec)}
        return [*self.predators, *(name for name, pool in {**pools, **self.forced_pools}.items() if pool.diet)]

    @property
    def has_distances(self) -> bool:
        return self.ports is not None and "lon" in self.ports and "lon" in self.areas

    @property
    def port_distances(self) -> Floats:
        """Kilometres from each port to each area, round any coast: (ports, areas). It needs `has_distances`."""
        return sea_distances(self.ports, self.areas, self.coast)

    def rules_of(self, regime: str, kind: type[Kind], fleet: str | None = None) -> list[Kind]:
        """A regime's rules of one kind, with those that all regimes share. With `fleet`, only those that bind it."""
        rules = [rule for rule in (*self.rules, *self.regimes[regime].rules) if isinstance(rule, kind)]
        return [rule for rule in rules if fleet is None or rule.binds(fleet, self.fleets[fleet])]

    def place_of(self, regime: str, rule: Rule) -> str:
        """A rule's dotted path, by which errors and results name it."""
        lists = {"rules": self.rules, f"regimes.{regime}.rules": self.regimes[regime].rules}
        return next(f"{key}.{n}" for key, rules in lists.items() for n, each in enumerate(rules) if each is rule)

    def by_area(self, table: pd.DataFrame, column: str) -> Floats:
        """A column of a table keyed by area, in the scenario's order. An area that is not listed gets 0."""
        return table.set_index("area")[column].reindex(self.areas["area"], fill_value=0.0).to_numpy("float64")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if len(self.areas) > MOST_AREAS:
            raise InputError(f"areas: there are {len(self.areas):,}, and the limit is {MOST_AREAS:,}. Use larger ones.")
        for place, table in (("areas", self.areas), ("ports", self.ports)):
            if table is not None and ("lon" in table) != ("lat" in table):
                raise InputError(f"{place}: give both lon and lat, or neither.")
        if self.coast is not None:
            self._check_coast()
        for name, stock in self.stocks.items():
            check_stock(f"stocks.{name}", stock, self.areas, self.step, self.run_years)
        if PRESCRIBED_FLEET in self.fleets:
            raise InputError(f"fleets: the name '{PRESCRIBED_FLEET}' is taken by the results. Choose another.")
        check_food(self)
        check_fleets(self)
        check_rules(self)
        check_management(self)
        check_analyses(self)
        if self.reference:
            require_known("reference.areas", "area", self.reference.areas["area"], self.areas["area"])
        return self

    def _check_coast(self) -> None:
        if "lon" not in self.areas:
            raise InputError(f"coast: {_COAST_NEEDS_POSITIONS}")
        try:
            require_at_sea(next(iter(_located(self.ports)), None), self.areas, self.coast)
        except InputError as error:
            raise InputError(f"coast: {error}") from None
