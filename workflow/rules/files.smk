# The files that the rules read and write.
import hashlib
import json
import os
import re
from functools import cache, partial

from snakemake.settings.types import DeploymentMethod

from sqentropy.core.bundle import ROOT
from sqentropy.core.sources import PACKAGE, source_closure
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.models.catalog import MODELS
from sqentropy.plots.figures import FIGURE_FORMATS, FIGURES
from sqentropy.study.specs import Series

IN_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
# A command names these by variable, so that a moved folder or environment reruns nothing.
os.environ.update(
    SQENTROPY_PYTHON="python" if IN_CONDA else sys.executable,
    SQENTROPY_RUN_JOB=str(ROOT / "scripts" / "run_job.py"),
    SQENTROPY_PACKAGE=str(PACKAGE),
    # Packages in the user's home would take the place of the pinned ones.
    SQENTROPY_NO_USER_SITE="1" if IN_CONDA else os.environ.get("PYTHONNOUSERSITE", ""),
)

TEXT_FORMATS = ("parquet", "md", "tex", "csv", "rst")
POINT_PATTERN = rf"({'|'.join(MODELS)})[^/]*/n\d+(/[^/]+)?"

sheet_rows = {row.key: row for row in sheet}
shards = {
    (name, shard.name): shard
    for name, measurement in plan.points.items()
    for shard in measurement.ensemble.shards
}
subjects = {estimator: plan.subjects(estimator) for estimator in ESTIMATORS}
bounded_points = plan.bounded_points()
figures = [
    name
    for name, figure in FIGURES.items()
    if (bounded_points if figure.optional else figure.model is None or settings[figure.model]["n"])
]


wildcard_constraints:
    point=POINT_PATTERN,
    subject=POINT_PATTERN,
    shard=r"seed\d+_\d+-\d+",
    reference=r"[^/]+",
    n=r"\d+",
    key=r"[^/]+",


def run_script(options, first=None):
    """The command that runs a rule's `input.script` with these options, and writes its log."""
    python = 'PYTHONNOUSERSITE="$SQENTROPY_NO_USER_SITE" "$SQENTROPY_PYTHON"'
    job = '"$SQENTROPY_RUN_JOB" "$SQENTROPY_PACKAGE" {threads} {log:q} {input.script:q}'
    return " && ".join(filter(None, [first, f"{python} {job} {options}"]))


def source(path):
    """Relative where it can be, so that a moved folder keeps its results.

    A module's `prefix` would move a relative path, so there it stays absolute.
    """
    path = Path(path).absolute()
    is_near = STANDS_ALONE and path.is_relative_to(Path.cwd())
    return str(path.relative_to(Path.cwd()) if is_near else path)


def users_file(path):
    """As an input, unless Snakemake would take a part of its path, like <b>, for a variable."""
    return [] if re.search(r"<\w+>", str(path)) else [source(path)]


def users_files(paths):
    return [file for path in paths for file in users_file(path)]


def fingerprint(*paths):
    """What shows a change to files that cannot be inputs."""
    states = [Path(path).stat() for path in paths if not users_file(path)]
    return " ".join(f"{state.st_size} {state.st_mtime_ns}" for state in states)


def script(name):
    return source(ROOT / "scripts" / f"{name}.py")


@cache
def code(name, *modules):
    """The library files behind a script and the modules it loads by name. An edit reruns it."""
    closure = source_closure(ROOT / "scripts" / f"{name}.py", modules=modules)
    return [source(path) for path in closure if path.is_relative_to(PACKAGE)]


def model_code(name, wildcards):
    return code(name, f"models.{ensemble_of(wildcards.point).point.model}")


def published_numbers():
    return source(ROOT / "config" / "published.yaml")


def config_stamp():
    """Missing once the config changes, so the results are checked even if .snakemake/ is gone."""
    digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()
    return f"{layout.folder}/.config-{digest[:16]}"


def folder_holding(file):
    """The run's folder, under whatever prefix a host workflow has given this file of it."""
    return file[: file.rindex(f"{layout.folder}/") + len(layout.folder)]


def run_folder(wildcards, output):
    return folder_holding(output[0])


def kept_if_asked(path):
    return path if settings["keep_configurations"] else temp(path)


def ensemble_of(name):
    return plan.points[name].ensemble


def shard_of(wildcards):
    return shards[wildcards.point, wildcards.shard]


def pilot_of(name):
    return [layout.pilot(name)] if ensemble_of(name).point.dynamic else []


def all_pilots(wildcards):
    return [path for name in plan.points for path in pilot_of(name)]


def shard_sums(wildcards):
    ensemble = ensemble_of(wildcards.point)
    return [layout.shard_sums(wildcards.point, shard.name) for shard in ensemble.shards]


def subject_of(estimator, wildcards):
    return subjects[estimator][wildcards.get("subject") or f"reference/{wildcards.reference}"]


def subject_json(estimator):
    return lambda wildcards: subject_of(estimator, wildcards).to_json()


def estimator_script(estimator):
    reads = "configurations" if ESTIMATORS[estimator].reads_configurations else "sums"
    return f"estimate_from_{reads}"


def estimator_inputs(estimator, wildcards):
    subject = subject_of(estimator, wildcards)
    if isinstance(subject, Series):
        return [layout.pooled_sums(m.ensemble.point.name) for m in subject.measurements]
    name = subject.point.name
    return pilot_of(name) + [layout.configurations(name, shard.name) for shard in subject.shards]


def point_outputs(wildcards):
    return [layout.structure(name, function) for name in plan.points for function in ("sq", "gr")]


def estimate_outputs(wildcards):
    return [layout.estimate(name, subject) for name in subjects for subject in subjects[name]]


def tables(name):
    return [layout.table(name, suffix) for suffix in TEXT_FORMATS]


def sweep_bound_files():
    files = [
        layout.table("sweep_bound"),
        *[layout.figure("figure7", end) for end in FIGURE_FORMATS],
    ]
    return files if bounded_points else []


def published_files(wildcards):
    """What a run is for: its tables and figures."""
    plain = ["entropy", "critical", "snapshots", "potential", "maximum_entropy", "copula_sketch"]
    drawn = [name for name in figures if not FIGURES[name].optional]
    own = ["samples"] if sheet else []
    return [
        *tables("table1"),
        *tables("published"),
        *[layout.table(name) for name in plain + own],
        *[layout.figure(name, suffix) for name in drawn + own for suffix in FIGURE_FORMATS],
        *(sweep_bound_files() if settings["sweep_bound"] else []),
    ]
