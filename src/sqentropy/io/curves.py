"""The curves that come with a result, as CSV or Parquet tables."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqentropy.core.atomic import write_text
from sqentropy.core.version import FORMAT_VERSION

# By name, a column's values and its unit.
Columns = dict[str, tuple[NDArray[np.float64], str]]


def write_curves(path: str | Path, columns: Columns, result: Mapping[str, Any]) -> None:
    """Write Parquet if the name says so, with the whole result in its metadata, and else CSV."""
    values = {name: column for name, (column, _) in columns.items()}
    if Path(path).suffix.lower() == ".parquet":
        import pyarrow as pa

        from sqentropy.io.parquet import write_table

        units = {name: unit for name, (_, unit) in columns.items()}
        write_table(path, pa.table(values), units, result)
        return
    text = io.StringIO()
    about = f"format_version={FORMAT_VERSION} dim={result['dim']} density={result['density']!r}"
    text.write(f"# sqentropy {about}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(values)
    writer.writerows(np.column_stack(list(values.values())).tolist())
    write_text(path, text.getvalue())
