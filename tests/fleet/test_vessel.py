import pandas as pd
import pytest

import fleetabm


class Farthest(fleetabm.Vessel):
    def choose_area(self, options):
        return options.areas[(options.covariates["distance"] * options.open_share).argmax()]


def test_a_subclass_overrides_area_choice_for_its_own_vessels_only(make_scenario, simulate):
    scenario = make_scenario({"fleets.boats.area_choice.coefficients": {"distance": -1, "habit": 1}})
    usual, mixed = (simulate(scenario, vessel_class=each)["logbook"] for each in ({}, {"west-1": Farthest}))
    own = mixed["vessel"] == "west-1"
    assert set(mixed["zone"][own]) == {"a5"} != set(usual["zone"][own])
    assert mixed["zone"][~own].equals(usual["zone"][~own])


def test_deferring_to_the_built_in_rule_changes_nothing(make_scenario, simulate):
    seen = []

    class Watcher(fleetabm.Vessel):
        def choose_area(self, options):
            seen.append(options.probabilities)
            return super().choose_area(options)

    plain, watched = (simulate(make_scenario(), "closure", 1, each)["logbook"] for each in (fleetabm.Vessel, Watcher))
    pd.testing.assert_frame_equal(plain, watched, check_exact=True)
    assert len(seen) == len(plain)
    assert all(each[2] == 0 and each.sum() == pytest.approx(1) for each in seen)


def test_own_draws_are_shared_by_regimes_and_none_stays_in_port(make_scenario, simulate):
    class Idler(fleetabm.Vessel):
        def choose_area(self, options):
            return None if options.uniform(0) < 0.5 else options.default

    first, second = (simulate(make_scenario(), regime, 1, Idler)["logbook"] for regime in ("baseline", "closure"))
    assert first["trip"].equals(second["trip"])
    assert len(first) == pytest.approx(12 * 40, rel=0.15)


@pytest.mark.parametrize(("answer", "message"), [("a2", "closed on 2021-01"), ("A1", "Did you mean 'a1'"), (3, "name")])
def test_an_impossible_choice_is_refused(make_scenario, simulate, answer, message):
    class Stubborn(fleetabm.Vessel):
        def choose_area(self, options):
            return answer

    with pytest.raises(fleetabm.InputError, match=message):
        simulate(make_scenario(), "closure", 1, Stubborn)


def test_a_vessel_can_change_its_power_and_leave(make_scenario, simulate):
    class Fading(fleetabm.Vessel):
        def step(self):
            self.power = 0.0
            if self.model.clock.step == 6:
                self.remove()

    tables = simulate(make_scenario(), vessel_class={"east-2": Fading})
    trips = tables["logbook"].query("vessel == 'east-2'")
    assert trips["departed"].max().strftime("%Y-%m") == "2021-06" and (trips["weight"] == 0).all()
    assert tables["economics"]["vessels"].tolist() == [11, 11]
    assert tables["economics"][["withdrawn", "vessel_years"]].to_numpy().tolist() == [[1, 11.5], [0, 11]]


@pytest.mark.parametrize(("given", "message"), [({"west-9": Farthest}, "no vessel 'west-9'"), (dict, "subclass")])
def test_a_wrong_vessel_class_is_refused(make_scenario, given, message):
    with pytest.raises(fleetabm.InputError, match=message):
        fleetabm.Fishery(make_scenario(), vessel_class=given)
