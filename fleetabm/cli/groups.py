"""Options that several commands take together. A command names a group, and gets each of its fields as an option."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import fleetabm
from fleetabm.cli import options as opt


@dataclass(frozen=True)
class Reading:
    """How a logbook is read."""

    columns: opt.Columns = None
    fleet: opt.Fleet = None
    regime: opt.Regime = None
    replicate: opt.Replicate = None
    zones: opt.Zones = None
    min_trips: opt.MinTrips = 1
    weight_unit: opt.WeightUnit = None
    ports: opt.Ports = None
    prices: opt.Prices = None
    price_unit: opt.PriceUnit = None
    repeats: opt.Repeats = None
    encoding: opt.Encoding = None
    decimal: opt.Decimal = None
    date_order: opt.DateOrder = None

    def arguments(self) -> dict[str, Any]:
        """Those of `read_logbook`, which keeps every zone."""
        given = {name: value for name, value in vars(self).items() if name != "min_trips"}
        return given | {"columns": opt.pairs(self.columns, "--column", "ROLE=NAME")}

    def modelled(self, paths: list[Path]) -> "fleetabm.Logbook":
        return fleetabm.read_logbook(paths, **self.arguments()).without_rare_zones(self.min_trips)


@dataclass(frozen=True)
class Fitting:
    """What a fit takes besides the records."""

    spec: opt.Spec = None
    past_closures: opt.PastClosures = None
    coast: opt.Coast = None


@dataclass(frozen=True)
class Running:
    """How a scenario is run."""

    out: opt.Out = None
    years: opt.Years = None
    replicates: opt.Replicates = None
    seed: opt.Seed = None
    deterministic: opt.Deterministic = False
    workers: opt.Workers = 1
    scheduler: opt.Scheduler = None
    settings: opt.Settings = None
    overwrite: opt.Overwrite = False
    allow_python: opt.AllowPython = False

    def arguments(self) -> dict[str, Any]:
        """Those of `fleetabm.run`."""
        given = {name: value for name, value in vars(self).items() if name != "allow_python"}
        return given | {"settings": opt.settings(self.settings)}


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it, with each group's fields in the place of that group."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)}
    spread = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name, each in own.items()
        for parameter in (inspect.signature(groups[name]).parameters.values() if name in groups else [each])
    ]

    @wraps(command)
    def gathering(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    vars(gathering)["__signature__"] = inspect.Signature(spread)
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    return gathering
