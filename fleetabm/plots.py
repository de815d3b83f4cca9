"""The report's plots, as matplotlib figures. Each hides what the report hides, unless `min_vessels` says otherwise."""

from collections.abc import Callable
from typing import Literal

from matplotlib.figure import Figure

from fleetabm.errors import InputError, suggestion
from fleetabm.experiment.results import Results
from fleetabm.report import analyses, effort, food, strategy, welfare_plots, winners
from fleetabm.report.backtest import backtest_maps
from fleetabm.report.coefficients import coefficient_plot
from fleetabm.report.confidential import PLURALS, with_min_vessels, withheld
from fleetabm.report.realism import Realism
from fleetabm.report.series import series_plot
from fleetabm.report.tables import DECISIONS

__all__ = [
    "backtest",
    "change_maps",
    "coefficients",
    "eaten_and_caught",
    "effort_maps",
    "gains_and_losses",
    "kobe",
    "risk",
    "thresholds",
    "time_series",
    "trade_offs",
    "validation_by_year",
    "validation_maps",
    "vessel_spread",
    "welfare_at_once",
    "welfare_over_time",
    "who_eats_whom",
    "yield_curves",
]


def _drawn(results: Results, min_vessels: int | None, plot: Callable[[Results], Figure | None], needs: str) -> Figure:
    if not isinstance(results, Results):
        raise InputError("A plot takes what run() or open_results() returns. Open the folder with open_results first.")
    if "comparison" not in results and plot is not backtest_maps:
        raise InputError(f"'{results.folder}' holds no simulation to plot. Use `fleetabm study` or `fleetabm run`.")
    results = with_min_vessels(results, min_vessels)
    if reason := withheld(results.scenario):
        raise InputError(f"'{results.folder}': {reason} To see it anyway, give min_vessels=1.")
    if (figure := plot(results)) is None:
        raise InputError(f"'{results.folder}' cannot give this plot. It needs a run with {needs}.")
    return figure


def _known(what: str, name: str, names: list[str]) -> str:
    if name not in names:
        raise InputError(f"There is no {what} '{name}' to plot. {suggestion(str(name), names)}")
    return name


def effort_maps(results: Results, *, min_vessels: int | None = None) -> Figure:
    """Days at sea by zone under each regime."""
    return _drawn(results, min_vessels, effort.effort_maps, "a fleet, and lon and lat for the areas")


def change_maps(results: Results, *, min_vessels: int | None = None) -> Figure:
    """Each later regime's days at sea by zone, less the first's."""
    return _drawn(results, min_vessels, effort.change_maps, "two regimes, a fleet, and lon and lat for the areas")


def gains_and_losses(
    results: Results, by: Literal["port", "fleet", "country"] = "port", *, min_vessels: int | None = None
) -> Figure:
    """Changes in revenue and in profit a vessel, with their 95% intervals."""
    key = _known("grouping", by, list(PLURALS))
    needs = f"two regimes, and two {PLURALS[key]} with enough vessels to show apart"
    return _drawn(results, min_vessels, lambda shown: winners.group_plot(shown, key), needs)


def vessel_spread(results: Results, *, min_vessels: int | None = None) -> Figure:
    """How many vessels gain or lose how much."""
    return _drawn(
        results, min_vessels, winners.spread_plot, "two regimes, outputs.vessels and enough vessels that fish"
    )


def time_series(results: Results, stock: str | None = None, *, min_vessels: int | None = None) -> Figure:
    """The fishery or one stock by year, in bands of the middle 90% of replicates, above the paired differences."""

    def plot(shown: Results) -> Figure | None:
        return series_plot(shown, stock and _known("living stock", stock, list(shown.scenario.living_stocks)))

    return _drawn(results, min_vessels, plot, "a fleet or a living stock")


def who_eats_whom(results: Results, regime: str | None = None, *, min_vessels: int | None = None) -> Figure:
    """The tonnes a year that each predator eats of each food, by default in the first regime with any predation."""

    def plot(shown: Results) -> Figure | None:
        return food.diet_plot(shown, regime and _known("regime", regime, list(shown.scenario.regimes)))

    return _drawn(results, min_vessels, plot, "predation" + (f" under '{regime}'" if regime else ""))


def eaten_and_caught(results: Results, *, min_vessels: int | None = None) -> Figure:
    """The tonnes of each stock that predators eat and that fishing takes, by year and regime."""
    return _drawn(results, min_vessels, food.eaten_plot, "a stock that is eaten")


def coefficients(results: Results, decision: str = "area", *, min_vessels: int | None = None) -> Figure:
    """One decision's coefficients, with the 95% intervals of those that were fitted."""
    needs = f"a model of {DECISIONS[_known('decision', decision, list(DECISIONS))]}, for a fleet with enough vessels"
    return _drawn(results, min_vessels, lambda shown: coefficient_plot(shown, decision), needs)


def validation_maps(results: Results, *, min_vessels: int | None = None) -> Figure:
    """Shares of effort in the real fishery, and in the first years of the first regime."""
    needs = "a reference, as a study has, and lon and lat for the areas"
    return _drawn(results, min_vessels, lambda shown: real.maps() if (real := Realism.of(shown)) else None, needs)


def validation_by_year(results: Results, *, min_vessels: int | None = None) -> Figure:
    """The first regime's total variation from the real map, and its landings against the real ones."""
    needs = "a reference, as a study has"
    return _drawn(results, min_vessels, lambda shown: real.over_time() if (real := Realism.of(shown)) else None, needs)


def welfare_at_once(results: Results, *, min_vessels: int | None = None) -> Figure:
    """A closure's cost under each specification, beside the revenue inside its area."""
    return _drawn(results, min_vessels, welfare_plots.specification_plot, "a study's closure, and a money figure")


def welfare_over_time(results: Results, *, min_vessels: int | None = None) -> Figure:
    """A closure's cost in each year: the lost access, and depletion less spillover."""
    return _drawn(results, min_vessels, welfare_plots.over_time_plot, "a closure, and outputs.welfare")


def backtest(results: Results, *, min_vessels: int | None = None) -> Figure:
    """The real maps before and after a closure, and the predicted ones."""
    return _drawn(results, min_vessels, backtest_maps, "`fleetabm backtest`")


def risk(results: Results, *, min_vessels: int | None = None) -> Figure:
    """The share of replicates below Blim by year, and the last year's spawning biomass."""
    return _drawn(results, min_vessels, strategy.risk_plot, "a blim in reference_points")


def thresholds(results: Results, *, min_vessels: int | None = None) -> Figure:
    """The share of replicates below each threshold, by year."""
    return _drawn(results, min_vessels, analyses.threshold_plot, "thresholds that rest on enough vessels")


def yield_curves(results: Results, *, min_vessels: int | None = None) -> Figure:
    """The yield and the spawning biomass at which each stock settles, against F."""
    return _drawn(results, min_vessels, analyses.yield_plot, "yield_curves")


def trade_offs(results: Results, *, min_vessels: int | None = None) -> Figure:
    """What each regime gives against what it costs."""
    return _drawn(results, min_vessels, strategy.trade_off_plot, "two regimes, a fleet and reference_points")


def kobe(results: Results, *, min_vessels: int | None = None) -> Figure:
    """Each stock's path against its reference points."""
    needs = "bmsy and fmsy, or bpa and fpa, in reference_points, and enough vessels on each stock"
    return _drawn(results, min_vessels, strategy.kobe_plot, needs)
