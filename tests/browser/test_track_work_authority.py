"""An NPR 702 authority in Chromium, with each role in its own browser context."""

import re

from playwright.sync_api import expect

from tests.browser.screens import TABLET


def confirm(signaller, km, step="Confirm the request"):
    typed = {"Last rail traffic": "4M21", "Where it is now": km, "Train running": "4M23 at 10:40"}
    signaller.take(step, typed)


def place_at_signal(officer, signal):
    for _ in ("the signal at STOP", "its Handsignaller"):
        officer.take("Place protection", {"Signal number": signal, "person there": "A. Flag"})


def test_three_roles_take_an_authority_through_its_whole_life(as_role):
    officer, relief = as_role("Protection Officer", TABLET), as_role("Relief officer", TABLET)
    signaller, controller = as_role("Signaller"), as_role("Network Controller")

    number = officer.request("Down Main", "6.700", "6.900", "D6.0", "D7.6")
    officer.sees("Not protected: stay off the track", "h1")
    expect(officer.page.locator("svg [data-placement]")).to_have_count(2)

    signaller.sees(number, ".queue")
    signaller.keep_picture("Desk")
    signaller.follow(f"Confirm the request {number}")
    confirm(signaller, "6.100")
    signaller.sees("NPR702.W2", "#refusal")
    expect(signaller.page.get_by_label("Train running")).to_have_value("4M23 at 10:40")
    signaller.keep_picture("Refused")
    signaller.fill({"Where it is now": "8.200"})
    signaller.press("Confirm the request")

    officer.sees("A guide only")
    officer.take("Read back", {"Read back the last": "4m 21"})
    controller.follow(f"Authorise {number}")
    controller.take("Authorise")
    signaller.take("Issue")

    officer.sees("Issued, not yet protected: no work", "h1")
    place_at_signal(officer, "D6.0")
    expect(officer.page.locator("svg [data-placed]")).to_have_count(2)
    officer.take("Start work")
    signaller.sees("Work under way", "h1")
    officer.sees("Protected: work may go on", "h1")
    officer.keep_picture("Working")

    officer.follow("Sign a worker on")
    officer.take(
        "Sign a worker on",
        {
            "Worker or": "Welders",
            "Track that": "Down Main",
            "Kilometre": "6.8",
            "landmark": "Ferry Road",
        },
    )
    expect(officer.page.get_by_role("link", name="Pass traffic")).to_have_count(0)
    officer.follow("Report Welders clear")
    officer.take("Report a worker clear")
    officer.follow("Pass traffic")
    officer.take("Pass traffic through", {"Number of": "4M23", "Top speed": "25"}, "Stop it")
    signaller.sees("Traffic passing", "h1")
    officer.sees("25 km/h", "#now")
    officer.follow("Driver's slip")
    officer.sees("Do not exceed 25 km/h")
    officer.keep_picture("Slip")
    officer.follow("Back")
    officer.take("Report that it has passed", {"Read back": "4M23"})
    officer.follow("Sign Welders off")
    officer.take("Sign a worker off")

    signaller.follow("Ask for a suspension")
    signaller.take("Ask for a suspension")
    officer.take("Suspend", {"Restrictions": "none"})
    signaller.take("Acknowledge the suspension")
    officer.take("Ask for reinstatement")
    confirm(signaller, "9.000", "Reinstate")
    place_at_signal(officer, "D6.0")
    officer.take("Start work")

    code = officer.page.locator("[data-release-code]").inner_text()
    officer.open("More steps")
    officer.follow("Offer a handover")
    officer.take("Offer a handover", {"Relief's user name": "demo-relief"})
    relief.sees("Offered to you")
    relief.keep_picture("Officer home")
    relief.follow("Accept the handover")
    relief.take("Accept the handover", {"reach the relief": "Radio channel 5"})
    signaller.take("Endorse the handover")
    expect(relief.page.locator("[data-release-code]")).not_to_have_text(code)
    expect(officer.page.locator("[data-release-code]")).to_have_count(0)

    relief.follow("Hand back")
    relief.take("Hand back", {"Restrictions": "20 km/h over the new joint"})
    signaller.sees("Restriction: 20", "#pane svg")
    signaller.take("Fulfil")
    controller.sees("20 km/h over the new joint", ".step")
    controller.take("Note the fulfilment")
    relief.sees("Fulfilled", "h1")

    auditor = as_role("Auditor")
    auditor.keep_picture("Auditor home")
    auditor.follow("Register")
    auditor.keep_picture("Register")
    auditor.follow(f"Every step of {number}")
    auditor.sees("each of the 28 entries matches its hash")
    auditor.sees("not past the worksite", ".timeline > .refused")
    auditor.keep_picture("Record")


def test_a_page_that_loses_the_server_says_so_and_recovers(as_role):
    signaller = as_role("Signaller")
    warning = signaller.page.locator("#stale")
    signaller.page.route(re.compile("."), lambda route: route.abort())
    as_role("Protection Officer").request(
        "Up Main", "5.600", "5.700", "U4.5", "U6.3", work="Unseen"
    )
    expect(warning).to_be_visible()
    expect(signaller.page.locator("main")).not_to_contain_text("Unseen")
    signaller.keep_picture("Stale")
    signaller.page.unroute_all()
    expect(warning).to_be_hidden()
    signaller.sees("Unseen")


def test_a_page_with_no_stream_polls(as_role):
    signaller = as_role("Signaller")
    signaller.page.route(re.compile("/stream"), lambda route: route.abort())
    signaller.page.reload()
    as_role("Protection Officer").request(
        "Up Main", "5.600", "5.700", "U4.5", "U6.3", work="Polled"
    )
    signaller.sees("Polled", ".queue")


def test_a_half_filled_form_survives_a_change_on_the_page(as_role):
    officer, signaller = as_role("Protection Officer", TABLET), as_role("Signaller")
    number = officer.request("Up Main", "7.400", "7.500", "U6.3", "U8.2")
    signaller.follow(f"Confirm the request {number}")
    signaller.fill({"Last rail traffic": "4M21", "Where it is now": "5", "Train running": "None"})
    signaller.answer_yes()
    officer.open("More steps")
    officer.follow("Offer a handover")
    officer.take("Offer a handover", {"Relief's user name": "demo-relief"})
    signaller.sees("Handover to demo-relief")
    signaller.press("Confirm the request")
    signaller.sees("Confirmed", "[data-state]")


def test_celery_raises_the_alarm_on_the_desk_and_the_tablet(as_role):
    officer, signaller = as_role("Protection Officer", TABLET), as_role("Signaller")
    number = officer.request("Down Main", "1.000", "1.100", "D0.4", "D1.8", minutes=10)
    signaller.follow(f"Confirm the request {number}")
    confirm(signaller, "3.000")
    signaller.follow("Home")
    signaller.sees(f"Ends within 15 minutes: {number}")
    officer.sees("GEN.16")


def test_every_step_works_as_a_plain_form_and_text_stays_text(as_role):
    officer = as_role("Protection Officer", TABLET, java_script_enabled=False)
    work = "<img src=x onerror=alert(1)> & <b>bold</b>"
    officer.request("Down Main", "3.900", "4.000", "D3.2", "D4.6", work=work)
    officer.sees(work)
    expect(officer.page.locator("main img, main b")).to_have_count(0)


def test_roles_stand_side_by_side_in_one_window(open_screen, demo):
    screen = open_screen(demo.url)
    screen.keep_picture("Sign in")
    screen.follow("Three roles side by side")
    for role in ("Protection Officer", "Signaller", "Network Controller"):
        frame = screen.page.frame_locator(f"iframe[title='{role}']")
        expect(frame.locator(".who")).to_contain_text(f"Demo {role}")
        expect(frame.locator(".demo")).to_contain_text("Demonstration")
    screen.keep_picture("Side by side")


def test_tablet_targets_suit_gloves_and_nothing_scrolls_sideways(as_role):
    officer = as_role("Relief officer", TABLET)
    officer.follow("TWA-000002")
    officer.follow("Pass traffic")
    targets = officer.page.locator(
        "main :is(button, .button, .choices label, input[type=text]):visible"
    )
    heights = [target.bounding_box()["height"] for target in targets.all()]
    assert len(heights) > 10
    assert min(heights) >= 56
    assert officer.page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]
