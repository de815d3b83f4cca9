"""Designs for a closure, as rules on the logbook's zones."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
import shapely
from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo

from fleetabm.clock import month_and_day
from fleetabm.errors import InputError, listing
from fleetabm.inputs.logbooks.roles import VESSEL_TRAITS
from fleetabm.inputs.shapes.polygons import read_shapes
from fleetabm.scenario.fleets.fleet import Trait
from fleetabm.scenario.rules.closures import Closure, in_season
from fleetabm.scenario.section import Files, NotNegative, Section, Year, read_toml, require_known
from fleetabm.study.availability import zones_closed
from fleetabm.study.history import History
from fleetabm.study.reference import ReferenceYears

BASELINE, CLOSURE = "baseline", "closure"
# A closure that takes less of the modelled effort than this, or has more of its own in zones that were left out.
_BARELY, _MUCH = 0.02, 0.2
_Listed = BeforeValidator(lambda value: [value] if isinstance(value, str | Mapping) else value)


def _file(value: Any, info: ValidationInfo) -> Path:
    return value if isinstance(value, Path) else (info.context or Files()).find(value)


class Part(Section):
    """Some polygons, and when and to whom they are closed."""

    close: Annotated[Path, PlainValidator(_file)]
    only: Annotated[list[str], _Listed] = []
    season: str | None = None
    gears: Annotated[list[str], _Listed] = []
    above: dict[Trait, NotNegative] = {}
    up_to: dict[Trait, NotNegative] = {}
    first_year: Year | None = None
    last_year: Year | None = None


class _Designs(Section):
    format_version: Literal[1] = 1
    designs: Annotated[dict[str, Annotated[list[Part], _Listed, Field(min_length=1)]], Field(min_length=1)]


def load_designs(own: Mapping[str, Any], source: str | Path | Mapping[str, Any] | None) -> dict[str, list[Part]]:
    """The design that a command's `own` options give, as `closure`, and those of a file or a dict by name."""
    given = {key: value for key, value in own.items() if value}
    if "close" not in given and (given or source is None):
        cause = f"--{min(given).replace('_', '-')} goes with --close" if given else "There is nothing to close"
        raise InputError(f"{cause}. Give --close AREAS, or put whole designs in a file for --designs.")
    designs = {CLOSURE: [Part.checked(given | {"close": Path(given["close"])}, "the closure")]} if given else {}
    if source is None:
        return designs
    if isinstance(source, Mapping):
        name, more = "designs", _Designs.checked({"designs": source}, "the designs").designs
    else:
        name, more = (
            str(source),
            _Designs.checked(read_toml(Path(source)), str(source), Files(Path(source).parent)).designs,
        )
    if taken := more.keys() & {BASELINE, *designs} or {each for each in more if "." in each}:
        raise InputError(f"{name}: a design cannot be called '{min(taken)}'. Give it a new name, with no dot.")
    return designs | more


def closure_rule(history: History, part: Part) -> dict[str, Any]:
    """A scenario's rule for this part, refused if it would make a study pointless."""
    logbook, shapes, count = history.logbook, read_shapes(part.close, part.only), len(history.areas)
    closure = shapely.union_all(list(shapes.values()))
    where, what = zones_closed(logbook, closure, part.close.name), f"{part.close.name}: the closure ({listing(shapes)})"
    if not any(where.values()):
        fished = shapely.multipoints(history.areas[["lon", "lat"]].to_numpy())
        if inside := int(_inside(logbook._rare_trips, closure).sum()):
            remedy = f"Lower --min-trips: it holds {inside:,} trips to zones that were left out."
        else:
            remedy = "Check that longitude comes first, check --only, or lower --min-trips."
        raise InputError(
            f"{what} touches none of the {count:,} zones. It spans {_extent(closure)}, and the zones "
            f"{_extent(fished)}. {remedy}"
        )
    all_year = part.season is None or in_season(part.season, *month_and_day(np.arange(365.0))).all()
    if all_year and len(where["areas"]) == count and not (part.gears or part.above or part.up_to):
        raise InputError(
            f"{what} closes every one of the {count:,} zones, which leaves nowhere to fish. Pick a part of it "
            "with --only, or a part of the year with --season."
        )
    needed = [role for role, trait in VESSEL_TRAITS.items() if trait in part.above | part.up_to]
    for role in (role for role in [*needed, *["gear"] * bool(part.gears)] if role not in logbook.trips):
        raise InputError(f"{what} goes by {role}, which {logbook.source} lacks. Name it with --column {role}=NAME.")
    require_known(what, "gear", part.gears, history.riggings)
    outline = pd.DataFrame({"name": list(shapes), "shape": shapely.to_wkt(list(shapes.values()), rounding_precision=6)})
    scope = part.model_dump(include={"season", "above", "up_to", "first_year", "last_year"})
    return {"kind": "closure", **where, **scope, "main_gears": part.gears or None, "outline": outline}


def closure_cautions(name: str, rules: list[Closure], history: History, reference: ReferenceYears) -> list[str]:
    """Where the modelled zones are a poor guide to what a design closes."""
    trips, rare, cautions = reference.trips, history.logbook._rare_trips, []
    closed = np.max([rule.closed_shares(history.areas["area"]) for rule in rules], axis=0)
    modelled, years = closed[trips["area"]] @ trips["days"], f"{reference.first}-{reference.last}"
    if (share := modelled / trips["days"].sum()) < _BARELY:
        cautions.append(
            f"'{name}' barely touches the modelled zones: its ground had {share:.2%} of their days at sea in {years}. "
            "Its effects may be smaller than the simulation's own noise."
        )
    outlines = [shape for rule in rules if rule.outline is not None for shape in rule.outline["shape"]]
    rare = rare[rare["departed"].dt.year.between(reference.first, reference.last)]
    missed = rare["days"][_inside(rare, shapely.union_all(shapely.make_valid(shapely.from_wkt(outlines))))].sum()
    if missed > _MUCH * (missed + modelled):
        cautions.append(
            f"Of the days at sea on the ground of '{name}' in {years}, {missed / (missed + modelled):.0%} were in "
            "zones that --min-trips left out. The study misses those, and so understates the cost. Lower --min-trips."
        )
    return cautions


def _inside(trips: pd.DataFrame, shape: shapely.Geometry) -> np.ndarray:
    return shapely.intersects_xy(shape, trips["lon"], trips["lat"]) if "lon" in trips else np.zeros(len(trips), bool)


def _extent(shape: shapely.Geometry) -> str:
    west, south, east, north = shape.bounds
    return f"longitude {west:.1f} to {east:.1f} and latitude {south:.1f} to {north:.1f}"
