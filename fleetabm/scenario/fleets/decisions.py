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
from fleetabm.scenario.tables import NAME, Column, table_of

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
    # A mark of the estimates, and that of the model whose log-sum this one holds.
    mark: str | None = None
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
    """A utility. A coefficient is named after its covariate, or `covariate:alternative` to hold for that one alone."""

    coefficients: dict[str, float] | None = None
    model: Annotated[FittedModel, PlainValidator(_fitted_model)] | None = None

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


class AreaChoiceSpec(ChoiceSpec, OwnCovariates):
    """`constants` are added to some areas' utility, whatever the model."""

    window_days: Positive | None = None
    constants: (
        Annotated[pd.DataFrame, table_of({"area": NAME, "constant": Column(low=-700, high=700)}, ("area",))] | None
    ) = None

    @property
    def window(self) -> float:
        """The days of landings that vessels remember. A fitted model brings its own."""
        return self.window_days or self.record.window_days or WINDOW_DAYS


class ParticipationSpec(ChoiceSpec):
    last_year_share: Share | None = None


class EffortRule(Section):
    """After more than `losing_periods` losing periods in a row, each further one cuts effort by `factor` (BEH-16)."""

    losing_periods: Annotated[int, Field(ge=0)]
    factor: Share


class RenewalSpec(ChoiceSpec):
    """A yearly yes or no for each vessel of `min_age` or more. The rule's `share` takes the place of a logit."""

    share: NotNegative | None = None
    min_age: Annotated[int, Field(ge=0)] | None = None

    @property
    def youngest(self) -> int:
        return self.min_age or self.record.min_age or 0

    def _sources(self) -> dict[str, Any]:
        return super()._sources() | {"a rule's share": self.share}

    @model_validator(mode="after")
    def _rule_keys_need_the_rule(self) -> Self:
        for name in type(self).model_fields.keys() - RenewalSpec.model_fields.keys():
            if getattr(self, name) is not None and self.share is None:
                raise InputError(f"{name} belongs to the rule. Remove it, or give share in place of the logit.")
        return self


class ScrapSpec(RenewalSpec):
    share: Share | None = None


class DecommissionSpec(ScrapSpec):
    oldest_share: Share | None = None


class WithdrawSpec(ScrapSpec):
    patience_years: Annotated[int, Field(ge=0)] | None = None


class InvestSpec(RenewalSpec):
    patience_years: Annotated[int, Field(ge=0)] | None = None
    threshold: float | None = None


_CHANGES = {
    "year": Column("whole"),
    "month": Column("whole", low=1, high=12, default=1),
    "size_class": Column("text", optional=True),
    **{name: Column("whole", default=0) for name in ("entered", *EXITS.values())},
}


class Renewal(Section):
    """How vessels leave and enter: by their own decisions each 1 January, and by a table of given `changes`."""

    decommission: DecommissionSpec | None = None
    withdraw: WithdrawSpec | None = None
    scrap: ScrapSpec | None = None
    invest: InvestSpec | None = None
    memory_years: Annotated[int, Field(ge=1, le=50)] = MEMORY_YEARS
    memory_weight: Annotated[float, Field(gt=0, le=1)] = MEMORY_WEIGHT
    oldest_age: Annotated[int, Field(ge=1)] | None = None
    changes: Annotated[pd.DataFrame, table_of(_CHANGES)] | None = None

    @property
    def decisions(self) -> dict[str, RenewalSpec]:
        return {name: spec for name in (*EXITS, "invest") if (spec := getattr(self, name))}
