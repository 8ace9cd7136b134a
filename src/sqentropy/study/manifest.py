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
from sqentropy.study.layout import Layout
from sqentropy.study.plan import Plan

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


def _usage(log: str) -> dict[str, Any] | None:
    """What a finished job wrote last in its log."""
    try:
        usage = json.loads(Path(log).read_bytes().splitlines()[-1])
    except (OSError, ValueError, IndexError):
        return None
    return usage if isinstance(usage, dict) and "cpu_seconds" in usage else None


def _logs(plan: Plan, layout: Layout) -> dict[str, list[str]]:
    """The logs of this plan's jobs, by rule. Jobs of an earlier config may have left others."""
    points = plan.points
    shards = [f"{name}/{shard.name}" for name in points for shard in points[name].ensemble.shards]
    subjects = {
        "pilot": [name for name in points if points[name].ensemble.point.dynamic],
        "simulate": shards,
        "accumulate": shards,
        "pool": list(points),
    }
    logs = {rule: [layout.log(rule, name) for name in names] for rule, names in subjects.items()}
    for estimator in plan.config["estimators"]:
        logs[estimator] = [layout.log(estimator, name) for name in plan.subjects(estimator)]
    for log in sorted(Path(layout.folder, "logs").glob("*/*.log")):
        logs.setdefault(log.parent.name, [str(other) for other in log.parent.glob("*.log")])
    return logs


def _public_config(config: Mapping[str, Any]) -> dict[str, Any]:
    sheet = config["sample_sheet"]
    return {**config, "sample_sheet": sheet and PurePath(sheet).name}


def build_manifest(plan: Plan, layout: Layout, files: Iterable[str]) -> dict[str, Any]:
    stages, versions = {}, defaultdict(set)
    for rule, logs in _logs(plan, layout).items():
        if not (jobs := [usage for usage in map(_usage, logs) if usage]):
            continue
        stages[rule] = jobs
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
    }
