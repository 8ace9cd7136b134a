# The library, the checked config, and the plan of work that follows from it.
import sys
from pathlib import Path

from snakemake.io import contains_wildcard

# A checkout uses its own library, even where another is installed.
HERE = Path(str(workflow.current_basedir)).parents[1]
if (HERE / "src" / "sqentropy").is_dir():
    sys.path.insert(0, str(HERE / "src"))

try:
    from sqentropy import __version__ as library_version
except ImportError:
    library_version = "missing"
if library_version != VERSION:
    sys.exit(
        f"error: this workflow needs the package sqentropy {VERSION} beside Snakemake, and that "
        f"is {library_version}: install it from the same commit as the workflow"
    )

from sqentropy.core.errors import InputError
from sqentropy.study.config import check_config, read_config_file
from sqentropy.study.config_values import texts_as_typed
from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan

# False where another workflow uses this one as a module.
STANDS_ALONE = Path(str(workflow.main_snakefile)).resolve() in (
    HERE.resolve() / "Snakefile",
    HERE.resolve() / "workflow" / "Snakefile",
)


def read_settings():
    """The checked config and the rows of its sample sheet. A mistake ends the run here."""
    try:
        typed = {}
        # A host's own config files and --config need not be meant for this workflow.
        if STANDS_ALONE or config == workflow.config:
            for path in workflow.configfiles:
                read_config_file(path)
            typed = texts_as_typed(workflow.config_settings.config_args or ())
        checked = check_config(config, typed)
        if checked["sample_sheet"] is None:
            return checked, []
        from sqentropy.analysis.sheets.rows import read_sample_sheet

        rows = read_sample_sheet(checked["sample_sheet"])
        for path in (checked["sample_sheet"], *(str(row.file) for row in rows)):
            if contains_wildcard(path):
                raise InputError(f"{path}: Snakemake reads braces as a wildcard, so rename it")
        return checked, rows
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


settings, sheet = read_settings()
plan = Plan(settings)
layout = Layout(f"results/{settings['name']}")
if STANDS_ALONE:
    config.update(settings)  # the report shows it
