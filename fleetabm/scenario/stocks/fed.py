"""The schema of stocks whose growth depends on their food, and of the plankton and forced pools beside them."""

from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.economics import Priced
from fleetabm.scenario.section import SUM_TOLERANCE, NotNegative, Positive, Section, Share
from fleetabm.scenario.stocks.age_structured import PRICE
from fleetabm.scenario.stocks.life_history import Ogive, RateAtAge, ShareAtAge
from fleetabm.scenario.stocks.predators import Prey, SizePreference
from fleetabm.scenario.tables import AREA, Column, table_of

_TimesAYear = Annotated[int, Field(ge=1, le=12)]


def _shares_are_whole(areas: pd.DataFrame) -> pd.DataFrame:
    if "share" in areas and abs((total := areas["share"].sum()) - 1) > SUM_TOLERANCE:
        raise InputError(f"share sums to {total:.7g}. Make it sum to 1.")
    return areas


_AREAS = {
    "area": AREA,
    "share": Column(high=1, optional=True, meaning="Its share of the starting stock, summing to 1. Default: by size."),
    "price": PRICE,
}
_Areas = Annotated[pd.DataFrame, table_of(_AREAS, ("area",)), AfterValidator(_shares_are_whole)]


class FedStockSpec(Priced):
    """Its fish stay in their area. They start in the `share` that its areas give, or else by size."""

    description: str = ""
    """Shown in the report."""
    illustrative: bool = False
    """The report warns that the values are no assessment's."""
    areas: _Areas | None = None
    """Where the stock lives. Its fish never move. Default: everywhere."""


class FoodLimitedStockSpec(FedStockSpec):
    """Age classes whose weight follows what they eat. A list is by class, youngest first, and the oldest is a plus
    group."""

    kind: Literal["food-limited"]
    classes_per_year: _TimesAYear = 1
    """Seasons a year, at the end of which fish age. It need not match the step."""
    initial_numbers: Annotated[list[NotNegative], Field(min_length=2)]
    """Thousands on the first 1 January."""
    initial_weight: list[NotNegative]
    """Kilograms on the first 1 January."""
    natural_mortality: RateAtAge
    """A rate a year, without what is eaten."""
    selectivity: ShareAtAge
    """The share that is open to fishing. An ogive must be by age."""
    maturity: ShareAtAge
    """The share that is mature. An ogive must be by age."""
    prey: Prey
    """Food-limited stocks and plankton."""
    preference: SizePreference
    """Which sizes it eats."""
    half_saturation: Positive
    """Q: the tonnes of suitable food at which it eats half of what it could."""
    intake: Positive
    """h: a fish of w kg can eat h w ^ m kg a year."""
    intake_exponent: Annotated[float, Field(gt=0, le=1)] = 2 / 3
    """m: the exponent of its weight."""
    assimilation: Share
    """v: the share of food that becomes flesh."""
    metabolism: NotNegative
    """k: the rate a year at which flesh is lost."""
    egg_share: Annotated[float, Field(ge=0, lt=1)]
    """The share of its weight that a mature fish sheds."""
    egg_weight: Positive
    """The kilograms of an egg, and so of a larva."""
    max_hatched: Positive
    """C: the thousands of larvae that a spawning tends to."""
    spawning_seasons: Annotated[list[_TimesAYear], Field(min_length=1)] | None = None
    """The seasons, from 1, at whose end it spawns. Default: all."""

    @property
    def class_ages(self) -> list[float]:
        """The age at which each class starts."""
        return [number / self.classes_per_year for number in range(len(self.initial_numbers))]

    def check_at_age(self, place: str, value: object) -> None:
        """Refuse a list or an ogive that does not suit this stock's classes."""
        if isinstance(value, list) and len(value) != (classes := len(self.initial_numbers)):
            raise InputError(f"{place} has {len(value)} values. Give {classes}, one for each class of initial_numbers.")
        if isinstance(value, Ogive) and value.by_length:
            raise InputError(f"{place} is by length, which a food-limited stock lacks. Use a50 and a75, or a list.")

    @model_validator(mode="after")
    def _fits_the_classes(self) -> Self:
        for name in ("initial_weight", "natural_mortality", "selectivity", "maturity"):
            self.check_at_age(name, getattr(self, name))
        if any(fish and not kg for fish, kg in zip(self.initial_numbers, self.initial_weight, strict=True)):
            raise InputError("initial_weight is 0 for a class that has fish. Give it their kilograms.")
        if max(self.spawning_seasons or [1]) > self.classes_per_year:
            raise InputError(f"spawning_seasons must lie from 1 to classes_per_year, which is {self.classes_per_year}.")
        return self


class Plankton(Section):
    """Food of one weight, which is eaten down and then restored."""

    numbers: Positive
    """Thousands, when it is restored."""
    weight: Positive
    """The kilograms of one."""
    natural_mortality: NotNegative = 0.0
    """A rate a year."""
    resets_per_year: _TimesAYear = 1
    """How often it is restored."""


class Integration(Section):
    """Fourth-order Runge-Kutta, for food-limited stocks."""

    substeps: Annotated[int, Field(ge=2, le=100_000)] = 100
    """From one ageing or reset to the next. They are doubled up to eight times, until within `tolerance`."""
    tolerance: Annotated[float, Field(ge=1e-10, le=0.1)] = 1e-4
    """The largest estimated error."""


class Wave(Section):
    """A cosine over the year: mean + amplitude x cos(30 degrees x (month - peak_month))."""

    mean: NotNegative
    """Over the year."""
    amplitude: NotNegative
    """No more than the mean."""
    peak_month: Annotated[float, Field(ge=0, le=12.5)]
    """The middle of January is 1."""

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if self.amplitude > self.mean:
            raise InputError("amplitude is above mean, so some months would be negative. Lower it.")
        return self


def _form(value: Any) -> str:
    return "<wave>" if isinstance(value, dict | Wave) else "<single>"


Seasonal = Annotated[Annotated[NotNegative, Tag("<single>")] | Annotated[Wave, Tag("<wave>")], Discriminator(_form)]


class Feeder(Section):
    """How a pool or a forced pool eats and is eaten."""

    ration: Seasonal | None = None
    """Body weights a year. Default: it eats nothing."""
    diet: dict[str, Share] = {}
    """By pool or forced pool: shares of the ration that sum to 1."""
    substitution: Share = 1.0
    """The share of a shortfall that it seeks among its other prey."""
    max_eaten: Share = 1.0
    """The largest share of it that pools may eat in a month."""

    @model_validator(mode="after")
    def _diet_is_whole(self) -> Self:
        if (self.ration is None) == bool(self.diet):
            raise InputError("give both ration and diet, or neither.")
        if self.diet and abs((total := sum(self.diet.values())) - 1) > SUM_TOLERANCE:
            raise InputError(f"diet sums to {total:.7g}. Make it sum to 1.")
        if not self.diet and self.substitution != 1:
            raise InputError("substitution does nothing without a diet. Remove it.")
        return self


class ForcedPool(Feeder):
    """Tonnes that eat or are eaten, such as seals or zooplankton, and that nothing in the model changes."""

    biomass: Seasonal
    """In tonnes."""


class PoolSpec(FedStockSpec, Feeder):
    """One biomass with no ages, for a species with few data."""

    kind: Literal["pool"]
    biomass: Positive
    """Tonnes on the first 1 January, or the first guess of the search for a balance."""
    growth_rate: Seasonal
    """g: a rate a year, which includes recruitment."""
    natural_mortality: NotNegative
    """A rate a year, without what is eaten."""
    weight: Positive | None = None
    """One fish's kilograms, for predators by size and for results in numbers."""
    maturity: Share = 1.0
    """The share that counts as spawning biomass."""
    selectivity: Share = 1.0
    """A multiplier of F."""
    recruitment_control: Annotated[float, Field(ge=0, le=2)] = 0.0
    """Each year the mean of g is multiplied by (usual biomass / last year's mean) ^ this."""
    max_compensation: Annotated[float, Field(ge=1)] = 2.0
    """The most that that multiplier may be."""
    constant_catch: bool = False
    """Multiply the F of a `fishing-mortality` rule by usual biomass / present biomass."""
    current_f: NotNegative | None = None
    """The F in the search for a balance. Default: 0."""

    def check_at_age(self, place: str, value: object) -> None:
        """Refuse a list or an ogive."""
        if value is not None and not isinstance(value, float):
            raise InputError(f"{place}: a pool has no ages or lengths. Give one number, or leave it out.")


class PoolEquilibrium(Section):
    """The search for the January biomasses that return a year later."""

    damping: Annotated[float, Field(ge=1, le=1000)] = 5.0
    """Each round moves a biomass by its yearly change over this."""
    max_years: Annotated[int, Field(ge=1, le=100_000)] = 10_000
    """The most years of the search."""
    tolerance: Annotated[float, Field(ge=1e-13, le=0.1)] = 1e-9
    """The largest yearly change, as a share, that counts as none."""
    known: list[str] = []
    """Pools whose biomass stays as given."""
