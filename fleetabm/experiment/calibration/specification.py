"""The schema of a calibration file: what was observed, and the stages that move the scenario towards it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import Files, Positive, Section, one_of, read_toml, require_known
from fleetabm.scenario.stocks.recruitment import CurveName


class Observed(Section):
    table: Any
    column: str | None = None
    weight: Positive = 1.0


class Free(Section):
    """A number to estimate. With `multiply` it is one factor on every number that the key stands for."""

    key: str
    low: float
    high: float
    multiply: bool = False

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.low >= self.high:
            raise InputError(f"low is {self.low:g} and high is {self.high:g}. Put low below high.")
        return self


class _Iterated(Section):
    rounds: Annotated[int, Field(ge=1)] = 50


class Minimise(_Iterated):
    kind: Literal["minimise"]
    parameters: Annotated[list[Free], Field(min_length=1)]
    to: Annotated[list[str], Field(min_length=1)] | None = None


class _Tuned(_Iterated):
    tolerance: Annotated[float, Field(gt=0, lt=1)] = 0.001


class Catchability(_Tuned):
    kind: Literal["catchability"]
    to: str
    by: list[str] | None = None


class Recruitment(_Tuned):
    kind: Literal["recruitment"]
    to: str


class Equilibrium(_Tuned):
    kind: Literal["equilibrium"]
    stocks: Annotated[list[str], Field(min_length=1)] | None = None


class FOverEffort(Section):
    kind: Literal["f-over-effort"]
    table: Any


class GrowthFit(Section):
    kind: Literal["growth"]
    stock: str
    table: Any


class OgiveFit(Section):
    kind: Literal["ogive"]
    key: str
    table: Any


class StockRecruitFit(Section):
    kind: Literal["stock-recruit"]
    stock: str
    curve: Annotated[CurveName, one_of(CurveName)]
    table: Any


StageSpec = Annotated[
    Annotated[Minimise, Tag("<minimise>")]
    | Annotated[Catchability, Tag("<catchability>")]
    | Annotated[Recruitment, Tag("<recruitment>")]
    | Annotated[Equilibrium, Tag("<equilibrium>")]
    | Annotated[FOverEffort, Tag("<f-over-effort>")]
    | Annotated[GrowthFit, Tag("<growth>")]
    | Annotated[OgiveFit, Tag("<ogive>")]
    | Annotated[StockRecruitFit, Tag("<stock-recruit>")],
    Discriminator(
        lambda stage: f"<{stage.get('kind')}>" if isinstance(stage, Mapping) else None,
        custom_error_type="stage_kind",
        custom_error_message="kind should be minimise, catchability, recruitment, equilibrium, f-over-effort, growth, "
        "ogive or stock-recruit",
    ),
]


class Specification(Section):
    format_version: Literal[1] = 1
    regime: str | None = None
    passes: Annotated[int, Field(ge=1)] = 1
    observations: dict[str, Observed] = {}
    stages: list[StageSpec] = []

    @model_validator(mode="after")
    def _names_its_observations(self) -> Self:
        if not (self.observations or self.stages):
            raise InputError("there is nothing to do. Add observations, stages or both.")
        for number, stage in enumerate(self.stages):
            if isinstance(stage, Minimise | Catchability | Recruitment):
                if not self.observations:
                    raise InputError(f"stages.{number} has nothing to fit to. Add a table [observations.NAME].")
                names = [stage.to] if isinstance(stage.to, str) else stage.to or ()
                require_known(f"stages.{number}.to", "set of observations", names, self.observations)
        return self


def load_specification(given: str | Path | Mapping[str, Any]) -> tuple[Specification, str, Files]:
    """A calibration file or a dict of its keys, with its name for messages and the finder of its tables."""
    if isinstance(given, Mapping):
        return Specification.checked(given, "the specification"), "the specification", Files()
    path = Path(given)
    data, files = read_toml(path), Files(path.parent)
    files.find(path.name)
    return Specification.checked(data, str(path)), str(path), files
