"""Nodes that join while a search runs. One counts once it has the driver's code and its kernels."""

from __future__ import annotations

import logging
from time import monotonic
from typing import Any

import ray
from ray.exceptions import RayError

from cluster import workers
from cluster.nodes import pinned_to, working_nodes
from cluster.remote import DRIVER_ROOT, warm_up

LOOK_SECONDS = 2.0

logger = logging.getLogger(__name__)


class Latecomers:
    def __init__(self) -> None:
        self.welcome = {node["NodeID"] for node in working_nodes()}
        self._asked, self._warming = set(self.welcome), dict[Any, dict[str, Any]]()
        self._due = 0.0

    def have_come(self) -> bool:
        """Whether some became ready since the last call. It never waits."""
        if monotonic() < self._due:
            return False
        self._due, before = monotonic() + LOOK_SECONDS, len(self.welcome)
        for node in working_nodes():
            if node["NodeID"] not in self._asked:
                self._asked.add(node["NodeID"])
                self._warming[pinned_to(node, warm_up).remote(DRIVER_ROOT)] = node
        answers = list(self._warming)
        for answer in ray.wait(answers, num_returns=len(answers), timeout=0)[0] if answers else ():
            self._judge(self._warming.pop(answer), answer)
        return len(self.welcome) > before

    def _judge(self, node: dict[str, Any], answer: Any) -> None:
        try:
            has_our_code = ray.get(answer) == workers.code_digest(DRIVER_ROOT)
        except RayError:
            has_our_code = False
        if has_our_code:
            self.welcome.add(node["NodeID"])
        else:
            message = "The node %s joined, and gets no islands: it cannot run this machine's ghhc."
            logger.warning(message, node["NodeManagerAddress"])
