"""The worksite's screens: cards and sign-on by link, GPS, and the ways to point at a worksite."""

from playwright.sync_api import expect

from tests.browser.screens import CONTACT, TABLET
from tests.support.tablet import PHONE, WORKING, stored


def at(km, east_m=0, accuracy=5):
    """The demonstration's main lines run due north from 35° S, 153° E."""
    latitude, longitude = -35 + km * 1000 / 111_195, 153 + east_m / 91_200
    return {"latitude": latitude, "longitude": longitude, "accuracy": accuracy}


def test_a_handsignaller_follows_a_movement_by_link_until_it_is_withdrawn(as_role, open_screen):
    officer = as_role("Relief officer", TABLET)
    officer.go_to(WORKING)
    officer.follow("Handsignallers' links")
    officer.keep_picture("Posts")
    link = officer.page.locator("a[href*='/card/']").first.get_attribute("href")
    post = open_screen(link, PHONE)
    post.sees("No traffic is to pass you", "h1")
    post.fill({"Your name": "A. Flag"})
    post.press("I have read my card")
    officer.sees("Acknowledged by A. Flag")

    officer.go_to(WORKING)
    officer.start("Pass traffic", {"Number of": "4M23", "Top speed": "25"}, "Stop it")
    post.sees("4M23 is to pass", "h1")
    post.sees("25 km/h", "#card")
    post.keep_picture("Card")
    expect(officer.page.locator("#now")).not_to_contain_text("Acknowledged by")
    post.press("I have read these steps")
    officer.sees("Acknowledged by A. Flag", "#now")
    officer.take("Report that it has passed", {"Read back": "4M23"})
    post.sees("No traffic is to pass you", "h1")
    assert WORKING in stored(post)

    officer.follow("Handsignallers' links")
    officer.page.get_by_role("button", name="Withdraw this link").first.click()
    post.sees("This link is not in use", "h1")
    post.page.wait_for_load_state()
    assert WORKING not in stored(post)


def test_a_worker_reads_the_briefing_and_is_signed_on_and_off(as_role, open_screen):
    officer = as_role("Relief officer", TABLET)
    officer.go_to(WORKING)
    officer.follow("Briefing and workers")
    officer.sees("Up Main is OPEN")
    expect(officer.page.locator("svg.qr")).to_be_visible()
    officer.keep_picture("Briefing")
    worker = open_screen(officer.page.locator("a[href*='/sign-on/']").get_attribute("href"), PHONE)
    worker.sees("You are not signed on: stay off the track", "h1")
    worker.sees("Up Main is OPEN")
    worker.fill({"Your name": "B. Welder", "The kilometre": "19.0"})
    worker.choose("Down Main")
    worker.keep_picture("Sign on")
    worker.press("ask to sign on")
    worker.sees("You are not signed on", "h1")

    officer.follow("B. Welder asks to sign on")
    officer.take("Sign a worker on", {"landmark": "D18.2"})
    worker.sees("B. Welder is signed on")
    worker.press("ask to sign off")
    officer.follow("B. Welder asks to sign off")
    officer.take("Sign a worker off")
    worker.sees("You are not signed on: stay off the track", "h1")


def test_gps_gives_the_kilometre_and_warns_of_limits_and_of_doubt(as_role):
    officer = as_role("Relief officer", TABLET, permissions=["geolocation"], geolocation=at(19.1))
    officer.page.clock.install()
    officer.go_to(WORKING)
    expect(officer.page.locator("#gps [role=status]")).to_be_empty()
    officer.page.get_by_role("button", name="Find where I am").click()
    officer.sees("Down Main 19.100 km", "#gps")
    officer.sees("nearest limit is about 200 m away", "#gps")
    for spot, warning in [
        (at(19.25), "Near your limit at 19.300 km"),
        (at(19.302), "you may be outside it"),
        (at(18.7), "Outside your limits on Down Main: about 200 m beyond 18.900 km"),
        (at(19.1, east_m=900), "Off the map"),
        (at(19.1, accuracy=800), "too rough to use"),
        (at(19.26), "Near your limit"),
    ]:
        officer.page.context.set_geolocation(spot)
        officer.sees(warning, "#gps")
    officer.keep_picture("GPS")
    officer.page.clock.fast_forward(60_000)
    officer.sees("seconds old, so it is not shown", "#gps")


def test_starting_work_far_from_the_protection_warns_and_takes_a_reason(as_role):
    officer = as_role("Relief officer", TABLET, permissions=["geolocation"], geolocation=at(6))
    signaller = as_role("Signaller")
    officer.go_to(WORKING)
    officer.start("Suspend", {"Restrictions": "none"})
    signaller.go_to(WORKING)
    signaller.take("Acknowledge the suspension")
    officer.take("Ask for reinstatement")
    signaller.take("Reinstate", {"Last rail traffic": "4M21", "Where it is now": "21"})
    officer.place_everything()
    officer.sees("km from the track that is protected", "#step")
    officer.answer_yes()
    officer.press("Start work")
    officer.sees("give a reason", "#refusal")
    officer.keep_picture("Far from the work")
    officer.fill({"say why you are not there": "I am at the gate"})
    officer.press("Start work")
    officer.sees("work may go on", "h1")


def test_an_emergency_from_a_card_with_no_coverage_is_not_lost(as_role, open_screen):
    officer = as_role("Relief officer", TABLET)
    officer.go_to(WORKING)
    officer.follow("Handsignallers' links")
    post = open_screen(officer.page.locator("a[href*='/card/']").first.get_attribute("href"), PHONE)
    post.open("Emergency")
    post.fill({"What is happening": "A wagon is loose"})
    post.page.context.set_offline(True)
    post.page.get_by_role("button", name="Raise an emergency").click()
    post.sees("No answer: do not treat this as taken")
    post.keep_picture("Emergency with no coverage")
    post.page.context.set_offline(False)
    post.page.reload()
    post.page.get_by_role("button", name="Send again").click()
    post.sees("Emergency: show STOP", "h1")
    officer.go_to(WORKING)
    officer.sees("A wagon is loose")


def test_gps_fills_a_request_only_at_a_press(as_role):
    officer = as_role("Protection Officer", PHONE, permissions=[], geolocation=at(6.7))
    officer.follow("Request track")
    officer.follow("Track Work Authority")
    find = officer.page.get_by_role("button", name="Find where I am")
    find.click()
    officer.sees("Location is denied", "#gps")
    officer.page.context.grant_permissions(["geolocation"])
    with officer.page.expect_request("**/legs/*") as asked:
        find.click()
    assert asked.value.url.endswith("?lat=-34.9&lon=153.0")
    officer.sees("cannot tell Down Main from Up Main", "#gps")
    expect(officer.page.get_by_label("From km")).to_have_value("")
    officer.page.get_by_role("button", name="Use Up Main 6.700 km").click()
    expect(officer.page.get_by_label("From km")).to_have_value("6.700")
    expect(officer.page.locator("select[name=track]")).to_have_value("Up Main")
    officer.keep_picture("Request by GPS")


def test_a_request_is_pointed_at_by_a_signal_and_a_tap_and_then_copied(as_role):
    officer = as_role("Protection Officer", TABLET, has_touch=True)
    page = officer.page
    officer.follow("Request track")
    officer.follow("Track Work Authority")
    officer.fill({"Find": "D1.8"})
    page.get_by_role("button", name="Show", exact=True).click()
    page.get_by_role("button", name="Use D1.8").click()
    expect(page.get_by_label("From km")).to_have_value("1.800")

    mark = page.locator(".picked-mark").first.bounding_box()
    page.touchscreen.tap(mark["x"] + 40, mark["y"] + mark["height"] / 2)
    officer.sees("Down Main, 1.800 to", "#picked")
    assert 1.8 < float(page.get_by_label("To km").input_value()) < 3.2
    officer.keep_picture("Request by tapping")
    officer.fill({"From km": "1.900"})
    officer.press("Plan the protection")
    between = {"signals on each side": "D1.8, D3.2"}
    first = officer.send_request(CONTACT | between, work="Lift and pack")
    where = page.locator("#headline p").inner_text().split(" · ")[2]

    officer.follow("Fourfoot")
    officer.follow("Request track")
    officer.keep_picture("Request again")
    officer.follow("Again: Lift and pack")
    expect(page.get_by_label("Type of work")).to_have_value("Lift and pack")
    expect(page.get_by_label("signals on each side")).to_have_value("")
    assert officer.send_request(between, work="Lift and pack", minutes=0) != first
    officer.sees(where, "#headline")
