"""The nodes of a cluster: whether they run the driver's code, and which one gets an island."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from time import monotonic
from typing import Any

import ray
from ray.exceptions import GetTimeoutError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cluster import workers
from cluster.errors import ClusterError
from cluster.remote import DRIVER_ROOT, cause_of, code_digest

ANSWER_SECONDS = 15.0


def working_nodes() -> list[dict[str, Any]]:
    return [node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU")]


def least_loaded(cores: Mapping[str, float], taken: Iterable[str | None]) -> str | None:
    """The node with the fewest islands for each core once it has one more."""
    islands = Counter(taken)
    return min(cores, key=lambda node: (islands[node] + 1) / cores[node], default=None)


def preferring(node: str | None) -> Any:
    if node is None:
        return "SPREAD"
    return NodeAffinitySchedulingStrategy(node, soft=True, _spill_on_unavailable=True)


def pinned_to(node: Mapping[str, Any], task: Any) -> Any:
    there = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
    return task.options(num_cpus=0, scheduling_strategy=there, max_retries=0)


def check_code() -> None:
    """Refuse a node with other code. One that is slow to answer, or dying, is passed over."""
    ours, deadline = workers.code_digest(DRIVER_ROOT), monotonic() + ANSWER_SECONDS
    answers = {}
    for node in working_nodes():
        answers[pinned_to(node, code_digest).remote(DRIVER_ROOT)] = node["NodeManagerAddress"]
    for answer, host in answers.items():
        try:
            theirs = ray.get(answer, timeout=max(0.0, deadline - monotonic()))
        except ray.exceptions.RayTaskError as error:
            raise ClusterError(f"The node {host} cannot run ghhc: {cause_of(error)}") from error
        except (GetTimeoutError, RayError):
            continue
        if theirs != ours:
            has = "no ghhc" if theirs is None else "another version of ghhc than this machine"
            raise ClusterError(f"The node {host} has {has}. Install the same one on every node.")
