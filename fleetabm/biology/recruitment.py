"""From the spawners in each area to the recruits in each (TEMAS BIO-12, 18 to 20), with larvae that may drift."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from fleetabm.biology.curves import RecruitCurve
from fleetabm.biology.habitat import area_column, habitat_by_age
from fleetabm.geography.distance import distance_km
from fleetabm.kernels import Floats
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec


@dataclass(frozen=True)
class Conditions:
    """What a normal year, or an inflow year, offers eggs and larvae. `success` and `share` are by area.

    `drift` (areas, areas) is the share of one area's larvae that reaches another, over that area's `share`.
    """

    success: Floats
    share: Floats
    factor: float = 1.0
    drift: Floats | None = None

    def larvae(self, spawners: Floats) -> Floats:
        """The tonnes of spawners that would crowd the whole stock's nurseries as much as each area's is crowded.

        Without drift the larvae mix, and it is one number: the spawning biomass of the reproductive volume.
        """
        return self.success @ spawners if self.drift is None else (self.success * spawners) @ self.drift

    def recruits(self, curve: RecruitCurve, larvae: Floats) -> Floats:
        """Thousands in each area.

        The curve acts where larvae settle. Were it to act on their total, the area whose fish live longest would in
        time take all the recruits, and a closure would empty the grounds round it.
        """
        return self.factor * self.share * curve(larvae)


def spawning_conditions(spec: AgeStructuredStockSpec, areas: pd.DataFrame) -> tuple[Conditions, Conditions]:
    """Those of a normal year and of an inflow year."""

    def column(name: str, otherwise: Floats) -> Floats:
        return area_column(spec.areas, name, areas) if spec.areas is not None and name in spec.areas else otherwise

    success = column("spawning_success", np.ones(len(areas)))
    room = column("recruit_share", habitat_by_age(spec, areas)[0] * areas["size"].to_numpy(np.float64))
    normal = Conditions(success, room / room.sum(), 1.0, _drift(spec, areas, room / room.sum()))
    if spec.inflow is None:
        return normal, normal
    inflow_room = column("inflow_recruit_share", room)
    share = inflow_room / inflow_room.sum()
    drift = normal.drift if inflow_room is room else _drift(spec, areas, share)
    return normal, Conditions(column("inflow_spawning_success", success), share, spec.inflow.recruit_factor, drift)


def _drift(spec: AgeStructuredStockSpec, areas: pd.DataFrame, share: Floats) -> Floats | None:
    """Larvae settle in proportion to share x exp(-distance^2 / (2 larval_dispersal_km^2)), and none is lost."""
    if spec.larval_dispersal_km is None:
        return None
    lon, lat = (areas[name].to_numpy(np.float64) for name in ("lon", "lat"))
    nursery = share > 0.0
    reach = distance_km(lon[:, None], lat[:, None], lon[nursery], lat[nursery]) / spec.larval_dispersal_km
    drift = np.zeros((len(areas), len(areas)))
    drift[:, nursery] = softmax(np.log(share[nursery]) - reach**2 / 2, axis=1) / share[nursery]
    # Sums over numbers near the smallest float are many times slower.
    drift[drift < 1e-100] = 0.0
    return drift
