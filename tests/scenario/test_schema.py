from functools import partial

import pandas as pd
import pytest
import tomli_w

import fleetabm
from fleetabm.experiment.calibration.specification import load_specification
from fleetabm.scenario.files import load_stock_file, save_scenario, shipped
from fleetabm.scenario.settings import parse_value
from fleetabm.study.closure import load_designs

FISH, BOATS, RULE = "stocks.fish", "fleets.boats", "regimes.closure.rules.0"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("yeras", 3, "unknown key 'yeras'. Did you mean 'years'"),
        (f"{FISH}.assesment", "cod", "unknown key 'assesment'. Did you mean 'assessment'"),
        (f"{BOATS}.lik", "other", "unknown key 'lik'. Did you mean 'like'"),
        (f"{FISH}.growth.Linf", 3, "stocks.fish.growth: unknown key 'Linf'. Did you mean 'linf'"),
        (f"{FISH}.maturity", {"l50": 3}, "stocks.fish.maturity: give either l50 and l75"),
        (f"{FISH}.maturity", [0, 1], "maturity has 2 values. Give 6"),
        (f"{FISH}.maturity", [0, 0, 0, 0, 0, 100], "stocks.fish.maturity.5: this should be less than or equal to 1"),
        (f"{FISH}.selectivity", {"l50": 350, "l75": 400}, "centimetres"),
        (f"{FISH}.natural_mortality", float("nan"), "finite"),
        (f"{FISH}.kind", "magic", "'age-structured', 'fixed', 'food-limited' or 'pool'"),
        (f"{FISH}.steepness", None, "give either steepness"),
        (f"{FISH}.price", None, "give it a price"),
        (f"{FISH}.areas", [{"area": "a0", "recruit_share": 0.75}], "sums to 0.75"),
        (f"{FISH}.areas", [{"area": "b0", "recruit_share": 1}], "there is no area 'b0'"),
        (f"{FISH}.initial_numbers", [{"age": 1, "area": "a0", "numbers": 1}], "Remove one"),
        (f"{FISH}.schedule", [{"year": 2021, "step": 1, "age": 1}], "no row for 2022"),
        (f"{FISH}.schedule", [{"year": 2021, "step": 13, "age": 1}], "steps end at 12"),
        (f"{BOATS}.catchability", {"fsh": 1}, "Did you mean 'fish'"),
        (f"{BOATS}.vessels.0.port", "wets", "no port 'wets'"),
        (f"{BOATS}.vessels.1.trip_days", -2, "row 2: 'trip_days' holds -2. It must be above 0"),
        (f"{BOATS}.vessels.1.trip_days", 20, "vessel 'east-1' would spend more than a year at sea"),
        (f"{BOATS}.vessels.1.vessel", "west", "row 2: an earlier row has the same 'vessel'"),
        (f"{BOATS}.vessels.1.power", 2, "row 1: 'power' is empty"),
        (f"{BOATS}.vessels.0.powr", 2, "unknown column 'powr'. Did you mean 'power'"),
        (f"{BOATS}.vessels", "absent.csv", "there is no file 'absent.csv'"),
        (f"{BOATS}.season", [0] * 12, "no month to sail in"),
        (
            f"{BOATS}.recent_trips",
            [{"vessel": "west-1", "area": "a0", "landed": "2021-02-03", "days": 1, "revenue": 1}],
            "a landing on 2021-02-03",
        ),
        ("ports", [{"port": "west"}, {"port": "east"}], "uses distance"),
        (f"{RULE}.areas", ["a9"], "regimes.closure.rules.0: there is no area 'a9'"),
        (f"{RULE}.areas", [], "closes nothing"),
        (f"{RULE}.season", "31-12:01-02", "is not a season"),
        (f"{RULE}.first_year", 2050, "never applies in 2021-2022"),
        ("years", "ten", "years: this should be a valid integer"),
        ("format_version", 2, "Upgrade fleetabm"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(make_scenario, key, value, message):
    with pytest.raises(fleetabm.InputError) as error:
        make_scenario({key: value})
    assert str(error.value).startswith("test.toml") and message in str(error.value)


def test_settings_are_checked_and_leave_the_original_alone(make_scenario):
    scenario = make_scenario()
    changed = scenario.with_settings(
        {f"{BOATS}.costs.fuel.per_km": parse_value("7"), f"{RULE}.season": parse_value("01-01:02-01")}
    )
    assert [each.fleets["boats"].costs["fuel"].per_km for each in (changed, scenario)] == [7, 2]
    assert changed.regimes["closure"].rules[0].season == "01-01:02-01"
    for key, message in [("fleets.baots.x", "Did you mean 'boats'"), ("regimes.closure.rules.1.x", "list of 1")]:
        with pytest.raises(fleetabm.InputError, match=message):
            scenario.with_settings({key: 1})


def test_awkward_names_and_numbers_survive_a_save(make_scenario, scenario_data, tmp_path):
    boats = scenario_data()["fleets"]["boats"]
    names = ["007", "NA", "37E5", "Nexø", "=1+1"]
    boats["vessels"] = [{"vessel": name, "port": "west", "trips_per_year": 1 / 3, "trip_days": 0.1} for name in names]
    scenario = make_scenario({"fleets": {"a/b": boats, "A:B": scenario_data()["fleets"]["boats"]}})
    (tmp_path / "scenario-tables").mkdir()
    save_scenario(scenario, tmp_path.joinpath)
    loaded = fleetabm.load_scenario(tmp_path / "scenario.toml")
    assert loaded.fleets["a/b"].vessels["vessel"].tolist() == names
    for name, fleet in scenario.fleets.items():
        pd.testing.assert_frame_equal(loaded.fleets[name].vessels, fleet.vessels, check_exact=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scenario_saved_on_windows_loads(scenario_data, tmp_path, encoding):
    data = scenario_data()
    (tmp_path / "tables").mkdir()
    pd.DataFrame(data["ports"]).rename(columns=str.title).to_csv(
        tmp_path / "tables/p.csv", sep=";", decimal=",", index=False
    )
    text = tomli_w.dumps(data | {"ports": "tables\\p.csv", "name": "Østersø"})
    (tmp_path / "s.toml").write_text(text, encoding=encoding, newline="\r\n")
    scenario = fleetabm.load_scenario(tmp_path / "s.toml")
    assert (scenario.name, scenario.ports["lat"].tolist()) == ("Østersø", [55.2, 54.5])
    assert set(scenario.input_hashes) == {"s.toml", "tables\\p.csv"}


def test_broken_toml_and_unknown_names_are_explained(tmp_path):
    (tmp_path / "s.toml").write_text("years = 3\nareas = C:\\Users\\areas.csv\n", encoding="utf-8")
    with pytest.raises(fleetabm.InputError, match=r"line 2.*single quotes"):
        fleetabm.load_scenario(tmp_path / "s.toml")
    with pytest.raises(fleetabm.InputError, match="'synthetic-bank'"):
        fleetabm.load_scenario("no-such")


def test_built_in_life_histories_are_labelled():
    files = list((shipped("scenarios") / "stocks").glob("*.toml"))
    assert files and all(load_stock_file(path.stem)[1].illustrative for path in files)


def test_what_the_reader_skips_in_a_table_is_told(make_scenario, tmp_path):
    (tmp_path / "ports.csv").write_text("Our ports\n\nport,lon,lat\nwest,-0.5,55\neast,2,54\n", encoding="utf-8")
    with pytest.warns(UserWarning, match=r"ports\.csv"):
        assert len(make_scenario({"ports": str(tmp_path / "ports.csv")}).ports) == 2


def test_a_table_with_no_rows_is_refused(make_scenario, tmp_path):
    (tmp_path / "vessels.csv").write_text("vessel,port,trips_per_year,trip_days\n", encoding="utf-8")
    with pytest.raises(fleetabm.InputError, match="no rows"):
        make_scenario({f"{BOATS}.vessels": str(tmp_path / "vessels.csv")})


def test_a_file_of_a_later_format_asks_for_an_upgrade_whatever_its_keys(tmp_path):
    (path := tmp_path / "later.toml").write_text("format_version = 2\nnot_yet_invented = 1", encoding="utf-8")
    for load in (fleetabm.load_scenario, load_stock_file, partial(load_designs, {}), load_specification):
        with pytest.raises(fleetabm.InputError, match=r"later\.toml has format_version 2.*Upgrade"):
            load(path)
