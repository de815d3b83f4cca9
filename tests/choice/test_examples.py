"""The manual names all that is public, and the travel-mode study runs as written."""

import re
import runpy
from pathlib import Path

import fleetabm.choice

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "estimation.md").read_text(encoding="utf-8")


def test_every_public_name_exists_and_is_in_the_manual():
    for name in fleetabm.choice.__all__:
        assert getattr(fleetabm.choice, name).__name__ in MANUAL


def test_the_travel_mode_study_gives_the_textbook_likelihoods(capsys):
    runpy.run_path(str(ROOT / "estimation" / "travel_mode.py"), run_name="__main__")
    assert re.search(r"Log-likelihood +-199\.13 +-194\.94", capsys.readouterr().out)
