"""A real Slurm of two nodes on the lab's network, with settings and a key of its own."""

import re
import secrets
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from tests.cluster import lab

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
SCRIPT = lab.ROOT / "cluster" / "deploy" / "solve.sbatch"
SETTINGS = """
ClusterName=lab
SlurmctldHost=node1
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/%n.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName=node[1-2] CPUs=1
PartitionName=all Nodes=ALL Default=YES
"""


def obstacle():
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        return f"needs Slurm and MUNGE: there is no {missing[0]}"
    return lab.obstacle()


class Slurm(lab.Network):
    def __init__(self, folder, stack):
        super().__init__(folder, stack)
        self.nodes = {"node1": self.head, "node2": self.machine()}
        hosts = [f"{node.host} {name}\n" for name, node in self.nodes.items()]
        (folder / "hosts").write_text("".join(["127.0.0.1 localhost\n", *hosts]))
        (folder / "slurm.conf").write_text(SETTINGS.format(folder=folder))
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        (folder / "ghhc").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m ghhc_dist "$@"\n')
        (folder / "ghhc").chmod(0o755)
        for name, node in self.nodes.items():
            # The script must make its own settings for Ray.
            kept = node.environment.items()
            node.environment = {k: v for k, v in kept if not k.startswith(("RAY_", "SLURM"))}
            path = f"{folder}:{Path(sys.executable).parent}:{node.environment['PATH']}"
            node.environment |= {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": path}
            node.run("hostname", name)
            node.run("mount", "--bind", folder / "hosts", "/etc/hosts")
        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed", "log"))
        self.head.run("munged", "--force", f"--socket={folder}/munge.socket", *files)
        self._serve(self.head, "slurmctld", "-D")
        for node in self.nodes.values():
            self._serve(node, "slurmd", "-D")
        lab.wait_for(lambda: self.head.run("sinfo", "-ho", "%D %t") == "2 idle\n", "idle nodes")

    def submit(self, *arguments, nodes=2):
        flags = (f"--nodes={nodes}", "--cpus-per-task=1", "--parsable")
        command = self.head.start("sbatch", *flags, SCRIPT, *arguments, stdout=subprocess.PIPE)
        return int(command.communicate(timeout=lab.PATIENCE)[0])

    def printed(self, job):
        log = self.folder / f"slurm-{job}.out"
        return log.read_text() if log.exists() else ""

    def wait(self, job):
        """The job's exit status."""
        lab.wait_for(lambda: not self.head.run("squeue", "-h"), "the job's end")
        return int(re.search(r"ExitCode=(\d+)", self.head.run("scontrol", "show", "job", job))[1])

    def raylets(self):
        found = []
        for node in self.nodes.values():
            for process in node.first.children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    if process.name() == "raylet" and process.status() != "zombie":
                        found.append(process)
        return found

    def _serve(self, node, *command):
        with node.log.open("a") as log:
            daemon = node.start(*command, stdout=log, stderr=log)
        self._stack.callback(daemon.wait)
        self._stack.callback(node.kill)
