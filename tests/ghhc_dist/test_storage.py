"""URIs, against an S3 server on loopback."""

import json
import os
import signal
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pyarrow.fs
import pytest

from ghhc_dist import InputError, OptionError, OutputError, check, load_run, read, solve
from ghhc_dist.files.storage import label_of, place_of
from tests.object_store import PASSWORD, USER, s3_server

FLAGS = ("--backend", "inline", "--generations", 1, "--islands", 1, "--balance-time-limit", 0)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        s3_server(tmp_path_factory.mktemp("s3")) as endpoint,
    ):
        for name in list(os.environ):
            if name.startswith("AWS_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setenv("AWS_CONFIG_FILE", os.devnull)
        patch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
        patch.setenv("AWS_ACCESS_KEY_ID", USER)
        patch.setenv("AWS_SECRET_ACCESS_KEY", PASSWORD)
        patch.setenv("AWS_REGION", "us-east-1")
        patch.setenv("AWS_ENDPOINT_URL", endpoint)
        system = pyarrow.fs.S3FileSystem(
            region="us-east-1", endpoint_override=endpoint, allow_bucket_creation=True
        )
        system.create_dir("care")
        yield system


def upload(store, week, key):
    for file in week.iterdir():
        with store.open_output_stream(f"care/{key}/{file.name}") as stream:
            stream.write(file.read_bytes())


def test_a_batch_reads_and_writes_a_bucket(ghhc, store, small_week):
    upload(store, small_week, "weeks/north side")
    (small_week / "cares.csv").unlink()
    upload(store, small_week, "weeks/bad")
    command = ("batch", "s3://care/weeks/*", "-o", "s3://care/out", "--seeds", "0,1", *FLAGS)
    first = ghhc(*command, status=1).stdout
    assert "2 done, 0 skipped, 2 failed" in first and "s3://care/weeks/bad" in first
    assert "0 done, 2 skipped" in ghhc(*command, status=1).stdout
    runs = pd.read_parquet("care/out/run", filesystem=store)
    assert sorted(zip(runs.source, runs.seed, strict=True)) == [
        ("s3://care/weeks/north side", seed) for seed in (0, 1)
    ]


def test_solve_reads_and_writes_a_bucket_and_replaces_nothing(ghhc, store, small_week, tmp_path):
    upload(store, small_week, "one week")
    command = ("solve", "s3://care/one week", "-o", f"s3://{USER}:{PASSWORD}@care/run", *FLAGS)
    done = ghhc(*command, "--json")
    assert json.loads(done.stdout)["run"] == "s3://care/run" and "hush" not in done.output
    (tmp_path / "copy" / "instance").mkdir(parents=True)
    pyarrow.fs.copy_files("care/run", str(tmp_path / "copy"), source_filesystem=store)
    assert check(small_week, load_run(tmp_path / "copy")).ok
    assert "never replaced" in ghhc(*command, "--overwrite", status=2).stderr


@pytest.mark.parametrize("how", ["crash", "signal"])
def test_a_run_to_a_bucket_resumes_from_its_checkpoint_there(store, small_week, how):
    def stop(news):
        if news.front_size and how == "crash":
            raise MemoryError
        if news.front_size:
            signal.raise_signal(signal.SIGINT)

    uri = f"s3://care/{how}"
    asked = {
        "backend": "inline",
        "generations": 7,
        "population": 4,
        "islands": 1,
        "balance_time_limit": 0,
    }
    with pytest.raises(MemoryError) if how == "crash" else nullcontext():
        assert solve(small_week, output=uri, progress=stop, **asked).ended == "interrupted"
    assert place_of(f"{uri}.checkpoint").kind == "File"
    with pytest.raises(OutputError, match=f"{uri}.*--resume"):
        solve(small_week, output=uri, **asked)
    with pytest.raises(OptionError, match=f"{uri}.checkpoint was started with seed"):
        solve(small_week, output=uri, resume=True, seed=4, **asked)

    generations = []
    resumed = solve(
        small_week,
        output=uri,
        resume=True,
        progress=lambda news: generations.append(news.generation),
    )
    assert min(filter(None, generations)) > resumed.history["generation"][0].as_py()
    assert resumed.visits == solve(small_week, **asked).visits
    assert place_of(f"{uri}.checkpoint").kind is None
    assert list(pd.read_parquet(f"care/{how}/run.parquet", filesystem=store).ended) == [
        "generations"
    ]
    assert solve(small_week, output=uri, resume=True).run == resumed.run


def test_what_is_not_there_is_named_before_any_search(ghhc, store, small_week):
    with pytest.raises(InputError, match="s3://care/nothing: does not exist"):
        read("s3://care/nothing")
    for command in ("solve", "batch"):
        done = ghhc(command, small_week, "-o", "s3://no-such-bucket/out", *FLAGS, status=2)
        assert "cannot be written" in done.stderr and "Searching" not in done.stderr


class Failing:
    """A real file system, whose streams take half of what they are given and then raise."""

    def __init__(self, system, error):
        self.system, self.error = system, error

    def __getattr__(self, name):
        return getattr(self.system, name)

    @contextmanager
    def open_output_stream(self, path, **options):
        def write(content):
            stream.write(content[: len(content) // 2])
            raise self.error

        with self.system.open_output_stream(path, **options) as stream:
            yield SimpleNamespace(write=write)


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
@pytest.mark.parametrize("in_store", [True, False])
def test_a_write_that_is_cut_short_changes_nothing(store, tmp_path, in_store, error):
    folder = place_of(f"s3://care/{tmp_path.name}" if in_store else tmp_path)
    (folder / "old").write(b"as it was")
    for name in ("old", "new"):
        with pytest.raises(error):
            replace(folder / name, system=Failing(folder.system, error)).write(b"something else")
    assert [file.base_name for file in folder.listing()] == ["old"]
    assert (folder / "old").read() == b"as it was"


def test_other_schemes(small_week):
    assert read(small_week.as_uri()).fingerprint == read(small_week).fingerprint
    with pytest.raises(InputError, match="nonsense://host/week: cannot be read") as refused:
        read("nonsense://user:hush@host/week")
    assert "hush" not in str(refused.value)
    assert label_of("s3://key:hu/sh@care/a?token=hush") == "s3://care/a"


def test_no_client_is_left_to_ask_a_metadata_address(monkeypatch):
    """No real client starts here: the stub records what one would have been given."""
    seen = []

    def from_uri(uri):
        seen.append((uri, os.environ.get("AWS_EC2_METADATA_DISABLED")))
        return None, "care/week"

    monkeypatch.setattr(pyarrow.fs, "FileSystem", SimpleNamespace(from_uri=from_uri))
    monkeypatch.setattr(os, "environ", {"AWS_ENDPOINT_URL": "http://127.0.0.1:9"})
    for uri in ("gs://care/week", "abfs://care@account/week"):
        with pytest.raises(OSError, match="GHHC_ALLOW_METADATA"):
            place_of(uri)
    place_of("s3://care/week")
    assert seen == [("s3://care/week?scheme=http&endpoint_override=127.0.0.1%3A9", "true")]
