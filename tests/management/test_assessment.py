"""WX numbers are worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pandas as pd
import pytest

import fleetabm
from fleetabm.management.advice.vpa import vpa

ASSESSED = {"kind": "assessment", "stock": "cod"}


def run(scenario, replicate=1):
    model = fleetabm.Fishery(scenario, replicate=replicate)
    while model.running:
        model.step()
    return model.manager.adviser


def test_the_vpa_solves_a_cohort_wx14():
    catch = np.array([[413.003, 1, 1], [0, 0, 0]])
    numbers, f = vpa(catch, np.full((2, 3), 0.2), np.zeros(3), np.array([0, 449.329, 0]), 0, 0)
    assert (f[0, 0], numbers[0, 0]) == pytest.approx((0.600, 1000.0), rel=5e-5)


@pytest.mark.parametrize("effort", ["agents", "shares"])
def test_with_perfect_data_the_assessment_recovers_the_true_numbers_and_f(managed, simulate, effort):
    changes = {"stocks.cod.recruitment_cv": 0.6, "fleets.boats.catchability_cv": 0.3, "fleets.boats.effort": effort}
    changes |= {"fleets.boats.retention": {"cod": [0, 0.5, 1, 1, 1, 1, 1, 1]}}
    scenario = managed([ASSESSED], changes, outputs={"population": True})
    estimates, truth = run(scenario).assessors["cod"].latest, simulate(scenario)
    numbers = truth["population"]["numbers"].to_numpy().reshape(12, 8)
    assert estimates.years == range(2021, 2031)
    np.testing.assert_allclose(estimates.numbers, numbers[:10], rtol=1e-9)
    np.testing.assert_allclose(
        estimates.f_at_age[:, :6], np.log(numbers[:10, :6] / numbers[1:11, 1:7]) - 0.2, rtol=1e-8
    )
    np.testing.assert_allclose(estimates.ssb, truth["stock"]["ssb"][:10], rtol=1e-9)
    np.testing.assert_allclose(truth["assessment"]["assessed_f"], truth["stock"]["mean_f"][:10], rtol=1e-9)


def test_the_forecast_of_a_steady_stock_is_the_truth(managed, simulate):
    tables = simulate(managed([ASSESSED | {"lag": 3}]))
    np.testing.assert_allclose(tables["assessment"]["forecast_ssb"], tables["stock"]["ssb"][3:], rtol=1e-8)


def test_mean_f_may_be_weighted_by_numbers(managed):
    estimates = run(managed([ASSESSED | {"mean_f_ages": [1, 2], "mean_f_weighted": True}])).assessors["cod"].latest
    second = np.exp(-0.28)
    assert estimates.f[-1] == pytest.approx((0.08 + 0.4 * second) / (1 + second))


@pytest.mark.parametrize(
    "error",
    [
        {"kind": "misreporting", "of": "amount", "share": 0.3},
        {"kind": "sampling", "landings_bias": -0.3},
    ],
)
def test_missing_catch_makes_the_past_stock_and_the_last_f_too_low(managed, simulate, error):
    scenario = managed([ASSESSED, error], years=25)
    estimates, truth = run(scenario).assessors["cod"].latest, simulate(scenario)["stock"]
    # Far enough back, the VPA has forgotten the survey and is in proportion to the catch.
    assert estimates.ssb[0] == pytest.approx(0.7 * truth["ssb"][0], rel=0.005)
    assert estimates.f[-1] < 0.7 * 0.8 and estimates.ssb[-1] == pytest.approx(truth["ssb"][22])


def test_unseen_discards_lower_the_young_ages_f_and_a_wrong_m_raises_the_numbers(managed):
    kept = {"fleets.boats.retention": {"cod": [0, 0.5, 1, 1, 1, 1, 1, 1]}}
    unseen = run(managed([ASSESSED, {"kind": "sampling", "discards_seen": False}], kept)).assessors["cod"].latest
    assert unseen.f_at_age[0, 0] == 0 and unseen.f_at_age[0, 1] < 0.25 and unseen.f[0] == pytest.approx(0.8)
    right, wrong = (run(managed([ASSESSED | m])).assessors["cod"].latest for m in ({}, {"natural_mortality": 0.4}))
    assert wrong.numbers[0, 0] > 1.5 * right.numbers[0, 0]


def test_samples_and_surveys_have_the_given_noise_and_bias(managed):
    rules = [ASSESSED | {"year_cv": 0.3, "age_cv": 0.2, "year_weight": 3, "survey_bias": 0.1}]
    noisy = run(managed([*rules, {"kind": "sampling", "landings_cv": 0.15}], years=150)).observer.samples["cod"]
    exact = run(managed([ASSESSED], years=1)).observer.samples["cod"][0]
    catch, survey = (
        np.array([getattr(each, name) for each in noisy]) / getattr(exact, name) for name in ("catch", "survey")
    )
    assert (catch.mean(), catch.std()) == pytest.approx((1, 0.15), abs=0.012)
    assert (survey.mean(), survey.std()) == pytest.approx((1.1, 1.1 * np.hypot(0.9, 0.2) / 4), abs=0.04)
    assert survey.std(axis=1, ddof=1).mean() == pytest.approx(1.1 * 0.05, rel=0.1)


@pytest.mark.parametrize(("first_f", "ratio"), [(0.8, 1), (0.4, 1.68)])
def test_tuning_to_the_forecast_rests_on_its_first_f_and_on_no_survey(managed, simulate, first_f, ratio):
    """In a steady stock, N = C Z / (F (1 - exp(-Z))), which at F = 0.4 is 1.68 times that at 0.8."""
    scenario = managed([ASSESSED | {"tuning": "forecast", "first_f": first_f}])
    tables = simulate(scenario)
    assert (tables["assessment"]["assessed_ssb"] / tables["stock"]["ssb"][0]).tolist() == pytest.approx(
        [ratio] * 10, rel=0.04
    )
    assert np.isnan(run(scenario).observer.samples["cod"][0].survey).all()


WX10 = {
    "1": (
        [1000, 800, 600, 400],
        [[0, 0.05, 0.08, 0.07], [0.04, 0, 0.08, 0.05], [0.05, 0.12, 0, 0], [0.03, 0.09, 0.06, 0]],
    ),
    "2": (
        [500, 400, 350, 400],
        [[0, 0.05, 0.05, 0.07], [0.04, 0, 0.07, 0.05], [0.05, 0.1, 0, 0.06], [0, 0.09, 0.06, 0]],
    ),
    "3": (
        [1500, 1100, 900, 750],
        [[0, 0.06, 0.05, 0.07], [0.04, 0, 0.07, 0.05], [0.05, 0.1, 0, 0.08], [0.02, 0.09, 0.04, 0]],
    ),
}


def misreporting(of, names, matrix, **scope):
    rows = zip(names, matrix, strict=True)
    shares = {true: {name: share for name, share in zip(names, row, strict=True) if share} for true, row in rows}
    return {"kind": "misreporting", "of": of, "shares": shares, **scope}


def test_misreporting_of_stocks_and_then_of_areas_wx10(plain, simulate):
    fleets = {
        area: {"effort": "prescribed", "prescribed_effort": [{"area": area, "days": 1}]}
        | {"vessels": [{"vessel": "v", "trip_days": 1}], "catchability": dict(zip("ABCD", landings, strict=True))}
        for area, (landings, _) in WX10.items()
    }
    by_stock = [misreporting("stock", "ABCD", shares, fleets=[area]) for area, (_, shares) in WX10.items()]
    by_area = misreporting("area", "123", [[0, 0.22, 0.28], [0.17, 0, 0.15], [0.15, 0.12, 0]])

    def reported(rules):
        stocks = {name: {"catch_rate": 1, "price": 1} for name in "ABCD"}
        table = simulate(plain("123", {}, fleets=fleets, stocks=stocks, rules=rules))["reported"]
        return table.pivot_table("landings", "area", "stock", "sum").to_numpy()

    expected = [[874, 822, 666, 438], [448.5, 432, 353.5, 416], [1334, 1171.5, 875, 869.5]]
    np.testing.assert_allclose(reported(by_stock), expected)
    expected = [[713.345, 657.340, 1285.815], [660.165, 615.180, 1150.155]]
    np.testing.assert_allclose(reported([by_area, *by_stock]).T[:2], expected)


def test_landings_may_be_hidden_or_put_in_another_rigging_or_period(plain, simulate):
    fleet = {"effort": "shares", "season": [1] * 12, "riggings": {"net": {}, "trawl": {}}}
    rules = [
        misreporting("rigging", ["net", "trawl"], [[0, 0.5], [0, 0]]),
        misreporting("period", "12", [[0, 0], [0.2, 0]]),
        {"kind": "misreporting", "of": "amount", "stock": "fish", "tonnes": 20},
    ]
    tables = simulate(plain("A", fleet, step="half-year", rules=rules))
    assert tables["reported"]["landings"].tolist() == pytest.approx([12, 36, 8, 24])
    assert tables["catch"]["landings"].sum() == pytest.approx(100)


def north_sea_cod(folder):
    """SAM's SSB for 1963-2014, and that of a VPA of the reported catch from SAM's last F, raw and as SAM scales it."""
    catch, natural, weight, mature, catch_weight = (
        np.loadtxt(folder / f"{name}.dat", skiprows=5)[:52] for name in ("cn", "nm", "sw", "mo", "cw")
    )
    summary, sam_f = (pd.read_csv(folder / f"sam_{name}.csv", index_col="year")[:52] for name in ("summary", "f"))
    scaled_years = (summary.index >= 1993) & (summary.index <= 2005)
    scale = np.where(scaled_years, summary["catch"] / (catch * catch_weight).sum(axis=1), 1.0)
    found = {}
    for name, numbers in {"raw": catch, "scaled": catch * scale[:, None]}.items():
        estimated = vpa(numbers, natural, sam_f.to_numpy()[-1].copy(), np.zeros(6), 1, 3)[0]
        found[name] = (estimated * weight * mature).sum(axis=1) / summary["ssb"] - 1
    return pd.DataFrame(found), scaled_years


def test_the_vpa_follows_sam_on_north_sea_cod(shared_data):
    """The figures of docs/validation.md. SAM's plus group has a lower F than the VPA may give it, and so more fish."""
    gaps, scaled_years = north_sea_cod(shared_data / "stocks" / "north_sea_cod")
    scaled = gaps["scaled"]
    assert [scaled.mean(), scaled.abs().median(), scaled.abs().max()] == pytest.approx([-0.087, 0.093, 0.225], abs=1e-3)
    assert gaps[scaled_years].abs().mean().tolist() == pytest.approx([0.117, 0.073], abs=1e-3)
