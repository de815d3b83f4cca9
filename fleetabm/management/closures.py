"""Closed areas and seasons."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.clock import month_and_day, month_edges, year_of
from fleetabm.fleet.openness import Openness
from fleetabm.kernels import Floats
from fleetabm.scenario.regimes import Closure, in_season
from fleetabm.scenario.schema import Scenario


def openness(scenario: Scenario, regime: str, fleet: str) -> Openness:
    """What a regime leaves open to a fleet on each day of the run. Where closures meet, the tightest binds."""
    rules = [rule for rule in scenario.regimes[regime].rules if rule.fleets is None or fleet in rule.fleets]
    edges = month_edges(scenario.first_year, scenario.years)
    days = np.arange(edges[0], edges[-1])
    areas = pd.Index(scenario.areas["area"])
    shares, pattern = np.ones((1, len(areas))), np.zeros(len(days), np.int64)
    for rule in rules:
        left_open = 1 - pd.Series(rule.closed_shares).reindex(areas, fill_value=0.0).to_numpy()
        # Each pattern so far splits in two: the days on which this rule is in force, and the rest.
        kinds, pattern = np.unique(2 * pattern + _in_force(rule, days), return_inverse=True)
        shares = np.minimum(shares[kinds // 2], np.where(kinds[:, None] % 2, left_open, 1.0))
    return Openness(shares, pattern, float(edges[0]))


def _in_force(rule: Closure, days: Floats) -> NDArray[np.bool_]:
    year = year_of(days)
    in_force = (year >= (rule.first_year or 0)) & (year <= (np.inf if rule.last_year is None else rule.last_year))
    return in_force & in_season(rule.season, *month_and_day(days)) if rule.season else in_force
