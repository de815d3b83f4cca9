"""The report's plots of risk against thresholds and of yield curves, and its table of reference points."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fleetabm.experiment.reference_points import MEY, MSY, UNFISHED
from fleetabm.experiment.results import Results
from fleetabm.report.confidential import hidden_thresholds
from fleetabm.report.phrases import rounded
from fleetabm.report.style import along_years, colour, new_figure, panel_grid, plain, short_numbers
from fleetabm.scenario.analyses import Threshold

_POINTS = {
    UNFISHED: "unfished",
    MSY: "most yield (MSY)",
    MEY: "most profit (MEY)",
    "f0.1": "F0.1",
    "spr40": "40% of unfished spawners per recruit",
    "ssb20": "20% of unfished spawners",
}
_FIGURES = {"prescribed_f": "F", "mean_f": "mean F", "landings": "yield (t)", "ssb": "spawners (t)"}


def _in_words(threshold: Threshold) -> str:
    whose = ", ".join(name for name in (threshold.stock, threshold.fleet) if name is not None)
    what = {"ssb": "spawners"}.get(threshold.measure, threshold.measure) + f" ({whose})" * bool(whose)
    return f"{what} below {threshold.below:,.10g}{' t' * (threshold.measure != 'profit')}"


def threshold_plot(results: Results) -> Figure | None:
    """For each threshold, the share of replicates below it by year."""
    scenario = results.scenario
    if not (names := [name for name in scenario.thresholds if name not in hidden_thresholds(scenario)]):
        return None
    (rows, columns), yearly = panel_grid(len(names)), results["risk_yearly"].set_index(["threshold", "regime"])
    figure = new_figure(10, 0.7 + 2.4 * rows, scenario.synthetic)
    for place, name in enumerate(names, 1):
        axes = figure.add_subplot(rows, columns, place)
        for number, regime in enumerate(scenario.regimes):
            path = yearly[yearly.index == (name, regime)]
            axes.plot(path["year"], path["share_below"], color=colour(number), lw=1.5 if number else 3, marker=",")
        along_years(axes, "Replicates below (%)")
        axes.set_title(plain(f"{name}: {_in_words(scenario.thresholds[name])}", 120 // columns), fontsize=10)
        axes.set_ylim(-0.03, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    labels = [plain(regime) for regime in scenario.regimes]
    figure.legend(axes.lines, labels, loc="outside lower center", ncols=min(len(labels), 4), frameon=False)
    return figure


def yield_plot(results: Results) -> Figure | None:
    """For each stock, the yield and the spawners at which it settles, against F."""
    if "yield_curve" not in results:
        return None
    curves, points = results["yield_curve"].groupby("stock", sort=False), results["reference_points"]
    figure = new_figure(10, 0.4 + 2.8 * len(curves), results.scenario.synthetic)
    for panels, (stock, curve) in zip(figure.subplots(len(curves), 2, squeeze=False), curves, strict=True):
        best = points[(points["stock"] == stock) & (points["reference_point"] == MSY)].dropna(subset="prescribed_f")
        labels = {"landings": "Yield (t a year)", "ssb": "Spawning biomass (t)"}
        for axes, (measure, label) in zip(panels, labels.items(), strict=True):
            axes.plot(curve["prescribed_f"], curve[measure], color=colour(0), marker=".")
            for f in best["prescribed_f"]:
                axes.axvline(f, color="0.3", lw=0.8, ls="--")
            axes.set(xlabel="F (a year)", ylabel=label, xlim=(0, None), ylim=(0, None), title=plain(str(stock), 50))
            axes.yaxis.set_major_formatter(short_numbers())
            axes.spines[["top", "right"]].set_visible(False)
    return figure


def reference_table(results: Results) -> pd.DataFrame:
    """Empty without yield curves."""
    if "reference_points" not in results:
        return pd.DataFrame()
    rows = results["reference_points"]
    table = {"stock": rows["stock"], "reference point": rows["reference_point"].map(_POINTS)}
    table |= {title: rows[name].map(rounded) for name, title in _FIGURES.items()}
    return pd.DataFrame(table | ({"doubt": rows["verdict"]} if rows["verdict"].any() else {}))
