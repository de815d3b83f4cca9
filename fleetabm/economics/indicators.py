"""Net present values, and ratios of a fleet's yearly totals (TEMAS ECO-18, EVAL-6)."""

from collections.abc import Mapping

import numpy as np

from fleetabm.kernels import Floats
from fleetabm.scenario.economics import DiscountRates
from fleetabm.scenario.schema import Scenario

ACCOUNTS = tuple(DiscountRates.model_fields)
# What a ratio is for each of: the line that counts it, and its unit.
_PER = {
    "vessel": ("vessel_years", "vessel"),
    "day": ("days", "day"),
    "tonnage": ("tonnage", "GT"),
    "crew": ("crew_years", "person"),
}


def discount_rates(scenario: Scenario, fleet: str) -> DiscountRates:
    """The scenario's, but for those that the fleet's country gives itself."""
    country = scenario.countries.get(scenario.fleets[fleet].country or "")
    own = country.discount_rates.model_dump(exclude_none=True) if country else {}
    return scenario.discount_rates.model_copy(update=own)


def net_present_value(by_year: Floats, rate: float | None) -> float:
    """The first year is not discounted."""
    return float((by_year / (1 + (rate or 0.0)) ** np.arange(len(by_year))).sum())


def indicators(
    total: Mapping[str, Floats], named_costs: Mapping[str, Floats], rate: float | None
) -> dict[str, tuple[Floats, Floats, str]]:
    """Each indicator's numerator and denominator by year, and its unit.

    `total` is a fleet's statement, with the `tonnage` and the `capital` that it had through the year.
    """
    revenue, profit, capital, pay = (
        total["revenue"],
        total["profit"],
        total["capital"],
        total["crew_share"] + total["wages"],
    )
    found = {
        "added_value_share": (revenue - total["operating_costs"] - total["fixed_costs"], revenue, "share"),
        "return_on_sales": (profit, revenue, "share"),
        "return_on_investment": (profit, capital, "1/year"),
        "excess_return": (profit - (rate or 0.0) * capital, capital, "1/year"),
        "revenue_per_capital": (revenue, capital, "1/year"),
        "average_price": (total["landed_value"], total["landings"], "money/t"),
        "cost_per_tonne": (total["costs"], total["landings"], "money/t"),
        "catch_per_day": (total["landings"] + total["discards"], total["days"], "t/day"),
        "pay_per_crew": (pay, total["crew_years"], "money/person"),
        "excess_pay_per_crew": (pay - total["opportunity_costs"], total["crew_years"], "money/person"),
        "crew_per_tonnage": (total["crew_years"], total["tonnage"], "person/GT"),
    }
    for per, (line, unit) in _PER.items():
        for name, measured in (("landings", "t"), ("revenue", "money"), ("profit", "money")):
            found[f"{name}_per_{per}"] = (total[name], total[line], f"{measured}/{unit}")
        for name, cost in named_costs.items() if per in ("vessel", "day") else ():
            found[f"cost_per_{per}:{name}"] = (cost, total[line], f"money/{unit}")
    return found
