"""The schema of predators that eat stocks."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import ByYear, Names, NotNegative, Positive, Section, Share
from fleetabm.scenario.stocks.life_history import Age, PartAtAge

# The prey that the results name for all that a predator eats and the model does not hold.
OTHER_FOOD = "other food"


def _each_once(names: list[str]) -> list[str]:
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"'{twice[0]}' is listed twice. Keep one.")
    return names


Prey = Annotated[Names, AfterValidator(_each_once)]


class SizePreference(Section):
    """g = exp(-(ln(ratio) - log_ratio)^2 / width), for a predator that is `ratio` times as heavy as its prey."""

    log_ratio: Annotated[float, Field(ge=-30, le=30)]
    """The log of the ratio that it likes best."""
    width: Positive
    """Twice the variance of the log ratio."""
    min_ratio: NotNegative = 0.0
    """g is 0 up to this ratio."""


class SizePredator(Section):
    """An age-structured stock that always gets its ration. Give either `other_food` or `total_biomass`."""

    kind: Literal["by-size"] = "by-size"
    prey: Prey
    """Age-structured stocks, which may include itself, and pools. A pool needs a `weight`, and steps of a month or
    less."""
    preference: SizePreference
    """Which sizes it eats."""
    ration: NotNegative
    """A fish of w kg eats this x w ^ `ration_exponent` kg a year."""
    ration_exponent: Annotated[float, Field(ge=0, le=2)]
    """The exponent of its weight."""
    other_food_suitability: PartAtAge
    """SO, for all ages or by age. It is 1 for an age that no prey suits."""
    other_food: NotNegative | None = None
    """Tonnes that never run short, shared among the areas by size."""
    total_biomass: Positive | None = None
    """Other food is these tonnes, less the mean biomass of all stocks that eat or are eaten by size."""

    @model_validator(mode="after")
    def _one_other_food(self) -> Self:
        if (self.other_food is None) == (self.total_biomass is None):
            raise InputError("give either other_food, in tonnes, or total_biomass, of other food and fish together.")
        return self


class OutsidePredator(Section):
    """A predator that is no stock, and whose attacks saturate."""

    kind: Literal["outside"]
    prey: Prey
    """Age-structured stocks."""
    first_age: Age | None = None
    """The youngest that it attacks. Default: no limit."""
    last_age: Age | None = None
    """The oldest that it attacks. Default: no limit."""
    numbers: ByYear
    """Thousands, with no control."""
    attack_rate: NotNegative
    """The most attacks that one makes in a year."""
    half_saturation: Positive
    """The thousands of prey at which it makes half as many."""
    attack_survival: Share = 0.0
    """The share of attacks that only wound."""
    halving_budget: Positive | None = None
    """The yearly spending that halves its numbers."""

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
    """Predation by size is iterated in each step, from M2 = 0."""

    tolerance: Annotated[float, Field(ge=1e-14, le=1e-2)] = 1e-10
    """It ends when no M2 changes by more than this x (1 + M2) in a round."""
    max_rounds: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    """It fails after so many."""
