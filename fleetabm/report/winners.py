"""Who gains and who loses: by country, fleet and home port, and the spread over vessels."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fleetabm.experiment.comparison import compare
from fleetabm.experiment.results import Results
from fleetabm.report.confidential import groups, too_few, vessel_counts
from fleetabm.report.style import along_names, colour, marker, new_figure, panel_grid, plain, round_ticks
from fleetabm.report.totals import runs

_MEASURES = ["vessels", "landings", "revenue", "profit", "employment"]
# Changes in a vessel's profit, in percent of its revenue. The outer bands are open, so no extreme is given away.
_EDGES = (-np.inf, -20, -10, -5, -1, 1, 5, 10, 20, np.inf)
_LOSS, _NEITHER, _GAIN = "#c8721a", "0.65", "#6a5aa3"


@lru_cache(2)
def compared_groups(results: Results) -> dict[str, dict[str, pd.DataFrame]]:
    """By `country`, `fleet` and `port`, where there are several to show: each one's comparison of the regimes."""
    scenario, found = results.scenario, dict[str, dict[str, pd.DataFrame]]()
    for key, rows in groups(scenario).items():
        table, column = ("ports", "port") if key == "port" else ("economics", "fleet")
        if len(rows) < 2 or table not in results:
            continue
        found[key] = {}
        every = [name for names in rows.values() for name in names]
        totals = results.totals(table, _MEASURES, {column: every, **runs(scenario)}) / scenario.years
        for label, names in rows.items():
            means = totals.loc[names].groupby(["regime", "replicate"]).sum()
            comparison = compare({regime: means.loc[regime].to_dict("records") for regime in scenario.regimes})
            found[key][label] = comparison.set_index(["regime", "measure"])
    return found


def group_plot(results: Results, key: str) -> Figure | None:
    scenario = results.scenario
    first, *others = scenario.regimes
    if not (others and (rows := compared_groups(results).get(key))):
        return None
    figure = new_figure(10, 1.3 + len(rows) * (0.16 + 0.12 * len(others)), scenario.synthetic)
    # Each panel's measure, and what it is divided by.
    panels = {
        "Change in revenue (%)": ("revenue", "revenue", 100),
        "Change in profit (money a vessel a year)": ("profit", "vessels", 1),
    }
    for axes, (label, (measure, per, factor)) in zip(figure.subplots(1, 2, sharey=True), panels.items(), strict=True):
        base = np.array([each.loc[(first, per), "mean"] for each in rows.values()])
        for number, regime in enumerate(others, 1):
            gaps = pd.DataFrame([each.loc[regime, measure] for each in rows.values()])[["difference", "low", "high"]]
            middle, low, high = factor * gaps.to_numpy(float).T / np.where(base > 0, base, np.nan)
            at = np.arange(len(rows)) + 0.75 * (number - (len(others) + 1) / 2) / len(others)
            axes.plot(middle, at, marker(number), color=colour(number), ms=6)
            axes.hlines(at, low, high, color=colour(number), lw=1.3)
        along_names(axes, list(rows), label)
        for row in range(0, len(rows), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="0.96", lw=0, zorder=0)
    labels = [plain(regime, 30) for regime in others]
    figure.legend(
        axes.lines[: len(others)], labels, loc="outside lower center", ncols=min(len(labels), 4), frameon=False
    )
    return figure


class Band(NamedTuple):
    low: float
    high: float
    vessels: float

    @property
    def label(self) -> str:
        low, high = self.low, self.high
        if np.isinf(low) and np.isinf(high):
            return "all"
        if np.isinf(low):
            return f"lose over {-high:g}%" if high < 0 else f"lose, or gain under {high:g}%"
        if np.isinf(high):
            return f"gain over {low:g}%" if low > 0 else f"gain, or lose under {-low:g}%"
        if low < 0 < high:
            return f"within {high:g}%" if low == -high else f"lose {-low:g}% to gain {high:g}%"
        return f"gain {low:g} to {high:g}%" if low > 0 else f"lose {-high:g} to {-low:g}%"


class Spread(NamedTuple):
    """`noise` is the median vessel's Monte Carlo error, in percent of its revenue."""

    bands: list[Band]
    noise: float


@lru_cache(2)
def spreads(results: Results) -> dict[str, Spread]:
    """For each regime but the first, how many of the starting vessels gain or lose how much."""
    scenario = results.scenario
    _, *others = scenario.regimes
    if "vessels" not in results or not others:
        return {}
    counts, changes, weights = vessel_counts(scenario).groupby("fleet")["vessels"].sum(), [], []
    for name, fleet in scenario.fleets.items():
        by = {"fleet": [name], "vessel": fleet.roster["vessel"].tolist(), **runs(scenario)}
        totals = results.totals("vessels", ["revenue", "profit"], by).to_numpy().T
        revenue, profit = totals.reshape(2, len(fleet.roster), len(scenario.regimes), scenario.replicates)
        earns = (base := revenue[:, 0].mean(axis=1)) > 0
        changes.append(100 * (profit[earns, 1:] - profit[earns, :1]) / base[earns, None, None])
        number = fleet.roster["number"].to_numpy()[earns]
        # A multiplier's copies count as the one vessel that they copy.
        weights.append(number * min(1, counts[name] / max(number.sum(), 1e-9)))
    change, weight, found = np.concatenate(changes), np.concatenate(weights), {}
    if not weight.any() or too_few(scenario, weight.sum() + 1e-6):
        return {}
    for regime, values in zip(others, change.swapaxes(0, 1), strict=True):
        sizes = np.bincount(np.digitize(values.mean(axis=1), _EDGES[1:-1]), weight, len(_EDGES) - 1).round(6)
        bands = [Band(*each) for each in zip(_EDGES, _EDGES[1:], sizes, strict=False)]
        while thin := [at for at, band in enumerate(bands) if band.vessels and too_few(scenario, band.vessels)]:
            # The outermost first, and toward the side with more vessels.
            at = max(thin, key=lambda at: min(abs(bands[at].low), abs(bands[at].high)))
            at -= sum(band.vessels for band in bands[:at]) > sum(band.vessels for band in bands[at + 1 :])
            below, above = bands[at : at + 2]
            bands[at : at + 2] = [Band(below.low, above.high, below.vessels + above.vessels)]
        noise = np.median(values.std(axis=1, ddof=1)) / scenario.replicates**0.5 if scenario.replicates > 1 else np.nan
        found[regime] = Spread(bands, noise)
    return found


def winners_and_losers(bands: list[Band], noise: float) -> str:
    """Both sides in a sentence. A band within `noise` of 0 is not counted, since chance alone could fill it."""
    total, sides = round(sum(band.vessels for band in bands)), list[str]()
    for verb, sizes in (("lose", [-band.high for band in bands]), ("gain", [band.low for band in bands])):
        beyond = {size: band.vessels for size, band in zip(sizes, bands, strict=True) if size > noise and band.vessels}
        if count := round(sum(beyond.values())):
            change = f"more than {min(beyond):g}%{'' if sides else ' of their earnings'}"
            if count == total:
                return f"All {total:,} vessels {verb} {change}"
            sides.append(f"{count:,} {verb} {change}")
    return f"Of the {total:,} vessels, {', and '.join(sides)}" if sides else ""


def spread_plot(results: Results) -> Figure | None:
    if not (found := spreads(results)):
        return None
    (rows, columns), tallest = panel_grid(len(found)), max(len(spread.bands) for spread in found.values())
    figure = new_figure(10, 0.3 + rows * (0.9 + 0.24 * tallest), results.scenario.synthetic)
    most = max(band.vessels for spread in found.values() for band in spread.bands)
    for place, (regime, (bands, _)) in enumerate(found.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        colours = [_LOSS if band.high < 0 else _GAIN if band.low > 0 else _NEITHER for band in bands]
        bars = axes.barh(range(len(bands)), [band.vessels for band in bands], color=colours)
        axes.bar_label(bars, fmt=lambda count: f"{count:,.0f}" if count else "", padding=3)
        along_names(axes, [band.label for band in bands], "Vessels (number)")
        axes.xaxis.set_major_locator(round_ticks(integer=True))
        axes.set_xlim(0, 1.15 * most)
        axes.set_title(plain(regime, 110 // columns), fontsize=11)
    figure.supylabel("Change in profit\n(% of own revenue)", fontsize=10, ha="left", ma="center")
    return figure
