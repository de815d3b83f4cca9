"""Long data put in order: which rows make up each case, and the checks on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.choice.columns import Column, Text, as_numbers, as_text, column, label, sorted_codes
from fleetabm.choice.problems import ChoiceDataError
from fleetabm.choice.specification import Specification
from fleetabm.errors import listing
from fleetabm.kernels import Floats, Integers, kernel

WORDS = {"yes": 1.0, "true": 1.0, "1": 1.0, "no": 0.0, "false": 0.0, "0": 0.0}


def name_cases(cases: Any) -> str:
    names = list(dict.fromkeys(map(label, cases)))
    return f"case{'s' * (len(names) > 1)} {listing(names, 5)}"


def identifiers(data: pd.DataFrame, name: str) -> tuple[Integers, pd.Index]:
    codes, distinct = sorted_codes(column(data, name))
    if not len(codes):
        raise ChoiceDataError("The data have no rows.")
    if codes.min() < 0:
        raise ChoiceDataError(f"Column '{name}' is missing in the rows labelled {listing(data.index[codes < 0], 5)}.")
    return codes, distinct.rename(name)


def flags(data: pd.DataFrame, name: str, case: str) -> NDArray[np.bool_]:
    """A column of True and False, 1 and 0, or yes and no."""
    values = column(data, name)
    if values.dtype == bool:
        return np.asarray(values)
    codes, distinct = pd.factorize(values)
    numbers = np.array([*(WORDS.get(label(each).casefold(), np.nan) for each in distinct), np.nan])[codes]
    if (bad := np.isnan(numbers)).any():
        raise ChoiceDataError(
            f"Column '{name}' must be 1 or 0 (or True or False, or yes or no) on every row, but holds "
            f"{listing(values[bad].unique(), 3)} in {name_cases(data[case][bad].unique())}."
        )
    return numbers == 1


@kernel
def _in_order(case: Integers, alternative: Integers, rank: Integers) -> bool:
    """Whether (case, rank[alternative]) rises from each row to the next. case and alternative are (rows,)."""
    for row in range(1, len(case)):
        step = case[row] - case[row - 1]
        if step < 0 or (step == 0 and rank[alternative[row]] <= rank[alternative[row - 1]]):
            return False
    return True


def require_one_choice(counts: Integers, cases: pd.Index, outcome: str) -> None:
    for wrong, what in ((counts == 0, "no choice"), (counts > 1, "more than one choice")):
        if wrong.any():
            raise ChoiceDataError(
                f"Column '{outcome}' marks {what} in {name_cases(cases[wrong])}. Each case needs exactly one."
            )


@dataclass(frozen=True)
class Layout:
    """The available rows, sorted by case and, within a case, by nest. Case n has the rows starts[n]:starts[n + 1]."""

    data: pd.DataFrame
    # Positions in `data`; a slice, which copies nothing, where the data are in order already.
    rows: Integers | slice
    starts: Integers
    cases: pd.Index
    alternative: Text

    @classmethod
    def read(cls, data: pd.DataFrame, specification: Specification) -> "Layout":
        case, cases = identifiers(data, specification.case)
        options = as_text(column(data, specification.alternative), specification.alternative)
        codes, labels = options.codes, options.labels
        if codes.min() < 0:
            raise ChoiceDataError(
                f"Column '{specification.alternative}' is missing in {name_cases(cases[case[codes < 0]])}."
            )
        rank = np.argsort(np.argsort(specification.nest_of(labels), kind="stable"))
        rows: Integers | slice = slice(None)
        if not _in_order(case, codes, rank):
            key = case * len(labels) + rank[codes]
            rows = np.argsort(key)
            if len(repeated := rows[1:][np.diff(key[rows]) == 0]):
                raise ChoiceDataError(
                    f"There are duplicated rows in {name_cases(cases[np.unique(case[repeated])])}: the first has "
                    f"'{labels[codes[repeated[0]]]}' more than once. Keep one row for each case and alternative."
                )
        if specification.available:
            available = flags(data, specification.available, specification.case)
            rows = np.arange(len(data))[rows][available[rows]]
        sizes = np.bincount(case[rows], minlength=len(cases))
        if not sizes.all():
            raise ChoiceDataError(f"No alternative is available in {name_cases(cases[sizes == 0])}.")
        codes = codes[rows]
        if specification.available:
            used = np.bincount(codes, minlength=len(labels)) > 0
            codes, labels = (np.cumsum(used) - 1)[codes], [labels[each] for each in np.flatnonzero(used)]
        return cls(data, rows, np.concatenate([[0], np.cumsum(sizes)]), cases, Text(codes, labels))

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    def spread(self, by_case: NDArray[Any]) -> NDArray[Any]:
        """Repeat each case's value on its rows."""
        return np.repeat(by_case, np.diff(self.starts))

    def where(self, marked: NDArray[np.bool_]) -> str:
        """Name the cases of the marked rows."""
        return name_cases(self.cases[np.logical_or.reduceat(marked, self.starts[:-1])])

    def require_finite(self, values: Floats, what: str, remedy: str) -> None:
        if not np.isfinite(values).all():
            raise ChoiceDataError(f"{what} is missing or infinite in {self.where(~np.isfinite(values))}. {remedy}")

    def numbers(self, name: str) -> Floats:
        values = as_numbers(column(self.data, name))[self.rows]
        self.require_finite(values, f"Column '{name}'", "Fill the values in, or leave out those rows or cases.")
        return values

    def text(self, name: str) -> Text:
        whole = as_text(column(self.data, name), name)
        codes = whole.codes[self.rows]
        if codes.min() < 0:
            raise ChoiceDataError(f"Column '{name}' is missing in {self.where(codes < 0)}. Fill the values in.")
        return Text(codes, whole.labels)

    def columns(self, specification: Specification) -> dict[str, Column]:
        """What the formula needs, in the layout's order."""
        columns: dict[str, Column] = {specification.alternative: self.alternative}
        for name in specification.variables:
            columns[name] = self.text(name) if name in specification.text_columns else self.numbers(name)
        return columns

    def by_case(self, values: NDArray[Any], name: str) -> NDArray[Any]:
        first = values[self.starts[:-1]]
        if (varies := values != self.spread(first)).any():
            raise ChoiceDataError(
                f"Column '{name}' must be the same on all rows of a case. It varies in {self.where(varies)}."
            )
        return first

    def groups(self, name: str) -> Integers:
        """Each case's group, numbered from 0 in sorted order."""
        codes = sorted_codes(column(self.data, name))[0][self.rows]
        if codes.min() < 0:
            raise ChoiceDataError(f"Column '{name}' is missing in {self.where(codes < 0)}. Fill the values in.")
        return np.unique(self.by_case(codes, name), return_inverse=True)[1]

    def people(self, panel: str | None) -> Integers:
        """Who made each choice. Without a panel, each case is a person."""
        return self.groups(panel) if panel else np.arange(len(self.cases))

    def weights(self, name: str | None) -> Floats:
        if name is None:
            return np.ones(len(self.cases))
        weights = self.by_case(self.numbers(name), name)
        if weights.min() <= 0:
            raise ChoiceDataError(
                f"The weight '{name}' is not positive in {name_cases(self.cases[weights <= 0])}. Leave those cases out."
            )
        return weights

    def chosen(self, specification: Specification) -> Integers:
        """The chosen row of each case."""
        outcome = specification.parsed.outcome
        marked = flags(self.data, outcome, specification.case)
        chosen = np.flatnonzero(marked[self.rows])
        if len(chosen) < np.count_nonzero(marked):
            lost = marked.copy()
            lost[self.rows] = False
            raise ChoiceDataError(
                f"The chosen alternative is marked unavailable in '{specification.available}' in "
                f"{name_cases(self.data[specification.case][lost])}."
            )
        require_one_choice(np.diff(np.searchsorted(chosen, self.starts)), self.cases, outcome)
        return chosen
