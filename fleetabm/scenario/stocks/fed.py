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
from fleetabm.scenario.tables import NAME, Column, table_of

_TimesAYear = Annotated[int, Field(ge=1, le=12)]


def _shares_are_whole(areas: pd.DataFrame) -> pd.DataFrame:
    if "share" in areas and abs((total := areas["share"].sum()) - 1) > SUM_TOLERANCE:
        raise InputError(f"share sums to {total:.7g}. Make it sum to 1.")
    return areas


_Areas = Annotated[
    pd.DataFrame,
    table_of({"area": NAME, "share": Column(high=1, optional=True), "price": PRICE}, ("area",)),
    AfterValidator(_shares_are_whole),
]


class FedStockSpec(Priced):
    """Its fish stay in their area. They start in the `share` that its areas give, or else by size."""

    description: str = ""
    illustrative: bool = False
    areas: _Areas | None = None


class FoodLimitedStockSpec(FedStockSpec):
    """Age classes whose weight follows what they eat (Andersen and Ursin 1977). Lists are by class, youngest first."""

    kind: Literal["food-limited"]
    classes_per_year: _TimesAYear = 1
    initial_numbers: Annotated[list[NotNegative], Field(min_length=2)]
    initial_weight: list[NotNegative]
    natural_mortality: RateAtAge
    selectivity: ShareAtAge
    maturity: ShareAtAge
    prey: Prey
    preference: SizePreference
    half_saturation: Positive
    intake: Positive
    intake_exponent: Annotated[float, Field(gt=0, le=1)] = 2 / 3
    assimilation: Share
    metabolism: NotNegative
    egg_share: Annotated[float, Field(ge=0, lt=1)]
    egg_weight: Positive
    max_hatched: Positive
    spawning_seasons: Annotated[list[_TimesAYear], Field(min_length=1)] | None = None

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
    """Food of one weight, whose `numbers` (thousands) are eaten down and then restored."""

    numbers: Positive
    weight: Positive
    natural_mortality: NotNegative = 0.0
    resets_per_year: _TimesAYear = 1


class Integration(Section):
    """Runge-Kutta takes `substeps` from one ageing or reset to the next, and doubles them until within `tolerance`."""

    substeps: Annotated[int, Field(ge=2, le=100_000)] = 100
    tolerance: Annotated[float, Field(ge=1e-10, le=0.1)] = 1e-4


class Wave(Section):
    """mean + amplitude x cos(30 degrees x (month - peak_month)), where the middle of January is month 1."""

    mean: NotNegative
    amplitude: NotNegative
    peak_month: Annotated[float, Field(ge=0, le=12.5)]

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if self.amplitude > self.mean:
            raise InputError("amplitude is above mean, so some months would be negative. Lower it.")
        return self


def _form(value: Any) -> str:
    return "<wave>" if isinstance(value, dict | Wave) else "<single>"


Seasonal = Annotated[Annotated[NotNegative, Tag("<single>")] | Annotated[Wave, Tag("<wave>")], Discriminator(_form)]


class Feeder(Section):
    """How a pool eats and is eaten. `ration` is body weights a year, and `max_eaten` a share of it a month."""

    ration: Seasonal | None = None
    diet: dict[str, Share] = {}
    substitution: Share = 1.0
    max_eaten: Share = 1.0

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
    """Tonnes that eat or are eaten, and that nothing in the model changes."""

    biomass: Seasonal


class PoolSpec(FedStockSpec, Feeder):
    """One biomass with no ages (Laevastu and Favorite's bulk biomass model). Rates are a year."""

    kind: Literal["pool"]
    biomass: Positive
    growth_rate: Seasonal
    natural_mortality: NotNegative
    weight: Positive | None = None
    maturity: Share = 1.0
    selectivity: Share = 1.0
    recruitment_control: Annotated[float, Field(ge=0, le=2)] = 0.0
    max_compensation: Annotated[float, Field(ge=1)] = 2.0
    constant_catch: bool = False
    current_f: NotNegative | None = None

    def check_at_age(self, place: str, value: object) -> None:
        """Refuse a list or an ogive."""
        if value is not None and not isinstance(value, float):
            raise InputError(f"{place}: a pool has no ages or lengths. Give one number, or leave it out.")


class PoolEquilibrium(Section):
    """The search for January biomasses that return a year later. Those of the `known` pools stay as given."""

    damping: Annotated[float, Field(ge=1, le=1000)] = 5.0
    max_years: Annotated[int, Field(ge=1, le=100_000)] = 10_000
    tolerance: Annotated[float, Field(ge=1e-13, le=0.1)] = 1e-9
    known: list[str] = []
