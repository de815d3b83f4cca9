"""The lag from spawning to recruitment, and good and bad years."""

import math

import numpy as np
import pytest
from pytest import approx

from fleetabm.biology.recruit_noise import mean_factor, yearly_factors
from fleetabm.errors import InputError

CURVE = {"steepness": None, "unfished_recruits": None, "stock_recruit": {"curve": "ricker", "p1": 3, "p2": 1e-3}}
TABLE = [{"factor": 0.5, "frequency": 6}, {"factor": 9, "frequency": 0}, {"factor": 2, "frequency": 4}]


@pytest.fixture
def spec(run):
    return lambda **keys: run(keys).stock.spec


@pytest.mark.parametrize("step", ["year", "month"])
@pytest.mark.parametrize("lag", [0, 1, 3])
def test_recruits_come_of_the_spawners_so_many_years_before(run, lag, step):
    cod = run(CURVE | {"recruit_lag": lag}, step=step, years=9)
    years = [cod.year(f) for f in np.linspace(1, 0, 9)]
    ssb, recruits = (np.array([year[name] for year in years]) for name in ("ssb", "recruits"))
    parents = np.append([ssb[0]] * lag, ssb)[:9]
    assert recruits == approx(3 * parents * np.exp(-1e-3 * parents)) and np.ptp(ssb) > 0.3 * ssb[0]


@pytest.mark.parametrize("pair", [("p1", "max_recruits"), ("p1", "half_spawners"), ("max_recruits", "half_spawners")])
def test_a_beverton_holt_curve_is_given_by_any_two_of_its_measures(spec, pair):
    values = {"p1": 4, "max_recruits": 2000, "half_spawners": 500}
    curve = {"curve": "beverton-holt"} | {name: values[name] for name in pair}
    assert spec(**CURVE | {"stock_recruit": curve}).stock_recruit.parameters == approx((4, 0.002))


@pytest.mark.parametrize(("ma", "ar"), [(0, 0), (-0.4, 0), (0, 0.6), (0.3, 0.5)])
def test_random_noise_has_the_moments_of_its_process_from_the_first_year(spec, ma, ar):
    stock = spec(recruitment_noise={"variance": 0.5, "moving_average": ma, "autocorrelation": ar})
    factors = np.array([yearly_factors(stock, range(2000, 2003), stream) for stream in range(12_000)])
    # The weight of each earlier year's draw.
    weights = np.append(1, (ar + ma) * ar ** np.arange(60.0))
    covariances = [0.5 * weights[gap:] @ weights[: len(weights) - gap] for gap in range(3)]
    expected = np.take(covariances, np.abs(np.subtract.outer(range(3), range(3))))
    assert np.cov(np.log(factors).T) == approx(expected, abs=0.04 * covariances[0])
    assert np.median(factors) == approx(1, abs=0.03) and factors.mean() == approx(mean_factor(stock), rel=0.03)


@pytest.mark.parametrize(("mode", "factor"), [("median", 1), ("mean", math.exp(0.4))])
def test_noise_may_be_held_at_its_median_or_mean_and_the_start_is_steady(run, mode, factor):
    cod = run(CURVE | {"recruitment_noise": {"variance": 0.8, "mode": mode}, "current_f": 0.2, "recruit_lag": 0})
    first, *_, last = (cod.year(0.2) for _ in range(5))
    assert last["recruits"] == approx(factor * 3 * last["ssb"] * math.exp(-1e-3 * last["ssb"]))
    assert last["biomass"] == approx(first["biomass"])


def test_a_table_of_factors_is_drawn_by_its_frequencies(spec):
    stock = spec(recruitment_factors=TABLE)
    values, counts = np.unique(yearly_factors(stock, range(8000), 7), return_counts=True)
    assert values.tolist() == [0.5, 2] and counts / 8000 == approx([0.6, 0.4], abs=0.02)
    assert mean_factor(stock) == approx(1.1)


@pytest.mark.parametrize("noise", [{"recruitment_noise": {"variance": 1}}, {"recruitment_factors": TABLE}])
def test_luck_is_the_same_at_any_f_differs_by_replicate_and_can_be_turned_off(run, noise):
    def luck(f, **options):
        cod = run(CURVE | noise | {"recruit_lag": 0}, years=12, **options)
        years = [cod.year(f) for _ in range(12)][1:]
        return [year["recruits"] / (3 * year["ssb"] * math.exp(-1e-3 * year["ssb"])) for year in years]

    assert luck(0.1) == approx(luck(0.6)) and luck(0.1) != approx(luck(0.1, replicate=2))
    assert luck(0.1, deterministic=True) == approx([1] * 11)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("keys", [{"recruitment_trend": {2000: 1, 2001: 1e308}}, {"eggs": [1e308] * 9}])
def test_an_overflow_is_an_error(run, keys):
    cod = run(CURVE | keys | {"initial_numbers": [{"age": 5, "numbers": 100}]})
    with pytest.raises(InputError, match=r"stocks.cod, in the regime 'baseline': the stock overflows in 200[01]"):
        cod.year(), cod.year()
