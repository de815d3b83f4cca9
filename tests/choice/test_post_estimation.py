"""What follows a fit, against closed forms and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import chi2

from fleetabm.choice import (
    Comparison,
    ConditionalLogit,
    InferenceWarning,
    MixedLogit,
    MultinomialLogit,
    NestedLogit,
)
from fleetabm.errors import InputError

IDS = {"case": "case", "alternative": "alt"}
MIXED = {"random": {"x": "lognormal", "cost": "negative_lognormal"}, "panel": "person", "draws": 60}
FAMILIES = [(ConditionalLogit, {}), (NestedLogit, {"nests": {"near": ["a", "b"]}}), (MixedLogit, MIXED)]


def fit(right, data, family=ConditionalLogit, **options):
    return family.from_formula(f"choice ~ {right}", data, **IDS, **options).fit()


@pytest.fixture(scope="module")
def data(simulate):
    return simulate()


def test_effects_match_the_logit_formulas(data):
    result = fit("x + log(cost)", data, weights="count")
    wide = data.assign(p=result.predict()).pivot(index="case", columns="alt")
    p, cost = wide["p"].fillna(0).to_numpy(), wide["cost"].fillna(1).to_numpy()
    w = wide["count"].max(axis=1).to_numpy()[:, None]

    def slopes(rate):
        return np.diag((w * rate * p).sum(axis=0)) - (w * rate * p).T @ p

    beta = result.params["log(cost)"]
    np.testing.assert_allclose(result.elasticities("cost"), slopes(beta) / (w * p).sum(axis=0), rtol=1e-6)
    np.testing.assert_allclose(result.marginal_effects("cost"), slopes(beta / cost) / w.sum(), rtol=1e-6)
    one = result.marginal_effects("x", alternatives=["c"])
    np.testing.assert_allclose(one.loc["c"], slopes(result.params["x"])[2] / w.sum(), rtol=1e-6)


def test_marginal_effects_of_a_trait_match_statsmodels(data):
    cases = data.query("choice")
    theirs = sm.MNLogit(pd.factorize(cases["alt"], sort=True)[0], sm.add_constant(cases["income"])).fit(disp=False)
    ours = MultinomialLogit.from_formula("alt ~ income", cases).fit().marginal_effects("income")
    np.testing.assert_allclose(ours, theirs.get_margeff().margeff, rtol=1e-5)


def test_a_step_has_no_marginal_effect(data):
    with pytest.raises(InputError, match="no slope"):
        fit("x + I(x > 0)", data).marginal_effects("x")


def test_willingness_to_pay_and_its_intervals(data):
    result = fit("x + cost", data)
    delta = result.willingness_to_pay(cost="cost").loc["x"]
    x, cost = result.params
    slope = np.array([-1 / cost, x / cost**2])
    assert (delta["estimate"], delta["std_error"]) == pytest.approx(
        (-x / cost, np.sqrt(slope @ result.cov_params() @ slope))
    )
    for end in result.willingness_to_pay(cost="cost", method="fieller", alpha=0.1).loc["x", ["low", "high"]]:
        assert result.wald_test(np.array([[1, end]])).pvalue == pytest.approx(0.1)
    earned = fit("x + pay", data.assign(pay=-data["cost"])).willingness_to_pay(revenue="pay").loc["x"]
    np.testing.assert_allclose(earned, delta)


def test_mixed_willingness_to_pay_is_the_mean_over_people(data):
    fitted = fit("x + cost", data, MixedLogit, **MIXED).fitted_model()
    tastes = fitted.tastes(np.random.default_rng(0).normal(size=(400_000, 2)))
    found = fitted.willingness_to_pay(cost="cost").loc["x"]
    assert found["estimate"] == pytest.approx(np.mean(-tastes[:, 0] / tastes[:, 1]), rel=0.005)
    slope = found["estimate"] * np.array([1, -1, *fitted.params[["sd_x", "sd_cost"]]])
    assert found["std_error"] == pytest.approx(np.sqrt(slope @ fitted.covariance @ slope))


def test_money_that_cannot_be_divided_by(data):
    for result, options, message in [
        (fit("x + cost", data), {"revenue": "cost"}, "not positive"),
        (fit("x + cost", data), {}, "either cost="),
        (fit("x + log(cost)", data), {"cost": "cost"}, "plain generic term"),
        (fit("x * cost", data), {"cost": "cost"}, "plain generic term"),
        (fit("x | 0 | cost", data), {"cost": "cost"}, "plain generic term"),
        (fit("cost", data, MixedLogit, random={"cost": "normal"}, draws=9), {"cost": "cost"}, "no mean"),
    ]:
        with pytest.raises(InputError, match=message):
            result.welfare_change(data, data, **options)
    weak = fit("x + shift", data)
    with pytest.warns(InferenceWarning, match="no bound"):
        table = weak.willingness_to_pay(
            **{"cost" if weak.params["shift"] < 0 else "revenue": "shift"}, method="fieller"
        )
    assert table.loc["x", "high"] == np.inf


@pytest.mark.parametrize(("family", "options"), FAMILIES)
def test_welfare_obeys_roys_identity(family, options, data):
    result = fit("x + cost | 1", data, family, **options)
    dearer = data.assign(cost=data["cost"] + 2).drop(columns="person").sample(frac=1, random_state=0)
    np.testing.assert_allclose(result.welfare_change(data, dearer, cost="cost"), -2)
    toll = data.assign(cost=data["cost"] + 1e-6 * (data["alt"] == "b"))
    demand = (result.predict() * (data["alt"] == "b")).groupby(data["case"]).sum()
    np.testing.assert_allclose(result.welfare_change(data, toll, cost="cost") / -1e-6, demand, atol=1e-5)
    assert (result.logsum(toll) <= result.logsum()).all()


def test_the_loss_from_a_closure(simulate):
    data = simulate(missing=0)
    result = fit("x + cost", data)
    closed = result.predict()[data["alt"] == "a"].to_numpy()
    loss = result.welfare_change(data, data[data["alt"] != "a"], cost="cost")
    np.testing.assert_allclose(loss, np.log(1 - closed) / -result.params["cost"])
    with pytest.raises(InputError, match="only one has case '3'"):
        result.welfare_change(data, data[data["case"] != 3], cost="cost")


def test_likelihood_ratio_and_wald_tests(data):
    cases = data.query("choice")
    theirs = sm.MNLogit(pd.factorize(cases["alt"], sort=True)[0], sm.add_constant(cases["income"])).fit(disp=False)
    full, restricted = (MultinomialLogit.from_formula(f"alt ~ {right}", cases).fit() for right in ("income", "1"))
    assert full.likelihood_ratio_test(restricted) == pytest.approx((theirs.llr, 4, theirs.llr_pvalue), rel=1e-4)
    assert full.wald_test("income_b = 0").pvalue == pytest.approx(full.pvalues["income_b"])
    np.testing.assert_allclose(full.t_test("income_b").conf_int()[0], full.conf_int().loc["income_b"])
    with pytest.raises(InputError, match="fewer free parameters"):
        restricted.likelihood_ratio_test(full)
    with pytest.raises(InputError, match="same cases"):
        fit("x + cost", data).likelihood_ratio_test(fit("x", data[data["case"] > 0]))


def test_hausman_mcfadden_is_the_gap_between_two_fits(shared_data):
    travel = pd.read_csv(shared_data / "choice" / "travelmode.csv")
    ground = travel[
        (travel["alt"] != "air") & ~travel["case"].isin(travel.query("alt == 'air' and choice == 1")["case"])
    ]
    full = fit("gcost + wait + I(income * (alt == 'air')) | 1", travel, base="car")
    part = fit("gcost + wait | 1", ground, base="car")
    names = part.params.index
    gap = part.params - full.params[names]
    expected = gap @ np.linalg.solve(part.cov_params() - full.cov_params().loc[names, names], gap)
    assert full.hausman_mcfadden_test(["air"]) == pytest.approx((expected, 4, chi2.sf(expected, 4)))
    scaled = fit("scale(gcost) + wait + I(income * (alt == 'air')) | 1", travel, base="car")
    assert scaled.hausman_mcfadden_test("air").statistic == pytest.approx(expected)
    with pytest.raises(InputError, match="base alternative"):
        full.hausman_mcfadden_test(["car"])


def test_clustered_hausman_mcfadden_keeps_its_size_when_cases_are_repeated():
    statistics = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        x = np.repeat(rng.normal(size=(300, 4)), 3, axis=0)
        picks = (x + np.repeat(rng.gumbel(size=(300, 4)), 3, axis=0)).argmax(axis=1)
        case, alt = np.divmod(np.arange(x.size), 4)
        data = pd.DataFrame({"case": case, "alt": alt, "x": x.ravel(), "choice": alt == picks[case], "boat": case // 3})
        result = ConditionalLogit.from_formula("choice ~ x | 1", data, **IDS).fit(groups="boat")
        statistics.append(result.hausman_mcfadden_test([3]).statistic)
    assert np.mean(statistics) == pytest.approx(3, abs=1)  # three degrees of freedom; ignoring clusters gives 9


def test_validation_scores_only_cases_that_the_fit_never_saw(data):
    dated = data.assign(day=pd.to_datetime(data["case"], unit="D"))
    result = fit("x + cost", dated.sample(frac=1, random_state=0))
    early, late = data[data["case"] < 365], data[data["case"] >= 365]
    p = fit("x + cost", early).predict(late)
    table = result.validate(time="day", test_from="1971-01-01")
    hits = late.loc[p.groupby(late["case"]).idxmax(), "choice"]
    assert list(table.loc["fitted"]) == pytest.approx([-np.log(p[late["choice"]]).mean(), hits.mean(), 35])
    sizes = late.groupby("case").size()
    assert list(table.loc["equal shares"]) == pytest.approx([np.log(sizes).mean(), (1 / sizes).mean(), 35])
    past = late["alt"].map(early.groupby("alt")["choice"].sum() + 0.5)
    past /= past.groupby(late["case"]).transform("sum")
    assert table.loc["past shares", "log_loss"] == pytest.approx(-np.log(past[late["choice"]]).mean())
    halves = [data[data["person"] % 2 == half] for half in (0, 1)]
    crossed = pd.concat([fit("x + cost", halves[0]).predict(halves[1]), fit("x + cost", halves[1]).predict(halves[0])])
    by_person = result.validate(groups="person", folds=2)
    assert by_person.loc["fitted", "log_loss"] == pytest.approx(-np.log(crossed[data["choice"]]).mean())
    for options in ({"time": "gear", "test_from": "pot"}, {"time": "case", "test_from": 900}, {"time": "day"}):
        with pytest.raises(InputError, match=r"time|test_from"):
            result.validate(**options)


def test_one_row_a_case_can_be_validated_and_tested(data):
    long = fit("0 | income", data.pipe(lambda d: d[d.groupby("case")["alt"].transform("size") == 5]))
    wide = MultinomialLogit.from_formula("alt ~ income", long.model._frame.query("choice")).fit("robust")
    pd.testing.assert_frame_equal(wide.validate(groups="person"), long.validate(groups="person"))
    assert wide.hausman_mcfadden_test(["e"]) == pytest.approx(long.model.fit("robust").hausman_mcfadden_test(["e"]))


def test_fits_side_by_side(data):
    small, large = fit("x", data), fit("x + cost | 1", data, fixed={"cost": -1})
    table = Comparison({"small": small, "50% & more": large})
    frame = table.to_frame()
    assert frame.loc["asc_b", ("50% & more", "std_error")] == large.bse["asc_b"]
    assert frame.loc["BIC", ("small", "estimate")] == small.bic
    assert np.isnan(frame.loc["cost", ("small", "estimate")])
    assert f"({small.bse['x']:.4g})" in str(table)
    assert r" & small & 50\% \& more \\" in table.to_latex()
    assert r"asc\_b &  & " in table.to_latex()
    with pytest.warns(InferenceWarning, match="different data"):
        Comparison({"all": small, "some": fit("x", data[data["case"] > 9])})
