"""Opening users' files: the one place that decompresses and decodes."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from sqentropy.core.errors import InputError
from sqentropy.core.memory import lack_of_memory

_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

_NOT_TEXT = {
    rb"PK\x03\x04": "is a zip archive, such as a workbook: save the table as CSV",
    rb"\xd0\xcf\x11\xe0": "is an Excel workbook: save the table as CSV",
    rb"\x80[\x02-\x05]": "is a pickle, which is never loaded: save the array with numpy.save",
    rb"\x93NUMPY": "is a NumPy array, not text",
}

_NO_DATA = re.compile(r"/$|^__MACOSX/|(?:^|/)(?:\.DS_Store|Thumbs\.db)$")
_WORKBOOK = ("[Content_Types].xml", "mimetype")
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f]")
_SNIFFED_BYTES = 4096


def _decompressor(path: str | Path) -> Callable[..., Any] | None:
    path = Path(path)
    if not path.is_file():
        cause = "is not a regular file" if path.exists() else "no such file"
        raise InputError(f"{path}: {'is a folder, not a file' if path.is_dir() else cause}")
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"PK\x03\x04"):
        return _unzipper(path)
    return next((use for magic, use in _DECOMPRESSORS.items() if start.startswith(magic)), None)


def _unzipper(path: Path) -> Callable[..., Any] | None:
    """What opens the one file in an archive. None for NumPy's archives, workbooks and damage."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not _NO_DATA.search(name)]
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        return None
    if not names or any(name.endswith(".npy") or name in _WORKBOOK for name in names):
        return None
    if len(names) > 1:
        raise InputError(
            f"{path}: is a zip archive of {len(names)} files, such as {quoted(names[0])} and "
            f"{quoted(names[1])}: unpack it, and give those that you want"
        )

    def unzip(path: Path, _mode: str) -> IO[bytes]:
        try:
            with zipfile.ZipFile(path) as archive:
                return archive.open(names[0])
        except (RuntimeError, zipfile.BadZipFile) as error:  # a password, or an unknown method
            raise InputError(f"{path}: cannot be unzipped ({error}): unpack it first") from error

    return unzip


def pass_on_shortage(error: BaseException) -> None:
    """Raise the want of memory or disk space that is behind an error: it is no fault of a file."""
    if lack_of_memory(error):
        raise MemoryError(str(error)) from error
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        raise error


def is_compressed(path: str | Path) -> bool:
    return _decompressor(path) is not None


@contextmanager
def open_bytes(path: str | Path) -> Iterator[IO[bytes]]:
    """The file's content, decompressed if it is gzip, bzip2, xz or a zip of one file."""
    decompress = _decompressor(path)
    with (decompress or open)(path, "rb") as file:
        try:
            yield file
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            pass_on_shortage(error)
            if not decompress:
                raise
            raise InputError(
                f"{path}: the compressed data are truncated or damaged ({error})"
            ) from error


@contextmanager
def plain_file(path: Path) -> Iterator[Path]:
    """The file itself or a decompressed copy, for libraries that seek in it."""
    # Libraries in C take a name as UTF-8, which not every name is.
    if not is_compressed(path) and str(path).isascii():
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "frames"
        if is_compressed(path):
            with open_bytes(path) as source, plain.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        else:
            plain.symlink_to(path.resolve())
        yield plain


def first_bytes(path: str | Path) -> bytes:
    """Enough of the content to recognise its format. An empty file is refused."""
    with open_bytes(path) as file:
        start = file.read(_SNIFFED_BYTES)
    if not start:
        raise InputError(f"{path}: the file is empty")
    return start


def _encoding(path: str | Path) -> str:
    start = first_bytes(path)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for magic, cause in _NOT_TEXT.items():
        if re.match(magic, start):
            raise InputError(f"{path}: {cause}")
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[zeros::2].count(0) > 0.45 * len(start) and 0 not in start[letters::2]:
            return encoding
    # A tenth of random bytes are control codes. Zeros at the end may pad a text.
    if any(
        len(_CONTROL.findall(part)) > 0.02 * len(part) + 1
        for part in (start[:512], start.rstrip(b"\0"))
    ):
        raise InputError(
            f"{path}: is binary, in no format that sqentropy reads. If MDAnalysis or ASE reads it, "
            "pass their object to sqentropy.trajectory_entropy"
        )
    return "utf-8-sig"


@contextmanager
def open_text(path: str | Path) -> Iterator[IO[str]]:
    """The file as text, with any line ends.

    Bytes of a legacy code page are not guessed at: they appear as escapes such as \\xc5, which
    leaves every number readable and distinct labels distinct.
    """
    encoding = _encoding(path)
    with open_bytes(path) as file:
        yield io.TextIOWrapper(file, encoding=encoding, errors="backslashreplace")


def quoted(text: str) -> str:
    """A user's text, made short and safe for a message."""
    text = text.strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def is_cut_short(lines: list[str]) -> bool:
    """Whether the last line stops, with no line end, inside a number of a fixed format."""
    if len(lines) < 8 or lines[-1][-1:].isspace():
        return False
    fractions = [
        re.search(r"(?:[.,]\d*(?:[eE][-+]?\d*)?)?$", line.rstrip()) for line in lines[-50:]
    ]
    *others, last = (len(match[0]) for match in fractions if match)
    return len(set(others)) == 1 and others[0] > 3 and last < others[0]
