from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

from fleetabm import InputError
from fleetabm.choice import FittedModel
from fleetabm.clock import to_timestamps
from fleetabm.experiment.columns import labelled
from fleetabm.study.cases.logbook import LogbookEvidence

A2 = {"areas": ["a2"]}
ZONES = [f"a{n}" for n in range(6)]


def total(tables, specification=0):
    return tables["welfare"].query("level == 'all'").iloc[specification]


@pytest.fixture(scope="module")
def real(study):
    """The reference years' trips, and their covariates."""
    trips = pd.DataFrame(study.history.trips)
    trips["date"], trips["name"] = to_timestamps(trips["departed"]), study.history.vessels[trips["vessel"]]
    names, wanted = [*study.model.variables, "expected_profit"], trips["date"].dt.year.between(2023, 2024).to_numpy()
    (positions, columns), *_ = (
        LogbookEvidence(study.history, study.specification).cases("area", names, {}).batches(wanted)
    )
    assert len(positions) == wanted.sum()
    return trips.iloc[positions], columns


def closed_form(real, params, closed):
    """Each trip's -ln(1 - the chance of closed ground), in money a year."""
    trips, columns = real
    chances = softmax(sum(params[name] * columns[name] for name in params.index), axis=1)
    return -np.log1p(-(chances * closed).sum(axis=1)) / params.filter(like="expected_").sum() * 1000 * trips["days"] / 2


def test_the_loss_is_the_closed_form_by_vessel_port_and_fleet(study, real):
    tables = study.value(study.scenario(A2 | {"partly": {"a3": 0.25}}, changes={"sample_share": 0.2}))
    trips, closed = real[0], np.array([0, 0, 1, 0.25, 0, 0])
    loss, row = closed_form(real, study.model.params, closed), total(tables)
    assert [row["loss"], row["scaled_loss"]] == pytest.approx([loss.sum(), 5 * loss.sum()])
    assert row["loss_per_trip"] == pytest.approx(2 * loss.mean())
    assert row["revenue_inside"] == pytest.approx(trips["revenue"] @ closed[trips["area"]] / 2)
    by_vessel = tables["welfare_vessels"].set_index("vessel")["loss"].to_dict()
    assert by_vessel == pytest.approx(loss.groupby(trips["name"]).sum().to_dict())
    by_port = tables["welfare"].query("level == 'port'").set_index("port")["loss"].to_dict()
    assert by_port == pytest.approx(loss.groupby(trips["name"].str[:4]).sum().to_dict())
    assert all(labelled(dict(table.items())).num_rows == len(table) for table in tables.values())


def test_a_trip_faces_its_own_day_size_and_gear_once_the_closure_is_in_force(study, real):
    trips = study.history.trips.copy()
    trips["rigging"] = np.arange(len(trips)) % 2
    history = replace(study.history, trips=trips, riggings=["net", "trawl"])
    rule = A2 | {"season": "11-15:02-29", "above": {"length": 20}, "riggings": ["trawl"], "first_year": 2026}
    riggings = {"fleets.boats.riggings": {"trawl": {}, "net": {}}}
    row = total(study.value(scenario := study.scenario(rule | {"last_year": 2026}, changes=riggings), history))
    trips = real[0]
    day = 100 * trips["date"].dt.month + trips["date"].dt.day
    bound = ~day.between(301, 1114) & trips["name"].str.startswith("west") & (trips.index % 2 == 1)
    assert row["loss"] == pytest.approx(closed_form(real, study.model.params, np.eye(6)[2])[bound].sum())
    assert row["closure_year"] == 2026
    with pytest.raises(InputError, match="not the logbook's gears"):
        study.value(scenario)


def test_each_fleet_faces_its_own_closures(study, real):
    vessels = study.scenario(A2).fleets["boats"].vessels
    west = vessels["port"] == "west"
    fleets = {"fleets.boats.vessels": vessels[west], "fleets.others": {"like": "boats", "vessels": vessels[~west]}}
    rows = study.value(study.scenario(A2 | {"fleets": ["others"]}, changes=fleets))["welfare"]
    loss = closed_form(real, study.model.params, np.eye(6)[2])[real[0]["name"].str.startswith("east")].sum()
    by_fleet = rows.query("level == 'fleet'").set_index("fleet")["loss"].to_dict()
    assert by_fleet == pytest.approx({"boats": 0, "others": loss})


def test_nothing_is_lost_to_no_closure_or_to_one_that_was_there_already(study, monkeypatch):
    columns = ["loss", "low", "high", "utility_loss", "revenue_inside"]
    assert not study.value(study.scenario())["welfare"][columns].to_numpy().any()
    shared = study.scenario(A2, changes={"rules": [{"kind": "closure", **A2}]})
    assert not study.value(shared)["welfare"][columns].to_numpy().any()
    cases = LogbookEvidence.cases

    def with_past(*arguments):
        found = cases(*arguments)

        def shut(wanted):
            return ((at, each | {"open_share": 1 - np.eye(6)[[2] * len(at)]}) for at, each in found.batches(wanted))

        return replace(found, batches=shut)

    monkeypatch.setattr(LogbookEvidence, "cases", with_past)
    assert not study.value(study.scenario(A2))["welfare"][columns].to_numpy().any()
    assert total(study.value(study.scenario({"areas": ["a2", "a3"]})))["loss"] > 0


@pytest.fixture(scope="module")
def families(study):
    formula = "distance + expected_revenue + habit"
    mixed = study.fit(formula, family="mixed", random={"habit": "normal", "expected_revenue": "lognormal"}, draws=10)
    mixed = mixed._with_params(mixed.params.mask(mixed.params.index.str.startswith("sd_"), 0.5))
    return {
        "nested": study.fit(formula, family="nested", nests={"odd": ZONES[1::2], "even": ZONES[:3:2]}),
        "mixed": mixed,
        "constants": study.fit("expected_revenue + distance | 1 | habit"),
    }


@settings(max_examples=8)
@given(st.lists(st.tuples(*[st.sampled_from([0.0, 0.3, 0.9, 1.0])] * 2), min_size=4, max_size=4))
def test_no_vessels_loss_falls_as_a_closure_grows(study, families, shares):
    small, large = ({"partly": dict(zip(ZONES, [0.1, *map(end, shares)], strict=False))} for end in (min, max))
    scenario = study.scenario(small, changes={"regimes.larger": {"rules": [{"kind": "closure", **large}]}})
    rows = study.value(scenario, plain=study.model, **families)["welfare_vessels"]
    before, after = (rows[rows["regime"] == name]["utility_loss"].to_numpy() for name in ("closure", "larger"))
    assert (before > 0).all() and (after >= before - 1e-9).all()


@pytest.mark.parametrize("family", ["nested", "mixed", "constants"])
def test_the_slopes_of_a_log_sum_are_its_derivatives(families, real, family):
    model, columns = families[family], {name: values[:40] for name, values in real[1].items()}
    offset = np.where(np.arange(240).reshape(40, 6) % 7 == 0, -np.inf, np.log([1, 0.5, 1, 1, 0.2, 1]))
    offset[3] = -np.inf

    def appraised(params):
        money = "expected_revenue" if family == "mixed" else None
        return model._with_params(params).on(ZONES)._appraise(columns, [offset], money)[0]

    steps = 1e-6 * np.eye(len(model.params))
    numeric = [(appraised(model.params + h).weighted - appraised(model.params - h).weighted) / 2e-6 for h in steps]
    np.testing.assert_allclose(appraised(model.params).slopes, np.transpose(numeric), atol=1e-6)


@pytest.mark.parametrize("family", ["nested", "mixed"])
def test_other_families_agree_with_the_models_own_welfare_change(study, families, real, family):
    model, (trips, columns) = families[family], real
    model = FittedModel(replace(model._specification, draws=100), model.params, 0 * model.covariance, {})
    cells = pd.MultiIndex.from_product([trips.index, study.history.areas["area"]], names=["trip", "zone"])
    before = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, cells).reset_index()
    gain = model.welfare_change(before, before[before["zone"] != "a2"], revenue="expected_revenue")
    found = total(study.value(study.scenario(A2), one=model))["loss"]
    assert found == pytest.approx(-500 * gain @ trips["days"], rel=2e-3 if family == "mixed" else 1e-9)


def test_the_interval_is_that_of_draws_and_money_may_enter_twice(study, real):
    terms = ["distance", "expected_revenue", "expected_profit", "habit"]
    model = study.fit(" + ".join(terms))
    covariance = np.array([[4, 1, 0, 0], [1, 4, -2, 1], [0, -2, 3, 0], [0, 1, 0, 4]]) / 1000
    params = pd.Series([-1, 0.3, 0.1, 1], terms)
    model = FittedModel(model._specification, params, pd.DataFrame(covariance, terms, terms), {})
    row = total(study.value(study.scenario(A2), one=model))
    draws = np.random.default_rng(1).multivariate_normal(params, covariance, 1500)
    losses = [closed_form(real, pd.Series(draw, terms), np.eye(6)[2]).sum() for draw in draws]
    assert [row["money_coefficient"], row["money_error"]] == pytest.approx([0.4, 0.003**0.5])
    assert [row["low"], row["high"]] == pytest.approx(np.quantile(losses, [0.025, 0.975]), rel=0.03)


def test_money_of_no_clear_worth_gives_no_figure_and_a_reason(study):
    model = study.model
    error = model.covariance.loc["expected_revenue", "expected_revenue"] ** 0.5

    def at(value):
        return model._with_params(model.params.mask(model.params.index == "expected_revenue", value))

    models = {"negative": at(-0.5), "weak": at(1.9 * error), "none": study.fit("distance")}
    models |= {"bent": study.fit("expected_revenue + expected_revenue:habit"), "clear": at(2 * error)}
    tables = study.value(study.scenario(A2), **models)
    for table in tables.values():
        assert (table[["loss", "low", "high"]].notna().any(axis=1) == (table["specification"] == "clear")).all()
        assert (table["utility_loss"] > 0).all()
    for number, reason in enumerate(["not clearly positive", "not clearly positive", "No covariate", "plain"]):
        assert reason in total(tables, number)["verdict"]


@pytest.mark.parametrize("rule", [{"everywhere": True}, A2 | {"effort": "is-lost"}])
def test_a_trip_with_nowhere_to_go_loses_its_net_revenue(study, real, rule):
    row, trips = total(study.value(study.scenario(rule | {"season": "06-01:06-30"}))), real[0]
    lost = trips[(trips["date"].dt.month == 6) & ((trips["area"] == 2) | ("everywhere" in rule))]
    net = (lost["revenue"] - lost["cost"]).sum() / 2
    found = row[["stranded_trips", "stranded_loss", "loss", "revenue_inside", "utility_loss"]].tolist()
    assert found == pytest.approx([len(lost) / 2, net, net, lost["revenue"].sum() / 2, 0])
