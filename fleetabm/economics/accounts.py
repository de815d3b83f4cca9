"""Each vessel's books for the year (TEMAS ECO-4 to 17)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm.arithmetic import ratio
from fleetabm.economics.costs import BEFORE_SHARE, GROSS, SHADOW, SUBSIDY, Costs
from fleetabm.kernels import Floats, Integers, appended, kernel
from fleetabm.scenario.fleets.decisions import EXITS
from fleetabm.scenario.fleets.fleet import FleetSpec

_SHOWN_AS_POSTED = (
    *("entered", *EXITS.values(), "vessel_years", "trips", "days", "distance", "landings", "discards"),
    *("landed_value", "price_support", "operating_costs", "crew_share", "subsidies", "fines", "shadow_adjustment"),
    *("decommission_pay", "decommission_kept", "crew_compensation", "leases", "borrowed", "repayments", "interest"),
)
BOOKS = np.dtype([(name, np.float64) for name in (*_SHOWN_AS_POSTED, "licensed_years", "capacity_cost")])
Table = NDArray[Any]


class Accounts:
    """`books` has a row for each row of the fleet's vessels, and `open` says which were in the fleet this year.

    A vessel is charged at once for the rest of the year, and is repaid for the part after it leaves.
    """

    def __init__(self, spec: FleetSpec, areas: Sequence[str], distance: Floats) -> None:
        self._spec, self._distance = spec, distance
        self.costs = Costs(spec, areas)
        self.books, self.open = np.zeros(0, BOOKS), np.zeros(0, bool)

    def start_year(self, year: int, number: Floats) -> None:
        self.costs.start_year(year)
        self.books, self.open = np.zeros(len(number), BOOKS), number > 0
        self.books["vessel_years"] = self.books["licensed_years"] = number
        self._activity = np.zeros(self.costs.summed.shape[1:])

    def enter(self, numbers: Floats, rest_of_year: float) -> None:
        """Open the books of new rows. They pay for their vessels, and for their part of a licence (ECO-10, ECO-13)."""
        new = np.zeros(len(numbers), BOOKS)
        new["entered"] = numbers
        new["vessel_years"] = new["licensed_years"] = numbers * rest_of_year
        self.books, self.open = appended(self.books, new), np.concatenate([self.open, numbers > 0])

    def leave(self, rows: Integers, numbers: Floats, fate: str, rest_of_year: float) -> None:
        """Only a vessel that leaves on 1 January is spared the year's licence."""
        self.books[fate][rows] += numbers
        for name in ("vessel_years", "licensed_years") if rest_of_year == 1 else ("vessel_years",):
            self.books[name][rows] = np.maximum(self.books[name][rows] - numbers * rest_of_year, 0.0)

    def post(self, trips: Table, vessels: Table) -> None:
        """Set each trip's variable cost, and add the trip to its vessel's books, or to those of its pool."""
        crew, pooled = self._spec.crew, self._spec.effort != "agents"
        books = np.zeros(len(vessels), BOOKS) if pooled else self.books
        _post(trips, vessels, self.costs.summed, self._distance, crew.share, crew.wage, books, self._activity)
        if pooled:
            pool, number = vessels["template"], vessels["number"]
            part = ratio(number, np.bincount(pool, number)[pool])
            ours, pools = (each.view(np.float64).reshape(len(each), -1) for each in (self.books, books))
            ours += part[:, None] * pools[pool]

    def named_costs(self) -> dict[str, float]:
        """The fleet's total of each named cost so far this year."""
        return dict(zip(self._spec.costs, (self.costs.by_item * self._activity).sum(axis=(1, 2, 3, 4)), strict=True))


@kernel
def _post(
    trips: Table,
    vessels: Table,
    rates: Floats,
    distance: Floats,
    crew_share: float,
    wage: float,
    books: Table,
    activity: Floats,
) -> None:
    """A cost is the sum over bases of rate x amount. The crew's share is settled by trip, and is never below 0."""
    for trip in trips:
        vessel, book, area, rigging = vessels[trip["vessel"]], books[trip["vessel"]], trip["area"], trip["rigging"]
        steamed = trip["count"] * (distance[trip["origin"], area] + distance[trip["port"], area])
        gross = before_share = vessel["cost_per_day"] * trip["days"]
        size, subsidy, shadow = vessel["size_class"], 0.0, 0.0
        for basis, amount in enumerate((trip["days"], steamed, trip["weight"], trip["revenue"])):
            activity[size, rigging, area, basis] += amount
            gross += amount * rates[GROSS, size, rigging, area, basis]
            before_share += amount * rates[BEFORE_SHARE, size, rigging, area, basis]
            subsidy += amount * rates[SUBSIDY, size, rigging, area, basis]
            shadow += amount * rates[SHADOW, size, rigging, area, basis]
        shared = crew_share * max(trip["revenue"] - before_share, 0.0)
        trip["cost"] = gross + shared + wage * trip["days"]
        book["trips"] += trip["count"]
        book["days"] += trip["days"]
        book["distance"] += steamed
        book["landings"] += trip["weight"]
        book["discards"] += trip["discards"]
        book["landed_value"] += trip["revenue"]
        book["price_support"] += trip["support"]
        book["operating_costs"] += gross
        book["crew_share"] += shared
        book["subsidies"] += subsidy
        book["shadow_adjustment"] += shadow
        book["fines"] += trip["fine"]
        book["leases"] += trip["lease"]


def statement(spec: FleetSpec, books: Table, vessels: Table) -> dict[str, Floats]:
    """Every line of the three accounts, for rows of books and their vessels. Each line can be summed over vessels."""
    line = {name: books[name] for name in _SHOWN_AS_POSTED}
    days, years, value, operating = (
        books[name] for name in ("days", "vessel_years", "landed_value", "operating_costs")
    )
    line["other_revenue"] = spec.other_revenue * days
    line["wages"] = spec.crew.wage * days
    line["fixed_costs"] = vessels["fixed_cost"] * years
    line["investment"] = vessels["purchase_price"] * books["entered"] + books["capacity_cost"]
    line["taxes"] = spec.taxes.revenue * value + spec.taxes.costs * operating
    line["licences"] = spec.taxes.licence * books["licensed_years"]
    line["management_costs"] = spec.management_cost * years
    line["crew_years"] = vessels["crew"] * years
    line["crew_days"] = vessels["crew"] * days
    line["employment"] = line["crew_days"] / spec.crew.full_time_days
    line["opportunity_costs"] = spec.crew.opportunity_cost * line["crew_years"]

    line["revenue"] = value + line["other_revenue"]
    line["costs"] = operating + line["crew_share"] + line["wages"] + line["fixed_costs"]
    line["profit"] = line["revenue"] - line["costs"]
    transfers = line["subsidies"] - line["taxes"] - line["licences"] - line["fines"]
    buy_out = line["decommission_pay"] + line["crew_compensation"]
    resources = operating + line["shadow_adjustment"] + line["fixed_costs"] + line["opportunity_costs"]
    public = line["price_support"] + line["management_costs"]
    # Lenders are part of society, so what passes between them and the owners is no cost to it.
    to_lenders = line["repayments"] + line["interest"] - line["borrowed"]
    line["owners_cash_flow"] = (
        line["profit"] - line["investment"] + transfers + line["decommission_kept"] - line["leases"] - to_lenders
    )
    line["treasury_cash_flow"] = 0.0 - transfers - buy_out - public
    line["society_cash_flow"] = line["revenue"] - resources - line["investment"] - public
    return line
