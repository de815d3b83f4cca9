"""The schema of what a run works out besides its regimes' paths: risk against thresholds, and yield curves."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.rules.on_stocks import FishingMortality, in_any_regime
from fleetabm.scenario.section import NotNegative, Positive, Section, one_of, require_known
from fleetabm.scenario.stocks.life_history import PatternAtAge

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario

Measure = Literal["biomass", "ssb", "landings", "profit"]
_MOST_POINTS = 1000


class Threshold(Section):
    """A level that a yearly total should stay at or above."""

    measure: Annotated[Measure, one_of(Measure)]
    """The table `stock`'s `biomass` or `ssb`, or the year's `landings` or `profit`."""
    below: float
    """In tonnes or money. A year counts if it is strictly below."""
    stock: str | None = None
    """Whose it is. Profit by stock is that of a `fishing-mortality` rule. Default: the total of all."""
    fleet: str | None = None
    """Whose landings or profit it is. Default: the total of all."""

    def check(self, place: str, scenario: "Scenario") -> None:
        stocks = list(scenario.stocks) if self.stock is None else [self.stock]
        require_known(place, "stock", stocks, scenario.stocks)
        require_known(place, "fleet", [] if self.fleet is None else [self.fleet], scenario.fleets)
        if self.measure in ("biomass", "ssb"):
            if self.fleet is not None:
                raise InputError(f"{place}: {self.measure} belongs to no fleet. Remove fleet.")
            if not set(stocks) & set(scenario.living_stocks):
                raise InputError(f"{place}: a stock of fixed catch rates has no {self.measure}. Name a living one.")
        if self.measure != "profit":
            return
        ruled = any(in_any_regime(scenario, FishingMortality, name) for name in stocks)
        if self.stock is not None and (self.fleet is not None or not ruled):
            raise InputError(f"{place}: only a fishing-mortality rule has a profit by stock. Remove stock.")
        if not (ruled or scenario.fleets):
            raise InputError(f"{place}: with no fleet and no fishing-mortality rule there is no profit. Remove it.")


class YieldCurve(Section):
    """The stock is run without fleets at each F of a grid."""

    max_f: Positive = 2.0
    """The grid runs from 0 to this."""
    f_step: Positive = 0.05
    """The spacing of the grid, which may have 3 to 1,000 steps."""
    years: Annotated[int, Field(ge=2, le=999)] = 100
    """How long each F is run, from the scenario's start."""
    mean_years: Annotated[int, Field(ge=1)] = 20
    """The figures are means over so many last years."""
    selectivity: PatternAtAge | None = None
    """The pattern of F by age. Default: that of the stock's `fishing-mortality` rule, or else the stock's."""
    other_f: dict[str, NotNegative] = {}
    """The F of other stocks. It is required where there are both fleets and predators. Default: their own rules."""

    @property
    def grid(self) -> list[float]:
        return [round(number * self.f_step, 12) for number in range(int(self.max_f / self.f_step + 1e-9) + 1)]

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if not 3 <= self.max_f / self.f_step + 1e-9 <= _MOST_POINTS + 1:
            raise InputError(f"max_f must be from 3 to {_MOST_POINTS:,} times f_step. Change one of them.")
        if self.mean_years > self.years:
            raise InputError(f"mean_years is {self.mean_years}, which is more than years. Lower it.")
        return self

    def check(self, place: str, stock: str, scenario: "Scenario") -> None:
        others = [name for name in scenario.living_stocks if name != stock]
        require_known(f"{place}.other_f", "other living stock", self.other_f, others)
        # The curve is run without the fleets, which would otherwise leave the predators unfished.
        if scenario.eaters and scenario.fleets and (missing := [name for name in others if name not in self.other_f]):
            raise InputError(
                f"{place}: where stocks eat each other, the curve depends on how hard the others are fished. Add "
                f"other_f = {{ {', '.join(f'{name} = F' for name in missing)} }}."
            )


def check_analyses(scenario: "Scenario") -> None:
    for name, threshold in scenario.thresholds.items():
        threshold.check(f"thresholds.{name}", scenario)
    require_known("yield_curves", "living stock", scenario.yield_curves, scenario.living_stocks)
    for name, curve in scenario.yield_curves.items():
        curve.check(f"yield_curves.{name}", name, scenario)
