"""A run's results as small tables of text, for the terminal and the report alike."""

from collections import defaultdict

import pandas as pd

from fleetabm.experiment.results import Results
from fleetabm.report.confidential import hidden_measures, shown_rows
from fleetabm.report.phrases import change_of, relative, rounded
from fleetabm.report.winners import compared_groups
from fleetabm.scenario.schema import Scenario

_MEASURES = {
    "days": "days at sea",
    "distance": "distance steamed",
    "owners_npv": "present value to owners",
    "treasury_npv": "present value to the treasury",
    "society_npv": "present value to society",
    "ssb": "mean spawning biomass",
    "final_ssb": "final spawning biomass",
    "risk": "years below Blim",
}
_OF_THRESHOLDS = {"ever_below": "replicates ever below", "years_below": "time below"}
DECISIONS = {
    "participation": "whether to sail",
    "compliance": "whether to break a closure",
    "area": "where to fish",
    "rigging": "which rigging to use",
    "port": "where to land",
    "discards": "what to discard",
    "decommission": "whether to take a buy-out",
    "withdraw": "whether to withdraw",
    "scrap": "whether to scrap",
    "invest": "whether to invest",
}
_BY_GROUP = {"vessels": "vessels", "landings": "landings (t)", "profit": "profit (money)", "employment": "employment"}
_OPTIONAL = ("discards", "revenue", "employment", "treasury_npv")


def measure_name(measure: str) -> str:
    kind, of, stock = measure.partition(":")
    if kind in _OF_THRESHOLDS:
        return f"{_OF_THRESHOLDS[kind]} threshold '{stock}'"
    return _MEASURES.get(kind, kind) + (f" of {stock}" if of else "")


def _not_modelled(results: Results) -> list[str]:
    """Measures that are 0 throughout for want of sorting, prices, crews or taxes. Shown, they would mislead."""
    comparison = results["comparison"]
    return [name for name in _OPTIONAL if not comparison.loc[comparison["measure"] == name, "mean"].any()]


def comparison_table(results: Results, only: str | None = None) -> pd.DataFrame:
    """Each regime, or `only` one, against the first."""
    first, *others = results.scenario.regimes
    others = [regime for regime in others if only in (None, regime)]
    comparison, rows = results["comparison"].set_index(["regime", "measure"]), []
    left_out = [*_not_modelled(results), *hidden_measures(results.scenario)]
    for regime in (others or [first]) if len(comparison) else []:
        for measure, base in comparison.loc[first].drop(left_out, errors="ignore").iterrows():
            unit = "" if base["unit"] == measure else f" ({base['unit']})"
            row = {"measure": measure_name(measure) + unit, f"'{first}'": rounded(base["mean"])}
            if results.scenario.replicates > 1:
                row["MC error"] = rounded(base["mean_error"])
            if others:
                gap = comparison.loc[regime, measure]
                row |= {"regime": regime} if len(others) > 1 else {}
                row |= {"change": rounded(gap["difference"], "+"), "%": relative(gap)}
                if results.scenario.replicates > 1:
                    row["95% interval"] = f"{rounded(gap['low'], '+')} to {rounded(gap['high'], '+')}"
            rows.append(row)
    return pd.DataFrame(rows)


def group_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Results by `country`, `fleet` and home `port`, where there are several."""
    (first, *others), tables = results.scenario.regimes, {}
    for key, comparisons in compared_groups(results).items():
        rows = []
        for name, found in comparisons.items():
            levels = {title: rounded(found.loc[(first, measure), "mean"]) for measure, title in _BY_GROUP.items()}
            levels["vessels"] = f"{found.loc[(first, 'vessels'), 'mean']:,.0f}"
            changes = [{title: _marked(found.loc[each, of]) for of, title in _BY_GROUP.items()} for each in others]
            if len(others) > 1:
                rows.append({key: name, "regime": first} | levels)
                rows += [{key: "", "regime": each} | change for each, change in zip(others, changes, strict=True)]
            else:
                cells = {
                    title: level + "".join(f" ({each[title]})" for each in changes) for title, level in levels.items()
                }
                rows.append({key: name} | cells)
        absent = [_BY_GROUP[name] for name in _not_modelled(results) if name in _BY_GROUP]
        tables[key] = pd.DataFrame(rows).drop(columns=absent)
    return tables


def group_key(scenario: Scenario) -> str:
    """How to read those tables."""
    first, *others = scenario.regimes
    star = " * marks a change whose 95% interval leaves out 0." if others and scenario.replicates > 1 else ""
    change = ("", ", and the change in brackets", ", and below them each other regime's change")[min(len(others), 2)]
    return f"Yearly means under '{first}'{change}.{star}"


def _marked(gap: pd.Series) -> str:
    return change_of(gap) + ("*" if gap["low"] > 0 or gap["high"] < 0 else "")


def scores_table(validation: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": validation["model"],
            "log-loss": validation["log_loss"].map("{:.3f}".format),
            "choice guessed right": validation["top1"].map("{:.1%}".format),
        }
    )


def specifications_table(rows: pd.DataFrame) -> pd.DataFrame:
    losses = {"log-loss when choosing": "selection_loss", "log-loss on the test": "log_loss"}
    whose = rows["fleet"] + ": " if rows["fleet"].nunique() > 1 else ""
    table = {"specification": whose + rows["specification"] + rows["chosen"].astype(int).map({1: " (chosen)", 0: ""})}
    table |= {name: rows[column].map("{:.3f}".format).replace("nan", "") for name, column in losses.items()}
    return pd.DataFrame(table).assign(terms=rows["terms"])


def alike(table: pd.DataFrame, fleets: int) -> dict[str, pd.DataFrame]:
    """Each distinct set of rows, under the names of the fleets that share it."""
    names, example = defaultdict(list), {}
    # As text, gaps are equal.
    lines = list(map(repr, table.drop(columns="fleet").to_numpy(object).tolist()))
    for fleet in dict.fromkeys(owners := table["fleet"].tolist()):
        own = [at for at, owner in enumerate(owners) if owner == fleet]
        names[key := tuple(lines[at] for at in own)].append(fleet)
        example[key] = own
    return {"" if len(names[key]) == fleets else ", ".join(names[key]): table.iloc[own] for key, own in example.items()}


def validation_tables(results: Results) -> dict[str, pd.DataFrame]:
    """The scores of each fitted model, under its decision and its fleets."""
    return {
        DECISIONS[decision] + (f" ({fleets})" if fleets else ""): some
        for decision, rows in shown_rows(results, "validation").groupby("decision", sort=False, observed=True)
        for fleets, some in alike(rows, len(results.scenario.fleets)).items()
    }
