import fcntl
import os
import shutil

import pytest

pytest.register_assert_rewrite("workflow.runs", "workflow.slurm")

from workflow.runs import CHECKOUT, TINY, Project, lend_kernels  # noqa: E402
from workflow.slurm import one_node  # noqa: E402


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    """A finished smoke run on two cores, shared by all test processes. Copy it to change it."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    project = Project(shared / "smoke")
    with (shared / "smoke.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (project.results / "manifest.json").exists():
            shutil.rmtree(project.folder, ignore_errors=True)
            Project.from_checkout(project.folder)
            lend_kernels(CHECKOUT / "src", project.folder / "src")
            project.run()
    return project


@pytest.fixture
def finished(smoke, tmp_path):
    return smoke.copy(tmp_path / "moved project")


@pytest.fixture
def fresh(smoke, tmp_path):
    """No results yet, but compiled kernels."""
    return smoke.copy(tmp_path / "fresh project", results=False)


@pytest.fixture
def tiny_results(fresh):
    fresh.run(**TINY)
    return fresh.results


@pytest.fixture
def cluster(tmp_path):
    yield from one_node(tmp_path)
