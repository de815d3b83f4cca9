"""One run's tables as bytes: what a worker sends back, and what an unfinished folder keeps."""

import io
from collections.abc import Mapping
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import pyarrow as pa

Tables = dict[str, pa.Table]


def to_part(tables: Mapping[str, pa.Table]) -> bytes:
    """A zip of Arrow streams. A zip ends with its index and has a checksum of each member, so damage always shows."""
    content, options = io.BytesIO(), pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with ZipFile(content, "w") as archive:
        for name, table in tables.items():
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, table.schema, options=options) as stream:
                stream.write_table(table)
            archive.writestr(name, memoryview(sink.getvalue()))
    return content.getvalue()


def from_part(content: bytes) -> Tables:
    options = pa.ipc.IpcReadOptions(use_threads=False)
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: pa.ipc.open_stream(archive.read(name), options=options).read_all() for name in archive.namelist()}


def is_whole(path: Path) -> bool:
    try:
        with ZipFile(path) as archive:
            return bool(archive.namelist()) and archive.testzip() is None
    except (OSError, BadZipFile, EOFError, ValueError, RuntimeError):
        return False
