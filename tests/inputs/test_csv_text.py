import csv

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetabm.inputs.csv_text import csv_bytes
from fleetabm.inputs.table import read_table

CHANGED = [
    "=1+1",
    "+45",
    "-A1",
    "@SUM(A1)",
    "007",
    "37E5",
    "1-2",
    "MAR1",
    "1.50",
    "123456789012",
    "TRUE",
    "'007",
    "Total",
]
UNCHANGED = ["Nexø", "37F5", "1234", "'s-Gravenhage", "NA", "Marie 2", 'a "b", c']


def written(*cells):
    return pd.DataFrame({"number": -1.5, "=text": cells, "row": range(len(cells))})


def test_only_text_that_a_spreadsheet_would_change_is_marked():
    header, *rows = csv.reader(csv_bytes(written(*CHANGED, *UNCHANGED)).decode("utf-8-sig").splitlines())
    assert header == ["number", "'=text", "row"]
    assert [row[:2] for row in rows] == [["-1.5", cell] for cell in (*(f"'{cell}" for cell in CHANGED), *UNCHANGED)]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("csv") / "a.csv"


@given(st.lists(st.text("'\"=+-@#0123E.,;| aø").map(lambda cell: cell.strip() or "a"), max_size=8))
def test_what_is_written_is_read_back(path, cells):
    path.write_bytes(csv_bytes(written(*cells, *CHANGED, *UNCHANGED)))
    table = read_table(path)
    assert table.text("=text").tolist() == [*cells, *CHANGED, *UNCHANGED]
    assert (table.numbers("number") == -1.5).all()
