"""Walking through and replacing the values of a scenario that has already been checked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from fleetabm.scenario.section import Files, Section

# The parts of a dotted path. A user's name may itself hold a dot.
Place = tuple[str, ...]


def dotted(place: Place) -> str:
    return ".".join(place)


def children(holder: Any) -> dict[str, Any]:
    """What a section, a table of names or a list holds, by the next part of its path."""
    if isinstance(holder, Section):
        return {name: value for name in type(holder).model_fields if (value := getattr(holder, name)) is not None}
    if isinstance(holder, list):
        return {str(number): item for number, item in enumerate(holder)}
    return holder if isinstance(holder, dict) else {}


def walk(holder: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """A value, and all that lies within it."""
    yield place, holder
    for name, child in children(holder).items():
        yield from walk(child, (*place, name))


def replaced(holder: Any, changes: Mapping[Place, Any], check_cells: bool = False, place: Place = ()) -> Any:
    """A copy with new values, many times faster than `with_settings`.

    Only the sections on the way to a value are checked again, and a table's new cells only with `check_cells`.
    """
    if () in changes:
        return changes[()]
    if isinstance(holder, pd.DataFrame):
        columns = {name: holder[name].to_numpy(copy=True) for name in {name for _, name in changes}}
        for (row, name), value in changes.items():
            columns[name][int(row)] = value
        table = holder.assign(**columns)
        return table.to_dict("records") if check_cells else table
    within: dict[str, dict[Place, Any]] = defaultdict(dict)
    for path, value in changes.items():
        within[path[0]][path[1:]] = value
    data = children(holder)
    data = data | {name: replaced(data.get(name), inner, check_cells, (*place, name)) for name, inner in within.items()}
    if isinstance(holder, Section):
        return holder.validated(data, dotted(place) or "the scenario", Files(tables_checked=True))
    return list(data.values()) if isinstance(holder, list) else data
