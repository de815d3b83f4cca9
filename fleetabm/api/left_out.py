"""The file of rows that were left out, each with its reason."""

from itertools import count
from pathlib import Path
from warnings import warn

import pandas as pd

from fleetabm.errors import InputError
from fleetabm.experiment.folder import LEFT_OUT_FILE
from fleetabm.inputs.csv_text import csv_bytes
from fleetabm.inputs.logbooks.logbook import Logbook
from fleetabm.inputs.logbooks.reading import Reading, left_out_table
from fleetabm.inputs.rows import with_files


def left_out_csv(data: Reading, *more: pd.DataFrame) -> bytes:
    """For a result folder, which holds no cell of the user's file."""
    return csv_bytes(with_files(left_out_table([data.left_out, *more]), data.files))


def save_left_out(logbook: Logbook, path: Path | None) -> Path | None:
    """Write the rows with their cells, and say where. No file is ever replaced.

    Without a `path`, it is the first of left_out.csv, left_out-2.csv and so on that is free or says the same already.
    """
    if path is None and logbook.left_out.empty:
        return None
    cells = logbook._left_out_cells.loc[logbook.left_out["row"]].reset_index(drop=True)
    content = csv_bytes(pd.concat([with_files(logbook.left_out, logbook.files), cells], axis=1))
    try:
        if path is None:
            usual = Path(LEFT_OUT_FILE)
            names = (usual.with_stem(f"{usual.stem}-{number}") if number > 1 else usual for number in count(1))
            return next(name for name in names if _written(name, content))
        if _written(path, content):
            return path
    except OSError as error:
        message = f"The rows left out cannot be written: {error.strerror}. Choose another place with --left-out FILE."
        if path is not None:
            raise InputError(f"{path}: {message}") from None
        warn(message, stacklevel=2)
        return None
    raise InputError(f"--left-out: '{path}' exists, and fleetabm will not replace it. Delete it, or give another name.")


def _written(path: Path, content: bytes) -> bool:
    if path.exists():
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    with path.open("xb") as file:
        file.write(content)
    return True
