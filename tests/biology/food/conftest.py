import copy
import math

import pytest

from fleetabm.scenario.schema import Scenario
from fleetabm.scenario.settings import apply_settings

# Sparre (1983): Linf, K, t0, condition factor, selection factor and recruits.
LAGS = {
    "cod": (130, 0.22, 0.0, 1e-5, 0.5, 10_000),
    "plaice": (50, 0.15, -1.5, 1.5e-5, 0.3, 200_000),
    "herring": (30, 0.32, -1.5, 1e-5, 0.4, 600_000),
}
# Each fleet's mesh, effort, and shares of it on the three stocks.
MOVES_OF_1982 = [(80, 250, (0.8, 0.2, 0.0)), (30, 250, (0.0, 0.3, 0.7))]


@pytest.fixture(scope="session")
def checked():
    """A scenario from its keys, with some dotted keys changed."""
    return lambda data, changes=(): Scenario.checked(apply_settings(data, dict(changes)), "test.toml")


@pytest.fixture(scope="session")
def lags(checked):
    """Makes the first year of LAGS, with the fleets' F worked out here. Fish are spread over the areas by size."""

    def make(changes=(), moves=MOVES_OF_1982, sizes=(1,), steps=1):
        areas, stocks = [{"area": f"a{n}", "size": size} for n, size in enumerate(sizes)], {}
        for number, (name, (linf, k, t0, condition, factor, recruits)) in enumerate(LAGS.items()):
            length = [linf * (1 - math.exp(-k * (age + 0.5 - t0))) for age in range(1, 11)]
            numbers = [recruits * math.exp(-0.5 * n) / (1 - math.exp(-0.5) * (n == 9)) for n in range(10)]
            f = [
                sum(
                    0.0025 * effort * share[number] / (1 + 3 ** (10 - 10 * cm / (mesh * factor)))
                    for mesh, effort, share in moves
                )
                for cm in length
            ]
            stocks[name] = {
                "last_age": 10,
                "natural_mortality": 0.1,
                "weight": [condition * cm**3 for cm in length],
                "maturity": [0, 0] + [1] * 8,
                "selectivity": [1] * 10,
                "recruits": [{"year": 1982, "recruits": recruits}],
                "initial_numbers": [
                    {"age": n + 1, "area": area["area"], "numbers": each * area["size"] / sum(sizes)}
                    for n, each in enumerate(numbers)
                    for area in areas
                ],
                "schedule": [
                    {"year": 1982, "step": step + 1, "age": n + 1, "fishing_mortality": each}
                    for n, each in enumerate(f)
                    for step in range(steps)
                ],
            }
        cod = {
            "prey": list(LAGS),
            "preference": {"log_ratio": 4.6, "width": 4.6, "min_ratio": 2},
            "ration": 5,
            "ration_exponent": 0.8,
            "other_food_suitability": [1, 0.6, 0.3, 0.15, 0.1, 0.07, 0.07, 0.07, 0.07, 0.07],
            "other_food": 300_000,
        }
        step = {1: "year", 12: "month", 52: "week"}[steps]
        data = {"first_year": 1982, "years": 1, "step": step, "areas": areas, "stocks": stocks}
        return checked(data | {"predators": {"cod": cod}}, changes)

    return make


@pytest.fixture(scope="session")
def at_sea(scenario_data, checked):
    """Puts a food web under 12 vessel agents in six areas, one of them closed, for two years of monthly steps."""

    def make(web, catchability, changes=()):
        data = scenario_data() | copy.deepcopy(web) | {"outputs": {"population": True}}
        data["areas"] = [area | {"size": 1 + number % 3} for number, area in enumerate(data["areas"])]
        data["fleets"]["boats"]["catchability"] = catchability
        for name in catchability:
            data["stocks"][name]["price"] = 1500
        return checked(data, changes)

    return make


@pytest.fixture(scope="session")
def aged_web():
    """Pike eat roach and their own young, which live in different places, and seals attack both."""

    def stock(weight, numbers, areas):
        start = [
            {"age": age + 1, "area": area, "numbers": numbers * 0.6**age * (1 + place)}
            for age in range(4)
            for place, area in enumerate(areas)
        ]
        life = {"last_age": 4, "plus_group": False, "natural_mortality": 0.2, "weight": weight}
        life |= {"maturity": [0, 1, 1, 1], "selectivity": [0.2, 0.6, 1, 1], "initial_numbers": start}
        curve = {"curve": "hockey-stick", "p1": 1, "p2": numbers}
        return life | {"stock_recruit": curve, "areas": [{"area": area} for area in areas]}

    pike = {"prey": ["roach", "pike"], "preference": {"log_ratio": 3.5, "width": 4, "min_ratio": 2}, "ration": 3}
    pike |= {"ration_exponent": 0.8, "other_food_suitability": [0.9, 0.5, 0.3, 0.3], "other_food": 20_000}
    seal = {"kind": "outside", "prey": ["pike", "roach"], "first_age": 2, "numbers": 2, "attack_rate": 1000}
    return {
        "stocks": {
            "pike": stock([0.1, 0.7, 2, 4], 100, ["a0", "a1", "a2", "a3"]),
            "roach": stock([0.01, 0.03, 0.06, 0.1], 9000, ["a2", "a1", "a3", "a4"]),
        },
        "predators": {"pike": pike, "seal": seal | {"half_saturation": 500, "attack_survival": 0.2}},
    }


@pytest.fixture(scope="session")
def fed_web():
    """Two food-limited stocks that age at different times, on two planktons. No value is Ursin's."""
    both = {"kind": "food-limited", "egg_share": 0.15}
    smelt = {"classes_per_year": 3, "initial_numbers": [9e4, 2e4, 0, 8e3], "initial_weight": [1e-4, 2e-3, 0, 9e-3]}
    smelt |= {"natural_mortality": [0.6, 0.3, 0.3, 0.4], "selectivity": [0, 0.3, 1, 1], "maturity": [0, 0, 0.5, 1]}
    smelt |= {"prey": ["copepods", "mysids"], "preference": {"log_ratio": 5, "width": 7}, "half_saturation": 300}
    smelt |= {"intake": 1.5, "assimilation": 0.35, "metabolism": 1.2, "egg_weight": 1e-4, "max_hatched": 2e5}
    hake = {"initial_numbers": [200, 60, 30], "initial_weight": [1e-3, 0.1, 0.6], "natural_mortality": 0.25}
    hake |= {"selectivity": [0, 0.5, 1], "maturity": [0, 0.3, 1], "prey": ["mysids", "smelt", "hake"]}
    hake |= {"preference": {"log_ratio": 4, "width": 6, "min_ratio": 1e-9}, "half_saturation": 120, "intake": 4}
    hake |= {"intake_exponent": 0.72, "assimilation": 0.5, "metabolism": 0.5, "egg_weight": 1e-3, "max_hatched": 300}
    return {
        "stocks": {"smelt": both | smelt | {"spawning_seasons": [1, 3]}, "hake": both | hake},
        "plankton": {
            "copepods": {"numbers": 2e9, "weight": 1e-6, "natural_mortality": 0.3, "resets_per_year": 6},
            "mysids": {"numbers": 2e7, "weight": 3e-5, "resets_per_year": 2},
        },
    }


@pytest.fixture(scope="session")
def pool_web():
    """Three pools, of which the shrimp and the krill run short."""
    shrimp = {"biomass": 9000, "growth_rate": {"mean": 1.3, "amplitude": 0.6, "peak_month": 5}, "max_eaten": 0.05}
    shrimp |= {"natural_mortality": 0.5, "recruitment_control": 1, "ration": 2, "diet": {"krill": 1}}
    capelin = {"biomass": 9000, "growth_rate": 1.1, "natural_mortality": 0.3, "recruitment_control": 0.5}
    capelin |= {"ration": {"mean": 4, "amplitude": 2, "peak_month": 8}, "diet": {"shrimp": 0.3, "krill": 0.7}}
    ling = {"biomass": 1000, "growth_rate": 0.6, "natural_mortality": 0.2, "ration": 3, "substitution": 0.6}
    ling |= {"diet": {"shrimp": 0.5, "capelin": 0.48, "ling": 0.02}, "recruitment_control": 0.5, "selectivity": 0.8}
    pools = {"shrimp": shrimp, "capelin": capelin, "ling": ling}
    return {
        "stocks": {name: {"kind": "pool"} | pool for name, pool in pools.items()},
        "forced_pools": {
            "krill": {"biomass": {"mean": 20_000, "amplitude": 12_000, "peak_month": 4}, "max_eaten": 0.15},
            "whales": {"biomass": 100, "ration": 5, "diet": {"capelin": 0.95, "ling": 0.05}},
        },
    }
