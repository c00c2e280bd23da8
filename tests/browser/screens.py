"""What a person does on a page, by the words that they see."""

import os
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import urljoin
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from fourfoot.runtime.locks import wait_for
from tests.serving import PATIENCE

DESK = {"width": 1440, "height": 900}
TABLET = {"width": 820, "height": 1180}
SYDNEY = "Australia/Sydney"
CONTACT = {"How the desk can reach you": "Radio channel 4"}


# Asks the server, and leaves the page to find out for itself.
IS_CURRENT = """async () => {
  const versionIn = (page) => page.querySelector(".step [name=version]")?.value;
  if (!versionIn(document) || !document.body.dataset.address) return true;
  const text = await (await fetch(document.body.dataset.address)).text();
  return versionIn(new DOMParser().parseFromString(text, "text/html")) === versionIn(document);
}"""


class Screen:
    # By every screen together.
    presses = 0

    def __init__(self, page, url):
        self.page, self.errors, self._presses_seen = page, [], Screen.presses
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self._note_violation)
        page.goto(url)

    def _note_violation(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)

    def follow(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("link", name=name).first.click()
        self._presses_seen = Screen.presses

    def fetch(self, name):
        """What a link leads to, where that is a file."""
        address = self.page.get_by_role("link", name=name).first.get_attribute("href")
        return self.page.request.get(urljoin(self.page.url, address)).body()

    def open(self, summary):
        self.page.locator("summary", has_text=summary).click()

    def press(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=name).click()
        self._presses_seen = Screen.presses = Screen.presses + 1

    def catch_up(self):
        """A form that is sent before another screen's step has reached it is refused as stale."""
        if self._presses_seen != Screen.presses:
            assert wait_for(lambda: self.page.evaluate(IS_CURRENT), PATIENCE)

    def fill(self, typed):
        for label, text in typed.items():
            self.page.get_by_label(label).fill(text)

    def choose(self, label):
        self.page.get_by_label(label).and_(self.page.locator("input")).check()

    def answer_yes(self):
        for answer in self.page.get_by_role("radio", name="Yes", exact=True).all():
            answer.check()

    def take(self, step, typed=None, *choices):
        """Waits for the step's form, which may arrive without a reload, and sends it."""
        expect(self.page.get_by_role("button", name=step)).to_be_visible()
        self.catch_up()
        expect(self.page.locator(".step :checked")).to_have_count(0)
        self.fill(typed or {})
        for label in choices:
            self.choose(label)
        self.answer_yes()
        self.keep_picture(step)
        self.press(step)

    def sees(self, text, where="main"):
        expect(self.page.locator(where)).to_contain_text(text)

    def keep_picture(self, name):
        """SCREENSHOTS names a folder, for looking the screens over."""
        if folder := os.environ.get("SCREENSHOTS"):
            file = re.sub(r"\W+", "-", f"{name} {self.page.viewport_size['width']}").lower()
            self.page.screenshot(path=Path(folder) / f"{file}.png", full_page=True)

    def start(self, step, typed=None, *choices):
        """A step that is not due has to be chosen first, perhaps from behind "More steps"."""
        link = self.page.get_by_role("link", name=step, include_hidden=True).first
        expect(link).to_be_attached()
        if not link.is_visible():
            self.open("More steps")
        self.follow(step)
        self.take(self.page.locator(".step button.primary").inner_text(), typed, *choices)

    def place_everything(self):
        """Reads each placement off its heading, as if standing there."""
        expect(self.page.locator(".step h2")).to_contain_text("Place p")
        while self.page.get_by_role("button", name="Place protection").count():
            title = self.page.locator(".step h2").inner_text()
            seen = re.search(r"(?:[Ss]ignal|points) ([A-Z0-9][\w.]*)|(\d+\.\d{3}) km", title)
            typed = {"read on the spot": seen[1] or seen[2], "person there": "A. Flag"}
            self.take(
                "Place protection", typed | ({"the lock": "L1"} if "Stop Sign" in title else {})
            )
            expect(self.page.locator("#refusal")).to_have_count(0)

    def pick(self, group, track, from_km, to_km):
        row = self.page.get_by_role("group", name=group)
        row.get_by_label("Track").select_option(track)
        row.get_by_label("From km").fill(from_km)
        row.get_by_label("To km").fill(to_km)

    def pick_worksite(self, track, from_km, to_km, kind="Track Work Authority", limits=None):
        self.follow("Request track")
        if kind:
            self.follow(kind)
        self.pick("Worksite 1", track, from_km, to_km)
        if limits:
            self.pick("Limits 1", track, *limits)
        self.keep_picture("Pick")
        self.press("Plan the protection")

    def fill_time(self, label, minutes):
        zone = re.search(r"Australia/\w+", self.page.content())
        then = (datetime.now(UTC) + timedelta(minutes=minutes)).astimezone(
            ZoneInfo(zone[0] if zone else SYDNEY)
        )
        self.fill({f"{label}: date": f"{then:%Y-%m-%d}", f"{label}: time": f"{then:%H:%M}"})

    def send_request(self, typed, work="Replace a rail joint", minutes=180):
        self.fill({"Type of work": work, **typed})
        if minutes:
            self.fill_time("Ends", minutes)
        for warning in self.page.get_by_label("I accept this").all():
            warning.check()
        self.keep_picture(f"Request {self.page.locator('h1 small').inner_text()[:30]}")
        self.press("Send the")
        expect(self.page.locator("#refusal")).to_have_count(0)
        return self.page.locator(".headline .number").inner_text()

    def request(self, track, from_km, to_km, *between, **details):
        self.pick_worksite(track, from_km, to_km)
        return self.send_request({**CONTACT, "signals on each side": ", ".join(between)}, **details)

    def go_to(self, number):
        home = self.page.locator(".brand").get_attribute("href")
        self.page.goto(urljoin(self.page.url, f"{home}authorities/{number}/"))
        self._presses_seen = Screen.presses
