"""Reference points: the peaks of one stock's yield curve, and the Fs that leave a share of its unfished state."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import brentq

UNFISHED, MSY, MEY, _SSB20 = "unfished", "msy", "mey", "ssb20"
# A stock that still moves by this share has not settled.
_UNSETTLED = 0.01
_NUDGE = 1e-5
# The curve's row for any F.
AtF = Callable[[float], dict[str, float]]


def reference_points(curve: pd.DataFrame, at: AtF, held: AtF | None, costly: bool) -> pd.DataFrame:
    """`held` is as `at`, with constant recruitment. A point has a `verdict` where it is missing or in doubt."""
    by_f, unfished = curve.set_index("prescribed_f"), at(0.0)

    def falls_to(share: float, value: Callable[[float], float]) -> float:
        level, end = share * value(0.0), by_f.index[-1]
        return brentq(lambda f: value(f) - level, 0.0, end, xtol=_NUDGE) if value(end) < level else np.nan

    found = {UNFISHED: 0.0, MSY: _peak(by_f["landings"])} | ({MEY: _peak(by_f["profit"])} if costly else {})
    if unfished["ssb"] > 0:
        if held:
            found["f0.1"] = falls_to(0.1, lambda f: held(f + _NUDGE)["landings"] - held(f)["landings"])
            found["spr40"] = falls_to(0.4, lambda f: held(f)["ssb"])
        found[_SSB20] = falls_to(0.2, lambda f: at(f)["ssb"])
    rows: list[dict[str, float | str]] = []
    for name, f in found.items():
        if np.isnan(f):
            rows.append({"reference_point": name, "verdict": "not on the curve: raise max_f"})
            continue
        # A share of the unfished stock is no surer than that stock is.
        swing = max(at(f)["swing"], unfished["swing"] * (name == _SSB20))
        verdict = f"not steady: the biomass still swings by {swing:.0%}" if swing > _UNSETTLED else ""
        if name == MSY and f <= by_f.index[2]:
            verdict = verdict or "coarse: lower f_step"
        rows.append({"reference_point": name, **at(f), "swing": swing, "verdict": verdict})
    return pd.DataFrame(rows, columns=["reference_point", *curve.columns, "verdict"])


def _peak(values: pd.Series) -> float:
    """The F of the grid with the most, unless that is its last."""
    return float(values.idxmax()) if values.argmax() < len(values) - 1 else np.nan
