"""The error that bad input raises, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the file, place, cause and remedy."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Quote the first few names, and count the rest."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def suggestion(wrong: str, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists the known ones."""
    by_folded = {str(name).casefold(): str(name) for name in known}
    if not by_folded:
        return "There are none to choose from."
    close = get_close_matches(wrong.casefold(), by_folded, n=1)
    return f"Did you mean '{by_folded[close[0]]}'?" if close else f"Choose from {listing(by_folded.values(), 25)}."
