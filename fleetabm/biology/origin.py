"""Which fish were born in the wild, and which in a hatchery."""

from collections.abc import Callable

import numpy as np

from fleetabm.biology.at_age import YearAtAge
from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.spawning import Spawning
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.recruitment import Origin


def _share(part: Floats | float, whole: Floats | float) -> Floats:
    """0 of nothing."""
    return np.minimum(part / np.maximum(whole, 5e-324), 1.0)


class Origins:
    """`wild` (cohorts, areas) is the wild share of the stock's numbers. Both kinds die alike, so deaths leave it be."""

    def __init__(self, spec: Origin, cohorts: Cohorts, spawning: Spawning, wild: Floats) -> None:
        self._spec, self._cohorts, self._spawning, self.wild = spec, cohorts, spawning, wild.copy()
        self._first_share: Floats | float = wild[0]

    def start_year(self, numbers: Floats, born: Floats, stocked: Floats) -> Floats:
        """The recruits that are due in each area: those `born` or given, and those `stocked`."""
        # Only the first year's, where they are given, may be of a hatchery already.
        first, self._first_share = self._first_share, 1.0
        self._wild_due, self._due, self._stocked = first * born, born + stocked, float(stocked.sum())
        wild, recruits = self._wild_due + self.wild[0] * numbers[0], self._due + numbers[0]
        self._wild_recruits = float(_share(wild.sum(), recruits.sum()))
        self._caught = self._wild_caught = 0.0
        return self._due

    def add_recruits(self, numbers: Floats, step: int) -> None:
        wild = self.wild * numbers
        self._cohorts.add_recruits(wild, step, self._wild_due)
        self._cohorts.add_recruits(numbers, step, self._due)
        self.wild = _share(wild, numbers)

    def follow(self, numbers: Floats, rearrange: Callable[[Floats], None]) -> None:
        """Move or age `numbers` in place, and the wild fish among them alike."""
        wild = self.wild * numbers
        rearrange(wild)
        rearrange(numbers)
        self.wild = _share(wild, numbers)

    def grow_older(self, numbers: Floats) -> None:
        rows = self._cohorts.rows[-2]
        entering, wild = numbers[rows].sum(axis=0), (self.wild * numbers)[rows].sum(axis=0)
        self.follow(numbers, self._cohorts.grow_older)
        if self._spec.plus_group == "youngest":
            self.wild[-1] = np.where(entering > 0.0, _share(wild, entering), self.wild[-1])

    def _mature(self, numbers: Floats, rates: YearAtAge, step: int) -> tuple[Floats, Floats]:
        """Thousands by area: the wild, and all."""
        mature = numbers * rates.maturity[step][:, self._spawning.curve]
        return (self.wild * mature).sum(axis=0), mature.sum(axis=0)

    def eggs(self, numbers: Floats, rates: YearAtAge, step: int) -> Floats:
        """Thousands by area, each weighted by the success of its parents, who pair at random within their area."""
        spec, eggs = self._spec, self._spawning.eggs
        assert eggs is not None, "only a stock with eggs by age is asked"
        partner = _share(*self._mature(numbers, rates, step))
        of_hatchery = (1 - partner) * spec.hatchery_pairs + partner * spec.mixed_pairs
        of_wild = (1 - partner) * spec.mixed_pairs + partner * spec.wild_pairs
        return eggs @ (numbers * ((1 - self.wild) * of_hatchery + self.wild * of_wild))

    def count_spawners(self, numbers: Floats, rates: YearAtAge) -> None:
        wild, mature = self._mature(numbers, rates, 0)
        self._wild_spawners = float(_share(wild.sum(), mature.sum()))

    def count_catch(self, caught: Floats) -> None:
        self._caught += caught.sum()
        self._wild_caught += (self.wild * caught).sum()

    def year_summary(self) -> dict[str, float]:
        return {
            "stocked": self._stocked,
            "wild_share_of_recruits": self._wild_recruits,
            "wild_share_of_spawners": self._wild_spawners,
            "wild_share_of_catch": float(_share(self._wild_caught, self._caught)),
        }
