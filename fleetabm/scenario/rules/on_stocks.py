"""The schema of rules that act on a stock itself."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeVar

import pandas as pd
from pydantic import model_validator

from fleetabm.errors import InputError, listing
from fleetabm.scenario.rules.rule import NatureRule
from fleetabm.scenario.section import SUM_TOLERANCE, ByYear, NotNegative, Share, amount_in, require_known
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.kinds import FixedStockSpec
from fleetabm.scenario.stocks.life_history import Age, LifeHistory, PatternAtAge
from fleetabm.scenario.stocks.movement import MONTH_RANGE, MONTHS, covered
from fleetabm.scenario.tables import Column, table_of

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario


class StockRule(NatureRule):
    """One of a kind holds for a stock in a year. A regime's takes the place of one that all regimes share."""

    stock: str
    """A living stock."""

    def interrupts(self, scenario: "Scenario") -> bool:
        """Whether it is a break of some years in a rule that all regimes share, and so one phase of that rule."""
        shared = [rule for rule in scenario.rules if isinstance(rule, type(self)) and rule.stock == self.stock]
        if self.first_year is None or self.last_year is None:
            return False
        return any(rule.in_force(year) for rule in shared for year in scenario.run_years)

    def check(self, place: str, scenario: "Scenario") -> None:
        require_known(place, "stock", [self.stock], scenario.stocks)
        if isinstance(scenario.stocks[self.stock], FixedStockSpec):
            raise InputError(f"{place}: '{self.stock}' has fixed catch rates, and no fish. Name a living stock.")
        *where, number = place.split(".")
        rules = scenario.rules if where == ["rules"] else scenario.regimes[".".join(where[1:-1])].rules
        for other, rule in enumerate(rules[: int(number)]):
            alike = isinstance(rule, type(self)) and rule.stock == self.stock
            if alike and (both := [y for y in scenario.run_years if rule.in_force(y) and self.in_force(y)]):
                raise InputError(
                    f"{place} and {'.'.join(where)}.{other} both hold for '{self.stock}' in {both[0]}. Keep one, or "
                    "part them with first_year and last_year."
                )


_FACTORS = {
    "area": Column("text", sparse=True, meaning="One of the scenario's areas. Default: all."),
    "factor": Column(meaning="A multiplier of F."),
    **MONTH_RANGE,
}


class FishingMortality(StockRule):
    """F = `f` x selectivity x factors, by no vessel. It adds to the fleets' F."""

    kind: Literal["fishing-mortality"]
    f: ByYear
    """The F of an age whose selectivity is 1."""
    f_sd: NotNegative = 0.0
    """Each year's `f` is the absolute value of a normal draw with this standard deviation."""
    selectivity: PatternAtAge | None = None
    """The pattern by age, which may rise above 1. Default: the stock's."""
    factors: Annotated[pd.DataFrame, table_of(_FACTORS)] | None = None
    """By area and month. Rows that overlap multiply. Default: 1."""
    fixed_cost: ByYear = 0.0
    """Money a year."""
    cost_per_f: ByYear = 0.0
    """More money a year, for each unit of `f`."""

    @model_validator(mode="after")
    def _names_months(self) -> Self:
        if self.factors is not None:
            covered("factors", self.factors, "month", MONTHS)
        return self

    def check(self, place: str, scenario: "Scenario") -> None:
        super().check(place, scenario)
        stock = scenario.stocks[self.stock]
        if isinstance(stock, LifeHistory):
            stock.check_at_age(f"{place}.selectivity", self.selectivity)
        elif self.selectivity is not None:
            raise InputError(f"{place}.selectivity is for an age-structured stock. Set that of '{self.stock}' instead.")
        if self.factors is not None and "area" in self.factors:
            require_known(f"{place}.factors", "area", self.factors["area"].dropna(), scenario.areas["area"])
        if "fishing_mortality" in getattr(getattr(stock, "schedule", None), "columns", ()):
            raise InputError(f"{place} and the schedule of '{self.stock}' both prescribe its F. Remove one.")

    def in_words(self, years: Sequence[int]) -> str:
        noise = f", with a standard deviation of {self.f_sd:g} from year to year" if self.f_sd else ""
        varied = "" if self.factors is None else ", times factors by area and month"
        return f"fishes {self.stock} at a prescribed F of {amount_in(self.f, years)}{noise}{varied}"


class Stocking(StockRule):
    """Hatchery fish. They arrive with the wild recruits, at the first age, and do not crowd them."""

    kind: Literal["stocking"]
    numbers: ByYear
    """Thousands a year."""
    delay: Age = 0
    """They join the recruits of so many years later, and none dies meanwhile."""
    areas: dict[str, Share] = {}
    """By area: shares that sum to 1. Default: as recruits are spread."""

    @model_validator(mode="after")
    def _releases_all(self) -> Self:
        if self.areas and abs((total := sum(self.areas.values())) - 1) > SUM_TOLERANCE:
            raise InputError(f"the shares in areas sum to {total:.7g}. Make them sum to 1.")
        return self

    def check(self, place: str, scenario: "Scenario") -> None:
        super().check(place, scenario)
        if not isinstance(stock := scenario.stocks[self.stock], AgeStructuredStockSpec):
            raise InputError(f"{place}: only an age-structured stock can be stocked, and '{self.stock}' is not one.")
        known = scenario.areas if stock.areas is None else stock.areas
        require_known(f"{place}.areas", f"area of '{self.stock}'", self.areas, known["area"])
        if self.areas and stock.distribution:
            raise InputError(f"{place}.areas would be undone by the distribution of '{self.stock}'. Remove one.")

    def in_words(self, years: Sequence[int]) -> str:
        where = f" in {listing(self.areas)}" if self.areas else ""
        return f"stocks {amount_in(self.numbers, years)} thousand hatchery {self.stock} a year{where}"


Kind = TypeVar("Kind", bound=StockRule)


def rules_on(scenario: "Scenario", regime: str, kind: type[Kind], stock: str) -> list[Kind]:
    """A regime's rules of one kind on a stock. In any year, the first of them that is in force holds."""
    return [rule for rule in reversed(scenario.rules_of(regime, kind)) if rule.stock == stock]


def in_any_regime(scenario: "Scenario", kind: type[StockRule], stock: str) -> bool:
    return any(rules_on(scenario, regime, kind, stock) for regime in scenario.regimes)


def has_origins(scenario: "Scenario", name: str) -> bool:
    """Whether a stock's wild and hatchery fish are told apart. If in one regime, then in all, to compare them."""
    stock = scenario.stocks[name]
    if not isinstance(stock, AgeStructuredStockSpec):
        return False
    given = stock.initial_numbers is not None and "wild_share" in stock.initial_numbers
    return given or stock.origin is not None or in_any_regime(scenario, Stocking, name)
