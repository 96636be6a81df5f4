"""Stage 2 alone, on a file in the format of the paper's authors."""

from __future__ import annotations

from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.solving.options import DEFAULT_TIME_LIMIT, Options
from stage2 import paper


def balance(
    path: PathLike, *, continuity: bool = True, time_limit: float = DEFAULT_TIME_LIMIT
) -> paper.PaperBalance:
    """Give packages to caregivers so that the lowest mean daily workload is as high as can be.

    The answer has `min_workload`, `status`, `gap`, `workloads` and `assignments`.
    """
    Options(continuity=continuity, time_limit=time_limit)  # refuses bad values as solve does
    return paper.balance_file(path, continuity=continuity, time_limit=time_limit)
