import pytest

from fleetabm import InputError
from fleetabm.scenario.settings import numbers_at


def test_a_cell_is_set_and_the_first_scenario_keeps_its_own(make_scenario):
    first = make_scenario()
    changed = first.with_settings({"fleets.boats.vessels.1.cost_per_day": 12.5, "fleets.boats.vessels.*.power": 2})
    assert changed.fleets["boats"].vessels[["cost_per_day", "power"]].to_numpy().tolist() == [[400, 2], [12.5, 2]]
    assert first.fleets["boats"].vessels["cost_per_day"].tolist() == [400, 400]
    with pytest.raises(InputError, match="Did you mean 'power'"):
        first.with_settings({"fleets.boats.vessels.*.powr": 2})


def test_a_name_may_hold_dots(make_scenario):
    stocks = {"cod.27.24": {"catch_rate": 1, "price": 5}}
    scenario = make_scenario({"stocks": stocks, "fleets.boats.catchability": {"cod.27.24": 1}})
    changed = scenario.with_settings({"stocks.cod.27.24.price": 7, "fleets.*.catchability.cod.27.24": 2})
    assert numbers_at(changed.as_data(), "stocks.*.price") == {"stocks.cod.27.24.price": 7}
    assert changed.fleets["boats"].catchability == {"cod.27.24": 2}


def test_a_key_stands_for_all_the_numbers_under_it(make_scenario):
    data = make_scenario({"stocks.fish.price": {"2021": 3, "2022": 4}}).as_data()
    assert numbers_at(data, "stocks.fish.price") == {"stocks.fish.price.2021": 3, "stocks.fish.price.2022": 4}
    assert list(numbers_at(data, "fleets.boats.vessels.*.trip_days").values()) == [3, 3]
    for key in ("step", "synthetic", "fleets.boats.vessels", "fleets.boats.creep", "years.1"):
        with pytest.raises(InputError, match=key):
            numbers_at(data, key)


def test_only_a_table_that_stays_in_place_goes_unread(make_scenario):
    first = make_scenario()
    assert first.with_settings({"years": 3}).areas is first.areas
    with pytest.raises(InputError, match=r"ports: .* unknown column 'area'"):
        first.with_settings({"ports": first.areas})
    with pytest.raises(InputError, match="'size' holds -1"):
        first.with_settings({"areas.2.size": -1})
