"""The product as a user gets it: installed, and run far from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import ghhc_dist
from ghhc_dist.shadowing import PACKAGES

ROOT = Path(__file__).parents[2]
SCRIPT = """
import sys, ghhc_dist
from instances.examples import EXAMPLE_WEEK

assert ghhc_dist.__file__.startswith(sys.prefix)
assert ghhc_dist.read(EXAMPLE_WEEK).counts["patients"] > 0
assert len(ghhc_dist.write_deployment("deployment")) == 4
week = ghhc_dist.read(sys.argv[1])
result = ghhc_dist.solve(week, generations=1, islands=2, backend="inline")
print(ghhc_dist.check(week, result).ok, result.unserved.num_rows)
"""


def run(*command, cwd, status=0):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def install(requirement, folder):
    """Into a new environment that borrows this one's dependencies. Returns its bin folder."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(folder / "bin/python", "-m", "pip", "install", *offline, requirement, cwd=folder)
    return folder / "bin"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the working files, so that a build leaves nothing in the checkout."""
    folder = tmp_path_factory.mktemp("source")
    for package in ("ghhc_dist", *PACKAGES):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("*.pyc"))
    for file in filter(Path.is_file, ROOT.iterdir()):
        if file.name != ".git":
            shutil.copy(file, folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        run(*git, *step, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def from_wheel(source, tmp_path_factory):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    (wheel,) = source.glob("dist/*.whl")
    assert wheel.name.startswith(f"ghhc-{ghhc_dist.__version__}-")
    return install(wheel, tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module")
def from_git(source, tmp_path_factory):
    return install(f"git+{source.as_uri()}", tmp_path_factory.mktemp("git"))


@pytest.fixture
def crowded(tmp_path):
    """A researcher's folder, with files named as the internal packages are."""
    for name in ("operators", "cluster"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module was imported')")
    return tmp_path


@pytest.mark.parametrize("route", ["from_wheel", "from_git"])
def test_the_command_and_the_api_run_the_main_job(route, request, small_week, tmp_path):
    scripts = request.getfixturevalue(route)
    flags = ("--generations", "1", "--islands", "2", "--backend", "inline", "--json")
    done = run(scripts / "ghhc", "solve", small_week, "-o", "run", *flags, cwd=tmp_path)
    assert json.loads(done.stdout)["front"][0]["unserved"] == 0
    assert (tmp_path / "run" / "report.html").is_file()
    assert run(scripts / "python", "-c", SCRIPT, small_week, cwd=tmp_path).stdout == "True 0\n"


def test_the_command_runs_on_ray_beside_files_of_the_same_names(from_wheel, crowded, small_week):
    flags = ("--generations", "1", "--islands", "2")
    run(from_wheel / "ghhc", "solve", small_week, "-o", "run", *flags, cwd=crowded)
    done = run(from_wheel / "python", "-m", "ghhc_dist", "check", small_week, "run", cwd=crowded)
    assert "Every rule is kept" in done.stdout
    assert set(ghhc_dist.load_run(crowded / "run").front["balance_status"].to_pylist()) == {
        "optimal"
    }


def test_a_script_is_told_which_file_is_in_the_way(from_wheel, crowded):
    (crowded / "plan.py").write_text("from ghhc_dist import solve")
    done = run(from_wheel / "python", "plan.py", cwd=crowded, status=1)
    assert f"{crowded / 'cluster.py'} hides" in done.stderr
