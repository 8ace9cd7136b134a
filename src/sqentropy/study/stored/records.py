"""What one job leaves for the next: a JSON record, or an archive of arrays with such a header.

Each names the parameters that made it, as `made_from`. A reader states those that it expects, so
a stale, misplaced or duplicated file is refused by name.
"""

import json
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sqentropy.core.atomic import atomic_path, write_text
from sqentropy.core.errors import InputError
from sqentropy.core.version import FORMAT_VERSION, check_format_version

Record = dict[str, Any]

_REMEDY = "delete it and run again"


def _encode(made_from: Mapping[str, Any], fields: Mapping[str, Any]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "made_from": made_from, **fields})


def _checked(record: Any, made_from: Mapping[str, Any], path: str | Path) -> Record:
    check_format_version(record.get("format_version") if isinstance(record, dict) else None, path)
    for name, expected in made_from.items():
        found = record.get("made_from", {}).get(name)
        if found != expected:
            raise InputError(f"{path}: was made with {name} = {found}, not {expected}; {_REMEDY}")
    return record


def _unreadable(path: str | Path, error: Exception) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path}: is missing")
    return InputError(f"{path}: is truncated or damaged ({error}); {_REMEDY}")


def write_record(path: str | Path, made_from: Mapping[str, Any], **fields: Any) -> None:
    write_text(path, _encode(made_from, fields) + "\n")


def read_record(path: str | Path, made_from: Mapping[str, Any]) -> Record:
    try:
        record = json.loads(Path(path).read_bytes())
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from error
    return _checked(record, made_from, path)


def write_archive(
    path: str | Path, made_from: Mapping[str, Any], arrays: Mapping[str, Any], **fields: Any
) -> None:
    import numpy as np  # the Snakefile imports this module, and need not wait for NumPy

    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez(file, header=np.array(_encode(made_from, fields)), **arrays)


def read_archive(
    path: str | Path, made_from: Mapping[str, Any], names: Iterable[str] = ()
) -> tuple[Record, dict[str, Any]]:
    """The header, and the named arrays. The archive's checksums cover all that is read."""
    import numpy as np

    def member(archive: zipfile.ZipFile, name: str) -> Any:
        with archive.open(f"{name}.npy") as file:
            array = np.lib.format.read_array(file, allow_pickle=False)
            if file.read():
                raise ValueError(f"{name} is longer than its shape")
            return array

    try:
        with zipfile.ZipFile(path) as archive:
            header = _checked(json.loads(str(member(archive, "header"))), made_from, path)
            return header, {name: member(archive, name) for name in names}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage to a zip file or an array's header shows in many ways
        raise _unreadable(path, error) from error
