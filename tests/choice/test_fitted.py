"""The fitted model: its file, its predictions and the evaluator that a simulator calls."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax
from statsmodels.datasets import modechoice

from fleetabm.choice import ChoiceDataError, ConditionalLogit, FittedModel, MixedLogit, MultinomialLogit, NestedLogit
from fleetabm.errors import InputError

IDS = {"case": "case", "alternative": "alt"}
NESTS = {"first": ["b", "a"], "second": ["c", "d"]}
MODELS = {
    "plain": (ConditionalLogit, "choice ~ x + cost", {}),
    "rich": (ConditionalLogit, "choice ~ poly(shift, 2) + x:gear | scale(income) | log(cost)", {"offset": "shift"}),
    "spline": (ConditionalLogit, "choice ~ x + bs(cost, df=4) + I(income * (alt == 'b'))", {}),
    "multinomial": (MultinomialLogit, "choice ~ income + gear", {}),
    "nested": (NestedLogit, "choice ~ x + center(cost) | 1", {"nests": NESTS}),
    "mixed": (MixedLogit, "choice ~ x + cost", {"random": {"cost": "negative_lognormal", "x": "normal"}, "draws": 40}),
}


@pytest.fixture(scope="module")
def data(simulate):
    return simulate()


@pytest.fixture(scope="module")
def fits(data):
    return {
        name: family.from_formula(formula, data, **IDS, **options).fit()
        for name, (family, formula, options) in MODELS.items()
    }


@pytest.mark.parametrize("name", MODELS)
def test_a_saved_model_predicts_its_own_likelihood(name, fits, data, tmp_path):
    fit, fitted = fits[name], fits[name].fitted_model()
    fitted.metadata["port"] = {"name": "Hvide Sande, Ærø", "depth": 0.1 + 0.2}
    fitted.save(tmp_path / "model.json")
    loaded = pickle.loads(pickle.dumps(FittedModel.load(tmp_path / "model.json")))
    pd.testing.assert_series_equal(loaded.params, fit.params, check_exact=True)
    pd.testing.assert_frame_equal(loaded.covariance, fit.cov_params(), check_exact=True)
    assert loaded.metadata == fitted.metadata
    shuffled = data[["case", "alt", *loaded.variables]].sample(frac=1, random_state=0)
    predicted = loaded.predict(shuffled)
    assert predicted.index.equals(shuffled.index)
    assert np.log(predicted[data["choice"]]).sum() == pytest.approx(fit.llf, abs=1e-8)


@pytest.mark.parametrize("name", MODELS)
def test_new_data_are_transformed_as_the_estimation_data_were(name, fits, data):
    few = data[data["case"] < 2]
    pd.testing.assert_series_equal(fits[name].predict(few), fits[name].predict()[few.index])


@pytest.mark.parametrize("name", MODELS)
def test_the_evaluator_agrees_with_predict(name, fits, data):
    fitted, order = fits[name].fitted_model(), list("daebc")
    wide = data.assign(p=fitted.predict(data)).query("case < 30").pivot(index="case", columns="alt")
    columns = {each: wide[each][order].to_numpy(float) for each in ("x", "cost", "shift")}
    columns |= {each: data.groupby("case")[each].first().to_numpy()[:30, None] for each in ("income", "gear")}
    offset = np.where(np.isnan(columns["x"]), -np.inf, 0.0)
    expected = np.nan_to_num(wide["p"][order].to_numpy(float))
    offset[3], expected[3] = -np.inf, 0.0
    evaluator = pickle.loads(pickle.dumps(fitted.on(order)))
    np.testing.assert_allclose(evaluator.probabilities(columns, offset), expected, atol=1e-12)


def test_tastes_give_each_case_its_own_logit(fits):
    fitted, rng = fits["mixed"].fitted_model(), np.random.default_rng(0)
    draws, x, cost, offset = rng.normal(size=(4, 2)), rng.normal(size=(4, 3)), rng.random(3), rng.normal(size=(4, 3))
    params = fitted.params
    assert fitted.random_terms == ["x", "cost"]
    utility = (params["x"] + params["sd_x"] * draws[:, :1]) * x + offset
    utility -= np.exp(params["cost"] + params["sd_cost"] * draws[:, 1:]) * cost
    found = fitted.on(["new", "a", "z"]).probabilities({"x": x, "cost": cost}, offset, fitted.tastes(draws))
    np.testing.assert_allclose(found, softmax(utility, axis=1))


def test_only_a_plain_sum_has_linear_coefficients(fits, data):
    found = {name: fit.fitted_model().linear_coefficients() for name, fit in fits.items()}
    assert found.pop("plain") == fits["plain"].params.to_dict()
    assert not any(found.values())
    fit = ConditionalLogit.from_formula("choice ~ x | income | cost", data, **IDS).fit()
    linear = fit.fitted_model().linear_coefficients()
    assert len(linear) == len(fit.params)
    terms, names = ["x", "constant:b", "income:c", "cost:a"], ["x", "asc_b", "income_c", "cost_a"]
    assert [linear[term] for term in terms] == fit.params[names].tolist()
    for formula, options in [("x:cost", {}), ("log(cost)", {}), ("alt", {}), ("x", {"offset": "shift"})]:
        fit = ConditionalLogit.from_formula(f"choice ~ {formula}", data, **IDS, **options).fit()
        assert fit.fitted_model().linear_coefficients() is None


def test_what_the_model_does_not_cover_is_refused(fits, data):
    for name in ("rich", "nested"):
        with pytest.raises(InputError, match="'z'"):
            fits[name].fitted_model().on(["a", "z"])
        with pytest.raises(InputError, match="'z'"):
            fits[name].predict(data.replace({"alt": {"e": "z"}}))
    with pytest.raises(ChoiceDataError, match="'dredge'"):
        fits["rich"].predict(data.replace({"gear": {"pot": "dredge"}}))
    with pytest.raises(ChoiceDataError, match="range of a spline"):
        fits["spline"].predict(data.assign(cost=data["cost"] * 2))
    evaluator = fits["plain"].fitted_model().on(["a", "b"])
    with pytest.raises(ChoiceDataError, match="'x' is missing or infinite for 'b' in case 0"):
        evaluator.probabilities({"x": np.array([1, np.nan]), "cost": 1.0})
    with pytest.raises(ChoiceDataError, match="needs 'cost'"):
        evaluator.probabilities({"x": np.ones(2)})
    with pytest.raises(ChoiceDataError, match="broadcast"):
        evaluator.probabilities({"x": np.ones((2, 3)), "cost": 1.0})


def test_numbered_alternatives_match_their_names_as_text(data):
    numbered = data.assign(alt=data["alt"].map(dict(zip("abcde", [1.0, 2.0, 3.0, 4.0, 10.0], strict=True))))
    fit = ConditionalLogit.from_formula("choice ~ I(x * (alt == 10)) | 1", numbered, **IDS).fit()
    found = fit.fitted_model().on(["10", "1"]).probabilities({"x": np.full((1, 2), 2.0)})
    assert np.log(found[0, 0] / found[0, 1]) == pytest.approx(fit.params["asc_10"] + 2 * fit.params.iloc[-1])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda record: record.update(format_version=2), "newer"),
        (lambda record: record.pop("format"), "not a fitted model"),
        (lambda record: record["params"].pop("x:gear[pot]"), "calls for the parameters"),
        (lambda record: record["params"].update(asc_b=float("nan")), "asc_b"),
        (lambda record: record["params"].update(asc_b="1"), "asc_b"),
        (lambda record: record["covariance"].pop(), "covariance"),
        (lambda record: record["specification"].pop("mirrored"), "lacks 'mirrored'"),
        (lambda record: record["specification"].update(transforms={}), "transforms"),
        (lambda record: record["specification"].update(family="nested"), "nest"),
        (lambda record: record["specification"].update(formula="choice ~ open('x')"), "'open' is not a function"),
    ],
)
def test_a_damaged_file_is_refused(damage, message, fits, tmp_path):
    path = tmp_path / "model.json"
    fits["rich"].save(path)
    record = json.loads(path.read_text(encoding="utf-8"))
    damage(record)
    path.write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        FittedModel.load(path)


@pytest.mark.parametrize("content", [b"", b'{"format": "fleet', b"[1]", pickle.dumps({}), None])
@pytest.mark.filterwarnings("ignore::UnicodeWarning")
def test_a_foreign_or_absent_file_is_refused(content, tmp_path):
    if content is not None:
        (tmp_path / "model.json").write_bytes(content)
    with pytest.raises(InputError, match=r"model\.json"):
        FittedModel.load(tmp_path / "model.json")


def test_loading_does_not_import_statsmodels(fits, tmp_path):
    fits["nested"].save(tmp_path / "model.json")
    script = (
        "import sys; from fleetabm.choice import FittedModel; FittedModel.load(sys.argv[1]).on(['a', 'b']);"
        "sys.exit('statsmodels' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "model.json"], check=True)


def test_a_file_that_another_program_saved_again_keeps_each_value_with_its_name(tmp_path):
    data = modechoice.load_pandas().data
    fit = ConditionalLogit.from_formula("choice ~ ttme + gc", data, case="individual", alternative="mode").fit()
    fit.save(path := tmp_path / "model.json")
    path.write_text(json.dumps(json.loads(path.read_bytes()), sort_keys=True), encoding="utf-16")
    loaded = FittedModel.load(path)
    assert loaded.params.equals(fit.params) and loaded.covariance.equals(fit.cov_params())
