"""A disk cache for Numba that many jobs can fill at once.

Numba's own cache has two faults here: it overlooks edits to the modules that a kernel calls
into, and concurrent writers share one index, which can end up pointing at another signature's
code. This cache has no index. An entry's file name is a digest of everything it depends on.

It rests on private parts of Numba. If one of them changes, kernels are compiled in every process.
"""

import contextlib
import hashlib
import inspect
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from sqentropy.core.atomic import atomic_path
from sqentropy.core.sources import source_closure

_CHECKSUM_BYTES = 32


@cache
def _source_digest(path: Path) -> str:
    """Of all that the file imports, but for the cache and the notice, which decide no code."""
    machinery = source_closure(modules=("core.kernel_cache", "core.compile_notice"))
    files = (file for file in source_closure(path) if file not in machinery)
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _EntryFiles:
    """Stands in for Numba's index: one checksummed file per compiled signature."""

    def __init__(self, folder: str, function: Callable[..., Any]) -> None:
        self._folder = Path(folder)
        self._function = function

    def _path(self, key: Any) -> Path:
        function = self._function
        source = _source_digest(Path(inspect.getfile(function)))
        identity = f"{function.__module__} {source} {numba.__version__} {key!r}"
        digest = hashlib.sha256(identity.encode()).hexdigest()[:32]
        return self._folder / f"{function.__name__}.{digest}.nbc"

    def load(self, key: Any) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(payload) if hashlib.sha256(payload).digest() == checksum else None

    def save(self, key: Any, compiled: Any) -> None:
        payload = dumps(compiled)
        # A cache that cannot be written costs time, not results.
        with contextlib.suppress(OSError), atomic_path(self._path(key)) as temporary:
            temporary.write_bytes(hashlib.sha256(payload).digest() + payload)

    def flush(self) -> None:
        """Nothing to forget: a stale entry is never looked up."""


class SharedCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        if not hasattr(self, "_cache_file"):  # Numba's own index would serve stale code
            raise AttributeError("Numba keeps its cache files in another way")
        self._cache_file = _EntryFiles(self.cache_path, function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first load its whole compiler, which is nearly half of a short job.
            # Compiled code needs only the runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)
