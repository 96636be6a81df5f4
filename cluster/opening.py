"""Opens the backend that a run asks for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from cluster import BACKENDS
from cluster.backend import Backend
from cluster.errors import ClusterError
from cluster.inline import InlineBackend
from cluster.local import local_head


@contextmanager
def open_backend(
    kind: str, *, cpus: int | None = None, address: str | None = None
) -> Iterator[Backend]:
    """A backend, with whatever it started ended on the way out.

    With no address, a Ray that the caller has initialised is used and left running. Otherwise a
    private one starts in the background, so open the backend before other slow preparations.
    """
    if kind not in BACKENDS:
        raise ClusterError(f"There is no backend {kind!r}: choose {' or '.join(BACKENDS)}.")
    if kind == "inline":
        if address:
            raise ClusterError("The inline backend takes no cluster address.")
        yield InlineBackend()
        return

    if address == "local":  # Ray's word for a new head, which must be the guarded one
        address = None
    with local_head(cpus, wanted=not address) as head:
        from cluster.ray_backend import RayBackend  # Ray loads while its head starts

        with RayBackend(head, address, cpus) as backend:
            yield backend
