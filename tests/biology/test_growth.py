"""WX numbers are the worked examples of TEMAS (Sparre 2008), as recomputed in the model's specification."""

import numpy as np
import pytest

GROWTH = {"linf": 131, "k": 0.11, "weight_a": 1e-5}
# A quarter of the recruits in April, and the rest in July.
SEASON = {"recruit_season": [0, 0, 0, 1, 0, 0, 3, 0, 0, 0, 0, 0]}


def age_of(length):
    return -np.log(1 - length / 131) / 0.11


def test_growth_and_maturity_wx13(run):
    """A year's one step is read at its middle, so t0 is moved by half a year to give whole ages."""
    growth = {"linf": 148, "k": 0.103, "t0": -0.384 + 0.5, "weight_a": 1e-5}
    stock = run({"growth": growth, "maturity": {"l50": 40.2, "l75": 46.2}}, step="year").stock
    assert stock.length[0, 1:5] == pytest.approx([19.663, 32.224, 43.555, 53.777], abs=5e-4)
    assert stock.by_cohort(stock.spec.maturity)[0, 1:5] == pytest.approx([0.0227, 0.1884, 0.6489, 0.9232], abs=5e-5)


@pytest.mark.parametrize(("step", "steps"), [("month", 12), ("quarter", 4)])
def test_the_young_keep_their_birthdays_and_the_old_share_the_mean(run, step, steps):
    stock = run(SEASON, step=step).stock
    assert stock.age_index.tolist() == [0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8]
    on_new_years_eve = np.array([0.75, 0.5, 1.75, 1.5, 3 - 0.4375, 4 - 0.4375])
    assert age_of(stock.length[-1, :6]) == pytest.approx(on_new_years_eve - 0.5 / steps)


@pytest.mark.parametrize(
    ("keys", "step", "cohorts"),
    [
        ({}, "day", [2, 2, 1]),
        ({}, "week", [2, 2, 1]),
        ({}, "year", [1, 1, 1]),
        ({"first_age": 1}, "month", [2, 1, 1]),
        ({"first_age": 3}, "month", [2, 1, 1]),
        ({"last_age": 1, "maturity": [0, 1]}, "month", [2, 1]),
    ],
)
def test_there_is_a_cohort_for_each_step_in_which_recruits_arrive(run, keys, step, cohorts):
    assert np.bincount(run(SEASON | keys, step=step).stock.age_index)[:3].tolist() == cohorts


def test_cohorts_die_from_their_birth_and_pool_at_two(run):
    years = run(SEASON, "a")
    years.year()
    first = np.array([250 * np.exp(-0.3 * 0.75), 750 * np.exp(-0.3 * 0.5)])
    assert years.stock.numbers[:5, 0] == pytest.approx([0, 0, *first, first.sum() * np.exp(-0.3)])
    years.step()
    assert years.population()[:2, 0] == pytest.approx([0, first.sum()])


def test_given_numbers_are_shared_among_the_cohorts(run):
    rows = [{"age": age, "area": "a", "numbers": 100} for age in (0, 1)]
    year = run(SEASON | {"initial_numbers": rows}, "a")
    april = np.exp(-0.3 * 0.25) / (3 + np.exp(-0.3 * 0.25))
    assert year.stock.numbers[:4, 0] == pytest.approx([0, 0, 100 * april, 100 * (1 - april)])
    assert year.year()["recruits"] == 100
    assert year.stock.numbers[2:4, 0] == pytest.approx([25 * np.exp(-0.3 * 0.75), 75 * np.exp(-0.3 * 0.5)])


def test_a_schedule_reaches_every_cohort_of_an_age(run):
    rows = [{"year": 2000, "step": 2, "age": 1, "weight": 7, "fishing_mortality": 0.5, "maturity": 1}]
    year = run(SEASON | {"schedule": rows}, years=1, step="quarter")
    year.step()
    year.step()
    assert np.argwhere(year.stock.weight == 7).tolist() == np.argwhere(year.stock.prescribed_f).tolist()
    assert np.argwhere(year.stock.weight == 7).tolist() == [[1, 2], [1, 3]]
    assert year.population("mean_ssb")[1] == pytest.approx(7 * year.stock.mean_numbers[2:4].sum(axis=0))


def test_condition_follows_the_months(run):
    keys = {"growth": GROWTH | {"condition": [1.2, 0.9] + [1] * 10}}
    for step, expected in (("month", [1.2, 0.9, 1]), ("quarter", [(31 * 1.2 + 28 * 0.9 + 31) / 90, 1, 1])):
        stock = run(keys, step=step).stock
        assert (stock.weight / (1e-5 * stock.length**3))[:3, 4] == pytest.approx(expected)


def test_noise_has_a_mean_of_one_and_links_condition_to_growth(run):
    keys = {"growth": GROWTH | {"k_cv": 0.1, "condition_cv": 0.2}}
    years, draws = run(keys, "a", step="year", years=999), []
    for _ in range(999):
        years.year()
        length, weight = years.stock.length[0, 0], years.stock.weight[0, 0]
        draws.append([age_of(length) / 0.5, weight / (1e-5 * length**3)])
    assert np.mean(draws, axis=0) == pytest.approx([1, 1], abs=0.01)
    assert np.std(draws, axis=0) == pytest.approx([0.1, np.hypot(0.1, 0.2) / 2], rel=0.07)
    assert np.corrcoef(np.transpose(draws))[0, 1] == pytest.approx(5**-0.5, abs=0.08)


def test_no_cohort_shrinks_and_regimes_grow_alike(run):
    def lengths(f, replicate=1):
        years = run(SEASON | {"growth": GROWTH | {"k_cv": 0.5}}, replicate=replicate, years=200, step="quarter")
        return np.array([years.year(f) and years.stock.length for _ in range(200)])

    length = lengths(0.0)
    last, first = length[:-1, -1], length[1:, 0]
    before = np.column_stack([last[:, :2], last[:, 2:4] @ [0.25, 0.75], last[:, 4:-1]])
    gain = first[:, 2:] - before
    assert gain.min() == pytest.approx(0, abs=1e-9) and (np.diff(length, axis=1) >= 0).all()
    assert (length[:, -1] > 0).all()
    assert (lengths(1.0) == length).all() and (lengths(0.0, replicate=2) != length).any()
