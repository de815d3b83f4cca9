"""The schema of fleets that are steered as a whole: each year's move comes from a table or a policy."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import pandas as pd
from pydantic import PlainValidator, ValidationInfo, model_validator

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.fleets.gears import LARGEST_MESH, SMALLEST_MESH
from fleetabm.scenario.procedures import OwnProcedure, procedure_of
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.section import ByYear, Files, Names, amount_in, require_known
from fleetabm.scenario.stocks.kinds import FixedStockSpec
from fleetabm.scenario.tables import Column, open_rows, read_columns

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario

FOLLOW_STOCK, MOST_PROFIT = "follow-stock", "most-profit"
# A table of moves has a column for each rigging, whose name starts so.
SHARE = "share_"
# Far more days than the world's fleets fish, and far less than would overflow.
MOST_EFFORT = 1e12


@dataclass(frozen=True)
class Move:
    """A fleet's year: `effort` in days at sea, `mesh` in mm, and each rigging's share of the effort.

    Without a mesh each rigging has its own, and without shares the fleet divides its effort as it would unsteered.
    """

    effort: float
    mesh: float | None = None
    shares: Mapping[str, float] | None = None


def _number(name: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) and low <= float(value) <= high):
        raise InputError(f"{name} is {value!r:.40}. Give a number from {low:g} to {high:,.0f}.")
    return float(value)


def next_move(given: Mapping[str, Any], last: Move | None, fleet: FleetSpec) -> Move:
    """The move that some of the keys `effort`, `mesh` and `shares` make. What they leave out is as in the `last`."""
    for name in given:
        if name not in Move.__annotations__:
            raise InputError(f"a move has no '{name}'. {suggestion(str(name), Move.__annotations__)}")
    keys = (vars(last) if last else {}) | {name: value for name, value in given.items() if value is not None}
    effort, mesh, shares = (keys.get(name) for name in Move.__annotations__)
    if effort is None:
        raise InputError("the first move has no effort. Give it, in days at sea.")
    if mesh is not None and not fleet.selects_by_mesh:
        raise InputError("the mesh changes nothing, since no selectivity of this fleet goes by mesh. Leave it out.")
    return Move(
        _number("effort", effort, 0, MOST_EFFORT),
        None if mesh is None else _number("mesh", mesh, SMALLEST_MESH, LARGEST_MESH),
        None if shares is None else _shares(shares, fleet),
    )


def _shares(given: Any, fleet: FleetSpec) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"shares is {given!r:.40}. Give a share for each rigging by name: {listing(fleet.riggings)}.")
    require_known("shares", "rigging", map(str, given), fleet.riggings)
    shares = {name: _number(f"the share of '{name}'", given.get(name, 0), 0, 100) for name in fleet.riggings}
    total = math.fsum(shares.values())
    if not any(math.isclose(total, whole, rel_tol=1e-6) for whole in (1, 100)):
        raise InputError(f"the shares of {listing(shares)} sum to {total:.7g}. Make them sum to 1, or to 100.")
    return {name: share / total for name, share in shares.items()}


def read_moves(value: Any, files: Files) -> pd.DataFrame:
    """A table of moves: a file's name, a list of rows or a data frame."""
    table = open_rows(value, files)
    shares = [name for column in table.columns if (name := column.strip().casefold()).startswith(SHARE)]
    columns = {
        "year": Column("whole"),
        "fleet": Column("text", optional=True),
        **{name: Column(sparse=True) for name in ("effort", "mesh", *(shares or [f"{SHARE}RIGGING"]))},
    }
    for column in table.columns:
        # An empty cell repeats the last move, and a formula that failed must not pass for one.
        for row, cell in zip(table.rows, table.text(column).fillna(""), strict=True):
            if cell.startswith("#") and column.strip().casefold() != "fleet":
                raise InputError(f"{table.place(row)}: '{column}' holds {cell}. Correct it, or leave it empty.")
    by_fleet = "fleet" in (column.strip().casefold() for column in table.columns)
    return read_columns(table, columns, ("year", "fleet") if by_fleet else ("year",))


def _moves_table(value: Any, info: ValidationInfo) -> pd.DataFrame:
    files = info.context or Files()
    checked = isinstance(value, pd.DataFrame) and (files.tables_checked or id(value) in files.checked_ids)
    return value if checked else read_moves(value, files)


def moves_of(table: pd.DataFrame, name: str, fleet: FleetSpec, place: str) -> dict[int, Move]:
    """One fleet's moves in a table, in the order of their years."""
    riggings = {f"{SHARE}{rigging}".casefold(): rigging for rigging in fleet.riggings}
    rows = [row for row in table.to_dict("records") if row.get("fleet", name) == name]
    moves: dict[int, Move] = {}
    last = None
    for row in sorted(rows, key=lambda row: row["year"]):
        cells = {str(column): cell for column, cell in row.items() if not pd.isna(cell)}
        shares = {riggings.get(key, key[len(SHARE) :]): cell for key, cell in cells.items() if key.startswith(SHARE)}
        given = {"effort": cells.get("effort"), "mesh": cells.get("mesh"), "shares": shares or None}
        try:
            last = moves[row["year"]] = next_move(given, last, fleet)
        except InputError as error:
            raise InputError(f"{place}, '{name}' in {row['year']}: {error}") from None
    return moves


def move_in(moves: Mapping[int, Move], year: int) -> Move:
    """A move holds until the next."""
    return moves[max(each for each in moves if each <= year)]


def checked_moves(
    table: pd.DataFrame, fleets: Mapping[str, FleetSpec], first_year: int, place: str
) -> dict[str, dict[int, Move]]:
    """The moves of each of some fleets, from a table that may name no other fleet, and no year before the run."""
    require_known(place, "steered fleet", table.get("fleet", []), fleets)
    if (earliest := table["year"].min()) < first_year:
        raise InputError(f"{place} has a move for {earliest}, and the run starts in {first_year}. Correct the year.")
    return {name: moves_of(table, name, fleet, place) for name, fleet in fleets.items()}


def moves_table(moves: Mapping[str, Mapping[int, Move]]) -> pd.DataFrame:
    """Some fleets' moves by year, as the table that gives them."""
    rows = [
        {"year": year, "fleet": fleet, "mesh": move.mesh, "effort": move.effort}
        | {f"{SHARE}{rigging}": 100 * share for rigging, share in (move.shares or {}).items()}
        for fleet, by_year in moves.items()
        for year, move in by_year.items()
    ]
    return pd.DataFrame(rows).sort_values("year", kind="stable").dropna(axis=1, how="all").reset_index(drop=True)


class Steering(Rule):
    """Each fleet that it binds makes one move a year, in place of deciding how much to fish and with what.

    Under `follow-stock`, effort = min(`days_per_thousand` x the thousands of `stocks` that the gear would hold on
    1 January, `max_days`).
    """

    kind: Literal["steering"]
    moves: Annotated[pd.DataFrame, PlainValidator(_moves_table)] | None = None
    policy: Annotated[str | OwnProcedure, procedure_of((FOLLOW_STOCK, MOST_PROFIT))] | None = None
    stocks: Names | None = None
    days_per_thousand: ByYear | None = None
    max_days: ByYear | None = None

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
        living = [name for name, stock in scenario.stocks.items() if not isinstance(stock, FixedStockSpec)]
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
