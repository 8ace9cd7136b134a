"""The analysis of each row of a sample sheet, and the table that gathers them."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sqentropy.analysis.sheets.rows import SheetRow
from sqentropy.core.atomic import write_text
from sqentropy.core.errors import InputError
from sqentropy.core.frames import frame_range
from sqentropy.core.version import FORMAT_VERSION, check_format_version

_NUMBERS = ("excess_entropy", "stderr", "tail", "density", "q_max", "r_max", "effective_frames")
_PARTS = ("green", "ring", "bridge")  # only the method rhnc has these
_UNITS = {
    **dict.fromkeys(_PARTS, "nats per particle"),
    "excess_entropy": "nats per particle",
    "stderr": "nats per particle",
    "tail": "nats per particle",
    "density": "1/length^dim",
    "q_max": "1/length",
    "r_max": "length",
}


def analyse_row(row_json: str, output: str | Path) -> None:
    """Analyse what `SheetRow.to_json` describes, and write the result as JSON."""
    job = json.loads(row_json)
    options = job["options"]
    if "density" in options:
        from sqentropy.analysis.tabulated.entropy import table_entropy

        result = table_entropy(job["file"], **options)
    else:
        from sqentropy.analysis.frames.entropy import trajectory_entropy

        if "frames" in options:
            options["frames"] = frame_range(options["frames"])
        result = trajectory_entropy(job["file"], **options)
    stored = {"format_version": FORMAT_VERSION, "key": job["key"], **result.to_dict()}
    write_text(output, json.dumps(stored, indent=1) + "\n")


def _load(row: SheetRow, folder: Path) -> dict[str, Any]:
    path = folder / f"{row.key}.json"
    try:
        stored = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: the result for {row.name} is missing or damaged") from error
    if not isinstance(stored, dict) or stored.get("key") != row.key:
        raise InputError(f"{path}: is not the result for {row.name}: delete it")
    check_format_version(stored.get("format_version"), path)
    return stored


def gather_rows(rows: Sequence[SheetRow], folder: str | Path, output: str | Path) -> None:
    """Write a Parquet table of the rows' results, in the order of the sheet."""
    import pyarrow as pa

    from sqentropy.io.parquet import write_table

    results = [_load(row, Path(folder)) for row in rows]
    types = {
        "method": pa.string(),
        **dict.fromkeys(_NUMBERS, pa.float64()),
        "dim": pa.int64(),
        "frames": pa.int64(),
        "warnings": pa.list_(pa.string()),
    }
    columns = {
        "file": [row.name for row in rows],
        "series": [row.series for row in rows],
        "control": [row.control for row in rows],
        **{name: pa.array([r[name] for r in results], kind) for name, kind in types.items()},
        "options": [json.dumps(row.options, sort_keys=True) for row in rows],
        **{
            name: pa.array([r.get(name) for r in results], pa.float64())
            for name in (*_PARTS, "reference_packing")
        },
    }
    write_table(output, pa.table(columns), _UNITS)
