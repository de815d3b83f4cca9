"""Formulas and data options, each against another way to get the same answer."""

import formulaic
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.discrete.conditional_models import ConditionalLogit as SlowConditionalLogit

from fleetabm.choice import (
    ChoiceDataError,
    ConditionalLogit,
    FormulaError,
    MixedLogit,
    MultinomialLogit,
    NestedLogit,
    sample_alternatives,
    wide_to_long,
)
from fleetabm.errors import InputError

IDS = {"case": "case", "alternative": "alt"}


def fit(right, data, **options):
    return ConditionalLogit.from_formula(f"choice ~ {right}", data, **IDS, **options).fit()


def assert_same(first, second):
    assert first.llf == pytest.approx(second.llf, abs=1e-7)
    np.testing.assert_allclose(first.params, second.params, rtol=1e-6)
    np.testing.assert_allclose(first.bse, second.bse, rtol=1e-6)


def test_conditional_logit_agrees_with_statsmodels(simulate):
    data = simulate(cases=60)
    slow = SlowConditionalLogit(data["choice"].astype(int), data[["x", "cost"]], groups=data["case"])
    assert_same(fit("x + cost", data), slow.fit(method="newton", disp=False))


def test_multinomial_and_binary_logit_agree_with_statsmodels(simulate):
    data = simulate().query("choice").assign(inshore=lambda frame: frame["alt"] < "c")
    regressors = formulaic.model_matrix("income + gear", data)
    ours = MultinomialLogit.from_formula("alt ~ income + gear", data).fit()
    theirs = sm.MNLogit(pd.factorize(data["alt"], sort=True)[0], regressors).fit(disp=False)
    np.testing.assert_allclose(ours.params, theirs.params.to_numpy().ravel(), rtol=1e-6)
    np.testing.assert_allclose(ours.bse, theirs.bse.to_numpy().ravel(), rtol=1e-6)
    assert (ours.aic, ours.bic) == pytest.approx((theirs.aic, theirs.bic))
    np.testing.assert_allclose(ours.predict(data[["income", "gear"]]), theirs.predict(), rtol=1e-6)
    binary = MultinomialLogit.from_formula("inshore ~ income + gear", data).fit(groups="person")
    clusters = {"groups": data["person"], "use_correction": False}
    assert_same(binary, sm.Logit(data["inshore"], regressors).fit(disp=False, cov_type="cluster", cov_kwds=clusters))


@pytest.mark.parametrize(
    "right",
    [
        "x * cost + np.log(cost) + I(x ** 2 / (1 + cost))",
        "x + x:gear + cost:gear",
        "poly(x, 3) + scale(cost) + center(shift):income",
        "bs(x, df=5) + C(band)",
        "alt * C(band) + sqrt_cost",
        "I((x > 0) & (cost < 2)) + log(`sea days.1`) + `sea days.1`",
    ],
)
def test_terms_are_the_columns_that_formulaic_builds(right, simulate):
    data = simulate().assign(
        band=lambda frame: frame["cost"].round().astype(int), sqrt_cost=lambda frame: frame["cost"] ** 0.5
    )
    data["sea days.1"] = data["cost"] + 1
    matrix = formulaic.model_matrix(right, data).drop(columns="Intercept").astype(float)
    plain = matrix.set_axis([f"v{n}" for n in range(matrix.shape[1])], axis=1)
    ours, theirs = fit(right, data), fit(" + ".join(plain), plain.join(data[["case", "alt", "choice"]]))
    assert ours.llf == pytest.approx(theirs.llf)
    assert ours.params.to_dict() == pytest.approx(dict(zip(matrix, theirs.params, strict=True)), rel=1e-6)


@pytest.mark.parametrize(
    ("right", "constants"),
    [
        ("x", 0),
        ("x - 1", 0),
        ("1 + x", 4),
        ("1", 4),
        ("x | 0", 0),
        ("x | 1", 4),
        ("0 | income", 4),
        ("x | income - 1", 0),
    ],
)
def test_when_a_formula_has_constants(right, constants, simulate):
    assert fit(right, simulate()).params.index.str.startswith("asc_").sum() == constants


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("choice ~ I(__import__('os').getcwd())", "only columns"),
        ("choice ~ np.load('x')", "'load' is not a function"),
        ("choice ~ I(x.__class__)", "only columns"),
        ("choice ~ I([n for n in x])", "only columns"),
        ("choice ~ log(sea.days)", "backticks"),
        ("choice ~ I(x[0])", "only columns"),
        ("choice ~ log(x, out=cost)", "no options"),
        ("choice ~ I(x^2)", r"\*\*"),
        ("choice ~ I(x > 1 & cost < 2)", "brackets"),
        ("choice ~ I(gear * 2)", "arithmetic on text"),
        ("choice ~ log(poly(x, 2))", "several columns"),
        ("choice ~ poly(x, 1000000)", "from 1 to"),
        ("choice ~ x + offset(cost)", "offset="),
        ("choice ~ 2:x", "bare value"),
        ("choice ~ x +", "cannot be read"),
        ("choice ~ x | 1 | cost | shift", "4 parts"),
        ("choice ~ 1 + x | 0", "constants"),
        ("choice ~ 0", "no terms"),
        ("choice ~ x + choice", "also on the right"),
        ("log(choice) ~ x", "left side"),
        ("x + cost", "no outcome"),
    ],
)
def test_a_formula_is_refused_with_its_reason(formula, message, simulate):
    with pytest.raises(FormulaError, match=message):
        ConditionalLogit.from_formula(formula, simulate(cases=20), **IDS)


@pytest.mark.parametrize("cov_type", ["hessian", "opg"])
def test_whole_weights_are_repeated_cases(cov_type, simulate):
    data = simulate()
    repeated = pd.concat(
        data[data["count"] > n].assign(case=lambda frame, n=n: frame["case"] * 3 + n) for n in range(3)
    )
    weighted = ConditionalLogit.from_formula("choice ~ x | income", data, **IDS, weights="count").fit(cov_type)
    plain = ConditionalLogit.from_formula("choice ~ x | income", repeated, **IDS).fit(cov_type)
    assert_same(weighted, plain)
    assert weighted.bic == pytest.approx(plain.bic)


def test_the_scale_of_sampling_weights_changes_no_standard_error(simulate):
    data = simulate()
    small, large = (fit("x + cost", data.assign(w=data["count"] * size), weights="w") for size in (1e-9, 1000.5))
    assert small.cov_type == "robust"
    np.testing.assert_allclose([small.params, small.bse], [large.params, large.bse], rtol=1e-7)


def test_a_fixed_coefficient_is_an_offset(simulate):
    data = simulate()
    fixed, offset = fit("x + cost", data, fixed={"cost": -2}), fit("x", data.assign(o=-2 * data["cost"]), offset="o")
    assert (fixed.llf, fixed.aic, fixed.bse["x"]) == pytest.approx((offset.llf, offset.aic, offset.bse["x"]))
    assert (fixed.params["cost"], fixed.bse["cost"]) == (-2, 0)
    assert "fixed" in fixed.summary().as_text()
    assert fit("x + cost", data, fixed=fixed.params).llf == pytest.approx(fixed.llf)


def test_nested_and_mixed_logit_reduce_to_the_plain_one(simulate):
    data = simulate()
    plain = fit("x + cost", data)
    for family, options in [
        (NestedLogit, {"nests": {"near": ["a", "b"]}, "fixed": {"lambda_near": 1}}),
        (MixedLogit, {"random": {"x": "normal"}, "fixed": {"sd_x": 0}, "draws": 5, "panel": "person"}),
    ]:
        other = family.from_formula("choice ~ x + cost", data, **IDS, **options).fit()
        np.testing.assert_allclose([other.llf, *other.bse[:2]], [plain.llf, *plain.bse])


def test_a_spread_that_is_truly_zero_is_reported_as_positive(simulate):
    mirrored = 0
    for seed in range(6):
        data = simulate(cases=150, seed=seed)
        model = MixedLogit.from_formula("choice ~ x + shift", data, **IDS, random={"shift": "normal"}, draws=30)
        result = model.fit()
        assert result.params["sd_shift"] >= 0
        assert model.loglike(result.params) == pytest.approx(result.llf)
        assert np.log(result.predict()[data["choice"]]).sum() == pytest.approx(result.llf)
        np.testing.assert_allclose(model.score(result.params), 0, atol=1e-5)
        mirrored += len(result._specification.mirrored)
    assert mirrored


def test_unavailable_rows_are_absent_rows_and_may_be_blank(simulate):
    data = simulate().assign(open=lambda frame: frame["choice"] | (frame["shift"] < 0.2))
    blank = data.assign(x=data["x"].where(data["open"]))
    marked = fit("x | 1", blank, available="open")
    assert_same(marked, fit("x | 1", data[data["open"]]))
    assert ((marked.predict() > 0) == data["open"]).all()


def test_constants_for_many_zones_reproduce_their_shares():
    zones, rng = 300, np.random.default_rng(0)
    picks = np.concatenate([np.arange(zones), rng.integers(zones, size=600)])
    case, zone = np.divmod(np.arange(len(picks) * zones), zones)
    result = fit("1", pd.DataFrame({"case": case, "alt": zone, "choice": zone == picks[case]}))
    counts = np.bincount(picks)
    np.testing.assert_allclose(result.params, np.log(counts[1:] / counts[0]), atol=1e-8)
    np.testing.assert_allclose(result.bse, np.sqrt(1 / counts[1:] + 1 / counts[0]))


def test_wide_data_give_the_swissmetro_reference(shared_data):
    wide = pd.read_csv(shared_data / "choice" / "swissmetro_wide.csv").query("PURPOSE in (1, 3) and CHOICE != 0")
    options = {"choice": "CHOICE", "alternatives": {1: "TRAIN", 2: "SM", 3: "CAR"}}
    long = wide_to_long(wide, varying={"time": "{}_TT", "cost": "{}_CO", "open": "{}_AV"}, **options)
    formula = "chosen ~ time + I(cost * ((GA == 0) | (alternative == 'CAR'))) | 1"
    result = ConditionalLogit.from_formula(
        formula, long, case="case", alternative="alternative", available="open"
    ).fit()
    assert result.llf == pytest.approx(-5331.2520, abs=1e-4)
    headway = {"TRAIN": "TRAIN_HE", "SM": "SM_HE"}
    assert list(wide_to_long(wide, varying={"wait": headway | {"CAR": 0}}, **options)["wait"][:3]) == [120, 20, 0]
    with pytest.raises(InputError, match="nothing for 'CAR'"):
        wide_to_long(wide, varying={"wait": headway}, **options)
    with pytest.raises(ChoiceDataError, match="holds '0'"):
        wide_to_long(wide.assign(CHOICE=0), varying={}, **options)


@pytest.mark.parametrize("importance", [None, "pull"])
def test_sampled_alternatives_recover_the_coefficient(importance):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(3000, 40))
    case, zone = np.divmod(np.arange(x.size), 40)
    picks = (x + rng.gumbel(size=x.shape)).argmax(axis=1)
    data = pd.DataFrame({"case": case, "alt": zone, "x": x.ravel(), "choice": zone == picks[case]})
    data = data.assign(pull=np.exp(0.7 * data["x"])).sample(frac=1, random_state=0)
    sample = sample_alternatives(data, case="case", chosen="choice", size=8, seed=1, importance=importance)
    assert sample.equals(sample_alternatives(data, case="case", chosen="choice", size=8, seed=1, importance=importance))
    assert sample.groupby("case").size().between(2 if importance else 8, 8).all()
    result = fit("x", sample)
    assert result.params["x"] == pytest.approx(1, abs=3 * result.bse["x"])
    assert result.fitted_model().linear_coefficients() == {"x": result.params["x"]}
    if importance:
        assert fit("x", sample.drop(columns="sampling_correction")).params["x"] < 0.6
    with pytest.raises(InputError, match="full choice sets"):
        result.logsum()
    with pytest.raises(ChoiceDataError, match="does not hold in a nested"):
        NestedLogit.from_formula("choice ~ x", sample, **IDS, nests={"near": range(5)})
