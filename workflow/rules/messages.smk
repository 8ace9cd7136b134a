# What a run tells the person who started it.
from sqentropy.study.time_left import TimeLeft, expected_seconds


def announce_work():
    """The progress line of `sqentropy reproduce` works out the time left from this."""
    resources = workflow.resource_settings
    at_once = (None if workflow.local_exec else resources.nodes) or resources.cores or 1
    time_left = partial(TimeLeft, expected=expected_seconds(plan, layout), cores=at_once)
    logger.info(f"Writing to {layout.folder}", extra={"time_left": time_left})


def closing_words():
    """The summary of the run, unless another target has left its tables unfinished."""
    manifest, parts = Path(layout.manifest), map(Path, [config_stamp(), layout.table("entropy")])
    if manifest.exists() and all(
        part.exists() and part.stat().st_mtime <= manifest.stat().st_mtime for part in parts
    ):
        from sqentropy.tables.summary import run_summary

        return "\n" + run_summary(layout)
    return f"The results are in {layout.folder}"


def close_an_idle_run(record):
    """Snakemake skips `onsuccess` when it has nothing to do."""
    if str(record.msg).startswith("Nothing to be done") and workflow.is_main_process:
        record.msg = f"{record.msg}\n{closing_words()}"
    return True


logger.addFilter(close_an_idle_run)
