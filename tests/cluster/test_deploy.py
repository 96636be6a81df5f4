"""The deployment files, without Docker, Kubernetes or Slurm. See also test_slurm.py."""

import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import yaml

from cluster.workers import PACKAGES
from ghhc_dist.cli.solve import command

DEPLOY = Path(__file__).parents[2] / "cluster" / "deploy"
STAND_INS = {
    "scontrol": "echo first; echo second",
    "srun": 'echo $RAY_AUTH_TOKEN $* >> "$NOTES/calls"; exec cat >/dev/null',
    "python3": '[ "$1" = -c ] && echo secret || until [ "$(cat "$NOTES"/calls | wc -l)" = "$3" ]; '
    "do sleep 0.1; done",
    "ghhc": "trap 'exit 130' TERM; printf '%s|' \"$RAY_AUTH_TOKEN\" \"$@\"; echo; "
    '[ -z "$STAY" ] && exit 3; while :; do sleep 0.1; done',
}


def test_the_ray_job_is_yaml_with_a_command_that_parses():
    job = yaml.safe_load((DEPLOY / "rayjob.yaml").read_text())["spec"]
    words = shlex.split(job["entrypoint"])
    assert words[:2] == ["ghhc", "solve"]
    assert command.make_context("solve", words[2:]).params["resume"]


def test_the_image_has_the_ray_that_the_job_names_and_ghhc_takes():
    job = yaml.safe_load((DEPLOY / "rayjob.yaml").read_text())
    named = job["spec"]["rayClusterSpec"]["rayVersion"]
    recipe = (DEPLOY / "Dockerfile").read_text()
    assert f"ARG RAY_VERSION={named}\n" in recipe and '"ray[default]==$RAY_VERSION"' in recipe
    bound = re.search(r"ray>=(\S+)", (DEPLOY.parents[1] / "setup.cfg").read_text())[1]
    assert [*map(int, named.split("."))] >= [*map(int, bound.split("."))]


def test_the_command_copies_them_and_replaces_nothing(ghhc, tmp_path):
    ghhc("deploy", tmp_path)
    assert (tmp_path / "solve.sbatch").read_bytes() == (DEPLOY / "solve.sbatch").read_bytes()
    (tmp_path / "rayjob.yaml").write_text("mine")
    assert "exists" in ghhc("deploy", tmp_path, status=2).stderr
    assert (tmp_path / "rayjob.yaml").read_text() == "mine"


def test_the_image_gets_every_package():
    admitted = (DEPLOY / "Dockerfile.dockerignore").read_text().split()
    assert {f"!{package}" for package in PACKAGES} <= set(admitted)


@pytest.mark.skipif(not (shutil.which("bash") and shutil.which("timeout")), reason="needs bash")
@pytest.mark.parametrize(
    ("ended_by_slurm", "first", "expected"),
    [
        (False, [], "solve|my week|-o|run|--resume"),
        (True, ["improve"], "improve|my week|-o|run|--resume"),
        (False, ["batch"], "batch|my week|-o|run"),
    ],
)
def test_the_slurm_script_against_stand_ins(tmp_path, ended_by_slurm, first, expected):
    for name, body in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    job = {"SLURM_JOB_NODELIST": "n", "SLURM_JOB_ID": "7", "SLURM_CPUS_PER_TASK": "8"}
    job |= {"PATH": f"{tmp_path}:{os.environ['PATH']}", "NOTES": str(tmp_path)}
    with subprocess.Popen(
        ["bash", DEPLOY / "solve.sbatch", *first, "my week", "-o", "run"],
        env=job | {"STAY": "1" * ended_by_slurm},
        stdout=subprocess.PIPE,
        text=True,
    ) as script:
        called = script.stdout.readline()
        if ended_by_slurm:
            with pytest.raises(subprocess.TimeoutExpired):
                script.wait(1)
            script.send_signal(signal.SIGTERM)
        assert script.wait(60) == (130 if ended_by_slurm else 3)
    assert called == f"secret|{expected}|--address|first:20007|\n"
    head, worker = (tmp_path / "calls").read_text().splitlines()
    assert head.startswith("secret") and "--nodelist=first" in head and "--port=20007" in head
    assert worker.startswith("secret") and "--address=first:20007" in worker
