"""Parquet into typed cells."""

import pandas as pd
import pyarrow as pa

from fleetabm.errors import InputError


def read_parquet(content: bytes, source: str) -> tuple[pd.DataFrame, dict[str, str], dict[str, str]]:
    """The cells, the file's metadata, and the units of the columns that state one."""
    from pyarrow.parquet import ParquetFile

    try:
        table = ParquetFile(pa.BufferReader(content)).read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source} is a damaged Parquet file ({error}). Copy or write it again.") from None
    metadata = {
        k.decode(errors="replace"): v.decode(errors="replace") for k, v in (table.schema.metadata or {}).items()
    }
    units = {one.name: one.metadata[b"unit"].decode() for one in table.schema if b"unit" in (one.metadata or {})}
    cells = table.to_pandas(ignore_metadata=True, date_as_object=False, integer_object_nulls=True)
    return cells.rename(columns={"__index_level_0__": ""}), metadata, units
