"""The HTML report: one page that needs no other file and no network."""

import base64
import io
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from fleetabm.experiment.folder import REPORT_FILE
from fleetabm.experiment.results import Results
from fleetabm.report import tables
from fleetabm.report.assumptions import assumptions
from fleetabm.report.maps import displacement_map
from fleetabm.report.series import time_series
from fleetabm.report.strategy import strategy_plots
from fleetabm.report.wording import Account


def embedded(plot: Figure) -> str:
    picture = io.BytesIO()
    plot.savefig(picture, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def write_page(results: Results, template: str, **parts: Any) -> None:
    """Fill in one of this package's templates, as a result folder's report.html."""
    templates = Environment(loader=PackageLoader("fleetabm.report", ""), autoescape=True, undefined=StrictUndefined)
    page = templates.get_template(template).render(info=results.info, **parts)
    (results.folder / REPORT_FILE).write_text(page, encoding="utf-8")


def write_report(results: Results) -> None:
    """Write report.html into a simulation's result folder."""
    scenario = results.scenario
    first, *others = scenario.regimes
    mapped = (others or [first]) if "effort" in results and "lon" in scenario.areas else []
    scores = tables.validation_tables(results) if "validation" in results else {}
    write_page(
        results,
        "page.html",
        account=Account(results),
        scenario=scenario,
        maps=[embedded(displacement_map(results, regime)) for regime in mapped],
        comparison=tables.comparison_table(results),
        groups=tables.group_tables(results),
        group_key=tables.group_key(scenario),
        series=[embedded(plot) for plot in time_series(results)],
        strategies=[(embedded(plot), caption) for plot, caption in strategy_plots(results)],
        coefficients=tables.coefficient_tables(results) if "coefficients" in results else {},
        scores={subject: tables.scores_table(rows) for subject, rows in scores.items()},
        assumptions=assumptions(scenario),
    )
