"""The record of how a run was made. It names no user, host or folder."""

import hashlib
import json
import platform
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path, PurePath
from typing import Any

from sqentropy import __version__
from sqentropy.core.bundle import ROOT
from sqentropy.core.version import FORMAT_VERSION
from sqentropy.estimators.catalog import ESTIMATORS
from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan

Usage = dict[str, Any]

_SEED_RULE = (
    "Realisation k of a state point uses the xoshiro128+ stream at place k of the SplitMix64 "
    "sequences keyed by the SHA-256 of '<master>/<state point>/samples'."
)


def _git(*words: str) -> str | None:
    try:
        done = subprocess.run(["git", "-C", ROOT, *words], capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


def _commit() -> tuple[str | None, bool | None]:
    """The commit of the checkout or of an install from git, and whether files differ from it."""
    if (ROOT / ".git").exists():
        changes = _git("status", "--porcelain", "--untracked-files=no", "--", ":!results")
        return _git("rev-parse", "HEAD"), None if changes is None else bool(changes)
    installs = metadata.distributions(name="sqentropy", path=[str(ROOT.parents[1])])
    for install in installs:
        origin = json.loads(install.read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id"), None
    return None, None


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _usage(log: str | Path) -> Usage | None:
    """What a finished job wrote last in its log."""
    try:
        usage = json.loads(Path(log).read_bytes().splitlines()[-1])
    except (OSError, ValueError, IndexError):
        return None
    return usage if isinstance(usage, dict) and "cpu_seconds" in usage else None


def _planned_jobs(plan: Plan) -> dict[str, list[str]]:
    """The subjects of the jobs that follow from the config, by rule."""
    points = plan.points
    shards = [f"{name}/{shard.name}" for name in points for shard in points[name].ensemble.shards]
    return {
        "pilot": [name for name in points if points[name].ensemble.point.dynamic],
        "simulate": shards,
        "accumulate": shards,
        "pool": list(points),
        **{estimator: list(plan.subjects(estimator)) for estimator in ESTIMATORS},
        "bound_point": plan.bounded_points(),
    }


def _costs(plan: Plan, layout: Layout) -> tuple[dict[str, list[Usage]], dict[str, int]]:
    """By rule: what each job used, and how many jobs left no record of that.

    State points that only an earlier config had are left out.
    """
    planned = _planned_jobs(plan)
    found = {
        rule: [_usage(layout.log(rule, subject)) for subject in subjects]
        for rule, subjects in planned.items()
    }
    unrecorded = {rule: jobs.count(None) for rule, jobs in found.items() if None in jobs}
    if not plan.config["sweep_bound"]:  # the bounds then belong to another target
        unrecorded.pop("bound_point", None)
    for folder in sorted(Path(layout.folder, "logs").glob("*")):
        if folder.name not in planned:
            found[folder.name] = [_usage(log) for log in folder.rglob("*.log")]
    recorded = {rule: list(filter(None, jobs)) for rule, jobs in found.items() if any(jobs)}
    return recorded, unrecorded


def _public_config(config: Mapping[str, Any]) -> dict[str, Any]:
    sheet = config["sample_sheet"]
    return {**config, "sample_sheet": sheet and PurePath(sheet).name}


def build_manifest(plan: Plan, layout: Layout, files: Iterable[str]) -> dict[str, Any]:
    stages, unrecorded = _costs(plan, layout)
    versions = defaultdict(set)
    for jobs in stages.values():
        for job in jobs:
            for name, version in job["versions"].items():
                versions[name].add(version)
    commit, modified = _commit()
    return {
        "format_version": FORMAT_VERSION,
        "config": _public_config(plan.config),
        "seeds": {"master": plan.config["seed"], "rule": _SEED_RULE},
        "samples": {name: m.ensemble.samples for name, m in plan.points.items()},
        "versions": {
            "sqentropy": __version__,
            **{name: ", ".join(sorted(versions[name])) for name in sorted(versions)},
        },
        "platform": f"{platform.system()} {platform.machine()}",
        "commit": commit,
        "modified": modified,
        "checksums": {
            Path(file).relative_to(layout.folder).as_posix(): _checksum(Path(file))
            for file in sorted(files)
        },
        "cpu_seconds": {
            rule: round(sum(job["cpu_seconds"] for job in jobs), 1) for rule, jobs in stages.items()
        },
        "peak_memory_mb": {
            rule: max(job["peak_memory_mb"] for job in jobs) for rule, jobs in stages.items()
        },
        "unrecorded_jobs": unrecorded,
    }
