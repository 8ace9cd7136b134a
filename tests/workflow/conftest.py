import fcntl
import os
import shutil

import pytest

pytest.register_assert_rewrite("workflow.runs", "workflow.slurm")

from workflow.runs import CHECKOUT, TINY, Project, lend_kernels  # noqa: E402
from workflow.slurm import one_node  # noqa: E402


def shared_run(tmp_path_factory, name, **config):
    """A finished run on two cores, shared by all test processes. Copy it to change it."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    project = Project(shared / name)
    with (shared / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (project.results / "manifest.json").exists():
            shutil.rmtree(project.folder, ignore_errors=True)
            Project.from_checkout(project.folder).commit_all()
            project.run(**config)
            lend_kernels(project.folder / "src", CHECKOUT / "src")
    return project


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    return shared_run(tmp_path_factory, "smoke")


@pytest.fixture(scope="session")
def tiny_results(tmp_path_factory):
    return shared_run(tmp_path_factory, "tiny", **TINY).results


@pytest.fixture
def finished(smoke, tmp_path):
    return smoke.copy(tmp_path / "moved project")


@pytest.fixture
def fresh(tmp_path):
    """No results yet, but the kernels that have been compiled so far."""
    return Project.from_checkout(tmp_path / "fresh project")


@pytest.fixture
def cluster(tmp_path):
    yield from one_node(tmp_path)
