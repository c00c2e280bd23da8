"""Real Chromium against a real `fourfoot serve`."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import chromium
from tests.browser.screens import DESK, Screen
from tests.serving import serving
from tests.support.demo import copy_demo

# Only a failure waits this long. A busy machine must not make one.
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    """By module: while Playwright runs, its event loop keeps Django's ORM out of this thread."""
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def demo(data, tmp_path_factory, worker_id):
    """Each module has a demonstration of its own."""
    base = tmp_path_factory.getbasetemp()
    copy_demo(base if worker_id == "master" else base.parent, data)
    with serving(data, demo=True) as served:
        yield served


@pytest.fixture
def open_screen(browser):
    """Each person gets a browser context of their own. Any script or CSP error fails the test."""
    screens = []

    def open_(url, size=DESK, **options):
        context = browser.new_context(viewport=size, **options)
        context.set_default_timeout(PATIENCE_MS)
        screens.append(Screen(context.new_page(), url))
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
