# What a run does before its first job, and what it says after its last.
import contextlib

from sqentropy.study.cost.time_left import TimeLeft, expected_seconds
from sqentropy.study.lock import claim_folder

USERS_SEARCH_PATH = {name: os.environ.get(name) for name in ("PYTHONPATH", "PYTHONNOUSERSITE")}


def hide_users_packages():
    """While conda builds an environment, its pip would skip a pin that the user has elsewhere, and
    uninstall any other version from the user's home."""
    if IN_CONDA and workflow.is_main_process:
        os.environ.pop("PYTHONPATH", None)
        os.environ.update(PYTHONNOUSERSITE="1")


def restore_users_packages():
    """A cluster's jobs may need them to find Snakemake."""
    for name, value in USERS_SEARCH_PATH.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def drop_default_rate_limit():
    """With a limit, each finished job makes Snakemake's scheduler wake once more every second,
    until it fills a core. The default of 100 jobs a second is never reached here."""
    with contextlib.suppress(Exception):  # it is private, and a change must cost only time
        limiter = workflow.scheduler.job_rate_limiter
        if limiter is not None and limiter.max_jobs / limiter.timespan >= 100:
            workflow.scheduler.job_rate_limiter = None


def announce_work():
    """The progress line of `sqentropy reproduce` works out the time left from this."""
    at_once = 1
    with contextlib.suppress(AttributeError):
        resources = workflow.resource_settings
        at_once = (None if workflow.local_exec else resources.nodes) or resources.cores or 1
    time_left = partial(TimeLeft, expected=expected_seconds(plan, layout), cores=at_once)
    logger.info(f"Writing to {layout.folder}", extra={"time_left": time_left})


@cache
def before_the_first_job(folder):
    restore_users_packages()
    try:
        claim_folder(folder)
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


def start_as_a_module(rule, record):
    """Snakemake skips a module's `onstart`, so its list of the jobs to run is the signal."""
    if getattr(record, "event", None) == "run_info" and not workflow.dryrun:
        before_the_first_job(folder_holding(rule.output[0]))
    return True


def closing_words():
    """The summary of the run, unless another target has left its tables unfinished."""
    manifest, parts = Path(layout.manifest), map(Path, [config_stamp(), layout.table("entropy")])
    if manifest.exists() and all(
        part.exists() and part.stat().st_mtime <= manifest.stat().st_mtime for part in parts
    ):
        from sqentropy.tables.summary import run_summary

        try:
            return f"\n{run_summary(layout)}"
        except InputError as error:
            return f"warning: {error}"
    return f"The results are in {layout.folder}"


def close_an_idle_run(record):
    """Snakemake skips `onsuccess` when it has nothing to do."""
    if str(record.msg).startswith("Nothing to be done"):
        record.msg = f"{record.msg}\n{closing_words()}"
    return True


hide_users_packages()
if workflow.is_main_process and STANDS_ALONE:
    logger.addFilter(close_an_idle_run)
elif workflow.is_main_process:
    with contextlib.suppress(AttributeError):  # the host has taken only some of the rules
        logger.addFilter(partial(start_as_a_module, rules.record_config))
