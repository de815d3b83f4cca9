import numpy as np
import pytest
from pytest import approx

from fleetabm import InputError

NETS, RECRUITS = "fleets.nets.catchability.cod", "stocks.cod.unfished_recruits"


def minimise(*parameters, **keys):
    names = ("key", "low", "high", "multiply")
    return {"kind": "minimise", "parameters": [dict(zip(names, each, strict=False)) for each in parameters], **keys}


def test_known_parameters_are_recovered_from_simulated_landings(fishery, landings, calibrate):
    stage = minimise((NETS, 1e-5, 1e-2), (RECRUITS, 500, 50_000), ("fleets.trawl.vessels.0.power", 0.1, 10))
    start = {NETS: 2e-4, RECRUITS: 12_000, "fleets.trawl.vessels.0.power": 0.4}
    seen = landings(fishery(), "year", "fleet")
    results = calibrate(fishery(start), stage, seen=seen)
    assert results["parameters"]["after"].tolist() == approx([8e-4, 5000, 1], rel=1e-5)
    assert results.converged and not results.cautions
    assert landings(results.scenario, "year", "fleet")["landings"].tolist() == approx(seen["landings"].tolist())
    assert "chi-square against landings" in results.scenario.notes[-1]


def test_agents_with_other_luck_give_back_their_catchability(make_scenario, landings, calibrate):
    calm = {"stocks.fish.recruitment_cv": 0, "years": 3, "outputs.logbook": False}
    seen = landings(make_scenario(calm | {"seed": 99}), "year")
    start = make_scenario(calm | {"fleets.boats.catchability.fish": 0.0005, "replicates": 2})
    stage = minimise(("fleets.*.catchability.*", 0.2, 10, True))
    for deterministic in (False, True):
        results = calibrate(start, stage, seen=seen, options={"deterministic": deterministic})
        boats = results.scenario.fleets["boats"]
        assert boats.catchability["fish"] == approx(0.0015, rel=0.08) and results.converged
        assert (boats.effort, boats.catch_cv, results.scenario.replicates) == ("agents", 0.3, 2)


def test_the_estimate_and_its_error_have_their_closed_forms(plain, calibrate):
    # Each year's landings are 100 q, so chi-square is least where they are the root mean square of those observed.
    observed = np.array([150.0, 170, 140, 180, 165])
    seen = [{"year": 2021 + at, "landings": each} for at, each in enumerate(observed)]
    row = calibrate(plain("a", {}, years=5), minimise(("fleets.boats.catchability.fish", 0.1, 10)), seen=seen)
    row = row["parameters"].iloc[0]
    assert row["after"] == approx(np.sqrt(np.mean(observed**2)) / 100, rel=1e-5)
    assert row["std_error"] == approx(observed.std(ddof=1) / np.sqrt(5) / 100, rel=0.01)


def test_an_index_and_a_survey_give_back_mortality(fishery, simulate, calibrate):
    tables = simulate(fishery())
    survey = tables["population"].query("step == 1").groupby(["year", "age"], as_index=False)["numbers"].sum()
    index = tables["stock"][["year"]].assign(ssb_index=tables["stock"]["ssb"] * 0.003)
    stage = minimise((NETS, 1e-5, 1e-2), ("stocks.cod.natural_mortality", 0.05, 1))
    start = fishery({NETS: 3e-4, "stocks.cod.natural_mortality": 0.15})
    results = calibrate(start, stage, survey=survey.rename(columns={"numbers": "survey"}), index=index)
    assert results["parameters"]["after"].tolist() == approx([8e-4, 0.3], rel=1e-4)


def test_it_says_what_cannot_be_trusted(plain, fishery, landings, calibrate):
    seen = [{"year": year, "landings": 300} for year in (2021, 2022, 2023, 2024)]
    q, rate, price = "fleets.boats.catchability.fish", "stocks.fish.catch_rate", "stocks.fish.price"
    results = calibrate(plain("a", {}, years=4), minimise((q, 0.1, 10), (rate, 0.1, 10), (price, 1, 5000)), seen=seen)
    assert results["parameters"]["verdict"].tolist() == ["not identified", "not identified", "no effect"]
    assert results["parameters"]["std_error"].isna().all()

    results = calibrate(plain("a", {}, years=4), minimise((q, 0.1, 2)), seen=seen)
    assert results["parameters"]["after"][0] == approx(2) and "ended on a bound" in results.scenario.cautions[0]

    tables = {"catch": landings(fishery(), "year"), "f": [{"year": 2021, "mean_f": 0.2}]}
    results = calibrate(fishery({NETS: 2e-5}), minimise((NETS, 1e-5, 1e-2), rounds=2), **tables)
    assert not results.converged and "did not converge in 2 rounds" in results.scenario.cautions[0]
    assert "'f' count for almost nothing beside 'catch'" in results.cautions


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ([(NETS, 0.1, 1)], "starts at 0.0008, outside its bounds"),
        ([("fleets.*.catchability.cod", 1e-5, 1)], "add multiply = true"),
        ([("fleets.*.catchability", 0.1, 2, True), (NETS, 1e-5, 1)], "two parameters both set"),
        ([("stocks.cod.steepness", 0.1, 1)], "cannot take all values between its bounds"),
        ([("stocks.cod.last_age", 5, 9)], "cannot take all values between its bounds"),
        ([("stocks.cod.stepness", 0.3, 1)], "Did you mean 'steepness'"),
    ],
)
def test_a_parameter_that_cannot_be_estimated_is_refused(fishery, calibrate, parameters, message):
    with pytest.raises(InputError, match=rf"stages\.0: .*{message}"):
        calibrate(fishery(), minimise(*parameters), seen=[{"landings": 1}])
