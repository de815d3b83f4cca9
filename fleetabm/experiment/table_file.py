"""A Parquet file that grows as rows come, in little memory."""

import os
import time
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

# A writer keeps about a kilobyte for each column of each row group, so a group for every run would grow without end.
_GROUP_BYTES, _GROUP_PIECES = 32 * 2**20, 50


class TableFile:
    """Its bytes depend only on the pieces and their order. A column that only some pieces have is missing in others."""

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        self.path, self._pieces, self._bytes = path, list[pa.Table](), 0
        self._open(schema)

    def _open(self, schema: pa.Schema) -> None:
        # Amounts seldom repeat and nobody filters on them, so their dictionaries and ranges only cost time and room.
        keys = [field.name for field in schema if not pa.types.is_floating(field.type)]
        self._schema = schema
        self._writer = pq.ParquetWriter(self.path, schema, use_dictionary=keys, write_statistics=keys)

    def append(self, piece: pa.Table) -> None:
        if not set(piece.schema.names) <= set(self._schema.names):
            self._widen(pa.unify_schemas([self._schema, piece.schema]))
        self._pieces.append(piece)
        self._bytes += piece.nbytes
        if self._bytes >= _GROUP_BYTES or len(self._pieces) >= _GROUP_PIECES:
            self._flush()

    def _widen(self, schema: pa.Schema) -> None:
        self._writer.close()
        narrow = moved(self.path, self.path.with_suffix(".narrow"))
        self._open(schema)
        with pq.ParquetFile(narrow) as written:
            for group in range(written.num_row_groups):
                self._write([written.read_row_group(group)])
        narrow.unlink()

    def _write(self, pieces: list[pa.Table]) -> None:
        self._writer.write_table(pa.concat_tables([self._schema.empty_table(), *pieces], promote_options="default"))

    def _flush(self) -> None:
        pieces, self._pieces, self._bytes = self._pieces, [], 0
        if pieces:
            self._write(pieces)

    def close(self) -> None:
        self._flush()
        self._writer.close()

    def abandon(self) -> None:
        """Close and delete it, though the disk be full."""
        with suppress(OSError, pa.ArrowException):
            self._writer.close()
        # Or else pyarrow tries again as it frees the writer, and prints a traceback.
        self._writer.is_open = False
        with suppress(OSError):
            self.path.unlink()


def moved(path: Path, target: Path) -> Path:
    """Rename a file over any other. Windows refuses for as long as a virus scanner or OneDrive is reading either."""
    for seconds in (0.01, 0.05, 0.2, 0.5, 1, 2):
        with suppress(PermissionError):
            return path.replace(target)
        time.sleep(seconds)
    return path.replace(target)


def make_durable(path: Path) -> None:
    """Wait until a file is on the disk itself, so that a power cut cannot leave it torn in a folder marked complete."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())
