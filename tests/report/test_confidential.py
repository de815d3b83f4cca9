"""Nothing that rests on one or two vessels is shown, or can be worked out."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fleetabm
from fleetabm import plots
from fleetabm.report import confidential, tables
from fleetabm.report.assumptions import assumptions
from fleetabm.report.html import embedded
from fleetabm.report.phrases import rounded
from fleetabm.report.winners import spreads
from fleetabm.report.wording import Account

BOAT = {"trips_per_year": 20, "trip_days": 3}


def fleets_of(counts, countries=None):
    """A scenario's keys, from the vessels of each fleet (rows) in each port (columns)."""
    fleets = {
        f"f{fleet}": {
            "vessels": [{"vessel": f"v{at}", "port": f"p{at}", "count": n} | BOAT for at, n in enumerate(row) if n],
            "catchability": {"fish": 0.001},
            "country": countries and countries[fleet],
        }
        for fleet, row in enumerate(counts)
    }
    ports = [{"port": f"p{at}", "lon": at / 2, "lat": 55.3} for at in range(len(counts[0]))]
    return {"fleets": fleets, "ports": ports, "countries": {name: {} for name in countries or ()}}


@pytest.mark.parametrize(
    ("counts", "ports"),
    [
        ([[9, 3, 4]], ["p0", "p2", "p1"]),
        ([[9, 2, 1]], ["p0", "2 small ports"]),
        ([[9, 4, 1]], ["p0", "p1 + 1 small port"]),
        # Port p0 less fleet f0 would be the one vessel that f1 has there.
        ([[5, 0, 0], [1, 4, 8]], ["p2", "p0 + p1"]),
    ],
)
def test_ports_are_pooled_no_more_than_needed(make_scenario, counts, ports):
    assert list(confidential.groups(make_scenario(fleets_of(counts)))["port"]) == ports


@given(
    st.lists(
        st.lists(st.sampled_from([0, 0, 0, 1, 1, 2, 5]), min_size=4, max_size=4).filter(any), min_size=3, max_size=4
    ),
    st.lists(st.sampled_from("AB"), min_size=4, max_size=4),
)
def test_no_sum_or_difference_of_rows_leaves_too_few_vessels(make_scenario, counts, countries):
    scenario = make_scenario(fleets_of(counts, countries))
    cells = pd.DataFrame([(f"f{f}", f"p{p}", n) for (f, p), n in np.ndenumerate(counts) if n], columns=["f", "p", "n"])
    rows = [
        cells["p" if key == "port" else "f"].isin(names)
        for key, groups in confidential.groups(scenario).items()
        for names in groups.values()
    ]
    shown = np.array(rows, float)
    for few in itertools.chain(*(itertools.combinations(cells.index, size) for size in (1, 2))):
        if cells["n"][list(few)].sum() < 3:
            # The rank falls only if some combination of the rows holds nothing but these cells.
            assert np.linalg.matrix_rank(np.delete(shown, few, axis=1)) == np.linalg.matrix_rank(shown)


def test_copies_and_idle_vessels_give_no_cover(make_scenario):
    pair = fleets_of([[1, 1]])
    assert confidential.withheld(make_scenario(pair | {"fleets.f0.vessel_multiplier": 10}))
    assert confidential.withheld(make_scenario(fleets_of([[2, 9]]) | {"fleets.f0.vessels.1.trips_per_year": 0}))
    assert not confidential.withheld(make_scenario(fleets_of([[2, 1]])))
    assert not confidential.withheld(make_scenario(pair | {"outputs.min_vessels": 1}))


def test_a_tiny_fishery_gets_a_page_with_no_results(make_scenario, tmp_path):
    results = fleetabm.run(make_scenario(fleets_of([[1, 1]])), out=tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "fewer than 3 vessels" in page and "<img" not in page and "<td" not in page
    with pytest.raises(fleetabm.InputError, match="min_vessels=1"):
        plots.time_series(results)
    assert plots.time_series(results, min_vessels=1).axes and results.scenario.outputs.min_vessels == 3


def reference(secret_days):
    days, vessels = [50, 40, secret_days, 10, 30], [5, 4, 2, 3, 6]
    areas = pd.DataFrame({"area": [f"a{n}" for n in range(5)], "days": days, "vessels": vessels})
    return {"first_year": 2019, "last_year": 2020, "areas": areas.assign(landings=1.0, revenue=1.0)}


@pytest.fixture(scope="module")
def results(make_scenario, tmp_path_factory):
    """a2 is both thin and much the busiest zone. f1 is one vessel, alone in its port and on its stock."""
    changes = fleets_of([[9, 0, 0, 4], [0, 1, 0, 0], [0, 0, 6, 0]]) | {"reference": reference(900), "replicates": 2}
    changes |= {"stocks.rare": {"catch_rate": 0.1, "price": 1}, "fleets.f1.catchability.rare": 1}
    changes["fleets.f0.area_choice"] = {"coefficients": {"constant:a2": 3.21, "constant:a1": 0.5, "distance": -1}}
    changes["fleets.f1.area_choice"] = {"coefficients": {"distance": -7.77}}
    return fleetabm.run(make_scenario(changes), out=tmp_path_factory.mktemp("confidential"))


@pytest.mark.parametrize("plot", [plots.effort_maps, plots.change_maps, plots.validation_maps])
def test_a_thin_zone_and_one_more_are_on_no_map_and_in_no_scale(results, plot):
    *panels, _ = plot(results).axes
    values = np.ma.array([axes.collections[0].get_array() for axes in panels])
    assert (values.mask == [False, False, True, True, False, False]).all()
    assert panels[0].collections[0].norm.vmax == pytest.approx(values.max())
    assert any(patch.get_hatch() for patch in panels[0].patches)
    assert (
        "p1" not in [text.get_text() for text in panels[0].texts] and len(panels[0].collections[1].get_offsets()) == 3
    )
    everything = plot(results, min_vessels=1).axes[0]
    assert abs(everything.collections[0].get_array()).argmax() == 2 and len(everything.texts) == 4


def test_the_page_holds_nothing_of_the_lone_vessel_and_says_so(results):
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    for secret in (">p1<", ">f1<", "-7.77", "constant:a2", "of all vessels&#39; days", "of the real effort"):
        assert secret not in page
    for words in ("constant:a1", "p3 + 1 small port", "f2 + 1 small fleet", "2 of 6", "no stock&#39;s own landings"):
        assert words in page
    assert [axes.get_ylabel() for axes in plots.time_series(results, "fish").axes][::2] == ["Spawning biomass (t)"]
    assert embedded(plots.time_series(results, "fish")) in page


def test_a_pooled_row_adds_up_its_members(results):
    landed = results["economics"].query("regime == 'baseline' and fleet != 'f0'")["landings"].sum() / 4
    row = tables.group_tables(results)["fleet"].iloc[-1]
    assert row["vessels"] == "7 (0)" and row["landings (t)"].startswith(f"{rounded(landed)} (")


@pytest.mark.parametrize("least", [1, 3, 8])
def test_the_spread_counts_every_vessel_and_singles_out_none(results, least):
    totals = results["vessels"].groupby(["regime", "fleet", "vessel"], observed=True)[["profit", "revenue"]].sum()
    base = totals.loc["baseline"]
    change = 100 * (totals.loc["closure", "profit"] - base["profit"]) / base["revenue"]
    bands = spreads(confidential.with_min_vessels(results, least))["closure"].bands
    assert [band.vessels for band in bands] == [change.between(band.low, band.high, "left").sum() for band in bands]
    assert sum(band.vessels for band in bands) == 20 and not any(0 < band.vessels < least for band in bands)


def test_a_note_on_ids_that_look_alike_names_no_vessel(small_study, make_scenario, tmp_path):
    trips = pd.read_csv(small_study / "trips.csv").replace({"vessel": {"west-1": "007", "west-2": "7"}})
    trips.to_csv(tmp_path / "trips.csv", index=False)
    notes = list(fleetabm.read_logbook(tmp_path / "trips.csv").notes)
    assert "'007'" in " ".join(notes) and "'007'" not in " ".join(assumptions(make_scenario({"notes": notes})))


def test_the_terminal_pools_as_the_page_does(results):
    assert "p1" not in " ".join(Account(results).findings()) + tables.group_tables(results)["port"].to_string()
