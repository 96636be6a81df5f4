import os
import socket
import time
from contextlib import suppress

import psutil
import pytest
import ray

from cluster.errors import ClusterError
from cluster.local import local_head
from cluster.opening import open_backend


def test_an_address_where_nothing_listens_is_refused():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with (
            pytest.raises(ClusterError, match=f"No Ray cluster answers at {address}"),
            open_backend("ray", address=address) as backend,
        ):
            assert backend.cores


def test_a_port_that_is_not_rays_is_given_up_on(monkeypatch):
    monkeypatch.setattr("cluster.connection.PROBE_SECONDS", 2)
    monkeypatch.setenv("RAY_AUTH_TOKEN", "dummy")
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(ClusterError, match="no Ray head answered"),
        open_backend("ray", address=f"127.0.0.1:{silent.getsockname()[1]}") as backend,
    ):
        backend.connect()


def test_private_clusters_can_follow_each_other_in_one_process():
    environment = dict(os.environ)
    for address in (None, "local"):
        with open_backend("ray", cpus=1, address=address) as backend:
            assert backend.cores == 1
            assert ray.get_runtime_context().gcs_address.startswith("127.0.0.1:")
        assert not ray.is_initialized()
    assert dict(os.environ) == environment


@pytest.mark.parametrize("stage", ["python", "gcs_server", "raylet"])
def test_ctrl_c_while_ray_starts_leaves_nothing(stage):
    with pytest.raises(KeyboardInterrupt), local_head(1) as head:
        keeper, family = psutil.Process(head.process.pid), []
        for _ in range(1200):
            family = keeper.children(recursive=True)
            with suppress(psutil.NoSuchProcess):
                if any(process.name().startswith(stage) for process in family):
                    raise KeyboardInterrupt
            time.sleep(0.05)
    assert not [process for process in [keeper, *family] if process.is_running()]
    assert not head.folder.exists()


def test_a_head_that_cannot_start_says_why():
    with (
        pytest.raises(ClusterError, match="Ray did not start"),
        open_backend("ray", cpus=-1) as backend,
    ):
        assert backend.cores
