"""The result tables: their columns, types and units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

_TEXT, _WHOLE, _NUMBER, _TIME = pa.string(), pa.int64(), pa.float64(), pa.timestamp("ms")
MONEY = "money"

# A name means the same in every table: type, unit, description.
COLUMNS: dict[str, tuple[pa.DataType, str, str]] = {
    "regime": (_TEXT, "", "the regime's name"),
    "replicate": (_WHOLE, "", "from 1; regimes share each replicate's random numbers"),
    "year": (_WHOLE, "", "a trip counts in the year that it leaves port"),
    "period": (_WHOLE, "", "from 1: the step of the year, or the month where steps are days"),
    "step": (_WHOLE, "", "the step of the year, from 1"),
    "fleet": (_TEXT, "", "the fleet's name"),
    "rigging": (_TEXT, "", "the fleet's gear"),
    "area": (_TEXT, "", "the area's name"),
    "stock": (_TEXT, "", "the stock's name"),
    "vessel": (_TEXT, "", "the vessel's name"),
    "port": (_TEXT, "", "the vessel's port"),
    "vessels": (_WHOLE, "", "vessels in the fleet on 1 January"),
    "trips": (_WHOLE, "", "the number of trips"),
    "days": (_NUMBER, "days", "days absent from port"),
    "distance": (_NUMBER, "km", "from port to the area's centre and back"),
    "landings": (_NUMBER, "t", "weight landed"),
    "discards": (_NUMBER, "t", "weight discarded; vessels keep all they catch"),
    "revenue": (_NUMBER, MONEY, "landings x price"),
    "costs": (_NUMBER, MONEY, "trip costs and fixed costs"),
    "profit": (_NUMBER, MONEY, "revenue less costs"),
    "biomass": (_NUMBER, "t", "on 1 January"),
    "ssb": (_NUMBER, "t", "spawning biomass on 1 January"),
    "recruits": (_NUMBER, "thousands", "fish entering the first age"),
    "f": (_NUMBER, "1/year", "the whole stock's fishing mortality at the age where it is highest"),
    "mean_f": (_NUMBER, "1/year", "the whole stock's fishing mortality, as a mean over its mean_f_ages or all ages"),
    "mean_z": (_NUMBER, "1/year", "the whole stock's total mortality, as a mean over the same ages"),
    "mean_biomass": (_NUMBER, "t", "the mean over the row's year or step"),
    "mean_ssb": (_NUMBER, "t", "spawning biomass, as a mean over the row's year or step"),
    "effective_ssb": (_NUMBER, "t", "spawning biomass over the spawning season; without one, on 1 January"),
    "reproductive_ssb": (_NUMBER, "t", "effective_ssb weighted by each area's spawning success; it makes the recruits"),
    "inflow": (_WHOLE, "", "1 in an inflow year, and otherwise 0"),
    "age": (_WHOLE, "years", "the age class"),
    "numbers": (_NUMBER, "thousands", "fish at the start of the step, its recruits included"),
    "caught": (_NUMBER, "thousands", "fish caught in the step"),
    "trip": (_TEXT, "", "the trip's id"),
    "departed": (_TIME, "", "when the vessel left port"),
    "landed": (_TIME, "", "when it came back"),
    "zone": (_TEXT, "", "the area fished"),
    "lon": (_NUMBER, "degrees", "the area's centre"),
    "lat": (_NUMBER, "degrees", "the area's centre"),
    "port_lon": (_NUMBER, "degrees", "the port's position"),
    "port_lat": (_NUMBER, "degrees", "the port's position"),
    "gear": (_TEXT, "", "the fleet's rigging"),
    "weight": (_NUMBER, "t", "weight landed, of all stocks"),
    "cost": (_NUMBER, MONEY, "the trip's cost"),
    "measure": (_TEXT, "", "what is compared"),
    "unit": (_TEXT, "", "the measure's unit"),
    "mean": (_NUMBER, "", "the mean over replicates"),
    "difference": (_NUMBER, "", "the mean paired difference from the first regime"),
    "low": (_NUMBER, "", "the lower end of the 95% interval of that mean; missing with one replicate"),
    "high": (_NUMBER, "", "the upper end"),
    "decision": (_TEXT, "", "what the model explains"),
    "term": (_TEXT, "", "the coefficient's name"),
    "estimate": (_NUMBER, "", "utility for one unit of the term"),
    "std_error": (_NUMBER, "", "missing where the coefficient was given, not fitted"),
    "meaning": (_TEXT, "", "what one unit of the term is"),
    "model": (_TEXT, "", "the fitted model or a naive rival"),
    "log_loss": (_NUMBER, "", "the mean of -ln(probability of the zone chosen); lower is better"),
    "top1": (_NUMBER, "", "the share of trips whose zone was the likeliest; a tie shares the credit"),
}


def _field(name: str) -> pa.Field:
    kind, unit, description = COLUMNS[name]
    return pa.field(name, kind, metadata={"description": description} | ({"unit": unit} if unit else {}))


def labelled(columns: Mapping[str, Any], synthetic: bool = False) -> pa.Table:
    """A table with each column's type and unit. A single value stands for a whole column, and NaN for a gap."""
    rows = max(len(values) for values in columns.values() if not np.isscalar(values))
    schema = pa.schema(map(_field, columns), metadata={"fleetabm.synthetic": str(synthetic).lower()})
    arrays = []
    for field, values in zip(schema, columns.values(), strict=True):
        if np.isscalar(values):
            values = pa.repeat(values, rows)
        elif not isinstance(values, pa.Array | pa.ChunkedArray):
            values = pa.array(values, from_pandas=True)
        arrays.append(values.cast(field.type))
    return pa.Table.from_arrays(arrays, schema=schema)
