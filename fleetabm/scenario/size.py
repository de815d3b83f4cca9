"""How much memory a scenario needs. The bytes for each item are a little below those measured."""

import numpy as np

from fleetabm.clock import STEPS_PER_YEAR, periods_of_steps
from fleetabm.memory import require_fits
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.stocks.age_structured import AgeStructuredStockSpec

_FEWER_AREAS = "Use fewer areas"
_VESSELS = "Lower vessel_multiplier or the counts, or set effort = 'shares'"


def _of_a_fleet(scenario: Scenario, fleet: FleetSpec) -> dict[str, float]:
    rows, areas, years, outputs = len(fleet.roster), len(scenario.areas), scenario.years, scenario.outputs
    cells = areas * len(fleet.gears) * (periods_of_steps(scenario.step)[-1] + 1)
    # Only agents have a record for each trip. A chance to sail may be turned down.
    chances = fleet.most_days / fleet.columns["trip_days"]
    trips = float(np.sum(chances)) * (0.1 if fleet.participation else 1) * (fleet.effort == "agents")
    fished = {"agents": min(cells, trips / 10), "shares": cells, "prescribed": 0}[fleet.effort]
    terms = fleet.area_choice.covariates
    between_areas = ("near_last" in terms) + any("nearby" in term for term in terms)
    own = sum(term.startswith("own_") for term in terms)
    return {
        _VESSELS: 2500 * rows,
        "Use shorter steps, or fewer vessels": 500 * trips / STEPS_PER_YEAR[scenario.step],
        "Set outputs.vessels = false": 1000 * rows * years * outputs.vessels,
        "Set outputs.logbook = false": 450 * trips * years * outputs.logbook,
        f"{_FEWER_AREAS}, or longer steps": 250 * cells,
        f"{_FEWER_AREAS}, or fewer years": 250 * fished * years,
        f"{_FEWER_AREAS}, or no terms of nearness": 24 * areas**2 * between_areas,
        f"{_FEWER_AREAS}, or fewer own_use terms": (16 * bool(own) + 10 * own) * rows * areas,
    }


def memory_of_a_run(scenario: Scenario) -> dict[str, float]:
    """The bytes of one regime in one replicate, by the change that would save them."""
    areas, steps = len(scenario.areas), scenario.years * STEPS_PER_YEAR[scenario.step]
    parts = [_of_a_fleet(scenario, fleet) for fleet in scenario.fleets.values()]
    for stock in scenario.stocks.values():
        if isinstance(stock, AgeStructuredStockSpec):
            cells = len(stock.ages) * areas
            parts.append(
                {
                    _FEWER_AREAS: 50 * cells,
                    "Set outputs.population = false": 160 * cells * steps * scenario.outputs.population,
                    f"{_FEWER_AREAS}, or no larval_dispersal_km": 28 * areas**2 * bool(stock.larval_dispersal_km),
                }
            )
    return {remedy: sum(part.get(remedy, 0) for part in parts) for each in parts for remedy in each}


def require_room(scenario: Scenario, runs: int = 1, runs_at_once: int = 1) -> None:
    """Refuse runs that cannot fit in this machine's memory, naming the change that saves most."""
    needs = {remedy: size * min(runs_at_once, runs) for remedy, size in memory_of_a_run(scenario).items()}
    needs["Use fewer replicates"] = runs * (1000 + 8 * scenario.years * (6 * len(scenario.stocks) + 4))
    remedy = max(needs, key=needs.__getitem__) + ", or use fewer --workers" * (runs_at_once > 1)
    require_fits(sum(needs.values()), f"The simulation of '{scenario.name}'", f"{remedy}.")
