"""How a limit fared in a year."""

from typing import NamedTuple

from fleetabm.scenario.rules.rule import Rule


class Uptake(NamedTuple):
    """One fleet under one rule. `limit` and `used` are its holder's. `bound` is the share of its vessels stopped."""

    fleet: str
    rule: Rule
    holder: str
    unit: str
    advice: float
    limit: float
    used: float
    bound: float
    lease_price: float = 0.0
