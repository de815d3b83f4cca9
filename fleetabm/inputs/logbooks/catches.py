"""Each row's weight and revenue, from one column each or from a column for each species."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetabm.errors import InputError, listing
from fleetabm.inputs.logbooks.guesses import is_total, look_like_species
from fleetabm.inputs.logbooks.prices import Prices
from fleetabm.inputs.logbooks.records import TOTAL_ROW, Records
from fleetabm.inputs.logbooks.roles import CATCH, Roles
from fleetabm.inputs.logbooks.units import tonnes_per_unit
from fleetabm.inputs.table import Table
from fleetabm.inputs.values.cells import MISSING_CODES

NEGATIVE = tuple(f"negative {role}" for role in ("revenue", "weight"))
# Of each species, the cells that are neither empty nor 0, by position in the table. In a wide file few are.
BySpecies = dict[str, pd.Series]


class Catches:
    """Puts `weight`, in tonnes, and `revenue` into the records, and remembers which catch has no value."""

    def __init__(self, records: Records, table: Table, roles: Roles, weight_unit: str | None) -> None:
        self._records, self._table, self._roles, self._unit = records, table, roles, weight_unit
        self._wide: dict[str, BySpecies] = {}
        for role in [role for role in CATCH if role in roles.columns]:
            if role in roles.by_species:
                records.rows[role] = self._add_species(role)
            else:
                records.rows[role] = self._read(role, roles.columns[role])
        records.drop_empty([["weight"]])
        given = records.rows[[role for role in CATCH if role in records.rows]]
        for role in self._wide.keys() & set(given.columns):
            # An empty cell is no catch, unless the row's other measure shows that there was one.
            records.rows[role] = given[role].mask(given[role].isna() & ~(given > 0).any(axis=1), 0.0)

    def _read(self, role: str, column: str) -> pd.Series:
        values = self._table.numbers(column)
        values = values.mask(values.isin([*MISSING_CODES, np.inf, -np.inf]))
        if role == "revenue":
            return values
        layout, wide = self._roles.layout, role in self._roles.by_species
        usual = layout.weight_unit if layout and layout.has_weight(column) else None
        label = self._roles.columns[role] if wide else column
        return values * tonnes_per_unit(self._table, column, self._unit, usual, label)

    def _add_species(self, role: str) -> np.ndarray:
        """A row with a negative cell is negative, so that the cell cannot hide in the sum."""
        columns = self._roles.by_species[role]
        for part in self._table.parts:
            if len(part) and not any(map(part.find, columns.values())):
                raise InputError(
                    f"{part.source} has none of the columns of {role} that the other files have, such as "
                    f"{listing(columns.values(), 3)}. Give it the same layout, or leave it out."
                )
        total, lowest = np.full(len(self._table), np.nan), np.zeros(len(self._table))
        cells = self._wide[role] = {}
        for species, column in sorted(columns.items()):
            values = self._read(role, column).dropna()
            total[values.index] = np.nan_to_num(total[values.index]) + values.to_numpy()
            lowest[values.index] = np.minimum(lowest[values.index], values.to_numpy())
            cells[species] = values[values != 0]
        listed = "*" not in self._roles.columns[role] and role not in self._roles.guessed
        if not listed and (whole := _sum_among(cells, total)):
            others = [column for species, column in columns.items() if species != whole]
            raise InputError(
                f"{self._table.source}: '{columns[whole]}' is the sum of the other columns of {role}, so it seems to "
                f"be no species. Name those to add up, as in --column {role}={'+'.join(others[:12])}, or give --column "
                f"{role}={columns[whole]}."
            )
        used = listing(columns.values(), 12)
        self._records.notes.append(f"The {role} is the sum of {used}, where an empty cell is no catch.")
        if role in self._roles.totals:
            column = self._roles.totals[role]
            own = self._read(role, column)
            self._records.notes.append(f"'{column}' is the file's own total, and was not added to the species.")
            differs = own.notna() & ~_near(own, np.nan_to_num(total))
            self._records.note(differs, f"'{column}' is not their sum. To use it, give --column {role}={column}")
        return np.where(lowest < 0, lowest, total)

    def screen(self, prices: Prices | None) -> None:
        """Price the catch that has no value, and leave out rows whose catch cannot be used."""
        records = self._records
        if "species" in records.rows:
            self._leave_out_totals()
        for role in [role for role in ("revenue", "weight") if role in records.rows]:
            records.leave_out(records.rows[role] < 0, f"negative {role}")
        if prices is not None:
            self._price(prices)
        elif self._wide.keys() == set(CATCH):
            self._note_unvalued(self._unvalued(), "Give their prices with --prices FILE.")
        for role in [role for role in (CATCH if records.priced else reversed(CATCH)) if role in records.rows]:
            records.leave_out(records.rows[role].isna(), f"no {role}")
        if self._wide.keys() == set(CATCH):
            self._note_unweighed()

    def _leave_out_totals(self) -> None:
        rows = self._records.rows
        names = [name for name in rows["species"].dropna().unique() if is_total(name)]
        if (total := rows["species"].isin(names)).any():
            self._records.leave_out(total & ~total.groupby(_trip_of(rows)).transform("all"), TOTAL_ROW)

    def _unvalued(self) -> BySpecies:
        """The tonnes of each species that the rows in use give no value for."""
        rows = self._records.rows
        lacking = rows["revenue"].isna() if "revenue" in rows else pd.Series(True, rows.index)
        if "revenue" in rows and "revenue" not in self._wide and "species" not in rows:
            # One of a trip's hauls may carry the revenue of them all.
            lacking = lacking.groupby(_trip_of(rows)).transform("all")
        if "weight" not in self._wide:
            tonnes = rows["weight"][lacking].dropna()
            species = rows["species"][tonnes.index].fillna("") if "species" in rows else pd.Series("", tonnes.index)
            return dict(iter(tonnes.groupby(species)))
        values, found = self._wide.get("revenue"), {}
        wanted = np.zeros(len(self._table), bool)
        wanted[rows.index if values else rows.index[lacking]] = True
        for species, tonnes in self._wide["weight"].items():
            unvalued = wanted.copy()
            if values and species in values:
                unvalued[values[species].index] = False
            found[species] = tonnes[unvalued[tonnes.index] & (tonnes > 0)]
        return {species: tonnes for species, tonnes in found.items() if len(tonnes)}

    def _price(self, prices: Prices) -> None:
        records = self._records
        if "weight" not in records.rows:
            raise InputError(f"--prices needs weights, and {records.source} has none. Give --column weight=NAME.")
        if "revenue" in records.rows and not (records.rows["revenue"] > 0).any():
            records.rows = records.rows.drop(columns="revenue")
            self._wide.pop("revenue", None)
        rows, unvalued = records.rows, self._unvalued()
        records.priced = "revenue" not in rows
        given = rows["revenue"] if "revenue" in rows else pd.Series(np.nan, rows.index)
        values = prices.values(unvalued, rows, records.source)
        unpriced = {species: unvalued[species][value.isna()] for species, value in values.items() if value.hasnans}
        if unpriced and records.priced:
            raise prices.lack(unpriced, records)
        added = np.full(len(self._table), np.nan)
        for _, value in sorted(values.items()):
            priced = value.dropna()
            added[priced.index] = np.nan_to_num(added[priced.index]) + priced.to_numpy()
        extra = pd.Series(added[rows.index], rows.index)
        revenue = given.add(extra, fill_value=0)
        records.rows = rows.assign(revenue=revenue.mask(revenue.isna() & (rows["weight"] == 0), 0.0))
        records.notes += prices.notes
        if records.priced:
            records.notes.append(f"Revenue is the weight times {prices.description}.")
        else:
            records.notes.append(
                f"Only catch with no value was given {prices.description}: that of {extra.count():,} of the rows. To "
                "price all of it, give --column revenue= with no name."
            )
        self._note_unvalued(unpriced, f"Add their prices to {prices.source}.")

    def _note_unweighed(self) -> None:
        rows, unweighed = self._records.rows, np.zeros(len(self._table), bool)
        for species, values in self._wide["revenue"].items():
            unweighed[values.index.difference(self._wide["weight"].get(species, values[:0]).index)] = True
        lacking = pd.Series(unweighed[rows.index], rows.index)
        self._records.note(lacking, "a species has a value but no weight, so the weight is too low")

    def _note_unvalued(self, unvalued: Mapping[str, pd.Series], remedy: str) -> None:
        rows = self._records.rows
        kept = {name: tonnes[rows["revenue"].loc[tonnes.index].notna()] for name, tonnes in unvalued.items()}
        if weights := {name: tonnes.sum() for name, tonnes in kept.items() if len(tonnes)}:
            names = listing(name.upper() for name in sorted(weights, key=lambda name: -weights[name]))
            affected = rows["row"].loc[np.unique(np.concatenate([tonnes.index for tonnes in kept.values()]))]
            self._records.notes.append(
                f"The revenue is too low: {sum(weights.values()) / rows['weight'].sum():.1%} of the weight has no "
                f"value, among {names} ({self._records.row_list(affected)}). {remedy}"
            )


def _trip_of(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby(["vessel", "departed"], sort=False).ngroup()


def _near(one: pd.Series | np.ndarray, other: np.ndarray) -> np.ndarray:
    """Equal but for the rounding of what was added up."""
    return np.isclose(one, other, rtol=0.02, atol=0)


def _sum_among(cells: BySpecies, total: np.ndarray) -> str | None:
    """The column that is the sum of the others, if its name is neither a species' nor like FAO's code for one."""
    for species, values in cells.items():
        doubled = _near(2 * values, total[values.index]).sum() >= max(0.9 * (total > 0).sum(), 3)
        if doubled and len(species) != 3 and not look_like_species([species]):
            return species
    return None
