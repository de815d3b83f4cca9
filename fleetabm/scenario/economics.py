"""The schema of money: prices, costs, crews, loans and countries."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fleetabm.errors import InputError
from fleetabm.scenario.section import ByMonth, ByYear, NotNegative, Positive, Section, Share


class Priced(Section):
    """What a stock's landings fetch. Every kind of stock takes these keys."""

    price: ByYear | None = None
    """Money a tonne. It is needed if a fleet catches the stock, unless the stock's `areas` has prices."""
    price_at_age: list[NotNegative] | None = None
    """A multiplier for each age. Default: 1."""
    price_by_month: ByMonth | None = None
    """A multiplier for each month. Default: 1."""
    price_flexibility: Annotated[float, Field(ge=-2, le=2)] = 0.0
    """The price is multiplied by (last year's landings by all fleets / `reference_landings`) ^ this."""
    reference_landings: Positive | None = None
    """The tonnes a year at which the price holds."""
    minimum_price: ByYear = 0.0
    """An intervention price. The treasury makes up the difference."""

    @model_validator(mode="after")
    def _flexes_about_something(self) -> Self:
        if self.price_flexibility and self.reference_landings is None:
            raise InputError("price_flexibility needs reference_landings: the tonnes a year at which the price holds.")
        return self


class CostItem(Section):
    """One named operating cost, such as `costs.fuel = { per_km = 2, per_day = 300 }`."""

    per_day: ByYear = 0.0
    """Money a day at sea."""
    per_km: ByYear = 0.0
    """Money a kilometre steamed."""
    per_tonne: ByYear = 0.0
    """Money a tonne landed."""
    per_value: Share = 0.0
    """A share of the landed value."""
    areas: list[str] | None = None
    """It falls on trips to these. Default: all."""
    riggings: list[str] | None = None
    """It falls on trips with these. Default: all."""
    size_classes: list[str] | None = None
    """It falls on trips by these. Default: all."""
    before_crew_share: bool = True
    """Whether it is paid before the crew's share is worked out."""
    subsidy: Share = 0.0
    """The share that the treasury repays."""
    shadow_price: NotNegative = 1.0
    """Its multiplier in society's account."""


class Crew(Section):
    """How a vessel's crew is paid and counted."""

    share: Share = 0.0
    """Of a trip's landed value, less the costs that are paid first."""
    wage: NotNegative = 0.0
    """Money a day at sea, for the whole crew."""
    opportunity_cost: NotNegative = 0.0
    """What one person could earn elsewhere in a year."""
    full_time_days: Annotated[float, Field(gt=0, le=366)] = 200.0
    """The days at sea that count as one year of employment."""


class Taxes(Section):
    """What a fleet pays to the treasury."""

    revenue: Share = 0.0
    """A share of the landed value."""
    costs: NotNegative = 0.0
    """A share of the operating costs."""
    licence: NotNegative = 0.0
    """Money a vessel a year."""


class Finance(Section):
    """How a fleet borrows the price of new vessels and capacity, and when it is ruined."""

    loan_years: Annotated[int, Field(ge=1, le=100)] = 1
    """The number of equal instalments. The first falls in the year of the purchase."""
    interest: Share = 0.0
    """A year, on the debt of 1 January."""
    capacity: NotNegative | None = None
    """The days a year that it has paid for. Days fished beyond it buy more. It never wears out, and cannot be sold.
    Default: none is bought."""
    capacity_price: NotNegative | None = None
    """The price of one more day a year."""
    ruin_limit: float | None = None
    """A fleet whose accumulated profit ends a year below it stays in port, and buys no vessel. It still pays its loans
    and fixed costs. Default: never ruined."""
    grace_years: Annotated[int, Field(ge=0)] = 0
    """The first years, in which it cannot be ruined."""
    term_years: Annotated[int, Field(ge=1)] | None = None
    """So often the loans are settled, and capacity, accumulated profit and ruin start afresh. Default: the whole
    run."""

    @model_validator(mode="after")
    def _all_take_effect(self) -> Self:
        if (self.capacity is None) != (self.capacity_price is None):
            raise InputError("give both capacity (days a year) and capacity_price (for each further day), or neither.")
        if self.interest and self.loan_years == 1:
            raise InputError("a loan of one year is repaid at once and bears no interest. Raise loan_years.")
        if self.grace_years and self.ruin_limit is None:
            raise InputError("grace_years does nothing without a ruin_limit. Add one, or remove it.")
        return self


_Rate = Annotated[float, Field(ge=0, lt=1)] | None


class DiscountRates(Section):
    """Rates a year. A country's take the place of the scenario's, and an account with neither is not discounted."""

    owners: _Rate = None
    """For the owners' cash flow."""
    treasury: _Rate = None
    """For the treasury's cash flow."""
    society: _Rate = None
    """For society's cash flow."""


class Country(Section):
    """The accounts of a country's fleets are totalled, and rules can pick them."""

    discount_rates: DiscountRates = DiscountRates()
    """Its own. Default: the scenario's."""
