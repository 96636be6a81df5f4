"""Fixtures for tests of every package. Problems are built in `tests.builders`."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from ghhc_dist.cli import ghhc as commands

DATA = Path(__file__).parent / "data"


@pytest.fixture
def small_week(tmp_path):
    """A copy of a CSV instance: six patients, three caregivers with breaks, three days."""
    return shutil.copytree(DATA / "small-week", tmp_path / "week")


@pytest.fixture
def stored_run(tmp_path):
    """A copy of a run of the small week, in format version 1."""
    return shutil.copytree(DATA / "run-format-1", tmp_path / "stored")


@pytest.fixture
def ghhc(monkeypatch):
    """Runs the command in this process, and fails the test unless it exits with `status`."""
    monkeypatch.delenv("GHHC_DEBUG", raising=False)

    def run(*arguments, status=0):
        done = CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return run


@pytest.fixture(scope="module")
def browser():
    from tests.browser import BROWSER, DRIVER, open_browser

    if not (BROWSER and DRIVER):
        pytest.skip("needs chromium and chromedriver on the path")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "localhost,127.0.0.1")  # where the driver listens
        with open_browser() as browser:
            yield browser
