"""A fleet's loans, the capacity that it buys, its accumulated profit and its ruin (Sparre 1983)."""

from typing import NamedTuple

import numpy as np

from fleetabm.economics.accounts import Table, statement
from fleetabm.scenario.fleets.fleet import FleetSpec

# Days that differ from the capacity by rounding alone buy nothing.
_SLACK = 1e-12


class Standing(NamedTuple):
    """A fleet's row of the table `finance`, as a year ends and before any loan is settled."""

    capacity: float
    investment: float = 0.0
    instalments: float = 0.0
    interest: float = 0.0
    net_profit: float = 0.0
    accumulated_profit: float = 0.0
    debt: float = 0.0
    score: float = 0.0
    ruined: bool = False


class Financing:
    """Each year's investment is borrowed, and repaid in equal instalments of which the first falls in that year.

    Interest is paid on the debt of 1 January. `years_left` counts this one, up to the settling of the loans.
    """

    def __init__(self, spec: FleetSpec, years: int) -> None:
        assert spec.finance
        self._spec, self._terms, self._years, self._year = spec, spec.finance, years, 0
        self._start_term()

    def _start_term(self) -> None:
        self.standing = Standing(np.nan if self._terms.capacity is None else self._terms.capacity)
        self.years_left = min(self._terms.term_years or self._years, self._years - self._year)
        self._first_year = self._year
        # What each row of the roster borrowed so many years ago.
        self._loans = np.zeros((0, self._terms.loan_years))

    def start_year(self) -> None:
        if not self.years_left:
            self._start_term()

    def end_year(self, books: Table, vessels: Table) -> None:
        """Enter the year's purchase of capacity, and its loans, in the vessels' books."""
        terms, before, days = self._terms, self.standing, books["days"].sum()
        capacity = before.capacity
        if days > capacity * (1 + _SLACK):
            books["capacity_cost"] = (terms.capacity_price or 0.0) * (days - capacity) * books["days"] / days
            capacity = float(days)
        earlier, loans = self._loans, np.zeros((len(books), terms.loan_years))
        loans[: len(earlier), 1:] = earlier[:, :-1]
        books["borrowed"] = loans[:, 0] = statement(self._spec, books, vessels)["investment"]
        owed = 1 - np.arange(terms.loan_years + 1) / terms.loan_years
        books["interest"] = terms.interest * loans[:, 1:] @ owed[1:-1]
        # A row whose vessels have all left keeps no books next year, so it pays off its loans now.
        gone, debt = vessels["number"] == 0, loans @ owed[1:]
        books["repayments"] = loans.sum(axis=1) / terms.loan_years + debt * gone
        loans[gone] = debt[gone] = 0.0

        profit = float(statement(self._spec, books, vessels)["owners_cash_flow"].sum())
        accumulated, at_risk = before.accumulated_profit + profit, self._year - self._first_year >= terms.grace_years
        ruined = before.ruined or (at_risk and terms.ruin_limit is not None and accumulated < terms.ruin_limit)
        paid = (float(books[line].sum()) for line in ("borrowed", "repayments", "interest"))
        owing = float(debt.sum())
        self.standing = Standing._make([capacity, *paid, profit, accumulated, owing, accumulated - owing, ruined])
        self._loans, self._year, self.years_left = loans, self._year + 1, self.years_left - 1
        if not self.years_left:
            # Otherwise a late purchase would be nearly free in the owners' present value.
            books["repayments"] += debt
