"""A table of prices by species, and if it likes by year, month and port, for catch that has no value."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, listing
from fleetabm.inputs.logbooks.records import Records
from fleetabm.inputs.logbooks.side_tables import column_like, columns_like
from fleetabm.inputs.logbooks.units import TONNES
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.cells import MISSING_CODES, TEXT
from fleetabm.inputs.values.names import CURRENCIES, WEIGHT_UNITS, folded, unit_in

_MONEY, _WEIGHT = "|".join(sorted(CURRENCIES)), "|".join(WEIGHT_UNITS)
_PRICE = f"(unit|mean|average|avg|{_WEIGHT})?price(in)?({_MONEY})?(per|pr)?({_WEIGHT})?|({_MONEY})(per|pr)?({_WEIGHT})"
_SPECIES = "(fao)?(species|spp?)(code|name|id)?|(fao|common)(code|name)?|code|name|lespe"
_WHEN_AND_WHERE = {
    "year": "(landing)?(year|yr)",
    "month": "(landing)?month",
    "port": "(landing)?(port|harbou?r)(name|code)?",
}
_ANY = ""  # an empty cell, which fits every catch


class Prices:
    def __init__(self, table: Table, unit: str | None) -> None:
        self._table, self.source, self.sha256 = table, table.source, table.sha256
        if not (column := column_like(table, _PRICE, "price")):
            raise InputError(
                f"{table.source} needs a column such as price_per_kg, beside any of species, year, month and port. Its "
                f"columns are {listing(table.columns, 25)}."
            )
        found = {key: column_like(table, pattern, key) for key, pattern in _WHEN_AND_WHERE.items()}
        keys = {key: self._key(key, name) for key, name in found.items() if name}
        self._keys, self._species = list(keys), columns_like(table, _SPECIES)
        price = table.numbers(column)
        price = price.mask(price.isin(MISSING_CODES))
        self._refuse(price < 0, column, "is a negative price. Correct it, or leave the cell empty.")
        units = self._units(column, unit, price.notna())
        self._rows = pd.DataFrame({"row": table.rows, **keys, "price": price / units.map(TONNES).astype(float)})
        self.description = f"the prices of {table.source}, each for one {' or '.join(sorted(units.dropna().unique()))}"
        self._unused = [name for name in table.columns if name not in (column, *found.values(), *self._species)]
        self._unused = [name for name in self._unused if name.casefold() != "unit"]

    @property
    def notes(self) -> list[str]:
        unused = [f"These columns were not used: {listing(self._unused)}."] if self._unused else []
        return [f"{self.source}: {note}" for note in (*self._table.notes, *unused)]

    def _refuse(self, wrong: pd.Series, column: str, problem: str) -> None:
        if wrong.any():
            place, cell = self._table.place(self._table.rows[wrong.idxmax()]), self._table.cells[column][wrong.idxmax()]
            raise InputError(f"{place}, column '{column}': '{cell}' {problem}")

    def _key(self, key: str, column: str) -> pd.Series:
        if key == "port":
            return _folded(self._table.text(column))
        numbers = self._table.numbers(column)
        wrong = numbers.notna() & ~numbers.isin(range(1, 13) if key == "month" else range(1000, 10_000))
        self._refuse(wrong, column, f"is not a {key}. Write it as {5 if key == 'month' else 2018}.")
        return numbers.astype("Int64").astype(TEXT).fillna(_ANY).astype(object)

    def _units(self, column: str, option: str | None, priced: pd.Series) -> pd.Series:
        table = self._table
        units = pd.Series(unit_in(column) or unit_in(table.units.get(column, "")), priced.index, dtype=object)
        if own := table.find("unit"):
            cells = table.text(own).fillna("")
            units = cells.map(unit_in).astype(object).where(cells != "", units)
            self._refuse(priced & units.isna() & (cells != ""), own, "is not a unit of weight. Write kg, t or lb.")
        if option and (stated := set(units.dropna()) - {option}):
            raise InputError(f"{table.source} says that prices are by the {min(stated)}. Leave out --price-unit.")
        if not option and (priced & units.isna()).any():
            raise InputError(
                f"{table.source} does not say what weight '{column}' is the price of. Give --price-unit kg, t or lb, "
                "or name the column as in price_per_kg."
            )
        return units.where(units.notna(), option)

    def values(self, catch: Mapping[str, pd.Series], rows: pd.DataFrame, logbook: str) -> dict[str, pd.Series]:
        """What these tonnes of each species, indexed as `rows` are, were worth. NaN where there is no price."""
        if not catch:
            return {}
        prices, (which, markets) = self._by_species(catch, logbook), self._markets(rows, logbook)
        values = {}
        for species, tonnes in catch.items():
            price = np.full(len(markets), np.nan)
            for name in (folded(species), _ANY):
                price = np.where(np.isnan(price), self._closest(prices[prices["species"] == name], markets), price)
            values[species] = (tonnes * price[which[tonnes.index]]).mask(tonnes == 0, 0.0)
        return values

    def _by_species(self, catch: Mapping[str, pd.Series], logbook: str) -> pd.DataFrame:
        """The prices, by whichever column names most of the species that were caught."""
        caught = set(map(folded, catch))
        names = [_folded(self._table.text(column)) for column in self._species]
        species = max(names, key=lambda each: len(caught & set(each)), default=pd.Series(_ANY, self._rows.index))
        if len(caught) > 1 and not names and self._unused:
            raise InputError(
                f"{self.source} has no column of species, so all would get one price. If one of "
                f"{listing(self._unused)} names them, call it 'species'. Otherwise remove those columns."
            )
        if caught == {_ANY} and species.nunique() == 1:
            species = pd.Series(_ANY, species.index)
        elif caught == {_ANY} and _ANY not in set(species):
            raise InputError(
                f"{self.source} has prices by species, and {logbook} names none. Give --column species=NAME, or for a "
                "column a species --column weight=PATTERN, with * for the species."
            )
        prices = self._rows.assign(species=species).dropna(subset="price")
        keys = ["species", *self._keys]
        prices = prices.drop_duplicates([*keys, "price"])
        if (twice := prices.duplicated(keys, keep=False)).any():
            same = (prices[keys] == prices[twice].iloc[0][keys]).all(axis=1)
            raise InputError(
                f"{self.source}, {self._table.row_list(prices['row'][same])}: these are different prices for one "
                "catch. Prices go by the columns species, year, month and port alone, so keep one row for each."
            )
        return prices

    def _markets(self, rows: pd.DataFrame, logbook: str) -> tuple[np.ndarray, pd.DataFrame]:
        """Each row's market, by its position in the table, and the markets: a year, a month and a port each."""
        if "port" in self._keys and "port" not in rows:
            raise InputError(f"{self.source} has prices by port, and {logbook} names none. Give --column port=NAME.")
        keys = pd.DataFrame({"year": rows["landed"].dt.year, "month": rows["landed"].dt.month})
        keys["port"] = rows["port"].fillna("") if "port" in self._keys else ""
        groups = keys.groupby(list(keys.columns), sort=False)
        which = np.zeros(rows.index.max() + 1, np.int64)
        which[rows.index] = groups.ngroup()
        markets = groups.head(1).reset_index(drop=True)
        return which, markets.astype(str).astype(object).assign(port=_folded(markets["port"]))

    def _closest(self, prices: pd.DataFrame, markets: pd.DataFrame) -> np.ndarray:
        """A row that states the year comes before one that does not, then one with the month, then with the port."""
        found, stated = np.full(len(markets), np.nan), (prices[self._keys] != _ANY).to_numpy(bool)
        for pattern in sorted(set(map(tuple, stated)), reverse=True):
            keys = [key for key, used in zip(self._keys, pattern, strict=True) if used]
            own = prices[(stated == pattern).all(axis=1)]
            price = markets.merge(own, "left", keys)["price"].to_numpy() if keys else own["price"].iloc[0]
            found = np.where(np.isnan(found), price, found)
        return found

    def lack(self, unpriced: Mapping[str, pd.Series], records: Records) -> InputError:
        """The error for catch that has no price."""
        species, tonnes = min(unpriced.items(), key=lambda pair: pair[1].index.min())
        first = records.rows.loc[tonnes.index.min()]
        market = {"year": first["landed"].year, "month": first["landed"].month, "port": first.get("port")}
        where = "".join(f", {key} {'unknown' if pd.isna(market[key]) else market[key]}" for key in self._keys)
        others = [name for name in unpriced if name != species]
        also = f" It also lacks some for {listing(others, 25)}." if others else ""
        return InputError(
            f"{records.place(first['row'])}: {self.source} has no price for {repr(species) if species else 'the catch'}"
            f"{where}.{also} Add them, with 0 for what was not sold. "
            "A row with an empty species, year, month or port stands for all the others."
        )


def _folded(names: pd.Series) -> pd.Series:
    return names.fillna(_ANY).astype(object).map(folded)
