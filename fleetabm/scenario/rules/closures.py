"""The schema of closures, their seasons, and the ladder that switches between them."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from fleetabm.clock import month_and_day, to_days
from fleetabm.errors import InputError
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.rules.rule import GearRule, Rule, VesselRule
from fleetabm.scenario.section import ByYear, Share
from fleetabm.scenario.tables import Column, table_of, valid_shapes

# A closure's season, first date and last date.
Calendar = tuple[str | None, date | None, date | None]


def _season_ends(season: str) -> tuple[int, int]:
    """The first and last day of a season, each as 100 x month + day."""
    if match := re.fullmatch(r"\s*(\d\d?)-(\d\d?)\s*:\s*(\d\d?)-(\d\d?)\s*", season):
        first_month, first_day, last_month, last_day = map(int, match.groups())
        try:
            date(2000, first_month, first_day), date(2000, last_month, last_day)
        except ValueError:
            pass
        else:
            return 100 * first_month + first_day, 100 * last_month + last_day
    raise InputError(f"'{season}' is not a season. Write its first and last day as MM-DD:MM-DD, such as 09-01:10-31.")


def in_season(season: str, month: Integers, day: Integers) -> NDArray[np.bool_]:
    """Whether each date lies in a season, both ends included. A season may run over New Year."""
    first, last = _season_ends(season)
    begun, not_ended = 100 * month + day >= first, 100 * month + day <= last
    return (begun & not_ended) if first <= last else (begun | not_ended)


def closed_on(calendar: Calendar, times: Floats) -> NDArray[np.bool_]:
    """Whether each instant falls on a day of the season, from the first date to the last."""
    season, first, last = calendar
    start, end = to_days(first) if first else -np.inf, to_days(last) + 1 if last else np.inf
    return (start <= times) & (times < end) & (not season or in_season(season, *month_and_day(times)))


def _valid_season(season: str) -> str:
    _season_ends(season)
    return season


_OUTLINE = {
    "name": Column("text", meaning="The name of a closed ground."),
    "shape": Column("text", meaning="A polygon in well-known text."),
}


class Closure(GearRule, VesselRule):
    """Areas that vessels may not sail for. It applies to the day of departure."""

    kind: Literal["closure"]
    areas: list[str] = []
    """Those that are wholly closed."""
    partly: dict[str, Share] = {}
    """By area: the share that is closed, such as `{ B3 = 0.4 }`."""
    everywhere: bool = False
    """In place of those two: a closed season, or a ban on a rigging."""
    season: Annotated[str, AfterValidator(_valid_season)] | None = None
    """The first and last closed day of each year, as `MM-DD:MM-DD`. It may cross New Year. Default: all year."""
    first_date: date | None = None
    """The first closed day, such as `2008-06-01`. Default: no limit."""
    last_date: date | None = None
    """The last closed day. Default: no limit."""
    effort: Literal["moves", "is-lost"] = "moves"
    """It `moves` to what is open, or `is-lost`: vessels choose as if all were open, and those trips are cancelled."""
    ladder_step: Annotated[int, Field(ge=1, le=50)] | None = None
    """It is in force only while the regime's ladder is on this step. Default: always."""
    fine: ByYear | None = None
    """For a breach that is found. Default: it cannot be broken."""
    inspection_rate: Share | None = None
    """The share of trips that are inspected. It goes with `fine`."""
    outline: Annotated[pd.DataFrame, table_of(_OUTLINE), AfterValidator(valid_shapes)] | None = None
    """What the maps draw. It changes no result. Default: the closed areas."""

    @property
    def calendar(self) -> Calendar:
        return self.season, self.first_date, self.last_date

    def in_force(self, year: int) -> bool:
        first = self.first_date.year if self.first_date else 0
        return super().in_force(year) and first <= year <= (self.last_date or date.max).year

    def closed_shares(self, areas: Iterable[str]) -> Floats:
        shares = {**self.partly, **dict.fromkeys(self.areas, 1.0)}
        return np.array([shares.get(area, self.everywhere) for area in areas], np.float64)

    @model_validator(mode="after")
    def _closes_something(self) -> Self:
        if (bool(self.areas) or any(self.partly.values())) == self.everywhere:
            cause = "names areas, and is everywhere too" if self.everywhere else "closes nothing"
            raise InputError(f"this closure {cause}. Either name its areas, or set everywhere = true.")
        if (self.last_date or date.max) < (self.first_date or date.min):
            raise InputError("last_date is before first_date. Check the order of day and month.")
        if both := set(self.areas) & set(self.partly):
            raise InputError(f"'{min(both)}' is in both areas and partly. Keep one.")
        if (self.fine is None) != (self.inspection_rate is None):
            raise InputError("give both fine and inspection_rate, or neither.")
        if self.fine is not None and self.effort != "moves":
            raise InputError("a closure whose effort is lost is no part of any choice, so it takes no fine.")
        return self


class Ladder(Rule):
    """Climbs from step 0 while a stock is assessed at or below Bpa."""

    kind: Literal["ladder"]
    stock: str
    """The stock."""
    every: Annotated[int, Field(ge=1)] = 3
    """The years between steps."""
