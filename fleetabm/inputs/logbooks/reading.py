"""The account that comes with every file of records: what was read, assumed and left out."""

from dataclasses import dataclass, field

import pandas as pd

from fleetabm.inputs.rows import row_list
from fleetabm.inputs.values.cells import counted


@dataclass(frozen=True, eq=False)
class Reading:
    """Names that start with an underscore are for the rest of fleetabm, and are no part of the public interface."""

    kind: str  # a key of ROLES
    source: str
    columns: dict[str, str]  # the column that was used for each role
    left_out: pd.DataFrame = field(repr=False)  # `row` and `reason`
    notes: list[str]
    fleets: list[str]  # those that the rows in use belong to; none if the file does not say
    files: list[str]  # their names if there are several, and then a `row` also says which: see rows.py
    _metadata: dict[str, str] = field(repr=False)  # a Parquet file's own
    _hashes: dict[str, str] = field(repr=False)  # the SHA-256 of all that was read, by name

    @property
    def synthetic(self) -> bool:
        return self._metadata.get("fleetabm.synthetic") == "true"

    def _stated(self, setting: str) -> str | None:
        """A setting that a simulated file states, for all of its fleets or for this one."""
        own = self._metadata.get(f"fleetabm.{setting}.{self.fleets[0]}") if len(self.fleets) == 1 else None
        return own or self._metadata.get(f"fleetabm.{setting}")

    def omissions(self) -> list[str]:
        """A sentence for each reason that rows were left out."""
        return [
            f"Left out {counted(len(rows), 'row')} ({row_list(rows, self.files)}): {reason}."
            for reason, rows in self.left_out.groupby("reason")["row"]
        ]


def left_out_table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The `row` and `reason` of all these parts, in the file's order."""
    found = [part[["row", "reason"]] for part in parts if len(part)]
    rows = pd.concat(found) if found else pd.DataFrame({"row": [], "reason": []})
    return rows.astype({"row": "int64", "reason": str}).sort_values("row", kind="stable", ignore_index=True)
