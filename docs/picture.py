"""Take the README's picture of a report: python docs/picture.py REPORT.html PICTURE.png

It needs Chromium, its driver and the test extra. `make picture` runs it on the demo.
"""

import base64
import os
import sys
from pathlib import Path

from tests.browser import BROWSER, DRIVER, open_browser

EXTENT = """
choose({ view: "day" });
choose({ view: "summary" });
const [day, sheet] = [byId("day-card"), document.styleSheets[0]];
for (const rule of [
  "#timeline .lane:nth-child(n + 10), #steps > :nth-child(n + 5) { display: none }",
  "#timeline .lane { content-visibility: visible }",
  "#timeline { max-height: none }",
]) sheet.insertRule(rule);
byId("steps-card").after(day);
const height = day.getBoundingClientRect().bottom + 14;
return { x: 0, y: 0, width: document.body.clientWidth, height, scale: 1 };
"""
"""The top of the summary with its first steps, and then some lanes of the day's view."""


def take_picture(report: Path, picture: Path) -> None:
    os.environ["no_proxy"] = "localhost,127.0.0.1"  # where the driver listens
    with open_browser() as browser:
        browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        browser.get(report.resolve().as_uri())
        options = {"clip": browser.execute_script(EXTENT), "captureBeyondViewport": True}
        shot = browser.execute_cdp_cmd("Page.captureScreenshot", options)
    picture.write_bytes(base64.b64decode(shot["data"]))


if __name__ == "__main__":
    if len(sys.argv) != 3 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    if not (BROWSER and DRIVER):
        sys.exit("The picture needs chromium and chromedriver on the path.")
    take_picture(Path(sys.argv[1]), Path(sys.argv[2]))
