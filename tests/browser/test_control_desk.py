"""The desk in Chromium: its diagram, its alarms, its keys, and a page that holds still."""

from playwright.sync_api import expect

from tests.browser.screens import TABLET
from tests.serving import connect

COUNT_TONES = """{
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (at) {
    window.tones = (window.tones ?? 0) + 1;
    start.call(this, at);
  };
}"""


def test_the_diagram_pans_zooms_finds_and_opens_an_authority_beside_it(as_role):
    desk = as_role("Signaller")
    page, head = desk.page, ".strip-head h2 >> nth=0"
    desk.sees("TWA-000002 · Working Demo Relief officer · 7 h", "#mimic")
    desk.sees("D18.2 blocked", "#mimic")
    desk.sees("Restriction: 40 km/h", "#mimic")
    page.get_by_role("link", name="Zoom in").first.click()
    desk.sees("2.250 to 14.750 km", head)
    page.locator(".strip").press("ArrowRight")
    desk.sees("7.250 to 19.750 km", head)
    box = page.locator(".strip svg").bounding_box()
    page.mouse.move(box["x"] + 14, box["y"] + 25)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 14, box["y"] + 25, steps=3)
    page.mouse.up()
    desk.sees("-4.000 to 8.500 km", head)
    page.get_by_label("Find").fill("u14.1")
    page.keyboard.press("Enter")
    desk.sees("12.100 to 16.100 km", head)
    with page.expect_navigation():
        page.locator("[data-number='TWA-000003'] .worksite").click()
    desk.sees("Cable repair", "#pane")
    desk.sees("12.100 to 16.100 km", head)
    desk.keep_picture("Diagram")
    controller = as_role("Network Controller")
    controller.go_to("TWA-000003")
    controller.take("Authorise")
    desk.sees("TWA-000003 · Authorised", "#mimic")


def test_an_alarm_sounds_on_any_page_until_acknowledged_and_goes_up_if_ignored(as_role, data):
    desk, controller = as_role("Signaller"), as_role("Network Controller")
    desk.page.add_init_script(COUNT_TONES)
    desk.follow("Networks")
    desk.page.keyboard.press("x")
    with connect(data) as database:
        database.execute("UPDATE network_network SET alarm_minutes = 0, movement_minutes = 0")
    officer = as_role("Relief officer", TABLET)
    officer.go_to("TWA-000002")
    officer.start("Pass traffic", {"Number of": "4M23"}, "At caution")
    desk.sees("Movement open too long", "#alarms")
    desk.page.wait_for_function("() => window.tones > 0")
    controller.sees("Nobody answered at panel Merrowvale Panel", "#alarms")
    controller.sees("4M23 moving", "#mimic")
    controller.keep_picture("Alarm")
    officer.take("Report that it has passed", {"Read back": "4M23"})
    controller.sees("TWA-000002 · Working", "#mimic")
    for screen in (desk, controller):
        screen.press("Acknowledge alarm")
        expect(screen.page.locator(".sounding")).to_have_count(0)
    expect(desk.page).to_have_title("Networks · Fourfoot demonstration")


def by_keys(desk, number, step, *typed):
    """From the queue to the step taken. `typed` goes into its fields, one Tab apart."""
    page, keys = desk.page, desk.page.keyboard
    wanted = page.locator(f".queue a[data-key='{number}']", has_text=step)
    expect(wanted).to_be_visible()
    for _ in range(page.locator(".queue a").count()):
        keys.press("j")
        if wanted.and_(page.locator(":focus")).count():
            break
    with page.expect_navigation():
        keys.press("Enter")
    for text in typed:
        keys.type(text)
        keys.press("Tab")
    for _ in range(page.locator(".check").count()):
        keys.press("y")
    expect(page.locator(".step button")).to_be_focused()
    with page.expect_navigation():
        keys.press("Enter")
    expect(page.locator("#refusal")).to_have_count(0)
    with page.expect_navigation():
        keys.press("Escape")


def test_a_desks_whole_job_is_done_by_keyboard(as_role):
    number, officer = "TWA-000004", as_role("Relief officer", TABLET)
    signaller, controller = as_role("Signaller"), as_role("Network Controller")
    officer.go_to(number)
    by_keys(signaller, number, "Confirm", "4M21", "", "", "The depot", "", "None")
    officer.take("Read back", {"Read back the last": "4M21"})
    by_keys(controller, number, "Authorise")
    by_keys(signaller, number, "Issue")
    officer.sees("Issued", "[data-state]")
    officer.start("Hand back", {"Restrictions": "none"})
    by_keys(signaller, number, "Fulfil")
    by_keys(controller, number, "Note the fulfilment")
    officer.sees("Fulfilled", "h1")


def test_a_live_update_keeps_what_is_typed_and_holds_the_form_still(as_role):
    desk, officer = as_role("Signaller"), as_role("Relief officer", TABLET)
    desk.go_to("TOA-000005")
    field, check = desk.page.get_by_label("Last rail traffic"), desk.page.locator(".check").first
    check.locator("input").first.focus()
    desk.page.keyboard.press("Space")
    field.fill("4M2")
    top = field.bounding_box()["y"]
    officer.go_to("TOA-000005")
    officer.start("Emergency", {"What is happening": "A fall"})
    desk.sees("A fall", "#state")
    desk.page.keyboard.type("1")
    expect(field).to_have_value("4M21")
    expect(check.locator("input").first).to_be_checked()
    assert abs(field.bounding_box()["y"] - top) < 2
    desk.keep_picture("Held still")
    officer.start("Cancel", {"Reason": "Hurt"})
    desk.sees("You had typed: 4M21")
