"""Sharing a step's catch among its trips. `yields` is a fleet's part of the model's, with its riggings for gears."""

import numpy as np

from fleetabm.fishing.gear import KEPT_ALL, KEPT_GRADED
from fleetabm.fishing.harvest import SUPPORT, VALUE, WEIGHT
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, kernel
from fleetabm.randomness import uniform
from fleetabm.scenario.decisions import PRACTICES

# The practice of a fleet with no choice of one: it keeps to the landing size and to its quotas.
LAWFUL = PRACTICES.index("over-quota")


@kernel
def add_effort(trips: Trips, period: int, standard_days: Floats, effort: Floats) -> None:
    """Set `standard_days` (riggings, areas), and add to `effort` (trips | days, periods, riggings, areas)."""
    standard_days[:] = 0.0
    for trip in trips:
        trip["practice"] = LAWFUL
        standard_days[trip["rigging"], trip["area"]] += trip["effort"]
        effort[0, period, trip["rigging"], trip["area"]] += trip["count"]
        effort[1, period, trip["rigging"], trip["area"]] += trip["days"]


@kernel
def landable(trips: Trips, yields: Floats) -> Floats:
    """The tonnes of each stock that these trips would land if there were no quota."""
    tonnes = np.zeros(yields.shape[1])
    for trip in trips:
        sorting = min(trip["practice"], KEPT_GRADED)
        for stock in range(len(tonnes)):
            tonnes[stock] += trip["effort"] * yields[trip["rigging"], stock, sorting, WEIGHT, trip["area"]]
    return tonnes


@kernel
def land(trips: Trips, yields: Floats, allowed: Floats, price_factor: Floats, period: int, catch: Floats) -> None:
    """Set each trip's amounts, and add them to `catch` (landings | discards | revenue, periods, stocks, areas).

    A trip that discards over quota lands only the share `allowed` (stocks). `price_factor` is by port.
    """
    for trip in trips:
        rigging, area, sorting = trip["rigging"], trip["area"], min(trip["practice"], KEPT_GRADED)
        trip["weight"] = trip["discards"] = trip["revenue"] = trip["support"] = trip["fine"] = 0.0
        for stock in range(len(allowed)):
            effort = trip["effort"] * (allowed[stock] if trip["practice"] == LAWFUL else 1.0)
            weight = effort * yields[rigging, stock, sorting, WEIGHT, area]
            discards = max(trip["effort"] * yields[rigging, stock, KEPT_ALL, WEIGHT, area] - weight, 0.0)
            support = effort * yields[rigging, stock, sorting, SUPPORT, area]
            revenue = effort * yields[rigging, stock, sorting, VALUE, area] * price_factor[trip["port"]] + support
            trip["weight"] += weight
            trip["discards"] += discards
            trip["revenue"] += revenue
            trip["support"] += support
            catch[0, period, stock, area] += weight
            catch[1, period, stock, area] += discards
            catch[2, period, stock, area] += revenue


@kernel
def sampled(trips: Trips, rate: Floats, stream: int) -> Floats:
    """1 for each trip that a check picks, and else 0. `rate` is its chance in each situation."""
    picked = np.zeros(len(trips))
    for number, trip in enumerate(trips):
        chance = rate[trip["situation"]]
        picked[number] = chance > 0.0 and uniform(stream, trip["key"], trip["occasion"], 0) < chance
    return picked
