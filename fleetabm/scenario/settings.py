"""Changes to single keys of a scenario, as `--set KEY=VALUE` gives them."""

import tomllib
from collections.abc import Mapping
from typing import Any

from fleetabm.errors import InputError, suggestion


def parse_value(text: str) -> Any:
    """A TOML value, or else plain text, so that a word needs no quotes on the command line."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def apply_settings(data: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Set dotted keys in nested data, in place. A number picks an item of a list, from 0."""
    for path, value in settings.items():
        *parents, last = path.split(".")
        holder: Any = data
        for part in parents:
            if isinstance(holder, dict) and part not in holder:
                raise InputError(f"Cannot set '{path}': unknown key '{part}'. {suggestion(part, holder)}")
            holder = holder[_slot(holder, part, path)]
        holder[_slot(holder, last, path)] = value
    return data


def _slot(holder: Any, part: str, path: str) -> str | int:
    if isinstance(holder, dict):
        return part
    if isinstance(holder, list):
        if part.isdecimal() and int(part) < len(holder):
            return int(part)
        raise InputError(f"Cannot set '{path}': '{part}' is not a place in a list of {len(holder)}. Count from 0.")
    raise InputError(f"Cannot set '{path}': what comes before '{part}' is a value or a table. Set the whole of it.")
