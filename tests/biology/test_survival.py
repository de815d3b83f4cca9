"""WX numbers are the worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from fleetabm.biology.survival import survive
from fleetabm.biology.whole_stock import whole_stock_f


def test_a_month_of_fishing_wx14(run, given_fish):
    month = run(given_fish([[1000], [0]], "a") | {"natural_mortality": 0.2}, "a")
    month.step(0.6)
    found = month.stock.mean_numbers[0, 0], month.population("caught")[0, 0], month.stock.numbers[0, 0]
    assert found == pytest.approx((967.395, 48.370, 935.507), abs=5e-4)


@pytest.mark.parametrize(
    ("f", "catch", "z", "whole"),
    [
        ([0.5, 1, 0.2], [287.666, 291.169, 164.840], 0.635547, [0.435547, 0.439862, 0.437223]),
        ([0.5, 2, 0.1], [287.666, 404.180, 86.394], 0.656029, [0.456029, 0.474143, 0.462796]),
    ],
)
def test_whole_stock_mortality_wx5(run, given_fish, f, catch, z, whole):
    fish = given_fish([[0, 0, 0], [800, 500, 1000]]) | {"natural_mortality": 0.2, "mean_f_ages": [1, 1]}
    for method, expected in zip(("survivors", "mean-numbers", "catch"), whole, strict=True):
        year = run(fish | {"f_method": method}, step="year")
        summary = year.year(f)
        assert year.population("caught")[1] == pytest.approx(catch, abs=5e-4)
        assert (summary["mean_f"], summary["mean_z"]) == pytest.approx((expected, z), abs=5e-7)


def test_the_mean_f_is_over_its_ages(run):
    keys = {"selectivity": [0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1, 1], "recruit_season": [0, 0, 1, 1, 1] + [0] * 7}
    summary = run(keys | {"mean_f_ages": [3, 6]}).year(0.5)
    assert (summary["f"], summary["mean_f"], summary["mean_z"]) == pytest.approx((0.5, 0.3, 0.6))


def test_mean_biomass_is_the_integral_over_the_year(run, given_fish):
    keys = {"natural_mortality": 0.4, "weight": [1, 3], "maturity": [0.2, 1]}
    year = run(given_fish([[100, 0, 50], [10, 20, 0]]) | keys)
    summary = year.year(0.6)
    assert (summary["biomass"], summary["ssb"], summary["effective_ssb"]) == pytest.approx((240, 120, 120))
    assert (summary["mean_biomass"], summary["mean_ssb"]) == pytest.approx(np.array([240, 120]) * (1 - np.exp(-1)))
    december = 12 * (np.exp(-11 / 12) - np.exp(-1))
    assert year.population("mean_biomass") == pytest.approx(december * np.array([[100, 0, 50], [30, 60, 0]]))
    assert year.population("mean_ssb") == pytest.approx(december * np.array([[20, 0, 10], [30, 60, 0]]))


def values(shape, top):
    return arrays(float, shape, elements=st.just(0.0) | st.floats(1e-6, top))


@given(values((3, 4), 1e9), values(3, 3), values((2, 3), 1), values((2, 4), 500), st.floats(1e-3, 1))
def test_every_fish_survives_is_caught_or_dies_naturally(numbers, natural, selectivity, effort, dt):
    left, record, totals = numbers.copy(), np.empty((3, 3, 4)), np.empty((1, 3, 4))
    survive(left, natural, selectivity, effort, dt, record, totals[0])
    fishing, dying = selectivity.T @ effort, natural[:, None] * dt
    total = np.maximum(fishing + dying, 1e-300)
    deaths = numbers * -np.expm1(-total)
    np.testing.assert_allclose(record[2], deaths * (fishing / total), rtol=1e-9)
    np.testing.assert_allclose(left + record[2] + deaths * (dying / total), numbers, rtol=1e-9)
    assert (left >= 0).all()
    f = whole_stock_f(totals, dying.T, "catch")
    z = np.maximum(f + dying[:, 0], 1e-300)
    np.testing.assert_allclose(numbers.sum(axis=1) * (f / z) * -np.expm1(-z), record[2].sum(axis=1), rtol=1e-9)


@pytest.mark.parametrize(("plus_group", "expected"), [(True, [0, 1, 6]), (False, [0, 1, 2])])
def test_ageing(run, given_fish, plus_group, expected):
    year = run(given_fish([[1], [2], [4]], "a") | {"plus_group": plus_group}, "a")
    year.year()
    assert year.stock.numbers[:, 0].tolist() == expected
