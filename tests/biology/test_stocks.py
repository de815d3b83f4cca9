import numpy as np
import pandas as pd
import pytest

import fleetabm

UNFISHED = {"fleets": {}, "regimes": {"baseline": {}}, "stocks.fish.recruitment_cv": 0}


def test_baltic_sprat_follows_from_its_recruits_and_mortalities(shared_data, tmp_path):
    folder = shared_data / "stocks" / "baltic_sprat"
    sms, summary = pd.read_csv(folder / "quarterly_at_age.csv"), pd.read_csv(folder / "summary.csv")
    keys = sms[["Year", "Quarter", "Age"]].set_axis(["year", "step", "age"], axis=1)
    start = sms.query("Year == 1974 and Quarter == 1")
    stock = {
        "first_age": 0,
        "last_age": 7,
        "plus_group": False,
        "recruit_month": 7,
        "natural_mortality": 0,
        **{name: [0] * 8 for name in ("weight", "maturity", "selectivity")},
        "recruits": pd.DataFrame({"year": summary["Year"], "recruits": summary["Rec"]}),
        "initial_numbers": pd.DataFrame({"age": start["Age"], "area": "all", "numbers": start["N"]}),
        "schedule": keys.assign(
            natural_mortality=4 * (sms["M1"] + sms["M2"]),
            fishing_mortality=4 * sms["F"],
            weight=sms["west"],
            maturity=sms["propmat"],
        ),
    }
    data = {"first_year": 1974, "years": 48, "step": "quarter", "stocks": {"sprat": stock}}
    results = fleetabm.run(fleetabm.load_scenario(data | {"outputs": {"population": True}}), out=tmp_path)
    both = keys.assign(N=sms["N"], C=sms["C.hat"]).merge(results["population"])
    assert len(both) == 1440
    np.testing.assert_allclose(both["numbers"], both["N"], rtol=1e-4)
    np.testing.assert_allclose(both["caught"], both["C"], rtol=1e-4)
    np.testing.assert_allclose(results["stock"]["ssb"], summary["SSB"], rtol=1e-4)
    assert results["catch"]["landings"].sum() == pytest.approx((sms["C.hat"] * sms["west"]).sum(), rel=1e-4)


@pytest.mark.parametrize("step", ["week", "quarter", "year"])
@pytest.mark.parametrize(("first_age", "month", "plus_group"), [(1, 1, True), (0, 7, True), (3, 4, False)])
def test_an_unfished_stock_stays_where_it_starts(make_scenario, simulate, step, first_age, month, plus_group):
    life = {"first_age": first_age, "recruit_month": month, "plus_group": plus_group, "current_f": None}
    changes = UNFISHED | {"step": step, "years": 8} | {f"stocks.fish.{key}": value for key, value in life.items()}
    stock = simulate(make_scenario(changes))["stock"]
    np.testing.assert_allclose(stock["ssb"], stock["ssb"][0], rtol=1e-10)
    np.testing.assert_allclose(stock["recruits"], 5000, rtol=1e-10)


def test_recruits_come_from_the_spawners_of_their_birth_year(make_scenario, simulate):
    def stock(current_f):
        changes = {"years": 8, "stocks.fish.first_age": 3, "stocks.fish.current_f": current_f}
        return simulate(make_scenario(UNFISHED | changes))["stock"]

    unfished, rebuilding = stock(None)["ssb"][0], stock(0.5)
    spawners = rebuilding["ssb"].to_numpy()[:-3]
    expected = 4 * 0.8 * 5000 * spawners / (unfished * 0.2 + spawners * 3)
    assert spawners[-1] > 1.1 * spawners[0]
    np.testing.assert_allclose(rebuilding["recruits"][3:], expected, rtol=1e-10)


def test_a_stock_that_cannot_replace_itself_is_refused(make_scenario):
    with pytest.raises(fleetabm.InputError, match=r"stocks\.fish: the stock cannot replace itself"):
        fleetabm.Fishery(make_scenario({"stocks.fish.steepness": 0.25, "stocks.fish.current_f": 3}))
