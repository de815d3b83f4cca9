"""Whether each fleet's keys agree with each other, and with the rest of the scenario."""

import warnings
from typing import TYPE_CHECKING

import pandas as pd

from fleetabm.clock import periods_of_steps
from fleetabm.errors import InputError, listing
from fleetabm.scenario.fleets.fleet import MONTH_COLUMNS, TRIP_DECISIONS, FleetSpec
from fleetabm.scenario.fleets.gears import GearSpec, MeshSelection
from fleetabm.scenario.rules.steering import always_steered
from fleetabm.scenario.section import require_known
from fleetabm.scenario.stocks.kinds import FixedStockSpec, priced_by_area

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario

_CURVES = ("selectivity", "retention", "high_grading")
_BY_STOCK = ("catchability", "catchability_by_month", "biomass_exponent", *_CURVES)
_MEMORY = {"memory_years", "memory_weight"}
_TOTALS_OF_A_PERIOD = {"last_year_days", "last_year_revenue", "last_year_cash_flow"}
_LOGSUM_OF = {"participation": "area", "area": "rigging"}


def check_fleets(scenario: "Scenario") -> None:
    for name, stock in scenario.stocks.items():
        if stock.price_at_age is not None:
            _check_curve(f"stocks.{name}.price_at_age", scenario, name, stock.price_at_age)
    for name, fleet in scenario.fleets.items():
        place = f"fleets.{name}"
        if fleet.country is not None or scenario.countries:
            if fleet.country is None or not scenario.countries:
                raise InputError(f"{place}: give each fleet a country, and list them all: countries.NAME = {{}}.")
            require_known(f"{place}.country", "country", [fleet.country], scenario.countries)
        for rigging, gear in fleet.gears.items():
            own = fleet.riggings[rigging]
            _check_gear(place, scenario, fleet, gear)
            _check_gear(f"{place}.riggings.{rigging}", scenario, own, gear)
        _check_stocks_caught(place, scenario, fleet)
        _check_effort(place, scenario, fleet, always_steered(scenario, name))
        for check in (_check_places, _check_costs, _check_decisions, _check_renewal):
            check(place, scenario, fleet)
    outputs, agents = scenario.outputs, any(fleet.effort == "agents" for fleet in scenario.fleets.values())
    for name in ("observer", "inspections", "vessel_register"):
        if getattr(outputs, name) and not agents:
            raise InputError(f"outputs.{name} records single vessels, and no fleet has effort = 'agents'. Remove it.")


def _check_curve(place: str, scenario: "Scenario", stock: str, curve: object) -> None:
    spec = scenario.stocks[stock]
    if not isinstance(spec, FixedStockSpec):
        spec.check_at_age(place, curve)
    elif not isinstance(curve, float):
        raise InputError(f"{place}: the stock '{stock}' has no ages or lengths. Give one number, or leave it out.")


def _check_gear(place: str, scenario: "Scenario", stated: GearSpec, gear: GearSpec) -> None:
    """`stated` is what the scenario says at this place, and `gear` a whole rigging that it is part of."""
    require_known(f"{place}.catchability_by_area", "area", stated.catchability_by_area, scenario.areas["area"])
    for key in _BY_STOCK:
        require_known(f"{place}.{key}", "stock", getattr(stated, key), scenario.stocks)
    for key in _CURVES:
        for stock, curve in getattr(stated, key).items():
            if isinstance(curve, MeshSelection):
                if gear.mesh is None:
                    raise InputError(f"{place}.{key}.{stock} goes by mesh, so give every rigging a mesh (mm).")
                curve = curve.at(gear.mesh)
            _check_curve(f"{place}.{key}.{stock}", scenario, stock, curve)
    for name in stated.catchability:
        if scenario.stocks[name].price is None and not priced_by_area(scenario.stocks[name]):
            raise InputError(f"stocks.{name}: {place} catches this stock, so give it a price (per tonne).")
    if not gear.catchability:
        raise InputError(f"{place}: the key 'catchability' is missing. Give it for each stock that the fleet catches.")
    if stated.mesh is not None and not any(isinstance(curve, MeshSelection) for curve in gear.selectivity.values()):
        raise InputError(f"{place}.mesh changes nothing until a stock's selectivity is {{ factor, range }}.")


def _check_stocks_caught(place: str, scenario: "Scenario", fleet: FleetSpec) -> None:
    for gear in fleet.gears.values():
        for key in _BY_STOCK:
            if stray := getattr(gear, key).keys() - fleet.stocks_caught:
                raise InputError(f"{place}: {key} names '{min(stray)}', which has no catchability. Add one.")
        for stock in gear.biomass_exponent:
            if isinstance(scenario.stocks[stock], FixedStockSpec):
                raise InputError(f"{place}.biomass_exponent: the stock '{stock}' has no biomass. Leave it out.")


def _check_places(place: str, scenario: "Scenario", fleet: FleetSpec) -> None:
    areas = scenario.areas["area"]
    if ("port" in fleet.vessels) != (scenario.ports is not None):
        raise InputError(f"{place}.vessels: give both a port column and the scenario's ports, or neither.")
    ports = [] if scenario.ports is None else scenario.ports["port"]
    require_known(f"{place}.vessels", "port", fleet.vessels.get("port", []), ports)
    require_known(f"{place}.ports", "port", fleet.ports or [], ports)
    if "last_area" in fleet.vessels:
        require_known(f"{place}.vessels", "area", fleet.vessels["last_area"].dropna(), areas)
    if (constants := fleet.area_choice.constants) is not None:
        require_known(f"{place}.area_choice.constants", "area", constants["area"], areas)
    periods = periods_of_steps(scenario.step)[-1] + 1
    for key in ("recent_trips", "last_year", "prescribed_effort"):
        if (table := getattr(fleet, key)) is None:
            continue
        require_known(f"{place}.{key}", "area", table["area"].unique(), areas)
        if "rigging" not in table and len(fleet.riggings) > 1:
            raise InputError(f"{place}.{key}: the fleet has several riggings, so add the column 'rigging'.")
        require_known(f"{place}.{key}", "rigging", table.get("rigging", []), fleet.riggings)
        if "period" in table and table["period"].max() > periods:
            raise InputError(f"{place}.{key}: with step = '{scenario.step}', periods end at {periods}.")
        keys = [name for name in ("year", "period", "area", "rigging") if name in table]
        if key != "recent_trips" and (twice := table.duplicated(keys)).any():
            raise InputError(f"{place}.{key} has two rows for {listing(table[twice][keys].iloc[0])}. Keep one.")
    if fleet.recent_trips is not None:
        recent = fleet.recent_trips
        if "vessel" not in recent or (recent["vessel"].isna().any() and len(ports) and "port" not in recent):
            raise InputError(f"{place}.recent_trips needs the column 'vessel', and 'port' too where that has gaps.")
        require_known(f"{place}.recent_trips", "vessel", recent["vessel"].dropna().unique(), fleet.roster["vessel"])
        require_known(f"{place}.recent_trips", "port", recent["port"].unique() if "port" in recent else [], ports)
        if (latest := recent["landed"].max()).year >= scenario.first_year:
            raise InputError(f"{place}.recent_trips has a landing on {latest:%Y-%m-%d}. Start first_year after it.")


def _check_costs(place: str, scenario: "Scenario", fleet: FleetSpec) -> None:
    for name, item in fleet.costs.items():
        require_known(f"{place}.costs.{name}", "area", item.areas or [], scenario.areas["area"])
        require_known(f"{place}.costs.{name}", "rigging", item.riggings or [], fleet.riggings)
        require_known(f"{place}.costs.{name}", "size class", item.size_classes or [], fleet.size_classes)
    used = {name for spec in fleet.decisions.values() for name in spec.covariates}
    by_distance = used & {"distance", "travel_cost"} or any(item.per_km for item in fleet.costs.values())
    if by_distance and not scenario.has_distances:
        raise InputError(f"{place} uses distance, so both areas and ports need lon and lat.")
    if fleet.finance and fleet.finance.loan_years > 1 and not fleet.buys_capacity:
        renewal = fleet.renewal
        if not (fleet.vessels["purchase_price"].any() and (renewal.invest or renewal.changes is not None)):
            raise InputError(
                f"{place}.finance: the fleet buys nothing on its loans. Give it a capacity and a capacity_price, or "
                "give its vessels a purchase_price and it renewal.invest."
            )
    if fleet.crew.opportunity_cost and not fleet.vessels["crew"].any():
        raise InputError(f"{place}.crew.opportunity_cost is for each member, so give the vessels a column 'crew'.")


def _check_effort(place: str, scenario: "Scenario", fleet: FleetSpec, steered: bool) -> None:
    table, scheduled = fleet.prescribed_effort, "trips_per_year" in fleet.vessels
    # With one area, moves leave nothing for the table to say.
    needs_no_table = table is None and steered and len(scenario.areas) == 1
    if (table is not None) != (fleet.effort == "prescribed") and not needs_no_table:
        unless = " It can do without the table in one area, if it is steered in every year." * (table is None)
        raise InputError(
            f"{place}: give both effort = 'prescribed' and the table prescribed_effort, or neither.{unless}"
        )
    if table is not None:
        _check_prescribed(f"{place}.prescribed_effort", scenario, table)
    if fleet.effort == "prescribed":
        chosen = {name for name, spec in fleet.decisions.items() if spec.model or spec.coefficients}
        if stray := [key for name, key in TRIP_DECISIONS.items() if name in chosen - {"discards"}]:
            raise InputError(f"{place}.{stray[0]} does nothing where effort is prescribed. Remove one of them.")
    for key in ("participation", "effort_rule"):
        if steered and getattr(fleet, key):
            warnings.warn(f"{place}.{key} does nothing, since moves set the effort in every year.", stacklevel=1)
    if not scheduled and not (steered or fleet.participation or (table is not None and "days" in table)):
        raise InputError(f"{place}.vessels has no column 'trips_per_year'. Add it, or give the fleet participation.")
    if fleet.participation and scheduled and fleet.participation.record.decision:
        raise InputError(
            f"{place}.participation was fitted as a choice on each day in port, which sets the number of trips. "
            "Remove the vessels' column 'trips_per_year'."
        )
    if fleet.participation and not scheduled and (fleet.season or MONTH_COLUMNS[0] in fleet.vessels):
        raise InputError(
            f"{place}: a season spreads trips_per_year. Add that column, or use season_cos and season_sin."
        )


def _check_prescribed(place: str, scenario: "Scenario", table: pd.DataFrame) -> None:
    if ("days" in table) == ("area_share" in table) or ("days" in table and "rigging_share" in table):
        raise InputError(f"{place}: give either the column 'days', or 'area_share' and 'rigging_share'.")
    if "year" in table and (missing := set(scenario.run_years) - set(table["year"])):
        raise InputError(f"{place} has no row for {min(missing)}. Add it, or run fewer years.")
    if "days" in table:
        return
    when = [name for name in ("year", "period") if name in table]
    areas = table.assign(rigging_share=table.get("rigging_share", 1.0), every=0).groupby(["every", *when, "area"])
    if (areas["area_share"].nunique() > 1).any():
        raise InputError(f"{place}: an area's rows differ in area_share. Repeat one value for each of its riggings.")
    sums = {
        "rigging_share": areas["rigging_share"].sum(),
        "area_share": areas["area_share"].first().groupby(["every", *when]).sum(),
    }
    for name, total in sums.items():
        if len(wrong := total[(total - 1).abs() > 1e-6].reset_index().drop(columns="every")):
            where = "".join(f", {key} {value}" for key, value in wrong.drop(columns=name).iloc[0].items())
            raise InputError(f"{place}{where}: {name} sums to {wrong[name].iloc[0]:.7g}. Make it sum to 1.")


def _check_decisions(place: str, scenario: "Scenario", fleet: FleetSpec) -> None:
    settings = {"window_days": fleet.area_choice.window} | fleet.renewal.model_dump(include=_MEMORY)
    for name, spec in fleet.decisions.items():
        key, record = f"{place}.{TRIP_DECISIONS.get(name, f'renewal.{name}')}", spec.record
        if record.decision not in (None, name):
            raise InputError(
                f"{key}: this model was fitted to the decision '{record.decision}'. Give that of '{name}'."
            )
        if spec.linear is None and name != "area":
            raise InputError(f"{key}: this decision takes a plain logit of its covariates as they stand. Fit again.")
        if record.step not in (None, scenario.step) and (totals := _TOTALS_OF_A_PERIOD & {*spec.covariates}):
            raise InputError(f"{key} has {min(totals)}, which grows with the period. Set step = '{record.step}'.")
        inner = fleet.decisions.get(_LOGSUM_OF.get(name, ""))
        if record.logsum_of and not (inner and inner.record.fit_id == record.logsum_of):
            raise InputError(
                f"{key} holds the log-sum of the {_LOGSUM_OF[name]} model that it was fitted with, and means nothing "
                f"beside another. Give {TRIP_DECISIONS[_LOGSUM_OF[name]]} the model of the same fit."
            )
        for setting, value in settings.items():
            if (fitted := getattr(record, setting)) not in (None, value):
                raise InputError(
                    f"{key} was fitted with {setting} = {fitted:g}, not {value:g}. Set that, or fit again."
                )
    fleet.area_choice.require_used(f"{place}.area_choice", fleet.area_choice.covariates)
    if (model := fleet.area_choice.model) and model.random_terms and fleet.effort != "agents":
        raise InputError(f"{place}.area_choice is a mixed logit, whose vessels differ in taste. Use effort = 'agents'.")
    if len(fleet.riggings) == 1 and (fleet.rigging_choice or "rigging_logsum" in fleet.area_choice.covariates):
        raise InputError(f"{place} chooses among riggings, and has only one. Add riggings, or remove that choice.")
    if (fleet.port_choice and scenario.ports is None) or (fleet.ports and not fleet.port_choice):
        raise InputError(f"{place}: a choice of port needs port_choice and the scenario's ports. Add what is missing.")
    if participation := fleet.participation:
        if "tradition" in participation.covariates and participation.last_year_share is None:
            raise InputError(f"{place}.participation uses tradition, so give last_year_share for the first year.")
        if fleet.last_year is None and (past := [name for name in participation.covariates if "revenue_per" in name]):
            raise InputError(f"{place}.participation uses {past[0]}, so give the fleet's table last_year.")


def _check_renewal(place: str, scenario: "Scenario", fleet: FleetSpec) -> None:
    for name, spec in fleet.renewal.decisions.items():
        if (spec.youngest or "age" in spec.covariates) and "age" not in fleet.vessels:
            raise InputError(f"{place}.renewal.{name} goes by age, so give the vessels a column 'age'.")
    if (changes := fleet.renewal.changes) is not None:
        if "size_class" not in changes and len(fleet.size_classes) > 1:
            raise InputError(f"{place}.renewal.changes: the fleet has size classes, so add the column 'size_class'.")
        present = fleet.roster["size_class"]
        require_known(f"{place}.renewal.changes", "size class", changes.get("size_class", []), present)
        if (first := changes["year"].min()) < scenario.first_year:
            raise InputError(f"{place}.renewal.changes has a row for {first}, before first_year. Remove it.")
