"""The schema of a stock: the life history that a biologist knows, and what a scenario adds to it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Discriminator, Field, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.economics import Priced
from fleetabm.scenario.section import NotNegative, Positive, Section, Share
from fleetabm.scenario.tables import NAME, Column, table_of


class Growth(Section):
    """Length (cm) = linf (1 - exp(-k (age - t0))); weight (kg) = weight_a length^weight_b."""

    linf: Positive
    k: Positive
    t0: float = 0.0
    weight_a: Positive
    weight_b: Positive = 3.0


class Ogive(Section):
    """A logistic curve through 50% and 75%, either by length (cm) or by age (years)."""

    l50: Positive | None = None
    l75: Positive | None = None
    a50: NotNegative | None = None
    a75: NotNegative | None = None

    @property
    def by_length(self) -> bool:
        return self.l50 is not None

    @property
    def points(self) -> list[float]:
        return [point for point in (self.l50, self.l75, self.a50, self.a75) if point is not None]

    @model_validator(mode="after")
    def _one_rising_pair(self) -> Self:
        if set(self.model_dump(exclude_none=True)) not in ({"l50", "l75"}, {"a50", "a75"}):
            raise InputError("give either l50 and l75 (lengths) or a50 and a75 (ages).")
        if self.points[1] <= self.points[0]:
            raise InputError("the 75% point must lie above the 50% point.")
        return self


def _form(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<single>"


RateAtAge = Annotated[
    Annotated[NotNegative, Tag("<single>")] | Annotated[list[NotNegative], Tag("<list>")], Discriminator(_form)
]
ShareAtAge = Annotated[Annotated[Ogive, Tag("<single>")] | Annotated[list[Share], Tag("<list>")], Discriminator(_form)]
Steepness = Annotated[float, Field(gt=0.2, le=1)]
Age = Annotated[int, Field(ge=0, le=300)]


class LifeHistory(Section):
    """What holds for a stock whatever its size."""

    description: str = ""
    illustrative: bool = False
    first_age: Age = 1
    last_age: Age
    plus_group: bool = True
    natural_mortality: RateAtAge
    growth: Growth | None = None
    weight: list[NotNegative] | None = None
    maturity: ShareAtAge
    selectivity: ShareAtAge
    steepness: Steepness | None = None
    recruitment_cv: NotNegative = 0.0
    recruit_month: Annotated[int, Field(ge=1, le=12)] = 1
    current_f: NotNegative | None = None

    @property
    def ages(self) -> range:
        return range(self.first_age, self.last_age + 1)

    def check_at_age(self, place: str, value: object) -> None:
        """Refuse a list or an ogive that does not suit this stock's ages and growth."""
        if isinstance(value, list) and len(value) != len(self.ages):
            raise InputError(
                f"{place} has {len(value)} values. Give {len(self.ages)}, for ages {self.first_age} to {self.last_age}."
            )
        if isinstance(value, Ogive) and value.by_length:
            if self.growth is None:
                raise InputError(f"{place} is by length, but the stock has no growth. Add growth, or use a50 and a75.")
            if value.points[0] > 2 * self.growth.linf:
                raise InputError(f"{place} has an l50 of over twice growth.linf. Give both in centimetres.")

    @model_validator(mode="after")
    def _fits_the_ages(self) -> Self:
        if self.last_age <= self.first_age:
            raise InputError("last_age must be above first_age.")
        if self.growth is None and self.weight is None:
            raise InputError("give growth, or weight: a list of kilograms at age.")
        for name in ("natural_mortality", "weight", "maturity", "selectivity"):
            self.check_at_age(name, getattr(self, name))
        return self


class StockFile(LifeHistory):
    """A stock file. A study works out the stock's size and distribution from the logbook."""

    format_version: Literal[1] = 1
    steepness: Steepness
    current_f: Positive


_PRICE = Column(optional=True)
_WHOLE = Column("whole")


class AgeStructuredStockSpec(LifeHistory, Priced):
    """A stock held as numbers (thousands) by age and area."""

    kind: Literal["age-structured"] = "age-structured"
    unfished_recruits: Positive | None = None
    recruits: Annotated[pd.DataFrame, table_of({"year": _WHOLE, "recruits": Column()}, ("year",))] | None = None
    areas: (
        Annotated[pd.DataFrame, table_of({"area": NAME, "recruit_share": Column(high=1), "price": _PRICE}, ("area",))]
        | None
    ) = None
    initial_numbers: (
        Annotated[pd.DataFrame, table_of({"age": _WHOLE, "area": NAME, "numbers": Column()}, ("age", "area"))] | None
    ) = None
    schedule: (
        Annotated[
            pd.DataFrame,
            table_of(
                {
                    "year": _WHOLE,
                    "step": Column("whole", low=1),
                    "age": _WHOLE,
                    "natural_mortality": Column(sparse=True),
                    "fishing_mortality": Column(sparse=True),
                    "weight": Column(sparse=True),
                    "maturity": Column(high=1, sparse=True),
                },
                ("year", "step", "age"),
            ),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _is_determined(self) -> Self:
        curve = [self.steepness is not None, self.unfished_recruits is not None]
        if not (all(curve) if self.recruits is None else not any(curve)):
            raise InputError("give either steepness and unfished_recruits, or a table of recruits by year.")
        if self.initial_numbers is not None and self.current_f is not None:
            raise InputError("current_f only sets the starting numbers, which initial_numbers gives. Remove one.")
        if self.initial_numbers is None and self.recruits is not None:
            raise InputError("with a table of recruits, give initial_numbers too.")
        if self.areas is not None and abs((total := self.areas["recruit_share"].sum()) - 1) > 1e-6:
            raise InputError(f"areas: recruit_share sums to {total:.7g}. Make it sum to 1.")
        for name in ("initial_numbers", "schedule"):
            table = getattr(self, name)
            if table is not None and (outside := set(table["age"]) - set(self.ages)):
                raise InputError(f"{name}: age {min(outside)} lies outside first_age to last_age.")
        return self


class FixedStockSpec(Priced):
    """Catch rates (tonnes a standard day) that fishing does not change."""

    kind: Literal["fixed"]
    description: str = ""
    illustrative: bool = False
    areas: Annotated[pd.DataFrame, table_of({"area": NAME, "catch_rate": Column(), "price": _PRICE}, ("area",))]


def _kind(value: Any) -> str:
    kind = value.get("kind") if isinstance(value, Mapping) else getattr(value, "kind", None)
    return f"<{kind or 'age-structured'}>"


StockSpec = Annotated[
    Annotated[AgeStructuredStockSpec, Tag("<age-structured>")] | Annotated[FixedStockSpec, Tag("<fixed>")],
    Discriminator(
        _kind, custom_error_type="stock_kind", custom_error_message="kind should be 'age-structured' or 'fixed'"
    ),
]


def priced_by_area(stock: StockSpec) -> bool:
    """Whether a stock's prices are a column of its areas."""
    return stock.areas is not None and "price" in stock.areas
