"""The schema of a fleet: its vessels, their activity and costs, and how they choose."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, PlainValidator, ValidationInfo, model_validator

from fleetabm.choice import FittedModel
from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.section import Files, NotNegative, Positive, Section
from fleetabm.scenario.stocks import ShareAtAge
from fleetabm.scenario.tables import NAME, Column, table_of

MONTH_COLUMNS = [f"month_{month}" for month in range(1, 13)]
WINDOW_DAYS = 21.0

_VESSELS = {
    "vessel": NAME,
    "count": Column("whole", low=1, optional=True),
    "port": Column("text", optional=True),
    "trips_per_year": Column(),
    "trip_days": Column(above_low=True),
    "power": Column(default=1.0),
    "cost_per_day": Column(default=0.0),
    "last_area": Column("text", sparse=True),
    **{name: Column(optional=True) for name in MONTH_COLUMNS},
}
_RECENT_TRIPS = {
    "vessel": NAME,
    "area": NAME,
    "landed": Column("time"),
    "days": Column(above_low=True),
    "revenue": Column(),
}


class Score(BaseModel):
    model: str
    log_loss: float
    top1: float
    trips: int


class FitRecord(BaseModel):
    """What a fit to a logbook keeps in its model's metadata. A model fitted by other means may have none of it."""

    synthetic: bool = False
    step: Step | None = None
    window_days: Positive | None = None
    validation: list[Score] = []
    notes: list[str] = []


def _fitted_model(value: Any, info: ValidationInfo) -> FittedModel:
    if isinstance(value, str | Path):
        value = FittedModel.load((info.context or Files()).find(value))
    if not isinstance(value, FittedModel):
        raise InputError("this should be the name of a file that `fleetabm fit` wrote.")
    FitRecord.model_validate(value.metadata)
    return value


class AreaChoiceSpec(Section):
    """The utility of an area: given coefficients, or a fitted model."""

    coefficients: dict[str, float] | None = None
    model: Annotated[FittedModel, PlainValidator(_fitted_model)] | None = None
    window_days: Positive | None = None

    @property
    def record(self) -> FitRecord:
        return FitRecord.model_validate(self.model.metadata if self.model else {})

    @property
    def window(self) -> float:
        """The days of landings that vessels remember. A fitted model brings its own."""
        return self.window_days or self.record.window_days or WINDOW_DAYS

    @property
    def covariates(self) -> list[str]:
        return list(self.model.variables if self.model else self.coefficients or {})

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.coefficients is None) == (self.model is None):
            raise InputError("give either coefficients or a fitted model, and not both.")
        if (fitted := self.record.window_days) and fitted != self.window:
            raise InputError(f"the model was fitted with window_days = {fitted:g}. Remove window_days, or fit again.")
        return self


class FleetSpec(Section):
    """Vessels that share their gear, their information and their way of choosing."""

    rigging: str = "all"
    vessels: Annotated[pd.DataFrame, table_of(_VESSELS, ("vessel",))]
    season: Annotated[list[NotNegative], Field(min_length=12, max_length=12)] | None = None
    trip_days_cv: NotNegative = 0.0
    catch_cv: NotNegative = 0.0
    catchability: dict[str, NotNegative]
    selectivity: dict[str, ShareAtAge] = {}
    cost_per_km: NotNegative = 0.0
    fixed_cost: NotNegative = 0.0
    area_choice: AreaChoiceSpec = AreaChoiceSpec(coefficients={})
    recent_trips: Annotated[pd.DataFrame, table_of(_RECENT_TRIPS)] | None = None

    def each_vessel(self) -> pd.DataFrame:
        """The vessels, one a row. A row with a count of 3 becomes `name-1`, `name-2` and `name-3`."""
        if "count" not in self.vessels:
            return self.vessels
        rows = self.vessels.loc[self.vessels.index.repeat(self.vessels["count"])]
        numbered = rows["vessel"] + "-" + (rows.groupby(level=0).cumcount() + 1).astype(str)
        return rows.assign(vessel=np.where(rows["count"] > 1, numbered, rows["vessel"])).reset_index(drop=True)

    def month_weights(self, vessels: pd.DataFrame) -> Floats:
        """How each vessel's trips are spread over the months: (vessels, 12), in any unit."""
        if MONTH_COLUMNS[0] in vessels:
            return vessels[MONTH_COLUMNS].to_numpy(np.float64)
        return np.tile(np.array(self.season or [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]), (len(vessels), 1))

    @model_validator(mode="after")
    def _can_sail(self) -> Self:
        months = [name in self.vessels for name in MONTH_COLUMNS]
        if any(months) and (self.season or not all(months)):
            raise InputError("give either season, or all of the vessels' columns month_1 to month_12.")
        vessels = self.each_vessel()
        faults = {
            "would spend more than a year at sea each year. Lower its trips_per_year or trip_days": (
                vessels["trips_per_year"] * vessels["trip_days"] > 366
            ),
            "has no month to sail in. Give some month a weight above 0": self.month_weights(vessels).sum(axis=1) == 0,
            "is named twice once counts are numbered. Rename one row": vessels["vessel"].duplicated(),
        }
        for cause, at_fault in faults.items():
            if at_fault.any():
                raise InputError(f"vessel '{vessels['vessel'][at_fault].iloc[0]}' {cause}.")
        return self
