"""solve.sbatch on a real Slurm. `make test-slurm` runs these."""

import pytest

from ghhc_dist import check, load_run
from tests.cluster.lab import ROOT, open_lab, wait_for
from tests.cluster.slurm import Slurm, obstacle

pytestmark = pytest.mark.slurm
WEEK = ROOT / "tests" / "data" / "small-week"


@pytest.fixture
def slurm():
    if reason := obstacle():
        pytest.skip(reason)
    with open_lab(Slurm) as slurm:
        yield slurm


def ray_folders(slurm):
    return [*slurm.folder.glob("ghhc?*"), *slurm.folder.glob("ray")]


def searching(slurm, *flags):
    """A job on both nodes whose first epoch is over."""
    job = slurm.submit(WEEK, "-o", "my run", "--time-limit", 600, *flags)
    wait_for(lambda: "CO2" in slurm.printed(job), "the first epoch")
    return job


def test_a_job_on_one_node_ends_quietly_with_the_status_of_ghhc(slurm):
    job = slurm.submit(WEEK, "-o", "my run", "--generations", 1, "--islands", 1, nodes=1)
    assert slurm.wait(job) == 0, slurm.printed(job)
    assert check(WEEK, load_run(slurm.folder / "my run")).ok
    assert "error" not in slurm.printed(job).lower()
    assert not ray_folders(slurm) and not slurm.raylets()


def test_slurms_warning_of_the_time_limit_writes_the_plans(slurm):
    job = searching(slurm)
    assert all(node.islands() for node in slurm.nodes.values())
    assert [folder.stat().st_mode & 0o777 for folder in ray_folders(slurm)] == [0o700] * 2
    slurm.head.run("scontrol", "update", f"JobId={job}", "TimeLimit=3")
    assert slurm.wait(job) == 130, slurm.printed(job)
    assert load_run(slurm.folder / "my run").ended == "interrupted"
    assert (slurm.folder / "my run.checkpoint").exists()
    assert not ray_folders(slurm) and not slurm.raylets()


def test_a_cancelled_job_goes_on_from_its_checkpoint(slurm):
    slurm.head.run("scancel", job := searching(slurm, "--generations", 200, "--islands", 2))
    slurm.wait(job)
    assert not slurm.raylets() and (slurm.folder / "my run.checkpoint").exists()
    job = slurm.submit(WEEK, "-o", "my run", nodes=1)
    assert slurm.wait(job) == 0, slurm.printed(job)
    assert load_run(slurm.folder / "my run").ended == "generations"


def test_a_job_outlives_a_node(slurm):
    job = searching(slurm)
    islands = sum(len(node.islands()) for node in slurm.nodes.values())
    slurm.head.run("scontrol", "update", "NodeName=node2", "State=down", "Reason=test")
    wait_for(lambda: len(slurm.head.islands()) == islands, "the islands to move")
    slurm.head.run("scancel", "--batch", "--signal=TERM", job)
    assert slurm.wait(job) == 130, slurm.printed(job)
    assert check(WEEK, load_run(slurm.folder / "my run")).ok


def test_a_ray_that_cannot_start_ends_the_job_and_says_why(slurm):
    (slurm.folder / "ray").write_text("#!/bin/sh\necho the port is taken; exit 1\n")
    (slurm.folder / "ray").chmod(0o755)
    job = slurm.submit(WEEK, "-o", "my run")
    assert slurm.wait(job) == 1
    assert "Ray ended on node1: the port is taken" in slurm.printed(job)
    assert not list(slurm.folder.glob("ghhc?*"))
