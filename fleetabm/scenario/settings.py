"""Keys laid over other keys: `--set KEY=VALUE`, and a fleet that is `like` another."""

import tomllib
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from fleetabm.errors import InputError, suggestion


def parse_value(text: str) -> Any:
    """A TOML value, or else plain text, so that a word needs no quotes on the command line."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def apply_settings(data: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Set dotted keys in nested data, in place. A number picks an item of a list, from 0, and `*` every name."""
    for path, value in settings.items():
        _set(data, path.split("."), value, path)
    return data


def _set(holder: Any, parts: list[str], value: Any, path: str) -> None:
    part, *rest = parts
    if part == "*" and isinstance(holder, dict) and holder:
        for name in holder:
            _set(holder, [name, *rest], value, path)
    elif not rest:
        holder[_slot(holder, part, path)] = deepcopy(value) if isinstance(value, dict | list) else value
    elif isinstance(holder, dict) and part not in holder:
        raise InputError(f"Cannot set '{path}': unknown key '{part}'. {suggestion(part, holder)}")
    else:
        _set(holder[_slot(holder, part, path)], rest, value, path)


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
    return {**usual, **{key: _over(value, usual.get(key)) for key, value in own.items()}}


def _slot(holder: Any, part: str, path: str) -> str | int:
    if isinstance(holder, dict):
        return part
    if isinstance(holder, list):
        if part.isdecimal() and int(part) < len(holder):
            return int(part)
        raise InputError(f"Cannot set '{path}': '{part}' is not a place in a list of {len(holder)}. Count from 0.")
    raise InputError(f"Cannot set '{path}': what comes before '{part}' is a value or a table. Set the whole of it.")
