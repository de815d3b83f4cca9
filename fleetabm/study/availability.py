"""What was really open: past closures, laid over a logbook's zones."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from fleetabm.errors import InputError, listing, suggestion
from fleetabm.geography.overlap import closed_shares
from fleetabm.inputs.logbooks.logbook import Logbook
from fleetabm.inputs.shapes.past_closures import PastClosure, read_past_closures
from fleetabm.inputs.shapes.polygons import refuse_swapped
from fleetabm.kernels import Floats
from fleetabm.scenario.rules.closures import Closure, closed_on

# The column of a batch of cases that says how open each zone was.
OPEN_SHARE = "open_share"


def as_offset(open_share: Floats) -> Floats:
    """What open shares add to utility: their logarithm, which is -inf for a zone that is shut."""
    return np.log(open_share, out=np.full_like(open_share, -np.inf), where=open_share > 0)


def zones_closed(logbook: Logbook, shape: shapely.Geometry, source: str) -> dict[str, Any]:
    """A closure's keys `areas` and `partly`, for a shape."""
    if "lon" not in logbook.trips and not logbook.zone_shapes:
        raise InputError(
            f"{logbook.source} does not say where its zones lie, so {source} cannot be laid over them. "
            "Name the columns lon and lat with --column, or give --zones."
        )
    refuse_swapped(shape, logbook.trips, source)
    # A zone whose every position is on the closure's edge is as likely in as out.
    shares = closed_shares(logbook.trips, logbook.zone_shapes, shape).fillna(0.5)
    return {"areas": shares.index[shares == 1].tolist(), "partly": shares[(shares > 0) & (shares < 1)].to_dict()}


@dataclass(frozen=True)
class Availability:
    """`rules` are a scenario's closures, and `closed` is their shares of each zone: (rules, zones)."""

    rules: Sequence[Closure]
    closed: Floats
    notes: Sequence[str]

    @classmethod
    def read(cls, path: str | Path | None, logbook: Logbook, zones: pd.Series) -> "Availability":
        if path is None:
            return cls([], np.zeros((0, len(zones))), [])
        closures, notes = read_past_closures(path := Path(path))
        rules, idle = [], []
        for closure in closures:
            when = {key: getattr(closure, key) for key in ("first_date", "last_date", "season")}
            where = _where(closure, logbook, set(zones), path.name)
            if any(where.values()):
                rules.append(Closure.checked({"kind": "closure", **where, **when}, closure.place))
            else:
                idle.append(closure.name)
        if not rules:
            raise InputError(f"{path.name}: no closure touches a modelled zone. Check its areas, or lower --min-trips.")
        notes.append(f"A zone is left out of a trip's choices if {path.name} closes it on the day that the trip left.")
        if idle:
            notes.append(f"These closures of {path.name} touch no modelled zone: {listing(dict.fromkeys(idle))}.")
        return cls(rules, np.array([rule.closed_shares(zones) for rule in rules]), notes)

    def open_share(self, times: Floats) -> Floats:
        """(times, zones). Where closures meet, the tightest binds."""
        shares = np.ones((len(times), self.closed.shape[1]))
        for rule, closed in zip(self.rules, self.closed, strict=True):
            days = closed_on(rule.calendar, times)
            shares[days] = np.minimum(shares[days], 1 - closed)
        return shares

    def was_shut(self, times: Floats, zones: Any) -> Any:
        """Whether each of these zones was wholly closed at its time."""
        shut = np.zeros(len(times), bool)
        for rule, closed in zip(self.rules, self.closed, strict=True):
            shut |= closed_on(rule.calendar, times) & (closed[zones] == 1)
        return shut


def _where(closure: PastClosure, logbook: Logbook, zones: set[str], source: str) -> dict[str, Any]:
    if closure.shape is not None:
        return zones_closed(logbook, closure.shape, source)
    if closure.name not in zones and not (logbook._rare_trips["zone"] == closure.name).any():
        raise InputError(
            f"{closure.place}: no trip of {logbook.source} went to a zone '{closure.name}'. If that is a polygon, name "
            f"its file in a column 'shapes'. {suggestion(closure.name, sorted(zones))}"
        )
    return {"areas": [closure.name] * (closure.name in zones)}
