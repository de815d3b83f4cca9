"""The schema of a fleet: its vessels, their gear and costs, and how they decide."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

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
from fleetabm.scenario.tables import NAME, Column, table_of

MONTH_COLUMNS = [f"month_{month}" for month in range(1, 13)]
Trait = Literal["tonnage", "engine_power", "length"]
# The one rigging, or size class, of a fleet that names none.
UNDIVIDED = "all"
MOST_AGENTS = 2_000_000

_VESSELS = {
    "vessel": NAME,
    "count": Column("whole", low=1, optional=True),
    "port": Column("text", optional=True),
    **{name: Column("text", optional=True) for name in ("size_class", "main_gear")},
    "trips_per_year": Column(high=10_000, optional=True),
    "trip_days": Column(above_low=True, high=366),
    "power": Column(default=1.0),
    "age": Column("whole", optional=True),
    **{name: Column(above_low=True, optional=True) for name in ("tonnage", "engine_power", "length")},
    **{name: Column(default=0.0) for name in ("crew", "cost_per_day", "fixed_cost", "purchase_price")},
    "quota_share": Column(optional=True),
    "last_area": Column("text", sparse=True),
    **{name: Column(optional=True) for name in MONTH_COLUMNS},
}
_WHERE = {"area": NAME, "rigging": Column("text", optional=True)}
_PERIOD = Column("whole", low=1, optional=True)
_RECENT_TRIPS = {
    "vessel": Column("text", sparse=True),
    "port": Column("text", optional=True),
    **_WHERE,
    "landed": Column("time"),
    "days": Column(above_low=True),
    "revenue": Column(),
    **{name: Column(default=0.0) for name in ("cost", "weight")},
}
_LAST_YEAR = {"period": _PERIOD, **_WHERE, "days": Column(), "revenue": Column(), "cost": Column(default=0.0)}
_PRESCRIBED = {
    "year": Column("whole", optional=True),
    "period": _PERIOD,
    **_WHERE,
    "days": Column(optional=True),
    "area_share": Column(high=1, optional=True),
    "rigging_share": Column(high=1, optional=True),
    "multiplier": Column(default=1.0),
}


class FleetSpec(GearSpec):
    """Vessels of one country that share their gear, their information and their way of choosing."""

    country: str | None = None
    effort: Literal["agents", "shares", "prescribed"] = "agents"
    vessels: Annotated[pd.DataFrame, table_of(_VESSELS, ("vessel",))]
    vessel_multiplier: Positive = 1.0
    riggings: Annotated[dict[str, GearSpec], Field(min_length=1)] = {UNDIVIDED: GearSpec()}
    season: ByMonth | None = None
    trip_days_cv: NotNegative = 0.0
    catch_cv: NotNegative = 0.0
    catchability_cv: NotNegative = 0.0
    prescribed_effort: Annotated[pd.DataFrame, table_of(_PRESCRIBED)] | None = None

    costs: dict[str, CostItem] = {}
    other_revenue: NotNegative = 0.0
    crew: Crew = Crew()
    taxes: Taxes = Taxes()
    management_cost: NotNegative = 0.0
    finance: Finance | None = None

    participation: ParticipationSpec | None = None
    effort_rule: EffortRule | None = None
    compliance: ChoiceSpec | None = None
    area_choice: AreaChoiceSpec = AreaChoiceSpec(coefficients={})
    rigging_choice: ChoiceSpec | None = None
    port_choice: ChoiceSpec | None = None
    ports: Annotated[list[str], Field(min_length=1)] | None = None
    discard_choice: ChoiceSpec | None = None
    renewal: Renewal = Renewal()
    recent_trips: Annotated[pd.DataFrame, table_of(_RECENT_TRIPS)] | None = None
    last_year: Annotated[pd.DataFrame, table_of(_LAST_YEAR)] | None = None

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
        numbered = rows["vessel"] + "-" + (rows.groupby(level=0).cumcount() + 1).astype(str)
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
