"""One run at a time in a folder, by a lock that a killed run cannot leave behind."""

import fcntl
import os
from pathlib import Path

from sqentropy.core.errors import InputError


def claim_folder(folder: str | Path) -> None:
    """Hold the folder until this process ends, and clear what a killed run half wrote there."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(f"another run is writing to {folder}") from None
    except OSError:
        return  # this file system has no locks, so another run's files must be left alone
    for leftover in folder.rglob(".partial-*"):
        leftover.unlink(missing_ok=True)
