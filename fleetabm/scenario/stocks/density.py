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
    """The kilograms that fish tend to."""
    k0: Positive
    """With no biomass, the share of the gap to `winf`, in cube roots, that is left after a year."""
    alpha: float
    """Crowding slows growth if it is negative."""
    reference_biomass: Positive
    """In tonnes."""
    recruit_weight: NotNegative | None = None
    """The first age's kilograms, after the first year. Default: as in the first year."""


class DensityMaturity(Section):
    """The share mature = 1 / (1 + exp(-intercept) B^-slope), where B is this year's biomass."""

    first_age: int
    """The first age that it holds for."""
    intercepts: Annotated[list[float], Field(min_length=1)]
    """One for each age from `first_age` on."""
    slope: float
    """Crowding delays maturity if it is negative."""
    biomass_first_age: int
    """B counts this age and older."""
    unit: _Unit = "t"
    """The unit of B that the curve was fitted in."""
    first_year_unit: _Unit | None = None
    """That of B in the run's first year. Default: the same."""
