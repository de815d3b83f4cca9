"""The demo's inputs: a logbook that the simulator writes for the Danish trawlers of `baltic-cod`, and what to fit."""

import tempfile
from pathlib import Path

import pyarrow.compute as pc
import pyarrow.parquet as pq

from fleetabm.choice import FittedModel
from fleetabm.experiment.folder import DEMO_LOGBOOK_FILE
from fleetabm.experiment.replicate import run_replicate
from fleetabm.fleet.vessel import Vessel
from fleetabm.inputs.logbooks.logbook import Logbook, read_logbook
from fleetabm.scenario.schema import Scenario

SCENARIO, FLEET, LOGBOOK_YEARS = "baltic-cod", "denmark-trawl", 4
# Enough to see every part of the report, without the wait for the scenario's own 20 years and 10 replicates.
_SIZE = {"years": 10, "replicates": 4}
# The constants are relative to Bornholm, the first zone by name, as the scenario's are. Another base would shift the
# log-sum, and with it how often the vessels sail.
SPECIFICATION = {"formula": "chosen ~ distance + expected_revenue + no_information + habit | season_cos + season_sin"}


def synthetic_logbook(truth: Scenario) -> tuple[Logbook, bytes]:
    """The fleet's trips with no closure, as read back from a file, and that file."""
    scenario = truth.with_settings({"years": LOGBOOK_YEARS, "outputs.logbook": True})
    trips = run_replicate(scenario, "baseline", 1, Vessel)["logbook"].filter(pc.field("fleet") == FLEET)
    with tempfile.TemporaryDirectory() as scratch:
        pq.write_table(trips, path := Path(scratch, DEMO_LOGBOOK_FILE))
        return read_logbook(path), path.read_bytes()


def with_fitted_choice(truth: Scenario, model: FittedModel) -> Scenario:
    """A short run of the scenario, with that fleet's given coefficients replaced by the fitted model."""
    known = ", ".join(f"{term} {value:g}" for term, value in (truth.fleets[FLEET].area_choice.linear or {}).items())
    note = (
        f"Where '{FLEET}' fishes was fitted to a synthetic logbook of {LOGBOOK_YEARS} years, simulated with these "
        f"coefficients, and 0 for the rest: {known}. Every other decision is as the scenario gives it."
    )
    changes = {f"fleets.{FLEET}.area_choice": {"model": model}, "notes": [note, *truth.notes]}
    return truth.with_settings(_SIZE | changes)
