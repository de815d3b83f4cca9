"""What to fit: each decision's formula, the family of area choice, and the covariates' settings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.inputs.logbooks.reading import Reading
from fleetabm.scenario.files import locate, shipped
from fleetabm.scenario.fleets.decisions import MEMORY_WEIGHT, MEMORY_YEARS, WINDOW_DAYS
from fleetabm.scenario.fleets.own_covariates import OwnCovariates
from fleetabm.scenario.section import Files, Positive, Section, read_toml

_KEYS_OF_FAMILY = {
    "nested": ("nests", "nest_degrees", "shared_nest_parameter"),
    "mixed": ("random", "draws"),
}
# The keys that only area choice reads, and those that it shares with other decisions.
AREA_KEYS = {"family", "formula", "fixed", "sample_alternatives", *OwnCovariates.model_fields}
AREA_KEYS |= {*_KEYS_OF_FAMILY["nested"], *_KEYS_OF_FAMILY["mixed"]}
SHARED_KEYS = {"format_version", "step", "window_days", "standard_errors"}
_STATED = {"logbook": ("step", "window_days"), "vessel_register": ("memory_years", "memory_weight")}


class DecisionTable(Section):
    formula: str | None = None
    fixed: dict[str, float] = {}


class RenewalTable(DecisionTable):
    min_age: Annotated[int, Field(ge=0)] | None = None


class FitSpecification(DecisionTable, OwnCovariates):
    """The contents of a `--spec` file: area choice's keys, then a table for each other decision. All have defaults."""

    format_version: Literal[1] = 1
    family: Literal["conditional", "multinomial", "nested", "mixed"] = "conditional"
    window_days: Positive = WINDOW_DAYS
    step: Step = "day"
    standard_errors: Literal["cluster", "robust", "hessian", "opg"] = "cluster"
    sample_alternatives: Annotated[int, Field(ge=2)] | None = None
    nests: dict[str, list[str | int]] | None = None
    nest_degrees: Annotated[float, Field(ge=0.001, le=90)] | None = None
    shared_nest_parameter: bool = False
    random: dict[str, str] | None = None
    draws: Annotated[int, Field(ge=1)] = 200

    cost_per_km: Positive | None = None
    lay_up_days: Positive = 365.0
    memory_years: Annotated[int, Field(ge=1, le=50)] = MEMORY_YEARS
    memory_weight: Annotated[float, Field(gt=0, le=1)] = MEMORY_WEIGHT
    vanished: Literal["withdrawn", "scrapped", "ignored"] = "withdrawn"

    rigging: DecisionTable | None = None
    port: DecisionTable | None = None
    participation: DecisionTable | None = None
    discards: DecisionTable | None = None
    compliance: DecisionTable | None = None
    decommission: RenewalTable | None = None
    withdraw: RenewalTable | None = None
    scrap: RenewalTable | None = None
    invest: RenewalTable | None = None

    @property
    def decisions(self) -> list[str]:
        """The decisions that have a table."""
        return [name for name, value in self if isinstance(value, DecisionTable)]

    def of(self, decision: str) -> DecisionTable:
        return self if decision == "area" else getattr(self, decision) or DecisionTable()

    @model_validator(mode="after")
    def _suits_the_family(self) -> Self:
        for family, keys in _KEYS_OF_FAMILY.items():
            if family != self.family and (stray := self.model_fields_set.intersection(keys)):
                raise InputError(f"'{min(stray)}' applies only with family = '{family}'. Set that, or remove the key.")
        if self.family == "nested" and (self.nests is None) == (self.nest_degrees is None):
            raise InputError("a nested logit needs either nests (lists of zones by name) or nest_degrees.")
        if self.family == "mixed" and not self.random:
            raise InputError("a mixed logit needs random, such as { distance = 'normal' }.")
        if self.family == "multinomial" and self.formula is None:
            raise InputError("a multinomial logit needs a formula, such as 'chosen ~ season_cos + season_sin'.")
        if self.sample_alternatives and self.family in _KEYS_OF_FAMILY:
            raise InputError(f"sample_alternatives would bias a {self.family} logit. Remove it.")
        return self


def load_specification(source: str | Path | Mapping[str, Any] | None, data: Reading) -> tuple[str, FitSpecification]:
    """A specification from a file, a built-in name or a dict of its keys, and what to call it in an error.

    A simulated file states how its vessels got and kept their news, and those settings become the defaults.
    """
    name, keys, files = "the specification", source if isinstance(source, Mapping) else {}, Files()
    if isinstance(source, str | Path):
        path = locate(source, shipped("estimation"), "specification")
        name, keys, files = str(path), read_toml(path), Files(path.parent)
    if "area" in keys:
        raise InputError(f"{name}: area choice has no table. Put its keys at the top, above every table.")
    defaults = {key: value for key in _STATED.get(data.kind, ()) if (value := data._stated(key))}
    return name, FitSpecification.checked({**defaults, **keys}, name, files)
