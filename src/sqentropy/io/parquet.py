"""Parquet tables that carry their units and a format version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from sqentropy.core.atomic import atomic_path
from sqentropy.core.errors import InputError
from sqentropy.core.version import FORMAT_VERSION, check_format_version

if TYPE_CHECKING:
    import pandas as pd


def write_table(
    path: str | Path,
    table: "pd.DataFrame | pa.Table",
    units: Mapping[str, str],
    details: Mapping[str, Any] | None = None,
) -> None:
    """Write a table atomically. `units` maps columns to units; `details` is any JSON provenance."""
    arrow = table if isinstance(table, pa.Table) else pa.table(table.reset_index(drop=True))
    metadata = {
        **(arrow.schema.metadata or {}),
        b"format_version": str(FORMAT_VERSION),
        b"units": json.dumps({name: units[name] for name in arrow.column_names if name in units}),
        b"details": json.dumps(details or {}, sort_keys=True),
    }
    with atomic_path(path) as temporary:
        pq.write_table(
            arrow.replace_schema_metadata(metadata),
            temporary,
            compression="zstd",
            write_page_checksum=True,
        )


def _read_arrow(path: str | Path) -> pa.Table:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(use_threads=False)
    except MemoryError:  # Arrow's is an ArrowException too
        raise
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: not a readable Parquet table ({error})") from error
    version = (table.schema.metadata or {}).get(b"format_version", b"")
    check_format_version(int(version) if version.isdigit() else None, path)
    return table


def read_table(path: str | Path) -> "pd.DataFrame":
    """Read a table written by `write_table`. Its `attrs` hold `units` and `details`."""
    table = _read_arrow(path)
    frame = table.to_pandas(use_threads=False)
    frame.attrs = {
        key: json.loads(table.schema.metadata.get(key.encode(), b"{}"))
        for key in ("units", "details")
    }
    return frame
