"""The schema of a regime: a list of rules."""

import re
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pydantic import AfterValidator, model_validator

from fleetabm.errors import InputError
from fleetabm.kernels import Integers
from fleetabm.scenario.section import Section, Share, Year
from fleetabm.scenario.tables import NAME, table_of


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


def _valid_season(season: str) -> str:
    _season_ends(season)
    return season


def valid_shapes(table: pd.DataFrame) -> pd.DataFrame:
    """Refuse a `shape` column that holds anything but polygons in well-known text."""
    for text in table["shape"].dropna() if "shape" in table else ():
        if not isinstance(shapely.from_wkt(text, on_invalid="ignore"), shapely.Polygon | shapely.MultiPolygon):
            raise InputError(f"'{text:.40}' is not a shape. Write POLYGON ((lon lat, lon lat, ...)).")
    return table


class Closure(Section):
    """Areas that vessels may not sail for. `outline` is only drawn on maps."""

    kind: Literal["closure"]
    areas: list[str] = []
    partly: dict[str, Share] = {}
    season: Annotated[str, AfterValidator(_valid_season)] | None = None
    first_year: Year | None = None
    last_year: Year | None = None
    fleets: list[str] | None = None
    outline: Annotated[pd.DataFrame, table_of({"name": NAME, "shape": NAME}), AfterValidator(valid_shapes)] | None = (
        None
    )

    @property
    def closed_shares(self) -> dict[str, float]:
        return {**self.partly, **dict.fromkeys(self.areas, 1.0)}

    @model_validator(mode="after")
    def _closes_something(self) -> Self:
        if not any(self.closed_shares.values()) or self.fleets == []:
            raise InputError("this closure closes nothing. Name its areas, and leave out fleets or name some.")
        if both := set(self.areas) & set(self.partly):
            raise InputError(f"'{min(both)}' is in both areas and partly. Keep one.")
        if self.first_year is not None and self.last_year is not None and self.last_year < self.first_year:
            raise InputError("last_year is before first_year.")
        return self


class Regime(Section):
    """A named set of rules. With none, vessels fish freely."""

    rules: list[Closure] = []
