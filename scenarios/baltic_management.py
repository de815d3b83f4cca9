"""The rules from which the six comparisons of TEMAS (Sparre 2008, section 1.1) are built, on baltic-cod.

Each script compare_*.py takes an output folder, and optionally --replicates, --years and --workers. Values are assumed
unless a comment gives their place in the report. The results are no advice on the real Baltic.
"""

import argparse
from typing import Any

import fleetabm

Rules = list[dict[str, Any]]
SCENARIO = fleetabm.load_scenario("baltic-cod")
FIRST_TACS = {"cod_east": 45_339, "cod_west": 28_400}  # those of 2006: Table F.4.1.1
AREAS = {"cod_east": ["east", "Bornholm", "Gdansk", "Gotland"], "cod_west": ["west"]}
TRAWLERS = [name for name in SCENARIO.fleets if name.endswith("trawl")]

MONITORING: Rules = [
    {"kind": "sampling", "landings_cv": 0.1, "discards_cv": 0.3},
    *({"kind": "assessment", "stock": stock, "year_cv": 0.3, "age_cv": 0.3, "pattern_years": 3} for stock in AREAS),
]
# The three boxes, with their real dates.
BOXES: Rules = SCENARIO.as_data()["regimes"]["closure"]["rules"]


def tacs(procedure: str) -> Rules:
    """A TAC for each stock in its own areas, shared among countries by their history."""
    keys = {"procedure": procedure, "shared_by": "country"}
    return [
        {"kind": "quota", "stock": stock, "tonnes": tonnes, "areas": AREAS[stock], **keys}
        for stock, tonnes in FIRST_TACS.items()
    ]


def sea_days(procedure: str, combine: str) -> Rules:
    """Days for each vessel, from the advice on both stocks. Until there is advice, they bind nobody."""
    return [{"kind": "sea-days", "days": 365, "procedure": procedure, "stocks": list(AREAS), "combine": combine}]


def compare(name: str, regimes: dict[str, Rules], arguments: list[str] | None = None) -> fleetabm.Results:
    """Run two regimes on the same replicates, and write their tables and report."""
    parser = argparse.ArgumentParser(description=name)
    parser.add_argument("out", help="the folder for the tables and report.html")
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--years", type=int, default=SCENARIO.years)
    parser.add_argument("--workers", type=int, default=1)
    settings = {"name": f"Baltic cod: {name}", "outputs.vessels": False}
    settings["rules"] = [*SCENARIO.as_data()["rules"], *MONITORING]
    settings["regimes"] = {regime: {"rules": rules} for regime, rules in regimes.items()}
    try:
        results = fleetabm.run(SCENARIO, settings=settings, **vars(parser.parse_args(arguments)))
    except fleetabm.InputError as error:
        parser.error(str(error))
    print(f"Open {results.folder / 'report.html'}.")
    return results
