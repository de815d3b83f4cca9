"""What management tells a fleet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetabm.kernels import Floats, Integers


@dataclass(frozen=True)
class Openness:
    """Where a fleet may fish. Few days differ, and few vessels, so closures come down to a few situations.

    A vessel's situation on a day is `by_day[day] + by_vessel[its row in the starting roster]`, which is even. That
    row of `shares` (situations, areas, riggings) is what is open. The next is what a vessel that breaks the rules makes
    for: the closed ground that only a fine protects. `fine` and `inspection_rate` are by situation.

    `surviving`, shaped as `shares`, is the share of the trips so chosen that a closure does not delete. `by_day` is the
    row of `by_ladder_step` that is now in force.
    """

    shares: Floats
    by_day: Integers
    by_vessel: Integers
    first_day: float
    fine: Floats
    inspection_rate: Floats
    surviving: Floats
    by_ladder_step: Integers


class DaysLeft(NamedTuple):
    """Each vessel's `days` (vessels, limits) under each limit, which `covers` (limits, riggings) some riggings."""

    days: Floats
    covers: NDArray[np.bool_]


@dataclass
class Limits:
    """`quota_used` is the share used of the fleet's tightest quota. Quotas that are used up have `shut` (areas).

    `allowance` (rows of the starting roster, limits) is the days that each limit now gives when it starts afresh.
    """

    openness: Openness
    left: DaysLeft
    allowance: Floats
    shut: NDArray[np.bool_]
    quota_used: float = 0.0

    def open_shares(self) -> Floats:
        """The closures' shares, less the areas that quotas have shut."""
        return self.openness.shares * ~self.shut[:, None]

    def add_vessels(self, templates: Integers) -> None:
        self.left = DaysLeft(np.concatenate([self.left.days, self.allowance[templates]]), self.left.covers)
