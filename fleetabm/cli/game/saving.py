"""The file in which a game keeps its moves."""

import os
import tempfile
import warnings
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from fleetabm.inputs.csv_text import csv_bytes
from fleetabm.scenario.rules.moves import Move, moves_table


class MovesFile:
    """It lies beside the result folder, under a name that was free. `path` is None until it is first written."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder if folder.name not in ("", "..") else folder.resolve()
        self.path: Path | None = None

    def write(self, moves: Mapping[str, Mapping[int, Move]]) -> None:
        """A failure is only a warning, since the game can go on and the next move writes them all again."""
        content = csv_bytes(moves_table(moves), float_format="%.15g")
        try:
            if self.path is None:
                self.path = self._create(content)
                return
            # Written apart and then renamed, so that a break cannot leave half a file.
            handle, draft = tempfile.mkstemp(".part", dir=self.path.parent)
            try:
                with os.fdopen(handle, "wb") as file:
                    file.write(content)
                Path(draft).chmod(self.path.stat().st_mode)
                Path(draft).replace(self.path)
            finally:
                Path(draft).unlink(missing_ok=True)
        except OSError as error:
            place = f"in '{self.path}'" if self.path else f"beside '{self._folder}'"
            warnings.warn(f"the moves cannot be saved {place}: {error.strerror}. Is it open elsewhere?", stacklevel=1)

    def _create(self, content: bytes) -> Path:
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        names = (f"{self._folder.name}-moves{f'-{number}' if number > 1 else ''}.csv" for number in count(1))
        path = next(path for path in map(self._folder.with_name, names) if not os.path.lexists(path))
        with path.open("xb") as file:
            file.write(content)
        return path
