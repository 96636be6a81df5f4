"""Exit statuses, and the message and status for each kind of error."""

from __future__ import annotations

from enum import IntEnum

from ghhc_dist.cli.printing import say


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    UNSERVED = 3
    INTERRUPTED = 130


def explain(error: Exception) -> Exit:
    from cluster.errors import ClusterError
    from ghhc_dist.errors import OptionError, OutputError, SolveError
    from instances.errors import InputError
    from instances.io.roads.osrm import OsrmError

    if isinstance(error, InputError | OptionError | OutputError):
        say(f"Error: {error}", err=True)
        return Exit.BAD_INPUT
    if isinstance(error, ClusterError | OsrmError | SolveError | OSError | ImportError):
        say(f"Error: {error}", err=True)
    elif isinstance(error, MemoryError):
        say("Error: out of memory. Fewer --islands need less.", err=True)
    else:
        say(f"Error: ghhc failed unexpectedly ({type(error).__name__}: {error}).", err=True)
        say("Set GHHC_DEBUG=1 to see where.", err=True)
    return Exit.FAILED
