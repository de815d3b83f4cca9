"""A fault in a fleet or a rule is found before the run, and named with its place."""

from pathlib import Path

import pandas as pd
import pytest

import fleetabm
from fleetabm.choice import ConditionalLogit
from fleetabm.scenario.files import save_scenario
from fleetabm.scenario.fleets.decisions import ExitSpec

BOATS, RULES = "fleets.boats", "regimes.closure.rules"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (f"{BOATS}.country", "Westlnd", "fleets.boats.country: there is no country 'Westlnd'. Did you mean 'Westland'"),
        (f"{BOATS}.country", None, "give each fleet a country"),
        ("fleets.rivals.like", "baots", "Did you mean 'boats'"),
        (f"{BOATS}.effort", "share", "fleets.boats.effort: this should be 'agents', 'shares' or 'prescribed'"),
        (f"{BOATS}.effort", "prescribed", "give both effort = 'prescribed' and the table"),
        (f"{BOATS}.riggings.fine.msh", 90, "fleets.boats.riggings.fine: unknown key 'msh'. Did you mean 'mesh'"),
        (f"{BOATS}.riggings.fine", {}, "goes by mesh, so give every rigging a mesh"),
        (f"{BOATS}.riggings.fine.mesh", 900, "centimetres"),
        (f"{BOATS}.riggings.fine.retention", {"fsh": 1}, "riggings.fine.retention: there is no stock 'fsh'"),
        (f"{BOATS}.selectivity", {}, "mesh changes nothing"),
        (f"{BOATS}.selectivity.fish", {"factor": 3}, "fleets.boats.selectivity.fish: give either range"),
        (f"{BOATS}.retention.flat", {"l50": 3, "l75": 4}, "has no ages or lengths"),
        (f"{BOATS}.retention.fish", {"factor": 3, "range": 4}, "give a share, a list by age or an ogive"),
        (f"{BOATS}.catchability", {"flat": 1}, "names 'fish', which has no catchability"),
        (f"{BOATS}.catchability.fish", {"early": 1}, "numbers by the year they start in"),
        (f"{BOATS}.catchability_by_area", {"A1": 2}, "Did you mean 'a1'"),
        (f"{BOATS}.biomass_exponent.flat", 1, "has no biomass"),
        (f"{BOATS}.costs.ice.size_classes", ["big"], "costs.ice: there is no size class 'big'"),
        (f"{BOATS}.costs.ice.riggings", ["fin"], "Did you mean 'fine'"),
        (f"{BOATS}.crew.share", 40, "crew.share: this should be less than or equal to 1"),
        (f"{BOATS}.vessel_multiplier", 0.01, "less than one vessel"),
        (f"{BOATS}.ports", ["north"], "there is no port 'north'"),
        (f"{BOATS}.last_year", [{"area": "a0", "days": 1, "revenue": 1}], "add the column 'rigging'"),
        (f"{BOATS}.participation.coefficients.tradition", 1, "give last_year_share"),
        (f"{BOATS}.participation.coefficients.closed_revenue_per_day", 1, "the fleet's table last_year"),
        (f"{BOATS}.participation.coefficients.logsm", 1, "participation: there is no covariate 'logsm'"),
        (f"{BOATS}.compliance.coefficients.fine", 1, "fleets.boats.compliance: there is no covariate 'fine'"),
        (f"{BOATS}.area_choice.coefficients.habit:a9", 1, "'habit:a9': there is no alternative 'a9'"),
        (f"{BOATS}.area_choice.coefficients.rigging_logsum", -0.2, "of 0 or more"),
        (f"{BOATS}.rigging_choice.coefficients.distance", 1, "rigging_choice: there is no covariate 'distance'"),
        (f"{BOATS}.port_choice.coefficients.constant", 1, "Write 'constant:ALTERNATIVE'"),
        (f"{BOATS}.discard_choice.coefficients.catch", 1, "Write 'catch:ALTERNATIVE'"),
        (f"{BOATS}.discard_choice.coefficients.catch:highgrading", 1, "Did you mean 'high-grading'"),
        (f"{BOATS}.renewal.scrap.share", 0.1, "renewal.scrap: give either coefficients or a fitted model or a rule's"),
        (f"{BOATS}.renewal.invest.threshold", 5, "threshold belongs to the rule"),
        (f"{BOATS}.renewal.withdraw.coefficients.cashflow", 1, "Did you mean 'cash_flow'"),
        (f"{BOATS}.renewal.changes", [{"year": 2021, "entered": 1}], "add the column 'size_class'"),
        (f"{BOATS}.renewal.changes", [{"year": 2001, "size_class": "small"}], "before first_year"),
        ("stocks.fish.price_at_age", [1, 2], "price_at_age has 2 values. Give 6"),
        ("stocks.fish.reference_landings", None, "price_flexibility needs reference_landings"),
        (f"{RULES}.0.kind", "closur", "rules.0: there is no kind of rule 'closur'. Did you mean 'closure'"),
        (f"{RULES}.0.fine", None, "give both fine and inspection_rate"),
        (f"{RULES}.0.everywhere", True, "names areas, and is everywhere too"),
        (f"{RULES}.1.riggings", ["Fine"], "rules.1: there is no rigging of its fleets 'Fine'"),
        (f"{RULES}.2.above", {"length": 12}, "give fleets.boats.vessels that column"),
        (f"{RULES}.2.above", {"engine_power": 900}, "takes in no vessel"),
        (f"{RULES}.3.per", "week", "starts afresh 52 times a year"),
        (f"{RULES}.3.dayz", 3, "rules.3: unknown key 'dayz'. Did you mean 'days'"),
        (f"{RULES}.4.stock", "cod", "rules.4: there is no stock 'cod'"),
        (f"{RULES}.4.tonnes", -1, "regimes.closure.rules.4.tonnes: this should be greater than or equal to 0"),
        (f"{RULES}.6.fleets", ["boats"], "takes in no fleet"),
        ("rules.0.cm", 320, "rules.0: 'fish' needs growth, with lengths in the same centimetres"),
        (f"{BOATS}.compliance", None, "no vessel would break it"),
        (f"{BOATS}.renewal", {}, "no vessel would take this offer"),
        (f"{BOATS}.effort", "shares", "outputs.observer records single vessels"),
    ],
)
def test_a_fault_is_named_with_its_place(make_rich, key, value, message):
    with pytest.raises(fleetabm.InputError) as error:
        fleetabm.Fishery(make_rich({key: value}), "closure")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"area": "A", "area_share": 0.5}, {"area": "B", "area_share": 0.4}], "area_share sums to 0.9"),
        ([{"period": 1, "area": "A", "area_share": 1, "rigging_share": 0.5}], "period 1, area A: rigging_share sums"),
        ([{"area": "A", "area_share": 1, "days": 4}], "give either the column 'days'"),
        ([{"area": "A", "days": 4, "year": 2020}], "no row for 2021"),
        ([{"area": "A", "days": 4, "period": 2}], "periods end at 1"),
        ([{"area": "A", "days": 4}] * 2, "two rows for 'A'"),
    ],
)
def test_prescribed_effort_must_add_up(plain, rows, message):
    with pytest.raises(fleetabm.InputError, match=message):
        plain("AB", {"effort": "prescribed", "prescribed_effort": rows})


def test_a_decision_that_prescribed_effort_would_ignore_is_refused(plain):
    fleet = {"effort": "prescribed", "prescribed_effort": [{"area": "A", "days": 4}]}
    with pytest.raises(fleetabm.InputError, match="area_choice does nothing where effort is prescribed"):
        plain("AB", fleet | {"area_choice": {"coefficients": {"habit": 1}}})


def test_a_star_sets_every_fleet_and_like_copies_what_is_not_given(make_rich):
    scenario = make_rich().with_settings({"fleets.*.costs.oil": {"per_km": 9}, "fleets.rivals.costs.oil.per_km": 7})
    assert [fleet.costs["oil"].per_km for fleet in scenario.fleets.values()] == [9, 7]
    assert (scenario.fleets["rivals"].crew.share, scenario.fleets["rivals"].crew.wage) == (0.4, 40)


def test_every_key_survives_a_save(make_rich, simulate, tmp_path):
    (tmp_path / "scenario-tables").mkdir()
    save_scenario(scenario := make_rich(), tmp_path.joinpath)
    first, again = (
        simulate(each, "closure") for each in (scenario, fleetabm.load_scenario(tmp_path / "scenario.toml"))
    )
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, again[name], check_exact=True)


@pytest.mark.parametrize(("stated", "youngest"), [(None, 12), (0, 0), (5, 5)])
def test_a_stated_min_age_takes_the_place_of_the_fitted_one_even_if_it_is_0(stated, youngest):
    rows = pd.DataFrame({"case": [1, 1, 2, 2], "answer": ["no", "yes"] * 2, "chosen": [1, 0, 0, 1]})
    model = (
        ConditionalLogit.from_formula("chosen ~ 0 | 1", rows, case="case", alternative="answer").fit().fitted_model()
    )
    model.metadata["min_age"] = 12
    assert ExitSpec(model=model, min_age=stated).youngest == youngest


def test_a_fleet_like_another_may_have_a_fitted_model_in_place_of_its_coefficients(make_rich):
    model = Path(__file__).parents[1] / "promises" / "format-1" / "conditional.json"
    third = {"like": "rivals", "area_choice": {"coefficients": {"habit": 2}}}
    fleets = make_rich({"fleets.rivals.area_choice": {"model": model}, "fleets.third": third}).fleets
    assert fleets["rivals"].area_choice.model and fleets["third"].area_choice.linear == {"habit": 2}
