import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fleetabm
from fleetabm.biology.inflow import InflowYears
from fleetabm.choice import FittedModel, MixedLogit, NestedLogit
from fleetabm.randomness import Streams
from fleetabm.report.wording import Account
from fleetabm.scenario.stocks.recruitment import Inflow
from fleetabm.scenario.uncertainty import Parameter

MORTALITY = {"key": "stocks.fish.natural_mortality", "distribution": "lognormal", "cv": 0.2}


def drawing(*parameters):
    return {"uncertainty": {"parameters": list(parameters)}}


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"distribution": "normal", "cv": 0.1}, stats.norm(4, 0.4)),
        ({"distribution": "normal", "mean": 1, "sd": 2, "low": 0, "high": 2.5}, stats.truncnorm(-0.5, 0.75, 1, 2)),
        ({"distribution": "lognormal", "sd": 3}, stats.lognorm(np.log(25 / 16) ** 0.5, scale=3.2)),
        ({"distribution": "uniform", "low": 1, "high": 6}, stats.uniform(1, 5)),
        ({"distribution": "triangular", "low": 1, "high": 6}, stats.triang(0.6, 1, 5)),
    ],
)
def test_distributions_agree_with_scipy(keys, reference):
    chances = [1e-6, 0.1, 0.5, 0.59, 0.61, 0.999]
    assert [Parameter(key="k", **keys).quantile(each, 4.0) for each in chances] == pytest.approx(reference.ppf(chances))


def test_a_replicate_is_the_scenario_with_the_values_in_draws(uncertain, simulate, tmp_path):
    results = fleetabm.run(uncertain, out=tmp_path, replicates=3)
    values = results["draws"].set_index("replicate")["value"]
    assert values.nunique() == len(values) == 3
    given = uncertain.with_settings({MORTALITY["key"]: values[2], "uncertainty": {}})
    for regime in uncertain.regimes:
        found = results["stock"].query("regime == @regime and replicate == 2").reset_index(drop=True)
        pd.testing.assert_frame_equal(found, simulate(given, regime, 2)["stock"], check_exact=True)
    assert f"draws of '{MORTALITY['key']}'" in " ".join(Account(results).cautions())

    # Neither the number of replicates nor another parameter changes a draw. The seed does.
    price = {"key": "stocks.fish.price", "distribution": "uniform", "low": 1, "high": 2}
    drawn = uncertain.with_settings({"replicates": 50, **drawing(price, MORTALITY)}).drawn(2)
    assert drawn.stocks["fish"].natural_mortality == values[2]
    assert uncertain.with_settings({"seed": 2}).drawn(2).stocks["fish"].natural_mortality != values[2]
    assert drawn.nominal.stocks["fish"].natural_mortality == 0.3 and given.nominal is given
    assert drawn.drawn(2) is drawn


def test_a_star_is_one_draw_unless_independent(make_rich):
    factor = {"key": "fleets.*.vessels.*.fixed_cost", "distribution": "lognormal", "cv": 0.3, "multiply": True}
    for independent, distinct in ((False, 1), (True, 4)):
        scenario = make_rich(drawing(factor | {"independent": independent}))
        drawn = scenario.drawn(1)
        factors = np.array([fleet.vessels["fixed_cost"] / [2e4, 4e4] for fleet in drawn.fleets.values()]).ravel()
        assert sorted({*factors.round(12)}) == pytest.approx(sorted(draw.value for draw in drawn.drawn_values))
        assert len(drawn.drawn_values) == distinct
        assert scenario.fleets["boats"].vessels["fixed_cost"].tolist() == [2e4, 4e4]


def within(key, low, high):
    return {"key": key, "distribution": "uniform", "low": low, "high": high}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ([MORTALITY | {"key": "stocks.fish.natural_mortalty"}], "Did you mean 'natural_mortality'"),
        ([MORTALITY | {"key": "stocks.fish.last_age"}], "no number that can vary"),
        ([MORTALITY | {"key": "stocks.fish.growth.t0"}], "mean of 0"),
        ([MORTALITY | {"distribution": "normal"}], "Bound the draws with low and high.*natural_mortality"),
        ([MORTALITY | {"key": "stocks.fish.steepness"}], "not allowed.*steepness"),
        ([MORTALITY | {"sd": 0.1}], "either sd or cv"),
        ([MORTALITY | {"low": 5}], "cut off over 99%"),
        ([MORTALITY, MORTALITY | {"key": "stocks.*.natural_mortality"}], "already draws"),
        ([within("fleets.boats.vessels.0.cost_per_day", -1, 9)], "not allowed.*at least 0"),
        ([within("stocks.fish.selectivity.l50", 30, 39), within("stocks.fish.selectivity.l75", 36, 45)], "75% point"),
    ],
)
def test_a_bad_parameter_is_refused_as_the_scenario_loads(make_scenario, parameters, message):
    with pytest.raises(fleetabm.InputError, match=rf"test\.toml: uncertainty\.parameters\.\d.*{message}"):
        make_scenario(drawing(*parameters))


def fitted(family, covariance, **options):
    """A model of area choice with these values and errors in place of its own."""
    rng, cases = np.random.default_rng(1), 300
    data = pd.DataFrame({"id": np.arange(cases).repeat(6), "area": [f"a{n}" for n in range(6)] * cases})
    data["distance"], data["habit"] = rng.normal(size=(2, len(data)))
    utility = data["habit"] + rng.normal(-1, 1, cases).repeat(6) * data["distance"] + rng.gumbel(size=len(data))
    data["chosen"] = utility == utility.groupby(data["id"]).transform("max")
    estimator = family.from_formula("chosen ~ distance + habit | 0", data, case="id", alternative="area", **options)
    model = estimator.fit().fitted_model()
    model.params[:], model.covariance.iloc[:, :] = [-1.0, 1.0, 0.5], covariance
    return model


def coefficients(scenario, replicates):
    return np.array([[draw.value for draw in scenario.draws.of(number)[1]] for number in range(1, replicates + 1)])


@pytest.mark.filterwarnings("ignore")
def test_coefficients_follow_their_covariance_and_fleets_share_a_fit(make_scenario, tmp_path):
    covariance = np.array([[0.04, -0.045, 0], [-0.045, 0.09, 0], [0, 0, 0]])
    fitted(NestedLogit, covariance, nests={"near": ["a0", "a1"]}).save(file := tmp_path / "model.json")
    changes = {"fleets.boats.area_choice": {"model": file}, "fleets.others": {"like": "boats"}}
    scenario = make_scenario(changes | {"replicates": 2})
    boats, others = np.hsplit(coefficients(scenario, 1000), 2)
    assert (boats == others).all() and (boats[:, 2] == 0.5).all()
    assert boats.mean(axis=0) == pytest.approx([-1, 1, 0.5], abs=0.03)
    assert np.cov(boats.T) == pytest.approx(covariance, rel=0.15)
    assert scenario.drawn(2).fleets["others"].area_choice.model.params.tolist() == boats[1].tolist()
    assert scenario.fleets["others"].area_choice.model.params.equals(FittedModel.load(file).params)

    assert not make_scenario(changes).draws
    assert not scenario.with_settings({"uncertainty.coefficients": False}).draws
    single = make_scenario(changes | {"uncertainty": {"coefficients": True}})
    assert coefficients(single, 1)[0, :3].tolist() == boats[0].tolist()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("family", "options"),
    [(NestedLogit, {"nests": {"near": ["a0", "a1"]}}), (MixedLogit, {"random": {"distance": "normal"}, "draws": 20})],
)
def test_nest_parameters_and_spreads_stay_positive(make_scenario, family, options):
    model = fitted(family, np.eye(3), **options)
    scenario = make_scenario({"fleets.boats.area_choice": {"model": model}, "replicates": 2})
    drawn = coefficients(scenario, 100)
    assert drawn[:, 2].min() > 0 > drawn[:, 1].min()
    model.covariance.iloc[0, 1] = model.covariance.iloc[1, 0] = 2.0
    with pytest.raises(fleetabm.InputError, match="not positive semi-definite"):
        make_scenario({"fleets.boats.area_choice": {"model": model}, "replicates": 2}).drawn(1)


def test_a_deterministic_run_does_not_depend_on_the_seed(make_rich, simulate, tmp_path):
    noise = {"stocks.fish.growth.k_cv": 0.05, "stocks.fish.inflow": {"every": 2, "recruit_factor": 2}}
    noisy = make_rich({"outputs": {}, "replicates": 5, **noise, **drawing(MORTALITY)})
    calm = noisy.with_settings({"deterministic": True})
    first, second = (simulate(calm.with_settings({"seed": seed}), "closure") for seed in (1, 2))
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, second[name], check_exact=True)
    assert calm.replicates == 1 and first["stock"]["inflow"].tolist() == [0, 1, 0, 1]
    assert calm.with_settings({"deterministic": False}).fleets["boats"].catch_cv == 0.3
    with pytest.raises(fleetabm.InputError, match="Remove --replicates"):
        fleetabm.run(noisy, out=tmp_path, deterministic=True, replicates=3)
    with pytest.raises(fleetabm.InputError, match=r"since it is deterministic.*outputs\.observer"):
        make_rich({"deterministic": True})


def test_regular_inflows_keep_the_long_run_frequency():
    years = InflowYears("cod", Inflow(every=7.3, autocorrelation=0.5, regular=True), Streams(1, 1))
    assert sum(year in years for year in range(2000, 2680)) == pytest.approx(100, abs=1)
