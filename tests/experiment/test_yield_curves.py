import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import fleetabm
from fleetabm import plots
from fleetabm.errors import InputError

WEIGHT, MATURITY = np.array([0.1, 0.4, 0.9, 1.5, 2.0, 2.4]), np.array([0, 0.2, 0.8, 1, 1, 1])
SELECTIVITY, M, P1, P2 = np.array([0.1, 0.6, 1, 1, 1, 1]), 0.2, 5.0, 1e-3


def stock(**keys):
    life = {"last_age": 6, "natural_mortality": M, "weight": list(WEIGHT), "maturity": list(MATURITY), "price": 100}
    curve = {"stock_recruit": {"curve": "beverton-holt", "p1": P1, "p2": P2}, "current_f": 0.3}
    return life | curve | {"selectivity": list(SELECTIVITY)} | keys


def run(folder, curve=(), **keys):
    data = {"first_year": 2021, "years": 1, "step": "year", "stocks": {"fish": stock()}}
    return fleetabm.run(fleetabm.load_scenario(data | {"yield_curves": {"fish": dict(curve)}} | keys), out=folder)


def per_recruit(f, selectivity=SELECTIVITY):
    """Yield and spawners, with a plus group."""
    z = M + f * selectivity
    alive = np.exp(-np.append(0, z[:-1]).cumsum())
    alive[-1] /= -np.expm1(-z[-1])
    return alive @ (WEIGHT * f * selectivity / z * -np.expm1(-z)), alive @ (WEIGHT * MATURITY)


def steady(f, selectivity=SELECTIVITY, lift=1.0):
    caught, spawners = per_recruit(f, selectivity)
    ssb = (lift * P1 * spawners - 1) / P2
    return caught * ssb / spawners, ssb


def test_the_curve_and_its_points_are_those_of_the_closed_form(tmp_path):
    rule = {"kind": "fishing-mortality", "stock": "fish", "f": 0.1, "cost_per_f": 300_000}
    results = run(tmp_path, {"max_f": 1, "years": 150}, rules=[rule])
    curve, points = results["yield_curve"], results["reference_points"].set_index("reference_point")
    grid = np.linspace(0, 1, 21)
    landings, ssb = np.transpose([steady(f) for f in grid])
    np.testing.assert_allclose(curve[["prescribed_f", "landings", "ssb"]].T, [grid, landings, ssb], rtol=1e-8)

    def slope(f):
        return (per_recruit(f + 1e-6)[0] - per_recruit(f - 1e-6)[0]) / 2e-6

    expected = {
        "unfished": 0,
        "msy": grid[landings.argmax()],
        "mey": grid[(100 * landings - 300_000 * grid).argmax()],
        "f0.1": brentq(lambda f: slope(f) - 0.1 * slope(0), 0, 1),
        "spr40": brentq(lambda f: per_recruit(f)[1] - 0.4 * per_recruit(0)[1], 0, 1),
        "ssb20": brentq(lambda f: steady(f)[1] - 0.2 * ssb[0], 0, 1),
    }
    assert points["prescribed_f"].to_dict() == approx(expected, rel=2e-4)
    assert points["ssb"]["ssb20"] == approx(0.2 * ssb[0], rel=1e-4) and 0 < expected["mey"] < expected["msy"]
    assert not points["verdict"].any()
    assert plots.yield_curves(results).axes[0].lines[0].get_ydata() == approx(landings)
    assert "most yield (MSY)" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("noise", "lift"),
    [
        ({"recruitment_noise": {"variance": 0.5}}, np.exp(0.25)),
        ({"recruitment_factors": [{"factor": 1, "frequency": 3}, {"factor": 3, "frequency": 1}]}, 1.5),
    ],
)
def test_random_recruits_count_at_their_mean_and_the_selectivity_can_be_given(tmp_path, noise, lift):
    late = np.array([0, 0, 0, 1, 1, 1.0])
    curve = {"max_f": 0.6, "f_step": 0.2, "years": 150, "selectivity": list(late)}
    results = run(tmp_path, curve, stocks={"fish": stock(**noise)})
    expected = [steady(f, late, lift)[0] for f in (0, 0.2, 0.4, 0.6)]
    assert results["yield_curve"]["landings"].tolist() == approx(expected)
    msy = results["reference_points"].set_index("reference_point").loc["msy"]
    assert np.isnan(msy["landings"]) and "raise max_f" in msy["verdict"]


def test_a_stock_that_cycles_has_the_same_points_per_recruit(tmp_path):
    curve = {"max_f": 0.9, "f_step": 0.3}
    cycling = stock(
        stock_recruit={"curve": "ricker", "p1": 300, "p2": 1e-3}, inflow={"every": 3.3, "recruit_factor": 2}
    )
    calm, wild = (
        run(tmp_path / str(n), curve, stocks={"fish": fish})["reference_points"].set_index("reference_point")
        for n, fish in enumerate([stock(), cycling])
    )
    assert wild["swing"]["unfished"] > 0.5
    assert wild["prescribed_f"][["f0.1", "spr40"]].tolist() == approx(calm["prescribed_f"][["f0.1", "spr40"]], abs=1e-4)


def test_a_stock_that_has_not_settled_says_so(tmp_path):
    points = run(tmp_path, {"max_f": 1, "f_step": 0.1, "years": 5, "mean_years": 1})["reference_points"]
    assert "not steady" in points["verdict"][0]


def test_the_fleets_play_no_part_and_the_run_is_unchanged(make_scenario, tmp_path):
    curve = {"yield_curves": {"fish": {"max_f": 0.6, "f_step": 0.2, "years": 40}}}
    plain, fished, alone = (
        fleetabm.run(make_scenario(changes), out=tmp_path / str(number))
        for number, changes in enumerate([{}, curve, curve | {"fleets": {}, "regimes": {"only": {}}, "outputs": {}}])
    )
    assert fished["comparison"].equals(plain["comparison"]) and fished["yield_curve"].equals(alone["yield_curve"])


@pytest.mark.parametrize(
    ("curves", "words"),
    [
        ({"fihs": {}}, "Did you mean 'fish'"),
        ({"fish": {"f_step": 1}}, "from 3 to 1,000 times"),
        ({"fish": {"years": 10}}, "mean_years is 20"),
        ({"fish": {"other_f": {"fish": 1}}}, "other_f"),
        ({"fish": {"selectivity": [1, 1]}}, r"yield_curves\.fish.*2 values"),
    ],
)
def test_a_bad_curve_is_refused_before_anything_is_written(tmp_path, curves, words):
    with pytest.raises(InputError, match=words):
        run(tmp_path / "out", yield_curves=curves)
    assert not (tmp_path / "out").exists()
