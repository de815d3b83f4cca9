"""From an assessment to a fishing mortality, and from that to a catch (TEMAS MGT-9, 10, 20, 25 and 28)."""

import numpy as np

from fleetabm.management.advice.briefing import Briefing, StockBriefing
from fleetabm.management.advice.forecast import first_root
from fleetabm.scenario.rules.limits import Limit, Quota

# The cod plan's yearly cut in F or in days, and its limit on the change of a TAC.
PLAN_CUT, PLAN_CHANGE = 0.1, 0.15
_TREND_YEARS = 3


def yearly_cut(rule: Limit) -> float:
    return PLAN_CUT if rule.yearly_cut is None else rule.yearly_cut


def precautionary_f(ssb: float, fpa: float, blim: float, bpa: float) -> float:
    return fpa * min(max((ssb - blim) / (bpa - blim), 0.0), 1.0)


def advised_f(rule: Limit, stock: StockBriefing) -> float:
    points, estimates = stock.reference_points.model_dump(), stock.assessment
    assert estimates
    if rule.method == "ices-pa":
        return precautionary_f(estimates.ssb[-1], points["fpa"], points["blim"], points["bpa"])
    if rule.method == "ices-msy":
        # Fmsy, less in proportion below the trigger, and no more than leaves Blim when the year is over.
        forecast = estimates.forecast
        f = points["fmsy"] * min(forecast.ssb / points["btrigger"], 1.0)
        return first_root(lambda f: points["blim"] - forecast.a_year_on(f).ssb, f)
    if rule.method == "cod-plan":
        return max((1 - yearly_cut(rule)) * estimates.previous_f, rule.target_f or 0.0)
    return rule.target_f or 0.0


def advised_tonnes(rule: Quota, briefing: Briefing, share: float) -> float:
    """The advice of a built-in procedure for fleets that take this share of the stock's catch."""
    stock = briefing.stocks[rule.stock]
    if rule.method != "catch-trend":
        assert stock.assessment
        return share * stock.assessment.forecast.tonnes(advised_f(rule, stock), rule.counts)
    fished = briefing.days > 0
    rates = stock.landings[fished] / briefing.days[fished]
    earlier = rates[-1 - _TREND_YEARS : -1]
    trend = rates[-1] / earlier.mean() if fished[-1] and earlier.any() else 1.0
    return float(stock.landings[-1] * trend)


def limited(rule: Quota, advice: float, briefing: Briefing, share: float) -> float:
    """The advice, held within the limits on change. Nothing can rise by a share of 0, so from 0 the rise is free."""
    usual = PLAN_CHANGE if rule.method == "cod-plan" else None
    cut, rise = (usual if each is None else each for each in (rule.max_cut, rule.max_rise))
    least = 0.0 if cut is None else (1 - cut) * briefing.previous
    most = np.inf if rise is None or briefing.previous == 0 else (1 + rise) * briefing.previous
    estimates = briefing.stocks[rule.stock].assessment
    if rule.max_cut_lifted_above_f and estimates:
        too_hard = least > share * estimates.forecast.tonnes(rule.max_cut_lifted_above_f, rule.counts)
        least *= not too_hard
    return min(max(advice, least), most)
