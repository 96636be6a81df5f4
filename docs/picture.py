"""Take the README's picture of a report: python docs/picture.py REPORT.html PICTURE.png

It needs Chromium, its driver and the test extra. `make picture` runs it on the demo.
"""

import base64
import os
import sys
from pathlib import Path

from tests.browser import BROWSER, DRIVER, open_browser

LANES = 12
"""Of the timeline, where the picture ends."""
EXTENT = """
for (const extra of document.querySelectorAll("#timeline .more")) extra.remove();
const drawing = document.querySelector("#timeline > svg");
const lane = [...drawing.querySelectorAll(".backdrop")].slice(0, arguments[0]).at(-1);
const height = lane.getBoundingClientRect().bottom - drawing.getBoundingClientRect().top;
Object.assign(drawing.parentNode.style, { height: `${height}px`, overflow: "hidden" });
const card = drawing.closest("section").getBoundingClientRect();
return { x: 0, y: 0, width: document.body.clientWidth, height: card.bottom + 14, scale: 1 };
"""


def take_picture(report: Path, picture: Path) -> None:
    os.environ["no_proxy"] = "localhost,127.0.0.1"  # where the driver listens
    with open_browser() as browser:
        browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        browser.get(report.resolve().as_uri())
        options = {"clip": browser.execute_script(EXTENT, LANES), "captureBeyondViewport": True}
        shot = browser.execute_cdp_cmd("Page.captureScreenshot", options)
    picture.write_bytes(base64.b64decode(shot["data"]))


if __name__ == "__main__":
    if len(sys.argv) != 3 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    if not (BROWSER and DRIVER):
        sys.exit("The picture needs chromium and chromedriver on the path.")
    take_picture(Path(sys.argv[1]), Path(sys.argv[2]))
