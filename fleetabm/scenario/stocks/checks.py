"""Whether a stock suits the scenario's areas, step and years."""

import math

import pandas as pd

from fleetabm.clock import STEPS_PER_YEAR, Step
from fleetabm.errors import InputError
from fleetabm.geography.neighbours import outlines
from fleetabm.scenario.section import require_known
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.kinds import StockSpec, priced_by_area


def check_stock(place: str, stock: StockSpec, areas: pd.DataFrame, step: Step, years: range) -> None:
    if stock.areas is not None:
        require_known(f"{place}.areas", "area", stock.areas["area"], areas["area"])
    if priced_by_area(stock) and stock.price is not None:
        raise InputError(f"{place}: give a price, or a price column in areas, and not both.")
    if not isinstance(stock, AgeStructuredStockSpec):
        return
    _check_areas(place, stock, areas)
    if stock.schedule is not None and stock.schedule["step"].max() > STEPS_PER_YEAR[step]:
        raise InputError(f"{place}.schedule: with step = '{step}', steps end at {STEPS_PER_YEAR[step]}.")
    _check_years(place, stock, years)


def _check_areas(place: str, stock: AgeStructuredStockSpec, areas: pd.DataFrame) -> None:
    named = [("maturity_by_area", list(stock.maturity_by_area))]
    for key, column in (("initial_numbers", "area"), ("habitat", "area"), ("migration", "from"), ("migration", "to")):
        if (table := getattr(stock, key)) is not None and column in table:
            named.append((key, table[column].unique()))
    for key, table in stock.distribution.tables.items() if stock.distribution else ():
        named.append((f"distribution.{key}", table["area"].unique()))
    for key, names in named:
        require_known(f"{place}.{key}", "area", names, areas["area"])
        if stock.areas is not None:
            require_known(f"{place}.{key}", "area of this stock", names, stock.areas["area"])
    for key in ("diffusion", "larval_dispersal_km"):
        if getattr(stock, key) is not None and "lon" not in areas:
            raise InputError(f"{place}.{key} works over distance. Give the scenario's areas lon and lat.")
    if stock.diffusion is not None and outlines(areas) is None:
        raise InputError(
            f"{place}.diffusion needs to know which areas are neighbours, and their lon and lat are not the centres "
            "of a regular grid. Give every area a shape."
        )


def _check_years(place: str, stock: AgeStructuredStockSpec, years: range) -> None:
    needed = {"recruits": years, "schedule": years}
    if stock.recruits is not None and stock.initial_numbers is not None:
        given = stock.initial_numbers["numbers"][stock.initial_numbers["age"] == stock.first_age].sum()
        if given:
            needed["recruits"] = years[1:]
            listed = stock.recruits.set_index("year")["recruits"].get(years[0], given)
            # The two may have been rounded differently.
            if not math.isclose(listed, given, rel_tol=1e-3):
                raise InputError(
                    f"{place}.recruits has {listed:g} for {years[0]}, but that year's recruits are the {given:g} of "
                    f"age {stock.first_age} in initial_numbers. Remove one."
                )
    for name, span in needed.items():
        table = getattr(stock, name)
        if table is not None and (missing := set(span) - set(table["year"])):
            raise InputError(f"{place}.{name} has no row for {min(missing)}. Add it, or run fewer years.")
    spawning = range(years[0] - stock.lag, years[-1] + 1)
    if stock.inflow and stock.inflow.years and not any(year in spawning for year in stock.inflow.years):
        raise InputError(f"{place}.inflow.years has none in {spawning[0]}-{spawning[-1]}. Change them or the run's.")
