import hashlib
import json
import sys
from functools import cache, partial
from pathlib import Path

from snakemake.io import contains_wildcard

# A checkout uses its own library, even where another is installed.
CHECKOUT = Path(str(workflow.current_basedir)).parents[1] / "src"
if (CHECKOUT / "sqentropy").is_dir():
    sys.path.insert(0, str(CHECKOUT))

from sqentropy.bundle import ROOT
from sqentropy.errors import InputError
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.models.catalog import MODELS
from sqentropy.plots.figures import FIGURE_FORMATS, FIGURES
from sqentropy.sources import PACKAGE, source_closure
from sqentropy.study import resources as needs
from sqentropy.study.config import check_config, read_config_file
from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan
from sqentropy.study.specs import Series, Shard


def read_settings():
    """The checked config and the rows of its sample sheet. A mistake ends the run here."""
    try:
        for path in workflow.configfiles:
            read_config_file(path)
        checked = check_config(config)
        if checked["sample_sheet"] is None:
            return checked, []
        from sqentropy.analysis.sheet import read_sample_sheet

        rows = read_sample_sheet(checked["sample_sheet"])
        for path in (checked["sample_sheet"], *(str(row.file) for row in rows)):
            if contains_wildcard(path):
                raise InputError(f"{path}: Snakemake reads braces as a wildcard, so rename it")
        return checked, rows
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


settings, sheet = read_settings()
config.update(settings)
plan = Plan(settings)
layout = Layout(f"results/{settings['name']}")
sheet_rows = {row.key: row for row in sheet}
shards = {
    (name, shard.name): shard
    for name, measurement in plan.points.items()
    for shard in measurement.ensemble.shards
}
subjects = {estimator: plan.subjects(estimator) for estimator in ESTIMATORS}
places = {name: place for place, name in enumerate(plan.points)}
bounded_points = plan.bounded_points()
figures = [
    name
    for name, figure in FIGURES.items()
    if (bounded_points if figure.optional else figure.model is None or settings[figure.model]["n"])
]

TEXT_FORMATS = ("parquet", "md", "tex", "csv", "rst")
POINT_PATTERN = rf"({'|'.join(MODELS)})[^/]*/n\d+(/[^/]+)?"


wildcard_constraints:
    point=POINT_PATTERN,
    subject=POINT_PATTERN,
    shard=r"seed\d+_\d+-\d+",
    reference=r"[^/]+",
    n=r"\d+",
    key=r"[^/]+",


def nearby(path):
    """Relative where it can be, so that a moved folder keeps its results."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def script(name):
    return nearby(ROOT / "scripts" / f"{name}.py")


@cache
def code(name, *modules):
    """The library files behind a script and the modules it loads by name. An edit reruns it."""
    files = [PACKAGE.joinpath(*module.split(".")).with_suffix(".py") for module in modules]
    closure = source_closure(ROOT / "scripts" / f"{name}.py", *files)
    return [nearby(path) for path in closure if path.is_relative_to(PACKAGE)]


def published_numbers():
    return nearby(ROOT / "config" / "published.yaml")


def config_stamp():
    """Missing once the config changes, so the results are checked even if .snakemake/ is gone."""
    digest = hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()
    return f"{layout.folder}/.config-{digest[:16]}"


def run_folder(wildcards):
    return layout.folder


def memory(of):
    """A resource that follows the job's size, and grows with each attempt."""
    return lambda wildcards, attempt: of(wildcards).mem_mb(attempt)


def minutes(of):
    return lambda wildcards, attempt: of(wildcards).runtime(attempt)


def little(wildcards):
    return needs.Needs(bytes=3e8)


def ensemble_of(name):
    return plan.points[name].ensemble


def shard_of(wildcards):
    return shards[wildcards.point, wildcards.shard]


def kept_if_asked(path):
    return path if settings["keep_configurations"] else temp(path)


def point_name(wildcards):
    return wildcards.get("point") or wildcards.subject


def earliest_point_first(wildcards):
    """Finishing one state point before the next keeps few raw configurations on disk."""
    return len(places) - places[point_name(wildcards)]


@cache
def is_short_point(name):
    estimators = plan.estimators(ensemble_of(name).point)
    readers = sum(ESTIMATORS[estimator].reads_configurations for estimator in estimators)
    return needs.are_short(*needs.whole_point(plan.points[name], readers))


def grouped(otherwise):
    """On a cluster, all the jobs of a short state point go in one submission."""
    return lambda wildcards: "short" if is_short_point(point_name(wildcards)) else otherwise


def grouped_if_short(of):
    return lambda wildcards: "short" if needs.are_short(of(wildcards)) else None


def pilot_of(name):
    return [layout.pilot(name)] if ensemble_of(name).point.dynamic else []


def all_pilots(wildcards):
    return [path for name in plan.points for path in pilot_of(name)]


def model_code(name, wildcards):
    return code(name, f"models.{ensemble_of(wildcards.point).point.model}")


def piloting(wildcards):
    return needs.piloting(ensemble_of(wildcards.point).simulation)


def simulating(wildcards):
    return needs.simulating(shard_of(wildcards))


def accumulating(wildcards):
    return needs.accumulating(shard_of(wildcards), plan.points[wildcards.point].resolution)


def pooling(wildcards):
    return needs.pooling(plan.points[wildcards.point])


def reweighting(wildcards):
    terms = settings["figure2"]["samples"] * settings["figure2"]["modes"]
    return needs.Needs(bytes=20 * terms, seconds=5e-6 * terms)


def bounding(wildcards):
    return needs.Needs(bytes=1e9, seconds=3600)


def bounding_point(wildcards):
    simulation = ensemble_of(wildcards.point).simulation
    sampling = needs.simulating(Shard(simulation, 0, 600_000 // simulation.point.n))
    return needs.Needs(bytes=5e8, seconds=600 + sampling.seconds)


def analysing(wildcards):
    return needs.Needs(
        bytes=3e9, seconds=1800 + 1e-5 * sheet_rows[wildcards.key].file.stat().st_size
    )


def shard_sums(wildcards):
    ensemble = ensemble_of(wildcards.point)
    return [layout.shard_sums(wildcards.point, shard.name) for shard in ensemble.shards]


def subject_of(estimator, wildcards):
    return subjects[estimator][wildcards.get("subject") or f"reference/{wildcards.reference}"]


def subject_json(estimator):
    return lambda wildcards: subject_of(estimator, wildcards).to_json()


def estimating(estimator):
    return lambda wildcards: needs.estimating(subject_of(estimator, wildcards))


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
