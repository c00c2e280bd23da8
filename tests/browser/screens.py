"""What a person does on a page, by the words that they see."""

import os
import re
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

DESK = {"width": 1440, "height": 900}
TABLET = {"width": 820, "height": 1180}
SYDNEY = ZoneInfo("Australia/Sydney")


class Screen:
    def __init__(self, page, url):
        self.page, self.errors = page, []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self._note_violation)
        page.goto(url)

    def _note_violation(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)

    def follow(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("link", name=name).first.click()

    def open(self, summary):
        self.page.locator("summary", has_text=summary).click()

    def press(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=name).click()

    def fill(self, typed):
        for label, text in typed.items():
            self.page.get_by_label(label).fill(text)

    def choose(self, label):
        self.page.get_by_label(label).check()

    def answer_yes(self):
        for answer in self.page.get_by_role("radio", name="Yes", exact=True).all():
            answer.check()

    def take(self, step, typed=None, *choices):
        """Waits for the step's form, which may arrive without a reload, and sends it."""
        expect(self.page.get_by_role("button", name=step)).to_be_visible()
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

    def pick_worksite(self, track, from_km, to_km):
        self.follow("Request track")
        self.follow("Track Work Authority")
        self.page.get_by_label("Track", exact=True).select_option(track)
        self.fill({"From km": from_km, "To km": to_km})
        self.keep_picture("Pick")
        self.press("Plan the protection")

    def give_details(self, one_side, other_side, work="Replace a rail joint", minutes=180):
        ends = (datetime.now(SYDNEY) + timedelta(minutes=minutes)).astimezone(SYDNEY)
        self.fill(
            {
                "Type of work": work,
                "How the desk can reach you": "Radio channel 4",
                "signals on each side": f"{one_side}, {other_side}",
                "Ends: date": f"{ends:%Y-%m-%d}",
                "Ends: time": f"{ends:%H:%M}",
            }
        )

    def request(self, track, from_km, to_km, *between, **details):
        self.pick_worksite(track, from_km, to_km)
        self.give_details(*between, **details)
        self.keep_picture("Request")
        self.press("Send the request")
        return self.page.locator(".headline .number").inner_text()
