"""The schema of predators that eat stocks."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import ByYear, Names, NotNegative, Positive, Section, Share
from fleetabm.scenario.stocks.life_history import Age

# The prey that the results name for all that a predator eats and the model does not hold.
OTHER_FOOD = "other food"


def _each_once(names: list[str]) -> list[str]:
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"'{twice[0]}' is listed twice. Keep one.")
    return names


Prey = Annotated[Names, AfterValidator(_each_once)]
_ShareByAge = Annotated[
    Annotated[Share, Tag("<single>")] | Annotated[list[Share], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<single>"),
]


class SizePreference(Section):
    """exp(-(ln(ratio) - log_ratio)^2 / width) for a predator `ratio` times as heavy, and 0 up to min_ratio."""

    log_ratio: Annotated[float, Field(ge=-30, le=30)]
    width: Positive
    min_ratio: NotNegative = 0.0


class SizePredator(Section):
    """A stock that always gets its ration, from the prey of a size that suits it and from other food."""

    kind: Literal["by-size"] = "by-size"
    prey: Prey
    preference: SizePreference
    ration: NotNegative
    ration_exponent: Annotated[float, Field(ge=0, le=2)]
    other_food_suitability: _ShareByAge
    other_food: NotNegative | None = None
    total_biomass: Positive | None = None

    @model_validator(mode="after")
    def _one_other_food(self) -> Self:
        if (self.other_food is None) == (self.total_biomass is None):
            raise InputError("give either other_food, in tonnes, or total_biomass, of other food and fish together.")
        return self


class OutsidePredator(Section):
    """A predator that is no stock, and whose attacks saturate. `numbers` and `half_saturation` are thousands."""

    kind: Literal["outside"]
    prey: Prey
    first_age: Age | None = None
    last_age: Age | None = None
    numbers: ByYear
    attack_rate: NotNegative
    half_saturation: Positive
    attack_survival: Share = 0.0
    halving_budget: Positive | None = None

    def attacks(self, age: int) -> bool:
        return (self.first_age or 0) <= age and (self.last_age is None or age <= self.last_age)


def _kind(value: Any) -> str:
    return f"<{value.get('kind', 'by-size') if isinstance(value, Mapping) else getattr(value, 'kind', 'by-size')}>"


Predator = Annotated[
    Annotated[SizePredator, Tag("<by-size>")] | Annotated[OutsidePredator, Tag("<outside>")],
    Discriminator(
        _kind, custom_error_type="predator_kind", custom_error_message="kind should be 'by-size' or 'outside'"
    ),
]


class PredationSolve(Section):
    """The solve ends when no M2 changes by more than `tolerance` x (1 + M2) in a round."""

    tolerance: Annotated[float, Field(ge=1e-14, le=1e-2)] = 1e-10
    max_rounds: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
