"""The library of covariates against sums worked afresh, and a user's own."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

import fleetabm
from fleetabm.fleet.decisions.logit import LinearLogit
from fleetabm.fleet.spans import SPANS
from fleetabm.fleet.trips import Field
from fleetabm.geography.distance import distances_between
from fleetabm.study.cases.choice_sets import choice_sets
from fleetabm.study.history import History
from fleetabm.study.specification import FitSpecification

NAMES = [*(f"{stem}_30" for stem in SPANS), "near_last", "crowding"]
CHOICE = "fleets.boats.area_choice"


def columns_of(history, names, first=0, **keys):
    found = {name: np.zeros((len(history.trips), len(history.areas))) for name in names}
    specification, wanted = FitSpecification.checked(keys, "spec"), np.arange(len(history.trips)) >= first
    for positions, columns in choice_sets(history, Field.AREA, names, specification, {}, wanted):
        for name in names:
            found[name][positions] = columns[name]
    return found


@pytest.fixture(scope="module")
def logbook(small_study):
    return fleetabm.read_logbook(small_study / "trips.csv")


@pytest.fixture(scope="module")
def history(logbook):
    return History.of(logbook, None)


def test_later_trips_alone_get_the_covariates_that_they_get_among_all(history):
    whole, later = (columns_of(history, NAMES, first, step="month") for first in (0, 1500))
    for name in NAMES:
        assert (later[name][1500:] == whole[name][1500:]).all() and not later[name][:1500].any()


def test_each_covariate_is_its_definition(history):
    found, trips = columns_of(history, NAMES), history.trips
    apart = distances_between(history.areas, history.areas)
    near, zone = np.exp(-apart / apart[0, 1]), np.eye(6)[trips["area"]]
    for position in (40, 700, 1500):
        trip = trips[position]
        now = np.floor(trip["departed"])
        own, port = trips["vessel"] == trip["vessel"], trips["port"] == trip["port"]
        landed = trips["landed"] < now
        recent = landed & (trips["landed"] >= now - 30)

        def rate(among, amount, spread, recent=recent):
            earned, days = ((among * each) @ zone @ spread + each[recent].mean() for each in (amount, trips["days"]))
            return earned / days / 1000 * (among @ zone @ spread > 0)

        def variance(among):
            rates = trips["revenue"][among] / trips["days"][among] / 1000
            return np.cov(rates, aweights=trips["days"][among], ddof=0) if among.any() else 0.0

        expected = {
            "expected_revenue_30": rate(recent, trips["revenue"], np.eye(6)),
            "expected_profit_30": rate(recent, trips["revenue"] - trips["cost"], np.eye(6)),
            "expected_revenue_nearby_30": rate(recent, trips["revenue"], near),
            "expected_revenue_port_30": rate(recent & port, trips["revenue"], np.eye(6)),
            "no_information_30": recent @ zone == 0,
            "no_information_port_30": (recent & port) @ zone == 0,
            "revenue_variance_30": [variance(recent & (trips["area"] == area)) for area in range(6)],
            "near_last": near[trips["area"][:position][own[:position]][-1]],
            "crowding": (~landed & (trips["departed"] < now)) @ zone,
        }
        for suffix, spread in {"": np.eye(6), "_nearby": near}.items():
            weight = own * (trips["departed"] < now) * 0.5 ** ((now - trips["departed"]) / 30)
            expected[f"own_use{suffix}_30"] = np.log1p(weight @ zone @ spread / 0.1)
            for user, among in {"fleet": landed, "port": landed & port}.items():
                weight = among * 0.5 ** ((now - trips["landed"]) / 30)
                expected[f"{user}_use{suffix}_30"] = np.log1p(weight @ zone @ spread / weight.sum() / (0.1 / 6))
        assert expected.keys() == set(NAMES)
        for name, values in expected.items():
            np.testing.assert_allclose(found[name][position], np.array(values, float), 1e-9, 1e-12, err_msg=name)


def test_no_covariate_looks_ahead(small_study, history):
    rows = pd.read_csv(small_study / "trips.csv", dtype=str)
    # As text, since pandas would read the last digit of some numbers differently.
    rows = rows.astype(dict.fromkeys(["revenue", "cost"], float) | dict.fromkeys(["departed", "landed"], "M8[s]"))
    later, moved = rows["departed"] >= "2023-03-01", ["zone", "lon", "lat"]
    rows.loc[later, moved] = rows.loc[later, moved].to_numpy()[::-1]
    rows.loc[rows["landed"] >= "2023-03-01", ["revenue", "cost"]] *= 3
    first, second = columns_of(history, NAMES), columns_of(History.of(fleetabm.read_logbook(rows), None), NAMES)
    until = (history.logbook.trips["departed"] < "2023-03-02").to_numpy()
    for name in NAMES:
        assert np.array_equal(first[name][until], second[name][until]), name
        assert "no_information" in name or not np.array_equal(first[name], second[name]), name


def test_a_run_goes_on_from_the_logbook_as_a_longer_logbook_would(small_study, logbook, tmp_path, simulate):
    names = ["own_use_nearby_200", "port_use_400", "fleet_use_20", "expected_revenue_300"]
    scenario = fleetabm.run_study(
        logbook, close=small_study / "closure.geojson", spec={"formula": f"chosen ~ {' + '.join(names)}"},
        reference_years=(2021, 2022), years=1, replicates=1, match_map=False, out=tmp_path,
    ).scenario  # fmt: skip
    model = fleetabm.Fishery(scenario)
    model.step()
    ended = logbook.trips.query("landed < '2023'")
    probes = ended.drop_duplicates("vessel").assign(departed=pd.Timestamp("2023-01-01 01:00"), trip="probe")
    probes = probes.assign(landed=pd.Timestamp("2023-01-02 01:00"), days=1.0)
    longer = History.of(fleetabm.read_logbook(pd.concat([ended, probes]), weight_unit="t"), None)
    fleet, expected = model.fleets["logbook"], columns_of(longer, names)
    # Only the vessels that were due to sail have had their memories read.
    own = fleet.knowledge._fading[Field.VESSEL]
    own._rows = fleet.knowledge.due = np.arange(12)
    own._fresh, fleet.plan.covariates._tables = False, {}
    chances = longer.trips[-12:].copy()
    fleet.knowledge.brief(chances)
    for name, values in fleet.plan.covariates.facing(chances).items():
        np.testing.assert_allclose(values, expected[name][-12:], 1e-6, err_msg=name)


def test_the_fast_logit_is_the_softmax_with_five_scopes_and_new_vessels(make_scenario, simulate, monkeypatch):
    terms = {"distance": -1, "habit": 1, "rigging_logsum": 0.5, "expected_revenue": 0.3, "own_use_50": 0.6}
    scenario = make_scenario(
        {
            f"{CHOICE}.coefficients": terms,
            f"{CHOICE}.constants": [{"area": "a1", "constant": 0.7}],
            "fleets.boats.riggings": {"one": {}, "two": {}},
            "fleets.boats.rigging_choice": {"coefficients": {"habit": 1}},
            "fleets.boats.renewal": {"changes": [{"year": 2021, "month": 7, "entered": 2}]},
        }
    )
    plain, seen, choose = simulate(scenario)["logbook"], set(), LinearLogit.choose

    def watched(chooser, trips):
        if chooser._covariates.choice is Field.AREA:
            utility = sum(terms[name] * values for name, values in chooser._covariates.facing(trips).items())
            np.testing.assert_allclose(chooser.probabilities(trips), softmax(utility + 0.7 * np.eye(6)[1], axis=1))
            seen.update(trips["vessel"].tolist())
        choose(chooser, trips)

    class Slow(fleetabm.Vessel):
        def choose_area(self, options):
            return options.default

    monkeypatch.setattr(LinearLogit, "choose", watched)
    pd.testing.assert_frame_equal(simulate(scenario, vessel_class=Slow)["logbook"], plain)
    assert len(seen) == 14


def test_a_pool_remembers_as_one_of_its_vessels_would(make_scenario, simulate):
    changes = {f"{CHOICE}.coefficients": {"distance": -1, "own_use_60": 0.5}, "fleets.boats.effort": "shares"}
    changes |= {"outputs.logbook": False}
    few, many = (simulate(make_scenario(changes | {"fleets.boats.vessel_multiplier": n}))["effort"] for n in (1, 50))
    np.testing.assert_allclose(50 * few["days"], many["days"])


WEATHER = pd.DataFrame(
    [(day, f"a{zone}") for day in pd.date_range("2021-01-01", "2023-01-01", freq="7D") for zone in range(7)],
    columns=["date", "zone"],
).assign(waves=lambda rows: np.random.default_rng(1).normal(size=len(rows)))


def deep_water(outlook):
    """Vessels of the west like deep water, the more so where they have been lately."""
    west = np.array([name.startswith("west") for name in outlook.vessels])
    return west[:, None] * outlook.areas["lon"].to_numpy() + outlook.covariate("own_use_20")


def test_own_covariates_are_recovered_from_the_trips_that_they_steer(make_scenario, simulate):
    own, truth = {"tables": [WEATHER], "functions": {"deep": deep_water}}, {"distance": -1, "waves": -0.8, "deep": 0.5}
    scenario = make_scenario({CHOICE: {"coefficients": truth, **own}, "step": "week"})
    logbook = fleetabm.read_logbook(simulate(scenario)["logbook"], weight_unit="t")
    spec = {"formula": "chosen ~ distance + waves + deep", "step": "week", "standard_errors": "hessian", **own}
    results = fleetabm.fit_decisions(logbook, spec=spec)["area"].results
    assert ((results.params - pd.Series(truth)).abs() < 3 * results.bse).all() and (results.bse < 0.15).all()


@pytest.mark.usefixtures("python_allowed")
def test_trips_beyond_a_table_are_no_cases_and_a_run_repeats_its_last_year(small_study, logbook, tmp_path):
    WEATHER.to_csv(tmp_path / "weather.csv", index=False)
    (tmp_path / "mine.py").write_text("def busy(outlook):\n    return outlook.recent(40)['trips']\n", encoding="utf-8")
    (tmp_path / "spec.toml").write_text('tables = "weather.csv"\nfunctions.busy = "mine.py:busy"\n', encoding="utf-8")
    results = fleetabm.run_study(
        logbook, close=small_study / "closure.geojson", spec=tmp_path / "spec.toml", test_from="2022-09-01", years=1,
        replicates=1, match_map=False, out=tmp_path / "out",
    )  # fmt: skip
    assert {"waves", "busy"} < set(results["coefficients"]["term"])
    left_out = pd.read_csv(results.folder / "left_out.csv")
    assert len(left_out) == (logbook.trips["departed"] >= "2023-01-06").sum() and "waves" in left_out["reason"][0]
    model = fleetabm.Fishery(fleetabm.load_scenario(results.folder / "scenario.toml"))
    for _ in range(40):
        model.step()
    table = model.fleets["logbook"].plan.covariates.table("waves")
    np.testing.assert_allclose(table[0], WEATHER["waves"][WEATHER["date"] == "2022-02-04"][:6])


def fickle(outlook):
    return outlook.covariate("fleet_use_9" if outlook.date.month > 1 else "distance")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tables": [WEATHER.query("zone != 'a3'")]}, "no row for the zones 'a3'"),
        ({"tables": [WEATHER.query("date > '2021-02-01'")]}, "only from 2021-02-05"),
        ({"tables": [WEATHER.assign(waves=WEATHER["waves"].shift())]}, "'waves' is empty"),
        ({"tables": [WEATHER, WEATHER]}, "two of your own"),
        ({"tables": [WEATHER.assign(habit=1)]}, "'habit' is a name of fleetabm's own"),
        ({"tables": [WEATHER.assign(**{"sea state": 1})]}, "cannot name a covariate"),
        ({"tables": [WEATHER], "functions": {"idle": fickle}}, "no term for your own covariate 'idle'"),
        ({"functions": {"waves": fickle}}, "did not ask for at first"),
        ({"functions": {"waves": lambda outlook: [1, 2]}}, "must give numbers for each area"),
        ({"functions": {"waves": lambda outlook: np.nan}}, "missing or infinite"),
        ({"functions": {"waves": lambda outlook: outlook.wind}}, "'waves', on 2021-01-01, fails: AttributeError"),
        ({"coefficients": {"own_use": 1}}, "Did you mean 'own_use_30'"),
    ],
)
def test_a_faulty_covariate_is_refused(make_scenario, simulate, keys, message):
    with pytest.raises(fleetabm.InputError, match=message):
        simulate(make_scenario({CHOICE: {"coefficients": {"waves": 1}, **keys}}))
