"""Take the manual's screenshots from the demonstration: `python -m tests.browser.pictures`."""

import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests import chromium
from tests.browser.screens import DESK, Screen
from tests.serving import serving

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
TABLET, PHONE = {"width": 820, "height": 1100}, {"width": 390, "height": 780}


def take_all(browser, url):
    def at(address, size=DESK):
        return Screen(browser.new_context(viewport=size, locale="en-AU").new_page(), address)

    def keep(screen, name):
        # The diagram is fetched again at the width that it finds itself.
        screen.page.wait_for_timeout(1000)
        screen.page.screenshot(path=IMAGES / f"{name}.png")

    keep(at(f"{url}/as/demo-controller/?open=TWA-000003"), "desk")
    keep(at(f"{url}/as/demo-controller/graph/"), "graph")
    keep(at(f"{url}/as/demo-relief/request/?on=npr702:1&find=D6.0", TABLET), "request")
    keep(at(f"{url}/as/demo-crew/report/", TABLET), "report")
    auditor = f"{url}/as/demo-auditor"
    keep(at(f"{auditor}/audit/?network=1&track=Up+Main&from_km=19&to_km=20"), "search")
    keep(at(f"{auditor}/authorities/TWA-000001/story/?entry=10#entry-10"), "story")
    keep(at(f"{auditor}/audit/past/?network=1"), "past")
    officer = at(f"{url}/as/demo-relief/authorities/TWA-000002/posts/", TABLET)
    card = at(officer.page.locator("a[href*='/card/']").first.get_attribute("href"), PHONE)
    officer.go_to("TWA-000002")
    keep(officer, "tablet")
    officer.start("Pass traffic", {"Number of": "4M23"}, "At caution")
    card.sees("4M23")
    keep(card, "card")
    officer.start("Emergency", {"What is happening": "A worker is hurt"})
    controller = at(f"{url}/as/demo-controller/", {**DESK, "height": 640})
    controller.page.keyboard.press("x")
    keep(controller, "alarm")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as data,
        serving(data, demo=True) as served,
        sync_playwright() as playwright,
    ):
        take_all(playwright.chromium.launch(executable_path=chromium.find()), served.url)
