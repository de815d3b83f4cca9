"""Model time. An instant is a float: days since 1970-01-01. A year is cut into the same steps every year."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fleetabm.kernels import Floats, Integers

Step = Literal["day", "week", "month", "quarter", "half-year", "year"]
STEPS_PER_YEAR: dict[Step, int] = {"day": 365, "week": 52, "month": 12, "quarter": 4, "half-year": 2, "year": 1}
SECONDS_PER_DAY = 86_400


def to_days(times: Any) -> Floats:
    """Timestamps as instants."""
    return np.asarray(times, dtype="datetime64[s]").astype(np.int64) / SECONDS_PER_DAY


def to_timestamps(days: Floats) -> NDArray[np.datetime64]:
    """Instants as timestamps, to the second."""
    return np.rint(days * SECONDS_PER_DAY).astype(np.int64).astype("datetime64[s]")


def month_edges(first_year: int, years: int) -> Floats:
    """The start of each month, and the end of the last."""
    return to_days(((first_year - 1970) * 12 + np.arange(years * 12 + 1)).astype("datetime64[M]"))


def year_of(days: Floats) -> Integers:
    """The calendar year of each instant."""
    return to_timestamps(days).astype("datetime64[Y]").astype(np.int64) + 1970


def month_and_day(days: Floats) -> tuple[Integers, Integers]:
    """The month (1-12) and the day of the month (1-31) of each instant."""
    dates = np.floor(days).astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    return months.astype(np.int64) % 12 + 1, (dates - months).astype(np.int64) + 1


def _step_starts(step: Step) -> Floats:
    """Where each step starts in 1970, a year with no leap day. The last week has eight days."""
    count = STEPS_PER_YEAR[step]
    if count > 12:
        return np.arange(count, dtype=np.float64) * (365 // count)
    return month_edges(1970, 1)[: 12 : 12 // count]


def step_edges(step: Step, first_year: int, years: int) -> Floats:
    """The start of each step, and the end of the last. A leap day joins the step that holds 28 February."""
    month, day = month_and_day(_step_starts(step))
    months = month_edges(first_year, years)
    starts = months[:-1].reshape(years, 12)[:, month - 1] + (day - 1)
    return np.append(starts.ravel(), months[-1])


def step_of_month(step: Step, month: int) -> int:
    """The step of the year (from 0) that holds the first day of a month (1-12)."""
    return int(np.searchsorted(_step_starts(step), month_edges(1970, 1)[month - 1], side="right")) - 1


def periods_of_steps(step: Step) -> list[int]:
    """The period (from 0) of each step of the year. A period is a step, except that days are grouped by month."""
    return (month_and_day(_step_starts(step))[0] - 1 if step == "day" else np.arange(STEPS_PER_YEAR[step])).tolist()


def share_by_step(by_month: Any, step: Step) -> Floats:
    """Twelve weights as each step's share of the year. A month's weight is spread evenly over its days."""
    so_far = np.append(0.0, np.cumsum(by_month))
    return np.diff(np.interp(step_edges(step, 1970, 1), month_edges(1970, 1), so_far / so_far[-1]))


def mean_by_step(by_month: Any, step: Step) -> Floats:
    """Twelve values as their mean over the days of each step."""
    months, steps = month_edges(1970, 1), step_edges(step, 1970, 1)
    return np.diff(np.interp(steps, months, np.append(0.0, np.cumsum(np.diff(months) * by_month)))) / np.diff(steps)


def steps_ending_months(step: Step) -> list[int]:
    """The step of the year (from 0) that holds the last day of each month."""
    return (np.searchsorted(step_edges(step, 1970, 1), month_edges(1970, 1)[1:]) - 1).tolist()


class Clock:
    """The step under way, or just taken. `step` and `period` count from 0 within the year."""

    def __init__(self, step: Step, first_year: int, years: int) -> None:
        self.first_year = first_year
        self.years = years
        self.steps_per_year = STEPS_PER_YEAR[step]
        self._edges: list[float] = step_edges(step, first_year, years).tolist()
        self._period_of_step = periods_of_steps(step)
        self.periods_per_year = self._period_of_step[-1] + 1
        self._steps_taken = 0
        self._move_to(0)

    def _move_to(self, number: int) -> None:
        years, self.step = divmod(number, self.steps_per_year)
        self.year = self.first_year + years
        self.period = self._period_of_step[self.step]
        self.start, self.end = self._edges[number : number + 2]

    def advance(self) -> None:
        """Begin the next step."""
        if self.finished:
            raise RuntimeError(f"The run ended with {self.year}. Give the scenario more years to go further.")
        self._move_to(self._steps_taken)
        self._steps_taken += 1

    @property
    def ends_year(self) -> bool:
        return self.step == self.steps_per_year - 1

    @property
    def ends_period(self) -> bool:
        return self.ends_year or self._period_of_step[self.step + 1] != self.period

    @property
    def finished(self) -> bool:
        return self._steps_taken == self.years * self.steps_per_year
