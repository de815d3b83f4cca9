"""The decisions that records describe directly: discards, compliance, and entry and exit."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.choice import FittedModel
from fleetabm.errors import InputError
from fleetabm.fleet.decisions.facts import COMPLIANCE, DISCARDS, RENEWAL, Derived, derive, remembered_cash_flow
from fleetabm.inputs.logbooks.data_sets import DataSet
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.fleets.decisions import EXITS, PRACTICES
from fleetabm.study.cases.base import ANSWERS, Cases, Lack, Marks, of_chooser
from fleetabm.study.history import start_of_test
from fleetabm.study.specification import FitSpecification

_REMEMBERED = "remembered_cash_flow"
# The role behind each fact that is not named after it.
_ROLES = {_REMEMBERED: "cash_flow"}


class _Recorded:
    """`rows` hold the facts, in order of time. A subclass says what each chose, and which had no choice."""

    library: Mapping[str, Derived]
    rows: pd.DataFrame
    is_test: Marks
    held_out: str

    def __init__(self, data: DataSet) -> None:
        self._data = data

    def _chosen(self, decision: str) -> Integers:
        raise NotImplementedError

    def _no_choice(self, decision: str) -> dict[str, Marks]:
        return {}

    def _facts(self, name: str) -> dict[str, Floats]:
        return {fact: self.rows[fact].to_numpy(np.float64) for fact in self.library[name].facts}

    def _values(self, name: str) -> Floats:
        return derive(self.library, [name], self._facts(name))[name] + np.zeros(len(self.rows))

    def lacking(self, decision: str) -> dict[str, Lack]:
        fitted = ~np.logical_or.reduce([self.is_test, *self._no_choice(decision).values()])
        lacks = {}
        for name, covariate in self.library.items():
            if absent := [_ROLES.get(fact, fact) for fact in covariate.facts if fact not in self.rows]:
                lacks[name] = Lack(f"the file has no {absent[0]}", f"Name its column with --column {absent[0]}=NAME.")
            elif covariate.facts and pd.Series(self._values(name)[fitted]).nunique() < 2:
                lacks[name] = Lack("it does not vary among the cases fitted. Vessels will not answer to it", None)
        return lacks

    def _cases(self, decision: str, names: Sequence[str], notes: Sequence[str] = (), **settings: Any) -> Cases:
        rows, unused = self.rows, self._no_choice(decision)
        for fact, values in (each for name in names for each in self._facts(name).items()):
            unused["no earlier cash_flow" if fact == _REMEMBERED else f"no {fact}"] = np.isnan(values)
        alternative, alternatives = ("practice", PRACTICES) if decision == "discards" else ("answer", ANSWERS)
        weights = [1] * len(PRACTICES) if decision == "discards" else [0, 1]
        return Cases(
            "case", alternative, alternatives, self._chosen(decision),
            pd.Categorical(rows["vessel"]) if "vessel" in rows else None, rows["row"].to_numpy(), self.is_test,
            partial(of_chooser, {name: self._values(name) for name in names}, weights), unused, notes, settings,
        )  # fmt: skip


class TripEvidence(_Recorded):
    """Observer records or inspection records. Each row is a choice."""

    def __init__(self, data: DataSet, test_from: str | date | None) -> None:
        super().__init__(data)
        self.library, self.rows = DISCARDS if data.kind == "observer" else COMPLIANCE, data.rows
        if "departed" in self.rows:
            start = start_of_test(self.rows["departed"], test_from, data.source, "departures")
            self.is_test, self.held_out = (self.rows["departed"] >= start).to_numpy(), f"from {start:%Y-%m-%d}"
        elif test_from is None:
            # Not the last fifth: a file may be sorted by what was chosen.
            self.is_test, self.held_out = (
                np.arange(len(self.rows)) % 5 == 4,
                "in every fifth row (the file has no dates)",
            )
        else:
            raise InputError(f"{data.source} has no dates for --test-from. Name them with --column departed=NAME.")

    def _chosen(self, decision: str) -> Integers:
        role, alternatives = ("practice", PRACTICES) if decision == "discards" else ("violation", ANSWERS)
        return pd.Index(alternatives).get_indexer(self.rows[role])

    def cases(self, decision: str, names: Sequence[str], fitted: Mapping[str, FittedModel]) -> Cases:
        return self._cases(decision, names)


class RegisterEvidence(_Recorded):
    """A row says what its vessel's owner decided as that year began, on the cash flow of the rows before it."""

    library = RENEWAL

    def __init__(self, data: DataSet, specification: FitSpecification, test_from: str | date | None) -> None:
        super().__init__(data)
        self._specification, self._notes = specification, list[str]()
        rows = self._with_vanished(data.rows).sort_values(["year", "vessel"], ignore_index=True)
        self._on_record = rows["vessel"].duplicated().to_numpy()
        if not self._on_record.any():
            raise InputError(
                f"{data.source}: no vessel has rows for two years, and an owner decides on the year before. Give a row "
                "for each vessel in each year."
            )
        if "cash_flow" in rows:
            flows = rows.set_index(["vessel", "year"])["cash_flow"]
            earlier = [
                flows.reindex(pd.MultiIndex.from_arrays([rows["vessel"], rows["year"] - ago])).to_numpy(np.float64)
                for ago in range(1, specification.memory_years + 1)
            ]
            rows[_REMEMBERED] = remembered_cash_flow(np.column_stack(earlier), specification.memory_weight)
        self._offered = rows["fee"].notna().to_numpy() if "fee" in rows else np.zeros(len(rows), bool)
        if "fee" in rows:
            # No offer is a fee of 0, but nothing says what a vessel with no row was offered in a year of buy-outs.
            unknown = (rows["row"] == 0) & rows["year"].isin(rows["year"][self._offered])
            rows["fee"] = rows["fee"].fillna(0.0).mask(unknown)
        new_year = pd.Series((rows["year"].to_numpy() - 1970).astype("datetime64[Y]").astype("datetime64[s]"))
        start = start_of_test(new_year[self._on_record], test_from, data.source, "decisions")
        self.rows, self.is_test = rows, (new_year >= start).to_numpy()
        self.held_out = f"from {rows['year'][self.is_test].min()}"

    def _with_vanished(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add a row for the year after an active vessel's last, if the register goes on."""
        last = rows.drop_duplicates("vessel", keep="last")
        last = last[(last["year"] < rows["year"].max()) & (last["status"] == "active")]
        if last.empty:
            return rows
        fate = self._specification.vanished
        self._notes.append(
            f"Vessels that stop appearing with no status to say why ({len(last):,}) "
            + ("are no case after their last row" if fate == "ignored" else f"count as {fate} in the next year")
            + " (the key vanished)."
        )
        added = last[last.columns.intersection(["vessel", "year", "age"])].assign(row=0, status=fate)
        for name in added.columns.intersection(["year", "age"]):
            added[name] += 1
        return rows if fate == "ignored" else pd.concat([rows, added], ignore_index=True)

    def _column(self, role: str) -> pd.Series:
        return self.rows[role] if role in self.rows else pd.Series(None, self.rows.index, object)

    def _left_by(self, fates: Sequence[str]) -> Marks:
        """An owner who was forced out had first said no to each way of leaving."""
        return (self.rows["status"].isin(fates) & (self._column("forced") != "yes")).to_numpy(bool)

    def _chosen(self, decision: str) -> Integers:
        yes = self._left_by([EXITS[decision]]) if decision in EXITS else self._column("invested") == "yes"
        return np.asarray(yes, np.int64)

    @property
    def shown(self) -> list[str]:
        """The decisions to which some owner said yes."""
        return [name for name in (*EXITS, "invest") if self._chosen(name).any()]

    def _no_choice(self, decision: str) -> dict[str, Marks]:
        reasons = {"the vessel has no earlier year on record": ~self._on_record}
        fates = list(EXITS.values())
        if decision in EXITS:
            reasons["no status"] = self.rows["status"].isna().to_numpy()
        reasons["the vessel left by an earlier decision"] = self._left_by(
            fates[: fates.index(EXITS[decision])] if decision in EXITS else fates
        )
        if decision == "decommission":
            reasons["no fee was on offer"] = ~self._offered
        if decision == "invest":
            reasons["invested is empty, so there was no choice"] = self._column("invested").isna().to_numpy()
        if youngest := self._min_age(decision):
            reasons[f"not known to be {youngest} years old (min_age)"] = ~(self.rows["age"] >= youngest).to_numpy()
        return reasons

    def _min_age(self, decision: str) -> int | None:
        return getattr(self._specification.of(decision), "min_age", None)

    def lacking(self, decision: str) -> dict[str, Lack]:
        needed = {"fee": decision == "decommission", "invested": decision == "invest", "age": self._min_age(decision)}
        for role in (role for role, needs in needed.items() if needs and role not in self.rows):
            raise InputError(
                f"{self._data.source}: the decision '{decision}' needs the column {role}. Name it with --column "
                f"{role}=NAME, or pick other decisions with --decision."
            )
        return super().lacking(decision)

    def cases(self, decision: str, names: Sequence[str], fitted: Mapping[str, FittedModel]) -> Cases:
        # To leave out only those who said yes would bias every coefficient.
        vanished = self._chosen(decision).astype(bool) & (self.rows["row"] == 0).to_numpy()
        for fact in (name for name in names if name in ("fee", "vacant_licences")):
            if self.rows[fact][vanished].isna().any():
                raise InputError(
                    f"{self._data.source}: vessels that stop appearing count as {EXITS[decision]}, and no row gives "
                    f"their {fact}. Add a row for the year in which each left, or fit '{decision}' without {fact}."
                )
        settings = {"min_age": self._min_age(decision)} if self._min_age(decision) else {}
        if "cash_flow" in names:
            settings |= self._specification.model_dump(include={"memory_years", "memory_weight"})
        return self._cases(decision, names, self._notes if decision in EXITS else (), **settings)
