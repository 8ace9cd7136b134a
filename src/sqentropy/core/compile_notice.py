"""Tells a user at a terminal why a first run pauses."""

import sys

from numba.core import event

_NOTICE = (
    "sqentropy: compiling for this processor, which can take up to a minute. "
    "The result is kept, so later runs start at once."
)


class CompileNotice(event.Listener):
    """Speaks once in a process, when Numba starts on a kernel that the cache did not hold."""

    _spoken = False

    def on_start(self, event: event.Event) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if self._spoken or not module.startswith("sqentropy."):
            return
        self._spoken = True
        if sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm  # slow to import; it writes above any progress bar

            tqdm.write(_NOTICE, sys.stderr)

    def on_end(self, event: event.Event) -> None:
        pass
