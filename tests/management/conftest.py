import pytest

WEIGHT = [0.2, 0.6, 1.2, 2.0, 2.8, 3.5, 4.0, 4.4]


@pytest.fixture(scope="session")
def managed(plain):
    """Makes a noiseless, overfished stock of cod, whose one fleet would cause F = 0.8, under these rules."""

    def make(rules, changes=(), **keys):
        cod = {
            "last_age": 8,
            "natural_mortality": 0.2,
            "weight": WEIGHT,
            "maturity": [0, 0.2, 0.7, 1, 1, 1, 1, 1],
            "selectivity": [0.1, 0.5, 1, 1, 1, 1, 1, 1],
            "mean_f_ages": [3, 6],
            "steepness": 0.9,
            "unfished_recruits": 10_000,
            "current_f": 0.8,
            "price": 1000,
        }
        vessels = [{"vessel": "v", "count": 20, "trips_per_year": 50, "trip_days": 2}]
        fleet = {"effort": "shares", "vessels": vessels, "catchability": {"cod": 4e-4}}
        points = {"blim": 8000, "bpa": 20_000, "fpa": 0.4, "btrigger": 20_000, "fmsy": 0.25}
        keys = {"years": 12, "stocks": {"cod": cod}, "reference_points": {"cod": points}, "rules": rules} | keys
        return plain("A", fleet, changes, **keys)

    return make
