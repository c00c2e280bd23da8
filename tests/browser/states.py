"""Ways to bring a page of the demonstration into a state that its address alone does not give."""

import re
from urllib.parse import urljoin

from django.template.loader import render_to_string
from playwright.sync_api import expect

from tests.browser.screens import CONTACT, Screen

SHEET = "kind,name,track,km,to_km,direction,type\ntrack,Main,,0,9,both,\n"
SHEET += "signal,S1,Main,1,,increasing,controlled\n"
REGISTER = "Code;Voie;PK\nSTOP;A;1+000\nBOARD;A;2+000\n"


def following(*names):
    def follow(screen):
        for name in names:
            screen.follow(name)

    return follow


def pressing(name):
    def press(screen):
        screen.press(name)
        expect(screen.page.locator(".refusal")).to_be_visible()

    return press


def showing(template):
    """For an error that a sound server cannot be made to give."""

    def show(screen):
        html = render_to_string(template)
        screen.page.route(screen.page.url, lambda r: r.fulfill(body=html, content_type="text/html"))
        screen.page.reload()

    return show


def wrong_password(screen):
    screen.fill({"User name": "nobody", "Password": "wrong"})
    pressing("Sign in")(screen)


def cut_off(screen):
    screen.page.route(re.compile("/stream"), lambda route: route.abort())
    screen.page.reload()
    screen.page.route(re.compile("."), lambda route: route.abort())
    expect(screen.page.locator("#stale")).to_be_visible()


def unanswered(screen):
    screen.page.route(re.compile("."), lambda route: route.abort())
    screen.page.locator(".step button.primary").click()
    screen.sees("No answer")


def kept_offline(screen):
    screen.page.wait_for_function("() => JSON.stringify(localStorage).includes('Tamping')")
    screen.page.goto(urljoin(screen.page.url, "../../offline/"))
    screen.sees("Tamping")


def shared_link(screen):
    with screen.page.expect_navigation():
        screen.page.locator("a.hash").first.click()


def planned(screen):
    screen.pick_worksite("Down Main", "13.400", "13.500")


def planned_badly(screen):
    planned(screen)
    screen.open("Change the protection")
    screen.fill({"Inner Handsignaller at": "13.000"})
    screen.page.keyboard.press("Tab")
    screen.sees("NPR702.P4", "#verdict")


def planned_toa(screen):
    screen.pick_worksite("Down Main", "19.400", "19.500", "Track Occupancy", ("18.800", "20.100"))
    screen.fill(CONTACT)


def _as_relief(screen, number):
    address = urljoin(screen.page.url, f"/as/demo-relief/authorities/{number}/")
    return Screen(screen.page.context.new_page(), address)


def traffic_passing(screen):
    officer = _as_relief(screen, "TWA-000002")
    if not officer.page.get_by_role("link", name="Driver's slip").count():
        officer.start("Pass traffic", {"Number of": "4M23", "Top speed": "25"}, "Stop it")
    officer.page.close()
    screen.page.reload()


def emergency(screen):
    officer = _as_relief(screen, "TWA-000003")
    if not officer.page.locator(".alarm.urgent").count():
        officer.start("Emergency", {"What is happening": "A worker is hurt"})
    officer.page.close()
    screen.page.reload()
    expect(screen.page.locator("[data-sounds]").first).to_be_visible()


def reported(screen):
    screen.choose("Disabled rail traffic")
    screen.page.get_by_label("Track", exact=True).select_option(label="Up Main (beside Down Main)")
    screen.fill({"From km": "25.000", "To km": "25.160", "Number of": "2M33", "length": "160"})
    screen.press("Send the report")


def exported(screen):
    screen.press("CSV")
    screen.sees("Download")


def on_paper(screen):
    screen.pick("Worksite 1", "Down Main", "6.700", "6.900")
    screen.choose("It is still live")
    screen.press("Go on")


def uploading(text, reading, then):
    def upload(screen):
        screen.choose("The next version of Ironbark")
        screen.choose(reading)
        file = {"name": "line.csv", "mimeType": "text/csv", "buffer": text.encode()}
        screen.page.get_by_label("The file").set_input_files(file)
        screen.press("Upload")
        screen.sees(then)

    return upload


def mapped(screen):
    for label, column in {"Type of thing": "Code", "Track": "Voie", "Kilometre": "PK"}.items():
        name = re.compile(f"^{label}( \\(|$)")
        screen.page.get_by_role("combobox", name=name).select_option(column)
    screen.press("Go on")
    screen.sees("does not say what 'STOP' is", "#preview")


sheet_read = uploading(SHEET, "railML or RailJSON", "Waiting for Safeworking")
sheet_refused = uploading(SHEET + "signal,S2,Nowhere,x,,,\n", "railML", "nothing was stored")
register_sent = uploading(REGISTER, "I will map its columns", "Type of thing")


def shortened(screen):
    """The reference repeats one shape hundreds of times, and axe would take minutes over it."""
    repeats = "details.panel:nth-of-type(n+4), details details:nth-of-type(n+3)"
    screen.page.evaluate(f"document.querySelectorAll('{repeats}').forEach((one) => one.remove())")
