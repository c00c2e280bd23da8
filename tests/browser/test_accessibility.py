"""Every page meets WCAG 2.2 AA as far as axe can tell, light and dark, and fits 360 px."""

import re
from urllib.parse import urlsplit

import pytest
from django.urls import Resolver404, get_resolver, resolve

from tests.browser import states
from tests.browser.states import following, pressing, showing
from tests.support.accessibility import (
    faults_on,
)

WORKING, AGREED, ASKED = (f"authorities/TWA-00000{n}/" for n in (2, 3, 4))

NOT_PAGES = {"answer", "devices", "legs", "template", "sign-out"}
NOT_PAGES |= {
    "form",
    "warning",
    "desk-print",
    "shift-log",
    "download",
    "calendar",
    "sso",
    "sso-back",
}
# These need real accounts, so test_administration.py looks at them.
NOT_IN_THE_DEMO = {"first-start", "choose-password", "code", "unsent"}
# What it is: its route's name, who looks, where they start, and what they then do.
PAGES = {
    "sign in": ("sign-in", None, "sign-in/"),
    "sign in, refused": ("sign-in", None, "sign-in/", states.wrong_password),
    "side by side": ("side-by-side", None, "side-by-side/"),
    "offline, nothing kept": ("offline", None, "offline/"),
    "offline, an authority kept": ("offline", "relief", WORKING, states.kept_offline),
    "400": ("offline", None, "offline/", showing("400.html")),
    "403": ("upload", "officer", "uploads/"),
    "403, a stale form": ("offline", None, "offline/", showing("403_csrf.html")),
    "404": (None, "officer", "nowhere/"),
    "429": ("offline", None, "offline/", showing("429.html")),
    "not signed in": ("offline", None, "offline/", showing("people/not_signed_in.html")),
    "500": ("offline", None, "offline/", showing("500.html")),
    "officer's home": ("home", "relief", ""),
    "crew's jobs": ("jobs", "crew", "jobs/"),
    "officer's diagram": ("diagram", "officer", "diagram/?find=D6.0"),
    "desk": ("home", "signaller", ""),
    "desk, a step open": ("home", "signaller", "?open=TWA-000004"),
    "desk, a refusal": ("home", "signaller", "?open=TWA-000004", pressing("Confirm the request")),
    "desk, stale": ("home", "signaller", "", states.cut_off),
    "auditor's home": ("home", "auditor", ""),
    "graph": ("graph", "controller", "graph/"),
    "week": ("week", "controller", "week/"),
    "blocks": ("blocks", "signaller", "blocks/"),
    "restrictions": ("restrictions", "controller", "restrictions/"),
    "wall": ("wall", "signaller", "wall/"),
    "alarms": ("alarms", "signaller", "alarms/"),
    "desks": ("desks", "signaller", "desks/"),
    "desk handover": ("desk", "signaller", "desks/", following("Offer the desk")),
    "register": ("register", "auditor", "authorities/"),
    "record": ("record", "auditor", "authorities/TWA-000001/record/"),
    "network's record": ("network-record", "auditor", "networks/1/record/"),
    "story": ("story", "auditor", "authorities/TWA-000001/story/?entry=8"),
    "search": ("search", "auditor", "audit/?network=1"),
    "search, a bad filter": ("search", "auditor", "audit/?network=1&from_km=x&since=25"),
    "worth a look": ("looks", "auditor", "audit/looks/?network=1"),
    "the past": ("past", "auditor", "audit/past/?network=1"),
    "an export": ("extract", "auditor", "audit/?network=1", states.exported),
    "paper": ("paper", "signaller", "paper/"),
    "paper, entering": ("paper", "signaller", "paper/", states.on_paper),
    "authority, from paper": ("authority", "signaller", f"{WORKING}?step=late_ending"),
    "request, which kind": ("request", "officer", "request/"),
    "request, where": ("request", "officer", "request/?on=npr702:1"),
    "request, planned": ("request", "officer", "", states.planned),
    "request, a plan refused": ("request", "officer", "", states.planned_badly),
    "request, refused": ("request", "officer", "", states.planned_toa, pressing("Send the")),
    "authority, working": ("authority", "relief", WORKING),
    "authority, a step open": ("authority", "relief", WORKING, following("Pass traffic")),
    "authority, no answer": ("authority", "signaller", ASKED, states.unanswered),
    "authority, stale": ("authority", "relief", WORKING, states.cut_off),
    "authority, ended": ("authority", "officer", "authorities/TWA-000001/"),
    "briefing": ("briefing", "relief", f"{WORKING}briefing/"),
    "posts": ("posts", "relief", f"{WORKING}posts/"),
    "card": ("card", "relief", f"{WORKING}posts/", states.shared_link),
    "card, a dead link": ("card", None, "card/TWA-000002/p1/dead/"),
    "sign on": ("sign-on", "relief", f"{WORKING}briefing/", states.shared_link),
    "report": ("report", "crew", "report/"),
    "report, refused": ("report", "crew", "report/", pressing("Send the report")),
    "networks": ("networks", "safeworking", "networks/"),
    "network": ("network", "auditor", "networks/1/"),
    "network, no export": ("export", "safeworking", "networks/3/export.geojson"),
    "upload": ("upload", "safeworking", "uploads/"),
    "review": ("review", "safeworking", "uploads/", states.sheet_read),
    "review, errors": ("review", "safeworking", "uploads/", states.sheet_refused),
    "mapping": ("mapping", "safeworking", "uploads/", states.register_sent, states.mapped),
    "account": ("account", "officer", "account/"),
    "the API": ("api-docs", None, "api/v1/docs/", states.shortened),
    "people": ("people", "administrator", "administration/"),
    "a person": ("person", "administrator", "administration/", following("Demo Signaller")),
    "import people": ("roster", "administrator", "administration/import/"),
    "settings": ("settings", "administrator", "administration/settings/"),
    "webhooks": ("webhooks", "administrator", "administration/webhooks/"),
    # These leave traffic passing or an alarm standing, so they come last.
    "authority, traffic passing": ("authority", "relief", WORKING, states.traffic_passing),
    "driver's slip": ("slip", "relief", WORKING, states.traffic_passing, following("slip")),
    "authority, an emergency": ("authority", "relief", AGREED, states.emergency),
    "report, sent": ("authority", "crew", "report/", states.reported),
    "desk, an alarm": ("home", "signaller", "", states.emergency),
    "wall, an alarm": ("wall", "signaller", "", states.emergency, following("Wall display")),
}
# It answers a form with a page that is listed under another route.
SAME_PAGE = {"acknowledge": "alarms"}


def route_of(url):
    try:
        return resolve(re.sub(r"^/as/[^/]+", "", urlsplit(url).path)).url_name
    except Resolver404:
        return None


def test_every_named_route_is_listed_or_is_not_a_page():
    named = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    listed = {route for route, *_ in PAGES.values() if route}
    assert {SAME_PAGE.get(name, name) for name in named} - NOT_PAGES == listed | NOT_IN_THE_DEMO


@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_no_violation_and_fits_a_phone(name, open_screen, demo):
    route, who, address, *acts = PAGES[name]
    role = f"as/demo-{who}/" if who else ""
    screen = open_screen(f"{demo.url}/{role}{address}", service_workers="block")
    for act in acts:
        act(screen)
    assert route_of(screen.page.url) == route
    assert ("Not found" in screen.page.title()) == (route is None)
    faults = faults_on(screen.page)
    screen.keep_picture(name)
    assert not faults, "\n".join(faults)


def test_the_check_finds_faults_that_show_only_in_the_dark_or_on_a_phone(open_screen):
    page = open_screen("about:blank").page
    page.set_content("""<html lang="en"><title>Faulty</title><style>
      @media (prefers-color-scheme: dark) { p { color: #333; background: #000 } }
      @media (max-width: 400px) { button { width: 9px; height: 9px; padding: 0 } }
      </style><p style="width: 500px">Faint</p><button>One</button><button>Two</button>""")
    assert {re.split(" at | by ", fault)[0] for fault in faults_on(page)} == {
        "dark, 1440 px: color-contrast",
        "light, 360 px: target-size",
        "scrolls sideways",
    }
