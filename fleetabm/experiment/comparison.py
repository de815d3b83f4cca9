"""Regimes side by side, from replicates that share their random numbers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import stdtrit

from fleetabm.experiment.columns import COLUMNS
from fleetabm.experiment.risk import EVER_BELOW, YEARS_BELOW, risk_measures
from fleetabm.scenario.schema import PRESCRIBED_FLEET, Scenario

# Where there are fleets, their revenue takes the place of the catch's, so that revenue less costs is profit.
_YEARLY = {
    "catch": ("landings", "discards", "revenue"),
    "economics": ("revenue", "costs", "profit", "trips", "days", "distance", "employment", "vessels"),
}
# A difference of no more than this share of a total is rounding.
ROUNDING = 1e-11
NPVS = ("owners_npv", "treasury_npv", "society_npv")
SSB, FINAL_SSB, RISK = "ssb", "final_ssb", "risk"
_UNITS = {SSB: "t", FINAL_SSB: "t", RISK: "share", EVER_BELOW: "share", YEARS_BELOW: "years"}
_COLUMNS = ["measure", "regime", "mean", "difference", "low", "high", "unit"]
_COLUMNS += ["mean_error", "difference_error", "difference_q05", "difference_q95"]


def measures(tables: Mapping[str, pa.Table], scenario: Scenario) -> dict[str, float]:
    """One run's yearly means and present values, summed over fleets and stocks, its spawning biomass and its risks."""
    years = scenario.years
    if scenario.reference and "catch" in tables:
        # A study is of the logbook's fleet. The other fleets' catch would swamp its own.
        tables = {**tables, "catch": tables["catch"].filter(pc.not_equal(tables["catch"]["fleet"], PRESCRIBED_FLEET))}
    found = {
        name: float(tables[table][name].to_numpy().sum()) / years
        for table, names in _YEARLY.items()
        if table in tables
        for name in names
        if name in tables[table].schema.names
    }
    if "npv" in tables:
        found |= {name: float(tables["npv"][name].to_numpy().sum()) for name in NPVS}
    if "stock" in tables:
        stock, ssb = np.array(tables["stock"]["stock"].to_pylist()), tables["stock"]["ssb"].to_numpy()
        last = tables["stock"]["year"].to_numpy() == scenario.run_years[-1]
        names = dict.fromkeys(stock.tolist())
        parts = {"": np.ones(len(ssb), bool)} | {f":{name}": stock == name for name in names if len(names) > 1}
        found |= {SSB + part: float(ssb[rows].sum()) / years for part, rows in parts.items()}
        found |= {FINAL_SSB + part: float(ssb[rows & last].sum()) for part, rows in parts.items()}
        if "below_blim" in tables["stock"].schema.names:
            below = tables["stock"]["below_blim"].to_numpy().astype(float)
            risks = {f"{RISK}:{name}": float(below[stock == name].mean()) for name in names}
            found |= {name: risk for name, risk in risks.items() if not np.isnan(risk)}
    return found | risk_measures(tables, scenario)


def _unit(measure: str) -> str:
    if unit := _UNITS.get(measure.partition(":")[0]):
        return unit
    unit = COLUMNS[measure][1] or measure
    return unit if measure in (*NPVS, "vessels") else f"{unit}/year"


def compare(runs: Mapping[str, list[dict[str, float]]]) -> pd.DataFrame:
    """`runs` holds each regime's measures, by replicate. The interval is Student's t on the paired differences."""
    frames = {regime: pd.DataFrame(replicates) for regime, replicates in runs.items()}
    first = next(iter(frames.values()))
    rows = []
    for regime, frame in frames.items():
        own = frame[first.columns]
        # Else a sum that differs only in the order of its terms would pass for a sure change.
        gap = (own - first).mask((own - first).abs() <= ROUNDING * first.abs(), 0.0)
        middle, error = gap.mean(), gap.sem()
        margin = stdtrit(len(gap) - 1, 0.975) * error
        means = (own.mean(), middle, middle - margin, middle + margin)
        spread = (own.sem(), error, gap.quantile(0.05), gap.quantile(0.95))
        rows.append(list(zip(first, [regime] * len(middle), *means, map(_unit, first), *spread, strict=True)))
    return pd.DataFrame([row for of_measure in zip(*rows, strict=True) for row in of_measure], columns=_COLUMNS)
