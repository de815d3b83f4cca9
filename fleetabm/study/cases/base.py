"""The one form in which every decision's choices reach the estimator."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.choice import FittedModel
from fleetabm.kernels import Floats, Integers

Marks = NDArray[np.bool_]
# Some cases' positions, and each covariate as (those cases, alternatives).
Batch = tuple[Integers, dict[str, Floats]]
Batches = Iterator[Batch]
ANSWERS = ("no", "yes")
BATCH_CELLS = 200_000


@dataclass(frozen=True)
class Cases:
    """Occasions to choose, in order of time. Arrays have an entry for each, whether or not it is `used`."""

    case: str  # what the estimator's column of cases is called, and its column of alternatives
    alternative: str
    alternatives: Sequence[str]
    chosen: Integers
    vessel: pd.Categorical | None
    rows: Integers  # in the file; 0 where it has none
    is_test: Marks
    batches: Callable[[Marks], Batches]  # of the marked occasions
    unused: Mapping[str, Marks] = field(default_factory=dict)  # by reason; the first that applies is given
    notes: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)  # what a scenario must agree with

    @property
    def used(self) -> Marks:
        return ~np.logical_or.reduce([np.zeros(len(self.chosen), bool), *self.unused.values()])

    def reasons(self) -> dict[str, Marks]:
        """The occasions that are not used, each under one reason."""
        left, reasons = np.ones(len(self.chosen), bool), {}
        for reason, marks in self.unused.items():
            if (marks := marks & left).any():
                reasons[reason], left = marks, left & ~marks
        return reasons


def of_chooser(columns: Mapping[str, Floats], weights: Sequence[float], wanted: Marks) -> Batches:
    """Batches from one value a case, times each alternative's weight. A yes or no has the weights 0 and 1."""
    for start in range(0, len(wanted), size := BATCH_CELLS // len(weights)):
        if len(positions := start + np.flatnonzero(wanted[start : start + size])):
            yield positions, {name: np.outer(values[positions], weights) for name, values in columns.items()}


class Lack(NamedTuple):
    """Why a file cannot give a covariate. A default model goes without it. With no remedy, a formula may still try."""

    cause: str
    remedy: str | None


class Evidence(Protocol):
    """What one file shows of some decisions. `held_out` says which cases are the test."""

    held_out: str

    def lacking(self, decision: str) -> dict[str, Lack]:
        """The covariates that the file cannot give. Refuses a decision that it does not show at all."""

    def cases(self, decision: str, names: Sequence[str], fitted: Mapping[str, FittedModel]) -> Cases:
        """The cases with these covariates, some of which may come from decisions that are already `fitted`."""
