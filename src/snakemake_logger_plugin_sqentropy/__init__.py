"""`--logger sqentropy` shows a run as one line of progress. Snakemake's log keeps the detail.

Snakemake finds this package by its name, and imports it before any workflow. So it must not import
sqentropy, or a checkout could no longer choose its own copy of that.
"""

import logging
import sys
import threading
import time
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_SECONDS_BETWEEN_LINES = 60  # where the output is no terminal, and so cannot be overwritten
_CLEAR_LINE = "\r\x1b[K"
_JOB_CHATTER = {
    LogEvent.RUN_INFO,
    LogEvent.WORKFLOW_STARTED,
    LogEvent.JOB_INFO,
    LogEvent.JOB_STARTED,
    LogEvent.JOB_FINISHED,
    LogEvent.GROUP_INFO,
    LogEvent.RESOURCES_INFO,
    LogEvent.PROGRESS,
}
_PLAIN_CHATTER = (
    "Assuming unrestricted",
    "Building DAG",
    "Conda environments: ignored",
    "Config file",
    "Execute ",
    "Provided ",
    "Removing temporary",
    "Rules claiming",
    "Select jobs",
    "Touching output",
    "Using ",
    "host:",
)


class LogHandler(LogHandlerBase):
    """The workflow sends `time_left` in a record, which makes a `TimeLeft` from the job counts."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._counts: dict[str, int] = {}
        self._left: Any = None
        self._last_line = -float("inf")
        self._stopped = threading.Event()

    def emit(self, record: logging.LogRecord) -> None:
        fields, event = vars(record), getattr(record, "event", None)
        if event == LogEvent.RUN_INFO:
            self._counts = {rule: n for rule, n in fields["stats"].items() if rule != "total"}
        elif "time_left" in fields:
            self._left = fields["time_left"](self._counts)
            self._show()
            threading.Thread(target=self._keep_showing, daemon=True).start()
        elif event == LogEvent.JOB_INFO and self._left:
            self._left.start(fields["jobid"], fields["rule_name"], "".join(fields["log"]))
        elif event == LogEvent.JOB_FINISHED and self._left:
            self._left.finish(fields["job_id"])
            if self._left.done == self._left.total:
                self._stop()
        elif event not in _JOB_CHATTER and not record.getMessage().startswith(_PLAIN_CHATTER):
            self._write(self.format(record) + "\n")

    def close(self) -> None:
        self._stop()
        super().close()

    def _stop(self) -> None:
        if self._left and not self._stopped.is_set():
            self._stopped.set()
            self._write(f"{self._left.so_far()}\n")

    def _keep_showing(self) -> None:
        while not self._stopped.wait(1):
            self.acquire()
            try:
                self._show()
            finally:
                self.release()

    def _show(self) -> None:
        left, now = self._left, time.monotonic()
        if left is None or self._stopped.is_set():
            return
        if self._on_terminal or now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = now
            line = left.progress_line()
            self._write(line if self._on_terminal else f"{line}\n")

    def _write(self, text: str) -> None:
        sys.stderr.write(_CLEAR_LINE * self._on_terminal + text)
        sys.stderr.flush()
