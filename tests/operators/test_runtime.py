"""The parts of Numba that are private, and that a new release of it could change."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import njit
from numba.core.errors import NumbaError

import operators
from islands.warmup import compile_kernels
from operators.runtime.bundle import Bundle
from operators.runtime.compiling import kernel
from operators.runtime.records import Int64, Prices2, Real, Record


class Pair(Record):
    count: Int64
    total: Real


class Sums(Bundle):
    table: Prices2
    result: Pair


@kernel
def add_row(sums, row):
    for column in range(sums.table.shape[1]):
        sums.result.total += sums.table[row, column]
    sums.result.count += 1


@kernel
def allocate():
    return np.zeros(3).sum()


def test_a_kernel_reads_and_writes_a_bundles_arrays():
    sums = Sums(
        {"table": np.arange(6, dtype="f4").reshape(2, 3), "result": np.zeros(1, Pair.dtype)}
    )
    njit(lambda bundle: add_row(bundle, 1))(sums)
    assert (sums.result.count, sums.result.total) == (1, 12.0)


def test_reference_counting_is_off_so_a_kernel_cannot_allocate():
    with pytest.raises(NumbaError, match="NRT"):
        njit(lambda: allocate())()


def python(code, folder, **environment):
    environment = os.environ | {"PYTHONPATH": str(folder)} | environment
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


def test_a_copy_shares_the_cache_until_any_kernel_source_changes(tmp_path):
    compile_kernels()
    for package in ("operators", "instances", "islands"):
        shutil.copytree(Path(operators.__file__).parents[1] / package, tmp_path / package)
    misses = (
        "from islands import warmup; from operators.moves.annealing import anneal;"
        "warmup.run_every_kernel(warmup.prepare(warmup._one_visit()));"
        "print(warmup.kernels_ready(), len(anneal.stats.cache_misses))"
    )
    assert python(misses, tmp_path) == "True 0"
    folder = "from operators.runtime.cache import cache_folder; print(cache_folder())"
    before = python(folder, tmp_path, GHHC_CACHE_DIR=str(tmp_path))
    with open(tmp_path / "operators/core/legs.py", "a") as source:
        source.write("# edited\n")
    assert python(folder, tmp_path, GHHC_CACHE_DIR=str(tmp_path)) != before


def test_an_unwritable_cache_falls_back_to_a_private_folder(tmp_path):
    (tmp_path / "file").touch()
    code = "from operators.runtime.cache import cache_folder; print(cache_folder())"
    root = Path(operators.__file__).parents[1]
    folder = Path(python(code, root, GHHC_CACHE_DIR=str(tmp_path / "file"), TMPDIR=str(tmp_path)))
    assert folder.parent == tmp_path
    assert folder.stat().st_mode & 0o077 == 0
