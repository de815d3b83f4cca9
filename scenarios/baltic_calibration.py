"""Work out every value that `baltic-cod.toml` marks as calibrated, and print it beside the file's own.

    python scenarios/baltic_calibration.py

Each round simulates, then moves each value towards its target. The Danish sea days of 2005 are never used.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fleetabm
from fleetabm.experiment.replicate import run_replicate

DANES = "denmark-trawl"
OBSERVED = Path(__file__).parent / "tables" / "baltic-danish-trawl-days.csv"
# From Sparre (2008), as the scenario's comments say.
SSB = {"cod_east": 65_444, "cod_west": 22_210}
LANDINGS = {"cod_east": 1.2 * 45_339, "cod_west": 23_200}
GEAR_SHARES = {"trawl": 0.707, "gillnet": 0.293}
# Ricker's p1 and p2 from baltic_tables.py, and the natural mortality from age 0 to the age of those recruits.
CURVES = {"cod_east": (2.46, 6.37e-6, 0.4), "cod_west": (6.61, 3.53e-5, 0.29)}
# The report gives the dates of the earlier Bornholm boxes, but no corners. Their parts of the later box are assumed.
EARLIER_BOXES = {2003: ("05-01:08-31", 1 / 3), 2004: ("05-15:08-31", 2 / 3)}
ROUNDS, REPLICATES, YEARS = 10, 4, 8
# Without this noise, a few replicates are enough.
CALM = {f"stocks.{stock}.{key}": 0 for stock in SSB for key in ("growth.k_cv", "recruitment_cv")}


def simulate(scenario: fleetabm.Scenario, regime: str, replicates: int) -> dict[str, pd.DataFrame]:
    runs = [run_replicate(scenario, regime, number, fleetabm.Vessel) for number in range(1, replicates + 1)]
    return {name: pd.concat(run[name].to_pandas() for run in runs) for name in ("effort", "catch", "stock")}


def _shares(days: pd.DataFrame) -> pd.DataFrame:
    return days.div(days.sum(axis=1), axis=0)


def observed_shares(years: list[int]) -> pd.DataFrame:
    """Each area's share of Danish trawlers' sea days, by year and month."""
    days = pd.read_csv(OBSERVED, index_col=["year", "month"]).loc[years].drop(columns="total")
    return _shares(days.rename(columns={name: name.title() for name in ("bornholm", "gdansk", "gotland")}))


def simulated_shares(effort: pd.DataFrame, by: tuple[str, ...] = ("year", "period")) -> pd.DataFrame:
    danish = effort[effort["fleet"] == DANES]
    return _shares(danish.pivot_table("days", list(by), "area", aggfunc="sum", fill_value=0.0))


def before_2005(scenario: fleetabm.Scenario) -> fleetabm.Scenario:
    """2003 and 2004, with their smaller boxes. The stocks and fleets start as they do in 2005."""
    full = scenario.as_data()["regimes"]["closure"]["rules"][0]
    rules = [
        full | {"first_year": year, "last_year": year, "season": season}
        | {"partly": {"Bornholm": part * full["partly"]["Bornholm"]}}
        for year, (season, part) in EARLIER_BOXES.items()
    ]  # fmt: skip
    return scenario.with_settings({"first_year": 2003, "years": 2, "regimes.closure.rules": rules})


def _stock_values(scenario: fleetabm.Scenario) -> dict[str, float]:
    tables, found = simulate(scenario.with_settings({"years": YEARS}), "baseline", REPLICATES), {}
    for stock, (p1, p2, mortality) in CURVES.items():
        history = tables["stock"][tables["stock"]["stock"] == stock]
        start = history.loc[history["year"] == scenario.first_year, "ssb"].mean()
        found[f"stocks.{stock}.current_f"] = scenario.stocks[stock].current_f * (start / SSB[stock]) ** 0.4
        usual = history[history["inflow"] == 0]
        counted = usual["reproductive_ssb"].sum() / usual["ssb"].sum()
        found[f"stocks.{stock}.stock_recruit.p1"] = p1 * np.exp(mortality) / counted
        found[f"stocks.{stock}.stock_recruit.p2"] = p2 / counted
        catch = tables["catch"].query("stock == @stock and year == @scenario.first_year")
        for gear, share in GEAR_SHARES.items():
            landed = catch.loc[catch["fleet"].str.endswith(gear), "landings"].sum() / REPLICATES
            for name, fleet in scenario.fleets.items():
                if name.endswith(gear):
                    scale = share * LANDINGS[stock] / landed
                    found[f"fleets.{name}.catchability.{stock}"] = fleet.catchability[stock] * scale
    return found


def _area_values(scenario: fleetabm.Scenario) -> dict[str, float]:
    """A damped Newton step of a logit on the 24 months' shares. Gdansk and Gotland, seldom fished, share a constant."""
    observed = observed_shares(list(EARLIER_BOXES))
    effort = simulate(before_2005(scenario), "closure", REPLICATES)["effort"]
    simulated = simulated_shares(effort).reindex(columns=observed.columns, fill_value=0.0).to_numpy()
    angle = 2 * np.pi * (observed.index.get_level_values("month").to_numpy() - 0.5) / 12
    waves = {"constant": np.ones(len(angle)), "season_cos": np.cos(angle), "season_sin": np.sin(angle)}
    terms = [(wave, [area]) for area in ("west", "east") for wave in waves] + [("constant", ["Gdansk", "Gotland"])]
    design = np.stack([np.outer(waves[wave], observed.columns.isin(areas)) for wave, areas in terms], axis=-1)
    centred = design - np.einsum("ma,mat->mt", simulated, design)[:, None]
    information = np.einsum("ma,mat,mau->tu", simulated, centred, centred)
    steps = 0.6 * np.linalg.solve(information, np.einsum("ma,mat->t", observed.to_numpy() - simulated, design))
    now = scenario.fleets[DANES].area_choice.coefficients
    return {
        f"fleets.{DANES}.area_choice.coefficients.{wave}:{area}": now[f"{wave}:{area}"] + step
        for (wave, areas), step in zip(terms, steps, strict=True)
        for area in areas
    }


def improved(scenario: fleetabm.Scenario) -> dict[str, float]:
    """One round's values, by their dotted keys."""
    calm = scenario.with_settings(CALM)
    return {key: float(value) for key, value in (_stock_values(calm) | _area_values(calm)).items()}


def value_of(scenario: fleetabm.Scenario, key: str) -> Any:
    value = scenario.as_data()
    for part in key.split("."):
        value = value[part]
    return value


if __name__ == "__main__":
    current = given = fleetabm.load_scenario("baltic-cod")
    for _ in range(ROUNDS):
        current = current.with_settings(values := improved(current))
    for key, value in values.items():
        print(f"{key} = {value:.3g}  (the file has {value_of(given, key):.3g})")
