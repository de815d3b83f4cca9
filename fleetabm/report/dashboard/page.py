"""The page that Solara serves. Each tab has its own runs."""

from collections.abc import Callable
from typing import Any

import solara
from mesa.visualization.utils import update_counter

from fleetabm.report import assumptions
from fleetabm.report.dashboard import plots, table
from fleetabm.report.dashboard.controls import Controls
from fleetabm.report.dashboard.elements import tag
from fleetabm.report.dashboard.exploration import Setup, View
from fleetabm.report.dashboard.pacing import Paced
from fleetabm.report.html import embedded
from fleetabm.report.maps import Chart
from fleetabm.report.rules import described
from fleetabm.scenario.rules.rule import Rule
from fleetabm.scenario.schema import Scenario

# Solara finds a page by its module's name and passes it nothing, so the server leaves the scenario here.
served: list[Scenario] = []


@solara.component
def Page() -> Any:
    update_counter.get()
    (stated,) = served
    model = solara.use_reactive(solara.use_memo(lambda: Paced(stated, Setup.first(stated)), []))
    stock = solara.use_reactive(next(iter(stated.living_stocks or stated.stocks)))
    picked: solara.Reactive[list[str]] = solara.use_reactive([])
    view, problem = model.value.view, model.value.problem
    solara.use_effect(model.value.drawn.set, [view])
    main = tag(
        "main",
        tag("h1", stated.name + " (synthetic data)" * stated.synthetic),
        tag("p", _today(view), style="today", role="status"),
        tag("p", _scope(view), style="quiet"),
        tag("div", *[tag("p", f"The run stopped: {problem}", style="caution")] * bool(problem), role="alert"),
        *([Effort(view, picked)] if stated.fleets else []),
        Series(view, stock.value),
        Totals(view),
        Notes(stated, view.scenario, view.setup),
    )
    return tag("div", Controls(stated, model, view, stock, picked), main, style="explore")


def Layout(children: list[Any]) -> Any:
    """In place of Solara's bar and margins."""
    return tag("div", *children)


def _today(view: View) -> str:
    if not (run := view.runs[0]):
        return f"The start of {view.scenario.first_year}. Press ▶ or Step."
    ended = run[-1].ends_year and run[-1].year == view.scenario.run_years[-1]
    return f"Up to {run[-1].last_day}" + ", the end of the run" * ended


def _scope(view: View) -> str:
    if view.scenario.deterministic:
        return "One deterministic run."
    return (
        f"Replicate {view.setup.replicate} alone, with seed {view.scenario.seed}. A difference may be chance: "
        "fleetabm run gives means and intervals."
    )


@solara.component_vue("map.vue")
def Map(picture: str, areas: list[str], outlines: list[str], picked: list[str], event_pick: Callable) -> None:
    """A picture whose zones can be clicked."""


@solara.component
def Effort(view: View, picked: solara.Reactive[list[str]]) -> Any:
    scenario, regime = view.scenario, view.setup.regime
    chart = solara.use_memo(lambda: Chart(scenario, regime) if "lon" in scenario.areas else None, [view.setup])

    def draw() -> tuple[str, list[str]]:
        if chart is None:
            return embedded(plots.effort_bars(view)), []
        figure, panels = plots.effort_map(view, chart)
        return embedded(figure), plots.outlines(figure, panels)

    def pick(area: str) -> None:
        picked.value = [each for each in picked.value if each != area] + [area] * (area not in picked.value)

    picture, outlines = solara.use_memo(draw, [view])
    areas = scenario.areas["area"].tolist()
    return tag(
        "section",
        tag("h2", "Effort in the year so far"),
        Map(picture=picture, areas=areas, outlines=outlines, picked=picked.value, event_pick=pick),
        tag("p", "Click an area to pick it. Closures are outlined whatever their dates." * bool(chart), style="quiet"),
    )


@solara.component
def Series(view: View, stock: str) -> Any:
    key = "A hatched bar is the year so far."
    key += " Profit bears the whole year's fixed costs." * bool(view.scenario.fleets)
    if stock in view.scenario.living_stocks:
        key = f"Dots are spawning biomass on 1 January, and thin lines all biomass. {key}"
    return tag(
        "section",
        tag("h2", "Over time"),
        tag("img", src=embedded(plots.series(view, stock)), alt="The stock, landings and profit over time"),
        tag("p", key + " Dotted lines mark your changes." * bool(view.setup.changes), style="quiet"),
    )


@solara.component_vue("table.vue")
def Table(rows: list[list[str]]) -> None:
    """The first row is the heading."""


@solara.component
def Totals(view: View) -> Any:
    if not (run := view.runs[0]):
        return tag("section")
    heading = f"Totals for {run[-1].year}" + " so far" * (not run[-1].ends_year)
    return tag("section", tag("h2", heading), Table(rows=table.totals(view)))


@solara.component
def Notes(stated: Scenario, scenario: Scenario, setup: Setup) -> Any:
    runs = dict(zip(setup.names[::-1], [(scenario, setup.regime), (stated, setup.against)], strict=False))
    rules = [
        f"'{name}' {'; '.join(described(each.rules_of(regime, Rule), each)) or 'has no rules'}."
        for name, (each, regime) in runs.items()
    ]
    cautions = [*stated.cautions, *assumptions.about_stocks(scenario), *assumptions.about_closures(scenario)]
    return tag(
        "section",
        tag("h2", "Rules and cautions"),
        *(tag("p", sentence) for sentence in rules),
        *(tag("p", sentence, style="caution") for sentence in cautions),
    )
