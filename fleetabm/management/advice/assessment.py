"""A working group's yearly assessment of one stock, from samples alone (TEMAS MGT-4 to 8)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetabm.arithmetic import ratio
from fleetabm.biology.whole_stock import baranov_f
from fleetabm.kernels import Floats
from fleetabm.management.advice.forecast import Forecast
from fleetabm.management.advice.observation import Samples
from fleetabm.management.advice.vpa import MOST_F, vpa
from fleetabm.scenario.rules.management_checks import assessed_ages
from fleetabm.scenario.rules.monitoring import Assessment
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec

# The mean F that a year is expected to have, given that year, its forecast, and the F of the last data year.
ExpectedF = Callable[[int, Forecast, float], float]


@dataclass(frozen=True)
class Estimates:
    """`numbers` and `f_at_age` are (years, ages), and `ssb` and the mean `f` by year.

    `forecast` is for the year of the advice, and `previous_f` the F that it assumes for the year before that.
    """

    years: range
    ages: range
    numbers: Floats
    f_at_age: Floats
    ssb: Floats
    f: Floats
    forecast: Forecast
    previous_f: float


class Assessor:
    def __init__(self, rule: Assessment, scenario: Scenario) -> None:
        stock = scenario.nominal.stocks[rule.stock]
        assert isinstance(stock, AgeStructuredStockSpec)
        self._rule, self._first_year, self._plus_group = rule, scenario.first_year, stock.plus_group
        self.lag = rule.lag
        self._ages, mean, oldest = assessed_ages(rule, stock)
        self._skipped = self._ages[0] - stock.first_age
        self._mean = slice(mean[0] - self._ages[0], mean[1] - self._ages[0] + 1)
        self._oldest = [age - self._ages[0] for age in oldest]
        believed = stock.natural_mortality if rule.natural_mortality is None else rule.natural_mortality
        self._natural = (np.zeros(len(stock.ages)) + believed)[self._skipped :]
        shares = np.broadcast_arrays(stock.f_before_spawning, stock.m_before_spawning, stock.ages)
        self._before_spawning = shares[0][self._skipped :], shares[1][self._skipped :]
        # What was last forecast for the year after the last data year.
        self._ahead: Forecast | None = None
        self.latest: Estimates | None = None

    def assess(self, year: int, samples: Sequence[Samples], expected_f: ExpectedF) -> None:
        """Set `latest` to the assessment for this year's advice, once there are data old enough."""
        years = range(self._first_year, year - self.lag + 1)
        if not years:
            return
        seen = Samples(*np.array(samples[: len(years)]).swapaxes(0, 1)[..., self._skipped :].copy())
        natural = np.tile(self._natural, (len(years), 1))
        numbers, f_at_age = vpa(seen.catch, natural, *self._terminal(seen, years[-1], expected_f), *self._oldest)
        weights = (numbers if self._rule.mean_f_weighted else np.ones_like(numbers))[:, self._mean]
        f = ratio((f_at_age[:, self._mean] * weights).sum(axis=1), weights.sum(axis=1))
        fished = np.flatnonzero(f > 0)[-self._rule.pattern_years :]
        pattern = (f_at_age[fished] / f[fished, None]).mean(axis=0) if len(fished) else np.ones(len(self._ages))
        last = fished[-1] if len(fished) else -1
        forecast = Forecast(
            numbers[-1], f_at_age[-1], self._natural, seen.catch_weight[last], seen.landed_weight[last],
            seen.spawner_weight[-1], float(numbers[:, 0].mean()), self._plus_group, self._before_spawning,
        )  # fmt: skip
        forecast = self._ahead = replace(forecast.a_year_on(1.0), pattern=pattern, last_f=float(f[-1]))
        previous_f = float(f[-1])
        for between in range(years[-1] + 1, year):
            forecast = forecast.a_year_on(previous_f := expected_f(between, forecast, float(f[-1])))
        ssb = (forecast.spawners(numbers, f_at_age) * seen.spawner_weight).sum(axis=1)
        self.latest = Estimates(years, self._ages, numbers, f_at_age, ssb, f, forecast, previous_f)

    def _terminal(self, seen: Samples, year: int, expected_f: ExpectedF) -> tuple[Floats, Floats]:
        """The last data year's F at age, and its numbers of any age that was not caught."""
        catch, rule = seen.catch[-1], self._rule
        if rule.tuning == "survey":
            share = np.minimum(ratio(catch, seen.survey[-1]), 0.99)
            return np.minimum(baranov_f(share, self._natural), MOST_F), seen.survey[-1]
        if self._ahead is None or self.latest is None:
            return (rule.first_f or 0.0) * self._first_pattern(catch) * seen.error[-1], 0 * catch
        f = expected_f(year, self._ahead, float(self.latest.f[-1]))
        return f * self._ahead.pattern * seen.error[-1], self._ahead.numbers

    def _first_pattern(self, catch: Floats) -> Floats:
        """With no earlier forecast, the catch curve stands in: a steady stock, fully fished from its commonest age."""
        peak, z = int(catch.argmax()), (self._rule.first_f or 0.0) + self._natural
        f, numbers = np.full(len(catch), self._rule.first_f), catch * z / (self._rule.first_f * -np.expm1(-z))
        for age in range(peak - 1, -1, -1):
            # One year back along the cohort, by Pope's approximation.
            m = self._natural[age]
            numbers[age] = numbers[age + 1] * np.exp(m) + catch[age] * np.exp(m / 2)
            f[age] = max(np.log(numbers[age] / numbers[age + 1]) - m, 0.0)
        return ratio(f, f[self._mean].mean())
