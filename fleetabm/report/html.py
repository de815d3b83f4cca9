"""Writing a report: one page that needs no other file and no network."""

import base64
import io
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fleetabm.experiment.folder import REPORT_FILE
from fleetabm.experiment.results import Results
from fleetabm.report.confidential import withheld


def embedded(plot: Figure | None) -> str:
    """The picture as an address for <img>. Empty if there is none."""
    if plot is None:
        return ""
    picture = io.BytesIO()
    # savefig would draw it twice.
    plot.set_dpi(130)
    FigureCanvasAgg(plot).print_png(picture, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def write_page(results: Results, template: str, **parts: Any) -> None:
    """Fill in one of this package's templates, as a result folder's report.html."""
    templates = Environment(loader=PackageLoader("fleetabm.report"), autoescape=True, undefined=StrictUndefined)
    page = templates.get_template(template).render(info=results.info, **parts)
    (results.folder / REPORT_FILE).write_text(page, encoding="utf-8")


def wrote_withheld(results: Results) -> bool:
    """Write a page with no results, if the fishery is too small to show any."""
    if reason := withheld(results.scenario):
        write_page(results, "withheld.html", title=results.scenario.name, reason=reason)
    return bool(reason)
