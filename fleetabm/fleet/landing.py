"""Sharing a step's catch among its trips. `yields` is a fleet's part of the model's, with its riggings for gears."""

import numpy as np

from fleetabm.fishing.gear import KEPT_ALL, KEPT_GRADED
from fleetabm.fishing.harvest import SUPPORT, VALUE, WEIGHT
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, kernel
from fleetabm.randomness import uniform
from fleetabm.scenario.fleets.decisions import PRACTICES

# The practice of a fleet with no choice of one: it keeps to the landing size and to its quotas.
LAWFUL = PRACTICES.index("over-quota")


@kernel
def sum_effort(trips: Trips, standard_days: Floats) -> None:
    """Set `standard_days` (riggings, areas)."""
    standard_days[:] = 0.0
    for trip in trips:
        standard_days[trip["rigging"], trip["area"]] += trip["effort"]


@kernel
def land(
    trips: Trips,
    yields: Floats,
    allowed: Floats,
    price_factor: Floats,
    period: int,
    effort: Floats,
    catch: Floats,
    landing_effort: Floats,
) -> None:
    """Set each trip's amounts, and add them to the fleet's `effort` and `catch`. `price_factor` is by port.

    A trip that discards over quota lands only the share `allowed` (trips or 1, stocks). Sets `landing_effort`
    (riggings, stocks, sortings, areas) to the standard days whose yield was landed.
    """
    landing_effort[:] = 0.0
    for number, trip in enumerate(trips):
        rigging, area, sorting = trip["rigging"], trip["area"], min(trip["practice"], KEPT_GRADED)
        trip["weight"] = trip["discards"] = trip["revenue"] = trip["support"] = trip["fine"] = 0.0
        effort[0, period, rigging, area] += trip["count"]
        effort[1, period, rigging, area] += trip["days"]
        for stock in range(allowed.shape[1]):
            days = trip["effort"] * (
                allowed[min(number, len(allowed) - 1), stock] if trip["practice"] == LAWFUL else 1.0
            )
            weight = days * yields[rigging, stock, sorting, WEIGHT, area]
            discards = max(trip["effort"] * yields[rigging, stock, KEPT_ALL, WEIGHT, area] - weight, 0.0)
            support = days * yields[rigging, stock, sorting, SUPPORT, area]
            revenue = days * yields[rigging, stock, sorting, VALUE, area] * price_factor[trip["port"]] + support
            trip["weight"] += weight
            trip["discards"] += discards
            trip["revenue"] += revenue
            trip["support"] += support
            catch[0, period, rigging, stock, area] += weight
            catch[1, period, rigging, stock, area] += discards
            catch[2, period, rigging, stock, area] += revenue
            landing_effort[rigging, stock, sorting, area] += days


@kernel
def sampled(trips: Trips, rate: Floats, stream: int) -> Floats:
    """1 for each trip that a check picks, and else 0. `rate` is its chance in each situation."""
    picked = np.zeros(len(trips))
    for number, trip in enumerate(trips):
        chance = rate[trip["situation"]]
        picked[number] = chance > 0.0 and uniform(stream, trip["key"], trip["occasion"], 0) < chance
    return picked
