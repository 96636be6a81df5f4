"""`ghhc edit`."""

from __future__ import annotations

import gc
from pathlib import Path

import click

from ghhc_dist.cli.printing import json_option, say, say_json


@click.command("edit", short_help="Edit a run's plan in a browser.")
@click.argument("run", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    metavar="RUN2",
    type=click.Path(path_type=Path),
    help="The run that saving writes.  [default: RUN-edited, numbered if that exists]",
)
@click.option("--overwrite", is_flag=True, help="Replace RUN2 if it is a run.")
@click.option("--port", metavar="N", type=int, help="The port.  [default: any that is free]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@json_option
def command(
    run: Path,
    output: Path | None,
    overwrite: bool,
    port: int | None,
    no_browser: bool,
    as_json: bool,
) -> None:
    """Open RUN, or a rolled folder, as an editor that only this computer can reach.

    Move, swap and pin visits, and see at once what that costs and breaks. Each edit is kept as it
    is made, and is there again at the next start. RUN is never changed. Ctrl-C stops the editor.
    """
    from ghhc_dist import edit

    options = {"overwrite": overwrite, "browser": not no_browser, "wait": False}
    with edit(run, output=output, port=port, **options) as editor:
        gc.freeze()  # or a large week makes one edit in ten wait for the collector
        if as_json:
            say_json({"url": editor.url, "port": editor.port, "edits": str(editor.edits)})
        else:
            say(f"Editing {run} at\n\n  {editor.url}\n")
            say("Whoever has that address on this computer can see the patients' data.")
            say(f"Edits are kept in {editor.edits} as you make them. Ctrl-C stops the editor.")
        editor.wait()
    if not as_json:
        say("".join(f"\nSaved {path}." for path in editor.saved) or "\nStopped.")
