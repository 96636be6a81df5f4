"""Headless Chromium, kept off the network. Nothing is downloaded to get it."""

import json
import os
import re
import shutil

from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1400,1300",
)
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
DRIVER = shutil.which("chromedriver")


def open_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses root
    for flag in (*FLAGS, *(["--no-sandbox"] if is_root else [])):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(DRIVER))


class Page:
    """What a reader does with the report or the editor."""

    def __init__(self, browser):
        self.browser, self.script = browser, browser.execute_script
        self.command = browser.execute_cdp_cmd

    def open(self, address, phone=False):
        width, height = (390, 800) if phone else (1400, 1000)
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": phone}
        self.command("Emulation.setDeviceMetricsOverride", size)
        self.command("Emulation.setTouchEmulationEnabled", {"enabled": phone})
        self.browser.get("about:blank")
        self.browser.get(address)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """As they are shown."""
        found = "[...document.querySelectorAll(arguments[0])]"
        texts = self.script(f"return {found}.map((n) => n.innerText ?? n.textContent)", selector)
        return [" ".join(text.split()) for text in texts]

    def text(self, selector):
        return " ".join(self.texts(selector))

    def in_view(self, what):
        element = self.all(what)[0] if isinstance(what, str) else what
        self.script("arguments[0].scrollIntoView({block: 'center', inline: 'center'})", element)
        return element

    def click(self, selector):
        self.in_view(selector).click()

    def press(self, label, within="body"):
        """The first button to be seen whose text begins so."""
        find = """return [...document.querySelectorAll(`${arguments[1]} button`)].find((b) =>
            b.offsetParent && !b.disabled && b.textContent.startsWith(arguments[0]))"""
        self.until(lambda: (found := self.script(find, label, within)) and not self.click(found))

    def keys(self, *keys):
        ActionChains(self.browser, duration=0).send_keys(*keys).perform()

    def until(self, condition, seconds=20):
        redrawn = [StaleElementReferenceException]
        return WebDriverWait(self.browser, seconds, 0.03, redrawn).until(lambda _: condition())

    def tip_of(self, selector):
        ActionChains(self.browser, duration=0).move_to_element(self.in_view(selector)).perform()
        return self.text("#tip")

    def box(self, what):
        element = self.all(what)[0] if isinstance(what, str) else what
        return self.script("return arguments[0].getBoundingClientRect()", element)

    def centre(self, what):
        box = self.box(what)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def touch(self, phase, *fingers):
        points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
        self.command("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})

    def tap(self, what):
        self.touch("Start", self.until(lambda: self.centre(self.in_view(what))))
        self.touch("End")

    def mouse(self, phase, point):
        event = {"type": f"mouse{phase}", "x": point[0], "y": point[1], "button": "left"}
        held = {"buttons": int(phase != "Released"), "clickCount": 1}
        self.command("Input.dispatchMouseEvent", event | held)

    def is_sound(self):
        """Nothing is missing from its text, and nothing sticks out sideways."""
        words = set(re.findall(r"\w+", self.text("body")))
        overflow = "return document.documentElement.scrollWidth - visualViewport.width"
        return not {"NaN", "undefined", "null", "false"} & words and self.script(overflow) <= 0

    def errors(self):
        return [entry["message"] for entry in self.browser.get_log("browser")]

    def requests(self):
        log = self.browser.get_log("performance")
        events = (json.loads(entry["message"])["message"] for entry in log)
        return {
            event["params"]["request"]["url"]
            for event in events
            if event["method"] == "Network.requestWillBeSent"
            and event["params"]["documentURL"].startswith(("file:", "http:"))
            and not event["params"]["request"]["url"].startswith("data:")
        }
