"""Recognising that memory ran out, which each library reports in its own way."""

import errno
import re

# From the loader of shared libraries, FINUFFT, C++, the threading module, zlib and LLVM.
_SYMPTOMS = re.compile(
    r"failed to map segment|cannot allocate|malloc|bad_alloc|can't start new thread"
    r"|out of memory|insufficient memory|cannot map zero-fill",
    re.IGNORECASE,
)
_MESSAGE = "ran out of memory: allow more, or ask for less, such as fewer samples or a lower cutoff"


def _is_symptom(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno is not None:
        return error.errno == errno.ENOMEM
    reports_for_c = isinstance(error, ImportError | OSError | RuntimeError)
    return isinstance(error, MemoryError) or (reports_for_c and bool(_SYMPTOMS.search(str(error))))


def lack_of_memory(error: BaseException | None) -> str | None:
    """The message for the user, if this error or one that led to it was a lack of memory."""
    while error is not None and not _is_symptom(error):
        error = error.__cause__ or error.__context__
    return None if error is None else _MESSAGE
