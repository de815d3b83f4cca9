"""Each trip's choice set: every zone, with the covariates that the vessel faced as it left port."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleetabm.clock import periods_of_steps
from fleetabm.fleet.covariates import Covariates
from fleetabm.fleet.knowledge import Knowledge
from fleetabm.fleet.replay import replay
from fleetabm.fleet.trips import Field
from fleetabm.kernels import Floats, Integers
from fleetabm.study.history import History
from fleetabm.study.specification import FitSpecification

_BATCH_CELLS = 200_000


def choice_sets(
    history: History, names: Sequence[str], specification: FitSpecification
) -> Iterator[tuple[Integers, dict[str, Floats]]]:
    """Batches of trips: their positions in the history, and each covariate as (trips, zones)."""
    trips, areas = history.trips, len(history.areas)
    # No earlier landing says where a vessel's first trip left from, so that trip's own port stands in.
    first_ports = trips["port"][np.unique(trips["vessel"], return_index=True)[1]]
    distance = np.zeros((trips["port"].max() + 1, areas)) if history.distance is None else history.distance
    periods = periods_of_steps(specification.step)[-1] + 1
    knowledge = Knowledge(distance, first_ports, specification.window_days, 1, periods)
    covariates = Covariates(Field.AREA, names, knowledge, "formula")
    batch: list[tuple[Integers, dict[str, Floats]]] = []
    held = given = 0
    for positions, briefed in replay(trips, knowledge, specification.step):
        batch.append((positions, covariates.facing(briefed)))
        held += len(positions)
        if held * areas >= _BATCH_CELLS or given + held == len(trips):
            columns = {name: np.concatenate([part[name] for _, part in batch]) for name in names}
            yield np.concatenate([part for part, _ in batch]), columns
            batch, held, given = [], 0, given + held


def long_frame(history: History, positions: Integers, columns: dict[str, Floats]) -> pd.DataFrame:
    """A row for each trip and zone, as the estimators take it. `trip` is the trip's place in the logbook, from 0."""
    zones, trips = history.areas["area"], history.trips[positions]
    zone = np.tile(np.arange(len(zones)), len(trips))
    keys = {
        "trip": np.repeat(positions, len(zones)),
        "vessel": pd.Categorical.from_codes(np.repeat(trips["vessel"], len(zones)), history.vessels),
        "zone": pd.Categorical.from_codes(zone, zones),
        "chosen": zone == np.repeat(trips["area"], len(zones)),
    }
    return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})
