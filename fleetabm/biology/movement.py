"""All the ways in which a stock's fish move."""

from dataclasses import dataclass

import pandas as pd

from fleetabm.biology.cohorts import Cohorts
from fleetabm.biology.diffusion import Diffusion
from fleetabm.biology.distribution import SeasonalShares
from fleetabm.biology.migration import Migration
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec


@dataclass(frozen=True)
class Movement:
    diffusion: Diffusion | None = None
    migration: Migration | None = None
    # These act as a step begins, and the others as it ends.
    shares: SeasonalShares | None = None

    @classmethod
    def of(cls, spec: AgeStructuredStockSpec, cohorts: Cohorts, areas: pd.DataFrame) -> "Movement":
        return cls(
            None if spec.diffusion is None else Diffusion(spec, cohorts, areas),
            None if spec.migration is None else Migration(spec.migration, spec.ages, cohorts, areas),
            None if spec.distribution is None else SeasonalShares(spec.distribution, spec.ages, cohorts, areas),
        )

    def apply(self, numbers: Floats, rows: slice, step: int, steps: int = 1) -> None:
        """Move `numbers`, which are those `rows` of the stock's cohorts, in place at the end of a step.

        They diffuse for the `steps` that end with this one, and then make this one's migrations.
        """
        if self.diffusion:
            self.diffusion.apply(numbers, rows, steps)
        if self.migration:
            self.migration.apply(numbers, rows, step)
