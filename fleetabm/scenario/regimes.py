"""The schema of a regime: a list of rules."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny, ValidationInfo, model_validator

from fleetabm.clock import Step
from fleetabm.errors import InputError, suggestion
from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.fleets import FleetSpec, Trait
from fleetabm.scenario.section import ByYear, NotNegative, Positive, Section, Share, Year, in_scope
from fleetabm.scenario.tables import NAME, table_of

_Names = Annotated[list[str], Field(min_length=1)]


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


class Rule(Section):
    """Where a scope is left out, the rule holds for all."""

    first_year: Year | None = None
    last_year: Year | None = None
    fleets: _Names | None = None
    countries: _Names | None = None

    def in_force(self, year: int) -> bool:
        return (self.first_year or 0) <= year and (self.last_year is None or year <= self.last_year)

    def binds(self, name: str, fleet: FleetSpec) -> bool:
        return in_scope(self.fleets, name) and in_scope(self.countries, fleet.country)

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.first_year is not None and self.last_year is not None and self.last_year < self.first_year:
            raise InputError("last_year is before first_year.")
        return self


class GearRule(Rule):
    riggings: _Names | None = None


class VesselRule(Rule):
    """`above` picks the vessels that exceed each of some limits, such as `{ engine_power = 221 }`."""

    size_classes: _Names | None = None
    above: dict[Trait, NotNegative] = {}

    def vessels_bound(self, fleet: FleetSpec) -> NDArray[np.bool_]:
        """For each row of the fleet's roster."""
        bound = np.ones(len(fleet.roster), bool)
        if self.size_classes:
            bound &= np.isin(fleet.columns["size_class"], self.size_classes)
        for trait, limit in self.above.items():
            bound &= fleet.columns[trait] > limit
        return bound


class Closure(GearRule, VesselRule):
    """Areas that vessels may not sail for. Only one with a `fine` can be broken. `outline` is only drawn on maps."""

    kind: Literal["closure"]
    areas: list[str] = []
    partly: dict[str, Share] = {}
    everywhere: bool = False
    season: Annotated[str, AfterValidator(_valid_season)] | None = None
    fine: ByYear | None = None
    inspection_rate: Share | None = None
    outline: Annotated[pd.DataFrame, table_of({"name": NAME, "shape": NAME}), AfterValidator(valid_shapes)] | None = (
        None
    )

    def closed_shares(self, areas: Iterable[str]) -> Floats:
        shares = {**self.partly, **dict.fromkeys(self.areas, 1.0)}
        return np.array([shares.get(area, self.everywhere) for area in areas], np.float64)

    @model_validator(mode="after")
    def _closes_something(self) -> Self:
        if (bool(self.areas) or any(self.partly.values())) == self.everywhere:
            cause = "names areas, and is everywhere too" if self.everywhere else "closes nothing"
            raise InputError(f"this closure {cause}. Either name its areas, or set everywhere = true.")
        if both := set(self.areas) & set(self.partly):
            raise InputError(f"'{min(both)}' is in both areas and partly. Keep one.")
        if (self.fine is None) != (self.inspection_rate is None):
            raise InputError("give both fine and inspection_rate, or neither.")
        return self


class SeaDays(GearRule, VesselRule):
    """The most days that each vessel may spend at sea with these riggings together (FLT-8)."""

    kind: Literal["sea-days"]
    days: ByYear
    per: Step = "year"


class Quota(Rule):
    """The tonnes of a stock that these fleets together may land in a year."""

    kind: Literal["quota"]
    stock: str
    tonnes: ByYear
    when_used_up: Literal["stop", "fish-on"] = "stop"


class MinimumMesh(GearRule):
    kind: Literal["mesh"]
    mm: Annotated[float, Field(ge=1, le=1000)]


class LandingSize(Rule):
    kind: Literal["landing-size"]
    stock: str
    cm: Positive


class CapacityRule(VesselRule):
    measure: Literal["vessels", "tonnage", "engine_power", "length"] = "vessels"


class Ceiling(CapacityRule):
    """The most capacity that these vessels together may have (FLT-11)."""

    kind: Literal["ceiling"]
    limit: ByYear
    lowered_by_decommissioning: bool = False


class EntryExit(CapacityRule):
    """In each country and year, no more capacity may enter than has left (FLT-10)."""

    kind: Literal["entry-exit"]
    count_decommissioned: bool = False


class Decommissioning(VesselRule):
    """An offer to buy vessels out (ECO-11)."""

    kind: Literal["decommissioning"]
    fee: ByYear = 0.0
    fee_per_tonne: ByYear = 0.0
    age_discount: Share = 0.0
    crew_fee: NotNegative = 0.0
    kept_share: Share = 1.0


_KINDS = (Closure, SeaDays, Quota, MinimumMesh, LandingSize, Ceiling, EntryExit, Decommissioning)
KINDS: dict[str, type[Rule]] = {get_args(rule.model_fields["kind"].annotation)[0]: rule for rule in _KINDS}


def _of_its_kind(value: Any, info: ValidationInfo) -> Rule:
    if isinstance(value, Rule):
        return value
    kind = value.get("kind") if isinstance(value, Mapping) else None
    if not isinstance(kind, str) or kind not in KINDS:
        cause = "a rule needs a kind" if kind is None else f"there is no kind of rule '{kind}'"
        raise InputError(f"{cause}. {suggestion(str(kind or ''), KINDS)}")
    return KINDS[kind].model_validate(value, context=info.context)


AnyRule = Annotated[SerializeAsAny[Rule], BeforeValidator(_of_its_kind)]


class Regime(Section):
    """A named set of rules. With none, vessels fish freely."""

    rules: list[AnyRule] = []
