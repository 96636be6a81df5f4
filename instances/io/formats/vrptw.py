"""Vehicle routing with time windows: VRPLIB, Solomon and Dumas files."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib

from instances.errors import Fault, Findings, InputError, refusal
from instances.io.formats.one_day import Row, one_day_problem, only_vehicle
from instances.io.formats.rounding import DUMAS, ROUNDING_ADVICE, ROUNDINGS, distances_between
from instances.io.sheets.limits import check_rows, check_travel_places
from instances.model.problem import Problem

_FIELDS = {
    *("name", "comment", "type", "dimension", "vehicles", "capacity", "service_time", "depot"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "node_coord", "node_coord_type"),
    *("display_data_type", "display_data", "demand", "time_window"),
}
_TYPES = ("VRPTW", "CVRPTW", "CVRP", "TSPTW")
_DUMAS_END = 999


def read_routing(
    file: str, content: str, findings: Findings, rounding: str | None = None
) -> Problem:
    """Tells the formats apart by their content. Customers are numbered from 1."""
    if rounding is not None and rounding not in ROUNDINGS:
        raise refusal(file, f"cannot be read with rounding {rounding!r}", ROUNDING_ADVICE)
    try:
        if "_SECTION" in content:
            data = _vrplib(file, content)
        elif re.search(r"CUST\s+NO", content):
            data = _customer_list(file, content)
        elif re.match(r"\s*\d+\s*\n", content):
            data = _dumas_matrix(file, content)
        else:
            advice = "If it is one table of an instance, give the folder that holds them all."
            raise refusal(file, "is not a VRPLIB, Solomon or Dumas file", advice)
        return _problem(file, data, findings, rounding)
    except InputError:
        raise
    except KeyError as error:
        raise refusal(file, f"has no {str(error).upper()}") from None
    except (ValueError, TypeError, IndexError, RuntimeError) as error:
        raise refusal(file, f"cannot be read: {str(error).rstrip('.')}") from None


def _vrplib(file: str, content: str) -> Row:
    if size := re.search(r"DIMENSION\s*:\s*(\d+)", content):
        check_travel_places(file, int(size[1]))
    data: Row = parse_vrplib(content, compute_edge_weights=False)
    unkept = [name.upper() for name in data if name not in _FIELDS]
    if data.get("type", _TYPES[0]) not in _TYPES:
        unkept.append(f"TYPE {data['type']}")
    if data.get("edge_weight_type", "EUC_2D") not in ("EUC_2D", "EXPLICIT"):
        unkept.append(f"EDGE_WEIGHT_TYPE {data['edge_weight_type']}")
    if list(data.get("depot", [0])) != [0]:
        unkept.append("DEPOT_SECTION other than node 1")
    if np.ndim(data.get("capacity", 0)):
        unkept.append("CAPACITY_SECTION")
    if unkept:
        cause = "is a field whose rule ghhc cannot keep"
        raise InputError(Fault(file, value=name, cause=cause) for name in unkept)
    for name, body in re.findall(r"(COORD|DEMAND|WINDOW|TIME)_SECTION\W*?\n([^A-Z]*)", content):
        nodes = [line.split()[0] for line in body.splitlines() if line.strip()[:1].isdigit()]
        if nodes != [str(node) for node in range(1, data["dimension"] + 1)]:
            cause = f"must list nodes 1 to {data['dimension']} in order in its {name} section"
            raise refusal(file, cause)
    return data


def _customer_list(file: str, content: str) -> Row:
    """Solomon's layout, which Dumas's files share but for the fleet and a closing line.

    `vrplib` reads it as integers, and so turns Dumas's 16.00 into -1.
    """
    lines = content.splitlines()
    top = next(row for row, line in enumerate(lines, 1) if re.search(r"CUST\s+NO", line))
    rows = []
    for row, line in enumerate(lines[top:], top + 1):
        if not line.strip():
            continue
        if not re.fullmatch(r"(\s*-?\d+(\.\d*)?(?!\S)){7}\s*", line):
            raise InputError([Fault(file, row, None, line.strip(), "is not seven numbers")])
        rows.append([float(word) for word in line.split()])
    if rows and rows[-1][0] == _DUMAS_END and not any(rows[-1][1:]):
        rows.pop()
    table = np.array(rows).reshape(-1, 7)
    fleet = re.search(r"NUMBER\s+CAPACITY\s+(\d+)\s+([\d.]+)", content)
    if not fleet and "CAPACITY" in content:
        raise refusal(file, "needs two numbers under NUMBER and CAPACITY")
    return {
        "vehicles": int(fleet[1]) if fleet else 1,
        "capacity": float(fleet[2]) if fleet else None,
        "dimension": len(table),
        "node_coord": table[:, 1:3],
        "demand": table[:, 3],
        "time_window": table[:, 4:6],
        "service_time": table[:, 6],
        "is_dumas": not fleet,
    }


def _dumas_matrix(file: str, content: str) -> Row:
    """The number of nodes, their distances, then their windows."""
    first, *words = re.sub(r"#.*", "", content).split()
    size = int(first)
    check_travel_places(file, size)
    if len(words) != size * (size + 2):
        raise refusal(file, f"needs {size} by {size} distances and then {size} time windows")
    numbers = np.array(words, dtype=np.float64)
    return {
        "vehicles": 1,
        "dimension": size,
        "edge_weight": numbers[: size * size].reshape(size, size),
        "time_window": numbers[size * size :].reshape(size, 2),
    }


def _distances(file: str, data: Row, findings: Findings, rounding: str | None) -> Any:
    """Unless told otherwise, as the file's published costs have them."""
    if "edge_weight" in data:
        if rounding is not None:
            raise refusal(file, "lists its distances, and so has no use for --rounding")
        return data["edge_weight"]
    if rounding is not None:
        how = f"{ROUNDINGS[rounding]}, as asked"
    elif data.get("is_dumas"):
        rounding, how = DUMAS, "cut to whole numbers and shortened, as Dumas's are"
    elif "time_window" in data:
        rounding, how = "tenths", f"{ROUNDINGS['tenths']}, as is usual with time windows"
    else:
        rounding, how = "whole", f"{ROUNDINGS['whole']}, as EUC_2D has it without time windows"
    findings.warnings.append(Fault(file, cause=f"distances are {how}", suggestion=ROUNDING_ADVICE))
    return distances_between(data["node_coord"], rounding)


def _problem(file: str, data: Row, findings: Findings, rounding: str | None) -> Problem:
    size = data["dimension"]
    fleet = data.get("vehicles", 1 if data.get("type") == "TSPTW" else size - 1)
    check_travel_places(file, size)
    check_rows(file, "caregivers", fleet)

    def by_node(name: str, default: Any, *shape: int) -> Any:
        return np.broadcast_to(np.array(data.get(name, default)), (size, *shape)).tolist()

    at, window = by_node("node_coord", None, 2), by_node("time_window", None, 2)
    service, demand = by_node("service_time", 0), by_node("demand", 0)
    customers = range(1, size)
    tables: dict[str, list[Row]] = {
        "depots": [{"depot_id": "depot", "x": at[0][0], "y": at[0][1]}],
        "patients": [{"patient_id": str(n), "x": at[n][0], "y": at[n][1]} for n in customers],
        "cares": [
            {
                "care_id": str(node),
                "patient_id": str(node),
                "duration": service[node],
                "demand": demand[node],
                "earliest": window[node][0],
                "latest": window[node][1],
            }
            for node in customers
        ],
        "caregivers": [
            {"caregiver_id": f"v{n}", "shift_start": window[0][0], "shift_end": window[0][1]}
            for n in range(1, fleet + 1)
        ],
        "vehicles": [only_vehicle(capacity=data.get("capacity"))],
    }
    return one_day_problem(file, tables, {}, _distances(file, data, findings, rounding), findings)
