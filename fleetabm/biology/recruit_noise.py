"""Good and bad years for recruits: a factor on all that a stock's curve gives."""

import math

import numpy as np

from fleetabm.randomness import lognormal, normal, uniform
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.recruitment import RecruitmentNoise


def mean_factor(spec: AgeStructuredStockSpec) -> float:
    """The long-run mean of the factor."""
    if (table := spec.recruitment_factors) is not None:
        return float(np.average(table["factor"], weights=table["frequency"]))
    noise = spec.recruitment_noise
    return 1.0 if noise is None or noise.mode == "median" else math.exp(noise.long_run_variance / 2)


def yearly_factors(spec: AgeStructuredStockSpec, years: range, stream: int) -> list[float]:
    if (table := spec.recruitment_factors) is not None:
        so_far = np.cumsum(table["frequency"].to_numpy())
        draws = [uniform(stream, 0, year, 0) * so_far[-1] for year in years]
        return list(table["factor"].to_numpy()[np.searchsorted(so_far, draws)])
    if (noise := spec.recruitment_noise) is None:
        return [lognormal(stream, 0, year, spec.recruitment_cv) for year in years]
    return _correlated(noise, years, stream) if noise.mode == "random" else [mean_factor(spec)] * len(years)


def _correlated(noise: RecruitmentNoise, years: range, stream: int) -> list[float]:
    """exp(x), where x(y) = autocorrelation x(y - 1) + e(y) + moving_average e(y - 1), and e is normal.

    The year before the run is drawn from the long-run distribution, so that the first years vary as the rest do.
    """
    sd, before = math.sqrt(noise.variance), years[0] - 1
    last_shock = sd * normal(stream, 0, before)
    deviation = last_shock + math.sqrt(noise.long_run_variance - noise.variance) * normal(stream, 1, before)
    factors = []
    for year in years:
        shock = sd * normal(stream, 0, year)
        deviation = noise.autocorrelation * deviation + shock + noise.moving_average * last_shock
        last_shock = shock
        factors.append(math.exp(deviation))
    return factors
