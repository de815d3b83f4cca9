"""Closed areas and seasons, gear bans and limits on access (TEMAS BEH-4, FLT-12, MGT-27)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm.clock import calendar
from fleetabm.fleet.limits import Openness
from fleetabm.kernels import Integers
from fleetabm.scenario.regimes import Closure, in_season
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_scope, in_year


def _kinds(columns: list[NDArray[Any]], length: int) -> tuple[Integers, Integers]:
    """One example of each distinct row of these columns, and each row's kind."""
    kind, examples = np.zeros(length, np.int64), np.zeros(1, np.int64)
    for column in columns:
        values, code = np.unique(column, return_inverse=True)
        _, examples, kind = np.unique(kind * len(values) + code, return_index=True, return_inverse=True)
    return examples, kind


def openness(scenario: Scenario, regime: str, name: str) -> Openness:
    """What a regime leaves open to a fleet on each day of the run. Where closures meet, the tightest binds."""
    fleet, rules = scenario.fleets[name], scenario.rules_of(regime, Closure, name)
    first_day, year, month, day = calendar(scenario.first_year, scenario.years)
    by_year = [[_fine(rule, each) for each in scenario.run_years] for rule in rules]
    # A rule's fine on each day, and -1 where it is not in force.
    fines = [np.array(fine)[year - scenario.first_year] for fine in by_year]
    fines = [
        np.where(in_season(r.season, month, day), f, -1) if r.season else f for r, f in zip(rules, fines, strict=True)
    ]
    bound = [rule.vessels_bound(fleet) for rule in rules]
    (days, by_day), (vessels, by_vessel) = _kinds(fines, len(year)), _kinds(bound, len(fleet.roster))

    shares = np.ones((len(days), len(vessels), 2, len(scenario.areas), len(fleet.riggings)))
    fine, rate = np.zeros((2, len(days), len(vessels), 2))
    for rule, rule_fine, rule_bound in zip(rules, fines, bound, strict=True):
        riggings = [in_scope(rule.riggings, rigging) for rigging in fleet.riggings]
        left_open = 1 - np.outer(rule.closed_shares(scenario.areas["area"]), riggings)
        applies: NDArray[np.bool_] = np.outer(rule_fine[days] >= 0, rule_bound[vessels])
        breakable = rule.inspection_rate is not None and fleet.compliance is not None
        # The second of each pair is, for now, what would be open if the rules that can be broken were not there.
        shares[applies, : 1 if breakable else 2] = np.minimum(shares[applies, : 1 if breakable else 2], left_open)
        if rule.inspection_rate is not None and breakable and any(riggings):
            amount = np.broadcast_to(rule_fine[days, None, None], fine.shape)
            harsher = np.expand_dims(applies, 2) & (amount * rule.inspection_rate >= fine * rate)
            fine[harsher], rate[harsher] = amount[harsher], rule.inspection_rate
    shares[:, :, 1] -= shares[:, :, 0]
    rate *= np.expand_dims(shares[:, :, 1].any(axis=(2, 3)), 2)
    situations = shares.reshape(-1, *shares.shape[3:])
    return Openness(situations, 2 * len(vessels) * by_day, 2 * by_vessel, first_day, fine.ravel(), rate.ravel())


def _fine(rule: Closure, year: int) -> float:
    return in_year(rule.fine or 0.0, year) if rule.in_force(year) else -1.0
