"""The controls: the clock, the regimes, and changes to areas, prices and the TAC."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import solara
from mesa.visualization.solara_viz import ModelController
from mesa.visualization.utils import force_update

from fleetabm.clock import STEPS_PER_YEAR
from fleetabm.errors import InputError
from fleetabm.report.dashboard.changes import Change, Close, Price, Tac
from fleetabm.report.dashboard.elements import FIELD, field, select, tag
from fleetabm.report.dashboard.exploration import Exploration, View
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.kinds import priced_by_area


def _number(text: str, what: str) -> float:
    """A comma is refused, since 1,500 is one number in Boston and another in Kiel."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"Give {what} as a number with no commas, such as 20 or 12.5.")


@solara.component
def Controls(
    stated: Scenario,
    model: solara.Reactive[Exploration],
    view: View,
    stock: solara.Reactive[str],
    picked: solara.Reactive[list[str]],
) -> Any:
    setup, refusal, by_year = view.setup, solara.use_reactive(""), solara.use_reactive(False)
    pause, steps, threads = solara.use_reactive(100), solara.use_reactive(1), solara.use_reactive(False)

    def set_up(**keys: Any) -> None:
        try:
            model.value.set_up(replace(model.value.view.setup, **keys))
            refusal.value = ""
        except InputError as error:
            refusal.value = str(error)
        force_update()

    def add(make: Callable[[], Change]) -> None:
        try:
            set_up(changes=(*model.value.view.setup.changes, make()))
        except InputError as error:
            refusal.value = str(error)

    def set_stride(stride: str) -> None:
        by_year.value = model.value.by_year = stride == "year"

    def listed(number: int, change: Change) -> Any:
        others = setup.changes[:number] + setup.changes[number + 1 :]
        undo = solara.Button("Undo", on_click=lambda: set_up(changes=others), text=True, small=True)
        return tag("div", tag("span", str(change)), undo, style="change")

    strides = dict.fromkeys(["month" if STEPS_PER_YEAR[stated.step] >= 12 else stated.step, "year"])
    again = {"stated": stated, "setup": setup, "by_year": by_year.value}
    return tag(
        "aside",
        ModelController(model, model_parameters=again, play_interval=pause, render_interval=steps, use_threads=threads),
        _line(
            select("Step by", strides, "year" if by_year.value else next(iter(strides)), set_stride),
            select("Replicate", range(1, stated.replicates + 1), setup.replicate, lambda n: set_up(replicate=n)),
        ),
        _line(select("Regime", stated.regimes, setup.regime, lambda name: set_up(regime=name))),
        _line(select("Compare with", stated.regimes, setup.against, lambda name: set_up(against=name))),
        _line(select("Stock", stated.stocks, stock.value, stock.set)),
        *([Changes(view, stock, picked, add)] if stated.fleets else []),
        tag("div", *[tag("p", refusal.value, style="caution")] * bool(refusal.value), role="alert"),
        *(listed(*each) for each in enumerate(setup.changes)),
    )


@solara.component
def Changes(
    view: View, stock: solara.Reactive[str], picked: solara.Reactive[list[str]], add: Callable[[Callable], None]
) -> Any:
    scenario, run = view.scenario, view.runs[0]
    chosen: solara.Reactive[int | None] = solara.use_reactive(None)
    season, percent, tonnes = solara.use_reactive(""), solara.use_reactive(""), solara.use_reactive("")

    # Inputs are read as a button is pressed. While the run plays, this function may not have run since they changed.
    def year() -> int:
        return chosen.value if chosen.value is not None else run[-1].year if run else scenario.first_year

    def whole_run() -> bool:
        return priced_by_area(scenario.stocks[stock.value])

    def close() -> Close:
        if not (areas := tuple(picked.value)):
            raise InputError("First pick the areas to close, from the list or on the map.")
        return Close(year(), areas, season.value.strip())

    def price() -> Price:
        first = scenario.first_year if whole_run() else year()
        return Price(first, stock.value, _number(percent.value, "the change in price"))

    def tac() -> Tac:
        return Tac(year(), stock.value, _number(tonnes.value, "the TAC"))

    def button(label: str, make: Callable[[], Change]) -> Any:
        return solara.Button(label, on_click=lambda: add(make), color="primary", width="5.6rem")

    # A closure that was accepted needs its areas no longer.
    solara.use_effect(lambda: picked.set([]), [[each for each in view.setup.changes if isinstance(each, Close)]])
    areas = solara.v.Autocomplete(
        label="Areas to close", items=scenario.areas["area"].tolist(), v_model=picked.value, on_v_model=picked.set,
        multiple=True, small_chips=True, deletable_chips=True, **FIELD,
    )  # fmt: skip
    said = f"A change holds from 1 January {year()}. The run is replayed up to the date shown, with the same luck."
    if whole_run():
        said += f" Prices are given by area here, so a change to them holds from the start, in {scenario.first_year}."
    return tag(
        "div",
        tag("h2", "Change the regime"),
        _line(select("From 1 January", scenario.run_years, year(), chosen.set)),
        tag("p", said, style="quiet"),
        _line(areas),
        _line(field("Season (optional)", season, placeholder="MM-DD:MM-DD"), button("Close", close)),
        tag("p", f"For '{stock.value}':", style="quiet"),
        _line(field("Price change (%)", percent), button("Set price", price)),
        _line(field("TAC (t a year)", tonnes), button("Set TAC", tac)),
    )


def _line(*parts: Any) -> Any:
    return tag("div", *parts, style="line")
