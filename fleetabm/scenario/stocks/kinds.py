"""The kinds of stock that a scenario may hold."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Discriminator, Tag, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.economics import Priced
from fleetabm.scenario.section import NotNegative
from fleetabm.scenario.stocks.age_structured import PRICE, AgeStructuredStockSpec
from fleetabm.scenario.stocks.fed import FoodLimitedStockSpec, PoolSpec
from fleetabm.scenario.tables import AREA, Column, table_of

_AREAS = {"area": AREA, "catch_rate": Column(meaning="Tonnes a standard day."), "price": PRICE}


class FixedStockSpec(Priced):
    """Catch rates that fishing does not change. Give either `catch_rate`, which implies the kind, or `areas`."""

    kind: Literal["fixed"] = "fixed"
    description: str = ""
    """Shown in the report."""
    catch_rate: NotNegative | None = None
    """Tonnes a standard day, in all areas."""
    areas: Annotated[pd.DataFrame, table_of(_AREAS, ("area",))] | None = None
    """Catch rates by area."""

    @model_validator(mode="after")
    def _one_catch_rate(self) -> Self:
        if (self.catch_rate is None) == (self.areas is None):
            raise InputError("give either catch_rate, for all areas, or areas, a table with a catch_rate for each.")
        return self


def _kind(value: Any) -> str:
    if not isinstance(value, Mapping):
        return f"<{getattr(value, 'kind', 'age-structured')}>"
    usual = "fixed" if "catch_rate" in value and "last_age" not in value else "age-structured"
    return f"<{value.get('kind') or usual}>"


StockSpec = Annotated[
    Annotated[AgeStructuredStockSpec, Tag("<age-structured>")]
    | Annotated[FixedStockSpec, Tag("<fixed>")]
    | Annotated[FoodLimitedStockSpec, Tag("<food-limited>")]
    | Annotated[PoolSpec, Tag("<pool>")],
    Discriminator(
        _kind,
        custom_error_type="stock_kind",
        custom_error_message="kind should be 'age-structured', 'fixed', 'food-limited' or 'pool'",
    ),
]
LivingStockSpec = AgeStructuredStockSpec | FoodLimitedStockSpec | PoolSpec


def priced_by_area(stock: StockSpec) -> bool:
    """Whether a stock's prices are a column of its areas."""
    return stock.areas is not None and "price" in stock.areas
