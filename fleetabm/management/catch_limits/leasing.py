"""A market in which vessels lease quota freely, so that all of it forms one pool with a price."""

from collections.abc import Sequence

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.clock import Step, share_by_step
from fleetabm.fleet.fleet import Fleet
from fleetabm.management.catch_limits.holdings import vessel_weights

# The share of the way from no price to the highest that the price can move: at a yearly rate, and in one step.
_YEARLY_SPEED, _LEAST_SPEED, _MOST_SPEED = 1.5, 0.015, 0.3
_DAMPING, _RECOVERY = 0.5, 1.1


class LeaseMarket:
    """After each step the price rises if the quota was being used faster than it would last, and else falls.

    It stays between 0 and the value of all that was lately landed with a tonne. For a choke species that is
    above its own.
    """

    def __init__(self, fleets: Sequence[Fleet], step: Step) -> None:
        self._fleets, self.price = fleets, 0.0
        by_month = sum(
            (fleet.roster.vessels["number"] * vessel_weights(fleet)) @ (weights / weights.sum(axis=1, keepdims=True))
            for fleet in fleets
            for weights in [fleet.spec.month_weights]
        )
        season = share_by_step(by_month + 1e-300, step)
        rest = np.cumsum(season[::-1])[::-1]
        self._share_of_rest = ratio(season, rest)
        # Late in the year a small surplus or shortfall makes the pace swing widely, and so counts for less.
        self._speed = _YEARLY_SPEED * season * rest
        self._season, self._recent, self._excess, self._most_speed = season, np.zeros(2), 0.0, _MOST_SPEED
        self.start_year()

    def start_year(self) -> None:
        self._paid = self._tonnes = 0.0

    def note_demand(self, step: int, tonnes: float, value: float, room: float) -> None:
        """What the step's trips would take and earn if nothing stopped them."""
        self._next = self.price
        self._recent = self._recent * (1 - self._season[step] / 2) + (value, tonnes)
        if room > 0 and value > 0 and self._recent[1] > 0:
            excess = min(ratio(tonnes, room * self._share_of_rest[step]), 2.0) - 1
            # Vessels answer a step late, so a price that overshoots must take smaller steps, or it swings for ever.
            self._most_speed *= _DAMPING if excess * self._excess < 0 else _RECOVERY
            self._most_speed, self._excess = min(max(self._most_speed, _LEAST_SPEED), _MOST_SPEED), excess
            highest = self._recent[0] / self._recent[1]
            move = min(self._speed[step], self._most_speed) * excess * highest
            self._next = min(max(self.price + move, 0.0), highest)

    def settle(self, tonnes: float) -> None:
        """Pay the holders for the step's tonnes, by their holdings, and move the price on."""
        held = [fleet.roster.vessels["number"] * vessel_weights(fleet) for fleet in self._fleets]
        paid, total = self.price * tonnes, sum(each.sum() for each in held)
        for fleet, each in zip(self._fleets, held, strict=True) if paid else ():
            fleet.accounts.books["leases"] -= paid * each / total
        self._paid, self._tonnes, self.price = self._paid + paid, self._tonnes + tonnes, self._next

    @property
    def mean_price(self) -> float:
        return self._paid / self._tonnes if self._tonnes else 0.0
