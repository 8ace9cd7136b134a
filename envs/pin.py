"""Rewrite the conda environments beside this file with the versions in uv.lock."""

import tomllib
from pathlib import Path
from typing import Any

from packaging.markers import Marker

FOLDER = Path(__file__).resolve().parent
PYTHON = "3.11"
FROM_CONDA = {"python": f"{PYTHON}.15", "pip": "26.2.1"}
PLATFORMS = {"linux": "Linux", "darwin": "Darwin"}

# What the jobs of each environment import.
IMPORTS = {
    "simulate": "finufft numba numpy",
    "estimate": "numpy pandas pillow pyarrow pyyaml scipy",
    "plot": "matplotlib numpy pandas pyarrow",
    "analyse": (
        "ase finufft gsd joblib mdanalysis numba numpy pandas pyarrow scipy threadpoolctl tqdm"
    ),
}

Package = dict[str, Any]


def _applies(dependency: Package) -> bool:
    if "marker" not in dependency:
        return True
    python = {"python_version": PYTHON, "python_full_version": f"{PYTHON}.0"}
    return any(
        Marker(dependency["marker"]).evaluate(
            {**python, "sys_platform": platform, "platform_system": system}
        )
        for platform, system in PLATFORMS.items()
    )


def _dependencies(package: Package, locked: list[Package]) -> list[Package]:
    """The lock names a dependency's version only where it holds several."""
    return [
        candidate
        for dependency in filter(_applies, package.get("dependencies", []))
        for candidate in locked
        if candidate["name"] == dependency["name"]
        and dependency.get("version") in (None, candidate["version"])
    ]


def pins(environment: str, lock: str) -> list[str]:
    locked = tomllib.loads(lock)["package"]
    project = next(package for package in locked if package["name"] == "sqentropy")
    direct = {package["name"]: package for package in _dependencies(project, locked)}
    waiting = [direct[name] for name in IMPORTS[environment].split()]
    versions = {}
    while waiting:
        package = waiting.pop()
        if package["name"] not in versions:
            versions[package["name"]] = package["version"]
            waiting += _dependencies(package, locked)
    return [f"{name}=={versions[name]}" for name in sorted(versions)]


def environment_file(environment: str, lock: str) -> str:
    lines = [
        "# Written from uv.lock by `make pins`.",
        "channels:",
        "  - conda-forge",
        # No `nodefaults`: conda 26.7 takes it for a channel, which a mirror does not have.
        "dependencies:",
        *(f"  - conda-forge::{name}=={version}" for name, version in FROM_CONDA.items()),
        "  - pip:",
        *(f"      - {pin}" for pin in pins(environment, lock)),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    lock_text = (FOLDER.parent / "uv.lock").read_text(encoding="utf-8")
    for name in IMPORTS:
        (FOLDER / f"{name}.yaml").write_text(environment_file(name, lock_text), encoding="utf-8")
