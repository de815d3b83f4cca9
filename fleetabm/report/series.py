"""Plots over time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetabm.experiment.results import Results
from fleetabm.report.style import COLOURS, new_figure, plain, short_numbers
from fleetabm.report.totals import by_year, living_stocks

# A panel's table, column, title and unit.
_Panel = tuple[str, str, str, str]
_LANDINGS, _PROFIT = ("catch", "landings", "Landings", "t"), ("economics", "profit", "Profit", "money")
_SSB, _DAYS = ("stock", "ssb", "Spawning biomass", "t"), ("economics", "days", "Days at sea", "days")
_MORTALITY = ("stock", "f", "Peak F at age", "per year")


def _draw(axes: Axes, values: pd.DataFrame, first_colour: int, label: str) -> None:
    years = values.groupby("year")
    mean, low, high = years.mean(), years.quantile(0.05), years.quantile(0.95)
    for number, regime in enumerate(values, first_colour):
        colour = COLOURS[number % len(COLOURS)]
        # The first regime's line is wider, so that it still shows where another lies on it.
        width = 1.5 if number else 3.0
        axes.fill_between(mean.index, low[regime], high[regime], color=colour, alpha=0.18, lw=0)
        axes.plot(mean.index, mean[regime], color=colour, lw=width, marker="o" if len(mean) <= 15 else "", ms=2 * width)
    axes.set(xlabel="Year", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(short_numbers())
    axes.spines[["top", "right"]].set_visible(False)


def time_series(results: Results) -> list[Figure]:
    """The whole fishery's plot. Where there are several stocks, each that fishing can deplete has its own too."""
    several, living = len(results.scenario.stocks) > 1, living_stocks(results.scenario)
    plots: dict[str | None, tuple[_Panel, ...]] = {None: (_LANDINGS, _PROFIT, _DAYS if several else _SSB)}
    plots |= dict.fromkeys(living if several else (), (_LANDINGS, _SSB, _MORTALITY))
    shown = {stock: [panel for panel in panels if panel[0] in results] for stock, panels in plots.items()}
    return [_figure(results, panels, stock) for stock, panels in shown.items() if panels]


def _figure(results: Results, shown: list[_Panel], stock: str | None) -> Figure:
    """Each panel by regime, above the paired differences from the first regime."""
    first, *others = regimes = list(results.scenario.regimes)
    figure = new_figure(10, 5.4 if others else 3.4, results.scenario.synthetic)
    grid = figure.subplots(2 if others else 1, len(shown), squeeze=False)
    for axes, (table, column, title, unit) in zip(grid.T, shown, strict=True):
        values = by_year(results, table, column, stock)
        _draw(axes[0], values, 0, f"{title} ({unit})")
        axes[0].set_title(title if stock is None else plain(f"{stock}\n{title}"), fontsize=11)
        axes[0].axhline(0, color="0.3", lw=0.8)
        if others:
            _draw(axes[1], values[others].sub(values[first], axis=0), 1, f"Change ({unit})")
            axes[1].set_title(plain(f"Difference from {first}"), fontsize=10)
            axes[1].axhline(0, color="0.3", lw=0.8)
    labels = [plain(regime) for regime in regimes]
    figure.legend(grid[0, 0].lines[:-1], labels, loc="outside lower center", ncols=min(len(regimes), 4), frameon=False)
    return figure
