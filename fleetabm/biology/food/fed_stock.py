"""What stocks share whose growth and deaths are worked out together with those of their food."""

from typing import Any

import numpy as np

from fleetabm.biology.at_age import Curve, ogive
from fleetabm.clock import STEPS_PER_YEAR, Clock
from fleetabm.kernels import Floats
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.fed import FedStockSpec
from fleetabm.scenario.stocks.life_history import Ogive


def spread(scenario: Scenario, spec: FedStockSpec | None = None) -> Floats:
    """Each area's share of a stock, or of the sea."""
    share = scenario.areas["size"].to_numpy(np.float64)
    if spec is not None and spec.areas is not None:
        given = "share" in spec.areas
        share = (
            scenario.by_area(spec.areas, "share")
            if given
            else share * scenario.areas["area"].isin(spec.areas["area"]).to_numpy()
        )
    return share / share.sum()


class FedStock:
    """The food web takes it through each step, with the step's F, before `fish` or `trial` asks what came of that.

    `coming` are then the step's mean numbers. `biomass` and `spawning_biomass` are tonnes on 1 January.
    """

    length = prescribed_f = None
    predation: Floats | None = None

    def __init__(
        self, name: str, scenario: Scenario, numbers: Floats, weight: Floats, ages: Floats, maturity: Curve
    ) -> None:
        """`numbers` (cohorts, areas); `weight` (cohorts); `ages` (cohorts), the years at which an ogive is read."""
        self.name, self.numbers, self._ages = name, numbers, ages
        self.age_index = np.arange(len(numbers))
        self.weight = np.tile(weight, (STEPS_PER_YEAR[scenario.step], 1))
        self.maturity = self.by_cohort(maturity)[0]
        self.mean_numbers = self.coming = numbers.copy()
        # The year's F dt and Z dt by cohort, and the years in which each had fish.
        self._mortality = np.zeros((3, len(numbers)))
        self._mean_biomass = np.zeros(len(numbers))
        self.recruits = np.nan

    def tonnes(self) -> Floats:
        """Now: (cohorts, areas)."""
        raise NotImplementedError

    def by_cohort(self, curve: Curve) -> Floats:
        return np.zeros_like(self.weight) + (ogive(self._ages, *curve.points) if isinstance(curve, Ogive) else curve)

    def start_year(self, clock: Clock) -> None:
        self._mortality[:] = self._mean_biomass[:] = 0.0
        self.count_on_january_first()

    def count_on_january_first(self) -> None:
        tonnes = self.tonnes().sum(axis=1)
        self.biomass, self.spawning_biomass = float(tonnes.sum()), float(self.maturity @ tonnes)

    def recruit(self, clock: Clock) -> None:
        pass

    def tally(self, years: float, present: Floats, fishing: Floats, total: Floats) -> None:
        """Count a part of a step: which cohorts had fish, and their F dt and Z dt over all areas."""
        self._mortality += fishing, total, years * present

    def fish(self, clock: Clock, selectivity: Floats, exposure: Floats) -> None:
        self.mean_numbers = self.coming
        self._step_biomass = self.coming * self.weight[clock.step, :, None]
        self._mean_biomass += self._step_biomass.sum(axis=1) / clock.steps_per_year

    def trial(self, clock: Clock, selectivity: Floats, exposure: Floats) -> Floats:
        return self.coming

    def move(self, clock: Clock) -> None:
        pass

    def end_year(self) -> None:
        pass

    @property
    def fishing_mortality(self) -> Floats:
        """The whole stock's F by cohort, as a rate a year over the time so far in which it had fish."""
        return self._rates()[0]

    def _rates(self) -> Floats:
        return self._mortality[:2] / np.maximum(self._mortality[2], 5e-324)

    def year_summary(self) -> dict[str, float]:
        """The year's row of the table `stock`. Means leave out the cohorts that had no fish."""
        (fishing, total), count = self._rates(), max(np.count_nonzero(self._mortality[2]), 1)
        return {
            "biomass": self.biomass,
            "ssb": self.spawning_biomass,
            "recruits": self.recruits,
            "f": float(fishing.max()),
            "mean_f": float(fishing.sum() / count),
            "mean_z": float(total.sum() / count),
            "mean_biomass": float(self._mean_biomass.sum()),
            "mean_ssb": float(self.maturity @ self._mean_biomass),
        }

    def _population(self, ages: Floats, opening: Floats, caught: Floats) -> dict[str, Any]:
        """The last step's rows of the table `population`, with the cohorts of each of these `ages` summed."""
        ages, first = np.unique(ages, return_index=True)
        biomass, areas = self._step_biomass, opening.shape[1]
        columns = {"numbers": opening, "caught": caught, "mean_biomass": biomass}
        columns["mean_ssb"] = biomass * self.maturity[:, None]
        by_age = {name: np.add.reduceat(values, first).flatten() for name, values in columns.items()}
        return {"age": np.repeat(ages, areas), "area": np.tile(np.arange(areas), len(ages))} | by_age
