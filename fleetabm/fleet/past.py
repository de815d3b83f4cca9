"""What a fleet did in the same period of earlier years."""

import numpy as np

from fleetabm.fleet.totals import Totals, add_landed
from fleetabm.fleet.trips import Field, Trips
from fleetabm.kernels import Floats

YEARS_KEPT = 5


class PastYears:
    """A trip counts in the period that it leaves port. Nothing is counted until a covariate sets `wanted`."""

    def __init__(self, periods: int, areas: int, riggings: int) -> None:
        self.wanted = False
        self.period = 0
        self._year: int | None = None
        # This year comes first: (years, periods, fields of Totals, areas, riggings).
        self._totals = np.zeros((1 + YEARS_KEPT, periods, len(Totals._fields), areas, riggings))
        self._chances = np.zeros((periods, 2))
        self._sailed = np.full(periods, np.nan)
        self._per_day = {Field.AREA: np.zeros((periods, 1, areas)), Field.RIGGING: np.zeros((periods, areas, riggings))}

    def start_from(self, totals: Floats, share_sailed: float) -> None:
        """Take the same figures (periods, fields, areas, riggings) for every year before the first."""
        self._totals[1:], self._sailed[:] = totals, share_sailed
        self._keep_rates()

    def move_on(self, trips: Trips, chances: Floats, year: int, period: int) -> None:
        """Count the step that has ended, and take `chances` (all, taken) back to 0."""
        if self.wanted and self._year is not None:
            add_landed(trips, -np.inf, np.inf, Field.RIGGING.value, self._totals[0, self.period])
            self._chances[self.period] += chances
            for _ in range(min(year - self._year, 1 + YEARS_KEPT)):
                self._end_year()
        chances[:] = 0.0
        self._year, self.period = year, period

    def _end_year(self) -> None:
        self._totals[1:] = self._totals[:-1].copy()
        np.divide(self._chances[:, 1], self._chances[:, 0], out=self._sailed, where=self._chances[:, 0] > 0)
        self._totals[0] = self._chances[:] = 0.0
        self._keep_rates()

    def _keep_rates(self) -> None:
        for by, per_day in self._per_day.items():
            last = Totals(*_by(by, self._totals[1]).swapaxes(0, 1))
            np.divide(last.revenue, last.days, out=per_day, where=last.days > 0)

    def totals(self, by: Field, years_ago: int) -> Totals:
        return Totals(*_by(by, self._totals[years_ago, self.period]))

    def revenue_per_day(self, by: Field) -> Floats:
        """As in the last year that it was fished in this period, and 0 if it never was."""
        return self._per_day[by][self.period]

    @property
    def share_sailed(self) -> float:
        """The share of this period's chances that were taken, in the last year that had any. NaN if none did."""
        return float(self._sailed[self.period])


def _by(by: Field, totals: Floats) -> Floats:
    return totals if by is Field.RIGGING else totals.sum(axis=-1)[..., None, :]
