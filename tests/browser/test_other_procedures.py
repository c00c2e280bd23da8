"""ANPR 702, NP04, NPR 701 and NPR 720 in Chromium, with each role in its own browser context."""

from playwright.sync_api import expect

from tests.browser.screens import CONTACT, TABLET
from tests.support.pdfs import text_of


def test_anpr_702_is_protected_before_it_is_issued(as_role):
    officer, desk = as_role("Plains officer", TABLET), as_role("Network Control Officer")
    officer.pick_worksite("Main Line", "21.700", "21.900", kind=None)
    number = officer.send_request(
        {**CONTACT, "Where you are": "At the hut", "landmark": "Saltbush Hut"}
    )
    officer.sees("Waiting for the Network Control Officer")
    desk.follow(f"Confirm the request {number}")
    desk.take("Confirm the request", {"Train running": "9G11 at about noon"})
    officer.sees("place protection, and do no work", "h1")
    officer.place_everything()
    officer.take("Report the protection in place")
    desk.take("Issue")
    officer.take("Start work")
    officer.start("km increasing", {"Number of": "9G11"}, "At normal speed")
    officer.sees("ANPR702.T4", "#now")
    officer.take("Report that it has passed", {"Read back": "9G11"})
    officer.start("Hand back", {"Restrictions": "none"})
    desk.take("Fulfil")
    officer.sees("Fulfilled", "h1")


def test_np04_from_the_notice_to_the_fulfilled_ta2(as_role):
    officer, other = as_role("Ore line officer", TABLET), as_role("Second workgroup", TABLET)
    desk, crew = as_role("Rail Controller"), as_role("Work train crew", TABLET)
    officer.sees("Track Protection Officer", ".who")
    officer.pick_worksite("Loaded Main", "30.000", "30.400", kind="Operating notice")
    notice = officer.send_request({"traffic planned": "A ballast train"})
    safeworking = as_role("Safeworking")
    safeworking.follow(f"Approve the notice {notice}")
    safeworking.take("Approve the notice", {"short notice": "A defect"})
    officer.follow("Request track under this notice")
    typed = {**CONTACT, "Issue number": "1", "landmark": "Bore Road"}
    number = officer.send_request(typed, minutes=None)

    desk.follow(f"Confirm the request {number}")
    last = {"Last rail traffic": "OR7", "Where it is now": "22"}
    desk.take("Confirm the request", {**last, "landmark": "Bore Road", "Train running": "OR9 soon"})
    officer.take("Read back", {"Read back the last": "OR7"})
    desk.take("Dictate the TA2")
    form = {"Number of the": number, "From km": "30", "To km": "30.4"}
    officer.page.get_by_role("textbox", name="Track", exact=True).fill("Loaded Main")
    officer.take("Read back the TA2", form)
    desk.take("Authorise")
    officer.take("Ask for blocking")
    desk.take("Apply blocking")
    officer.take("Confirm the blocking")
    officer.place_everything()
    officer.take("Report the protection in place")
    desk.take("Issue")
    officer.take("Start work")

    other.follow("Register")
    other.follow(number)
    other.start(
        "Ask to join",
        {
            "your lock": "L2",
            "Track that": "Loaded Main",
            "Kilometre": "30.05",
            "landmark": "Bore Road",
        },
    )
    other.sees("your workgroup stays off the track", "h1")
    officer.take("Admit a workgroup")
    crew.follow(number)
    desk.start("Announce associated traffic", {"Number of": "W1", "arrive": "In ten minutes"})
    other.take("Report clear, and release your lock")
    officer.take("Make ready for the traffic")
    desk.take("Give the proceed authority")
    crew.take("Report it at the Stop Sign", {"Number of": "W1"})
    officer.take("Take the Stop Sign down")
    officer.take("Authorise it to enter", {"Stopping point": "30.3"}, "On my word")
    crew.take("Read back the stopping point", {"Stopping point": "30.300"})
    officer.take("Report it in clear")
    officer.take("Put the Stop Sign back")
    desk.take("Put the blocking back")
    other.start("Leave with your workgroup")

    officer.start("Bring W1 up to the Stop Sign")
    officer.take("Take the Stop Sign down")
    officer.take("Tell the controller that it may depart")
    desk.take("Give the proceed authority")
    crew.take("Report it clear of the worksite", {"Number of": "W1"})
    officer.take("Tell the controller that it has left")
    officer.take("Put the Stop Sign back")
    desk.take("Put the blocking back")

    desk.start("Ask for a suspension", {"traffic that is to pass": "OR9"})
    officer.take("Suspend", {"Restrictions": "none", "traffic that is to pass": "OR9"})
    desk.take("Acknowledge the suspension")
    officer.take("Ask for reinstatement")
    desk.take("Reinstate", {"Last rail traffic": "OR9", "Where it is now": "25"})
    officer.place_everything()
    officer.take("Start work")
    desk.start("Alter the details", {"Type of work": "Joint and sleepers"})
    officer.take("Repeat the alteration", {"Type of work": "joint and sleepers"})
    desk.take("Confirm the alteration")
    officer.start("Hand back", {"Restrictions": "none"})
    desk.take("Fulfil")
    form = text_of(desk.fetch("Printed form"))
    for words in ("TA2", "FULFILLED", "work was Replace a rail joint, and is Joint and sleepers"):
        assert words in form


def test_npr_701_with_a_half_staff_an_extension_and_a_movement(as_role):
    officer = as_role("Protection Officer", TABLET)
    signaller, controller = as_role("Signaller"), as_role("Network Controller")
    officer.pick_worksite("Quarry Branch", "4.400", "4.600", "Track Occupancy", ("3.700", "5.300"))
    officer.choose("Kilometres increasing")
    number = officer.send_request(
        {**CONTACT, "Track vehicles": "HR1, HR2", "A landmark": "Kiln Lane"}
    )
    signaller.sees("GEN.13")
    signaller.follow(f"Confirm the request {number}")
    signaller.take(
        "Confirm the request", {"Last rail traffic": "Q2", "left the track": "The quarry"}
    )
    controller.follow(f"Authorise {number}")
    controller.take("Authorise")
    signaller.take("Give the officer your assurances", {"Half-staffs": "Quarry half-staff"})
    officer.take("Read back", {"Read back the last": "Q2"})
    signaller.take("Issue")
    officer.place_everything()
    officer.start("Take the half-staff")
    officer.take("Start work")
    moving = {"Number of": "HR1", "Stopping point (km)": "4.300", "as it was read back": "4.300"}
    officer.start("Authorise a movement", moving, "Kilometres increasing")
    officer.take("Report the movement complete", {"Number of": "HR1"}, "Out of the limits")

    officer.follow("Ask for more time")
    officer.fill_time("New end", 300)
    officer.press("Ask for more time")
    signaller.take("Refer the extension")
    controller.take("Authorise the extension")
    officer.take("Record the new end")
    officer.sees("authorised by Demo Network Controller")
    officer.start("Hand back", {"Restrictions": "none"})
    signaller.take("Fulfil", {"Read back": number})
    controller.take("Note the fulfilment")
    officer.sees("Fulfilled", "h1")


def test_npr_720_from_one_tap_to_a_clear_line(as_role):
    crew, signaller = as_role("Train crew", TABLET), as_role("Signaller")
    neighbour = as_role("Relief officer", TABLET)
    neighbour.go_to("TWA-000002")
    crew.follow("Report")
    crew.sees("Make the emergency call first", "h1")
    crew.choose("Disabled rail traffic")
    crew.page.get_by_label("Track", exact=True).select_option(label="Up Main (beside Down Main)")
    crew.fill({"From km": "19.000", "To km": "19.160", "Number of": "2M33", "length": "160"})
    crew.keep_picture("Report")
    crew.press("Send the report")
    crew.sees("fasten a shorting clip")
    number = crew.page.locator(".headline .number").inner_text()
    neighbour.sees("Line obstructed: Disabled traffic 2M33")
    signaller.sees(number, ".queue li:first-child")
    signaller.keep_picture("Desk with a report")

    crew.take("Report it secured")
    for _ in ("Up Main", "Down Main"):
        crew.take("Record the shorting clip")
    signaller.follow(f"Protect the line {number}")
    signaller.take("Protect the line")
    crew.sees("The Signaller has protected the line", "h1")
    crew.start(
        "Place p1",
        {
            "read on the spot": crew.page.locator(".placements li")
            .first.inner_text()
            .split(" km")[0]
            .split()[-1],
            "person there": "The guard",
        },
    )
    advice = {"assisting traffic": "L90", "pilot waits": "19.700"}
    signaller.take("Write the advice", advice, "Up Main", "Kilometres decreasing")
    crew.sees("show STOP to L90")
    assisting = as_role("Assisting crew", TABLET)
    assisting.go_to(number)
    assisting.take("Read back the written advice", {"Length": "160", "Where it is": "19.160"})
    signaller.take("Admit the assisting traffic")
    signaller.sees("Blocking lifted")
    signaller.take("Put the blocking back")
    signaller.start("Report the line clear", {"Restrictions": "none"})
    crew.sees("Reported clear", "h1")
    expect(neighbour.page.locator(".alarm.urgent")).to_have_count(0)


def test_with_no_connection_the_crew_is_still_told_what_to_do(as_role):
    crew = as_role("Train crew", TABLET)
    crew.page.evaluate("navigator.serviceWorker.ready.then(() => true)")
    crew.page.context.route("**/*", lambda route: route.abort())
    crew.page.context.set_offline(True)
    crew.follow("Report")
    crew.sees("nothing here is current", "h1")
    crew.sees("fasten a shorting clip")
