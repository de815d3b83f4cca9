"""Who holds a quota: all of its fleets, countries, fleets or vessels (TEMAS MGT-18, MGT-19)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.fleet.fleet import Fleet
from fleetabm.kernels import Floats, Integers
from fleetabm.management.advice.adviser import Adviser, Mask
from fleetabm.scenario.rules.limits import Quota

HISTORY_YEARS = 3


@dataclass(frozen=True)
class Holdings:
    """A year's pools. `first_pool` (fleets) is -1 for a fleet that draws on none. With `each_vessel`, a trip's pool is
    that plus its vessel's row, of which the fleet had `rows` as the year began.
    """

    shares: Floats
    first_pool: Integers
    rows: Integers
    holders: list[str]
    each_vessel: bool = False

    def pools(self, fleet: int) -> slice:
        return slice(self.first_pool[fleet], self.first_pool[fleet] + (self.rows[fleet] if self.each_vessel else 1))


def vessel_weights(fleet: Fleet) -> Floats:
    """What one vessel of each row holds, in any unit: its `quota_share`, or else its capacity in standard days."""
    columns = fleet.spec.columns
    return columns.get("quota_share", columns["power"] * fleet.spec.most_days)[fleet.roster.vessels["template"]]


def holdings(rule: Quota, fleets: Sequence[Fleet], draws: Mask, areas: Mask, adviser: Adviser) -> Holdings:
    rows = np.array([len(fleet.roster.vessels) for fleet in fleets])
    if rule.shared_by == "vessel" and not rule.leasing:
        held = np.concatenate(
            [each.holders * vessel_weights(each) * draw for each, draw in zip(fleets, draws, strict=True)]
        )
        first = np.where(draws, np.cumsum(rows) - rows, -1)
        return Holdings(ratio(held, held.sum()), first, rows, ["each vessel"] * len(fleets), True)
    names = [fleet.name if rule.shared_by == "fleet" else fleet.spec.country or "" for fleet in fleets]
    holders = list(dict.fromkeys(name for name, draw in zip(names, draws, strict=True) if draw))
    pool = np.array([holders.index(name) if draw else -1 for name, draw in zip(names, draws, strict=True)])
    if rule.shares is not None:
        return Holdings(np.array([rule.shares[name] for name in holders]), pool, rows, names)
    if rule.shared_by in ("country", "fleet") and (history := _history(rule, areas, adviser)[draws]).any():
        return Holdings(np.bincount(pool[draws], history) / history.sum(), pool, rows, names)
    return Holdings(np.ones(1), np.where(draws, 0, -1), rows, ["all"] * len(fleets))


def _history(rule: Quota, areas: Mask, adviser: Adviser) -> Floats:
    """Each fleet's historical rights: the sum over its last years with any of amount x weight^years ago."""
    stock, observer, amounts = adviser.stocks.index(rule.stock), adviser.observer, []
    for seen in observer.statistics:
        by_gear = {"value": seen.value[:, stock], "days": seen.days}.get(rule.history_of or "")
        by_gear = seen.landings[:, stock] @ areas if by_gear is None else by_gear
        amounts += [np.add.reduceat(by_gear, observer.first_gears[:-1])] if by_gear.any() else []
    recent = amounts[::-1][: rule.history_years or HISTORY_YEARS]
    weighted = ((rule.history_weight or 1.0) ** ago * amount for ago, amount in enumerate(recent))
    return sum(weighted, np.zeros(len(observer.first_gears) - 1))
