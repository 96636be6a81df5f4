"""Connect this process to a Ray cluster, and leave it as it was found afterwards."""

from __future__ import annotations

import json
import logging
import os
import socket
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from urllib.parse import urlsplit

import ray
from ray._private import ray_constants

from cluster.errors import ClusterError
from cluster.local import LocalHead, script
from cluster.signals import handlers_restored

CONNECT_SECONDS = 8.0
PROBE_SECONDS = 18.0


@contextmanager
def connected(head: LocalHead | None, address: str | None) -> Iterator[None]:
    """Join the private head, or the cluster at the address, or else stay with the caller's Ray."""
    if head is None and ray.is_initialized():
        if address and address not in ("auto", ray.get_runtime_context().gcs_address):
            raise ClusterError(
                f"This process is already connected to another Ray cluster than {address}. "
                "Leave the address out to use that one, or call ray.shutdown() first."
            )
        yield
        return

    with ExitStack() as stack:
        options: dict[str, Any] = {}
        if head is not None:
            address = head.wait_for_address()
            stack.enter_context(_private_settings(head.token))
            options["_temp_dir"] = str(head.ray_folder)
        elif address:
            _check_reachable(address)
            _check_joinable(address)
        logger = logging.getLogger("ray")
        stack.callback(logger.setLevel, logger.level)
        stack.callback(_disconnect, os.environ.get("PYTHONBREAKPOINT"))
        try:
            with handlers_restored():
                ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
        except (ImportError, OSError, RuntimeError, ValueError, ray.exceptions.RayError) as error:
            raise ClusterError(f"Could not join the Ray cluster at {address}: {error}") from error
        yield


def _check_reachable(address: str) -> None:
    """Ray itself retries for minutes."""
    if address == "auto":
        return
    if "://" in address:
        raise ClusterError(
            f"{address} is not the address of a Ray head. Give its HOST:PORT, usually port 6379, "
            "and run ghhc on a node of that cluster."
        )
    try:
        parts = urlsplit(f"//{address}")
        if not (parts.hostname and parts.port):
            raise ValueError("write it as HOST:PORT")
        socket.create_connection((parts.hostname, parts.port), CONNECT_SECONDS).close()
    except (OSError, ValueError) as error:
        raise ClusterError(f"No Ray cluster answers at {address}: {error}.") from error


def _check_joinable(address: str) -> None:
    try:
        probe = subprocess.run(
            [*script("probe.py"), address],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PROBE_SECONDS,
        )
        obstacle = json.loads(probe.stdout.splitlines()[-1])
    except subprocess.TimeoutExpired:
        obstacle = f"no Ray head answered within {PROBE_SECONDS:.0f} s. Is that the head's port?"
    except (IndexError, ValueError):
        # The probe leans on Ray's internals. If they have moved, Ray itself must decide.
        aborted = probe.returncode < 0
        obstacle = (probe.stderr.strip() or "Ray aborted").splitlines()[0] if aborted else None
    if obstacle:
        raise ClusterError(f"Could not join the Ray cluster at {address}: {obstacle}")


def _disconnect(users_debugger: str | None) -> None:
    with handlers_restored():
        ray.shutdown()
    os.environ.pop("PYTHONBREAKPOINT", None)
    if users_debugger is not None:
        os.environ["PYTHONBREAKPOINT"] = users_debugger


@contextmanager
def _private_settings(token: str) -> Iterator[None]:
    """Swap the user's RAY_ variables for the private head's, and keep this process on loopback."""
    users = _replace_ray_variables({"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": token})
    # Ray read this switch from the environment when it was imported.
    multi_node, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = multi_node
        _replace_ray_variables(users)


def _replace_ray_variables(variables: dict[str, str]) -> dict[str, str]:
    before = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("RAY_")}
    os.environ.update(variables)
    # Ray caches both its token and its settings.
    core: Any = ray._raylet
    core.AuthenticationTokenLoader.instance().reset_cache()
    core.Config.initialize("")
    return before
