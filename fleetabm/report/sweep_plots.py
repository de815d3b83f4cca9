"""The plots of one measure in a sweep."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetabm.report.style import COLOURS, new_figure, plain, short_numbers

_BARS = {"morris": {"mu_star": "mu_star: mean size of effect", "sigma": "sigma: its spread"}}
_BARS["sobol"] = {"total": "Total, with interactions", "first_order": "First order, alone"}


def _wrapped(text: str, width: int) -> str:
    """A long key breaks at its dots."""
    lines = textwrap.wrap(text.replace(".", ".\0 "), width, break_on_hyphens=False)
    return plain("\n".join(lines).replace("\0 ", "").replace("\0", ""))


def grid_plot(points: pd.DataFrame, keys: list[str], synthetic: bool) -> Figure:
    """A column for each key: the regimes' means, above their differences from the first."""
    regimes, label = list(points["regime"].unique()), f"{points['measure'].iloc[0]} ({points['unit'].iloc[0]})"
    outcomes = ("mean", "difference")[: len(regimes)]
    figure = new_figure(10, 1 + 2.4 * len(outcomes), synthetic)
    grid = figure.subplots(len(outcomes), len(keys), squeeze=False, sharex="col", sharey="row")
    for column, key in zip(grid.T, keys, strict=True):
        named = not pd.api.types.is_numeric_dtype(points[key])
        places, names = pd.factorize(points[key])
        placed = points.assign(x=places if named else points[key])
        for axes, outcome in zip(column, outcomes, strict=True):
            for number, regime in list(enumerate(regimes))[outcome == "difference" :]:
                rows, colour = placed[placed["regime"] == regime], COLOURS[number % len(COLOURS)]
                margin = rows["mean_error"] if outcome == "mean" else rows["high"] - rows["difference"]
                axes.errorbar(rows["x"], rows[outcome], margin.fillna(0), fmt="o", color=colour, ms=3, alpha=0.6, lw=1)
                line = rows.groupby("x")[outcome].mean()
                axes.plot(line, ":" if named else "-", color=colour, lw=1.5 if number else 3, label=plain(regime))
            axes.yaxis.set_major_formatter(short_numbers())
            axes.spines[["top", "right"]].set_visible(False)
            if outcome == "difference":
                axes.axhline(0, color="0.3", lw=0.8)
        column[-1].set_xlabel(_wrapped(key, 100 // len(keys)))
        if named:
            column[-1].set_xticks(range(len(names)), [_wrapped(name, 16) for name in names], fontsize=8)
        elif len(names) <= 6 and np.diff(np.sort(names)).min(initial=np.inf) > np.ptp(names) / 10:
            column[-1].set_xticks(names, [f"{name:g}" for name in names])
        else:
            column[-1].xaxis.set_major_locator(MaxNLocator(5))
    for axes, text in zip(
        grid[:, 0], (label, f"Difference from {regimes[0]}\n({points['unit'].iloc[0]})"), strict=False
    ):
        axes.set_ylabel(plain(text))
    lines = [line for line in grid[0, 0].lines if line.get_linestyle() != "None"]
    figure.legend(lines, [plain(name) for name in regimes], loc="outside lower center", ncols=4, frameon=False)
    return figure


def indices_plot(outcomes: dict[str, pd.DataFrame], method: str, synthetic: bool) -> Figure:
    """A panel for each outcome, with a pair of bars for each key."""
    keys = list(next(iter(outcomes.values()))["key"].unique())
    figure, at = new_figure(10, 1.7 + 0.55 * len(keys), synthetic), np.arange(len(keys))
    panels = figure.subplots(1, len(outcomes), squeeze=False, sharey=True)[0]
    for axes, (name, rows) in zip(panels, outcomes.items(), strict=True):
        for shift, colour, (index, label) in zip((-0.2, 0.2), COLOURS[::4], _BARS[method].items(), strict=True):
            own = rows[rows["index"] == index]
            margin = (own["high"] - own["value"]).fillna(0) if own["high"].notna().any() else None
            axes.barh(at + shift, own["value"].fillna(0), 0.38, xerr=margin, color=colour, label=label, ecolor="0.2")
            if own["noise"].notna().any():
                axes.plot(own["noise"], at + shift, "D", color="white", mec="black", ms=5, label="Chance alone")
        measure, unit = rows["measure"].iloc[0], rows["unit"].iloc[0]
        across = f"Change in {measure} over the key's range ({unit})" if method == "morris" else None
        axes.set_xlabel(_wrapped(across or f"Share of the variance of {measure}", 75 // len(panels)))
        axes.set_title(_wrapped(name, 75 // len(panels)), fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(short_numbers())
        axes.axvline(0, color="0.3", lw=0.8)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks(at, [_wrapped(key, 36) for key in keys], fontsize=9)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure
