"""The analysis of each row of a sample sheet, and the table that gathers them."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sqentropy.analysis.sheets.rows import SheetRow, find_all
from sqentropy.core.atomic import write_text
from sqentropy.core.errors import InputError
from sqentropy.core.version import FORMAT_VERSION, check_format_version
from sqentropy.core.wording import speaking_to

_ENTROPY = "nats per particle"
# The columns that every table has, each with its type and its unit. Any other number that a
# result holds follows them.
_COLUMNS = {
    "method": ("string", None),
    "excess_entropy": ("double", _ENTROPY),
    "stderr": ("double", _ENTROPY),
    "systematic_error": ("double", _ENTROPY),
    "absolute_entropy": ("double", "k_B per particle"),
    "temperature": ("double", "K"),
    "tail": ("double", _ENTROPY),
    "density": ("double", "1/length^dim"),
    "q_max": ("double", "1/length"),
    "r_max": ("double", "length"),
    "effective_frames": ("double", None),
    "dim": ("int64", None),
    "frames": ("int64", None),
    "model": ("string", None),
    "upper_bound": ("double", _ENTROPY),
    "green": ("double", _ENTROPY),
    "ring": ("double", _ENTROPY),
    "bridge": ("double", _ENTROPY),
    "reference_packing": ("double", None),
}


def analyse_row(row_json: str, output: str | Path) -> None:
    """Analyse what `SheetRow.to_json` describes, and write the result as JSON."""
    from sqentropy.analysis.front import analyse

    job = json.loads(row_json)
    source, options = job["file"], job["options"]
    if isinstance(source, dict):
        source = list(find_all(source["pattern"], Path(source["folder"])))
    with speaking_to("sheet"):
        result = analyse("table" if "density" in options else "frames", source, options)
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
    # Results from before warnings had codes lack them.
    return {"warning_codes": ["other"] * len(stored.get("warnings", ()))} | stored


def gather_rows(rows: Sequence[SheetRow], folder: str | Path, output: str | Path) -> None:
    """Write a Parquet table of the rows' results, in the order of the sheet."""
    import pyarrow as pa

    from sqentropy.io.parquet import write_table

    results = [_load(row, Path(folder)) for row in rows]
    types = {name: pa.type_for_alias(kind) for name, (kind, _) in _COLUMNS.items()}
    types |= dict.fromkeys(("warnings", "warning_codes"), pa.list_(pa.string()))
    for result in results:
        numbers = (name for name, value in result.items() if isinstance(value, float))
        types |= {name: pa.float64() for name in numbers if name not in types}
    columns = {
        "file": [row.name for row in rows],
        "series": [row.series for row in rows],
        "control": [row.control for row in rows],
        **{name: pa.array([r.get(name) for r in results], kind) for name, kind in types.items()},
        "options": [json.dumps(row.options, sort_keys=True) for row in rows],
    }
    units = {name: unit for name, (_, unit) in _COLUMNS.items() if unit}
    write_table(output, pa.table(columns), units)
