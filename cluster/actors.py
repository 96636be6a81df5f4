"""One Ray actor for each island. A dead one is replaced, and given its order again."""

from __future__ import annotations

import logging
import pickle
from collections import Counter
from collections.abc import Callable
from math import ceil
from typing import TYPE_CHECKING, Any

import ray
from ray.exceptions import GetTimeoutError, RayError, RayTaskError

from cluster.errors import ClusterError
from cluster.nodes import least_loaded, preferring
from cluster.remote import DRIVER_ROOT, IslandActor, cause_of
from islands.nsga2.own import is_own_fault
from islands.wire import Wire

if TYPE_CHECKING:
    from islands.messages import Order, Report
    from islands.settings import SearchSettings

START_SECONDS = 300.0
"""Long enough for a node to compile the kernels."""
SMALLEST_RESOURCE = 1e-4
DEATHS_IN_A_ROW = 3

logger = logging.getLogger(__name__)


class ActorPool:
    def __init__(
        self,
        model: Any,
        settings: SearchSettings,
        cores: int,
        lanes: int,
        cores_by_node: Callable[[], dict[str, float]],
    ) -> None:
        self.lanes, self._cores_by_node = lanes, cores_by_node
        self._search = ray.put(pickle.dumps((model, settings)))
        # A small part of an even share, which leaves room for the islands of lost nodes.
        self._cpus = max(0.1 / ceil(settings.islands / cores), SMALLEST_RESOURCE)
        self._homes: dict[int, str | None] = {}
        self._wires: dict[int, Wire] = {}
        nodes = cores_by_node()
        self._actors = [self._new_actor(island, nodes) for island in range(settings.islands)]
        self._pending: dict[Any, Order] = {}
        self._deaths: Counter[int] = Counter()

    def wait_until_ready(self) -> None:
        for island, ready in enumerate([actor.ready.remote() for actor in self._actors]):
            while True:
                try:
                    ray.get(ready, timeout=START_SECONDS)
                    break
                except GetTimeoutError as error:
                    raise ClusterError(
                        f"The islands did not start within {START_SECONDS:.0f} s. "
                        "Does the Ray cluster have free CPUs?"
                    ) from error
                except RayError as error:
                    self._replace(island, error)
                    ready = self._actors[island].ready.remote()

    def send(self, order: Order) -> None:
        message = self._wires[order.island].write(order)
        self._pending[self._actors[order.island].advance.remote(message)] = order

    def collect(self, timeout: float) -> list[Report]:
        answers = list(self._pending)
        if ray.wait(answers, timeout=timeout)[0]:
            done = ray.wait(answers, num_returns=len(answers), timeout=0)[0]
        else:
            done = []
        reports = []
        for answer in done:
            order = self._pending.pop(answer)
            try:
                reports.append(self._wires[order.island].read(ray.get(answer)))
                del self._deaths[order.island]
            except RayTaskError as error:
                if is_own_fault(error):
                    raise  # as the user's own type of exception, with the worker's traceback
                raise ClusterError(f"Island {order.island} failed: {cause_of(error)}") from error
            except RayError as error:
                self._replace(order.island, error)
                self.send(order)
        return reports

    def close(self) -> None:
        for actor in self._actors:
            ray.kill(actor)

    def _new_actor(self, island: int, nodes: dict[str, float]) -> Any:
        self._wires[island] = Wire()
        home = self._homes[island] = least_loaded(nodes, self._homes.values())
        placed = IslandActor.options(num_cpus=self._cpus, scheduling_strategy=preferring(home))
        return placed.remote(DRIVER_ROOT, self._search)

    def _replace(self, island: int, error: RayError) -> None:
        self._deaths[island] += 1
        if self._deaths[island] >= DEATHS_IN_A_ROW:
            raise ClusterError(
                f"Island {island} died {DEATHS_IN_A_ROW} times in a row: {cause_of(error)}"
            ) from error
        ray.kill(self._actors[island])
        nodes = self._cores_by_node()
        waits = "" if nodes else " It waits for the cluster to have a node with CPUs."
        logger.warning("Island %d was lost, and restarts from its last state.%s", island, waits)
        # Ray takes a while to notice that a node is dead, so another is the safer choice.
        lost = self._homes.pop(island)
        others = {node: cores for node, cores in nodes.items() if node != lost}
        self._actors[island] = self._new_actor(island, others or nodes)
