"""Where a stock can live, as arrays in the order of the scenario's areas."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetabm.kernels import Floats, Integers
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec
from fleetabm.scenario.stocks.movement import covered


def places(names: pd.Series | list[str], areas: pd.DataFrame) -> Integers:
    """Each named area's place in the scenario's list."""
    return pd.Index(areas["area"]).get_indexer(names).astype(np.int64)


def area_column(table: pd.DataFrame, column: str, areas: pd.DataFrame) -> Floats:
    """A column of a table keyed by area. An area that is not listed gets 0."""
    values = np.zeros(len(areas))
    values[places(table["area"], areas)] = table[column]
    return values


def in_range(spec: AgeStructuredStockSpec, areas: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each area is one of the stock's."""
    return np.ones(len(areas), bool) if spec.areas is None else areas["area"].isin(spec.areas["area"]).to_numpy()


def habitat_by_age(spec: AgeStructuredStockSpec, areas: pd.DataFrame) -> Floats:
    """The relative density at which fish would settle: (ages, areas)."""
    habitat = np.zeros((len(spec.ages), len(areas)))
    if (table := spec.habitat) is None:
        return habitat + in_range(spec, areas)
    row, age = np.nonzero(covered("habitat", table, "age", spec.ages))
    habitat[age, places(table["area"], areas)[row]] = table["habitat"].to_numpy()[row]
    return habitat
