"""Where US sea scallop vessels fish, by default and in each family of logit. Fitted to 2007-17, scored on 2018-19.

The logbook is the anonymised sample of 10,000 trips that comes with NOAA's R package FishSET (`scallop`), saved as CSV.
To use this as a template, change `COLUMNS`. The models are the TOML files beside this one.

    python scallop_location.py trips.csv
"""

import sys

import pandas as pd

import fleetabm
from fleetabm.choice import Comparison

COLUMNS = {
    "trip": "TRIPID",
    "vessel": "PERMIT.y",
    "landed": "DATE_TRIP",
    "days": "TRIP_LENGTH",
    "lon": "DDLON",
    "lat": "DDLAT",
    "revenue": "DOLLAR_2020_OBSCURED",
}


def show(title: str, logbook: fleetabm.Logbook, families: list[str]) -> dict[str, fleetabm.DecisionFit]:
    fits = {family: fleetabm.fit_decisions(logbook, spec=family, test_from="2018-01-01")["area"] for family in families}
    print(f"\n{title}: {logbook.trips['zone'].nunique()} zones", *logbook.omissions(), sep="\n")
    scores = pd.DataFrame({family: fit.validation.set_index("model")["log_loss"] for family, fit in fits.items()})
    print(
        "\nLog-loss on the later trips",
        scores.round(3),
        *(note for fit in fits.values() for note in fit.notes),
        sep="\n",
    )
    return fits


def main(path: str) -> None:
    squares = fleetabm.read_logbook(path, columns=COLUMNS | {"zone": "ZoneID"}).without_rare_zones(20)
    default = fleetabm.fit_decisions(squares, test_from="2018-01-01")["area"]
    print("The specifications that the default fit chooses among")
    print(pd.DataFrame(default.model.metadata["specifications"]).round(3).to_string(index=False))

    fits = show("Ten-minute squares", squares, ["conditional", "nested", "mixed"])
    print(Comparison({family: fit.results for family, fit in fits.items()}))

    # A multinomial logit has parameters for each zone, so it needs far fewer of them.
    cells = fleetabm.read_logbook(path, columns=COLUMNS, zones="grid:1").without_rare_zones(100)
    show("One-degree cells", cells, ["conditional", "multinomial"])


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
