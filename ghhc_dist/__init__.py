"""Plan a home care agency's week.

The names in `__all__` are the public API. They load on first use, which keeps the command quick.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cluster.errors import ClusterError as ClusterError
    from ghhc_dist.adopting.adopt import adopt as adopt
    from ghhc_dist.adopting.breaches import BreachError as BreachError
    from ghhc_dist.checker import Violation as Violation
    from ghhc_dist.checker.check import CheckReport as CheckReport
    from ghhc_dist.checker.check import check as check
    from ghhc_dist.editor.edit import Editor as Editor
    from ghhc_dist.editor.edit import edit as edit
    from ghhc_dist.errors import OptionError as OptionError
    from ghhc_dist.errors import OutputError as OutputError
    from ghhc_dist.errors import SolveError as SolveError
    from ghhc_dist.exports import export as export
    from ghhc_dist.improving.improve import improve as improve
    from ghhc_dist.inputs.generating import generate as generate
    from ghhc_dist.inputs.instance import Instance as Instance
    from ghhc_dist.inputs.instance import read as read
    from ghhc_dist.inputs.preparing import add_road_travel as add_road_travel
    from ghhc_dist.inputs.preparing import write_template as write_template
    from ghhc_dist.plans.editable import EditablePlan as EditablePlan
    from ghhc_dist.plans.editable import Price as Price
    from ghhc_dist.plans.editable import Slot as Slot
    from ghhc_dist.plans.editable import Visit as Visit
    from ghhc_dist.replanning.replan import replan as replan
    from ghhc_dist.report import write_report as write_report
    from ghhc_dist.research.balancing import balance as balance
    from ghhc_dist.research.batches.batch import batch as batch
    from ghhc_dist.research.bounding.bound import Bound as Bound
    from ghhc_dist.research.bounding.bound import bound as bound
    from ghhc_dist.research.deploying import write_deployment as write_deployment
    from ghhc_dist.research.exact.mps import write_mps as write_mps
    from ghhc_dist.research.exact.solving import solve_exact as solve_exact
    from ghhc_dist.research.measuring import metrics as metrics
    from ghhc_dist.research.rerunning import rerun as rerun
    from ghhc_dist.research.studies.study import study as study
    from ghhc_dist.rolling.roll import Rolled as Rolled
    from ghhc_dist.rolling.roll import roll as roll
    from ghhc_dist.runs.result import Result as Result
    from ghhc_dist.runs.result import load_run as load_run
    from ghhc_dist.simulation.simulate import simulate as simulate
    from ghhc_dist.solving.options import Options as Options
    from ghhc_dist.solving.own_functions import Variant as Variant
    from ghhc_dist.solving.pipeline import solve as solve
    from ghhc_dist.solving.progress import Progress as Progress
    from ghhc_dist.suggesting.answer import Suggestions as Suggestions
    from ghhc_dist.suggesting.suggest import suggest as suggest
    from instances.errors import InputError as InputError
    from instances.io.roads.osrm import OsrmError as OsrmError

__version__ = "0.3.1"

_HOMES = {
    "Bound": "ghhc_dist.research.bounding.bound",
    "BreachError": "ghhc_dist.adopting.breaches",
    "CheckReport": "ghhc_dist.checker.check",
    "ClusterError": "cluster.errors",
    "Editor": "ghhc_dist.editor.edit",
    "EditablePlan": "ghhc_dist.plans.editable",
    "InputError": "instances.errors",
    "Instance": "ghhc_dist.inputs.instance",
    "OptionError": "ghhc_dist.errors",
    "Options": "ghhc_dist.solving.options",
    "OsrmError": "instances.io.roads.osrm",
    "OutputError": "ghhc_dist.errors",
    "Price": "ghhc_dist.plans.editable",
    "Progress": "ghhc_dist.solving.progress",
    "Result": "ghhc_dist.runs.result",
    "Rolled": "ghhc_dist.rolling.roll",
    "Slot": "ghhc_dist.plans.editable",
    "SolveError": "ghhc_dist.errors",
    "Suggestions": "ghhc_dist.suggesting.answer",
    "Variant": "ghhc_dist.solving.own_functions",
    "Violation": "ghhc_dist.checker",
    "Visit": "ghhc_dist.plans.editable",
    "add_road_travel": "ghhc_dist.inputs.preparing",
    "adopt": "ghhc_dist.adopting.adopt",
    "balance": "ghhc_dist.research.balancing",
    "batch": "ghhc_dist.research.batches.batch",
    "bound": "ghhc_dist.research.bounding.bound",
    "check": "ghhc_dist.checker.check",
    "edit": "ghhc_dist.editor.edit",
    "export": "ghhc_dist.exports",
    "generate": "ghhc_dist.inputs.generating",
    "improve": "ghhc_dist.improving.improve",
    "load_run": "ghhc_dist.runs.result",
    "metrics": "ghhc_dist.research.measuring",
    "read": "ghhc_dist.inputs.instance",
    "replan": "ghhc_dist.replanning.replan",
    "rerun": "ghhc_dist.research.rerunning",
    "roll": "ghhc_dist.rolling.roll",
    "simulate": "ghhc_dist.simulation.simulate",
    "solve": "ghhc_dist.solving.pipeline",
    "solve_exact": "ghhc_dist.research.exact.solving",
    "study": "ghhc_dist.research.studies.study",
    "suggest": "ghhc_dist.suggesting.suggest",
    "write_deployment": "ghhc_dist.research.deploying",
    "write_mps": "ghhc_dist.research.exact.mps",
    "write_report": "ghhc_dist.report",
    "write_template": "ghhc_dist.inputs.preparing",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import_module("ghhc_dist.shadowing").refuse_shadows()
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
