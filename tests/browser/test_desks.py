"""Several desks, shared track, relayed steps and emergencies, in Chromium."""

from playwright.sync_api import expect

from tests.browser.screens import CONTACT, TABLET

LAST = {"Last rail traffic": "4M21", "left the track": "The depot"}


def test_two_panels_and_two_areas_all_take_part(as_role):
    officer = as_role("Protection Officer", TABLET)
    number = officer.request("Down Main", "21.100", "21.200", "D20.4", "D22.0")
    west, east = as_role("Signaller"), as_role("Saltmarsh panel")
    harbour, coast = as_role("Network Controller"), as_role("Coast control")
    for desk in (west, east, harbour, coast):
        desk.go_to(number)
    east.take("Confirm the request", {**LAST, "Train running": "None"})
    officer.take("Read back", {"Read back the last": "4M21"})
    for desk in (west, east):
        desk.take("Give this panel's assurance")
    for desk, arrived in ((harbour, "assurance given by demo-east"), (coast, "coordinates")):
        desk.sees(arrived)
        desk.take("Name the coordinator", None, "at Coast Control", "Saltmarsh Panel")
    coast.take("Authorise")
    west.take("Put your panel's blocking on")
    east.take("Issue")
    officer.sees("Issued", "[data-state]")


def test_a_toa_shares_a_twas_track_by_agreement_and_clears_each_train(as_role):
    newcomer, holder = as_role("Protection Officer", TABLET), as_role("Relief officer", TABLET)
    signaller = as_role("Signaller")
    newcomer.pick_worksite("Down Main", "19.400", "19.500", "Track Occupancy", ("18.800", "20.100"))
    newcomer.sees("On the same track: TWA-000002")
    number = newcomer.send_request({**CONTACT, "A landmark": "D20.4"})
    signaller.go_to(number)
    signaller.take("Confirm the request", LAST)
    signaller.sees("GEN.12", "#refusal")
    holder.follow("Agree to share the track")
    holder.take("Agree to share the track")
    signaller.sees("have conferred", ".step")
    expect(signaller.page.get_by_label("Last rail traffic")).to_have_value("4M21")
    signaller.take("Confirm the request")
    signaller.sees("Shared track")

    holder.go_to("TWA-000002")
    holder.start("Ask the other holders", {"Number of": "4M23"}, "Kilometres increasing")
    newcomer.follow("Home")
    newcomer.follow("Clear a movement")
    newcomer.take("Clear a movement", {"Number of": "4M23"})
    holder.sees(f"given for {number}")
    holder.start("Pass traffic", {"Number of": "4M23"}, "At caution")
    holder.take("Report that it has passed", {"Read back": "4M23"})
    newcomer.go_to(number)
    newcomer.sees("Report 4M23 past or stopped")


def test_an_emergency_reaches_each_desk_and_stands_until_one_ends_it(as_role):
    officer = as_role("Relief officer", TABLET)
    signaller, controller = as_role("Signaller"), as_role("Network Controller")
    officer.go_to("TWA-000003")
    officer.start("Emergency", {"What is happening": "A worker is hurt"})
    for desk in (signaller, controller):
        officer.sees("Emergency: get to a safe place", "h1")
        desk.sees("A worker is hurt")
        desk.follow("Acknowledge the emergency")
        desk.take("Acknowledge the emergency")
    officer.sees("Emergency: get to a safe place", "h1")
    controller.start("End the emergency", {"Reason": "They are off the track, and being treated"})
    expect(officer.page.locator(".alarm.urgent")).to_have_count(0)


def test_the_desk_relays_a_cancellation_only_with_the_release_code(as_role):
    officer, signaller = as_role("Relief officer", TABLET), as_role("Signaller")
    for screen in (officer, signaller):
        screen.go_to("TWA-000004")
    code = officer.page.locator("[data-release-code]").inner_text()
    signaller.open("relayed by voice")
    signaller.start("Demo Relief officer: Cancel", {"Reason": "Rain", "Release code": "wrong"})
    signaller.sees("GEN.9", "#refusal")
    signaller.take("Cancel", {"Release code": code})
    signaller.follow("Record")
    signaller.sees("relayed by voice for Demo Relief officer")


def test_a_relief_takes_over_a_desk_one_thing_at_a_time(as_role):
    day, night = as_role("Signaller"), as_role("Night shift")
    day.follow("Desks")
    day.start("Offer the desk", {"user name": "demo-night-signaller"})
    night.follow("Take over the desk")
    night.sees("TWA-000002 is working")
    night.sees("Restriction: 40 km/h")
    night.press("Take over the desk")
    night.sees("GEN.3", "#refusal")
    night.take("Take over the desk")
    day.sees("Demo Night shift", "tr:has-text('Merrowvale Panel')")
