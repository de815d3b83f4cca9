import gc
import runpy
import weakref
from pathlib import Path

import mesa
import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fleetabm
from fleetabm import kernels
from fleetabm.clock import STEPS_PER_YEAR

COEFFICIENTS = "fleets.boats.area_choice.coefficients"


def test_the_vessels_catches_sum_to_the_baranov_catch(make_scenario, simulate):
    """Worked out afresh from the logbook's days, for two fleets that select differently."""
    weight, first, second = np.arange(1.0, 7), np.linspace(0, 1, 6), np.linspace(1, 0.5, 6)
    netters = {
        "vessels": [{"vessel": "n", "count": 3, "port": "east", "trips_per_year": 20, "trip_days": 2, "power": 2.5}],
        "catchability": {"fish": 0.004},
        "selectivity": {"fish": second.tolist()},
    }
    changes = {"stocks.fish.weight": weight.tolist(), "stocks.fish.selectivity": first.tolist(), "years": 1}
    changes |= {"fleets.netters": netters, "fleets.boats.catch_cv": 0, "outputs.population": True}
    tables = simulate(make_scenario(changes))
    trips = tables["logbook"]
    numbers = tables["population"]["numbers"].to_numpy().reshape(12, 6, 6)
    month, area = trips["departed"].dt.month.to_numpy() - 1, trips["zone"].str[1].astype(int).to_numpy()
    netting = trips["vessel"].str.startswith("netters").to_numpy()[:, None]
    partial_f = trips["days"].to_numpy()[:, None] * np.where(netting, 0.004 * 2.5 * second, 0.0015 * first)
    z = np.full((12, 6, 6), 0.3 / 12)
    np.add.at(z, (month, slice(None), area), partial_f)
    expected = (partial_f * (numbers * (1 - np.exp(-z)) / z)[month, :, area]) @ weight
    np.testing.assert_allclose(trips["weight"], expected, rtol=1e-10)
    np.testing.assert_allclose(numbers[1:], (numbers * np.exp(-z))[:-1], rtol=1e-10)


@settings(max_examples=15)
@given(
    step=st.sampled_from(["week", "month", "half-year", "year"]),
    catchability=st.sampled_from([0.0, 0.002, 50.0]),
    closed=st.lists(st.sampled_from([0.0, 0.4, 1.0]), min_size=5, max_size=5),
    distance=st.sampled_from([-3000.0, -1.0, 3000.0]),
    seed=st.integers(0, 1000),
)
def test_fish_and_money_balance(make_scenario, simulate, step, catchability, closed, distance, seed):
    rule = {"kind": "closure", "areas": ["a5"], "partly": {f"a{n}": share for n, share in enumerate(closed)}}
    changes = {"step": step, "seed": seed, "regimes.closure.rules": [rule], "outputs.population": True}
    changes |= {"stocks.fish.natural_mortality": 1e-12, "stocks.fish.weight": [2.0] * 6, "stocks.fish.current_f": 0}
    changes |= {"stocks.fish.plus_group": False, "fleets.boats.catchability.fish": catchability}
    tables = simulate(make_scenario(changes | {f"{COEFFICIENTS}.distance": distance}), "closure")
    fish = tables["population"]
    by_step = fish.groupby(["year", "step"])[["numbers", "caught"]].sum()
    last = fish.query(f"year == 2021 and step == {STEPS_PER_YEAR[step]} and age == 6")
    expected = (by_step["numbers"] - by_step["caught"]).to_numpy(copy=True)
    expected[STEPS_PER_YEAR[step] - 1] += tables["stock"]["recruits"][1] - (last["numbers"] - last["caught"]).sum()
    np.testing.assert_allclose(by_step["numbers"][1:], expected[:-1], rtol=1e-9, atol=1e-6)
    tonnes = 2 * fish["caught"].sum()
    for table, column in [
        ("catch", "landings"),
        ("vessels", "landings"),
        ("economics", "landings"),
        ("logbook", "weight"),
    ]:
        assert tables[table][column].sum() == pytest.approx(tonnes, rel=1e-9)
        assert tables[table]["revenue"].sum() == pytest.approx(1500 * tonnes, rel=1e-9)
    assert tables["economics"]["profit"].sum() == pytest.approx(1500 * tonnes - tables["logbook"]["cost"].sum())
    assert not set(tables["effort"]["area"]) & {"a5", *(f"a{n}" for n, share in enumerate(closed) if share == 1)}
    assert all(np.isfinite(table.select_dtypes("number").to_numpy(float)).all() for table in tables.values())


def test_with_everything_closed_vessels_stay_in_port(make_scenario, simulate):
    changes = {
        "regimes.closure.rules.0.areas": [f"a{n}" for n in range(6)],
    }
    changes |= {f"fleets.boats.vessels.{row}.fixed_cost": 100 for row in (0, 1)}
    tables = simulate(make_scenario(changes), "closure")
    assert tables["effort"].empty and tables["logbook"].empty
    assert tables["economics"]["profit"].tolist() == [-1200, -1200]
    assert tables["stock"]["f"].tolist() == [0, 0]


def test_a_trip_costs_its_days_and_its_distance(make_scenario, simulate):
    trips = simulate(make_scenario())["logbook"].query("port == 'east' and zone == 'a4'")
    half_a_degree_of_latitude = 111.195 / 2
    assert len(trips) > 10
    np.testing.assert_allclose(trips["cost"], 400 * trips["days"] + 2 * 2 * half_a_degree_of_latitude, rtol=1e-4)


def test_one_seed_gives_one_result_on_one_and_two_threads(make_scenario, simulate, monkeypatch):
    pools = []
    executor = kernels.ThreadPoolExecutor
    monkeypatch.setattr(kernels, "THREADED_WORK", 0)
    monkeypatch.setattr(kernels, "ThreadPoolExecutor", lambda threads: pools.append(threads) or executor(threads))
    runs = []
    for threads in (1, 2):
        monkeypatch.setattr(numba, "get_num_threads", lambda threads=threads: threads)
        runs.append(simulate(make_scenario(), "closure"))
    assert set(pools) == {2}
    for name, table in runs[0].items():
        pd.testing.assert_frame_equal(table, runs[1][name], check_exact=True)


def test_another_seed_or_replicate_gives_another_result(make_scenario, simulate):
    runs = [simulate(make_scenario({"seed": seed}), replicate=number) for seed, number in [(1, 1), (2, 1), (1, 2)]]
    assert len({run["catch"]["landings"].sum() for run in runs}) == 3


def test_the_order_of_vessels_does_not_matter(make_scenario, simulate, scenario_data):
    turned = {"fleets.boats.vessels": scenario_data()["fleets"]["boats"]["vessels"][::-1]}
    runs = [simulate(make_scenario(changes))["logbook"].set_index("trip").sort_index() for changes in ({}, turned)]
    pd.testing.assert_frame_equal(*runs, rtol=1e-9)


def test_vessels_leave_a_ground_as_its_catch_rate_falls(make_scenario, simulate):
    def late_share_of_nearest(revenue):
        changes = {COEFFICIENTS: {"distance": -3, "expected_revenue": revenue}, "fleets.boats.catchability.fish": 0.006}
        effort = simulate(make_scenario(changes | {"years": 4}))["effort"].query("year > 2022")
        return effort.groupby("area")["days"].sum().max() / effort["days"].sum()

    assert late_share_of_nearest(3.0) < 0.85 * late_share_of_nearest(0.0)


def test_mesa_tools_work_on_the_model(make_scenario):
    model = fleetabm.Fishery(make_scenario({"years": 1}))
    collector = mesa.DataCollector(
        {"fish": lambda model: model.stocks["fish"].numbers.sum()}, {"revenue": "revenue", "area": "last_area"}
    )
    while model.running:
        model.step()
        collector.collect(model)
    western = model.agents.select(lambda vessel: vessel.port == "west")
    assert sorted(western.get("name")) == [f"west-{n}" for n in range(1, 7)]
    assert len(collector.get_model_vars_dataframe()) == 12
    revenue = collector.get_agent_vars_dataframe()["revenue"].unstack()
    assert revenue.shape == (12, 12) and (revenue.diff()[1:] >= 0).all().all()
    assert revenue.iloc[-1].sum() == pytest.approx(1500 * model.agents.agg("landings", sum))


def test_a_finished_model_is_freed(make_scenario):
    model = weakref.ref(fleetabm.Fishery(make_scenario()))
    gc.collect()
    assert model() is None


def test_the_textbook_mesa_model_gives_the_same_fishery(monkeypatch):
    folder = Path(__file__).parents[1] / "benchmarks" / "simulation"
    monkeypatch.syspath_prepend(folder)
    speed = runpy.run_path(str(folder / "speed.py"))
    data = speed["scenario"]("week", 2)
    (_, ours, our_map), (_, theirs, their_map) = (
        speed["measure"](speed[name], data) for name in ("with_fleetabm", "with_textbook")
    )
    assert ours.to_dict() == pytest.approx(theirs.to_dict(), rel=0.01)
    assert (our_map / our_map.sum() - their_map / their_map.sum()).abs().sum() / 2 < 0.03
