"""WX numbers are the worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from fleetabm.biology.at_age import length_at, ogive
from fleetabm.biology.recruitment import BevertonHolt, equilibrium_share
from fleetabm.biology.survival import grow_older, survive
from fleetabm.scenario.stocks import Growth


def step(numbers, natural, selectivity, effort, dt, weight=None):
    left = np.array(numbers, float)
    mean, caught, f = np.empty_like(left), np.empty_like(left), np.zeros(len(left))
    weight = np.ones(len(left)) if weight is None else weight
    survive(left, np.array(natural), selectivity, effort, dt, mean, caught, f)
    return left, (selectivity * weight) @ mean, caught, f


def test_a_month_of_fishing_wx14():
    left, _, caught, _ = step([[1000]], [0.2], np.ones((1, 1)), np.array([[0.6 / 12]]), 1 / 12)
    assert (left[0, 0], caught[0, 0]) == pytest.approx((935.507, 48.370), abs=5e-4)


@pytest.mark.parametrize(
    ("f", "catch", "whole"),
    [([0.5, 1, 0.2], [287.666, 291.169, 164.840], 0.435547), ([0.5, 2, 0.1], [287.666, 404.180, 86.394], 0.456029)],
)
def test_whole_stock_f_wx5(f, catch, whole):
    _, _, caught, stock_f = step([[800, 500, 1000]], [0.2], np.ones((1, 1)), np.array([f], float), 1.0)
    assert caught[0] == pytest.approx(catch, abs=5e-4)
    assert stock_f[0] == pytest.approx(whole, abs=5e-7)


def test_growth_and_maturity_wx13():
    length = length_at(Growth(linf=148, k=0.103, t0=-0.384, weight_a=1e-5), np.arange(1.0, 5))
    assert length == pytest.approx([19.663, 32.224, 43.555, 53.777], abs=5e-4)
    assert ogive(length, 40.2, 46.2) == pytest.approx([0.0227, 0.1884, 0.6489, 0.9232], abs=5e-5)


def values(shape, top):
    return arrays(float, shape, elements=st.just(0.0) | st.floats(1e-6, top))


@given(values((3, 4), 1e9), values(3, 3), values((2, 3), 1), values((2, 4), 500), values(3, 20), st.floats(1e-3, 1))
def test_every_fish_survives_is_caught_or_dies_naturally(numbers, natural, selectivity, effort, weight, dt):
    left, rate, caught, stock_f = step(numbers, natural, selectivity, effort, dt, weight)
    fishing, dying = selectivity.T @ effort, natural[:, None] * dt
    total = np.maximum(fishing + dying, 1e-300)
    deaths = numbers * -np.expm1(-total)
    np.testing.assert_allclose(caught, deaths * (fishing / total), rtol=1e-9)
    np.testing.assert_allclose(left + caught + deaths * (dying / total), numbers, rtol=1e-9)
    np.testing.assert_allclose((rate * effort).sum(axis=0), weight @ caught, rtol=1e-9)
    assert np.isfinite(stock_f).all() and (stock_f >= 0).all() and (left >= 0).all()


@pytest.mark.parametrize(("plus_group", "expected"), [(True, [0, 1, 6]), (False, [0, 1, 2])])
def test_ageing(plus_group, expected):
    numbers = np.array([[1.0], [2], [4]])
    grow_older(numbers, plus_group)
    assert numbers[:, 0].tolist() == expected


@given(st.floats(0.21, 1), st.floats(0.01, 1))
def test_steepness_means_what_it_says(steepness, depleted):
    curve = BevertonHolt(steepness, 1000, 3.0)
    assert (curve(3000), curve(600), curve(0)) == pytest.approx((1000, 1000 * steepness, 0))
    recruits = 1000 * equilibrium_share(steepness, 3.0 * depleted, 3.0)
    assert curve(recruits * 3.0 * depleted) == pytest.approx(recruits)
