import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

import fleetabm
from fleetabm.choice import FittedModel
from fleetabm.experiment.recording.welfare import ACCESS, RATES
from fleetabm.experiment.replicate import run_replicate
from fleetabm.experiment.runner import run_experiment
from fleetabm.experiment.valuation import valued_fleets
from fleetabm.experiment.welfare import Welfare
from fleetabm.experiment.workers import Workers
from fleetabm.model import Fishery
from fleetabm.study.cases.logbook import LogbookEvidence
from fleetabm.study.history import History
from fleetabm.study.specification import load_specification

FIXED = {"stocks.fish": {"kind": "fixed", "catch_rate": 1.0, "price": 1500}, "fleets.boats.catchability.fish": 1}


def run(scenario, regime, replicate=1):
    return run_replicate(scenario, regime, replicate, fleetabm.Vessel, welfare=True)


def yearly(scenario, replicate=1, twin=None):
    welfare = Welfare(scenario)
    welfare.joined("baseline", replicate, run(scenario, "baseline", replicate))
    tables = welfare.joined("closure", replicate, run(scenario, "closure", twin or replicate))
    return tables["welfare_yearly"].to_pandas()


@pytest.mark.parametrize("memories", [{}, {"own_use_60": 0.4, "port_use_nearby_20": 0.3}])
def test_lost_access_is_that_of_the_baselines_own_logbook(make_scenario, valued, tmp_path, memories):
    rule = {"kind": "closure", "areas": ["a2"], "partly": {"a3": 0.5}, "season": "03-10:09-20", "last_year": 2021}
    terms = {f"fleets.boats.area_choice.coefficients.{name}": value for name, value in memories.items()}
    scenario = valued(make_scenario({"regimes.closure.rules": [rule]} | terms))
    run(scenario, "baseline")["logbook"].to_pandas().to_parquet(tmp_path / "trips.parquet")
    logbook = fleetabm.read_logbook(tmp_path / "trips.parquet", weight_unit="t")
    slopes, trips = scenario.fleets["boats"].area_choice.coefficients, logbook.trips
    evidence = LogbookEvidence(History.of(logbook, None), load_specification({"step": "month"}, logbook)[1])
    ((positions, columns),) = evidence.cases("area", list(slopes), {}).batches(np.ones(len(trips), bool))
    chances, trips = softmax(sum(slopes[name] * columns[name] for name in slopes), axis=1), trips.iloc[positions]
    fall = -np.log1p(-chances[:, 2] - chances[:, 3] / 2) * trips["departed"].between("2021-03-10", "2021-09-21", "left")
    expected = (fall / 0.5 * 1000 * trips["days"]).groupby(trips["home_port"]).sum()
    rows = yearly(scenario).set_index(["year", "port"])
    assert rows.loc[2021, "access_loss"].to_dict() == pytest.approx(expected.to_dict())
    assert not rows.loc[2022, "access_loss"].any() and rows.loc[2021, "stock_loss"].sum() > 0
    np.testing.assert_allclose(rows["loss"], rows["access_loss"] + rows["stock_loss"])


def test_with_fixed_catch_rates_there_is_no_stock_effect_and_shares_agree_with_agents(make_scenario, valued):
    changes = FIXED | {"regimes.closure.rules.0.season": "02-10:08-20", "step": "quarter"}
    changes |= {"fleets.boats.vessel_multiplier": 20, "fleets.boats.season": [5, 1, 1] * 4}
    changes |= {"fleets.boats.area_choice.coefficients.habit": 2.5}
    agents, shares = (
        yearly(valued(make_scenario(changes | {"fleets.boats.effort": effort}))) for effort in ("agents", "shares")
    )
    assert not agents["stock_loss"].any() and not shares["stock_loss"].any()
    assert shares["access_loss"].sum() == pytest.approx(agents["access_loss"].sum(), rel=0.05)


@pytest.mark.parametrize("effort", ["agents", "shares"])
def test_the_stock_effect_is_the_fall_in_revenue_where_the_days_are_fixed(make_scenario, valued, effort):
    """With all but one area closed, every day is worked there, at either run's catch rate."""
    changes = {"regimes.closure.rules.0.areas": ["a0", "a1", "a2", "a3", "a4"], "fleets.boats.effort": effort}
    changes |= {"fleets.boats.catch_cv": 0, "fleets.boats.vessel_multiplier": 10, "stocks.fish.unfished_recruits": 5e4}
    changes |= {"fleets.boats.catchability.fish": 1e-4, "fleets.boats.area_choice.coefficients.distance": 0}
    scenario, rates = valued(make_scenario(changes)), {}
    for regime in scenario.regimes:
        tables = {name: table.to_pandas() for name, table in run(scenario, regime).items()}
        days, revenue = (
            tables[name].query("area == 'a5'").set_index(["year", "period"])[column]
            for name, column in (("effort", "days"), ("catch", "revenue"))
        )
        rates[regime] = revenue / days
    expected = (days * (rates["baseline"] - rates["closure"])).groupby("year").sum()
    assert expected.notna().all() and (expected > 0).all()
    np.testing.assert_allclose(yearly(scenario).groupby("year")["stock_loss"].sum(), expected)


def test_ground_that_nobody_fished_has_its_catch_rate_too(make_scenario, valued):
    rates = run(valued(make_scenario(FIXED)), "closure")[RATES]["rate"].to_numpy()
    np.testing.assert_allclose(rates, 1500)


def test_a_ban_that_moves_nobody_costs_the_fall_in_profit(make_scenario, valued):
    changes = {"regimes.closure.rules": [{"kind": "closure", "everywhere": True, "season": "02-01:02-28"}]}
    changes |= {"fleets.boats.area_choice.coefficients": {"distance": -1, "expected_revenue": 1e-9}}
    scenario = valued(make_scenario(changes | {"fleets.boats.effort": "shares"}))
    first, second = (run(scenario, regime)["economics"]["profit"].to_numpy() for regime in scenario.regimes)
    np.testing.assert_allclose(yearly(scenario).groupby("year")["loss"].sum(), first - second, rtol=1e-3)


def test_runs_that_differ_only_by_chance_show_no_stock_effect(make_scenario, valued):
    """By the second run's days alone, these pairs lose about a fifth of their revenue."""
    changes = {"stocks.fish.recruitment_cv": 0, "regimes.closure.rules": [{"kind": "closure", "partly": {"a2": 1e-9}}]}
    changes |= {"fleets.boats.area_choice.coefficients.habit": 6, "fleets.boats.catchability.fish": 0.004}
    scenario = valued(make_scenario(changes))
    revenue = run(scenario, "baseline")["economics"]["revenue"].to_numpy().sum()
    assert abs(np.mean([yearly(scenario, n, n % 6 + 1)["stock_loss"].sum() for n in range(1, 7)])) < 0.05 * revenue


def test_a_draw_of_moneys_coefficient_is_never_divided_by(study, valued):
    model = study.model
    covariance = 0 * model.covariance
    covariance.loc["expected_revenue", "expected_revenue"] = (model.params["expected_revenue"] / 2) ** 2
    changes = {"replicates": 200, "years": 1, "step": "day", "fleets.boats.trip_days_cv": 0}

    def scenario(covariance):
        choice = {"model": FittedModel(model._specification, model.params, covariance, {})}
        return valued(study.scenario({"areas": ["a2"]}, changes=changes | {"fleets.boats.area_choice": choice}))

    loose = scenario(covariance)
    drawn = (loose.drawn(n).fleets["boats"].area_choice.model.params["expected_revenue"] for n in range(1, 201))
    rows = yearly(loose, next(n for n, value in enumerate(drawn, 1) if value < 0))
    days = rows["access_loss"] * model.params["expected_revenue"] / 1000 / rows["utility_loss"]
    assert days.between(2, 4).all() and (rows["low"] < rows["loss"]).all() and (rows["high"] > 10 * rows["loss"]).all()
    rows = yearly(scenario(1.1 * covariance))
    assert rows[["loss", "low", "high", "access_loss"]].isna().all().all() and rows["stock_loss"].notna().all()


def test_under_a_mixed_logit_a_vessel_has_its_own_worth_of_money(study, valued):
    model = study.fit("expected_revenue + habit", family="mixed", random={"expected_revenue": "lognormal"}, draws=5)
    model = model._with_params(model.params.mask(model.params.index == "sd_expected_revenue", 1.0))
    choice = {"model": FittedModel(model._specification, model.params, 0 * model.covariance, {})}
    boats = {"area_choice": choice, "trip_days_cv": 0}
    boats["vessels"] = [{"vessel": "v", "port": "west", "trips_per_year": 20, "trip_days": 3}]
    changes = {"years": 1, "step": "day"} | {f"fleets.boats.{key}": value for key, value in boats.items()}
    scenario = valued(study.scenario({"areas": ["a2"]}, changes=changes))
    fleet, row = Fishery(scenario).fleets["boats"], yearly(scenario).iloc[0]
    own = fleet.plan.area.tastes(fleet.roster.vessels["key"]).item()
    assert row["access_loss"] == pytest.approx(row["utility_loss"] / own * 3000) and row["access_loss"] > 0


def test_money_counts_through_the_riggings_and_valuing_changes_no_run(make_rich, valued):
    scenario = valued(make_rich({"years": 2}))
    assert valued_fleets(scenario)["boats"].value == pytest.approx(0.5 + 0.6 * 0.4)
    for regime in scenario.regimes:
        plain, noted = run_replicate(scenario, regime, 1, fleetabm.Vessel), run(scenario, regime)
        for name, table in plain.items():
            pd.testing.assert_frame_equal(table.to_pandas(), noted[name].to_pandas(), check_exact=True)
    assert (yearly(scenario)["access_loss"] > 0).all()
    assert ACCESS not in run(valued(make_rich({"years": 1, "regimes.closure.rules": []})), "baseline")


def test_a_run_that_resumes_on_other_workers_gives_the_same_bytes(make_scenario, valued, tmp_path):
    scenario = valued(
        make_scenario({"replicates": 2, "regimes.other": {"rules": [{"kind": "closure", "areas": ["a0"]}]}})
    )

    def interrupt(stage, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with Workers(1, None) as workers:
        whole = run_experiment(scenario, tmp_path / "whole", workers)
        with pytest.raises(KeyboardInterrupt):
            run_experiment(scenario, tmp_path / "broken", workers, progress=interrupt)
    with Workers(2, None) as workers:
        run_experiment(scenario, tmp_path / "broken", workers)
    first, second = ((tmp_path / name / "welfare_yearly.parquet").read_bytes() for name in ("whole", "broken"))
    assert first == second and whole["welfare_yearly"].groupby("regime")["loss"].sum().nunique() == 2
    assert not list(whole.folder.glob("welfare-*"))
