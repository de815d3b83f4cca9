"""Plots for choosing among strategies: risk, trade-offs and Kobe plots (TEMAS EVAL-5 to 7)."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from fleetabm.experiment.results import Results
from fleetabm.report.confidential import stocks_tell
from fleetabm.report.style import along_years, colour, new_figure, plain, short_numbers
from fleetabm.report.totals import by_year
from fleetabm.scenario.schema import Scenario

# More points than this hide each other, and only make the page larger.
_MOST_POINTS = 200


def _with_blim(scenario: Scenario) -> dict[str, float]:
    return {name: points.blim for name, points in scenario.reference_points.items() if points.blim}


def _finish(figure: Figure, scenario: Scenario) -> Figure:
    keys = [Line2D([], [], color=colour(number), lw=3) for number in range(len(scenario.regimes))]
    labels = [plain(regime) for regime in scenario.regimes]
    figure.legend(keys, labels, loc="outside lower center", ncols=min(len(labels), 4), frameon=False)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def risk_plot(results: Results) -> Figure | None:
    """For each stock with a Blim: the share of replicates below it by year, and the last year's spawning biomass."""
    scenario = results.scenario
    if not (limits := _with_blim(scenario)):
        return None
    figure = new_figure(10, 0.7 + 2.7 * len(limits), scenario.synthetic)
    for (left, right), (stock, blim) in zip(
        figure.subplots(len(limits), 2, squeeze=False), limits.items(), strict=True
    ):
        ssb = by_year(results, "stock", "ssb", stock)
        risk, last = (ssb < blim).groupby("year").mean(), ssb.xs(scenario.run_years[-1], level="year")
        edges = np.linspace(0, 1.05 * max(last.max().max(), blim), 25)
        for number, regime in enumerate(ssb):
            left.plot(risk.index, risk[regime], color=colour(number), lw=1.5 if number else 3, marker=".")
            right.stairs(*np.histogram(last[regime], edges), fill=True, color=colour(number), alpha=0.45)
        left.axhline(0.05, color="0.3", lw=0.8, ls="--")
        along_years(left, "Replicates below Blim (%)")
        left.set(ylim=(-0.03, 1.03), title=plain(f"{stock}: risk by year"))
        left.yaxis.set_major_formatter(PercentFormatter(1))
        right.axvline(blim, color="0.3", lw=0.8, ls="--")
        right.set(xlabel=f"Spawning biomass in {scenario.run_years[-1]} (t)", ylabel="Replicates (number)")
        right.set_title(plain(f"{stock}: the last year, and Blim"))
        right.xaxis.set_major_formatter(short_numbers())
        right.xaxis.set_major_locator(MaxNLocator(5))
        right.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    return _finish(figure, scenario)


def _scatter(axes: Axes, x: pd.DataFrame, y: pd.DataFrame) -> None:
    """Each is by replicate (rows) and regime (columns). A small point is a replicate, and a large one their mean."""
    for number, regime in enumerate(x):
        axes.scatter(x[regime][:_MOST_POINTS], y[regime][:_MOST_POINTS], s=9, color=colour(number), alpha=0.35, lw=0)
        axes.scatter(x[regime].mean(), y[regime].mean(), s=90, color=colour(number), ec="black", zorder=3)


def trade_off_plot(results: Results) -> Figure | None:
    """What each regime gives against what it costs. There is no overall score: the reader ranks."""
    scenario = results.scenario
    if not (scenario.reference_points and scenario.fleets and len(scenario.regimes) > 1):
        return None

    def mean(table: str, column: str) -> pd.DataFrame:
        return by_year(results, table, column).groupby("replicate").mean()

    landings = by_year(results, "catch", "landings").groupby("replicate")
    change = landings.diff().abs().groupby("replicate").mean().fillna(0.0) / landings.mean().clip(lower=1e-300)
    panels = [
        ("Mean spawning biomass (t)", mean("stock", "ssb"), "Landings (t a year)", landings.mean()),
        (
            "Employment (full-time years a year)",
            mean("economics", "employment"),
            "Profit (money a year)",
            mean("economics", "profit"),
        ),
        ("Yearly change in landings (%)", 100 * change, "Discards (t a year)", mean("catch", "discards")),
    ]
    figure = new_figure(10, 3.8, scenario.synthetic)
    for axes, (x_label, x, y_label, y) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        _scatter(axes, x, y)
        axes.set(xlabel=x_label, ylabel=y_label)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(short_numbers())
            axis.set_major_locator(MaxNLocator(4))
    return _finish(figure, scenario)


def kobe_plot(results: Results) -> Figure | None:
    """Each stock's path against Bmsy and Fmsy, or where it lacks those, against Bpa and Fpa."""
    scenario, stocks = results.scenario, dict[str, tuple[str, float, float]]()
    for name, points in scenario.reference_points.items():
        for suffix, biomass, f in (("pa", points.bpa, points.fpa), ("msy", points.bmsy, points.fmsy)):
            stocks |= {name: (suffix, biomass, f)} if biomass and f else {}
    if not stocks or stocks_tell(results):
        return None
    figure = new_figure(min(10, 5.5 * len(stocks)), 4.6, scenario.synthetic)
    for axes, (stock, (suffix, biomass, f)) in zip(
        figure.subplots(1, len(stocks), squeeze=False)[0], stocks.items(), strict=True
    ):
        x, y = by_year(results, "stock", "ssb", stock) / biomass, by_year(results, "stock", "mean_f", stock) / f
        path_x, path_y = x.groupby("year").median(), y.groupby("year").median()
        last_x, last_y = (each.xs(scenario.run_years[-1], level="year") for each in (x, y))
        right, top = (
            1.05 * max(2.0, path.max().max(), last.quantile(0.95).max())
            for path, last in ((path_x, last_x), (path_y, last_y))
        )
        axes.fill_between([0, 1], 1, top, color="#D55E00", alpha=0.1, lw=0)
        axes.fill_between([1, right], 0, 1, color="#009E73", alpha=0.1, lw=0)
        for number, regime in enumerate(x):
            axes.plot(path_x[regime], path_y[regime], color=colour(number), marker=".", lw=1.2)
        _scatter(axes, last_x, last_y)
        axes.plot(path_x.iloc[0], path_y.iloc[0], "s", color="black", ms=5)
        axes.axhline(1, color="0.3", lw=0.8)
        axes.axvline(1, color="0.3", lw=0.8)
        axes.set(
            xlim=(0, right),
            ylim=(0, top),
            xlabel=f"SSB / B{suffix} (ratio)",
            ylabel=f"Mean F / F{suffix} (ratio)",
            title=plain(stock),
        )
    return _finish(figure, scenario)


def strategy_plots(results: Results) -> list[tuple[Figure, str]]:
    """Those that the scenario's reference points allow, each with its caption."""
    plots = {
        risk_plot: "Risk is the share of replicates whose true spawning biomass is below Blim. The dashed line is 5%.",
        trade_off_plot: "Totals over all stocks and fleets. Small points are replicates, and large ones their means.",
        kobe_plot: "Lines follow the yearly medians from the black square. Points are the last year's replicates, and "
        "the large one their mean. Upper left is overfished and being overfished.",
    }
    return [(figure, caption) for plot, caption in plots.items() if (figure := plot(results)) is not None]
