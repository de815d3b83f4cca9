"""The schema of growth and maturity that answer to the stock's own biomass."""

from typing import Annotated, Literal

from pydantic import Field

from fleetabm.scenario.section import NotNegative, Positive, Section, one_of

BiomassUnit = Literal["kg", "t", "kt"]
UNITS_IN_A_TONNE: dict[BiomassUnit, float] = {"kg": 1e3, "t": 1.0, "kt": 1e-3}
_Unit = Annotated[BiomassUnit, one_of(BiomassUnit)]


class WeightGrowth(Section):
    """Next year's kg = |(1 - k) winf^(1/3) + k kg^(1/3)|^3, with k = k0 exp(-alpha biomass / reference_biomass)."""

    winf: Positive
    k0: Positive
    alpha: float
    reference_biomass: Positive
    recruit_weight: NotNegative | None = None


class DensityMaturity(Section):
    """The share mature = 1 / (1 + exp(-intercept) B^-slope), with an intercept for each age from `first_age` on.

    B is the biomass of `biomass_first_age` and older, in the `unit` that the curve was fitted in.
    """

    first_age: int
    intercepts: Annotated[list[float], Field(min_length=1)]
    slope: float
    biomass_first_age: int
    unit: _Unit = "t"
    first_year_unit: _Unit | None = None
