"""The schema of a fleet: its vessels, their gear and costs, and how they decide."""

from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field, model_validator

from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.economics import CostItem, Crew, Finance, Taxes
from fleetabm.scenario.fleets.decisions import AreaChoiceSpec, ChoiceSpec, EffortRule, ParticipationSpec, Renewal
from fleetabm.scenario.fleets.gears import GearSpec, MeshSelection
from fleetabm.scenario.section import ByMonth, NotNegative, Positive
from fleetabm.scenario.tables import AREA, Column, table_of

MONTH_COLUMNS = [f"month_{month}" for month in range(1, 13)]
Trait = Literal["tonnage", "engine_power", "length"]
# The one rigging, or size class, of a fleet that names none.
UNDIVIDED = "all"
MOST_AGENTS = 2_000_000

_VESSELS = {
    "vessel": Column("text", meaning="Its name."),
    "count": Column("whole", low=1, optional=True, meaning="3 makes the agents `name-1` to `name-3`. Default: 1."),
    "port": Column("text", optional=True, meaning="Its home. It is required if the scenario has ports."),
    "size_class": Column("text", optional=True, meaning="A name that costs and rules can pick. Default: `all`."),
    "main_gear": Column("text", optional=True, meaning="A name that rules can pick. It changes no catch."),
    "trips_per_year": Column(
        high=10_000,
        optional=True,
        meaning="Its chances to sail. Leave it out, with `participation`, for a chance on each day in port. A fleet "
        "that is always steered, or has prescribed `days`, needs none.",
    ),
    "trip_days": Column(above_low=True, high=366, meaning="The mean length of a trip."),
    "power": Column(default=1.0, meaning="Standard days for each day at sea."),
    "age": Column("whole", optional=True, meaning="In years, for a decision or a rule that goes by it."),
    **{
        name: Column(above_low=True, optional=True, meaning="For a rule that goes by it, in the rule's unit.")
        for name in ("tonnage", "engine_power", "length")
    },
    "crew": Column(default=0.0, meaning="People aboard."),
    "cost_per_day": Column(default=0.0, meaning="Its own operating cost, beside the fleet's `costs`."),
    "fixed_cost": Column(default=0.0, meaning="Money a year."),
    "purchase_price": Column(default=0.0, meaning="What a new copy of it costs."),
    "quota_share": Column(optional=True, meaning="Its weight in a quota shared by vessel. Default: its capacity."),
    "last_area": Column("text", sparse=True, meaning="Where it fished last."),
    **dict.fromkeys(MONTH_COLUMNS, Column(optional=True, meaning="Its own weights, in place of the fleet's `season`.")),
}
_WHERE = {"area": AREA, "rigging": Column("text", optional=True, meaning="It is required if the fleet has several.")}
_PERIOD = Column(
    "whole",
    low=1,
    optional=True,
    meaning="The step of the year, or the month where steps are days. Default: the whole year.",
)
_RECENT_TRIPS = {
    "vessel": Column("text", sparse=True, meaning="Its name, or empty for one that has left. Default: required."),
    "port": Column("text", optional=True, meaning="Where it landed. Default: its home."),
    **_WHERE,
    "landed": Column("time", meaning="Before the run starts."),
    "days": Column(above_low=True, meaning="Days at sea."),
    "revenue": Column(meaning="The trip's revenue."),
    "cost": Column(default=0.0, meaning="The trip's cost."),
    "weight": Column(default=0.0, meaning="Tonnes landed."),
}
_LAST_YEAR = {
    "period": _PERIOD,
    **_WHERE,
    "days": Column(meaning="Days at sea."),
    "revenue": Column(meaning="Their revenue."),
    "cost": Column(default=0.0, meaning="Their trips' costs."),
}
_PRESCRIBED = {
    "year": Column("whole", optional=True, meaning="Each year of the run needs a row. Default: every year."),
    "period": _PERIOD,
    **_WHERE,
    "days": Column(optional=True, meaning="Days at sea. Any beyond the fleet's capacity are cut, with a warning."),
    "area_share": Column(high=1, optional=True, meaning="In place of `days`: the area's share of the capacity."),
    "rigging_share": Column(high=1, optional=True, meaning="The rigging's share within that area."),
    "multiplier": Column(default=1.0, meaning="A factor on the row's effort."),
}


class FleetSpec(GearSpec):
    """Vessels of one country that share their gear, their news and their way of deciding."""

    like: ClassVar[str]
    """An earlier fleet, which gives each key that this one leaves out. It is copied as the file is read, so `--set`
    changes only the fleet that it names."""
    country: str | None = None
    """It is required if the scenario has `countries`."""
    effort: Literal["agents", "shares", "prescribed"] = "agents"
    """`agents` draw their decisions. `shares` follow the probabilities with no chance, as TEMAS does. `prescribed`
    follows `prescribed_effort`."""
    vessels: Annotated[pd.DataFrame, table_of(_VESSELS, ("vessel",))]
    """The starting fleet."""
    vessel_multiplier: Positive = 1.0
    """Scales the starting fleet, and the vessels that `renewal.changes` enters."""
    riggings: Annotated[dict[str, GearSpec], Field(min_length=1)] = {UNDIVIDED: GearSpec()}
    """Each states what differs from the fleet's gear, as in `riggings.bacoma.mesh = 110`. Default: one, `all`."""
    season: ByMonth | None = None
    """Weights that spread each vessel's chances to sail over the months. Default: even."""
    trip_days_cv: NotNegative = 0.0
    """Lognormal noise on the length of an agent's trip."""
    catch_cv: NotNegative = 0.0
    """Lognormal noise on the luck of an agent's trip."""
    catchability_cv: NotNegative = 0.0
    """Normal noise on the fleet's catchability of each stock in each year."""
    prescribed_effort: Annotated[pd.DataFrame, table_of(_PRESCRIBED)] | None = None
    """Where and when the fleet fishes, with `effort = "prescribed"`. A period or an area with no row has none."""

    costs: dict[str, CostItem] = {}
    """Operating costs."""
    other_revenue: NotNegative = 0.0
    """Money a day at sea, from species that are not modelled."""
    crew: Crew = Crew()
    """The crew's pay."""
    taxes: Taxes = Taxes()
    """Taxes and licences."""
    management_cost: NotNegative = 0.0
    """What a vessel costs the treasury a year."""
    finance: Finance | None = None
    """Loans and ruin. Default: new vessels are paid for at once."""

    participation: ParticipationSpec | None = None
    """Whether to take a chance to sail. Default: each is taken."""
    effort_rule: EffortRule | None = None
    """Less effort after losses."""
    compliance: ChoiceSpec | None = None
    """Whether to break a closure that has a `fine`. Default: none does."""
    area_choice: AreaChoiceSpec = AreaChoiceSpec(coefficients={})
    """Where to fish. Default: equal shares."""
    rigging_choice: ChoiceSpec | None = None
    """Which rigging to use in that area. Default: equal shares."""
    port_choice: ChoiceSpec | None = None
    """Where to land. Default: at home."""
    ports: Annotated[list[str], Field(min_length=1)] | None = None
    """Those that `port_choice` chooses among. Default: all."""
    discard_choice: ChoiceSpec | None = None
    """What to discard. Default: undersized, low-grade and over-quota fish."""
    renewal: Renewal = Renewal()
    """Entry and exit. Default: nobody enters or leaves."""
    recent_trips: Annotated[pd.DataFrame, table_of(_RECENT_TRIPS)] | None = None
    """The trips that vessels know of as the run starts."""
    last_year: Annotated[pd.DataFrame, table_of(_LAST_YEAR)] | None = None
    """The fleet's totals in the year before the first."""

    @cached_property
    def gears(self) -> dict[str, GearSpec]:
        """Each rigging in full."""
        return {name: rigging.over(self) for name, rigging in self.riggings.items()}

    @cached_property
    def stocks_caught(self) -> set[str]:
        return {stock for gear in self.gears.values() for stock in gear.catchability}

    @cached_property
    def selects_by_mesh(self) -> bool:
        curves = (gear.selectivity.get(stock) for gear in self.gears.values() for stock in gear.catchability)
        return any(isinstance(curve, MeshSelection) for curve in curves)

    @property
    def buys_capacity(self) -> bool:
        return self.finance is not None and self.finance.capacity is not None

    @cached_property
    def size_classes(self) -> list[str]:
        return self.vessels["size_class"].unique().tolist() if "size_class" in self.vessels else [UNDIVIDED]

    @property
    def decisions(self) -> dict[str, ChoiceSpec]:
        """The decisions that the fleet has, by the names that `fleetabm fit` and the results give them."""
        trips = {name: getattr(self, key) for name, key in TRIP_DECISIONS.items()}
        return {name: spec for name, spec in trips.items() if spec} | dict(self.renewal.decisions)

    @cached_property
    def roster(self) -> pd.DataFrame:
        """The starting fleet. A row stands for `number` like vessels; an agent is one, and `name-2` where counted."""
        rows = self.vessels.assign(size_class=self.vessels.get("size_class", UNDIVIDED))
        number = np.ones(len(rows)) * rows.get("count", 1) * self.vessel_multiplier
        if self.effort != "agents":
            return rows.assign(number=number)
        # Rounding the running total keeps the fleet's size right, though no row may be.
        whole = np.diff(np.floor(np.cumsum(number) + 0.5), prepend=0).astype(np.int64)
        rows = rows.assign(number=1.0).loc[rows.index.repeat(whole)]
        numbered = (
            rows["vessel"].astype(object) + "-" + (rows.groupby(level=0).cumcount() + 1).astype(str).astype(object)
        )
        return rows.assign(vessel=np.where(whole[rows.index] > 1, numbered, rows["vessel"])).reset_index(drop=True)

    @cached_property
    def columns(self) -> dict[str, NDArray[Any]]:
        """The roster as arrays, which are many times faster to reach."""
        return {name: column.to_numpy() for name, column in self.roster.items()}

    @cached_property
    def most_days(self) -> Floats:
        """The yearly capacity of one vessel in each row of the roster."""
        columns = self.columns
        return (
            columns["trips_per_year"] * columns["trip_days"]
            if "trips_per_year" in columns
            else np.full(len(self.roster), 365.0)
        )

    @cached_property
    def month_weights(self) -> Floats:
        """How the trips of each row of the roster are spread over the months: (rows, 12), in any unit."""
        if MONTH_COLUMNS[0] in self.roster:
            return self.roster[MONTH_COLUMNS].to_numpy(np.float64)
        even = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
        return np.tile(np.array(self.season or even), (len(self.roster), 1))

    @model_validator(mode="after")
    def _can_sail(self) -> Self:
        months = [name in self.vessels for name in MONTH_COLUMNS]
        if any(months) and (self.season or not all(months)):
            raise InputError("give either season, or all of the vessels' columns month_1 to month_12.")
        entering = 0 if self.renewal.changes is None else self.renewal.changes["entered"].astype(float).sum()
        starting = np.sum(np.ones(len(self.vessels)) * self.vessels.get("count", 1))
        if self.effort == "agents" and (agents := (starting + entering) * self.vessel_multiplier) > MOST_AGENTS:
            raise InputError(
                f"this is {agents:,.0f} agents, and a fleet's limit is {MOST_AGENTS:,}. Lower vessel_multiplier or the "
                "counts, or set effort = 'shares'."
            )
        vessels = self.roster
        if vessels.empty:
            raise InputError("vessel_multiplier leaves less than one vessel. Raise it, or set effort = 'shares'.")
        faults = {
            "would spend more than a year at sea each year. Lower its trips_per_year or trip_days": (
                vessels.get("trips_per_year", 0) * vessels["trip_days"] > 366
            ),
            "has no month to sail in. Give some month a weight above 0": self.month_weights.sum(axis=1) == 0,
            "is named twice once counts are numbered. Rename one row": vessels["vessel"].duplicated(),
        }
        for cause, at_fault in faults.items():
            if at_fault.any():
                raise InputError(f"vessel '{vessels['vessel'][at_fault].iloc[0]}' {cause}.")
        return self


# Each decision of a trip, in the order that it is made, and its key.
TRIP_DECISIONS = {
    "participation": "participation",
    "compliance": "compliance",
    "area": "area_choice",
    "rigging": "rigging_choice",
    "port": "port_choice",
    "discards": "discard_choice",
}
