"""The cost of closures in sentences and tables."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from scipy.special import stdtrit

from fleetabm.errors import listing
from fleetabm.experiment.results import Results
from fleetabm.experiment.valuation import on_a_ladder, own_closures
from fleetabm.report.html import embedded
from fleetabm.report.phrases import rounded, with_and
from fleetabm.report.welfare_plots import over_time_plot, specification_plot
from fleetabm.report.welfare_totals import AtOnce, OverTime, at_once, over_time
from fleetabm.scenario.rules.closures import Closure
from fleetabm.scenario.schema import Scenario

_NO_FIGURE = "no money figure"


def _short(value: float) -> str:
    return f"{rounded(value / 1e6)} million" if abs(value) >= 999_500 else rounded(value)


def _range(low: float, high: float, written: Callable[[float], str] = rounded) -> str:
    return written(low) if written(low) == written(high) else f"{written(low)} to {written(high)}"


def _with_interval(row: pd.Series) -> str:
    if pd.isna(row["loss"]):
        return _NO_FIGURE
    return rounded(row["loss"]) + (f" ({_range(row['low'], row['high'])})" if row["low"] < row["high"] else "")


def _share(part: float, whole: float) -> str:
    return f"{part / whole:.1%}" if whole > 0 and pd.notna(part) else ""


def findings(results: Results) -> list[str]:
    """The cost at once and the cost over time, in a sentence each."""
    later = over_time(results, once := at_once(results))
    sentences = [_at_once(once, results.scenario)] if once and once.regimes else []
    sentences += [_over_time(later, results.scenario)] if later and later.regimes else []
    priced = (once and once.totals["loss"].notna().any()) or (later and later.regimes and later.in_money)
    return sentences + [
        "Such a loss is not the change in profit: it counts all that draws a vessel to a ground."
    ] * bool(priced)


def _under(regime: str, low: float, high: float, notes: list[str], scenario: Scenario) -> str:
    notes = ["that is, a gain"] * bool(high < 0) + notes
    if (share := scenario.sample_share) < 1:
        notes = [*notes, f"whole fleet's loss: {_range(low / share, high / share, _short)}"]
    return f"{_range(low, high, _short)} a year under '{regime}'" + (f" ({'; '.join(notes)})" if notes else "")


def _at_once(once: AtOnce, scenario: Scenario) -> str:
    priced, parts = once.totals.dropna(subset="loss"), []
    if priced.empty:
        return "Closures get no cost in money here, since no model shows clearly what money is worth to the vessels."
    count, unpriced = priced["specification"].nunique(), (len(once.totals) - len(priced)) // len(once.regimes)
    for regime, rows in priced.groupby("regime", sort=False):
        row = rows.iloc[0]
        alone = count == 1 and bool(row["low"] < row["high"])
        notes = [f"95% interval: {_range(row['low'], row['high'], _short)}"] * alone
        notes += [f"revenue inside the area: {_short(row['revenue_inside'])}"] * bool(pd.notna(row["revenue_inside"]))
        parts.append(_under(regime, rows["loss"].min(), rows["loss"].max(), notes, scenario))
    how = f"Depending on which of {count} models" if count > 1 else "If the one model"
    rest = f"; {unpriced} more model{'s' * (unpriced > 1)} can give no money figure" if unpriced else ""
    return f"{how} of their choices is right, the logbook's vessels at once lose {with_and(parts)}{rest}."


def _over_time(later: OverTime, scenario: Scenario) -> str:
    first, last, parts = scenario.run_years[0], scenario.run_years[-1], []
    for regime in later.regimes:
        mean, error = later.series(regime).mean(), later.stock_error(regime)
        chance = ["within chance"] * bool(abs(mean["stock_loss"]) < error * stdtrit(scenario.replicates - 1, 0.975))
        loss, notes = mean["loss" if later.in_money else "stock_loss"], [] if later.in_money else chance
        # Of several regimes, the section has the parts.
        if later.in_money and len(later.regimes) == 1 and rounded(mean["stock_loss"]) != "0":
            effect = f"{'adds' if mean['stock_loss'] > 0 else 'gives back'} {_short(abs(mean['stock_loss']))}"
            notes = [", ".join([f"the change in catch rates and prices {effect}", *chance])]
        parts.append(_under(regime, loss, loss, notes, scenario))
    when = f"Over {first}-{last}" if last > first else f"In {first}"
    if not later.in_money:
        return f"{when}, the change in catch rates and prices costs {with_and(parts)}, apart from the lost access."
    who = "the vessels" if len(later.fleets) == len(scenario.fleets) else "the fleets that have a money figure"
    return f"{when}, by the one model that is simulated, {who} lose about {with_and(parts)}."


def cautions(results: Results) -> list[str]:
    """What could change those figures, and why any is missing."""
    scenario, later = results.scenario, over_time(results, once := at_once(results))
    if not (once or later or scenario.reference):
        return []
    sentences = [
        *(_about_specifications(once) if once else ()),
        *(_about_fleets(later, scenario, once) if later else ()),
    ]
    if hidden := dict.fromkeys([*(once.hidden if once else ()), *(later.hidden if later else ())]):
        sentences.append(
            f"The cost of {listing(hidden)} is not shown: it, or its difference from another regime's, rests on fewer "
            f"than {scenario.outputs.min_vessels} vessels."
        )
    if ladders := [name for name in list(scenario.regimes)[1:] if on_a_ladder(scenario, name)]:
        sentences.append(f"{listing(ladders)} has no welfare figure, since what a ladder closes depends on the stock.")
    shown = dict.fromkeys([*(once.regimes if once else ()), *(later.regimes if later else ())])
    for kind, applies, consequence in (
        ("binds only some riggings", lambda rule: rule.riggings, "Each trip is held to its rigging"),
        ("can be broken", lambda rule: rule.fine is not None, "Every trip is taken to comply"),
    ):
        if names := [name for name in shown if any(map(applies, own_closures(scenario, name)))]:
            sentences.append(f"A closure of {listing(names)} {kind}. {consequence}, which overstates the lost access.")
    return sentences


def _about_specifications(once: AtOnce) -> list[str]:
    totals, sentences = once.totals, []
    for verdict, rows in totals.dropna(subset="verdict").groupby("verdict", sort=False):
        what = "The welfare figure is in doubt" if rows["loss"].notna().any() else "There is no money figure"
        sentences.append(f"{what} for {listing(rows['specification'].unique())}. {verdict}")
    if len(above := totals[totals["loss"] > 1.001 * totals["revenue_inside"]]):
        sentences.append(
            f"For {listing(above['regime'].unique())}, the log-sum loss exceeds all the revenue inside the area under "
            f"{listing(above['specification'].unique())}. That happens when terms such as habit absorb the coefficient "
            "of money, so that all attachment to a ground is priced as a lasting loss. Read such a figure as high."
        )
    for row in totals[(totals["chosen"] == 1) & (totals["stranded_trips"] != 0)].itertuples():
        known = pd.notna(row.stranded_loss)
        trips = f"{rounded(row.stranded_trips)} trips a year" if known else "some trips"
        sentences.append(
            f"Under '{row.regime}', {trips} have nowhere left to go, and so no log-sum loss. Their revenue less any "
            f"known costs{f', {rounded(row.stranded_loss)} a year,' if known else ''} is counted in its place."
        )
    return sentences


def _about_fleets(later: OverTime, scenario: Scenario, once: AtOnce | None) -> list[str]:
    sentences, said = [], set(once.totals["verdict"].dropna()) if once else set()
    for fault in dict.fromkeys(worth.fault for worth in later.worths.values() if worth.fault):
        names = [name for name, worth in later.worths.items() if worth.fault == fault]
        sentences += [f"The lost access of {listing(names)} has no money figure. {fault}"] * (fault not in said)
    if absent := [name for name in scenario.fleets if name not in later.worths]:
        sentences.append(f"The cost over time leaves out {listing(absent)}, whose choice of area weighs no money.")
    first = scenario.regimes[next(iter(scenario.regimes))].rules
    others = {name: [*first, *scenario.regimes[name].rules] for name in later.regimes}
    if mixed := [name for name, rules in others.items() if not all(isinstance(rule, Closure) for rule in rules)]:
        sentences.append(
            f"{listing(mixed)} differs by more than closures. Its cost over time holds what the other rules do to "
            "catch rates and prices, but not the catch or the days that they forbid."
        )
    if once or not later.in_money:
        return sentences
    means = {regime: later.series(regime).mean() for regime in later.regimes}
    sentences.append("The cost of lost access rests on one model, and scales with 1 over its coefficient of money.")
    if above := [regime for regime, mean in means.items() if mean["access_loss"] > 1.001 * mean["revenue_inside"]]:
        sentences.append(f"Under {listing(above)} it exceeds all the revenue inside the area, so read it as high.")
    if stranded := [regime for regime, mean in means.items() if mean["stranded_trips"]]:
        sentences.append(
            f"Under {listing(stranded)} some trips have nowhere left to go, and so no log-sum loss. Their revenue less "
            "trip costs is counted in its place."
        )
    return sentences


def section(results: Results) -> dict[str, Any]:
    """What welfare.html shows, under the name `welfare`. It is empty where nothing was valued."""
    scenario, later = results.scenario, over_time(results, once := at_once(results))
    regimes = once.regimes if once else []
    if not regimes and not (later and later.regimes):
        return {}
    plots = {"specification_plot": specification_plot(results), "over_time_plot": over_time_plot(results)}
    return {name: embedded(plot) for name, plot in plots.items()} | {
        "regimes": [_regime(once, regime, scenario) for regime in regimes if once],
        "over_time": _years_table(later, scenario) if later and later.regimes else None,
        "first": next(iter(scenario.regimes)),
        "min_vessels": scenario.outputs.min_vessels,
        "sample_share": f"{100 * scenario.sample_share:.3g}%" if scenario.sample_share < 1 else None,
    }


def _regime(once: AtOnce, regime: str, scenario: Scenario) -> dict[str, Any]:
    rows = once.totals[once.totals["regime"] == regime]
    chosen, (groups, untouched) = rows.iloc[0], once.spread(regime)
    naive = chosen["revenue_inside"]
    return {
        "name": regime,
        "year": int(chosen["closure_year"]),
        "naive": None if pd.isna(naive) else f"{rounded(naive)} a year, or {_share(naive, chosen['revenue'])} of all",
        "specifications": _specifications_table(rows, scenario),
        "places": _places_table(once, regime, scenario),
        "spread": _spread_table(groups),
        "untouched": untouched,
    }


def _specifications_table(rows: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    table = {
        "specification": rows["specification"] + rows["chosen"].map({1: " (simulated)", 0: ""}),
        "coefficient of money": rows["money_coefficient"].map(rounded),
        "utility lost a trip": (rows["utility_loss"] / rows["trips"]).map(rounded),
        "loss a trip": rows["loss_per_trip"].map(rounded),
        "loss a year (95% interval)": rows.apply(_with_interval, axis=1),
    }
    return pd.DataFrame(
        table | ({"whole fleet": rows["scaled_loss"].map(rounded)} if scenario.sample_share < 1 else {})
    )


def _cell_name(names: list[str], kind: str) -> str:
    return (names[0] or f"no known {kind}") if len(names) == 1 else f"{len(names)} other {kind}s"


def _places_table(once: AtOnce, regime: str, scenario: Scenario) -> pd.DataFrame:
    rows, several = [], len(scenario.fleets) > 1
    for fleets, ports in once.cells:
        found = once.cell(regime, fleets, ports)
        own, names = found.iloc[0], [_cell_name(fleets, "fleet")] * several
        names += [_cell_name(ports, "port")] if ports else []
        row = {"fleet and home port" if several else "home port": ": ".join(names), "vessels": f"{own['vessels']:,.0f}"}
        if pd.isna(own["loss"]):
            row["utility lost a trip"] = rounded(own["utility_loss"] / own["trips"]) if own["trips"] else ""
        else:
            row["loss a trip"] = rounded(own["loss"] / own["trips"]) if own["trips"] else ""
            row |= {
                "loss a year (95% interval)": _with_interval(own),
                "of revenue": _share(own["loss"], own["revenue"]),
            }
        if found["loss"].iloc[1:].notna().any():
            row["loss a year, all specifications"] = _range(found["loss"].min(), found["loss"].max())
        rows.append(row)
    return pd.DataFrame(rows)


def _spread_table(groups: pd.DataFrame) -> pd.DataFrame:
    if len(groups) < 2:
        return pd.DataFrame()
    ends, column = groups["vessels"].cumsum().astype(int), "loss" if groups["loss"].notna().all() else "utility_loss"
    table = {
        "vessels, hardest hit first": [f"{start + 1} to {end}" for start, end in zip([0, *ends], ends, strict=False)],
        "share of the loss": [_share(part, groups[column].sum()) for part in groups[column]],
    }
    if column == "loss":
        table["mean loss a year"] = list(map(rounded, groups["loss"] / groups["vessels"]))
        table["of revenue"] = list(map(_share, groups["loss"], groups["revenue"]))
    return pd.DataFrame(table)


def _years_table(later: OverTime, scenario: Scenario) -> pd.DataFrame:
    rows, cells = [], later.cells
    for regime in later.regimes:
        for fleets in [None, *(cells if len(cells) > 1 else ())]:
            series = later.series(regime, fleets)
            mean = series.mean()
            row = {"regime": regime} | (
                {"fleet": _cell_name(fleets, "fleet") if fleets else "all"} if cells[1:] else {}
            )
            row["lost access"] = rounded(mean["access_loss"]) or _NO_FIGURE
            row["depletion less spillover"] = rounded(mean["stock_loss"])
            if scenario.replicates > 1:
                row["its MC error"] = rounded(later.stock_error(regime, fleets))
            if later.in_money:
                last = series["loss"].xs(scenario.run_years[-1], level="year").mean()
                row |= {"loss": _with_interval(mean), f"loss in {scenario.run_years[-1]}": rounded(last)}
            rows.append(row)
    return pd.DataFrame(rows)
