"""The schema of rules that act on predators."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from fleetabm.errors import InputError, listing
from fleetabm.scenario.rules.rule import NatureRule
from fleetabm.scenario.section import ByYear, Names, amount_in, require_known
from fleetabm.scenario.stocks.predators import OutsidePredator

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario


class NoPredation(NatureRule):
    """Predators kill nothing, and a pool among them never starves. A food-limited stock cannot be switched off."""

    kind: Literal["no-predation"]
    predators: Names | None = None
    """Predators, and pools that have a diet. Default: all."""

    def check(self, place: str, scenario: "Scenario") -> None:
        limited = [name for name, stock in scenario.stocks.items() if stock.kind == "food-limited"]
        if named := [name for name in self.predators or limited if name in limited]:
            raise InputError(
                f"{place}: '{named[0]}' grows by what it eats, so it cannot do without. Change its prey instead, and "
                "list under predators any others to switch off."
            )
        if not scenario.eaters:
            raise InputError(f"{place}: the scenario has no predator to switch off. Remove the rule.")
        require_known(place, "predator", self.predators or [], scenario.eaters)

    def in_words(self, years: Sequence[int]) -> str:
        return "switches off predation" + (f" by {listing(self.predators)}" if self.predators else "")


class PredatorControl(NatureRule):
    """Spending on an outside predator, which is in no fleet's or country's accounts.

    A regime's own rule takes the place of one that all share.
    """

    kind: Literal["predator-control"]
    predator: str
    """One that has a `halving_budget`."""
    budget: ByYear
    """Money a year."""

    def check(self, place: str, scenario: "Scenario") -> None:
        outside = {name: each for name, each in scenario.predators.items() if isinstance(each, OutsidePredator)}
        require_known(place, "outside predator", [self.predator], outside)
        if outside[self.predator].halving_budget is None:
            raise InputError(f"{place}: give predators.{self.predator} a halving_budget, to say what the money does.")
        lists = [scenario.rules, *(regime.rules for regime in scenario.regimes.values())]
        for other in next(rules for rules in lists if any(rule is self for rule in rules)):
            if other is not self and isinstance(other, PredatorControl) and other.predator == self.predator:
                both = [year for year in scenario.run_years if self.in_force(year) and other.in_force(year)]
                if both:
                    raise InputError(f"{place}: another rule of its list sets this budget in {both[0]}. Keep one.")

    def in_words(self, years: Sequence[int]) -> str:
        return f"spends {amount_in(self.budget, years)} a year on controlling '{self.predator}'"
