"""A small week to edit, and a client that asks the editor what its page would."""

import json
from dataclasses import replace
from functools import cache
from http.client import HTTPConnection
from urllib.parse import urlsplit

from ghhc_dist import improve
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Patient
from tests.builders import line_problem
from tests.planning import QUICK
from tests.results import NAMES, result_of

ANN, BO, CY = range(3)
WASH, MEAL, LIFT, TEA, NIGHT, WALK = range(6)
LONG_NAME = "Maximiliana Featherstonehaugh-Cholmondeley"


def editable_problem():
    """The three patients live 10, 20 and 30 minutes along a road. Only Ann takes a break."""
    cares = [
        Care("wash", 0, 45, (0, 1, 2), 480, 600),
        Care("meal", 1, 45, (0, 1), 480, 600),
        Care("lift", 2, 30, (0,), 660, 720, caregivers=2),
        Care("tea", 0, 30, (0,), 840, 960),
        Care("night", 2, 30, (0,), 1560, 1620),
        Care("walk", 1, 45, (0,), 840, 960),
    ]
    paid = {"cost_per_hour": 12, "max_daily_minutes": 600}
    days = {"shift_start": 420, "shift_end": 1080, **paid}
    lunch = {"break_minutes": 30, "break_earliest": 750, "break_latest": 800}
    caregivers = [
        Caregiver("ann", "Ann", **days, **lunch),
        Caregiver("bo", NAMES[1], **days),
        Caregiver("cy", LONG_NAME, shift_start=1320, shift_end=1800, **paid),
    ]
    patients = [Patient(f"p{i}", name=name) for i, name in enumerate(["Ida", NAMES[3], LONG_NAME])]
    problem = line_problem(cares, caregivers, patients, max_caregivers_per_patient=3)
    return replace(problem, travel=problem.travel.as_table())


def editable_result():
    """Nobody gives the walk."""
    plan = (
        Route(0, ANN, 0, (WASH, LIFT, TEA), (480, 660, 840), 760),
        Route(0, BO, 0, (MEAL, LIFT), (540, 660)),
        Route(0, CY, 0, (NIGHT,), (1560,)),
        Route(1, BO, 0, (WASH, MEAL), (480, 540)),
        Route(2, BO, 0, (WASH,), (480,)),
    )
    return result_of(editable_problem(), plan)


@cache
def improved_result():
    """Each day two people drove to one street, where one would do: a step for each day."""
    cares = [Care(f"c{i}", i % 2, 30, (i // 2,), 540 + i % 2 * 40, 720) for i in range(6)]
    problem = line_problem(cares, [Caregiver(name, cost_per_hour=12) for name in "ab"])
    rota = tuple(Route(i // 2, i % 2, 0, (i,), (540 + i % 2 * 40,)) for i in range(6))
    start = result_of(problem, rota)
    return improve(start.instance, start, keep_hours=0, **QUICK)


class Client:
    def __init__(self, url, week="run"):
        self.address, self.week, self.revision = urlsplit(url), week, 0
        self.state = self("state")

    def send(self, method, path, body=None, **headers):
        connection = HTTPConnection(self.address.hostname, self.address.port)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response, response.read()
        finally:
            connection.close()

    def __call__(self, name, status=200, **body):
        path, text = f"{self.address.path}{self.week}/{name}", {"revision": self.revision} | body
        response, content = self.send(
            "POST", path, json.dumps(text), **{"Content-Type": "application/json"}
        )
        assert status is None or response.status == status, content
        if name == "download" and status == 200:
            return content
        answer = json.loads(content)
        self.revision = answer.get("revision", self.revision)
        return answer

    def edit(self, action, **body):
        return self("edit", action=action, **body)

    def move(self, day, care, caregiver, to, start=None, **more):
        target = {"day": day, "caregiver": to, "start": start}
        return self.edit("move", day=day, care=care, caregiver=caregiver, to=target, **more)

    def visits(self):
        """(day, care, caregiver) to start."""
        return {
            (day, route[-1][at], route[0]): route[-1][at + 2]
            for day, routes in self("state")["plan"]["detail"]["routes"].items()
            for route in routes
            for at in range(0, len(route[-1]), 5)
        }
