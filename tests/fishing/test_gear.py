import numpy as np
import pytest

from fleetabm.management.technical import TechnicalMeasures

BOATS = "fleets.boats"
LENGTH = 70 * (1 - np.exp(-0.3 * (np.arange(1, 7) + 0.5)))
WEIGHT = 1e-5 * LENGTH**3


def ogive(l50, l75):
    return 1 / (1 + 3 ** ((l50 - LENGTH) / (l75 - l50)))


@pytest.fixture
def one_ground(make_scenario, simulate):
    """Runs yearly steps with 400 prescribed days in a0, and adds the F at age there to the tables."""

    def run(gear, rules=(), rows=None, **keys):
        fleet = {
            "effort": "prescribed",
            "prescribed_effort": rows or [{"area": "a0", "days": 400}],
            "catchability": {"fish": 0.001},
        }
        fleet["vessels"] = [{"vessel": "v", "count": 9, "port": "west", "trip_days": 2}]
        changes = {BOATS: fleet | gear, "step": "year", "rules": list(rules), "outputs": {"population": True}}
        tables = simulate(make_scenario(changes | keys))
        fish = tables["population"].query("area == 'a0'")
        mean_numbers = fish["mean_biomass"].to_numpy().reshape(-1, 6) / WEIGHT
        return tables | {"f": fish["caught"].to_numpy().reshape(-1, 6) / mean_numbers, "tonnes": mean_numbers * WEIGHT}

    return run


MESH = {"mesh": 110, "selectivity": {"fish": {"factor": 3.2, "range": 12}}}


def test_selection_follows_the_mesh_and_a_rule_raises_it(one_ground):
    rules = [{"kind": "mesh", "mm": 140, "first_year": 2022}, {"kind": "mesh", "mm": 90}]
    np.testing.assert_allclose(one_ground(MESH, rules)["f"], [0.4 * ogive(35.2, 41.2), 0.4 * ogive(44.8, 50.8)])


def test_catchability_has_its_year_area_rigging_and_creep(one_ground):
    gear = {"catchability": {"fish": {"2021": 0.001, "2023": 0.0005}}, "catchability_by_area": {"a0": 1.5}}
    gear |= {"creep": 0.05, "selectivity": {"fish": 1.0}, "riggings": {"twin": {"efficiency": 1.2}}}
    expected = 400 * 1.5 * 1.2 * np.array([0.001, 0.001 * np.exp(0.05), 0.0005 * np.exp(0.1)])
    np.testing.assert_allclose(one_ground(gear, years=3)["f"][:, 3], expected)


def test_catchability_follows_the_month(plain, simulate):
    fleet = {"effort": "shares", "catchability_by_month": {"fish": list(range(12))}}
    tables = simulate(plain("A", fleet, step="month"))
    assert (tables["catch"]["landings"] / tables["effort"]["days"][1:].to_numpy()).tolist() == pytest.approx(
        range(1, 12)
    )


def test_catchability_follows_the_biomass_of_the_step_before(one_ground):
    tables = one_ground({"biomass_exponent": {"fish": -0.5}, "selectivity": {"fish": 1.0}}, years=4)
    first = (tables["population"].query("year == 2021 and area == 'a0'")["numbers"] * WEIGHT).sum()
    density = np.append(first, tables["tonnes"].sum(axis=1)[:-1]) / first
    np.testing.assert_allclose(tables["f"][:, 3], 0.4 * density**-0.5)


def test_noise_in_catchability_has_the_given_spread_and_is_never_negative(plain, simulate):
    rate = {
        cv: simulate(plain("A", {"effort": "shares", "catchability_cv": cv}, years=400))["catch"]["landings"] / 100
        for cv in (0.2, 2.0)
    }
    assert (rate[0.2].mean(), rate[0.2].std()) == pytest.approx((1, 0.2), abs=0.025)
    assert len(rate[2.0]) == 400 and rate[2.0].min() > 0


@pytest.mark.parametrize("practice", ["none", "undersized", "high-grading", "over-quota", None])
def test_each_practice_discards_its_part_and_all_of_it_dies(one_ground, practice):
    gear = {"retention": {"fish": {"l50": 30, "l75": 36}}, "high_grading": {"fish": {"l50": 45, "l75": 48}}}
    gear |= {"discard_choice": {"coefficients": {f"constant:{practice}": 50}}} if practice else {}
    tables = one_ground(gear, [{"kind": "landing-size", "stock": "fish", "cm": 38}], years=1)
    sized = ogive(30, 36) * (LENGTH >= 38)
    kept = {"none": 1, "undersized": sized}.get(practice, sized * ogive(45, 48))
    catch = (tables["f"] * tables["tonnes"])[0]
    np.testing.assert_allclose(tables["f"][0], 0.4 * ogive(35, 40))
    found = tables["catch"].loc[0, ["landings", "discards"]].tolist()
    assert found == pytest.approx([(catch * kept).sum(), (catch * (1 - kept)).sum()], abs=1e-9)


def test_a_larger_mesh_cuts_discards(make_rich, simulate):
    def discards(mm):
        catch = simulate(make_rich({"regimes.baseline.rules": [{"kind": "mesh", "mm": mm}]}))["catch"]
        return catch.query("stock == 'fish'")["discards"].sum()

    assert discards(170) < 0.7 * discards(135) < 0.7**2 * discards(90)


def test_partial_f_is_each_riggings_part_of_the_stocks(one_ground):
    rows = [{"area": "a0", "rigging": "net", "days": 100}, {"area": "a0", "rigging": "trawl", "days": 300}]
    tables = one_ground({"riggings": {"net": {}, "trawl": {}}}, rows=rows, years=1)
    assert tables["partial_f"]["relative_f"].tolist() == pytest.approx([0.25, 0.75])
    assert tables["partial_f"]["f"].sum() == pytest.approx(tables["stock"]["f"].item())


def test_a_mesh_suits_a_landing_size_if_a_quarter_of_such_fish_are_held(make_scenario):
    def unsuited(mesh):
        changes = {f"{BOATS}.{key}": value for key, value in (MESH | {"mesh": mesh}).items()}
        scenario = make_scenario(changes | {"rules": [{"kind": "landing-size", "stock": "fish", "cm": 38}]})
        return TechnicalMeasures(scenario, "baseline").unsuited("fish", 2021)

    assert unsuited(137) == {("boats", "all"): 137.5} and not unsuited(138)


def test_a_bycatch_species_takes_two_keys(make_scenario, simulate):
    changes = {"stocks.flounder": {"catch_rate": 0.2, "price": 400}, f"{BOATS}.catchability.flounder": 1}
    tables = simulate(make_scenario(changes | {f"{BOATS}.catch_cv": 0}))
    bycatch = tables["catch"].query("stock == 'flounder'")
    assert bycatch["revenue"].sum() == pytest.approx(400 * 0.2 * tables["effort"]["days"].sum())
