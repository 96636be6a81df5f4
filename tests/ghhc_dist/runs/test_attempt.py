"""Checkpoints and resuming."""

import errno
import os
import shutil
import signal
import subprocess
from dataclasses import replace

import pytest

from ghhc_dist import InputError, OptionError, Options, OutputError, check, load_run, solve
from ghhc_dist.runs import attempt, checkpoint
from ghhc_dist.runs.checkpoint import checkpoint_path, read_checkpoint, write_checkpoint

QUICK = Options(backend="inline", generations=15, islands=2, population=4, seed=5)


class Crash(Exception):
    pass


def crash(week, run, options=QUICK, when=lambda news: news.front_size, **more):
    def listen(news):
        if when(news):
            raise Crash

    with pytest.raises(Crash):
        solve(week, options, output=run, progress=listen, **more)


def course(result):
    return result.visits, result.history.select(["island", "round", "best_cost", "steps"])


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def run(tmp_path):
    return tmp_path / "out" / "run"


@pytest.mark.parametrize("phase", ["search", "balance"])
def test_a_resumed_run_equals_an_unbroken_one_with_the_options_it_had(small_week, run, phase):
    crash(small_week, run, when=lambda n: n.phase == phase and (n.front_size or phase != "search"))
    assert read_checkpoint(checkpoint_path(run)).state
    resumed = solve(small_week, output=run, resume=True)
    assert course(resumed) == course(solve(small_week, QUICK))
    assert list(run.parent.iterdir()) == [run]


@pytest.mark.parametrize("epoch", [1, 2])
def test_an_interrupt_within_an_epoch_resumes_from_the_epoch_before(
    small_week, run, monkeypatch, epoch
):
    from islands.island import Island

    advance = Island.advance

    def interrupted(island, order):
        if (order.epoch, order.island) == (epoch, 0):
            signal.raise_signal(signal.SIGTERM)
        return advance(island, order)

    with monkeypatch.context() as patch:
        patch.setattr(Island, "advance", interrupted)
        assert solve(small_week, QUICK, output=run).ended == "interrupted"
    solve(small_week, QUICK, output=run, resume=True)
    assert course(load_run(run)) == course(solve(small_week, QUICK))


def test_a_timed_run_goes_on_with_the_time_that_is_left(small_week, run):
    crash(small_week, run, replace(QUICK, generations=None, time_limit=500))
    stored = read_checkpoint(checkpoint_path(run))
    later = replace(stored, state=stored.state._replace(seconds=499.8))
    write_checkpoint(checkpoint_path(run), later)
    (about,) = solve(small_week, output=run, resume=True).run.to_pylist()
    assert about["ended"] == "time_limit"
    assert about["total_seconds"] >= about["search_seconds"] >= 500
    assert about["start_seconds"] >= 0


def test_reordered_rows_are_the_same_instance(small_week, run):
    crash(small_week, run)
    for name in ("cares", "caregivers", "patients"):
        header, *rows = (small_week / f"{name}.csv").read_text().splitlines()
        (small_week / f"{name}.csv").write_text("\n".join([header, *reversed(rows)]))
    assert check(small_week, solve(small_week, output=run, resume=True)).ok


@pytest.mark.parametrize("complete", [False, True])
def test_another_instance_or_other_options_are_refused(ghhc, small_week, run, complete):
    solve(small_week, QUICK, output=run) if complete else crash(small_week, run)
    before = contents(run.parent)
    again = ("solve", small_week, "-o", run)
    assert "seed 5, not 0" in ghhc(*again, "--resume", "--seed", 0, status=2).stderr
    assert "--overwrite" in ghhc(*again, status=2).stderr
    (small_week / "settings.csv").write_text("key,value\nspeed_kmh,33\n")
    assert "another instance" in ghhc(*again, "--resume", status=2).stderr
    assert contents(run.parent) == before


def test_resuming_starts_a_missing_run_and_leaves_a_complete_one(small_week, run):
    first = solve(small_week, QUICK, output=run, resume=True)
    before = contents(run.parent)
    assert solve(small_week, QUICK, output=run, resume=True).run.equals(first.run)
    assert contents(run.parent) == before
    with pytest.raises(OptionError, match="output"):
        solve(small_week, QUICK, resume=True)


def test_an_earlier_run_is_replaced_only_if_that_was_asked(small_week, stored_run, run):
    crash(small_week, run)
    shutil.copytree(stored_run, run)
    with pytest.raises(OutputError, match="already holds a run"):
        solve(small_week, output=run, resume=True)
    before = contents(run)
    crash(small_week, run, overwrite=True)
    assert contents(run) == before
    assert solve(small_week, output=run, resume=True).run["seed"][0].as_py() == 5


def test_a_damaged_or_newer_checkpoint_is_refused_and_kept(small_week, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT_VERSION", 99)
        crash(small_week, run)
    with pytest.raises(InputError, match=r"version 99.*Upgrade"):
        solve(small_week, output=run, resume=True)
    path = checkpoint_path(run)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cannot be read as a checkpoint"):
        solve(small_week, QUICK, output=run, overwrite=True)
    assert path.exists()


def test_a_checkpoint_that_fails_does_not_stop_the_search(small_week, run, monkeypatch, caplog):
    def write(path, stored):
        if stored.state:
            raise OSError(errno.EIO, "Input/output error")
        write_checkpoint(path, stored)

    monkeypatch.setattr(attempt, "write_checkpoint", write)
    assert solve(small_week, QUICK, output=run).ended == "generations"
    assert caplog.text.count("could not be written") == 1


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk is not allowed here")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.parametrize("left", [0, 100_000])
def test_a_full_disk_loses_neither_the_earlier_run_nor_the_search(
    small_week, stored_run, small_disk, left
):
    run, filler = shutil.copytree(stored_run, small_disk / "run"), small_disk / "filler"
    before, phases = contents(run), []

    def fill(left):
        filler.write_bytes(os.urandom(shutil.disk_usage(small_disk).free - left))

    fill(left)
    with pytest.raises(OutputError, match="cannot be written"):
        solve(small_week, QUICK, output=run, overwrite=True, progress=phases.append)
    assert phases == []
    filler.unlink()

    with pytest.raises(OSError, match=r"No space left.*--resume"):
        solve(
            small_week,
            QUICK,
            output=run,
            overwrite=True,
            progress=lambda news: news.phase == "check" and fill(left // 50),
        )
    assert contents(run) == before
    filler.unlink()
    assert course(solve(small_week, output=run, resume=True)) == course(solve(small_week, QUICK))
    assert list(small_disk.iterdir()) == [run]
