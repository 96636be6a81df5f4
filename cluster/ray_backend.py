"""The Ray backend: islands as actors, stage 2 as tasks."""

from __future__ import annotations

import logging
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from itertools import islice
from time import monotonic
from typing import TYPE_CHECKING, Any, Self

import ray
from ray.exceptions import RayError

from cluster.actors import ActorPool
from cluster.backend import Backend, Failure, IslandPool, Job, time_share
from cluster.connection import connected
from cluster.dispatching import POLL_SECONDS
from cluster.errors import ClusterError
from cluster.latecomers import Latecomers
from cluster.local import LocalHead
from cluster.nodes import check_code, working_nodes
from cluster.remote import DRIVER_ROOT, balance_plan, cause_of, load_solver, run_job
from cluster.signals import StopRequest
from instances.model.plan import Plan
from instances.model.problem import Problem
from stage2.outcome import FAILED, Balanced

if TYPE_CHECKING:
    from islands.settings import SearchSettings

WORKER_START_SECONDS = 5.0
LATE_RESULT_SECONDS = 1.0

logger = logging.getLogger(__name__)


class RayBackend(Backend):
    """It connects at first need, so that the caller's preparations overlap with Ray's start."""

    def __init__(self, head: LocalHead | None, address: str | None, cpus: int | None) -> None:
        super().__init__()
        self._head, self._address, self._cpus = head, address, cpus
        self._cleanup = ExitStack()
        self._latecomers: Latecomers | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @cached_property
    def cores(self) -> int:
        self._cleanup.enter_context(connected(self._head, self._address))
        available = int(ray.cluster_resources().get("CPU", 0))
        if not available:
            raise ClusterError("The Ray cluster has no CPUs to run on. Add a worker node.")
        if self._head is None:
            self._latecomers = Latecomers()
            check_code()
        return min(available, self._cpus or available)

    def has_grown(self) -> bool:
        if not (self._latecomers and self._latecomers.have_come()):
            return False
        available = max(1, int(sum(self._nodes().values())))
        self.cores = min(available, self._cpus or available)
        return True

    def _nodes(self) -> dict[str, float]:
        """The cores of each node that may take islands: any at all, if those are gone."""
        cores = {node["NodeID"]: node["Resources"]["CPU"] for node in working_nodes()}
        welcome = self._latecomers.welcome if self._latecomers else cores
        return {node: count for node, count in cores.items() if node in welcome} or cores

    @contextmanager
    def pool(self, model: Any, settings: SearchSettings) -> Iterator[IslandPool]:
        # Ray does not hold actors to their CPUs, so under a cap the islands take turns.
        lanes = self.cores if self._cpus else settings.islands
        with closing(ActorPool(model, settings, self.cores, lanes, self._nodes)) as pool:
            pool.wait_until_ready()
            yield pool

    def run_jobs(
        self, function: Callable[..., Any], jobs: Iterable[Job]
    ) -> Generator[tuple[Any, Any], None, None]:
        # Jobs that wait in Ray keep the cores busy while the driver reads and writes.
        lanes = self.cores if self._cpus else 2 * self.cores
        waiting = iter(jobs)
        running: dict[Any, Any] = {}
        try:
            while True:
                for key, arguments in islice(waiting, lanes - len(running)):
                    running[run_job.remote(DRIVER_ROOT, pickle.dumps((function, arguments)))] = key
                if not running:
                    return
                for task in ray.wait(list(running), timeout=POLL_SECONDS)[0]:
                    try:
                        outcome = pickle.loads(ray.get(task))
                    except RayError as error:  # Ray has already tried a dead worker's job again
                        outcome = Failure(cause_of(error))
                    yield running.pop(task), outcome
        finally:
            for task in running:
                ray.cancel(task, force=True)

    def _balance(
        self, problem: Problem, plans: Sequence[Plan], time_limit: float, stop: StopRequest
    ) -> Iterator[tuple[int, Balanced]]:
        lanes = min(self.cores, len(plans))
        started = monotonic()
        loading = [load_solver.remote(DRIVER_ROOT) for _ in range(lanes)]
        shared = ray.put(pickle.dumps(problem))
        ray.wait(loading, num_returns=lanes, timeout=WORKER_START_SECONDS)
        # Starting the workers counts against the limit, but may not use up a short one.
        deadline = max(started + time_limit, monotonic() + time_limit / 2)

        waiting = deque(enumerate(plans))
        running: dict[Any, int] = {}
        try:
            while not stop.made and monotonic() < deadline + LATE_RESULT_SECONDS:
                while waiting and len(running) < lanes and monotonic() < deadline:
                    jobs = len(waiting) + len(running)
                    seconds = time_share(deadline - monotonic(), jobs, lanes)
                    index, plan = waiting.popleft()
                    task = balance_plan.remote(DRIVER_ROOT, shared, pickle.dumps(plan), seconds)
                    running[task] = index
                if not running:
                    return
                for task in ray.wait(list(running), timeout=POLL_SECONDS)[0]:
                    index = running.pop(task)
                    yield index, _result(task, plans[index])
        finally:
            for task in running:
                ray.cancel(task, force=True)


def _result(task: Any, plan: Plan) -> Balanced:
    try:
        result: Balanced = pickle.loads(ray.get(task))
    except RayError as error:
        logger.warning("A plan stays as it was, since balancing it failed: %s", cause_of(error))
        return Balanced(plan, FAILED, None)
    return result
