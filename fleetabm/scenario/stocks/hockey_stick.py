"""A stock-recruit curve and its noise, from an assessment's series of spawners and recruits."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fleetabm.errors import InputError

_FEWEST_PAIRS = 5


def hockey_stick(
    ssb: pd.Series,
    recruits: pd.Series,
    means: pd.DataFrame,
    life: Mapping[str, Any],
    level_years: int,
    notes: list[str],
    cautions: list[str],
) -> dict[str, Any]:
    """A stock's keys of recruitment. The series are by year, and `means` are the recent rates by age.

    The bend and the noise are fitted to all pairs, by least squares in logs. Productivity drifts over decades, so the
    level is the one that gives the last `level_years` year classes their mean size.
    """
    lag = life["first_age"]
    if not lag and (life["maturity"][0] or life.keys() & {"f_before_spawning", "m_before_spawning"}):
        lag = 1
        notes.append("Recruits of age 0 arrive on 1 January, before spawning, so they come of last year's spawners.")
    pairs = pd.DataFrame({"ssb": ssb.set_axis(ssb.index + lag), "recruits": recruits}).sort_index()
    pairs = pairs[(pairs > 0).all(axis=1)]
    if len(pairs) < _FEWEST_PAIRS:
        raise InputError(
            f"it has {len(pairs)} pairs of spawners and recruits, and a curve needs {_FEWEST_PAIRS}. Give more years, "
            "or give a scenario's stock its own stock_recruit."
        )
    spawners, found = pairs["ssb"].to_numpy(), pairs["recruits"].to_numpy()
    bends = np.unique(np.append(np.geomspace(spawners.min(), spawners.max(), 400), spawners))
    shapes = np.minimum(spawners / bends[:, None], 1.0)
    variances = np.log(found / shapes).var(axis=1, ddof=2)
    best = int(variances.argmin())
    bend, cv = float(bends[best]), math.sqrt(math.expm1(min(variances[best], 25.0)))
    level = float(found[-level_years:].sum() / shapes[best, -level_years:].sum())
    years = pairs.index[-level_years:]
    notes.append(
        f"Recruitment is a hockey stick that bends at {bend:,.0f} t of spawners, with independent lognormal noise of "
        f"CV {cv:.2f}, both fitted to {len(pairs)} year classes. Its ceiling of {level:,.0f} thousand gives the "
        f"recruits of {years[0]}-{years[-1]} their mean."
    )
    if (replaced := level / bend * _spawners_per_recruit(means, life["plus_group"])) < 1:
        cautions.append(
            f"At the recent F and recruitment, a tonne of spawners leaves at most {replaced:.2f} t, so the stock "
            "dwindles unless F falls. Try other recruitment_years."
        )
    elif spawners[-1] < bend:
        cautions.append(
            f"The stock is below the fitted bend of {bend:,.0f} t, so recruits rise in proportion to spawners. Any "
            "gain from sparing fish rests on that curve."
        )
    return {
        "stock_recruit": {"curve": "hockey-stick", "p1": bend, "p2": level},
        "recruit_lag": lag,
        "recruitment_cv": cv,
    }


def _spawners_per_recruit(means: pd.DataFrame, plus_group: bool) -> float:
    f, m = means["fishing_mortality"], means["natural_mortality"]
    alive = np.exp(-(f + m).cumsum().shift(1, fill_value=0.0))
    alive.iloc[-1] /= max(-math.expm1(-(f + m).iloc[-1]), 1e-300) if plus_group else 1.0
    left = np.exp(-means["f_before_spawning"] * f - means["m_before_spawning"] * m)
    return float((alive * left * means["weight"] * means["maturity"]).sum())
