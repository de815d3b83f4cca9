"""Regimes side by side, from replicates that share their random numbers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import stdtrit

from fleetabm.experiment.columns import COLUMNS

_YEARLY = {
    "catch": ("landings", "revenue"),
    "economics": ("costs", "profit", "trips", "days", "distance"),
    "stock": ("ssb",),
}
FINAL_SSB = "final_ssb"


def measures(tables: Mapping[str, pa.Table], first_year: int, years: int) -> dict[str, float]:
    """One run's yearly means, summed over fleets and stocks, and the spawning biomass as its last year begins."""
    found = {
        name: float(tables[table][name].to_numpy().sum()) / years
        for table, names in _YEARLY.items()
        if table in tables
        for name in names
        if name in tables[table].schema.names
    }
    if "stock" in tables:
        last = tables["stock"]["year"].to_numpy() == first_year + years - 1
        found[FINAL_SSB] = float(tables["stock"]["ssb"].to_numpy()[last].sum())
    return found


def _unit(measure: str) -> str:
    return "t" if measure in ("ssb", FINAL_SSB) else f"{COLUMNS[measure][1] or measure}/year"


def compare(runs: Mapping[str, list[dict[str, float]]]) -> pd.DataFrame:
    """`runs` holds each regime's measures, by replicate. The interval is Student's t on the paired differences."""
    frames = {regime: pd.DataFrame(replicates) for regime, replicates in runs.items()}
    first = next(iter(frames.values()))
    rows = []
    for measure in first:
        for regime, frame in frames.items():
            gap = frame[measure] - first[measure]
            margin = stdtrit(len(gap) - 1, 0.975) * gap.sem() if len(gap) > 1 else np.nan
            middle = gap.mean()
            rows.append(
                (measure, regime, frame[measure].mean(), middle, middle - margin, middle + margin, _unit(measure))
            )
    return pd.DataFrame(rows, columns=["measure", "regime", "mean", "difference", "low", "high", "unit"])
