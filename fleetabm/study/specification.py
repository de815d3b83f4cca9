"""What to fit to a logbook: the family, the formula and the covariates' settings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.inputs.logbook import Logbook
from fleetabm.scenario.decisions import WINDOW_DAYS
from fleetabm.scenario.files import locate, shipped
from fleetabm.scenario.section import Positive, Section, read_toml

_KEYS_OF_FAMILY = {
    "nested": ("nests", "nest_degrees", "shared_nest_parameter"),
    "mixed": ("random", "draws"),
}


class FitSpecification(Section):
    """The contents of a `--spec` file. Every key has a default."""

    format_version: Literal[1] = 1
    family: Literal["conditional", "multinomial", "nested", "mixed"] = "conditional"
    formula: str | None = None
    window_days: Positive = WINDOW_DAYS
    step: Step = "day"
    standard_errors: Literal["cluster", "robust", "hessian", "opg"] = "cluster"
    fixed: dict[str, float] = {}
    sample_alternatives: Annotated[int, Field(ge=2)] | None = None
    nests: dict[str, list[str | int]] | None = None
    nest_degrees: Annotated[float, Field(ge=0.001, le=90)] | None = None
    shared_nest_parameter: bool = False
    random: dict[str, str] | None = None
    draws: Annotated[int, Field(ge=1)] = 200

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


def load_specification(source: str | Path | Mapping[str, Any] | None, logbook: Logbook) -> tuple[str, FitSpecification]:
    """A specification from a file, a built-in name or a dict of its keys, and what to call it in an error.

    A simulated logbook states the step and the window that its vessels had, and those become the defaults.
    """
    name, keys = "the specification", source
    if isinstance(source, str | Path):
        path = locate(source, shipped("estimation"), "specification")
        name, keys = str(path), read_toml(path)
    stated = {key: logbook.metadata.get(f"fleetabm.{key}") for key in ("step", "window_days")}
    defaults = {key: value for key, value in stated.items() if value}
    return name, FitSpecification.checked({**defaults, **(keys if isinstance(keys, Mapping) else {})}, name)
