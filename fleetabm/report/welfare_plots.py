"""The cost of closures, drawn: across specifications, and over time."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetabm.experiment.results import Results
from fleetabm.report.style import COLOURS, along_years, new_figure, plain, short_numbers
from fleetabm.report.welfare_totals import at_once, over_time

_LOSS, _NAIVE, _STOCK = COLOURS[:3]
_BLANK = {"facecolor": "w", "linewidth": 0, "pad": 1}


def _panels(results: Results, regimes: list[str], height: float) -> tuple[Figure, list[Axes]]:
    """A panel for each regime, two abreast, on the same scales."""
    columns = min(len(regimes), 2)
    rows = -(-len(regimes) // columns)
    figure = new_figure(10, rows * height + 0.7, results.scenario.synthetic)
    panels = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)
    for spare in panels[len(regimes) :]:
        spare.remove()
    for axes, regime in zip(panels, regimes, strict=False):
        axes.set_title(plain(textwrap.fill(regime, 45)), fontsize=11)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelbottom=True)
    return figure, panels[: len(regimes)]


def _legend(figure: Figure, panels: list[Axes]) -> None:
    keys = {text: key for axes in panels for key, text in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9)


def specification_plot(results: Results) -> Figure | None:
    """The loss at once under each specification, beside the revenue inside the area. None with no money figure."""
    if not (once := at_once(results)) or once.totals["loss"].isna().all():
        return None
    figure, panels = _panels(results, once.regimes, 1.1 + 0.42 * once.totals["specification"].nunique())
    # One loose coefficient's interval would squeeze all the others to nothing.
    reach = 3 * once.totals[["loss", "revenue_inside"]].abs().max().max()
    for axes, regime in zip(panels, once.regimes, strict=True):
        rows = once.totals[once.totals["regime"] == regime].reset_index()
        shown = rows.dropna(subset="loss")
        low, high = shown["low"].clip(lower=-reach), shown["high"].clip(upper=reach)
        axes.hlines(shown.index, low, high, color=_LOSS, label="95% interval")
        if (cut := shown["high"] > reach).any():
            axes.plot(high[cut], shown.index[cut], ">", color=_LOSS, label="The interval goes on")
        for chosen, label, face in ((1, "Loss, as the simulated vessels choose", _LOSS), (0, "Loss, by a rival", "w")):
            if len(some := shown[shown["chosen"] == chosen]):
                axes.plot(some["loss"], some.index, "o", color=_LOSS, mfc=face, ms=8, label=label)
        for place in rows.index.difference(shown.index):
            axes.annotate(
                "no money figure", (0, place), (6, 0), textcoords="offset points", va="center", color="0.4", bbox=_BLANK
            )
        if np.isfinite(naive := rows["revenue_inside"][0]):
            axes.axvline(naive, color=_NAIVE, ls="--", label="Revenue inside the area")
        axes.axvline(0, color="0.3", lw=0.8)
        axes.set_yticks(rows.index, [plain(textwrap.fill(name, 32)) for name in rows["specification"]], fontsize=9)
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Loss (money a year)")
        axes.xaxis.set(major_locator=MaxNLocator(5), major_formatter=short_numbers())
    _legend(figure, panels)
    return figure


def over_time_plot(results: Results) -> Figure | None:
    """The loss in each year, and its two parts. Where money has no clear worth, only the stock effect."""
    if not (later := over_time(results, at_once(results))) or not later.regimes:
        return None
    figure, panels = _panels(results, later.regimes, 3.0)
    main, colour = ("loss", _LOSS) if later.in_money else ("stock_loss", _STOCK)
    for axes, regime in zip(panels, later.regimes, strict=True):
        years = later.series(regime).groupby("year")
        mean, low, high = years.mean(), years.quantile(0.05), years.quantile(0.95)
        if later.in_money and (mean["low"] < mean["high"]).any():
            label = "With the 95% interval of money's coefficient"
            axes.fill_between(mean.index, low["low"], high["high"], color=colour, alpha=0.1, lw=0, label=label)
        if results.scenario.replicates > 1:
            label = "Middle 90% of replicates"
            axes.fill_between(mean.index, low[main], high[main], color=colour, alpha=0.25, lw=0, label=label)
        marker = "o" if len(mean) <= 15 else ""
        if later.in_money:
            axes.plot(mean["loss"], color=_LOSS, lw=2.5, marker=marker, label="Loss")
            axes.plot(mean["access_loss"], "--", color="k", lw=1.2, marker=marker, ms=2, label="Of which lost access")
        label = "Of which depletion less spillover" if later.in_money else "Depletion less spillover alone"
        axes.plot(mean["stock_loss"], "-.", color=_STOCK, marker=marker, ms=3, label=label)
        axes.axhline(0, color="0.3", lw=0.8)
        along_years(axes, "Loss (money a year)")
    _legend(figure, panels)
    return figure
