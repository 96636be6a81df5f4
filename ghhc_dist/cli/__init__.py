"""The `ghhc` command. Each subcommand is a module here with a click command named `command`.

Those modules import the library inside their functions, so that `--help` is quick.
"""

from __future__ import annotations

import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from ghhc_dist import __version__
from ghhc_dist.cli.exits import Exit, explain
from ghhc_dist.shadowing import step_around_shadows
from instances.garbage import seldom_collected

COMMANDS = (
    "init",
    "travel",
    "adopt",
    "improve",
    "solve",
    "roll",
    "edit",
    "replan",
    "suggest",
    "simulate",
    "check",
    "report",
    "export",
    "batch",
    "rerun",
    "generate",
    "exact",
    "bound",
    "balance",
    "metrics",
    "study",
    "deploy",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(Exit.INTERRUPTED)
        except Exception as error:
            if os.environ.get("GHHC_DEBUG"):
                raise
            ctx.exit(explain(error))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ghhc")
def ghhc() -> None:
    """Plan a home care agency's week: routes, CO2, continuity of care and fair workloads."""


def main() -> None:
    step_around_shadows()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with seldom_collected():
        ghhc(prog_name="ghhc")
