"""The schema of money: prices, costs, crews and countries."""

from fleetabm.scenario.section import ByYear, Section


class Priced(Section):
    """What a stock's landings fetch."""

    price: ByYear | None = None
