import datetime as dt

import pandas as pd
import pytest
from shapely import box

from fleetabm.errors import InputError
from fleetabm.inputs.shapes.past_closures import read_past_closures
from fleetabm.inputs.shapes.polygons import read_shapes, refuse_swapped

BANK = box(-74.5, 38, -73, 38.75)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a.csv").write_text(text.replace(" / ", "\n"), encoding="cp1252")
        return tmp_path / "a.csv"

    return save


@pytest.mark.filterwarnings("ignore:a.csv")
@pytest.mark.parametrize(
    "text",
    [
        "name,lon,lat / Bank,-74.5,38 / Bank,-73,38 / Bank,-73,38.75 / Bank,-74.5,38.75",
        "Area;Point;Latitude;Longitude / Bank;B1;38°N;74°30'W / ;B2;38°N;73°W / ;B3;38°45'N;73°W / "
        ";B4;38°45,0'N;74°30'W / ;B1;38°N;74°30'W",
        "box,vertex,lat,lon / Bank,1,38,-74.5 / Bank,3,38.75,-73 / Bank,2,38,-73 / Bank,4,38.75,-74.5",
        "id,Lat (N),Long (W) / Bank,38,74 30 / Bank,38,73 / Bank,38 45,73 / Bank,38 45,74 30",
        "name,lat_deg,lat_min,lon_deg,lon_min,EW / Bank,38,0,74,30,W / Bank,38,,73,0,W / Bank,38,45,73,0,W / "
        "Bank,38,45,74,30,W",
        "name,west,east,south,north / Bank,74 30 W,73 W,38,38.75",
        "name,lat_min,lat_max,lon_min,lon_max / Bank,38,38.75,-74.5,-74 / Bank,38,38.75,-74,-73",
    ],
)
def test_forms(saved, text):
    ((name, shape),) = read_shapes(saved(text)).items()
    assert (name, shape.equals(BANK)) == ("Bank", True)


def test_several_areas_and_pieces_in_a_workbook(tmp_path):
    rings = [("007", BANK), ("NA", box(0, 0, 1, 1)), ("NA", box(2, 0, 3, 1))]
    rows = pd.DataFrame(
        [(name, *xy) for name, shape in rings for xy in shape.exterior.coords], None, ["name", "x", "y"]
    )
    rows.to_excel(tmp_path / "a.xlsx", sheet_name="areas", index=False)
    assert {name: shape.area for name, shape in read_shapes(tmp_path / "a.xlsx").items()} == {"007": 1.125, "NA": 2}
    assert list(read_shapes(tmp_path / "a.xlsx#areas", ["007"])) == ["007"]


@pytest.mark.parametrize(
    "text", ["lon,lat / 179E,0 / 178W,0 / 178W,1 / 179E,1", "west,east,south,north / 179,-178,0,1"]
)
def test_across_the_180th_meridian(saved, text):
    assert read_shapes(saved(text))["area 1"].equals(box(179, 0, 180, 1) | box(-180, 0, -178, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lon,lat / A,0,1 / A,1,1 / A,0,0 / A,1,0", "edges of 'A' cross"),
        ("name,lon,lat / A,0,0 / A,1,1", "rows 2, 3: 'A' has fewer than three"),
        ("name,lon,lat / A,0,0 / A,1, / A,1,1", "row 3: 'lat' has no value"),
        ("lon,lat / 0,0 / 9,0 / 0,9 / 0,0 / 1,1 / 2,1 / 1,2", "hole"),
        ("lon,lat / 55N,15E / 56N,15E / 56N,16E", "swapped"),
        ("lon,lat / 45,-125 / 46,-125 / 46,-124", "swapped"),
        ("lon,lat,lat_mins / 0,0,5 / 1,0,5 / 1,1,5", "not clear"),
        ("west,east,south,north / 74,73,38,39", "must be west of"),
        ("name,easting,northing / A,1,2", "not a table of corners"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_shapes(saved(text))


def test_past_closures_by_their_corners(saved):
    path = saved("area,first_date,last_date,lon,lat / A,31.05.2012,,0,0 / ,,,1,0 / ,,,1,1")
    (closure,), _ = read_past_closures(path)
    assert (closure.name, closure.first_date, closure.last_date) == ("A", dt.date(2012, 5, 31), None)
    assert closure.shape.area == 0.5


def test_a_swap_that_stays_on_the_globe_shows_against_the_trips():
    trips = pd.DataFrame({"lon": [14.0, 18.0], "lat": [54.0, 56.0]})
    for elsewhere in (box(15, 55, 16, 56), box(0, 0, 1, 1)):
        refuse_swapped(elsewhere, trips, "a.csv")
    with pytest.raises(InputError, match="swapped"):
        refuse_swapped(box(55, 15, 56, 16), trips, "a.csv")
