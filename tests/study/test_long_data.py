"""The rows that a fit is given: which alternatives, in what order, and with which numbers."""

import numpy as np
import pytest

from fleetabm.study.cases.base import Cases
from fleetabm.study.long_data import default_sample, long_data

COUNT, ZONES = 3000, list("abcdef")
# Each cell's own number, and one zone shut and one half shut.
NUMBERS, OPEN = np.arange(COUNT * 6.0).reshape(COUNT, 6), np.array([1, 1, 0, 0.5, 1, 1])
CHOSEN = np.arange(COUNT) % 2


def rows(sample):
    def batches(wanted):
        for at in (np.arange(1, COUNT, 2), np.arange(0, COUNT, 2)):
            yield at, {"x": NUMBERS[at], "same": np.ones((len(at), 6)), "open_share": np.tile(OPEN, (len(at), 1))}

    cases = Cases("trip", "zone", ZONES, CHOSEN, None, np.arange(COUNT), np.zeros(COUNT, bool), batches)
    return long_data(cases, cases.used, sample, lambda *_: None)


@pytest.mark.parametrize(("sample", "size"), [(None, 5), (3, 3), (6, 5)])
def test_each_case_has_its_choice_and_open_alternatives_in_order(sample, size):
    frame, idle = rows(sample)
    zone = frame["zone"].cat.codes
    assert idle == ["same"] and frame["trip"].tolist() == np.arange(COUNT).repeat(size).tolist()
    assert frame["x"].is_monotonic_increasing and (frame["x"] == NUMBERS[frame["trip"], zone]).all()
    assert zone[frame["chosen"]].tolist() == CHOSEN.tolist()
    np.testing.assert_allclose(np.exp(frame["open_share"]), OPEN[zone])
    assert "c" not in set(frame["zone"]) and frame.equals(rows(sample).frame)


def test_every_other_open_alternative_is_as_likely_to_be_drawn():
    drawn = rows(3).frame.query("not chosen")["zone"].value_counts() / COUNT
    # Two of the four others, of which a and b are one in every second case.
    assert drawn.to_dict() == pytest.approx({"a": 0.25, "b": 0.25, "c": 0, "d": 0.5, "e": 0.5, "f": 0.5}, abs=0.03)


def test_only_a_large_fit_is_sampled():
    sizes = [default_sample(trips, zones, 20) for trips, zones in ((7000, 136), (8000, 465), (800_000, 500))]
    assert sizes == [None, 156, 20]
