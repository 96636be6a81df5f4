import csv
import random
from decimal import Decimal

import pytest

import ghhc_dist
from instances.model.plan import Route
from instances.model.records import Care, Caregiver
from tests.builders import line_problem, random_plan, random_problem
from tests.enriching import with_pay_rules
from tests.results import result_of


def payroll(result, folder, **options):
    ghhc_dist.export(result, "payroll", folder / "pay.csv", overwrite=True, **options)
    with (folder / "pay.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_row_for_each_route_and_each_top_up(tmp_path):
    cares = [Care("a", 0, 30, (0,), 480, 480), Care("b", 1, 30, (0,), 570, 570)]
    staff = [Caregiver("k", "=1+1", cost_per_hour=60, guaranteed_weekly_minutes=300)]
    rules = {"commute_paid": False, "paid_wait_minutes": 20, "min_shift_minutes": 120}
    result = result_of(line_problem(cares, staff, **rules), (Route(0, 0, 0, (0, 1), (480, 570)),))
    route, top_up = payroll(result, tmp_path, week="2027-03-01")
    assert list(route.values()) == [
        "k",
        "'=1+1",
        "route",
        "Mon",
        "2027-03-01",
        "1",
        "07:50",
        "10:20",
        "60",
        "10",
        "30",
        "20",
        "30",
        "30",
        "120",
        "1",
        "10",
        "120.00",
        "10.00",
        "0.00",
        "0.00",
        "130.00",
    ]
    assert (top_up["kind"], top_up["top_up_minutes"], top_up["pay"]) == ("top_up", "180", "180.00")


def test_it_adds_up_to_the_penny(tmp_path):
    rounded = 0
    for seed in range(12):
        problem = with_pay_rules(random.Random(seed), random_problem(seed, rich=True))
        result = result_of(problem, random_plan(problem))
        (plan,), rows = result.front.to_pylist(), payroll(result, tmp_path)
        assert sum(Decimal(row["pay"]) for row in rows) == Decimal(f"{plan['money']:.2f}")
        assert plan["money"] + plan["penalties"] == pytest.approx(plan["cost"])
        minutes = sum(float(row["paid_minutes"]) for row in rows)
        assert minutes == pytest.approx(plan["paid_minutes"], abs=0.01)
        for row in rows:
            parts = ("wages", "mileage", "shift_price", "overtime")
            assert sum(Decimal(row[part]) for part in parts) == Decimal(row["pay"])
        rounded += len(rows) > 3
    assert rounded >= 6
