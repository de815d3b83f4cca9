"""Closed areas and seasons, gear bans and limits on access (TEMAS BEH-4, FLT-12, MGT-23, MGT-27)."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetabm.clock import month_edges, year_of
from fleetabm.fleet.limits import Openness
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.rules.closures import Calendar, Closure, closed_on
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.section import in_scope, in_year


def _kinds(columns: list[NDArray[Any]], length: int) -> tuple[Integers, Integers]:
    """One example of each distinct row of these columns, and each row's kind."""
    kind, examples = np.zeros(length, np.int64), np.zeros(1, np.int64)
    for column in columns:
        values, code = np.unique(column, return_inverse=True)
        _, examples, kind = np.unique(kind * len(values) + code, return_index=True, return_inverse=True)
    return examples, kind


@lru_cache(maxsize=32)
def _kinds_of_day(
    first_year: int, years: int, timing: tuple[tuple[Calendar, int | None, tuple[float, ...]], ...]
) -> tuple[float, Floats, Integers]:
    """From each rule's calendar, ladder step and fine by year: the first day, the fines (rules, kinds of day), and each
    day's kind (ladder steps from 0, days).
    """
    days = np.arange(*month_edges(first_year, years)[[0, -1]]).astype(np.float64)
    year = year_of(days) - first_year
    steps = np.arange(1 + max((step or 0 for _, step, _ in timing), default=0))[:, None]
    fines = [
        np.where(
            closed_on(calendar, days) & (steps == (steps if step is None else step)), np.array(fine)[year], -1.0
        ).ravel()
        for calendar, step, fine in timing
    ]
    examples, kinds = _kinds(fines, length := steps.size * len(days))
    return float(days[0]), np.reshape(fines, (len(timing), length))[:, examples], kinds.reshape(len(steps), -1)


def openness(scenario: Scenario, regime: str, name: str) -> Openness:
    """What a regime leaves open to a fleet on each day of the run. Where closures meet, the tightest binds."""
    fleet, rules = scenario.fleets[name], scenario.rules_of(regime, Closure, name)
    timing = tuple((r.calendar, r.ladder_step, tuple(_fine(r, year) for year in scenario.run_years)) for r in rules)
    first_day, fines, by_day = _kinds_of_day(scenario.first_year, scenario.years, timing)
    bound = [rule.vessels_bound(fleet) for rule in rules]
    vessels, by_vessel = _kinds(bound, len(fleet.roster))
    days, areas = fines.T, scenario.areas["area"].tolist()

    shares = np.ones((len(days), len(vessels), 2, len(areas), len(fleet.riggings)))
    surviving = shares.copy()
    fine, rate = np.zeros((2, len(days), len(vessels), 2))
    for rule, rule_fine, rule_bound in zip(rules, fines, bound, strict=True):
        riggings = [in_scope(rule.riggings, rigging) for rigging in fleet.riggings]
        left_open = 1 - np.outer(rule.closed_shares(areas), riggings)
        applies: NDArray[np.bool_] = np.outer(rule_fine >= 0, rule_bound[vessels])
        if rule.effort != "moves":
            surviving[applies] = np.minimum(surviving[applies], left_open)
            continue
        breakable = rule.inspection_rate is not None and fleet.compliance is not None
        # The second of each pair is, for now, what would be open if the rules that can be broken were not there.
        shares[applies, : 1 if breakable else 2] = np.minimum(shares[applies, : 1 if breakable else 2], left_open)
        if rule.inspection_rate is not None and breakable and any(riggings):
            amount = np.broadcast_to(rule_fine[:, None, None], fine.shape)
            harsher = np.expand_dims(applies, 2) & (amount * rule.inspection_rate >= fine * rate)
            fine[harsher], rate[harsher] = amount[harsher], rule.inspection_rate
    shares[:, :, 1] -= shares[:, :, 0]
    rate *= np.expand_dims(shares[:, :, 1].any(axis=(2, 3)), 2)
    opened, kept = (each.reshape(-1, *each.shape[3:]) for each in (shares, surviving))
    by_step = 2 * len(vessels) * by_day
    return Openness(opened, by_step[0].copy(), 2 * by_vessel, first_day, fine.ravel(), rate.ravel(), kept, by_step)


def _fine(rule: Closure, year: int) -> float:
    """-1 in a year when the rule is not in force."""
    return in_year(rule.fine or 0.0, year) if rule.in_force(year) else -1.0
