"""A tablet that loses coverage, an answer or its server, and what it keeps meanwhile."""

import re

import pytest
from playwright.sync_api import expect

from tests import chromium
from tests.browser.screens import CONTACT, TABLET
from tests.serving import fourfoot, serving
from tests.support.tablet import PHONE, WORKING, stored

PASSWORD = "a long night on the ballast"
WORKER = {"Track that": "Down Main", "Kilometre": "19.0", "landmark": "D18.2"}


def wait_until_kept(screen, words):
    screen.page.evaluate("navigator.serviceWorker.ready.then(() => true)")
    is_kept = "(words) => JSON.stringify(localStorage).includes(words)"
    screen.page.wait_for_function(is_kept, arg=words, polling=100)


def cut_off(screen):
    """Being offline does not reach the service worker's own requests, and routing does."""
    screen.page.context.route("**/*", lambda route: route.abort())
    screen.page.context.set_offline(True)


def reconnect(screen):
    screen.page.context.unroute_all()
    screen.page.context.set_offline(False)


def lose_posts(screen, *, arrives):
    """Returns the list of what was posted."""
    posted = []

    def lose(route):
        if route.request.method != "POST":
            return route.fallback()
        posted.append(route.request.post_data)
        if arrives:
            route.fetch()
        return route.abort()

    screen.page.route("**/authorities/**", lose)
    return posted


def begin_signing_on(as_role, name, **options):
    officer = as_role("Relief officer", TABLET, **options)
    officer.go_to(WORKING)
    officer.follow("Sign a worker on")
    officer.fill({"Worker or": name, **WORKER})
    officer.answer_yes()
    return officer


def times_recorded(officer, name):
    officer.follow("Record")
    return officer.page.locator(".timeline > li", has_text=name).count()


def test_with_no_coverage_an_unopened_authority_is_read_as_the_past(as_role):
    officer = as_role("Relief officer", TABLET)
    page = officer.page
    wait_until_kept(officer, f"{WORKING}/briefing/")
    cut_off(officer)
    officer.follow(WORKING)
    officer.sees("nothing here is current", "h1")
    copy = page.locator(".copy[open]")
    expect(copy.locator(".was")).to_contain_text(
        "ago, it said:“Work under way, with its protection in place”"
    )
    expect(copy).not_to_contain_text("work may go on")
    for words in ("Radio channel 7", "Merrowvale Panel", "D18.2"):
        expect(copy).to_contain_text(words)
    expect(copy.locator(".schematic svg").first).to_be_visible()
    code = copy.locator("[data-release-code]").inner_text()
    expect(page.locator("#pocket :is(.go, form, button, a:not([href^='tel:']))")).to_have_count(0)
    officer.sees("Get everyone to a safe place")
    officer.keep_picture("Offline")
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    officer.keep_picture("Offline")

    reconnect(officer)
    officer.sees("Protected: work may go on", "h1")
    expect(page.locator("[data-release-code]")).to_have_text(code)


@pytest.mark.parametrize(
    "answer", [lambda route: route.fulfill(status=502), lambda route: None], ids=["502", "hang"]
)
def test_a_bad_gateway_or_a_page_that_hangs_counts_as_no_coverage(as_role, answer):
    officer = as_role("Relief officer", TABLET)
    wait_until_kept(officer, f"{WORKING}/briefing/")
    officer.page.context.route("**/*", answer)
    officer.follow(WORKING)
    officer.sees("Work under way", ".copy[open] .was")


def test_home_drops_the_copy_of_an_authority_that_has_ended(as_role):
    officer, signaller = as_role("Protection Officer", TABLET), as_role("Signaller")
    number = officer.request("Up Main", "7.400", "7.500", "U6.3", "U8.2")
    officer.follow("Fourfoot")
    wait_until_kept(officer, f"{number}/briefing/")
    signaller.go_to(number)
    signaller.start("Decline", {"Reason": "No path"})
    officer.sees("Ended lately")
    expect(officer.page.locator(".job", has_text=number)).to_have_count(0)
    assert f"/{number}/" not in stored(officer)


def test_a_step_whose_answer_is_lost_is_recorded_once(as_role):
    officer = begin_signing_on(as_role, "Lost Answer", service_workers="block")
    page = officer.page
    page.route("**/answers/**", lambda route: route.abort())
    lose_posts(officer, arrives=True)
    page.get_by_role("button", name="Sign a worker on").click()
    officer.sees("No answer: do not treat this as taken", ".step")
    officer.sees("Call the desk", ".step")
    officer.keep_picture("No answer")
    page.unroute("**/authorities/**")
    page.reload()
    officer.press("Send again")
    expect(page.locator("#refusal, .fate")).to_have_count(0)
    assert times_recorded(officer, "Lost Answer") == 1


def test_the_tablet_finds_out_whether_a_step_arrived_and_never_resends_it(as_role):
    officer = begin_signing_on(as_role, "Found Out", service_workers="block")
    page = officer.page
    posted = lose_posts(officer, arrives=False)
    page.get_by_role("button", name="Sign a worker on").click()
    officer.sees("it has not arrived", ".fate")
    page.reload()
    officer.sees("it has not arrived", ".fate")
    assert len(posted) == 1
    expect(page.locator("#facts")).not_to_contain_text("Found Out")

    again = lose_posts(officer, arrives=True)
    page.get_by_role("button", name="Send again").click()
    officer.sees("It arrived, and is recorded once", ".fate")
    assert re.search(r"&key=\w+", again[0])[0] in posted[0]
    assert times_recorded(officer, "Found Out") == 1


def test_a_draft_keeps_typed_text_for_a_while_and_never_an_answer(as_role):
    officer = begin_signing_on(as_role, "Drafted")
    page = officer.page
    expect(page.locator(".step :checked").first).to_be_attached()
    page.reload()
    officer.sees("Draft.", ".step")
    expect(page.get_by_label("Worker or")).to_have_value("Drafted")
    expect(page.locator(".step :checked")).to_have_count(0)
    officer.keep_picture("Draft")

    begin_signing_on(as_role, "Meanwhile").press("Sign a worker on")
    page.reload()
    expect(page.get_by_label("Worker or")).to_have_value("")

    officer.fill({"Worker or": "Too Old"})
    step = page.url
    officer.follow("Fourfoot")
    officer.pick_worksite("Up Main", "5.600", "5.700")
    officer.fill(CONTACT)
    page.clock.install()
    page.clock.fast_forward("16:00")
    page.reload()
    expect(page.get_by_label("How the desk")).to_have_value("Radio channel 4")
    page.goto(step)
    expect(page.get_by_label("Worker or")).to_have_value("")


def test_signing_out_or_another_person_signing_in_clears_the_device(open_screen, demo, data):
    for name in ("ann", "bob"):
        role = ("--role", "protection_officer", "--network", "Merrowvale (fictional)")
        added = fourfoot("user", "add", name, *role, "--password-stdin", data=data, stdin=PASSWORD)
        assert added.returncode == 0, added.stderr
    officer = open_screen(demo.url, TABLET)
    page = officer.page

    def sign_in(name):
        page.goto(f"{demo.url}/sign-in/")
        page.locator("[name=username]").fill(name)
        page.locator("[name=password]").fill(PASSWORD)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    sign_in("ann")
    number = officer.request("Down Main", "3.900", "4.000", "D3.2", "D4.6")
    wait_until_kept(officer, number)
    page.context.clear_cookies()
    sign_in("bob")
    assert number not in stored(officer)

    sign_in("ann")
    wait_until_kept(officer, number)
    officer.press("Sign out")
    assert number not in stored(officer)

    sign_in("ann")
    wait_until_kept(officer, number)
    cut_off(officer)
    officer.press("Sign out")
    officer.sees("This device has been cleared")
    assert number not in stored(officer)
    reconnect(officer)
    page.wait_for_url("**/sign-in/**")
    page.goto(f"{demo.url}/authorities/{number}/")
    assert "/sign-in/" in page.url


def test_the_app_can_be_installed_and_shows_a_push(browser, demo, tmp_path):
    # Chromium installs nothing from a private window.
    options = {"executable_path": chromium.find(), "permissions": ["notifications"]}
    with browser.browser_type.launch_persistent_context(tmp_path, **options) as context:
        page = context.new_page()
        page.goto(f"{demo.url}/as/demo-officer/")
        page.evaluate("navigator.serviceWorker.ready.then(() => true)")
        tools = context.new_cdp_session(page)
        assert tools.send("Page.getAppManifest")["errors"] == []
        assert tools.send("Page.getInstallabilityErrors")["installabilityErrors"] == []
        expect(page.get_by_role("button", name="Notify me when")).to_be_visible()

        workers = []
        tools.on(
            "ServiceWorker.workerRegistrationUpdated", lambda e: workers.extend(e["registrations"])
        )
        tools.send("ServiceWorker.enable")
        shown = """async () => (await (await navigator.serviceWorker.ready).getNotifications())
            .map(({ title, data }) => [title, data])"""
        message = {"origin": demo.url, "data": '{"title": "It waits", "address": "/jobs/"}'}
        for _ in range(50):
            page.wait_for_timeout(200)
            if page.evaluate(shown):
                break
            for worker in workers[:1]:
                to = {"registrationId": worker["registrationId"]}
                tools.send("ServiceWorker.deliverPushMessage", message | to)
                page.wait_for_timeout(500)
        assert page.evaluate(shown) == [["It waits", "/jobs/"]]


def test_a_tablet_says_that_the_server_has_gone_and_catches_up(open_screen, tmp_path):
    with serving(tmp_path, demo=True) as served:
        address = f"{served.url}/as/demo-relief/authorities/{WORKING}/"
        officer = open_screen(address, TABLET)
        officer.page.clock.install()
        officer.page.reload()
        warning = officer.page.locator("#stale")
        expect(warning).to_be_hidden()
    # Within ten seconds by the page's own clock, which then stands still.
    officer.page.clock.pause_at(officer.page.evaluate("Date.now()") / 1000 + 10)
    expect(warning).to_be_visible()
    officer.page.clock.resume()
    assert warning.bounding_box()["width"] == TABLET["width"]
    officer.keep_picture("Server gone")
    with serving(tmp_path, demo=True, port=served.port):
        signaller = open_screen(address.replace("demo-relief", "demo-signaller"))
        signaller.start("Ask for a suspension")
        officer.sees("The desk asks for a suspension")
        expect(warning).to_be_hidden()


def test_notifications_are_on_only_once_the_server_has_the_subscription(as_role):
    officer = as_role("Protection Officer", TABLET, permissions=["notifications"])
    page = officer.page
    # A real subscription would go out to the browser maker's push service.
    page.evaluate("""() => { PushManager.prototype.subscribe = async ({ applicationServerKey }) =>
        ({ toJSON: () => ({ endpoint: "nowhere", keys: { p256dh: applicationServerKey } }) }) }""")
    with page.expect_response(lambda response: response.request.method == "POST") as told:
        page.get_by_role("button", name="Notify me when").click()
    assert told.value.status == 400
    assert re.match(r"endpoint=nowhere&p256dh=[\w-]{87}&", told.value.request.post_data)
    officer.sees("That did not work", "#push")
    page.route(
        "**/devices/", lambda r: r.fulfill(status=204) if r.request.post_data else r.fallback()
    )
    page.get_by_role("button", name="Notify me when").click()
    officer.sees("Stop notifications", "#push")
