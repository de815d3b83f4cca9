"""WX numbers are the worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

STEPS = ["day", "week", "month", "quarter", "half-year", "year"]
KM = 11.1195  # a tenth of a degree


def moves(source, shares, month=None, age=None, areas="abc"):
    when = {"first_month": month, "last_month": month, "first_age": age, "last_age": age}
    return [{"from": source, "to": to, "share": share} | when for to, share in zip(areas, shares, strict=True)]


@pytest.mark.parametrize("step", STEPS)
def test_migration_wx1(run, given_fish, step):
    rows = []
    for age, (a_to_b, b_to_c) in enumerate(
        zip([0, 0.2, 0.5, 0.8] + [1] * 5, [0] * 5 + [0.2, 0.5, 0.8, 1], strict=True)
    ):
        rows += moves("a", [1 - a_to_b, a_to_b, 0], 12, age) + moves("b", [0, 1 - b_to_c, b_to_c], 12, age)
    years, found = run(given_fish([[1000, 0, 0]], last_age=9) | {"migration": rows}, step=step, years=10), []
    for age in range(10):
        years.year()
        found.append(years.population()[age])
    expected = [[1000, 1000, 800, 400, 80] + [0] * 5, [0, 0, 200, 600, 920, 1000, 800, 400, 80, 0]]
    expected.append([0] * 6 + [200, 600, 920, 1000])
    np.testing.assert_allclose(np.transpose(found), expected, atol=1e-9)


def wx4_moves(case):
    """For each quarter and source, the shares to (EB, BB, GB): for all ages, or for each of 2, 3 and 4."""
    if case == "a":
        home = {"b": [[0.75, 0.25, 0]], "c": [[0.25, 0, 0.75]]}
        return [{source: [[0, 1, 0]] for source in "abc"}] * 2 + [home] * 2
    return [
        {"a": [[0.2, 0.6, 0.2], [0.15, 0.65, 0.2], [0.1, 0.65, 0.25]]},
        {"a": [[0.3, 0.55, 0.15], [0.2, 0.6, 0.2], [0.15, 0.65, 0.2]], "b": [[0.1, 0.9, 0]], "c": [[0.1, 0, 0.9]]},
        {"b": [[0.5, 0.5, 0]], "c": [[share, 0, 1 - share] for share in (0.5, 0.55, 0.6)]},
        {"b": [[0.6, 0.4, 0]], "c": [[share, 0, 1 - share] for share in (0.7, 0.75, 0.8)]},
    ]


@pytest.mark.parametrize(
    ("case", "by_quarter", "total", "halfway", "last"),
    [
        ("a", [76.410, 114.615], 191.025, [0, 359, 0], [336.5625, 22.4375, 0]),
        ("b", [55.424, 83.739], 139.163, [43.465, 239.425, 76.110], [301.703, 47.885, 9.412]),
    ],
)
def test_ssb_of_the_reproductive_volume_wx4(run, given_fish, case, by_quarter, total, halfway, last):
    """The example moves fish before it counts them, so its quarters are February to May here, each moved into."""
    rows = [
        row
        for month, sources in enumerate(wx4_moves(case), start=1)
        for source, by_age in sources.items()
        for age, shares in enumerate(by_age, start=2)
        for row in moves(source, shares, month, age if len(by_age) > 1 else None)
    ]
    success = [0.1, 0.5, 0.1]
    keys = given_fish([[146, 22, 7], [95, 15, 3], [60, 9, 2]], first_age=2) | {
        "weight": [1, 1.5, 2],
        "maturity": [0.5, 0.9, 1],
        "maturity_by_area": {"a": [0.2, 0.65, 1]},
        "spawning_season": [0, 0.4, 0.6] + [0] * 9,
        "areas": pd.DataFrame({"area": list("abc"), "spawning_success": success}),
        "migration": rows,
    }
    year, numbers, ssb = run(keys), [], []
    for _ in range(12):
        year.step()
        numbers.append(year.population().sum(axis=0))
        ssb.append(year.population("mean_ssb").sum(axis=0))
    summary = year.stock.year_summary()
    assert [0.4 * ssb[1] @ success, 0.6 * ssb[2] @ success] == pytest.approx(by_quarter, abs=5.1e-4)
    assert summary["reproductive_ssb"] == pytest.approx(total, abs=5e-4)
    assert summary["effective_ssb"] == pytest.approx(0.4 * ssb[1].sum() + 0.6 * ssb[2].sum())
    assert summary["mean_ssb"] == pytest.approx(np.sum(ssb) / 12)
    assert [*numbers[2], *numbers[4]] == pytest.approx([*halfway, *last], abs=5.1e-4)


@pytest.mark.parametrize(("step", "first_move"), list(zip(STEPS, [31, 5, 1, 1, 1, 1], strict=True)))
def test_a_move_is_made_once_a_month_whatever_the_step(run, given_fish, step, first_move):
    winter = [row | {"first_month": 11, "last_month": 2} for row in moves("a", [0.5, 0.5, 0])]
    year = run(given_fish([[0, 0, 0], [1600, 0, 0]]) | {"migration": winter}, step=step)
    left = [year.step() or year.stock.numbers[1, 0] for _ in range(year.clock.steps_per_year)]
    assert left.count(1600) == first_move - 1 and left[-1] == 100


def released(run, given_fish, areas, keys, at, **top):
    """A run in which 1,000 fish of age 1, the last, start in one area."""
    start = given_fish([[0], [1000]], [areas[at]["area"]])
    return run(start | keys, areas, **top)


@pytest.mark.parametrize(("lon", "lat"), [(0, 0), (15, 60), (178.5, 0)])
def test_variance_grows_by_twice_the_diffusion_a_year(run, given_fish, grid, lon, lat):
    areas = [each | {"lon": (each["lon"] + 180) % 360 - 180} for each in grid(41, 21, lon, lat)]
    years = released(run, given_fish, areas, {"diffusion": 100}, at=430)
    east, north = KM * np.cos(np.radians(lat)) * np.arange(-20, 21), KM * np.arange(-10, 11)
    for year in (1, 2):
        years.year()
        share = years.stock.numbers[1].reshape(21, 41) / 1000
        variance = [share.sum(axis=0) @ east**2, share.sum(axis=1) @ north**2]
        assert variance == pytest.approx([200 * year] * 2, rel=0.01)


def test_diffusion_is_the_same_in_steps_of_any_length(run, given_fish, grid):
    areas = grid(15, 15)
    habitat = [{"area": each["area"], "habitat": number % 7} for number, each in enumerate(areas)]
    ends = []
    for step in STEPS:
        year = released(run, given_fish, areas, {"diffusion": 800, "habitat": habitat}, at=100, step=step)
        year.year()
        ends.append(year.stock.numbers[1])
    assert ends[0][100] < 100
    np.testing.assert_allclose(ends, [ends[0]] * len(STEPS), atol=1e-6)


def test_two_zones_even_out_at_the_rate_that_their_border_gives(run, given_fish):
    """A zone of 1 x 2 cells meets one of 3 x 1 along one cell's side, and a third only at a corner."""
    boxes = {"a": (0, -0.1, 0.1, 0.1), "b": (0.1, 0, 0.4, 0.1), "c": (-0.1, 0.1, 0, 0.2)}
    areas = [
        {"area": name, "lon": box.centroid.x, "lat": box.centroid.y, "size": box.area, "shape": box.wkt}
        for name, box in ((name, shapely.box(*corners)) for name, corners in boxes.items())
    ]
    year = released(run, given_fish, areas, {"diffusion": 300}, at=0)
    year.year()
    rate = 300 / np.hypot(2, 0.5) * (1 / 2 + 1 / 3) / KM**2
    there = 600 * (1 - np.exp(-rate))
    assert year.stock.numbers[1] == pytest.approx([1000 - there, there, 0], rel=0.005)


def test_each_age_settles_by_its_habitat_and_the_size_of_the_zones(run, given_fish, grid):
    size, young, old = np.array([[1, 2, 1, 3, 1, 2], [1, 1, 5, 0, 2, 2], [0, 0, 1, 1, 4, 2]], float)
    areas = pd.DataFrame(grid(3, 2)).assign(size=size)
    habitat = pd.concat(
        [areas[["area"]].assign(habitat=young, last_age=1), areas[["area"]].assign(habitat=old, first_age=2)]
    )
    keys = given_fish([[1]] * 4, ["0_0"]) | {"diffusion": [0, 1e6, 1e6, 1e6], "habitat": habitat}
    month = run(keys, areas)
    month.step()
    expected = [np.eye(6)[0], *(each * size / (each @ size) for each in (young, old, old))]
    np.testing.assert_allclose(month.stock.numbers, expected, atol=1e-9)


def test_fish_keep_to_the_stocks_own_areas(run, grid):
    year = run({"diffusion": 5000, "areas": [{"area": "0_0"}, {"area": "1_0"}]}, grid(3, 1))
    year.year()
    assert year.stock.numbers[1:, :2].all() and not year.stock.numbers[:, 2].any()


@pytest.mark.parametrize("keys", [{"diffusion": 100}, {"larval_dispersal_km": 15}])
def test_a_closure_spills_over_most_onto_the_ground_beside_it(run, grid, keys):
    def catches(keys, closed):
        years = run({"current_f": 0.6} | keys, grid(12, 1), step="half-year", years=20)
        for _ in range(20):
            years.year(np.where(np.arange(12) < closed, 0, 0.6))
        return years.stock.weight[-1] @ years.population("caught")[:, 4:]

    gain, without = (catches(each, 4) / catches(each, 0) for each in (keys, {}))
    assert (np.diff(gain) < 0).all() and gain[0] > 1.3 * gain[-1] and gain[-1] > 1
    assert without == pytest.approx(without[0])


@given(
    shares=arrays(float, (2, 6), elements=st.sampled_from([0.0, 1e-9, 0.3, 1.0])),
    habitat=arrays(float, 5, elements=st.sampled_from([0.0, 1e-9, 1.0, 50.0])),
    diffusion=st.sampled_from([0, 1e-6, 30, 1e7]),
    months=st.tuples(st.integers(1, 12), st.integers(1, 12)),
    step=st.sampled_from(STEPS),
)
def test_movement_neither_makes_nor_loses_fish(run, given_fish, grid, shares, habitat, diffusion, months, step):
    names = [each["area"] for each in grid(3, 2)]
    shares[:, 0] += 0.1
    # Rounded as a user would, so that they sum only nearly to 1.
    shares = (shares / shares.sum(axis=1, keepdims=True)).round(7)
    rows = [*moves(names[0], shares[0], areas=names), *moves(names[4], shares[1], age=1, areas=names)]
    keys = given_fish(np.arange(18.0).reshape(3, 6), names) | {
        "migration": [row | {"first_month": months[0], "last_month": months[1]} for row in rows],
        "diffusion": diffusion,
        "habitat": pd.DataFrame({"area": names, "habitat": [*habitat, 1]}),
    }
    year = run(keys, grid(3, 2), step=step)
    year.year()
    assert year.stock.numbers.sum(axis=1) == pytest.approx([0, 15, 51 + 87], rel=1e-12)
    assert (year.stock.numbers >= 0).all()
