import base64
import re
from dataclasses import replace
from itertools import combinations

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from ghhc_dist import Instance, load_run, simulate, write_report
from ghhc_dist.report import data
from ghhc_dist.runs.comparison import with_comparison
from instances.model.plan import Route
from instances.model.records import Care, Caregiver, Patient
from tests.browser import Page
from tests.builders import line_problem, random_plan, random_problem
from tests.results import NAMES, awkward_result, replanned_result, result_of
from tests.shift_work import adopted_with_breaches, shift_plan, shift_result

RESULT = awkward_result()
VIEWS = "Summary", "Day", "Team", "Patients", "For researchers"


class Report(Page):
    def show(self, result, view="summary", phone=False):
        write_report(result, self.path, overwrite=True)
        self.open(f"{self.path.as_uri()}#view={view}", phone)

    def choose_plan(self, number):
        Select(self.all("#plan")[0]).select_by_value(str(number))


@pytest.fixture
def page(browser, tmp_path):
    """Whatever a test does with it, the page must log no error and request only itself."""
    page = Report(browser)
    page.path = tmp_path / "report.html"
    yield page
    assert page.errors() == []
    assert page.requests() == {page.path.as_uri()}


def compared_result():
    """In the starting plan Cy has the night, and the chat is 20 minutes later."""
    result, (*others, tuesday) = shift_result(), shift_plan(2)
    start = (*others, tuesday._replace(starts=(*tuesday.starts[:2], 560)))
    return with_comparison(result, result.instance.problem, start)


def test_the_plan_and_day_are_chosen_and_outlast_a_reload(page):
    page.show(RESULT, "day")
    kinds = ".route", "#timeline .visit", "#timeline .double", "#timeline .break", "#timeline .gap"
    assert [len(page.all(kind)) for kind in kinds] == [2, 3, 2, 1, 1]
    page.press("Sat")
    for plan, who, co2 in [(1, NAMES[0], "26.9 kg"), (2, NAMES[1], "13.4 kg")]:
        page.press("Summary")
        page.click(f"#front [data-plan='{plan}']")
        assert co2 in page.text("#figures")
        page.press("Day")
        assert f"Sun 01:30 to Sun 02:30, by {who}" in page.tip_of("#timeline .visit")
    page.browser.refresh()
    assert page.all("#plan")[0].get_property("value") == "2"
    assert page.text("#day-card h2") == "Saturday"


def test_a_caregiver_is_singled_out_without_hiding_any_patient(page):
    page.show(RESULT, "day")
    page.click("button.who")
    assert len(page.all("#map .stop-number")) == 2 and len(page.all("#map .route.dim")) == 1
    assert "12:00–12:30 Break" in page.text("#panel")
    page.press("Patients")
    page.all("#find-patient")[0].send_keys("zoe; o'neil")
    assert "not served" in page.text("#patients") and len(page.all("#patients tbody tr")) == 1
    page.click("#only-theirs")
    assert not page.all("#patients tbody tr")
    page.press("Team")
    assert "of 20 ◆" in page.text("#workloads") and "idle" in page.text("#workloads")


def test_names_stay_text(page):
    page.show(RESULT)
    assert NAMES[1] in page.text("#unserved")
    page.press("Patients")
    assert all(" ".join(name.split()) in page.text("#patients") for name in NAMES)
    page.click("#patients .chip")
    assert f"Together with {NAMES[1]}" in page.text("#panel")
    page.press("Show in the day")
    assert "Priority 3" in page.tip_of("#timeline .visit")
    assert not page.all("img") and len(page.all("script")) == 2


def test_the_keyboard_reaches_every_visit_and_passes_a_grid_in_one_step(page):
    page.show(shift_result(), "patients")
    page.click("#find-patient")
    page.keys(Keys.TAB, Keys.ARROW_RIGHT, Keys.ARROW_RIGHT, Keys.ENTER)
    assert "Tuesday, 07:00–08:00, by Ann" in page.text("#panel")
    assert len(page.all("#patients button:not([tabindex='-1'])")) == 1
    page.press("Show in the day")
    assert page.text("#day-card h2") == "Tuesday"
    page.press("Mon", "nav")
    page.click("#find-caregiver")
    page.keys(Keys.TAB, Keys.END, Keys.ARROW_DOWN, Keys.ENTER)
    assert "Tue 02:00–Tue 02:30, by Bo" in page.text("#panel")
    page.keys(Keys.ESCAPE)
    assert page.browser.switch_to.active_element.accessible_name.startswith("Kit, turn")


def crowded_street():
    """Twelve short calls at three addresses, for people with long names."""
    names = [f"Maximiliana Featherstonehaugh-{letter}" for letter in "ABCDEF"]
    patients = [Patient(f"p{i:04}", name=names[i] if i < 6 else "") for i in range(12)]
    cares = [Care(f"c{i}", i, 15, (0,)) for i in range(12)]
    problem = line_problem(cares, [Caregiver("w", names[0], max_daily_minutes=900)], patients)
    placed = (replace(p, position=(i % 3 + 1.0, i % 3 / 2)) for i, p in enumerate(patients))
    depots = (replace(problem.depots[0], position=(0.0, 0.0)),)
    travel = problem.travel.as_table()
    problem = replace(problem, patients=tuple(placed), depots=depots, travel=travel)
    starts = tuple(range(480, 1200, 60))
    return result_of(problem, (Route(0, 0, 0, tuple(range(12)), starts),))


def test_a_phone_labels_every_visit_and_tells_all_at_a_tap(page):
    page.show(result := crowded_street(), "day", phone=True)
    patients = result.instance.problem.patients
    for label, patient in zip(page.texts("#timeline .visit"), patients, strict=True):
        assert label and label in (patient.name or patient.id)
    page.tap(page.all("#timeline .visit")[-1])
    page.until(lambda: "19:00–19:15" in page.text("#panel"))
    assert 0 <= page.box("button.who")["x"] < 40, "the name stays in view"
    page.press("✕")

    stops = [page.centre(stop) for stop in page.all("#map > svg circle")]
    assert len(stops) == 12 and len(page.all("#map .place-name")) >= 6
    assert all(max(abs(a - c), abs(b - d)) >= 12 for (a, b), (c, d) in combinations(stops, 2))
    page.click("#map-zoom [aria-label='Zoom in']")
    x, y = page.centre(page.in_view("#map > svg"))
    before = page.box("#map .route")["y"]
    for phase, point in [("Start", (x, y)), ("Move", (x, y + 30)), ("Move", (x, y + 60))]:
        page.touch(phase, point)
    page.touch("End")
    assert page.box("#map .route")["y"] - before == pytest.approx(60, abs=12)
    width = page.box("#map .route")["width"]
    for phase, apart in [("Start", 40), ("Move", 60), ("Move", 80)]:
        page.touch(phase, (x - apart, y), (x + apart, y))
    page.touch("End")
    assert page.box("#map .route")["width"] == pytest.approx(2 * width, rel=0.15)

    page.press("List")
    assert len(page.all("#timeline .entry.stop")) == 12
    for view in VIEWS:
        page.press(view)
        assert page.is_sound(), view


def test_paper_gets_the_whole_team_table_and_a_sheet_for_each_caregiver(page):
    page.show(RESULT)
    size = {"width": 960, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    page.command("Emulation.setDeviceMetricsOverride", size)
    page.command("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        page.until(lambda: len(page.all("#day-sheets .sheet")) == 2)
        assert "09:00–09:30" in page.text("#day-sheets") and "North St" in page.text("#day-sheets")
        assert 800 < page.box("#team th:last-child")["right"] <= 960
        assert page.all("#team .total") and not page.all("tfoot")
    finally:
        page.command("Emulation.setEmulatedMedia", {"media": ""})
    page.until(lambda: not page.all("#day-sheets .sheet"))
    printed = base64.b64decode(page.command("Page.printToPDF", {"preferCSSPageSize": True})["data"])
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", printed)
    upright = [float(width) < float(height) for width, height in sizes]
    assert upright.count(True) == 2 and upright.count(False) >= 4


def test_the_starting_plan_is_shown_and_each_difference_marked(page):
    page.show(compared_result(), phone=True)
    assert "9 visits" not in page.text("#counts") and "10 visits" in page.text("#counts")
    assert "changes are from the starting plan" in page.text("#figures-note")
    assert "Money" in page.text(".good-side") and "CO2" in page.text(".bad-side")
    assert "No work is left for 1 caregiver: Cy" in page.text(".bad-side") and page.is_sound()
    assert not {"island", "hypervolume", "fingerprint"} & set(page.text("main").lower().split())
    assert "_" not in page.text("main")
    page.press("Changes")
    people = {text.split()[0]: text for text in page.texts("#caregiver-changes summary")}
    assert "1 lost" in people["Cy"] and "1 gained" in people["Bo"] and "1 retimed" in people["Ann"]
    page.press("Patients")
    assert "Was Cy at Tue 02:00" in page.text("#patients")
    assert "Was at 09:20" in page.text("#patients")
    page.press("Day")
    assert len(page.all("#timeline .gained")) == len(page.all("#timeline .ghost")) == 1
    page.choose_plan(0)
    assert not page.all("#timeline .gained")
    assert page.all(".lane[data-caregiver='2'] .visit")


def test_plans_that_lie_close_together_can_each_be_picked(page):
    result = shift_result()
    far_off = shift_plan(1)[2:3]
    page.show(with_comparison(result, result.instance.problem, far_off))
    page.script("data.plans[0].cost = data.plans[0].co2_kg = 1e5; choose({ plan: state.plan })")
    page.press("Plan 2", "#front")
    assert page.all("#plan")[0].get_property("value") == "2"


def test_an_older_run_has_only_the_totals_of_its_starting_plan(page):
    page.show(load_run("tests/data/run-format-2"))
    assert "What gets better" in page.text("#comparison") and page.is_sound()
    page.choose_plan(0)
    assert "only the totals" in page.text("#notices") and page.is_sound()


def test_changes_and_risks_appear_in_runs_that_have_them(page):
    page.show(RESULT)
    assert "Changes" not in page.text("nav") and not page.all("#risks-card")[0].is_displayed()
    page.show(result := simulate(replanned_result(), samples=50, grace_minutes=0))
    assert "50 simulated weeks" in page.text("#risks-note") and page.all("#risks tbody tr")
    assert "On time" in page.text("#figures") and page.is_sound()
    page.press("Changes")
    assert len(page.all("#changes tbody tr")) == result.changes.num_rows > 0
    assert page.all("#caregiver-changes summary") and page.is_sound()


def test_a_large_run_says_what_it_leaves_out(page, monkeypatch):
    monkeypatch.setattr(data, "MAX_VISITS", 1)
    page.show(RESULT, "day")
    page.choose_plan(3 - RESULT.recommended)
    assert "routes of 1 of its 2 plans" in page.text("#notices")
    assert not page.all("#map")[0].is_displayed()


def test_a_run_without_coordinates_gets_a_sketch(page):
    problem = RESULT.instance.problem
    nowhere = tuple(replace(patient, position=None) for patient in problem.patients)
    page.show(replace(RESULT, instance=Instance(replace(problem, patients=nowhere))), "day")
    assert "no coordinates" in page.text("#map-note") and len(page.all("#map .route")) == 2


def test_long_lists_come_in_pages_and_a_plan_may_be_empty(page):
    cares = [Care(f"c{i}", i, 10, (0,), skills=frozenset({"rare"})) for i in range(70)]
    page.show(result_of(line_problem(cares, [Caregiver("only")]), ()))
    assert "70 not served" in page.text("#figures")
    assert len(page.all("#unserved tbody tr")) == 60
    page.click("#unserved .more")
    assert len(page.all("#unserved tbody tr")) == 70
    page.press("Day")
    assert "60 of 70" in page.text(".gaps") and page.is_sound()


@pytest.mark.parametrize("seed", range(3))
def test_every_visit_of_a_random_week_is_drawn(page, seed):
    problem = random_problem(seed, rich=seed > 0)
    page.show(result := result_of(problem, random_plan(problem, seed)))
    for view in reversed(VIEWS[1:]):
        assert page.is_sound()
        page.press(view)
    visits = result.visits.to_pandas().query("solution_id == @result.recommended")
    for day, own in visits.groupby("day"):
        page.press(day)
        assert len(page.all("#timeline .visit")) == len(own)
        assert len(page.all("#map > svg circle:not(.missed)")) <= own["patient_id"].nunique()


def test_split_shifts_nights_pins_and_windows_are_drawn(page):
    page.show(shift_result(), "day")
    assert [len(page.all(f"#timeline .{kind}")) for kind in ("lane", "shift", "visit")] == [3, 4, 5]
    assert len(page.all("#timeline .midnight")) == len(page.all("#timeline .pinned")) == 1
    assert "Pinned to Ann at 07:00" in page.tip_of("#timeline .visit")
    tea = page.tip_of("#timeline [aria-label*='tea']")
    assert "between 12:00 and 13:00, or 17:00 and 18:00" in tea and "late" not in tea
    page.click("button.who")
    assert len(page.all("#map .route.focused")) == 2 and "s home" in page.text("#map")
    assert set(page.texts("#map .stop-number")) == {"1,4", "2,3"}
    page.press("Tue")
    assert "night shift" in page.tip_of("#timeline .night-before")
    assert "insulin is not served" in page.tip_of("#timeline .visit.flagged")
    assert len(page.all("#timeline .visit.optional")) == 1


def test_the_week_is_on_one_page_and_its_costs_add_up(page):
    page.show(shift_result())
    assert len(page.all("#warnings .notice")) == len(page.all("#cautions li")) == 3
    assert "1 not served, 1 optional left out" in page.text("#figures")
    assert page.texts("#parts .total") == ["In all 199.5", "In all 1.0", "In all 15.1"]
    assert page.texts("#savings tbody tr")[1].endswith("−12.0 6.75")
    page.press("Team")
    ann, bo, *_ = page.texts("#team tbody tr")
    assert "16:40–22:05" in ann and "9.3 paid · 4.2 wait" in ann and "1.5 unworked" in bo
    assert page.text("#team .bad") == "rest 8 h 50"
    page.click("#team td:nth-child(3) .workday")
    assert "08:30–08:40 Kit" in page.text("#panel")
    page.press("For researchers")
    assert "unserved_cost" in page.text("#remedies")
    page.show(RESULT)
    assert "km" in page.text("#front-card") and "money" not in page.text("main").lower()


def test_an_adopted_plan_shows_its_breaches_at_their_visits(page, tmp_path):
    page.show(result := adopted_with_breaches(tmp_path))
    assert len(page.all("#breaches li")) == result.breaches.num_rows > 3
    assert "breaks the rules" in page.text("#warnings")
    page.click("#breaches button")
    assert page.all("#timeline .visit.breach.chosen") and page.all("#panel .flag.bad")
    page.press("Thu")
    assert len(page.all("#timeline .visit")) == 1
