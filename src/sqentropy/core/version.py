"""The format version that every stored file carries."""

from pathlib import Path

from sqentropy.core.errors import InputError

FORMAT_VERSION = 1


def check_format_version(version: object, path: str | Path) -> None:
    """Refuse a file that this release did not define."""
    if version is None:
        raise InputError(f"{path}: has no format version, so sqentropy did not write it")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this release reads {FORMAT_VERSION}; "
            "upgrade sqentropy"
        )
