"""Whether a stock suits the scenario's areas, step and years."""

import pandas as pd

from fleetabm.clock import STEPS_PER_YEAR, Step
from fleetabm.errors import InputError
from fleetabm.scenario.section import require_known
from fleetabm.scenario.stocks import AgeStructuredStockSpec, StockSpec, priced_by_area


def check_stock(place: str, stock: StockSpec, areas: pd.DataFrame, step: Step, years: range) -> None:
    if stock.areas is not None:
        require_known(f"{place}.areas", "area", stock.areas["area"], areas["area"])
    if priced_by_area(stock) and stock.price is not None:
        raise InputError(f"{place}: give a price, or a price column in areas, and not both.")
    if not isinstance(stock, AgeStructuredStockSpec):
        return
    if stock.initial_numbers is not None:
        given = stock.initial_numbers["area"]
        require_known(f"{place}.initial_numbers", "area", given, areas["area"])
        if stock.areas is not None:
            require_known(f"{place}.initial_numbers", "area of this stock", given, stock.areas["area"])
    if stock.schedule is not None and stock.schedule["step"].max() > STEPS_PER_YEAR[step]:
        raise InputError(f"{place}.schedule: with step = '{step}', steps end at {STEPS_PER_YEAR[step]}.")
    for name in ("recruits", "schedule"):
        table = getattr(stock, name)
        if table is not None and (missing := set(years) - set(table["year"])):
            raise InputError(f"{place}.{name} has no row for {min(missing)}. Add it, or run fewer years.")
