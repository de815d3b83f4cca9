"""The first years of the real logbook, laid out as other offices would, give the same trips and the same fit."""

import numpy as np
import pandas as pd
import pytest

import fleetabm

LB = 0.45359237
SAME = ["vessel", "zone", "departed", "landed", "revenue", "weight", "lon", "lat", "port_lon", "port_lat", "gear"]


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "logbooks" / "scallop"


@pytest.fixture(scope="module")
def original(folder):
    return pd.read_csv(folder / "trips.csv", nrows=1500)


@pytest.fixture(scope="module")
def expected(original):
    return fleetabm.read_logbook(original)


@pytest.fixture(scope="module")
def trips(expected):
    """A row a trip, with each column named as its role and weights in kg."""
    return expected.trips.drop(columns=["row", "port", "cost", "days"]).assign(weight=1000 * expected.trips["weight"])


def split(trips, column, shares):
    parts = [
        trips.assign(**{column: name}, weight=share * trips["weight"], revenue=share * trips["revenue"])
        for name, share in shares.items()
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def by_haul(trips, _):
    hauls = split(trips, "Haul no", {1: 0.4, 2: 0.3, 3: 0.3})
    hauls.loc[hauls["Haul no"] == 1, ["zone", "gear"]] = ["1", "net"]  # the best haul, but not the best zone or gear
    return hauls, {}


def totals_on_each_haul(trips, _):
    hauls = split(trips, "haul", {1: 0.75, 2: 0.25})
    return hauls.assign(revenue=trips["revenue"].repeat(2).to_numpy()), {"repeats": "once"}


def by_species(trips, _):
    return split(trips, "species", {"scallop": 0.7, "NA": 0.3, "Total": 1}), {}


def wide(trips, _, weight="{} (kg)", revenue="{} value"):
    catch = {}
    for species, share in {
        "SCE": np.where(trips.index % 3, 0.8, 1),
        "MON": np.where(trips.index % 3, 0.2, np.nan),
    }.items():
        catch |= {weight.format(species): share * trips["weight"], revenue.format(species): share * trips["revenue"]}
    return trips.assign(**catch).rename(columns={"weight": weight.format("TOT"), "revenue": revenue.format("TOT")}), {}


def eflalo(trips, _):
    rows, _ = wide(split(trips, "LE_ID", {1: 0.5, 2: 0.5}), _, "LE_KG_{}", "LE_EURO_{}")
    for role, start in {"departed": "FT_D", "landed": "FT_L"}.items():
        times = rows.pop(role).dt
        rows[f"{start}DAT"], rows[f"{start}TIME"] = times.strftime("%d/%m/%Y"), times.strftime("%H:%M:%S")
    names = {"vessel": "VE_REF", "trip": "FT_REF", "zone": "LE_RECT", "gear": "LE_GEAR", "lon": "LE_SLON"}
    return rows.rename(columns=names | {"lat": "LE_SLAT"}), {}


def common_names(trips, _):
    names = {"trip": "Trip No.", "vessel": "BoatID", "departed": "Date sailed", "landed": "Landing date"}
    names |= {"zone": "Stat. square", "lon": "Longitude", "lat": "Latitude", "gear": "Gear type"}
    names |= {"weight": "Landed weight (t)", "revenue": "Value ($)", "port_lon": "Port longitude"}
    return trips.assign(weight=trips["weight"] / 1000).rename(columns=names), {}


def degrees_and_minutes(trips, _):
    minutes = {axis: 60 * (trips[axis].abs() % 1) for axis in ("lon", "lat")}
    lat = trips["lat"].astype(int).astype(str) + "°" + minutes["lat"].map("{:.9f}'N".format)
    rows = trips.assign(lat=lat, lon_deg=-trips["lon"].astype(int), lon_min=minutes["lon"], EW="W")
    return rows.drop(columns="lon"), {}


def named_ports(trips, folder):
    ports = pd.read_csv(folder / "ports.csv")
    names = trips["port_lon"].round(5).map(dict(zip(ports["lon"].round(5), ports["port_name"], strict=True)))
    rows = trips.drop(columns=["port_lon", "port_lat"]).assign(Harbour=names.str.upper().str.replace(" ", "  "))
    return rows, {"ports": folder / "ports.csv"}


def priced(trips, _):
    """Two grades, whose prices differ by year, in the shares that give each trip its own revenue."""
    high = 40 + trips["landed"].dt.year - 2000
    prices = pd.DataFrame({"species": "large", "year": trips["landed"].dt.year, "USD/lb": high}).drop_duplicates()
    prices = pd.concat([prices, pd.DataFrame([{"species": "small", "USD/lb": 0}])])
    large = LB * trips["revenue"] / high
    rows = trips.assign(large_kg=large, small_kg=trips["weight"] - large).drop(columns=["weight", "revenue"])
    return rows, {"prices": prices}


def assert_same(logbook, expected):
    ours, theirs = logbook.summary(), expected.summary()
    for figure in ("trips", "vessels", "zones", "first_date", "last_date"):
        assert ours[figure] == theirs[figure]
    assert ours["revenue"] == pytest.approx(theirs["revenue"], rel=1e-12)
    pd.testing.assert_frame_equal(logbook.trips[SAME], expected.trips[SAME], rtol=1e-7)
    assert logbook.trips["days"].to_numpy() == pytest.approx(expected.trips["days"], abs=1e-5)


def read(layout, trips, folder, path):
    rows, options = layout(trips, folder)
    rows.to_csv(path, index=False, na_rep="NA")
    return fleetabm.read_logbook(path, **options)


@pytest.mark.parametrize(
    "layout",
    [by_haul, totals_on_each_haul, by_species, wide, eflalo, common_names, degrees_and_minutes, named_ports, priced],
)
def test_every_layout_gives_the_same_trips(layout, trips, expected, folder, tmp_path):
    logbook = read(layout, trips, folder, tmp_path / "trips.csv")
    assert_same(logbook, expected)
    assert len(logbook.left_out) == (len(trips) if layout is by_species else 0)


def test_a_file_a_year(original, expected, tmp_path):
    for year, rows in original.groupby(original["DATE_TRIP"].str[:4]):
        rows.to_csv(tmp_path / f"{year}.csv", **({"sep": ";", "decimal": ","} if year == "2008" else {}), index=False)
    assert_same(fleetabm.read_logbook(sorted(tmp_path.iterdir())), expected)


def test_layouts_give_the_same_coefficients(trips, expected, folder, tmp_path):
    def coefficients(logbook):
        spec = {"formula": "chosen ~ distance + expected_revenue + habit"}
        return fleetabm.fit_decisions(logbook.without_rare_zones(25), spec=spec)["area"].results.params.to_dict()

    truth = coefficients(expected)
    for layout in (eflalo, priced, named_ports):
        assert coefficients(read(layout, trips, folder, tmp_path / "trips.csv")) == pytest.approx(truth, rel=1e-4)


def test_fishsets_own_file_needs_no_options(folder, shared_data, scallop_columns):
    logbook = fleetabm.read_logbook(folder / "trips.csv")
    assert logbook.summary()["layout"] == "FishSET" and logbook.guessed == scallop_columns | {"gear": "GEARCODE"}
    assert logbook.trips["weight"].sum() == pytest.approx(
        pd.read_csv(folder / "trips.csv")["LANDED_OBSCURED"].sum() * LB / 1000
    )
    assert any("revenue=DOLLAR_ALL_SP_2020_OBSCURED" in note for note in logbook.notes)
    flaws = logbook.flaws(shared_data / "geo" / "land_50m.geojson")
    assert [len(flaw.rows) for flaw in flaws.values()] == [0, 4, 0, 10, 0]


def test_options_come_before_fishsets_columns(original, folder):
    options = {"columns": {"revenue": "DOLLAR_OBSCURED"}, "zones": "grid:1", "ports": folder / "ports.csv"}
    logbook = fleetabm.read_logbook(original.assign(LANDED=1.0), **options)
    assert logbook.trips["revenue"].sum() == pytest.approx(original["DOLLAR_OBSCURED"].sum())
    assert logbook.trips.loc[logbook.trips["row"] == 1, ["zone", "port"]].squeeze().tolist() == [
        "38N_74W",
        "Newport News city",
    ]
    assert list(logbook._hashes) == ["the data frame", "ports.csv"]
    assert not logbook.guessed.keys() & {"revenue", "zone"}
