import pandas as pd
import pytest

import fleetabm
from fleetabm.inputs.values import words
from fleetabm.scenario.fleets.decisions import EXITS, PRACTICES


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "file.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return fleetabm.read_data(tmp_path / "file.csv", **options)

    return from_text


def test_the_words_are_the_simulators():
    assert tuple(words.PRACTICES) == PRACTICES and tuple(words.STATUSES) == ("active", *EXITS.values())


@pytest.mark.parametrize(
    ("text", "columns", "kind"),
    [
        ("vessel,departed,days,zone,revenue,practice,year,status / A,2020-01-01,1,x,5,a,2020,b", {}, "logbook"),
        ("vessel,departed,days,revenue,sorting / A,2020-01-01,1,5,none", {"practice": "sorting"}, "observer"),
        ("Practice,catch / none,1", {}, "observer"),
        ("VIOLATION,gain / 1,2", {}, "inspections"),
        ("vessel,year,Cash flow,revenue / A,2020,1,2", {}, "vessel_register"),
        ("hull,Jahr,built / A,2020,1990", {"vessel": "hull", "year": "Jahr"}, "vessel_register"),
    ],
)
def test_the_columns_show_the_kind(read, text, columns, kind):
    assert read(text, columns=columns).kind == kind


def test_words_are_read_however_they_are_spelled(read):
    data = read("practice;catch / None;1,5 / High grading;2 / OVER_QUOTA;3 / under-sized;4 / NA;5 / ;6")
    assert data.rows["practice"].tolist() == ["none", "high-grading", "over-quota", "undersized"]
    assert data.rows["catch"].tolist() == [0.0015, 0.002, 0.003, 0.004]
    assert data.left_out.to_numpy().tolist() == [[6, "no practice"], [7, "no practice"]]
    answers = read("violation,gain / TRUE,1 / no,1 / Y,1 / 0.0,1 / Ja,1 / FALSCH,1").rows["violation"]
    assert answers.tolist() == ["yes", "no"] * 3
    typed = fleetabm.read_data(pd.DataFrame({"violation": [True, False]}))
    assert typed.rows["violation"].tolist() == ["yes", "no"]


def test_dates_follow_the_option_and_copies_count_once(read):
    data = read("vessel,departed,violation / A,01/02/2020,1 / A,01/02/2020,1 / B,03/01/2020,0", date_order="dmy")
    assert data.rows["departed"].dt.strftime("%m-%d").tolist() == ["01-03", "02-01"] and len(data.left_out) == 1


def test_a_register_is_completed(read):
    data = read("vessel,year,built,status,fee / A,2011,,Scrapped,0 / A,2010,1990,,-999 / A,2012,,scrapped,5 / ,2012,,,")
    assert data.rows[["age", "status"]].to_numpy().tolist() == [[20, "active"], [21, "scrapped"]]
    assert data.rows["fee"].isna().all() and data.left_out["row"].tolist() == [4, 5]


WORLDS = "regime,replicate,fleet,violation,gain / a,1,x,0,1 / a,1,y,0,2 / a,2,x,0,3 / b,1,x,0,4 / b,2,y,0,5"


@pytest.mark.parametrize(
    ("options", "gains", "fleets"),
    [
        ({}, [1, 2], ["x", "y"]),
        ({"fleet": "y"}, [2], ["y"]),
        ({"regime": "b"}, [4], ["x"]),
        ({"replicate": 2}, [3], ["x"]),
    ],
)
def test_one_world_and_fleet_can_be_picked(read, options, gains, fleets):
    data = read(WORLDS, **options)
    assert (data.rows["gain"].tolist(), data.fleets, len(data.left_out)) == (gains, fleets, 5 - len(gains))
    assert "4 simulated worlds" in " ".join(data.notes)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("boat,when,what / A,1,2", {}, "taken to be a logbook"),
        (
            "violation,gain / 1,1 / maybe,1",
            {},
            "file.csv, row 3, column 'violation': 'maybe' is not one of 'no', 'yes'",
        ),
        ("violation,gain / -1,1", {}, "'-1' is not one of"),
        ("violation,inspection_rate / 1,20", {}, "row 2, column 'inspection_rate': '20' is too high for a share"),
        ("violation,gain / ,1", {}, "no usable row: no violation"),
        ("violation,gain / 1,1", {"zones": "ices"}, "--zones does nothing"),
        ("violation,gain / 1,1", {"columns": {"gian": "gain"}}, "not a role in inspection records"),
        ("violation,gain / 1,1", {"fleet": "x"}, "--column fleet=NAME"),
        (WORLDS, {"fleet": "z"}, "no fleet 'z'"),
        ("fleet,violation / x,1 / X.,0", {"fleet": "x"}, "row 3: the fleet 'X.' looks like 'x'"),
        (WORLDS, {"regime": "c"}, "no regime 'c'"),
        ("vessel,year,age / A,2010,1 / A,2010,2", {}, "rows 2, 3: vessel 'A' has more than one row for 2010"),
        ("vessel,year,age / A,2010,1 / B,2010,1 / A,2101,2", {}, "row 4: the register jumps from 2010 to 2101"),
        ("vessel,year,age / A,2010,1987", {}, "--column built=NAME"),
        ("vessel,year,built / A,2010,87", {}, "Write it as 1987"),
    ],
)
def test_bad_files_are_refused(read, text, options, message):
    with pytest.raises(fleetabm.InputError, match=message):
        read(text, **options)
