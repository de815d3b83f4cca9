"""A calibration's page and its summary, from its result folder."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fleetabm.experiment.calibration.tables import KEYS, TIMES
from fleetabm.experiment.results import Results
from fleetabm.report.html import embedded, write_page
from fleetabm.report.phrases import precise
from fleetabm.report.style import COLOURS, new_figure, plain, short_numbers

_MOST_PANELS, _MOST_ROWS = 9, 60
_WORDS = {"ssb": "spawning biomass", "ssb_index": "spawning biomass index", "f": "F", "mean_f": "mean F"}


def title(results: Results) -> str:
    return f"Calibration of {results.scenario.name}{' (synthetic)' if results.scenario.synthetic else ''}"


def verdict(results: Results) -> str:
    record = results.info["calibration"]
    if not record["accounts"]:
        return "No stage was asked for, so this only compares the scenario with the observations."
    outcome = "Every stage converged." if record["converged"] else "The calibration did NOT converge."
    if "fit" not in results:
        return outcome
    # The best fit can still be a bad one.
    close = (results["fit"]["percent_after"].abs() <= 10).to_numpy()
    return f"{outcome} Of {len(close):,} observations, {close.sum():,} are within 10% of the simulation."


def fit_table(results: Results) -> pd.DataFrame:
    if "fit" not in results:
        return pd.DataFrame()
    rows = []
    for name, fit in results["fit"].groupby("series", sort=False):
        row = {"Observations": name, "Measure": fit["measure"].iloc[0], "Rows": len(fit)}
        row |= {f"Chi-square {when}": precise(fit[f"chi_square_{when}"].sum()) for when in ("before", "after")}
        # A row with nothing simulated is as far off as can be.
        off = {when: fit[f"percent_{when}"].abs().fillna(np.inf) for when in ("before", "after")}
        row |= {f"Median gap {when}": f"{values.median():.1f}%" for when, values in off.items()}
        rows.append(row | {"Largest gap after": f"{off['after'].max():.1f}%"})
    return pd.DataFrame(rows)


def parameter_table(results: Results, most: int = _MOST_ROWS) -> tuple[pd.DataFrame, str]:
    """The first rows, and a sentence about any more."""
    if "parameters" not in results:
        return pd.DataFrame(), ""
    rows = results["parameters"]
    names = {"before": "Before", "after": "After", "std_error": "Std. error"}
    table = pd.DataFrame({"Key": rows["key"], "Stage": rows["stage"]})
    table = table.assign(**{name: rows[key].map(precise) for key, name in names.items()}, Verdict=rows["verdict"])
    return table.head(most), f"parameters.parquet has {len(rows) - most:,} more." if len(rows) > most else ""


def _label(rows: pd.DataFrame) -> str:
    measure, unit = rows["measure"].iloc[0], rows["unit"].iloc[0]
    words = _WORDS.get(measure, measure.replace("_", " "))
    return words[0].upper() + words[1:] + (f"\n({unit})" if len(unit) > 12 else f" ({unit})" if unit else "")


def _finish(axes: Axes, across: str, up: str) -> None:
    axes.set(xlabel=plain(across), ylabel=plain(up))
    axes.yaxis.set_major_formatter(short_numbers())
    axes.spines[["top", "right"]].set_visible(False)


def _overview(fit: pd.DataFrame, synthetic: bool) -> Figure:
    figure = new_figure(10, 3.6, synthetic)
    against, off = figure.subplots(1, 2)
    for when, colour, marker in (("before", COLOURS[4], "x"), ("after", COLOURS[0], "o")):
        against.plot(fit["observed"], fit[when], marker, color=colour, ms=4, alpha=0.8, label=when.capitalize())
        off.plot(fit["row"], fit[f"percent_{when}"], marker, color=colour, ms=4, alpha=0.8)
    against.axline((0, 0), slope=1, color="0.3", lw=0.8)
    label = _label(fit).replace("\n", " ")
    _finish(against, f"Observed: {label}", f"Simulated: {_label(fit)}")
    against.xaxis.set_major_formatter(short_numbers())
    against.legend(frameon=False)
    off.axhline(0, color="0.3", lw=0.8)
    _finish(off, "Row of the table", "Observed over simulated (%)")
    off.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def _panels(fit: pd.DataFrame, synthetic: bool) -> Iterator[tuple[Figure, str]]:
    """Along age for a survey, and else along time, with a panel for each of the largest groups of rows."""
    keys = [key for key in KEYS if key in fit and fit[key].nunique() > 1]
    times = [key for key in keys if key in ("year", *TIMES)]
    along = ["age"] if "age" in keys else times
    if not along:
        return
    x = fit[along[0]] + ((fit[along[1]] - 0.5) / fit[along[1]].max() if len(along) > 1 else 0)
    apart = [key for key in keys if key not in along]
    groups = list(fit.assign(x=x).sort_values("x").groupby(apart or ["series"]))
    largest = sorted(range(len(groups)), key=lambda at: -round(groups[at][1]["observed"].sum(), 9))[:_MOST_PANELS]
    columns = min(len(largest), 3)
    lines = -(-len(largest) // columns)
    figure = new_figure(10, 0.8 + 2.4 * lines, synthetic)
    for place, at in enumerate(sorted(largest), 1):
        (names, rows), axes = groups[at], figure.add_subplot(lines, columns, place)
        axes.plot(rows["x"], rows["before"], "--", color=COLOURS[4], label="Before")
        axes.plot(rows["x"], rows["after"], color=COLOURS[0], marker="_" if len(rows) == 1 else "", label="After")
        axes.plot(rows["x"], rows["observed"], "o", color="black", ms=3, label="Observed")
        named = zip(apart, names if apart else (), strict=True)
        axes.set_title(plain(", ".join(n if isinstance(n, str) else f"{k} {n:g}" for k, n in named)), fontsize=10)
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter("{x:.0f}")
        _finish(axes, "Age (years)" if along == ["age"] else along[0].capitalize(), _label(fit))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    yield figure, f"The largest {len(largest)} of {len(groups)} groups." * (len(groups) > len(largest))


def _curve(points: pd.DataFrame, synthetic: bool) -> Figure:
    figure, points = new_figure(10, 3.4, synthetic), points.sort_values("x")
    axes = figure.subplots()
    axes.plot(points["x"], points["after"], color=COLOURS[0], label="Fitted, at each point")
    axes.plot(points["x"], points["observed"], "o", color="black", ms=4, label="Observed")
    name, _, unit = points["against"].iloc[0].partition(" ")
    _finish(axes, f"{_WORDS.get(name, name).capitalize()} {unit}", _label(points))
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.xaxis.set_major_formatter(short_numbers())
    axes.legend(frameon=False)
    return figure


def write_calibration_report(results: Results) -> None:
    synthetic, plots = results.scenario.synthetic, []
    for name, fit in results["fit"].groupby("series", sort=False) if "fit" in results else ():
        plots.append((name, [(_overview(fit, synthetic), ""), *_panels(fit, synthetic)]))
    for _, points in results["curves"].groupby("stage") if "curves" in results else ():
        plots.append((points["key"].iloc[0], [(_curve(points, synthetic), "")]))
    parameters, more = parameter_table(results)
    write_page(
        results, "calibration.html", title=title(results), verdict=verdict(results), fit=fit_table(results),
        record=results.info["calibration"], parameters=parameters, more=more,
        plots=[(name, [(embedded(figure), caption) for figure, caption in figures]) for name, figures in plots],
    )  # fmt: skip
