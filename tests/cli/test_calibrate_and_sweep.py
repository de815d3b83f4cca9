"""What the two commands do beyond the manual's examples, which tests/docs runs."""

import re
from pathlib import Path

import pandas as pd
import pytest

import fleetabm
from fleetabm.cli.sweep import _values
from fleetabm.experiment.calibration import specification
from fleetabm.experiment.calibration.observations import MEASURES
from fleetabm.scenario.section import Section

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_workers_give_the_same_numbers(make_scenario, monkeypatch):
    monkeypatch.setattr("fleetabm.api.scenarios.write_calibration_report", lambda results: None)
    stage = {"kind": "catchability", "to": "seen"}
    spec = {"observations": {"seen": {"table": [{"landings": 900}]}}, "stages": [stage]}
    one, two = (fleetabm.calibrate(make_scenario(), spec, replicates=2, workers=count)["fit"] for count in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_values_are_read_as_typed():
    given = ["a=1, 2.5", "b=month,year", "c=01-15:03-31,02-01:02-28", "d=[1,2],[3,4]"]
    assert _values(given, "--vary", "grid") == {
        "a": [1, 2.5],
        "b": ["month", "year"],
        "c": ["01-15:03-31", "02-01:02-28"],
        "d": [[1, 2], [3, 4]],
    }
    assert _values(["a=-1:1e3"], "--vary", "sobol") == {"a": [-1, 1000]}
    for text, method in (("a=1:2", "grid"), ("a=1,2", "morris"), ("a=0,1;0,2", "grid"), ("a=1,,2", "grid")):
        with pytest.raises(fleetabm.InputError, match=f"--vary {text}"):
            _values([text], "--vary", method)


def test_the_manual_names_every_key_and_measure():
    sections = [each for each in vars(specification).values() if isinstance(each, type) and issubclass(each, Section)]
    named = set(re.findall(r"`(\w+)`", (DOCS / "calibration.md").read_text(encoding="utf-8")))
    assert not {*MEASURES, *(key for each in sections for key in each.model_fields)} - named
