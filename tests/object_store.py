"""An S3 server on loopback: MinIO where it is installed, and else moto's stand-in."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

from moto.server import ThreadedMotoServer

USER, PASSWORD = "test-user", "hush-hush"
MINIO = os.environ.get("GHHC_MINIO") or shutil.which("minio")


@contextmanager
def s3_server(folder):
    """Gives its URL."""
    if not MINIO:
        server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
        server.start()
        yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        server.stop()
        return
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    settings = {"MINIO_ROOT_USER": USER, "MINIO_ROOT_PASSWORD": PASSWORD, "HOME": str(folder)}
    settings |= {"MINIO_UPDATE": "off", "MINIO_BROWSER": "off", "MINIO_CI_CD": "on"}
    command = [MINIO, "server", "--quiet", "--address", address, folder / "data"]
    with subprocess.Popen(command, env=settings) as server:
        try:
            wait_for(f"http://{address}/minio/health/cluster")
            yield f"http://{address}"
        finally:
            server.kill()


def wait_for(url):
    for _ in range(600):
        try:
            return build_opener(ProxyHandler({})).open(url, timeout=5).close()
        except OSError:
            time.sleep(0.1)
    raise TimeoutError(url)
