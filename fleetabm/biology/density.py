"""Weights and maturity that answer to the stock's own biomass."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import expit

from fleetabm.biology.at_age import YearAtAge
from fleetabm.biology.cohorts import Cohorts
from fleetabm.errors import InputError
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.density import UNITS_IN_A_TONNE, DensityMaturity, WeightGrowth

# Where k is above 1 the formula drives weights away from winf, which raises biomass and so k. Within a few years they
# overflow, and a run that ended in between would report tonnes that are finite and absurd.
_RUNAWAY = 1000


class _Weights:
    """`by_age` are this year's kilograms, which follow each year class."""

    def __init__(self, key: str, growth: WeightGrowth, first: float | list[float], ages: int) -> None:
        self._key, self._growth = key, growth
        self.by_age = np.zeros(ages) + first
        self._recruit = self.by_age[0] if growth.recruit_weight is None else growth.recruit_weight
        self._heaviest = _RUNAWAY * max(growth.winf, self._recruit, self.by_age.max())

    def grow(self, biomass: float, staying: float, year: int) -> None:
        """Into `year`, at the `biomass` of the year before. `staying` is the share of the last age that was in it."""
        growth = self._growth
        k = growth.k0 * math.exp(min(-growth.alpha * biomass / growth.reference_biomass, 100.0))
        grown = np.abs((1 - k) * np.cbrt(growth.winf) + k * np.cbrt(self.by_age)) ** 3
        self.by_age = np.append(self._recruit, grown[:-1])
        self.by_age[-1] += staying * (grown[-1] - grown[-2])
        if not self.by_age.max() < self._heaviest:
            raise InputError(
                f"{self._key} overflows in {year}: a biomass of {biomass:.3g} t makes k {k:.3g}, and a fish would "
                f"weigh {self.by_age.max():.3g} kg. The formula holds only while k is under about 1. Raise "
                "reference_biomass, or lower recruit_weight or the noise on recruits."
            )


class DensityDependence:
    """One run's weights and maturity. They change on 1 January, and are the same in every area."""

    def __init__(self, spec: AgeStructuredStockSpec, cohorts: Cohorts, first_year: int) -> None:
        self._spec, self._cohorts, self._first_year = spec, cohorts, first_year
        self._weights = {
            name: _Weights(f"{name}_growth", growth, getattr(spec, name), len(spec.ages))
            for name, growth in (("weight", spec.weight_growth), ("catch_weight", spec.catch_weight_growth))
            if growth
        }
        self._last_year: tuple[float, float] | None = None

    def end_year(self, biomass: float, survivors: Floats) -> None:
        """Note the year's `biomass` on 1 January, and its `survivors` (cohorts, areas) before they grow older."""
        entering, staying = self._cohorts.by_age(survivors.sum(axis=1))[-2:]
        self._last_year = biomass, staying / (entering + staying) if self._spec.plus_group and staying else 0.0

    def rates(self, usual: YearAtAge, numbers: Floats, year: int) -> YearAtAge:
        """The rates of a year that opens with these `numbers`."""
        if self._last_year:
            for weights in self._weights.values():
                weights.grow(*self._last_year, year)
        self._last_year, ages, every_step = None, self._cohorts.age_index, np.ones((self._cohorts.steps, 1))
        rates = replace(usual, **{name: every_step * each.by_age[ages] for name, each in self._weights.items()})
        if curve := self._spec.density_maturity:
            return replace(rates, maturity=self._maturity(curve, rates, numbers, year))
        return rates

    def _maturity(self, curve: DensityMaturity, rates: YearAtAge, numbers: Floats, year: int) -> Floats:
        rows, first_age = self._cohorts.rows, self._spec.first_age
        counted = slice(rows[curve.biomass_first_age - first_age].start, None)
        unit = curve.first_year_unit if curve.first_year_unit and year == self._first_year else curve.unit
        biomass = float(rates.weight[0, counted] @ numbers[counted].sum(axis=1)) * UNITS_IN_A_TONNE[unit]
        shares = expit(np.array(curve.intercepts) + curve.slope * math.log(max(biomass, 1e-300)))
        maturity = rates.maturity.copy()
        for cohorts, share in zip(rows[curve.first_age - first_age :], shares, strict=False):
            maturity[:, cohorts] = share
        return maturity
