"""A real Ray cluster on one machine: a head and two workers, each in namespaces of its own.

Their network is a bridge with no route out. A node has its own process tree, so that it can be
killed whole, its own kernel cache, and no sight of the folder with the driver's data.
"""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from cluster.local import HEAD_ENVIRONMENT
from islands.warmup import compile_kernels
from operators.runtime.cache import cache_folder

ROOT = Path(__file__).parents[2]
PATIENCE = 240
HEAD = "192.0.2.1"
ADDRESS = f"{HEAD}:6379"
SPACES = ("--net", "--mount", "--pid", "--uts")
UNSHARE = ("unshare", *SPACES, "--fork", "--kill-child", "--mount-proc")
QUICK_VERDICTS = {  # by default Ray takes a minute to give up on a silent node
    "RAY_health_check_period_ms": "500",
    "RAY_health_check_timeout_ms": "3000",
    "RAY_health_check_failure_threshold": "4",
}


def obstacle():
    if missing := [tool for tool in ("unshare", "nsenter", "ip") if not shutil.which(tool)]:
        return f"needs {' and '.join(missing)}"
    links = "ip link add name hub type bridge && ip link add name v0 type veth peer name v1"
    trial = subprocess.run([*UNSHARE, "sh", "-c", links], capture_output=True, text=True)
    return f"network namespaces are not allowed here: {trial.stderr}" if trial.returncode else None


def wait_for(condition, what):
    give_up = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < give_up, f"gave up waiting for {what}"
        time.sleep(0.2)
    return found


class Node:
    def __init__(self, number, folder, environment):
        self.host, self.port = f"192.0.2.{number}", f"port{number}"
        self.log = folder / f"node{number}.log"
        cache = folder / f"cache{number}"
        shutil.copytree(cache_folder(), cache / cache_folder().name)  # spares a compile
        self.environment = environment | {"GHHC_CACHE_DIR": str(cache)}
        # The node ends with its first process, and that one with this process's pipe.
        first = ["sh", "-c", "ip link set lo up && echo up && read line"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._keeper = subprocess.Popen([*UNSHARE, *first], **pipes)
        assert self._keeper.stdout.readline() == b"up\n"
        (self.first,) = psutil.Process(self._keeper.pid).children()

    def start(self, *command, variables=(), **options):
        enter = ["nsenter", f"--target={self.first.pid}", *SPACES]
        changed = self.environment | dict(variables)
        return subprocess.Popen(
            [*enter, f"--wd={self.log.parent}", *map(str, command)],
            env={name: value for name, value in changed.items() if value is not None},
            stdin=subprocess.DEVNULL,
            text=True,
            **options,
        )

    def run(self, *command):
        process = self.start(*command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        printed = process.communicate(timeout=PATIENCE)[0]
        assert process.returncode == 0, printed
        return printed

    def start_ray(self, *flags, **variables):
        ray = (sys.executable, "-m", "ray.scripts.scripts", "start", *flags)
        sizes = (f"--node-ip-address={self.host}", "--object-store-memory=100000000")
        with self.log.open("w") as log:
            started = self.start(*ray, *sizes, variables=variables, stdout=log, stderr=log)
        assert started.wait(PATIENCE) == 0, self.log.read_text()

    def islands(self):
        found = []
        for process in self.first.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if process.name().startswith("ray::Island") and process.status() != "zombie":
                    found.append(process)
        return found

    def kill(self):
        if self._keeper.poll() is None:
            self.first.kill()
            self._keeper.communicate()


class Network:
    """Hosts that run nothing yet. The first one has the bridge."""

    def __init__(self, folder, stack):
        self.folder, self.data, self._stack = folder, folder / "data", stack
        self.data.mkdir()
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("RAY_")}
        own = {"RAY_AUTH_TOKEN": secrets.token_hex(32), "PYTHONPATH": str(ROOT)}
        own |= {"HOME": str(folder), "TMPDIR": str(folder), "RAY_TMPDIR": str(folder)}
        self._environment = inherited | HEAD_ENVIRONMENT | QUICK_VERDICTS | own
        self._nodes = 0
        self.head = self._node()
        hub = f"ip link add name hub type bridge && ip addr add {HEAD}/24 dev hub"
        self.head.run("sh", "-c", f"{hub} && ip link set hub up")

    def machine(self):
        """A host on the cluster's network that runs nothing yet."""
        node = self._node()
        pair = f"ip link add name {node.port} type veth peer name eth0"
        move = f"ip link set eth0 netns {node.first.pid}"
        # Process numbers are those of this test, so only the network is entered.
        plug = f"{pair} && {move} && ip link set {node.port} master hub up"
        enter = ["nsenter", f"--target={self.head.first.pid}", "--net"]
        subprocess.run([*enter, "sh", "-c", plug], check=True)
        node.run("sh", "-c", f"ip addr add {node.host}/24 dev eth0 && ip link set eth0 up")
        return node

    def cut_off(self, node):
        self.head.run("ip", "link", "set", node.port, "nomaster")

    def _node(self):
        self._nodes += 1
        node = Node(self._nodes, self.folder, self._environment)
        self._stack.callback(node.kill)
        return node


class Lab(Network):
    def __init__(self, folder, stack):
        super().__init__(folder, stack)
        self.head.start_ray("--head", "--port=6379", "--num-cpus=0", "--include-dashboard=false")
        self.workers = []

    def two_workers(self):
        return self.some_workers(2)

    def some_workers(self, count):
        """At least so many."""
        while len(self.workers) < count:
            node = self.machine()
            node.run("mount", "-t", "tmpfs", "tmpfs", self.data)
            # The private head's setting means one node only, and Ray adds no worker under it.
            node.start_ray(
                f"--address={ADDRESS}", "--num-cpus=1", RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=None
            )
            self.workers.append(node)
        return tuple(self.workers)


@contextmanager
def open_lab(kind=Lab):
    compile_kernels()
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))  # short, for sockets
        yield kind(Path(folder), stack)
