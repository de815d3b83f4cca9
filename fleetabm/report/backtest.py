"""A back-test's verdict, maps and page."""

import pandas as pd
from matplotlib.figure import Figure

from fleetabm.experiment.results import Results
from fleetabm.report.assumptions import assumptions
from fleetabm.report.effort import Panel, map_figure
from fleetabm.report.html import embedded, write_page, wrote_withheld
from fleetabm.report.maps import Chart
from fleetabm.study.backtest import CHANCE, MATCHED, NO_CHANGE, PLAIN, PROPORTIONAL, REAL
from fleetabm.study.closure import CLOSURE


def findings(results: Results) -> list[str]:
    scores = results["backtest"].set_index("method")
    gap = scores["total_variation"]
    sentences = [f"Proportional reallocation put {gap[PROPORTIONAL]:.0%} of the next year's effort in the wrong zone."]
    for method in (PLAIN, MATCHED):
        low, high = scores.loc[method, ["low", "high"]]
        verdict = "better" if high < 0 else "worse" if low > 0 else "neither clearly better nor clearly worse"
        sentences.append(f"The {method} misplaced {gap[method]:.0%}, which is {verdict}.")
    return [*sentences, f"With this many trips, even a perfect prediction would misplace about {gap[CHANCE]:.0%}."]


def scores_table(results: Results) -> pd.DataFrame:
    scores = results["backtest"]
    against = [f"{row.difference:+.3f} ({row.low:+.3f} to {row.high:+.3f})" for row in scores.itertuples()]
    return pd.DataFrame(
        {
            "method": scores["method"],
            "effort misplaced": scores["total_variation"].map("{:.3f}".format),
            "against proportional (95% interval)": pd.Series(against).mask(
                scores["method"].isin([PROPORTIONAL, CHANCE]), ""
            ),
        }
    )


def backtest_maps(results: Results) -> Figure | None:
    """Each panel hides the zones that too few real vessels fished: in the year after, or in those before."""
    if "backtest" not in results:
        return None
    scenario, rows = results.scenario, dict(list(results["backtest_areas"].groupby("method")))

    def chart(method: str) -> Chart:
        assert scenario.reference is not None
        areas = rows[method].assign(days=rows[method]["share"])
        if method != REAL:
            longer = scenario.by_area(scenario.reference.areas, "vessels")
            areas["vessels"] = areas["vessels"].where(areas["vessels"] > 0, longer)
        reference = scenario.reference.model_copy(update={"areas": areas})
        return Chart(scenario.model_copy(update={"reference": reference}), CLOSURE)

    before, after = chart(NO_CHANGE), chart(REAL)
    titles = {NO_CHANGE: "The year before", REAL: "The year after", PROPORTIONAL: "Predicted: proportional"}
    titles[PLAIN] = f"Predicted: {PLAIN}"
    panels = [
        Panel(title, after if method == REAL else before, 100 * rows[method]["share"].reset_index(drop=True))
        for method, title in titles.items()
    ]
    return map_figure(panels, "Share of days at sea (%)", scenario.synthetic)


def write_backtest_report(results: Results) -> None:
    if not wrote_withheld(results):
        write_page(
            results, "backtest.html", scenario=results.scenario, findings=findings(results),
            scores=scores_table(results), maps=embedded(backtest_maps(results)), notes=assumptions(results.scenario),
        )  # fmt: skip
