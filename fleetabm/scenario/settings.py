"""Keys laid over other keys: `--set KEY=VALUE`, and a fleet that is `like` another."""

import math
import tomllib
from collections.abc import Iterator, Mapping
from copy import deepcopy
from numbers import Real
from typing import Any

from fleetabm.errors import InputError, suggestion


def parse_value(text: str) -> Any:
    """A TOML value, or else plain text, so that a word needs no quotes on the command line."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def apply_settings(data: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Set dotted keys in nested data, in place. A number picks a list's item or a table's row, from 0, and `*` all."""
    for path, value in settings.items():
        _set(data, path.split("."), value, path)
    return data


def values_at(data: dict[str, Any], path: str) -> dict[tuple[str, ...], Any]:
    """The single values that a dotted key stands for, each by the parts of its own key."""
    return dict(_find(data, path.split("."), (), path))


def numbers_at(data: dict[str, Any], path: str) -> dict[str, float]:
    """The numbers that a dotted key stands for, each by its own key. A list, or values by year, stand for them all."""
    found = {".".join(place): value for place, value in values_at(data, path).items()}
    if not found or not all(isinstance(value, Real) and not isinstance(value, bool) for value in found.values()):
        raise InputError(f"'{path}' does not hold numbers alone. Name a key that does.")
    return {key: float(value) for key, value in found.items()}


def _set(holder: Any, parts: list[str], value: Any, path: str) -> None:
    part, *rest = _with_whole_name(holder, parts)
    if part == "*" and (names := _names(holder)):
        for name in names:
            _set(holder, [name, *rest], value, path)
    elif not rest:
        holder[_slot(holder, part, path)] = deepcopy(value) if isinstance(value, dict | list) else value
    elif isinstance(holder, dict) and part not in holder:
        raise InputError(f"Cannot set '{path}': unknown key '{part}'. {suggestion(part, holder)}")
    elif _is_table(table := holder[slot := _slot(holder, part, path)]):
        # A copy, since the table is shared with the scenario that it came from.
        _set(rows := table.to_dict("records"), rest, value, path)
        holder[slot] = type(table)(rows)
    else:
        _set(table, rest, value, path)


def _find(holder: Any, parts: list[str], so_far: tuple[str, ...], path: str) -> Iterator[tuple[Any, Any]]:
    if _is_table(holder) and parts:
        holder = holder.to_dict("records")
    if not parts and not isinstance(holder, dict | list):
        # A gap in a table is no number.
        if not (isinstance(holder, float) and math.isnan(holder)):
            yield so_far, holder
        return
    part, *rest = _with_whole_name(holder, parts or ["*"])
    for name in _names(holder) if part == "*" else [part]:
        if isinstance(holder, dict) and name not in holder:
            raise InputError(
                f"'{path}': the scenario gives no '{'.'.join((*so_far, name))}'. {suggestion(name, holder)}"
            )
        yield from _find(holder[_slot(holder, name, path)], rest, (*so_far, name), path)


def _is_table(value: Any) -> bool:
    """Without importing pandas, which `fleetabm --help` would wait for."""
    return hasattr(value, "columns") and hasattr(value, "to_dict")


def _names(holder: Any) -> list[str]:
    if isinstance(holder, list):
        return [str(number) for number in range(len(holder))]
    return list(holder) if isinstance(holder, dict) else []


def _with_whole_name(holder: Any, parts: list[str]) -> list[str]:
    """A name may itself hold dots, as ICES's cod.27.22-24 does."""
    for count in range(len(parts), 1, -1) if isinstance(holder, dict) else ():
        if (name := ".".join(parts[:count])) in holder:
            return [name, *parts[count:]]
    return parts


def copy_fleets(fleets: Any) -> Any:
    """Fill in each fleet that is `like` an earlier one with the keys that it does not give itself."""
    if not isinstance(fleets, Mapping):
        return fleets
    filled: dict[str, Any] = {}
    for name, keys in fleets.items():
        if isinstance(keys, Mapping) and "like" in keys:
            if (model := str(keys["like"])) not in filled:
                raise InputError(f"'{name}' is like '{model}', which is no earlier fleet. {suggestion(model, filled)}")
            keys = _over({key: value for key, value in keys.items() if key != "like"}, filled[model])
        filled[name] = keys
    return filled


def _over(own: Any, usual: Any) -> Any:
    if not (isinstance(own, Mapping) and isinstance(usual, Mapping)):
        return own
    # A decision has one source, so a fleet's own takes the place of the other kind.
    for mine, replaced in (("model", "coefficients"), ("coefficients", "model")):
        usual = {key: value for key, value in usual.items() if not (mine in own and key == replaced)}
    return {**usual, **{key: _over(value, usual.get(key)) for key, value in own.items()}}


def _slot(holder: Any, part: str, path: str) -> str | int:
    if isinstance(holder, dict):
        return part
    if isinstance(holder, list):
        if part.isdecimal() and int(part) < len(holder):
            return int(part)
        raise InputError(f"Cannot set '{path}': '{part}' is not a place in a list of {len(holder)}. Count from 0.")
    raise InputError(f"Cannot set '{path}': what comes before '{part}' is a single value. Set the whole of it.")
