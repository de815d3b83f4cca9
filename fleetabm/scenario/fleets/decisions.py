"""The schema of a decision: given coefficients, a fitted model, or one of TEMAS's rules of thumb."""

from pathlib import Path
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BaseModel, Field, PlainValidator, ValidationInfo, model_validator

from fleetabm.choice import FittedModel
from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.scenario.fleets.own_covariates import OwnCovariates
from fleetabm.scenario.section import Files, NotNegative, Positive, Section, Share
from fleetabm.scenario.tables import AREA, Column, table_of

WINDOW_DAYS = 21.0
MEMORY_YEARS, MEMORY_WEIGHT = 3, 0.7
PRACTICES = ("none", "undersized", "high-grading", "over-quota")
# The ways out of a fleet, in the order that they are offered, and what a vessel that takes each is called.
EXITS = {"decommission": "decommissioned", "withdraw": "withdrawn", "scrap": "scrapped"}


class Score(BaseModel):
    model: str
    log_loss: float
    top1: float
    trips: int


class Tried(BaseModel):
    """One of the specifications that a default fit chose among."""

    specification: str
    terms: int
    chosen: bool
    selection_loss: float | None
    log_loss: float
    top1: float


class FitRecord(BaseModel):
    """What `fleetabm fit` keeps in a model's metadata. A model fitted by other means may have none of it."""

    decision: str | None = None
    synthetic: bool = False
    step: Step | None = None
    window_days: Positive | None = None
    memory_years: int | None = None
    memory_weight: float | None = None
    min_age: int | None = None
    # Whether its distances went round land, if it has any.
    round_land: bool | None = None
    # A hash of the estimates, and that of the model whose log-sum this one holds.
    fit_id: str | None = None
    logsum_of: str | None = None
    validation: list[Score] = []
    specifications: list[Tried] = []
    notes: list[str] = []


def _fitted_model(value: Any, info: ValidationInfo) -> FittedModel:
    if isinstance(value, str | Path):
        value = FittedModel.load((info.context or Files()).find(value))
    if not isinstance(value, FittedModel):
        raise InputError("this should be the name of a file that `fleetabm fit` wrote.")
    FitRecord.model_validate(value.metadata)
    return value


class ChoiceSpec(Section):
    """A decision's utility. Give either `coefficients` or `model`."""

    coefficients: dict[str, float] | None = None
    """Each is named after its covariate, or `covariate:alternative` to hold for that alternative alone."""
    model: Annotated[FittedModel, PlainValidator(_fitted_model)] | None = None
    """A fitted model, in place of given coefficients."""

    @property
    def record(self) -> FitRecord:
        return FitRecord.model_validate(self.model.metadata if self.model else {})

    @property
    def linear(self) -> dict[str, float] | None:
        """The coefficients, if utility is no more than a weighted sum of covariates."""
        return self.model.linear_coefficients() if self.model else self.coefficients or {}

    @property
    def covariates(self) -> list[str]:
        if self.linear is None:
            return self.model.variables if self.model else []
        return list(dict.fromkeys(term.partition(":")[0] for term in self.linear))

    def _sources(self) -> dict[str, Any]:
        return {"coefficients": self.coefficients, "a fitted model": self.model}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in self._sources().values()) != 1:
            raise InputError(f"give either {' or '.join(self._sources())}, and only one of them.")
        return self


_CONSTANTS = {"area": AREA, "constant": Column(low=-700, high=700, meaning="In units of utility.")}


class AreaChoiceSpec(ChoiceSpec, OwnCovariates):
    """The choice of where to fish."""

    window_days: Positive | None = None
    """How long a landing counts as recent. Default: the fitted model's, or else 21."""
    constants: Annotated[pd.DataFrame, table_of(_CONSTANTS, ("area",))] | None = None
    """Added to some areas' utility, whatever the model."""

    @property
    def window(self) -> float:
        """The days of landings that vessels remember. A fitted model brings its own."""
        return self.window_days or self.record.window_days or WINDOW_DAYS


class ParticipationSpec(ChoiceSpec):
    """The choice to sail or to stay in port."""

    last_year_share: Share | None = None
    """The share of its chances that the fleet took in the year before the run. The covariate `tradition` needs it."""


class EffortRule(Section):
    """TEMAS's rule of thumb, by which a size class fishes less while its trips lose money."""

    losing_periods: Annotated[int, Field(ge=0)]
    """How many losing periods in a row it bears unchanged."""
    factor: Share
    """Each further one multiplies its effort by this."""


class RenewalSpec(ChoiceSpec):
    """A yearly yes or no for each vessel: a logit, or with `share` TEMAS's rule, which acts on each size class."""

    share: NotNegative | None = None
    """In place of a logit: the share of the vessels that the rule takes, to the nearest whole vessel."""
    min_age: Annotated[int, Field(ge=0)] | None = None
    """Younger vessels have no such choice. Default: the fitted model's, or else 0."""

    @property
    def youngest(self) -> int:
        return (self.record.min_age or 0) if self.min_age is None else self.min_age

    def _sources(self) -> dict[str, Any]:
        return super()._sources() | {"a rule's share": self.share}

    @model_validator(mode="after")
    def _rule_keys_need_the_rule(self) -> Self:
        for name in type(self).model_fields.keys() - RenewalSpec.model_fields.keys():
            if getattr(self, name) is not None and self.share is None:
                raise InputError(f"{name} belongs to the rule. Remove it, or give share in place of the logit.")
        return self


class ExitSpec(RenewalSpec):
    """A way out of the fleet: wearing out, and the base of the two that follow."""

    share: Share | None = None
    """In place of a logit: the share that leaves. In `scrap` with no `min_age`, it is a share of the oldest age."""


class DecommissionSpec(ExitSpec):
    """Taking a buy-out, in the years when one is offered."""

    oldest_share: Share | None = None
    """For the rule: this share of the oldest age goes first, then one of each age in turn. Default: 0."""


class WithdrawSpec(ExitSpec):
    """Leaving with no pay."""

    patience_years: Annotated[int, Field(ge=0)] | None = None
    """The rule acts after more than so many years in a row of negative cash flow. Default: 0."""


class InvestSpec(RenewalSpec):
    """Adding a new copy of the vessel."""

    patience_years: Annotated[int, Field(ge=0)] | None = None
    """The rule acts after more than so many years in a row of cash flow over `threshold`. Default: 0."""
    threshold: float | None = None
    """For the rule: cash flow a vessel a year. Default: 0."""


_CHANGES = {
    "year": Column("whole", meaning="The year of the change."),
    "month": Column("whole", low=1, high=12, default=1, meaning="Its month."),
    "size_class": Column("text", optional=True, meaning="It is required if the fleet has several."),
    "entered": Column("whole", default=0, meaning="New vessels."),
    **{name: Column("whole", default=0, meaning=f"Vessels that are {name}.") for name in EXITS.values()},
}


class Renewal(Section):
    """How vessels leave and enter: by their own decisions each 1 January, and by a table of given `changes`."""

    decommission: DecommissionSpec | None = None
    """Taking a buy-out."""
    withdraw: WithdrawSpec | None = None
    """Leaving with no pay."""
    scrap: ExitSpec | None = None
    """Wearing out."""
    invest: InvestSpec | None = None
    """Adding a new copy of the vessel."""
    memory_years: Annotated[int, Field(ge=1, le=50)] = MEMORY_YEARS
    """Remembered cash flow is a mean over so many years."""
    memory_weight: Annotated[float, Field(gt=0, le=1)] = MEMORY_WEIGHT
    """In that mean, each year weighs this much of the next."""
    oldest_age: Annotated[int, Field(ge=1)] | None = None
    """The rules count older vessels as this age."""
    changes: Annotated[pd.DataFrame, table_of(_CHANGES)] | None = None
    """Given numbers of vessels. The oldest leave."""

    @property
    def decisions(self) -> dict[str, RenewalSpec]:
        return {name: spec for name in (*EXITS, "invest") if (spec := getattr(self, name))}
