import re
import warnings

import numpy as np
import pytest
import shapely
from matplotlib.font_manager import FontProperties, findfont, get_font

import fleetabm
from fleetabm import plots
from fleetabm.cli.report import report
from fleetabm.report.html import embedded
from fleetabm.report.land import land_in
from fleetabm.report.maps import Chart
from fleetabm.report.phrases import rounded
from fleetabm.report.style import new_figure
from fleetabm.report.totals import by_year, days_by_area
from fleetabm.report.wording import Account

AWKWARD = "<script>$x^$"
PORTS = ["<script>", "$x$", "釧路 ঢাকা"]


@pytest.fixture(scope="module")
def results(make_scenario, tmp_path_factory):
    regimes = {"_open": {}, AWKWARD: {"rules": [{"kind": "closure", "areas": ["a2"], "first_year": 2022}]}}
    changes = {"regimes": regimes, "name": AWKWARD, "notes": [AWKWARD], "replicates": 3}
    changes["ports"] = [{"port": port, "lon": lon, "lat": 55.2} for lon, port in enumerate(PORTS)]
    changes["fleets.boats.vessels"] = [
        {"vessel": f"secret{n}", "count": 4, "port": port, "trips_per_year": 40, "trip_days": 3}
        for n, port in enumerate(PORTS)
    ]
    scenario = make_scenario(changes)
    return fleetabm.run(scenario, out=tmp_path_factory.mktemp("report"))


def test_the_page_is_self_contained_and_shows_users_text_as_text(results):
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;$x^$" in page
    assert [link[:5] for link in re.findall(r'(?:src|href)="([^"]*)"', page)] == ["data:"] * 6
    assert "secret" not in page


def test_what_is_drawn_adds_up_to_the_comparison(results):
    mean = results["comparison"].pivot(index="measure", columns="regime", values="mean")
    assert days_by_area(results).sum().to_dict() == pytest.approx(mean.loc["days"].to_dict())
    assert by_year(results, "catch", "landings").mean().to_dict() == pytest.approx(mean.loc["landings"].to_dict())
    change = plots.change_maps(results).axes[0].collections[0].get_array()
    assert change.argmin() == 2 and change.sum() == pytest.approx(0, abs=1e-9)


def test_the_finding_gives_the_change_in_landings(results):
    landings = results["catch"].groupby("regime")["landings"].sum()
    change = landings[AWKWARD] / landings["_open"] - 1
    said = (f"landings are {abs(change):.1%} {'lower' if change < 0 else 'higher'}", f"landings ({change:+.1%}) could")
    gap = results["comparison"].query("measure == 'landings'").iloc[1]
    assert said[int(gap["low"] < 0 < gap["high"])] in Account(results).answer(AWKWARD)


@pytest.mark.parametrize(
    "changes",
    [
        {"regimes": {"only": {}}, "years": 1},
        {"regimes.closure.rules.0.areas": [f"a{n}" for n in range(6)]},
        {"regimes.baseline.rules": [{"kind": "closure", "areas": [f"a{n}" for n in range(6)]}]},
        {"fleets.boats.catchability.fish": 0},
        {"fleets.boats.renewal": {"changes": [{"year": 2021, "withdrawn": 12}]}},
        {"fleets": {}, "regimes": {"only": {}}},
        {"areas": [{"area": "a2", "lon": 179.9, "lat": 0}]},
    ],
)
def test_odd_runs_still_get_a_report_with_no_nan(make_scenario, tmp_path, changes):
    fleetabm.run(make_scenario({"regimes.baseline.rules": []} | changes), out=tmp_path)
    text = re.sub(r'src="[^"]*"', "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "Year by year" in text and not re.search(r"\b(nan|inf)\b", text, re.IGNORECASE)


def test_figures_have_three_significant_digits():
    assert [rounded(value) for value in (1234567, 0.0012345, -12.34, 0)] == ["1,230,000", "0.00123", "-12.3", "0"]


def test_a_browser_shows_the_page_with_no_error_and_no_request(results, visit):
    tab = visit((results.folder / "report.html").as_uri())
    assert AWKWARD in tab.page.inner_text("h1")
    assert set(PORTS) <= set(tab.page.locator("td").all_inner_texts())
    assert tab.page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert (tab.errors, tab.outside) == ([], [])


def test_ports_are_named_on_plots_letter_for_letter_and_without_warnings(results):
    maps, gains = plots.change_maps(results), plots.gains_and_losses(results)
    with warnings.catch_warnings(action="error"):
        embedded(maps), embedded(gains)
    for texts in (maps.axes[0].texts, gains.axes[0].get_yticklabels()):
        assert [text.get_text() for text in texts if text.get_visible()] == ["<script>", r"\$x\$", PORTS[2]]


def test_a_letter_that_the_usual_font_lacks_comes_from_another():
    # STIX, which matplotlib ships, has this one.
    text = (figure := new_figure(2, 1, False)).text(0, 0, "の")
    embedded(figure)
    assert get_font(findfont(FontProperties(family=text.get_fontfamily()[-1:]))).get_char_index(ord("の"))


def test_names_that_would_overlap_are_left_out(make_scenario):
    ports = [{"port": name, "lon": 1, "lat": 55.2} for name in ("west", "east", *(f"harbour {n}" for n in range(12)))]
    scenario, figure = make_scenario({"ports": ports}), new_figure(6, 4, False)
    Chart(scenario, "closure").draw(axes := figure.subplots(), scenario.areas["size"], "YlGnBu", None, True)
    embedded(figure)
    shown = {text.get_text(): text.get_window_extent() for text in axes.texts if text.get_visible()}
    assert {"west", "east"} <= shown.keys() and len(shown) < len(ports)
    assert all(box.count_overlaps(shown.values()) == 1 for box in shown.values())


def test_the_shipped_shoreline_has_land_sea_and_lakes_and_crosses_the_180th_meridian():
    sweden, fiji = land_in((10, 54, 20, 60), None), land_in((176, -19, 183, -15), None)
    assert shapely.contains_xy(sweden, [14.9, 16, 13.6], [55.15, 55.3, 59.05]).tolist() == [True, False, False]
    assert shapely.contains_xy(fiji, [178, 180.05, 180], [-17.8, -16.83, -18]).tolist() == [True, True, False]


def test_a_port_s_plot_is_its_paired_change(results):
    revenue = results["ports"].groupby(["port", "regime"])["revenue"].sum().unstack().loc[PORTS]
    profit = results["ports"].groupby(["port", "regime"])["profit"].sum().unstack().loc[PORTS] / (3 * 2 * 4)
    left, right = (axes.lines[0].get_xdata() for axes in plots.gains_and_losses(results).axes)
    np.testing.assert_allclose(left, 100 * (revenue[AWKWARD] / revenue["_open"] - 1))
    np.testing.assert_allclose(right, profit[AWKWARD] - profit["_open"])


@pytest.mark.parametrize(
    ("plot", "words"),
    [
        (plots.validation_maps, "needs a run with a reference"),
        (plots.kobe, "reference_points"),
        (lambda results: plots.gains_and_losses(results, "fleet"), "two fleets"),
        (lambda results: plots.gains_and_losses(results, "ports"), "Did you mean 'port'"),
        (lambda results: plots.time_series(results, "fsh"), "Did you mean 'fish'"),
        (lambda results: plots.coefficients(results, "port"), "a model of where to land"),
        (lambda results: plots.effort_maps(results, min_vessels=0), "whole number from 1"),
        (lambda results: plots.effort_maps(results.folder), "open_results"),
    ],
)
def test_a_plot_that_cannot_be_drawn_says_why(results, plot, words):
    with pytest.raises(fleetabm.InputError, match=words):
        plot(results)


def test_the_command_draws_the_same_page_again_or_a_stricter_one(results):
    before = (page := results.folder / "report.html").read_bytes()
    report(results.folder, 13)
    assert b"fewer than 13 vessels" in page.read_bytes() and b"<img" not in page.read_bytes()
    report(results.folder)
    assert page.read_bytes() == before
