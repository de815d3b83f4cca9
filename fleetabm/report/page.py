"""The HTML report: one page that needs no other file and no network."""

import base64
import io
from importlib.resources import files

import pandas as pd
from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from fleetabm.experiment.folder import REPORT_FILE
from fleetabm.experiment.results import Results
from fleetabm.report.maps import displacement_map
from fleetabm.report.series import time_series
from fleetabm.report.wording import Account, figure, scores_table


def _embedded(plot: Figure) -> str:
    picture = io.BytesIO()
    plot.savefig(picture, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def _coefficients(table: pd.DataFrame) -> pd.DataFrame:
    estimate, margin = table["estimate"], 1.96 * table["std_error"]
    interval = (estimate - margin).map(figure) + " to " + (estimate + margin).map(figure)
    return pd.DataFrame(
        {
            "term": table["term"] + (": " + table["meaning"]).where(table["meaning"] != "", ""),
            "estimate": estimate.map(figure),
            "95% interval": interval.where(margin > 0, "given, not fitted"),
        }
    )


def write_report(results: Results) -> None:
    """Write report.html into a simulation's result folder."""
    scenario = results.scenario
    first, *others = scenario.regimes
    mapped = (others or [first]) if "effort" in results and "lon" in scenario.areas else []
    behaviour = [
        (fleet, shown(rows))
        for name, shown in (("coefficients", _coefficients), ("validation", scores_table))
        if name in results
        for fleet, rows in results[name].groupby("fleet", sort=False)
    ]
    template = files("fleetabm.report").joinpath("page.html").read_text(encoding="utf-8")
    page = (
        Environment(autoescape=True, undefined=StrictUndefined)
        .from_string(template)
        .render(
            account=Account(results),
            scenario=scenario,
            info=results.info,
            maps=[_embedded(displacement_map(results, regime)) for regime in mapped],
            series=_embedded(time_series(results)) if "catch" in results or "stock" in results else None,
            behaviour=behaviour,
            validated="validation" in results,
        )
    )
    (results.folder / REPORT_FILE).write_text(page, encoding="utf-8")
