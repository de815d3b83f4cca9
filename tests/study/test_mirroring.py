"""A fit sees exactly what the simulated vessels saw, and nothing that came later."""

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.choice import ConditionalLogit
from fleetabm.clock import to_days
from fleetabm.experiment.behaviour import MEANINGS
from fleetabm.fleet.decisions import renewal
from fleetabm.fleet.decisions.logit import LinearLogit
from fleetabm.fleet.decisions.plan import Plan
from fleetabm.fleet.spans import SPANS
from fleetabm.fleet.trips import NO_AREA
from fleetabm.study.cases.gaps import Chances
from fleetabm.study.fitting import Fitter
from fleetabm.study.long_data import long_data
from fleetabm.study.specification import FitSpecification

SAME_FOR_ALL = {"constant", "season_cos", "season_sin"}


def fitter(data, decisions, test_from=None, **keys):
    return Fitter(data, decisions, FitSpecification.checked(keys, "spec"), "spec", test_from)


def columns_of(cases):
    """Each covariate as (cases, alternatives), in the order of the cases."""
    positions, batches = zip(*cases.batches(np.ones(len(cases.chosen), bool)), strict=True)
    order = np.argsort(np.concatenate(positions))
    return {name: np.concatenate([batch[name] for batch in batches])[order] for name in batches[0]}


class InPython(fleetabm.Vessel):
    """It takes the fleet off the compiled path, so that each choice can be watched."""

    def choose_area(self, options):
        return options.default


@pytest.mark.parametrize("step", ["week", "quarter"])
def test_every_covariate_of_a_logbook(fisheries, simulate, monkeypatch, step):
    sailing = {"constant": -2.0, "logsum": 0.3, "season_sin": 0.4, "tradition": 1.0, "last_year_revenue_per_day": 0.1}
    truth = {
        decision: {
            name: 0.02 * (number + 1) for number, name in enumerate(MEANINGS[decision]) if name not in SAME_FOR_ALL
        }
        for decision in ("rigging", "area", "port")
    }
    truth["area"] |= {f"{stem}_{10 + 9 * number}": 0.03 for number, stem in enumerate(SPANS)}
    changes = {f"{name}_choice.coefficients": coefficients for name, coefficients in truth.items()} | {
        "participation": {"coefficients": sailing, "last_year_share": 0.3},
        "last_year": [{"area": "a0", "rigging": "fine", "days": 0, "revenue": 0}],
        "vessels": [{"vessel": port, "count": 3, "port": port, "trip_days": 3} for port in ("west", "east")],
    }
    scenario = fisheries("logbook").scenario.with_settings(
        {"step": step, "years": 4} | {f"fleets.boats.{key}": value for key, value in changes.items()}
    )
    seen, choose, chances = {name: {} for name in (*truth, "participation")}, LinearLogit.choose, Plan.chances

    def watched_choice(chooser, trips):
        covariates = chooser._covariates
        facing = covariates.facing(trips)
        for row in np.flatnonzero(trips["area"] != NO_AREA):
            seen[covariates.choice.name.lower()][trips[["vessel", "departed"]][row].item()] = {
                name: values[row] for name, values in facing.items()
            }
        choose(chooser, trips)

    def watched_chances(plan, trips):
        found = chances(plan, trips)
        seen["participation"] |= dict(zip(trips[["vessel", "departed"]].tolist(), found[0], strict=True))
        return found

    monkeypatch.setattr(LinearLogit, "choose", watched_choice)
    monkeypatch.setattr(Plan, "chances", watched_chances)
    logbook = fleetabm.read_logbook(simulate(scenario, vessel_class=InPython)["logbook"], weight_unit="t")

    # With every coefficient held at its true value, the log-sums are the true ones too.
    def held(coefficients):
        return {"formula": f"chosen ~ {' + '.join(coefficients)}", "fixed": coefficients}

    keys = {"step": step, "cost_per_km": 2, "rigging": held(truth["rigging"]), **held(truth["area"])}
    study = fitter(logbook, ["area"], **keys)
    models = {}
    for decision in ("rigging", "area"):
        data = study.evidence.cases(decision, list(truth[decision]), models)
        frame = long_data(data, np.ones_like(data.used), None, lambda *_: None).frame
        models[decision] = ConditionalLogit.from_formula(
            held(truth[decision])["formula"], frame, case="trip", alternative=data.alternative, fixed=truth[decision]
        ).fit().fitted_model()  # fmt: skip
    history = study.history
    roster = pd.Index(scenario.fleets["boats"].roster["vessel"]).get_indexer(history.vessels)
    keys = list(zip(roster[history.trips["vessel"]], history.trips["departed"], strict=True))
    listed = {
        "area": scenario.areas["area"],
        "rigging": scenario.fleets["boats"].riggings,
        "port": scenario.ports["port"],
    }
    for decision, names in truth.items():
        cases = study.evidence.cases(decision, list(names), models)
        order = pd.Index(list(listed[decision])).get_indexer(cases.alternatives)
        for name, values in columns_of(cases).items():
            live = np.array([seen[decision][key][name] for key in keys])[:, order]
            np.testing.assert_allclose(values, live, rtol=1e-9, atol=1e-12, err_msg=f"{decision}: {name}")

    offered = Chances(history, 365)
    keys = list(zip(roster[offered.vessel], offered.time, strict=True))
    first, last = (pd.Series(offered.time).groupby(roster[offered.vessel]).agg(end) for end in ("min", "max"))
    assert set(keys) == {(row, time) for row, time in seen["participation"] if first[row] <= time <= last[row]}
    cases = study.evidence.cases("participation", list(sailing), models)
    utility = sum(sailing[name] * values[:, 1] for name, values in columns_of(cases).items())
    # No logbook shows the chances before first trips, which the vessels remember in their second year's first period.
    comparable = offered.time >= to_days(np.datetime64("2022-04-01"))
    live = np.array([seen["participation"][key] for key in keys])
    np.testing.assert_allclose(1 / (1 + np.exp(-utility[comparable])), live[comparable], rtol=1e-9)
    # The log-sum rests on tradition_5, which a logbook of four years cannot give.
    assert not cases.used.any()


def test_every_covariate_of_a_register(fisheries, simulate, monkeypatch):
    seen, decide, scenario = [], renewal.Renewing.decide, fisheries("vessel_register").scenario

    def watched(renewing, name, facts, year):
        if name == "decommission":
            values = renewal.derive(renewal.RENEWAL, renewal.RENEWAL, {**facts, "fee": np.nan_to_num(facts["fee"])})
            seen.append(pd.DataFrame(values).assign(vessel=renewing._roster.names, year=year))
        return decide(renewing, name, facts, year)

    monkeypatch.setattr(renewal.Renewing, "decide", watched)
    register = fleetabm.read_data(simulate(scenario)["vessel_register"])
    evidence = fitter(register, [], memory_years=2, memory_weight=0.5).evidence
    cases = evidence.cases("withdraw", list(renewal.RENEWAL), {})
    live = evidence.rows[["vessel", "year"]].merge(pd.concat(seen), how="left")[cases.used]
    for name, values in columns_of(cases).items():
        np.testing.assert_allclose(values[cases.used, 1], live[name], rtol=1e-9, atol=1e-12)


def test_later_trips_change_no_coefficient_of_any_decision(fisheries):
    trips = pd.read_parquet(fisheries("logbook").path).query("year < 2024")
    changed, later = trips.copy(), trips["departed"] >= "2023-05-10"
    rng = np.random.default_rng(1)
    changed.loc[trips["landed"] >= "2023-05-10", "revenue"] *= 3
    for columns in (["zone", "lon", "lat"], ["port", "port_lon", "port_lat"], ["gear"]):
        changed.loc[later, columns] = trips.loc[later, columns].iloc[rng.permutation(later.sum())].to_numpy()
    changed = changed[~later | (rng.random(len(trips)) < 0.5)]
    spec = {"step": "week", "participation": {"formula": "chosen ~ logsum + tradition"}, "port": {}, "rigging": {}}
    before, after = (
        fleetabm.fit_decisions(fleetabm.read_data(each, weight_unit="t"), spec=spec, test_from="2023-05-10")
        for each in (trips, changed)
    )
    assert list(before) == ["rigging", "area", "port", "participation"]
    for name, fit in before.items():
        pd.testing.assert_series_equal(fit.model.params, after[name].model.params, check_exact=True)
        assert not fit.validation.equals(after[name].validation)


def test_a_years_own_cash_flow_explains_none_of_its_decisions(fisheries):
    rows = pd.read_parquet(fisheries("vessel_register").path)
    changed = rows.assign(cash_flow=rows["cash_flow"].mask(rows["year"] >= 2026, 1.0))
    before, after = (fleetabm.fit_decisions(fleetabm.read_data(each), test_from="2027") for each in (rows, changed))
    assert all(fit.model.params.equals(after[name].model.params) for name, fit in before.items())
