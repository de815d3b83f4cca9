"""The rows of a file that are in use, and the reasons why others are not."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from fleetabm.errors import InputError
from fleetabm.inputs.logbooks.reading import left_out_table
from fleetabm.inputs.rows import place, row_list
from fleetabm.inputs.values.cells import counted

OTHER_WORLD, OTHER_FLEET = "another regime or replicate", "another fleet"
DUPLICATE = "an exact duplicate of an earlier row"
TOTAL_ROW, BACKWARDS = "a total of the trip's other rows", "landing before departure"


@dataclass
class Records:
    """The rows of a file that are still in use, with `row` and a column for each role, and those left out."""

    source: str
    columns: dict[str, str]
    rows: pd.DataFrame
    notes: list[str]
    files: list[str]  # if there are several
    left_out: list[pd.DataFrame] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)  # the roles that neither the user nor the header named
    catch_is_per_row: bool = False  # by the definition of the file's layout
    priced: bool = False  # all revenue comes from a table of prices
    ports_source: str | None = None  # the table that placed the ports

    def row_list(self, rows: Iterable[int]) -> str:
        return row_list(rows, self.files)

    def place(self, row: int) -> str:
        return place(self.source, row, self.files)

    def leave_out(self, unusable: pd.Series, reason: str) -> None:
        """Move rows out of use. A row has one reason, the first that is found."""
        if unusable.any():
            self.left_out.append(self.rows[unusable].assign(reason=reason))
            self.rows = self.rows[~unusable]

    def note(self, odd: pd.Series, remark: str) -> None:
        """Remark on some rows, if there are any."""
        if odd.any():
            self.notes.append(f"In {counted(odd.sum(), 'row')}, {remark} ({self.row_list(self.rows['row'][odd])}).")

    def refuse(self, wrong: pd.Series, role: str, problem: str) -> None:
        """Stop at the first row whose value is wrong, if there is one."""
        if wrong.any():
            first = self.rows[wrong].sort_values("row").iloc[0]
            cell = f"{self.place(first['row'])}, column '{self.columns[role]}'"
            raise InputError(f"{cell}: '{first[role]:.10g}' {problem}")

    def drop_empty(self, groups: Iterable[list[str]]) -> None:
        """Stop using each group of roles whose first has no value at all."""
        for group in groups:
            if group[0] in self.rows and self.rows[group[0]].isna().all():
                self.notes.append(f"The column '{self.columns[group[0]]}' is empty, and was not used.")
                for role in group:
                    del self.rows[role], self.columns[role]

    def require_rows(self) -> None:
        if self.rows.empty:
            reasons = left_out_table(self.left_out).groupby("reason")["row"]
            causes = "; ".join(f"{reason} ({self.row_list(rows)})" for reason, rows in reasons)
            used = ", ".join(f"{role}={name}" for role, name in self.columns.items())
            prices = " Revenue may also come from --prices FILE." if "no revenue" in causes else ""
            raise InputError(
                f"{self.source} has no usable row: {causes}. Check --column ROLE=NAME, now {used}.{prices}"
            )


def is_lost(left_out: pd.DataFrame) -> bool:
    """Whether rows that were left out for one reason were fishing by this fleet that no other row tells of."""
    return not left_out["reason"].iloc[0].startswith((OTHER_WORLD, OTHER_FLEET, DUPLICATE, TOTAL_ROW))
