import pytest

from fleetabm.experiment.comparison import compare


def test_a_difference_of_rounding_alone_is_none_and_a_small_real_one_stays():
    first = [{"costs": 4.5e8 + n, "profit": 1e8} for n in range(3)]
    other = [{"costs": run["costs"] - 1.65e-4, "profit": run["profit"] + 1} for run in first]
    rows = compare({"a": first, "b": other}).query("regime == 'b'").set_index("measure")
    assert rows.loc["costs", ["difference", "low", "high"]].tolist() == [0, 0, 0]
    assert rows.loc["profit", "difference"] == pytest.approx(1)
