import shutil

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from ghhc_dist import edit
from tests.browser import Page
from tests.conftest import DATA
from tests.editing import ANN, BO, LONG_NAME, MEAL, TEA, WALK, WASH, improved_result
from tests.results import NAMES


def block(care, caregiver, day="Mon"):
    return f"#timeline [data-key='{day} {care} {caregiver}']"


class Editing(Page):
    def says(self, text, where="#outcome"):
        self.until(lambda: text in self.text(where))
        if where == "#outcome":
            self.settle()

    def settle(self):
        """After an edit, the page is drawn once more."""
        self.until(lambda: self.script("return reviewed.revision === editing.revision"))

    def drag(self, source, target):
        """Up to letting go."""
        x, y = self.centre(source)
        self.mouse("Pressed", (x, y))
        self.mouse("Moved", (x, y + 10))
        self.mouse("Moved", target)


@pytest.fixture
def page(browser, editor):
    """Whatever a test does, the page must log no error of its own, and ask only its server."""
    page = Editing(browser)
    page.open(editor.url)
    yield page
    assert page.is_sound()
    browser.get("about:blank")
    assert [error for error in page.errors() if "Failed to load resource" not in error] == []
    assert all(url.startswith(editor.url) for url in page.requests())


def test_a_drag_shows_prices_and_what_breaks_and_can_be_undone(page):
    x, _ = page.centre(block(TEA, ANN))
    target = x, page.centre(block(MEAL, BO))[1]
    page.drag(block(TEA, ANN), target)
    page.says("money", "#verdict")
    page.until(lambda: page.all(f".lane[data-caregiver='{BO}'] .place b"))
    page.mouse("Released", target)
    page.says(f"Move Ida's tea on Mon to {NAMES[1]} at 14:00")
    assert all(word in page.text("#outcome") for word in ("money", "CO₂", "face"))
    assert page.all(f"{block(TEA, BO)}.gained") and page.all("#timeline .ghost")

    target = page.centre(block(MEAL, BO))
    page.drag(block(WASH, ANN), target)
    page.says("Swap with", "#verdict")
    page.keys(Keys.ESCAPE)
    page.mouse("Released", target)
    target = x, page.centre(block(WASH, ANN))[1]
    page.drag(block(WASH, ANN), target)
    page.says("Outside its time window", "#verdict")
    page.mouse("Released", target)
    page.says("broken rule", "#tools")
    page.browser.refresh()
    page.click(f"{block(WASH, ANN)}.breach")
    assert "Outside its time window: wash starts at 13:5" in page.text("#panel")
    ActionChains(page.browser).key_down(Keys.CONTROL).send_keys("z").key_up(Keys.CONTROL).perform()
    page.says("Undone")
    assert not page.all("#timeline .breach") and page.all(block(TEA, BO))
    assert not page.all("img") and len(page.all("script")) == 2
    page.press("Summary")
    page.says("1 to other people", "#comparison-note")


def test_the_keyboard_places_an_unserved_care_and_pins_it(page, editor):
    page.click("#find-caregiver")
    page.keys(Keys.TAB, Keys.ENTER)
    page.until(lambda: page.all("#places .option"))
    page.keys(Keys.TAB, Keys.TAB, Keys.TAB, Keys.ARROW_DOWN, Keys.ARROW_UP, Keys.ENTER)
    page.says("−1 not served")
    assert not page.all("#timeline .gap") and "walk" in page.text("#panel")
    page.press("Pin")
    page.says("Unpin", "#panel")
    assert page.all(f"#timeline .pinned[data-key^='Mon {WALK} ']:not([data-movable])")
    page.press("Save")
    page.press("Save as a new run")
    page.says("run-edited", "#panel code")
    page.says("Saved as")
    assert (editor.saved[0] / "report.html").exists()


def test_a_finger_drags_taps_a_place_and_swaps_on_a_phone(page, editor):
    page.open(editor.url, phone=True)
    x, y = page.centre(page.in_view(block(TEA, ANN)))
    below = page.centre(block(MEAL, BO))[1]
    page.touch("Start", (x, y))
    page.until(lambda: page.all("#verdict"))
    for step in (y + 20, below):
        page.touch("Move", (x, step))
    page.touch("End")
    page.says("Move Ida's tea")

    page.tap(block(TEA, BO))
    page.until(lambda: page.all(f".lane[data-caregiver='{ANN}'] .place b"))
    page.tap(f".lane[data-caregiver='{ANN}'] .place b")
    page.says("to Ann")
    page.tap(block(WASH, ANN))
    page.says("08:00–08:45", "#panel")
    page.press("Swap")
    page.tap(block(MEAL, BO))
    page.says("Swap Ida's wash")
    assert page.all(block(WASH, BO)) and page.all(block(MEAL, ANN))
    assert LONG_NAME in page.text("#timeline")


def test_a_tab_follows_another_and_says_when_the_editor_is_gone(page, editor, client):
    client.move("Mon", TEA, ANN, BO)
    page.says("another tab")
    assert page.all(block(TEA, BO))
    editor.close()
    page.says("Every edit so far is kept", "#notices")


def test_the_cover_for_an_absence_is_seen_before_it_is_accepted(page, client):
    before = client.visits()
    page.press("Wed")
    page.click(f".lane[data-caregiver='{BO}'] .who")
    page.press("Mark absent")
    page.press("Find cover")
    page.until(lambda: "Whom to ring" in page.text("#panel"), seconds=300)  # it may have to compile
    assert page.all(f"{block(WASH, ANN, 'Wed')}.gained") and client.visits() == before
    page.press("Accept")
    page.says("1 edit", "#tools")
    assert "not on duty" in page.text(f".lane[data-caregiver='{BO}']")


@pytest.mark.parametrize("run", [improved_result], indirect=True)
def test_a_declined_step_lowers_the_running_saving(page):
    savings = improved_result().steps["saving"].to_pylist()
    page.press("Steps")
    assert page.text("#panel-title") == f"Your plan saves {sum(savings):.2f}"
    page.click("[aria-label='Decline step 2']")
    page.says("Decline step 2")
    assert page.text("#panel-title") == f"Your plan saves {sum(savings) - savings[2]:.2f}"
    assert len(page.all("#panel .step.declined")) == 1
    page.press("Summary")
    page.click("#later-plan")
    page.press("start again from this one")
    page.says("Start again from the starting plan")
    assert "the same" in page.text("#figures")


def test_the_rest_is_improved_and_the_plan_downloaded(page, tmp_path):
    page.press("Improve the rest")
    page.press("Search")
    page.until(lambda: "Searching" in page.text("#outcome"), seconds=300)  # it may compile first
    page.press("Stop, and show the best so far")
    page.press("Accept")
    page.says("1 edit", "#tools")
    folder = {"behavior": "allow", "downloadPath": str(tmp_path / "downloads")}
    page.command("Browser.setDownloadBehavior", folder)
    page.press("Download")
    page.press("Every visit, as CSV")
    (file,) = page.until(lambda: list(tmp_path.glob("downloads/*.csv")))
    assert "walk" in file.read_text(encoding="utf-8-sig"), "the search served it"


def test_a_rolled_folder_offers_its_weeks(browser, tmp_path):
    shutil.copytree(DATA / "format-3" / "rolled", tmp_path / "rolled")
    with edit(tmp_path / "rolled", browser=False, wait=False) as editor:
        (page := Editing(browser)).open(editor.url)
        assert page.texts("#week option") == ["Week of 2027-03-01", "Week of 2027-03-08"]
        Select(page.all("#week")[0]).select_by_index(1)
        page.until(lambda: page.texts("#week option:checked") == ["Week of 2027-03-08"])
        page.until(lambda: page.script("return data.week") == "2027-03-08")
        assert page.all("#timeline .visit") and page.is_sound()
        browser.get("about:blank")
    page.errors(), page.requests()  # reading the logs empties them for the next test
