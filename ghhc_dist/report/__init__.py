"""A run as one HTML page that works offline and requests nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ghhc_dist.files.drafts import drafting
from ghhc_dist.report.data import report_data
from ghhc_dist.report.page import REPORT, page
from ghhc_dist.runs.folder import spare_run_tables

if TYPE_CHECKING:
    from ghhc_dist.inputs.instance import PathLike
    from ghhc_dist.runs.tables import RunTables


def write_report(result: RunTables, path: PathLike, *, overwrite: bool = False) -> None:
    """Write the report of a run as one HTML file, whole or not at all."""
    spare_run_tables(path)
    with drafting(path, overwrite) as draft:
        draft.write_bytes(page(REPORT, report_data(result)).encode())
