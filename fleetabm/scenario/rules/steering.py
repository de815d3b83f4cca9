"""The schema of fleets that are steered as a whole: each year's move comes from a table or a policy."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.procedures import OwnProcedure, procedure_of
from fleetabm.scenario.rules.moves import MovesTable, checked_moves
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.section import ByYear, Names, amount_in, require_known

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario

FOLLOW_STOCK, MOST_PROFIT = "follow-stock", "most-profit"


class Steering(Rule):
    """Each fleet that it binds makes one move a year, in place of deciding how much to fish and with what."""

    kind: Literal["steering"]
    moves: MovesTable | None = None
    """An empty `effort` or `mesh`, or a row with no share at all, repeats the fleet's last."""
    policy: Annotated[str | OwnProcedure, procedure_of((FOLLOW_STOCK, MOST_PROFIT))] | None = None
    """In place of `moves`: what makes each year's."""
    stocks: Names | None = None
    """Those that `follow-stock` counts. Default: all that the fleet catches."""
    days_per_thousand: ByYear | None = None
    """For `follow-stock`: days at sea for each 1,000 fish that the gear would hold on 1 January."""
    max_days: ByYear | None = None
    """For `follow-stock`: the most days at sea a year. Default: no limit."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.moves is None) == (self.policy is None):
            raise InputError("give either a table of moves or a policy.")
        if self.policy == FOLLOW_STOCK and self.days_per_thousand is None:
            raise InputError(f"'{FOLLOW_STOCK}' needs days_per_thousand: days at sea for each 1,000 vulnerable fish.")
        for key in ("stocks", "days_per_thousand", "max_days"):
            if getattr(self, key) is not None and self.policy != FOLLOW_STOCK:
                raise InputError(f"{key} does nothing without policy = '{FOLLOW_STOCK}'. Remove it.")
        return self

    def followed(self, scenario: "Scenario", fleet: FleetSpec) -> list[str]:
        """The stocks whose numbers a fleet's effort follows."""
        living = scenario.living_stocks
        return [name for name in living if name in fleet.stocks_caught and name in (self.stocks or living)]

    def check(self, place: str, scenario: "Scenario") -> None:
        fleets = {name: fleet for name, fleet in scenario.fleets.items() if self.binds(name, fleet)}
        years = [year for year in scenario.run_years if self.in_force(year)]
        require_known(f"{place}.stocks", "stock", self.stocks or [], scenario.stocks)
        moves = {} if self.moves is None else checked_moves(self.moves, fleets, scenario.first_year, f"{place}.moves")
        for name, fleet in fleets.items():
            self._check_alone(place, scenario, name, years)
            if self.moves is not None:
                if years and min(moves[name], default=math.inf) > years[0]:
                    raise InputError(f"{place}.moves has no move of '{name}' for {years[0]}. Add one.")
            elif self.policy == FOLLOW_STOCK:
                followed = self.followed(scenario, fleet)
                if not followed or set(self.stocks or []) - set(followed):
                    raise InputError(
                        f"{place}: the effort of '{name}' can follow only stocks that it catches and that have "
                        "numbers. Check stocks, and the fleet's catchability."
                    )
                for each in followed:
                    if (stock := scenario.stocks[each]).kind == "pool" and stock.weight is None:
                        raise InputError(f"{place} follows numbers of fish, so give stocks.{each} a weight, in kg.")
            elif self.policy == MOST_PROFIT:
                for each in self.followed(scenario, fleet):
                    if scenario.stocks[each].kind != "age-structured":
                        raise InputError(
                            f"{place}: '{MOST_PROFIT}' forecasts yearly cohorts, which '{each}' lacks. Give moves, or "
                            "another policy."
                        )

    def _check_alone(self, place: str, scenario: "Scenario", fleet: str, years: list[int]) -> None:
        for regime in scenario.regimes:
            rules = scenario.rules_of(regime, Steering, fleet)
            for other in rules if any(rule is self for rule in rules) else ():
                if other is not self and (both := [year for year in years if other.in_force(year)]):
                    raise InputError(
                        f"{place} and {scenario.place_of(regime, other)} both steer '{fleet}' in {both[0]}. "
                        "Part them by fleets, or by first_year and last_year."
                    )

    def in_words(self, years: Sequence[int]) -> str:
        if self.days_per_thousand is not None:
            cap = "" if self.max_days is None else f", up to {amount_in(self.max_days, years)} days a year"
            return f"has effort follow the stock, at {amount_in(self.days_per_thousand, years)} days a 1,000 fish{cap}"
        return f"steers effort by {'a table of moves' if self.policy is None else f'the policy {str(self.policy)!r}'}"


def always_steered(scenario: "Scenario", fleet: str) -> bool:
    """Whether a fleet has a move in every year of every regime."""
    by_regime = [scenario.rules_of(regime, Steering, fleet) for regime in scenario.regimes]
    return all(any(rule.in_force(year) for rule in rules) for rules in by_regime for year in scenario.run_years)
