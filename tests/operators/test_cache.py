"""Nodes of several types that share one home each fill a cache of their own."""

import os

import pytest
from llvmlite import binding as llvm

from islands import warmup
from operators.runtime import cache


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
