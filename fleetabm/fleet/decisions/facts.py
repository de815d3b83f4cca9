"""The covariates of decisions that records describe directly: discarding, compliance, and entry and exit.

A fit takes the facts from a file's columns, and a simulation from its own state. Both pass them through here.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.fleet.covariates import MONEY_UNIT
from fleetabm.kernels import Floats


@dataclass(frozen=True)
class Derived:
    """A covariate that `value` works out from these `facts`, in this order."""

    facts: tuple[str, ...]
    value: Callable[..., Any]
    meaning: str


def derive(library: Mapping[str, Derived], names: Iterable[str], facts: Mapping[str, Any]) -> dict[str, Any]:
    return {name: library[name].value(*(facts[fact] for fact in library[name].facts)) for name in names}


def _as_it_is(fact: str, meaning: str) -> Derived:
    return Derived((fact,), lambda value: value, meaning)


def _money(fact: str, meaning: str) -> Derived:
    return Derived((fact,), lambda value: value / MONEY_UNIT, f"1,000 of {meaning}")


_CONSTANT = {"constant": Derived((), lambda: 1.0, "1")}
DISCARDS = _CONSTANT | {
    "catch": _as_it_is("catch", "a tonne of the trip's whole catch"),
    "undersized_share": Derived(("undersized", "catch"), ratio, "the share of the catch that is too small to keep"),
    "low_grade_share": Derived(("low_grade", "catch"), ratio, "the further share that high-grading would discard"),
    "quota_used": _as_it_is("quota_used", "the share used of the fleet's tightest quota"),
}
COMPLIANCE = _CONSTANT | {
    "gain": _money("gain", "revenue that the closed ground promises a trip over the open"),
    "expected_fine": Derived(
        ("fine", "inspection_rate"), lambda fine, rate: fine * rate / MONEY_UNIT, "1,000 of fine x inspection rate"
    ),
    "utility_gain": _as_it_is("utility_gain", "the log-sum of the closed ground less that of the open"),
}
RENEWAL = _CONSTANT | {
    "cash_flow": _money("remembered_cash_flow", "the vessel's remembered yearly revenue less costs"),
    "age": _as_it_is("age", "a year of the vessel's age"),
    "fee": _money("fee", "decommissioning fee on offer"),
    "vacant_licences": _as_it_is("vacant_licences", "room for one more like vessel under the tightest ceiling"),
}


def remembered_cash_flow(by_year: Floats, weight: float) -> Floats:
    """The mean of (vessels, years ago from 1), weighted by weight^years ago, over the years that are not NaN (BEH-10).

    NaN for a vessel with no year on record.
    """
    weights = np.where(np.isnan(by_year), 0.0, weight ** np.arange(by_year.shape[1]))
    total = weights.sum(axis=1)
    return np.where(total > 0, ratio(np.nansum(weights * by_year, axis=1), total), np.nan)
