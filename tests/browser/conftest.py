"""Real Chromium against a real `fourfoot serve`."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import chromium
from tests.browser.screens import DESK, Screen
from tests.serving import serving

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    """By module: while Playwright runs, its event loop keeps Django's ORM out of this thread."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium.find())


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def demo(data):
    with serving(data, demo=True) as served:
        yield served


@pytest.fixture
def open_screen(browser):
    """Each person gets a browser context of their own. Any script or CSP error fails the test."""
    screens = []

    def open_(url, size=DESK, **options):
        screens.append(Screen(browser.new_context(viewport=size, **options).new_page(), url))
        return screens[-1]

    yield open_
    for screen in screens:
        screen.page.context.close()
    assert [error for screen in screens for error in screen.errors] == []


@pytest.fixture
def as_role(open_screen, demo):
    def choose(role, size=DESK, **options):
        screen = open_screen(demo.url, size, **options)
        screen.follow(role)
        return screen

    return choose
