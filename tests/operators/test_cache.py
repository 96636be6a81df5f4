"""Nodes of several types that share one home each fill a cache of their own."""

import os

import pytest
from llvmlite import binding as llvm

from islands import warmup
from operators.runtime import cache, compiling


@pytest.fixture
def filled(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {"GHHC_CACHE_DIR": str(tmp_path)})
    monkeypatch.setattr(warmup, "cache_folder", cache.cache_folder.__wrapped__)
    monkeypatch.setattr(warmup, "prepare", lambda problem: None)
    monkeypatch.setattr(warmup, "run_every_kernel", lambda model: None)
    warmup.compile_kernels()
    assert warmup.kernels_ready()


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("get_process_triple", "riscv64-unknown-linux-gnu"),
        ("get_host_cpu_name", "another"),
        ("get_host_cpu_features", llvm.FeatureMap(sse2=True)),
    ],
)
def test_kernels_are_not_ready_on_another_processor(filled, monkeypatch, question, answer):
    with monkeypatch.context() as other_node:
        other_node.setattr(llvm, question, lambda: answer)
        assert not warmup.kernels_ready()
    assert warmup.kernels_ready()


@pytest.mark.parametrize("setting", ["CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "DISABLE_JIT"])
def test_kernels_are_not_ready_for_another_target_of_numba(filled, setting):
    os.environ[f"NUMBA_{setting}"] = "1"
    assert not warmup.kernels_ready()


@pytest.mark.parametrize("damage", ["none", "cut", "lost"])
def test_a_read_only_cache_is_used_if_it_is_whole(filled, monkeypatch, tmp_path, damage):
    def refuse(**where):
        raise PermissionError

    folder = warmup.cache_folder()
    (folder / "a.nbc").write_bytes(b"code")
    cache.mark_complete(folder)
    if damage == "cut":
        (folder / "a.nbc").write_bytes(b"co")
    if damage == "lost":
        (folder / "a.nbc").unlink()
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", refuse)
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    assert (warmup.cache_folder() == folder) == warmup.kernels_ready() == (damage == "none")


def one_more(number):
    return number + 1


@pytest.mark.parametrize("file", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 0.5, "all but a bit"])
def test_a_damaged_file_is_rebuilt(monkeypatch, tmp_path, file, kept):
    def compiles():
        kernel = compiling.entry(one_more)
        assert kernel(1) == 2
        return len(kernel.stats.cache_misses)

    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    assert compiles() == 1
    (path,) = tmp_path.glob(file)
    data = bytearray(path.read_bytes())
    data[len(data) // 2 if file == "*.nbc" else 0] ^= 1
    path.write_bytes(data if isinstance(kept, str) else data[: int(kept * len(data))])
    assert [compiles(), compiles()] == [1, 0]
