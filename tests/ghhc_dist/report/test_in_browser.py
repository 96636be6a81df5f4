import json
import re
from dataclasses import replace

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from ghhc_dist import Instance, simulate, write_report
from ghhc_dist.report import data
from ghhc_dist.runs.comparison import with_comparison
from instances.model.records import Care, Caregiver
from tests.browser import BROWSER, DRIVER, open_browser
from tests.builders import line_problem, random_plan, random_problem
from tests.results import NAMES, awkward_result, replanned_result, result_of
from tests.shift_work import adopted_with_breaches, shift_plan, shift_result

pytestmark = pytest.mark.skipif(
    not (BROWSER and DRIVER), reason="needs chromium and chromedriver on the path"
)
RESULT = awkward_result()


class Page:
    def __init__(self, browser, path):
        self.browser, self.path = browser, path

    def show(self, result):
        write_report(result, self.path, overwrite=True)
        self.browser.get(self.path.as_uri())

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.all(selector)[0].get_property("textContent")

    def press(self, label):
        self.browser.find_element(By.XPATH, f"//button[.='{label}']").click()

    def in_view(self, selector):
        element = self.all(selector)[0]
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def tip_of(self, selector):
        ActionChains(self.browser, duration=0).move_to_element(self.in_view(selector)).perform()
        return self.text("#tip")

    def requests(self):
        events = (
            json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")
        )
        return {
            event["params"]["request"]["url"]
            for event in events
            if event["method"] == "Network.requestWillBeSent"
            and event["params"]["documentURL"] == self.path.as_uri()
        }


@pytest.fixture(scope="module")
def browser():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "localhost,127.0.0.1")  # where the driver listens
        with open_browser() as browser:
            yield browser


@pytest.fixture
def page(browser, tmp_path):
    """Whatever a test does with it, the page must log no error and request only itself."""
    page = Page(browser, tmp_path / "report.html")
    yield page
    assert browser.get_log("browser") == []
    assert page.requests() - {"data:,"} == {page.path.as_uri()}


def test_a_click_chooses_the_plan_and_a_button_the_day(page):
    page.show(RESULT)
    assert (len(page.all("#map .route")), len(page.all("#timeline .visit"))) == (2, 3)
    assert len(page.all("#timeline .visit.double")) == 2
    assert len(page.all("#timeline .break")) == len(page.all("#map > svg .missed")) == 1
    assert len(page.all("#timeline .buffer")) == 3
    assert len(page.all("#convergence .curve")) == 2

    page.press("Sat")
    for plan, who, co2 in [(2, NAMES[1], "13.4 kg"), (1, NAMES[0], "26.9 kg")]:
        page.in_view(f"#front [data-plan='{plan}']").click()
        assert page.all("#plan")[0].get_property("value") == str(plan)
        assert co2 in page.text("#figures")
        assert len(page.all("#timeline .visit")) == 1
        assert f"Sun 01:30 to Sun 02:30, by {who}" in page.tip_of("#timeline .visit")
        assert ("★" in page.text("#patients")) == (plan == 1)


def test_a_caregiver_is_singled_out_and_a_patient_found(page):
    page.show(RESULT)
    page.all("#timeline .visit")[0].click()
    assert len(page.all("#map .stop-number")) == 2 and len(page.all("#map .route.dim")) == 1
    page.all("#unfocus")[0].click()
    assert len(page.all("#patients tbody tr")) == 6
    page.all("#find-patient")[0].send_keys("o'neil")
    (row,) = page.all("#patients tbody tr")
    assert "not served" in row.text
    assert "of 20 ◆" in page.text("#workloads") and "idle" in page.text("#workloads")


def test_names_stay_text(page):
    page.show(RESULT)
    assert all(name in page.text("#patients") for name in NAMES)
    assert NAMES[1] in page.text("#unserved")
    tip = page.tip_of("#timeline .visit")
    assert f"Together with {NAMES[1]}" in tip and NAMES[-1] in tip and "Priority 3" in tip
    assert not page.all("img") and len(page.all("script")) == 2


def test_changes_and_risks_appear_in_runs_that_have_them(page):
    page.show(RESULT)
    assert not any(card.is_displayed() for card in page.all("#changes-card, #risks-card"))
    page.show(result := simulate(replanned_result(), samples=50, grace_minutes=0))
    changes = result.changes.to_pandas().query("solution_id == @result.recommended")
    assert len(page.all("#changes tbody tr")) == len(changes) > 0
    assert all(message in page.text("#changes") for message in changes["message"])
    assert "50 simulated weeks" in page.text("#risks-note") and page.all("#risks tbody tr")
    assert "On time" in page.text("#figures")
    assert not {"NaN", "undefined", "null"} & set(page.text("main").replace("%", " ").split())


def test_a_large_run_says_what_it_leaves_out(page, monkeypatch):
    monkeypatch.setattr(data, "MAX_VISITS", 1)
    page.show(RESULT)
    assert "routes of 1 of its 2 plans" in page.text("#notices")
    Select(page.all("#plan")[0]).select_by_value(str(3 - RESULT.recommended))
    assert "totals" in page.text("#timeline") and not page.all("#map .route")
    page.press("Recommended")
    assert len(page.all("#map .route")) == 2


def test_a_run_without_coordinates_gets_a_sketch(page):
    problem = RESULT.instance.problem
    nowhere = tuple(replace(patient, position=None) for patient in problem.patients)
    page.show(replace(RESULT, instance=Instance(replace(problem, patients=nowhere))))
    assert "no coordinates" in page.text("#map-note") and len(page.all("#map .route")) == 2


def test_long_lists_come_in_pages_and_a_plan_may_be_empty(page):
    cares = [Care(f"c{i}", i, 10, (0,), skills=frozenset({"rare"})) for i in range(70)]
    page.show(result_of(line_problem(cares, [Caregiver("only")]), ()))
    assert "70 not served" in page.text("#figures")
    assert len(page.all("#unserved tbody tr")) == 60
    page.all("#unserved .more")[0].click()
    assert len(page.all("#unserved tbody tr")) == 70


@pytest.mark.parametrize("seed", range(5))
def test_every_visit_of_a_random_week_is_drawn(page, seed):
    problem = random_problem(seed, rich=seed > 1)
    page.show(result := result_of(problem, random_plan(problem, seed)))
    assert not {"NaN", "undefined", "null"} & set(re.findall(r"\w+", page.text("main")))
    visits = result.visits.to_pandas().query("solution_id == @result.recommended")
    for day, count in visits.groupby("day").size().items():
        page.press(day)
        assert len(page.all("#timeline .visit")) == len(page.all("#map .route circle")) == count


def test_split_shifts_nights_pins_and_windows_are_drawn(page):
    page.show(shift_result())
    assert [len(page.all(f"#timeline .{kind}")) for kind in ("lane", "shift", "visit")] == [3, 4, 5]
    assert len(page.all("#timeline .midnight")) == len(page.all("#timeline .pin")) == 1
    assert "Pinned to Ann at 07:00" in page.tip_of("#timeline .visit")
    tea = page.tip_of("#timeline .lane > g:nth-of-type(2) .visit")
    assert "between 12:00 and 13:00, or 17:00 and 18:00" in tea and "late" not in tea
    page.in_view("#timeline .visit").click()
    assert len(page.all("#map .route.focused")) == 2 and "s home" in page.text("#map")
    assert {stop.text for stop in page.all("#map .stop-number")} == {"1,4", "2,3"}
    page.press("Tue")
    assert "night shift" in page.tip_of("#timeline .night-before")
    assert "insulin is not served" in page.tip_of("#timeline .visit.flagged")
    assert len(page.all("#timeline .visit.optional")) == 1


def test_the_week_is_on_one_page(page):
    page.show(shift_result())
    ann, bo, _ = (row.text for row in page.all("#team tbody tr"))
    assert "16:40–22:05" in ann and "9.3 paid · 4.2 wait" in ann and "1.5 unworked" in bo
    assert page.text("#team .bad") == "rest 8 h 50"
    assert "Tue 02:00 Bo" in page.text("#patients") and "left out" in page.text("#patients")
    assert len(page.all("#warnings .notice")) == len(page.all("#cautions tbody tr")) == 3
    assert "1 not served, 1 optional left out" in page.text("#figures")
    missed, optional = (remedy.text for remedy in page.all("#unserved .remedy"))
    assert "skills" in missed and "unserved_cost" in optional
    page.in_view("#team td:nth-child(3) .workday").click()
    assert page.text(".day-name") == "Tuesday" and "Ann" in page.text("#timeline .focused")


def test_costs_are_in_their_unit_and_add_up(page):
    page.show(shift_result())
    parts = [row.text.split("\n")[0].split()[0] for row in page.all("#parts tbody tr")]
    assert parts == ["Wages", "Driving", "Optional", "Care", "Driving", "Waiting", "Guaranteed,"]
    assert [row.text for row in page.all("#parts tfoot tr")] == ["In all 200.5", "In all 15.1"]
    assert page.all("#savings tbody tr")[1].text.endswith("81.0 12.0 6.75")
    assert "km" not in page.text("#front-card") + page.text("#savings-card")
    page.show(RESULT)
    assert "km" in page.text("#front-card") and "money" not in page.text("main")


def test_an_adopted_plan_shows_its_breaches(page, tmp_path):
    page.show(result := adopted_with_breaches(tmp_path))
    assert len(page.all("#breaches tbody tr")) == result.breaches.num_rows > 3
    assert "breaks the rules" in page.text("#warnings") and page.all("#timeline .visit.breach")
    assert page.text("#team .workday").startswith("Sun 23:57")
    page.press("Thu")
    assert len(page.all("#timeline .visit")) == 1
    assert not page.all("#front-card")[0].is_displayed()


def test_each_plan_is_set_beside_the_one_it_started_from(page):
    result = shift_result()
    page.show(with_comparison(result, result.instance.problem, shift_plan(2)))
    assert "1 of 8 (1 to other people)" in page.text("#comparison-note")
    assert len(page.all("#front .start-point")) == 1
    costs = [cell.text for cell in page.all("#comparison td:nth-child(2)")]
    assert costs == ["282", "201", "\N{MINUS SIGN}81 (\N{MINUS SIGN}28.8%)"]
    page.press("Greenest")
    assert "0 of 8." in page.text("#comparison-note")
