"""Plots over time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fleetabm.experiment.results import Results
from fleetabm.report.confidential import stocks_tell
from fleetabm.report.style import along_years, colour, marker, new_figure, plain
from fleetabm.report.totals import by_year

# A panel's table, column, title and unit.
_Panel = tuple[str, str, str, str]
_LANDINGS, _PROFIT = ("catch", "landings", "Landings", "t a year"), ("economics", "profit", "Profit", "money a year")
_SSB, _DAYS = ("stock", "ssb", "Spawning biomass", "t"), ("economics", "days", "Effort", "days a year")
_MORTALITY = ("stock", "f", "Peak F at age", "per year")


def draw_band(axes: Axes, values: pd.DataFrame, first_colour: int, label: str) -> None:
    """Each regime's mean by year, in a band of the middle 90% of its replicates."""
    years = values.groupby("year")
    mean, low, high = years.mean(), years.quantile(0.05), years.quantile(0.95)
    for number, regime in enumerate(values, first_colour):
        # The first regime's line is wider, so that it still shows where another lies on it.
        line = {"color": colour(number), "lw": 1.5 if number else 3.0, "ms": 4 if number else 6}
        axes.fill_between(mean.index, low[regime], high[regime], color=colour(number), alpha=0.16, lw=0)
        axes.plot(mean.index, mean[regime], marker=marker(number), markevery=1 + len(mean) // 16)[0].set(**line)
    along_years(axes, label)


def stocks_apart(results: Results) -> list[str]:
    """Where there are several stocks, each that fishing can deplete has a plot of its own."""
    return list(results.scenario.living_stocks) if len(results.scenario.stocks) > 1 else []


def series_plot(results: Results, stock: str | None = None) -> Figure | None:
    """The whole fishery's plot, or one stock's."""
    if stock is None:
        panels = [_LANDINGS, _PROFIT, _DAYS if len(results.scenario.stocks) > 1 else _SSB]
    else:
        unfished = not by_year(results, "stock", "f", stock).any(axis=None)
        panels = [_SSB] if unfished or stocks_tell(results) else [_LANDINGS, _SSB, _MORTALITY]
    shown = [panel for panel in panels if panel[0] in results]
    return _figure(results, shown, stock) if shown else None


def _figure(results: Results, shown: list[_Panel], stock: str | None) -> Figure:
    """Each panel by regime, above the paired differences from the first regime."""
    first, *others = regimes = list(results.scenario.regimes)
    figure = new_figure(10, 5.4 if others else 3.4, results.scenario.synthetic)
    grid = figure.subplots(2 if others else 1, len(shown), squeeze=False)
    for axes, (table, column, title, unit) in zip(grid.T, shown, strict=True):
        values = by_year(results, table, column, stock)
        draw_band(axes[0], values, 0, f"{title} ({unit})")
        axes[0].set_title(title if stock is None else plain(f"{stock}\n{title}"), fontsize=11)
        axes[0].axhline(0, color="0.3", lw=0.8)
        if others:
            draw_band(axes[1], values[others].sub(values[first], axis=0), 1, f"Change ({unit})")
            axes[1].set_title(plain(f"Difference from {first}", 40), fontsize=10)
            axes[1].axhline(0, color="0.3", lw=0.8)
    labels = [plain(regime, 24) for regime in regimes]
    figure.legend(grid[0, 0].lines[:-1], labels, loc="outside lower center", ncols=min(len(regimes), 5), frameon=False)
    return figure
