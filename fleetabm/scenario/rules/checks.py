"""Whether each rule names what exists, and could ever bind."""

from typing import TYPE_CHECKING

import numpy as np

from fleetabm.clock import STEPS_PER_YEAR, step_edges
from fleetabm.errors import InputError
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.fleets.gears import MeshSelection
from fleetabm.scenario.rules.capacity import Decommissioning
from fleetabm.scenario.rules.closures import Closure
from fleetabm.scenario.rules.limits import Quota, SeaDays
from fleetabm.scenario.rules.on_stocks import StockRule
from fleetabm.scenario.rules.rule import GearRule, NatureRule, Rule, VesselRule
from fleetabm.scenario.rules.technical import LandingObligation, LandingSize, MinimumMesh
from fleetabm.scenario.section import in_scope, require_known

if TYPE_CHECKING:
    from fleetabm.scenario.schema import Scenario


def check_rules(scenario: "Scenario") -> None:
    lists = {"rules": scenario.rules} | {f"regimes.{name}.rules": each.rules for name, each in scenario.regimes.items()}
    years = scenario.run_years
    for place, rules in lists.items():
        # A shortened run may miss one phase of a rule that changes over the years, but not the whole of it.
        applied = {type(rule) for rule in rules if any(map(rule.in_force, years))}
        for number, rule in enumerate(rules):
            if type(rule) not in applied and not (isinstance(rule, StockRule) and rule.interrupts(scenario)):
                raise InputError(
                    f"{place}.{number} never applies in {years[0]}-{years[-1]}. Change its years or the run's."
                )
            if not isinstance(rule, NatureRule):
                _check_kind(f"{place}.{number}", scenario, rule, _fleets_bound(f"{place}.{number}", scenario, rule))
            rule.check(f"{place}.{number}", scenario)


def _fleets_bound(place: str, scenario: "Scenario", rule: Rule) -> dict[str, FleetSpec]:
    require_known(place, "fleet", rule.fleets or [], scenario.fleets)
    require_known(place, "country", rule.countries or [], scenario.countries)
    fleets = {name: fleet for name, fleet in scenario.fleets.items() if rule.binds(name, fleet)}
    if not fleets:
        raise InputError(f"{place}: a rule acts on vessels, and this one takes in no fleet.")
    if isinstance(rule, GearRule):
        riggings = [name for fleet in fleets.values() for name in fleet.riggings]
        require_known(place, "rigging of its fleets", rule.riggings or [], riggings)
    if isinstance(rule, VesselRule):
        classes = [name for fleet in fleets.values() for name in fleet.size_classes]
        require_known(place, "size class of its fleets", rule.size_classes or [], classes)
        traits = [
            *rule.above,
            *rule.up_to,
            *["main_gear"] * bool(rule.main_gears),
            *({getattr(rule, "measure", "vessels")} - {"vessels"}),
        ]
        traits += ["tonnage"] * bool(getattr(rule, "fee_per_tonne", 0)) + ["age"] * bool(
            getattr(rule, "age_discount", 0)
        )
        for name, fleet in fleets.items():
            if missing := [trait for trait in traits if trait not in fleet.vessels]:
                raise InputError(f"{place} goes by {missing[0]}, so give fleets.{name}.vessels that column.")
        gears = [name for fleet in fleets.values() for name in fleet.vessels.get("main_gear", [])]
        require_known(place, "main gear of its vessels", rule.main_gears or [], gears)
        if not any(rule.vessels_bound(fleet).any() for fleet in fleets.values()):
            raise InputError(f"{place} takes in no vessel. Check its size_classes, main_gears, above and up_to.")
    return fleets


def _check_kind(place: str, scenario: "Scenario", rule: Rule, fleets: dict[str, FleetSpec]) -> None:
    gears = [
        gear
        for fleet in fleets.values()
        for name, gear in fleet.gears.items()
        if in_scope(getattr(rule, "riggings", None), name)
    ]
    match rule:
        case Closure():
            require_known(place, "area", [*rule.areas, *rule.partly], scenario.areas["area"])
            if rule.fine is not None and not any(fleet.compliance for fleet in fleets.values()):
                raise InputError(f"{place} has a fine, and no vessel would break it. Give some fleet compliance.")
        case SeaDays():
            if not np.isin(step_edges(rule.per, 1970, 1), step_edges(scenario.step, 1970, 1)).all():
                whole = f"{STEPS_PER_YEAR[rule.per]} times a year"
                raise InputError(f"{place} starts afresh {whole}, not always as a step does. Change per, or step.")
        case MinimumMesh():
            if not any(isinstance(curve, MeshSelection) for gear in gears for curve in gear.selectivity.values()):
                raise InputError(f"{place}: no rigging that it covers selects by mesh. Give one {{ factor, range }}.")
        case Quota() | LandingSize() | LandingObligation():
            require_known(place, "stock", [rule.stock], scenario.stocks)
            if not any(rule.stock in gear.catchability for gear in gears):
                raise InputError(f"{place}: none of its fleets catches '{rule.stock}'. Check its stock and fleets.")
            if isinstance(rule, LandingSize):
                growth = getattr(scenario.stocks[rule.stock], "growth", None)
                if growth is None or rule.cm > 2 * growth.linf:
                    raise InputError(f"{place}: '{rule.stock}' needs growth, with lengths in the same centimetres.")
        case Decommissioning():
            if not any(fleet.renewal.decommission or fleet.renewal.changes is not None for fleet in fleets.values()):
                raise InputError(f"{place}: no vessel would take this offer. Give some fleet renewal.decommission.")
