"""The tables and graphs that a player may ask for."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from fleetabm.cli.game.charts import charts
from fleetabm.errors import InputError, suggestion
from fleetabm.experiment.game import Game
from fleetabm.report.game import Graph, graphs
from fleetabm.scenario.rules.moves import SHARE, moves_table

TABLES = {
    "numbers": "thousands of fish on 1 January, by age and year",
    "caught": "thousands caught, by age and year; add a fleet's name for its own",
    "f": "fishing mortality, by age and year; add a fleet's name for its own",
    "m2": "predation mortality, by age and year",
    "deaths": "per cent of 1 January's fish that were caught, and eaten",
    "weights": "kg at age",
    "lengths": "cm at age",
    "prices": "money a tonne, at age",
    "recruits": "spawning biomass (t) and recruits (thousands), by year",
    "suitability": "how well each prey suits a predator of each age, per 10,000",
    "stomachs": "what a predator of each age ate, per 10,000",
    "catch": "each fleet's landings (t) and their value, by year",
    "moves": "mesh, effort and per cent on each rigging, by year",
    "accounts": "each fleet's money, by year",
    "terms": "the cost of effort, and the terms of loans and ruin",
}
_BY_YEAR = ("numbers", "caught", "f", "m2", "recruits", "catch", "moves", "accounts")
_TOO_EARLY = "no year has been fished yet. Ask again after this one."
# A title, a table, and the decimals that it is shown with.
Shown = Iterator[tuple[str, pd.DataFrame, int]]


def as_text(frame: pd.DataFrame, decimals: int) -> str:
    """Numbers too small to show lose their sign."""
    rounded = frame.astype(float).round(decimals) + 0.0
    return str(rounded.to_string(float_format=f"{{:.{decimals}f}}".format, na_rep="-"))


class Menu:
    def __init__(self, game: Game) -> None:
        self._game = game

    def graphs(self) -> dict[str, Graph]:
        self._read("finance")
        return graphs(self._game.tables, self._game.fleets)

    def show(self, name: str, *words: str) -> None:
        """`words` may pick a year, a stock and a fleet, or graphs."""
        if name == "graph":
            known = self.graphs()
            print(f"\n{charts([known[_one_of(word, list(known), 'graph')] for word in words or known])}\n")
            return
        by_name: dict[str, Callable[..., Shown]] = {
            "numbers": partial(self._by_age, "january", "numbers", 0),
            "caught": partial(self._by_age, "fished", "caught", 0),
            "f": partial(self._by_age, "fished", "f", 3),
            "m2": partial(self._by_age, "predation", "m2", 3),
            "weights": partial(self._at_age, "weight", 3),
            "lengths": partial(self._at_age, "length", 1),
            "prices": partial(self._at_age, "price", 4),
            "suitability": partial(self._diet, "suitability"),
            "stomachs": partial(self._diet, "stomach_share"),
        }
        self._pick(name, words)
        shown = list((by_name.get(name) or getattr(self, f"_{name}"))())
        if not shown:
            raise InputError("there is nothing to show of that.")
        when = "" if name == "terms" or name in _BY_YEAR else f", {self._year}"
        print(f"\n{name}{when}: {TABLES[name].partition(';')[0]}")
        for title, frame, decimals in shown:
            print(*[title] * bool(title), as_text(frame, decimals), "", sep="\n")

    def _pick(self, name: str, words: tuple[str, ...]) -> None:
        """A table by year shows the ten years up to the one picked."""
        game, begun = self._game, name in ("numbers", "weights", "lengths", "prices", "terms")
        first, last = game.scenario.first_year, game.year - (game.over or not begun)
        if last < first:
            raise InputError(_TOO_EARLY)
        self._year, self._stocks, self._fleet = last, list(game.scenario.stocks), ""
        fleets = game.fleets if name in ("caught", "f", "catch", "moves", "accounts", "terms") else []
        stocks = [] if name in ("moves", "accounts", "terms") else self._stocks
        for word in words:
            if word.isdecimal() and word not in (*fleets, *stocks):
                if not first <= (year := int(word[:9])) <= last:
                    raise InputError(f"the years to choose from are {first} to {last}.")
                self._year = year
            elif (picked := _one_of(word, [*stocks, *fleets], "choice")) in stocks:
                self._stocks = [picked]
            else:
                self._fleet = picked

    def _read(self, name: str) -> pd.DataFrame:
        if name not in self._game.tables:
            played = self._game.year > self._game.scenario.first_year
            raise InputError("this game has no such figures." if played else _TOO_EARLY)
        return self._game.tables[name]

    def _rows(self, name: str, years: int = 10) -> pd.DataFrame:
        table = self._read(name)
        if name == "predation":
            table = table.rename(columns={"prey": "stock", "prey_age": "age"})
            table = table[table["stock"].isin(list(self._game.ages))].astype({"age": int})
        table = table[table["year"].between(self._year - years + 1, self._year)]
        table = table[table["fleet"] == self._fleet] if name == "fished" else table
        return table[table["stock"].isin(self._stocks)] if "stock" in table else table

    def _each_fleet(self, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        for name in [self._fleet] if self._fleet else self._game.fleets:
            yield f"Fleet {name}", table[table["fleet"] == name]

    def _by_age(self, table: str, column: str, decimals: int) -> Shown:
        if table == "january" and self._year == self._game.scenario.first_year:
            yield from self._at_age(column, decimals)
            return
        for stock, rows in self._rows(table).groupby("stock", sort=False):
            title = f"{stock}, by fleet {self._fleet}" if self._fleet else stock
            yield title, rows.groupby(["age", "year"])[column].sum().unstack().rename_axis(None), decimals

    def _at_age(self, column: str, decimals: int) -> Shown:
        if column in (rows := self._rows("january", 1)) and len(rows):
            table = rows.pivot(index="age", columns="stock", values=column)[rows["stock"].unique()]
            yield "", table.rename_axis(index=None, columns="age"), decimals

    def _deaths(self) -> Shown:
        keys, died = ["stock", "age"], {}
        died["caught"] = self._rows("fished", 1).set_index(keys)["caught"]
        if "predation" in self._game.tables:
            died["eaten"] = self._rows("predation", 1).groupby(keys)["eaten_numbers"].sum()
        alive = self._rows("january", 1).set_index(keys)["numbers"]
        shares = 100 * pd.DataFrame(died).reindex(alive.index).fillna(0.0).div(alive.where(alive > 0), axis=0)
        for stock, rows in shares.groupby("stock", sort=False):
            yield stock, rows.droplevel("stock").T, 1

    def _recruits(self) -> Shown:
        for stock, rows in self._rows("stock").groupby("stock", sort=False):
            yield stock, rows.set_index("year").reindex(columns=["ssb", "recruits"]).T, 0

    def _diet(self, column: str) -> Shown:
        rows = self._rows("diet", 1)
        rows = rows[rows["prey"].isin(self._stocks) | ~rows["prey"].isin(self._game.scenario.stocks)]
        rows = rows.assign(prey=rows["prey"] + rows["prey_age"].map(" {:g}".format).where(rows["prey_age"].notna(), ""))
        for predator, own in rows.groupby("predator", sort=False):
            table = own.pivot(index="prey", columns="predator_age", values=column).loc[own["prey"].unique()]
            yield (
                f"By the age of {predator}",
                1e4 * table.rename(columns="{:g}".format).rename_axis(None).rename_axis(None, axis=1),
                0,
            )

    def _catch(self) -> Shown:
        for title, rows in self._each_fleet(self._rows("catch").rename(columns={"revenue": "value"})):
            if len(rows):
                table = rows.groupby(["year", "stock"], sort=False)[["landings", "value"]].sum()
                yield title, table.unstack(fill_value=0.0).rename_axis(None).rename_axis([None, None], axis=1), 0

    def _moves(self) -> Shown:
        table = moves_table(self._game.moves).rename(columns=lambda name: name.removeprefix(SHARE))
        for title, rows in self._each_fleet(table[table["year"].between(self._year - 9, self._year)]):
            yield title, rows.drop(columns="fleet").set_index("year").dropna(axis=1, how="all").T, 1

    def _accounts(self) -> Shown:
        for title, rows in self._each_fleet(self.accounts(self._rows("finance"))):
            yield title, rows.drop(columns=["fleet", "ruined"]).set_index("year").T, 0

    def accounts(self, finance: pd.DataFrame) -> pd.DataFrame:
        """These rows of the table `finance`, with the lines that lead from landings to profit."""
        catch = self._read("catch").groupby(["year", "fleet"])[["landings", "revenue"]].sum()
        rows = finance.join(catch, on=["year", "fleet"]).fillna({"landings": 0.0, "revenue": 0.0})
        rows["costs"] = rows["revenue"] - rows["net_profit"] - rows["instalments"] - rows["interest"]
        names = {"revenue": "income", "net_profit": "profit", "accumulated_profit": "accumulated"}
        lines = ["landings", "income", "costs", "instalments", "interest", "profit", "accumulated", "investment"]
        return rows.rename(columns=names)[["year", "fleet", *lines, "capacity", "debt", "score", "ruined"]]

    def _terms(self) -> Shown:
        terms = {}
        for name in [self._fleet] if self._fleet else self._game.fleets:
            finance, prospects = self._game.scenario.fleets[name].finance, self._game.prospects.get(name)
            assert finance
            terms[name] = {
                "cost of a day, as a mean over the riggings": prospects and prospects.cost_per_day.mean(),
                "days of capacity at the start": finance.capacity,
                "price of one more day of capacity": finance.capacity_price,
                "years to repay a loan": finance.loan_years,
                "interest, per cent": 100 * finance.interest,
                "ruined by an accumulated profit under": finance.ruin_limit,
                "years before ruin can come": None if finance.ruin_limit is None else finance.grace_years,
            }
        yield "", pd.DataFrame(terms).dropna(how="all"), 2


def _one_of(word: str, names: list[str], what: str) -> str:
    for name in names:
        if name.casefold() == word.casefold():
            return name
    raise InputError(f"there is no {what} '{word}' here. {suggestion(word, names)}")
