"""The dashboard's table."""

import pandas as pd

from fleetabm.report.confidential import Groups, groups, small
from fleetabm.report.dashboard.exploration import View
from fleetabm.report.dashboard.run import Reading
from fleetabm.report.phrases import relative
from fleetabm.scenario.schema import Scenario


def totals(view: View) -> list[list[str]]:
    """The year so far, as rows under a heading."""
    columns = [_measures(view.scenario, run[-1]) for run in view.runs]
    rows = [["", *view.setup.names, *["difference", "%"] * (len(columns) > 1)]]
    for measure in columns[0]:
        first, *others = values = [column[measure] for column in columns]
        decimals = 0 if max(map(abs, values)) >= 100 else 2
        rows.append([measure, *(_number(value, decimals) for value in values)])
        for value in others:
            gap = pd.Series({"mean": value, "difference": value - first})
            rows[-1] += [_number(value - first, decimals, "+"), relative(gap)]
    return rows


def _number(value: float, decimals: int, sign: str = "") -> str:
    return f"{value:{sign},.{decimals}f}" if round(value, decimals) else "0"


def _measures(scenario: Scenario, reading: Reading) -> dict[str, float]:
    found = {f"Spawning biomass of {name} on 1 January (t)": value for name, value in reading.ssb.items()}
    for label, stocks in landed_together(scenario).items():
        found[f"Landings of {label} (t)"] = sum(reading.landings[name] for name in stocks)
    if scenario.fleets:
        found |= {"Days at sea": reading.days.sum(), "Profit (money)": sum(reading.profit.values())}
    if len(scenario.fleets) > 1 and len(rows := groups(scenario)["fleet"]) > 1:
        found |= {f"Profit of {row} (money)": sum(reading.profit[name] for name in rows[row]) for row in rows}
    return found


def landed_together(scenario: Scenario) -> Groups:
    """Each stock alone, unless one's landings could be those of a fleet of too few vessels."""
    if len(scenario.stocks) > 1 and small(scenario, "fleet"):
        return {"all stocks": list(scenario.stocks)}
    return {name: [name] for name in scenario.stocks}
