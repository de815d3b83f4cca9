import copy

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from fleetabm.errors import InputError

F = {"smelt": 0.7, "hake": 0.3}
YEARS = 3


@pytest.fixture(scope="module")
def sea(checked, fed_web):
    rules = [{"kind": "fishing-mortality", "stock": name, "f": f} for name, f in F.items()]
    data = fed_web | {"first_year": 1, "years": YEARS, "step": "year", "rules": rules}
    return lambda changes=(): checked(copy.deepcopy(data), changes)


@pytest.fixture(scope="module")
def by_scipy(fed_web):
    """Ursin's equations on N and w themselves, a sixth of a year at a time: the last year's states, and its yields."""
    stocks, plankton = fed_web["stocks"], fed_web["plankton"]
    owner = np.array([name for name, stock in stocks.items() for _ in stock["initial_numbers"]] + list(plankton))

    def column(value, of_plankton=lambda each: 0.0):
        fish = [np.broadcast_to(value(stock), len(stock["initial_numbers"])) for stock in stocks.values()]
        return np.concatenate([*fish, [of_plankton(each) for each in plankton.values()]])

    n = column(lambda s: s["initial_numbers"], lambda p: p["numbers"])
    w = column(lambda s: s["initial_weight"], lambda p: p["weight"])
    m = column(lambda s: s["natural_mortality"], lambda p: p.get("natural_mortality", 0))
    f = column(lambda s: s["selectivity"]) * [F.get(name, 0) for name in owner]
    h, v, k, q = (column(lambda s, x=x: s[x]) for x in ("intake", "assimilation", "metabolism", "half_saturation"))
    eta, width = (column(lambda s, x=x: s["preference"][x], lambda p: 1.0)[:, None] for x in ("log_ratio", "width"))
    power = column(lambda s: s.get("intake_exponent", 2 / 3))
    menu = np.array([np.isin(owner, stocks.get(name, {}).get("prey", [])) for name in owner])

    def slopes(_, state):
        n, w, _ = state.reshape(3, -1)
        g = menu * np.exp(-((np.log(w[:, None] / w) - eta) ** 2) / width)
        food = g @ (n * w) + 1e-300
        intake = food / (food + q) * h * w**power
        return np.concatenate([-(m + f + (n * intake / food) @ g) * n, v * intake - k * w, f * n * w])

    for _ in range(YEARS):
        states, landed = {}, 0 * n
        for sixth in range(1, 7):
            start = np.concatenate([n, np.where(n > 0, w, 1.0), landed])
            end = solve_ivp(slopes, (0, 1 / 6), start, "DOP853", rtol=1e-9, atol=1e-14).y[:, -1]
            n, w, landed = end.reshape(3, -1).copy()
            for name, spec in (stocks | plankton).items():
                season, early = divmod(sixth * spec.get("classes_per_year", spec.get("resets_per_year", 1)), 6)
                if early:
                    continue
                own = owner == name
                states[name, season] = n[own & (n > 0)], w[own & (n > 0)]
                if name in plankton:
                    n[own] = spec["numbers"]
                    continue
                shed = spec["egg_share"] * np.array(spec["maturity"]) * (season in spec.get("spawning_seasons", [1]))
                eggs, fish, kg = shed @ (n * w)[own] / spec["egg_weight"], n[own], w[own] * (1 - shed)
                n[own] = [eggs * spec["max_hatched"] / (eggs + spec["max_hatched"]), *fish[:-2], fish[-2:].sum()]
                w[own] = [spec["egg_weight"], *kg[:-2], np.average(kg[-2:], weights=fish[-2:])]
    return states, {name: landed[owner == name].sum() for name in stocks}


@pytest.mark.parametrize(
    "changes",
    [{}, {"step": "month"}, {"step": "quarter", "areas": [{"area": "a", "size": 3}, {"area": "b", "size": 1}]}],
)
def test_any_step_and_an_even_sea_of_areas_agree_with_scipy(sea, simulate, by_scipy, changes):
    tables, (states, landed) = simulate(sea(changes)), by_scipy
    classes = tables["classes"].query(f"year == {YEARS}").fillna({"class_age": 0})
    found = classes.groupby(["stock", "season", "class_age"]).agg({"survivors": "sum", "body_weight": "mean"})
    assert len(found) == sum(len(numbers) for numbers, _ in states.values())
    for key, state in states.items():
        assert found.loc[key].to_numpy() == approx(np.column_stack(state), rel=1e-5), key
    catch = tables["catch"].query(f"year == {YEARS}").groupby("stock")["landings"].sum()
    assert catch.to_dict() == approx(landed, rel=1e-5)
    assert tables["stock"]["f"].tolist() == approx([*F.values()] * YEARS)


def test_too_few_substeps_are_doubled_until_they_suffice(sea, simulate):
    rough, fine = (simulate(sea({"integration": {"substeps": n}}))["stock"]["biomass"].tolist() for n in (2, 400))
    assert rough == approx(fine, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stocks.smelt.intake": 1e300}, "overflow or cannot be followed in step 1 of 1"),
        ({"stocks.smelt.selectivity": [1, 1]}, "has 2 values. Give 4"),
        ({"stocks.smelt.maturity": {"l50": 3, "l75": 4}}, "by length"),
        ({"stocks.smelt.initial_weight.0": 0}, "initial_weight is 0"),
        ({"stocks.smelt.spawning_seasons": [4]}, "spawning_seasons must lie"),
        ({"stocks.smelt.prey": ["mysids"]}, "plankton.copepods: nothing eats it"),
        ({"stocks.smelt.prey": ["copepod"]}, "Did you mean 'copepods'"),
        ({"rules": [{"kind": "no-predation"}]}, "'smelt' grows by what it eats"),
        ({"pool_equilibrium": {}}, "does nothing"),
    ],
)
def test_what_cannot_be_followed_is_refused(sea, simulate, changes, words):
    with pytest.raises(InputError, match=words):
        simulate(sea(changes))
