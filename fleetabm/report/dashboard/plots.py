"""The dashboard's plots."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fleetabm.report.confidential import hidden_zones
from fleetabm.report.dashboard.exploration import View
from fleetabm.report.dashboard.run import Reading
from fleetabm.report.dashboard.table import landed_together
from fleetabm.report.maps import Chart
from fleetabm.report.style import AMOUNTS, CHANGES, COLOURS, new_figure, plain, short_numbers

_WIDTH, _MOST_BARS = 10.0, 15


def _days(view: View) -> list[pd.Series]:
    """With gaps for the hidden zones, so that not even a scale tells of them."""
    areas, hidden = view.scenario.areas["area"], hidden_zones(view.scenario)
    return [pd.Series(run[-1].days if run else 0.0, areas).mask(hidden) for run in view.runs]


def effort_map(view: View, chart: Chart) -> tuple[Figure, list[PatchCollection]]:
    """The user's run, and its difference from the other. Also the zones of each panel."""
    days, names = _days(view), view.setup.names
    figure = new_figure(_WIDTH, min(1.2 + 3.9 * chart.height_over_width, 4.6), view.scenario.synthetic)
    panels = [(names[-1], days[-1], AMOUNTS, Normalize(0, max(1, days[-1].max())), "Days at sea")]
    if len(days) > 1:
        change = days[1] - days[0]
        reach = max(1, change.abs().max())
        panels += [(f"Difference from {names[0]}", change, CHANGES, Normalize(-reach, reach), "Change in days at sea")]
    drawn = []
    for axes, (title, values, colours, scale, label) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
    ):
        drawn.append(chart.draw(axes, values, colours, scale, closure=True))
        axes.set_title(plain(title, 45), fontsize=11)
        figure.colorbar(drawn[-1], cax=axes.inset_axes((1.03, 0, 0.035, 1)), label=label, format=short_numbers())
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure, drawn


def outlines(figure: Figure, panels: list[PatchCollection]) -> list[str]:
    """Where each zone lies on a figure that has been drawn, as an SVG path in a square of side 1."""
    by_panel = []
    for zones in panels:
        onto = zones.get_transform() + figure.transFigure.inverted()
        rings = [map(onto.transform, path.to_polygons()) for path in zones.get_paths()]
        by_panel.append(["".join(map(_ring, zone)) for zone in rings])
    return ["".join(parts) for parts in zip(*by_panel, strict=True)]


def _ring(points: np.ndarray) -> str:
    return f"M{' '.join(f'{x:.4f},{1 - y:.4f}' for x, y in points)}Z"


def effort_bars(view: View) -> Figure:
    """In place of a map, where areas have no positions."""
    days = [each.dropna() for each in _days(view)]
    busiest = np.sort(np.argsort(-np.max(days, axis=0), kind="stable")[:_MOST_BARS])
    figure = new_figure(_WIDTH, 1.3 + 0.3 * len(busiest), view.scenario.synthetic)
    axes, rows = figure.subplots(), range(len(busiest))
    for number, values in enumerate(days):
        places, thickness = _side_by_side(rows, number, view)
        axes.barh(places, values.iloc[busiest], thickness, color=COLOURS[number])
    axes.set_yticks(rows, [plain(area, 30) for area in days[0].index[busiest]])
    axes.set(xlabel="Days at sea", xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    axes.set_title(f"The {_MOST_BARS} busiest areas" if len(days[0]) > _MOST_BARS else "", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    _legend(figure, view)
    return figure


def _legend(figure: Figure, view: View) -> None:
    labels = [plain(name, 45) for name in view.setup.names]
    keys = [Patch(color=colour) for colour in COLOURS[: len(labels)]]
    figure.legend(keys, labels, loc="outside lower center", ncols=2, frameon=False)


def series(view: View, stock: str) -> Figure:
    """One stock and its landings, and all fleets' profit."""
    scenario, living = view.scenario, stock in view.scenario.living_stocks
    figure = new_figure(_WIDTH, 3.1, scenario.synthetic)
    panels = list(figure.subplots(1, 1 + living + bool(scenario.fleets), squeeze=False)[0])
    if living:
        _stock(panels.pop(0), view, stock)
    label, names = next(each for each in landed_together(scenario).items() if stock in each[1])
    _by_year(panels[0], view, f"Landings of {label}", "Landings (t)", lambda each: sum(each.landings[n] for n in names))
    if scenario.fleets:
        _by_year(panels[1], view, "Profit", "Profit (money)", lambda each: sum(each.profit.values()))
    _legend(figure, view)
    return figure


def _stock(axes: Axes, view: View, stock: str) -> None:
    for number, run in enumerate(view.runs):
        # The first is wider, so that it still shows where the other lies on it.
        colour, width = COLOURS[number], 1.5 if number else 3.0
        ssb = {each.year: each.ssb[stock] for each in run}
        axes.plot([each.time for each in run], [each.biomass[stock] for each in run], color=colour, lw=0.6 * width)
        axes.plot(
            list(ssb),
            list(ssb.values()),
            color=colour,
            lw=width,
            marker="o",
            ms=(2.4 if len(ssb) <= 10 else 1.8) * width,
        )
    _frame(axes, view, f"Stock of {stock}", "Biomass (t)", new_year=0)


def _by_year(axes: Axes, view: View, title: str, label: str, value: Callable[[Reading], float]) -> None:
    for number, run in enumerate(view.runs):
        latest = {each.year: each for each in run}
        places, width = _side_by_side(list(latest), number, view)
        bars = axes.bar(places, list(map(value, latest.values())), width, color=COLOURS[number])
        if run and not run[-1].ends_year:
            bars[-1].set(alpha=0.55, hatch="///", edgecolor="white", linewidth=0)
    _frame(axes, view, title, label, new_year=-0.5)


def _side_by_side(centres: Sequence[int], number: int, view: View) -> tuple[np.ndarray, float]:
    width = 0.8 / len(view.runs)
    return np.array(centres) + width * (number + 0.5) - 0.4, width


def _frame(axes: Axes, view: View, title: str, label: str, new_year: float) -> None:
    """`new_year` is where 1 January lies from its year's tick."""
    first, run = view.scenario.first_year, view.runs[0]
    span = max(run[-1].year + 1 - first if run else 0, min(view.scenario.years, 3))
    axes.axhline(0, color="0.3", lw=0.8)
    for year in {change.year for change in view.setup.changes}:
        axes.axvline(year + new_year, color="0.3", lw=0.8, ls=":")
    axes.set(xlabel="Year", ylabel=label, xlim=(first + new_year - 0.04 * span, first + new_year + 1.04 * span))
    axes.set_title(plain(title, 45), fontsize=11)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(short_numbers())
    axes.spines[["top", "right"]].set_visible(False)
    if not run:
        axes.set(ylim=(0, 1), yticks=[0])
