"""Whole runs on a private Ray, each in a process of its own."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path

import psutil
import pytest

from cluster.local import LONGEST_TEMP_ROOT
from islands.warmup import compile_kernels
from tests.cluster.namespace import isolated

DRIVER = Path(__file__).with_name("driver.py")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process tools")


class Run:
    def __init__(self, process, temp):
        self.process, self.temp = process, temp
        assert process.stdout.readline() == "epoch\n", process.communicate()
        self.family = psutil.Process(process.pid).children(recursive=True)

    def result(self):
        out, errors = self.process.communicate(timeout=120)
        assert (self.process.returncode, errors) == (0, "")
        return json.loads(out.splitlines()[-1])

    def leftovers(self):
        return [p for p in self.family if is_alive(p)] + list(self.temp.iterdir())


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def searching(folder, seconds, wrapper=(), **variables):
    """A run whose first epoch is over."""
    compile_kernels()
    padding = "x" * (LONGEST_TEMP_ROOT - len("/tmp/12345678"))
    with (
        tempfile.TemporaryDirectory(dir="/tmp", prefix=padding) as temp,
        subprocess.Popen(
            [*isolated(), *wrapper, sys.executable, str(DRIVER), str(seconds)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(DRIVER.parents[2]), "TMPDIR": temp} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as process,
    ):
        try:
            yield Run(process, Path(temp))
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def test_a_run_minds_neither_the_users_modules_nor_their_ray_settings(tmp_path):
    for name in ("cluster", "operators", "islands", "stage2", "instances"):
        (tmp_path / f"{name}.py").write_text("raise ImportError('the wrong module')")
    with searching(tmp_path, 2, RAY_ADDRESS="not an address", RAY_AUTH_MODE="disabled") as run:
        (raylet,) = (process for process in run.family if process.name() == "raylet")
        assert raylet.environ()["RAY_AUTH_MODE"] == "token"
        assert run.result() == {
            "ended": "time_limit",
            "statuses": ["optimal"],
            "violations": 0,
            "as_found": True,
        }
        assert not run.leftovers()


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_run_binds_and_contacts_only_loopback(tmp_path):
    if not isolated():
        pytest.skip("network namespaces are not allowed here")
    trace = tmp_path / "trace"
    calls = "trace=bind,connect,sendto,sendmsg,sendmmsg"
    strace = ("strace", "-fqq", "--seccomp-bpf", "-e", calls, "-s0", "-o", str(trace))
    with searching(tmp_path, 1, strace) as run:
        assert run.result()["ended"] == "time_limit"
    found = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace.read_text()))
    assert found
    assert [a for a in found if not ip_address(a.removeprefix("::ffff:")).is_loopback] == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_whole_group_keeps_the_plans_and_the_workers(tmp_path, number):
    with searching(tmp_path, 100) as run:
        os.killpg(run.process.pid, number)
        result = run.result()
        assert (result["ended"], result["statuses"]) == ("interrupted", ["optimal"])
        assert not run.leftovers()


def test_rays_files_are_private_and_a_killed_driver_leaves_none_behind(tmp_path):
    with searching(tmp_path, 100) as run:
        (folder,) = run.temp.iterdir()
        assert folder.stat().st_mode & 0o777 == 0o700
        assert list(folder.glob("*/session_latest/logs/raylet.out"))
        (keeper,) = psutil.Process(run.process.pid).children()
        run.process.kill()
        for _ in range(100):
            if is_alive(keeper):
                psutil.wait_procs([keeper], timeout=0.2)
        assert not run.leftovers()
