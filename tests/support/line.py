"""A small fictional line, and people who work it through the API."""

import json
import re
from copy import copy
from datetime import timedelta
from functools import cache
from uuid import uuid4

from django.test import Client
from django.utils import timezone

from authorities.commands.network_import import import_network
from authorities.workflow.replay import replaying
from network.sheet import read_sheet
from network.staffing import appoint
from people.models import Token, User
from people.roles import Role
from records.reading import check_live
from tests.support.reuse import reusable

SHEET = """kind,name,track,km,to_km,direction,type,line,controlled_by,to_track
track,Down,,0,60,increasing,,Coast,,
track,Up,,0,60,decreasing,,Coast,,
track,Single,,0,30,both,,Hills,,
track,Extension,,100,120,increasing,,Plains,,
join,J,Down,60,100,increasing,,,,Extension
buffer_stop,End,Single,30,,,,,,
panel,West,,0,50,,,Coast,Central,
panel,West,,0,30,,,Hills,Central,
panel,East,,50,60,,,Coast,Outer,
panel,East,,100,120,,,Plains,Outer,
signal,D10,Down,10,,increasing,controlled,,,
signal,D12,Down,12,,increasing,controlled,,,
signal,D14,Down,14,,increasing,automatic,,,
signal,D16,Down,16,,increasing,key_switch,,,
signal,D18,Down,18,,increasing,controlled,,,
signal,D49,Down,49.5,,increasing,controlled,,,
signal,D59,Down,59,,increasing,controlled,,,
signal,E101,Extension,101,,increasing,controlled,,,
signal,U9,Up,9,,decreasing,controlled,,,
signal,U11,Up,11.6,,decreasing,controlled,,,
signal,S10,Single,10,,increasing,controlled,,,
signal,S12,Single,11.6,,decreasing,automatic,,,
signal,S29,Single,29,,increasing,controlled,,,
tunnel,Long,Down,36,39.9,,,,,
level_crossing,Mill Road,Down,18.3,,,,,,
"""
STAFF = {
    "officer": (Role.PROTECTION_OFFICER, None),
    "relief": (Role.PROTECTION_OFFICER, None),
    "signaller": (Role.SIGNALLER, "West"),
    "controller": (Role.NETWORK_CONTROLLER, "Central"),
    "east_signaller": (Role.SIGNALLER, "East"),
    "outer_controller": (Role.NETWORK_CONTROLLER, "Outer"),
    "auditor": (Role.AUDITOR, None),
}
# It keeps no state that the API uses, and making one loads every middleware afresh.
CLIENT = Client()
HELD_BY = {"automatic": "maintenance_representative", "key_switch": "key_switch"}
# Who takes each step in the ordinary run of things, and what they say.
USUAL = {
    "confirm": ("signaller", {"last_traffic": "4M21", "running_information": "4M23 at 10:40"}),
    "reconfirm": ("signaller", {"last_traffic": "4M21"}),
    "acknowledge": ("officer", {"last_traffic": "4M21"}),
    "authorise": ("controller", {}),
    "issue": ("signaller", {}),
    "place": ("officer", {"placement": "p1", "seen": "D10", "by": "A. Flag"}),
    "start_work": ("officer", {}),
    "begin_transit": (
        "officer",
        {"traffic": "4M23", "direction": "increasing", "movement": "caution"},
    ),
    "end_transit": ("officer", {"traffic": "4M23"}),
    "withdraw_transit": ("officer", {"traffic": "4M23", "reason": "It set back"}),
    "hand_back": ("officer", {"restrictions": "none"}),
    "fulfil": ("signaller", {}),
    "note_fulfilment": ("controller", {}),
    "request_suspension": ("signaller", {}),
    "withdraw_suspension": ("signaller", {}),
    "suspend": ("officer", {"restrictions": "none"}),
    "acknowledge_suspension": ("signaller", {}),
    "request_reinstatement": ("officer", {}),
    "reinstate": ("signaller", {"last_traffic": "4M25"}),
    "hand_over": ("officer", {"to": "relief"}),
    "withdraw_handover": ("officer", {}),
    "accept_handover": ("relief", {}),
    "endorse_handover": ("signaller", {}),
    "decline": ("signaller", {"reason": "No path"}),
    "cancel": ("officer", {"reason": "Rain"}),
    "sign_on": ("officer", {"worker": "Welders", "track": "Down", "km": "10.8"}),
    "brief": ("officer", {"safe_place": "The Down cess"}),
    "report_clear": ("officer", {"worker": "Welders"}),
    "sign_off": ("officer", {"worker": "Welders"}),
    "lift_restriction": ("controller", {"reason": "Inspected"}),
    "assure": ("signaller", {}),
    "nominate": ("controller", {"coordinator": "controller", "issuing_panel": "West"}),
    "request_lift": ("signaller", {"reason": "A shunt behind the signal"}),
    "agree_lift": ("officer", {}),
    "withdraw_lift": ("officer", {}),
    "lift_blocking": ("signaller", {}),
    "restore_blocking": ("signaller", {}),
    "remove_blocking": ("signaller", {}),
    "alter": ("signaller", {"work": "Grinding"}),
    "acknowledge_alteration": ("officer", {"work": "Grinding"}),
    "confirm_alteration": ("signaller", {}),
    "raise_emergency": ("officer", {}),
    "acknowledge_emergency": ("signaller", {}),
    "hand_back_uncovered": ("officer", {"restrictions": "none"}),
    "end_emergency": ("signaller", {"reason": "A false alarm"}),
    "report_movement_ended": ("officer", {}),
    "announce_following": ("officer", {"traffic": "4M25"}),
    "report_not_in_place": ("officer", {"reason": "They had to leave"}),
    "relieve_post": ("officer", {"by": "B. Flag"}),
    "take_over": ("supervisor", {"to": "relief", "reason": "Taken ill"}),
    "renew_release_code": ("supervisor", {"reason": "It was locked"}),
    "agree_joint": ("relief", {}),
    "request_clearance": ("officer", {"traffic": "4M23"}),
    "clear_movement": ("relief", {"traffic": "4M23"}),
    "withdraw_clearance": ("officer", {}),
    "apply_panel_blocking": ("east_signaller", {}),
    "remove_panel_blocking": ("east_signaller", {}),
    "correct_placement": ("officer", {}),
    "report_outside": ("officer", {}),
}
LIFE = {
    "confirmed": "confirm",
    "acknowledged": "acknowledge",
    "authorised": "authorise",
    "issued": "issue",
    "working": "place_all start_work",
    "handed_back": "hand_back",
    "fulfilled": "fulfil",
}


def assets_of(sheet):
    read = read_sheet(sheet.encode())
    assert read.findings.errors == []
    return read.assets


def refusal(response):
    """Status and rule, for comparing at a glance."""
    assert response["Content-Type"] == "application/problem+json", response.json()
    return response.status_code, response.json().get("rule")


def rule_of_failed_check(response):
    """A check that is not answered yes is GEN.3, and the refusal says which rule asks for it."""
    assert refusal(response) == (422, "GEN.3")
    return re.search(r"\(([A-Z0-9]+\.[A-Z]?\d+)\)", response.json()["detail"])[1]


def accepted(response):
    assert response.status_code in (200, 201), response.json()
    return response.json()


def assert_record_sound():
    assert check_live(through=replaying).entries > 0


@reusable
def _imported(name, sheet, procedures):
    return import_network(name, assets_of(sheet), procedures, "Australia/Sydney").network


def _appoint(network, name, role, desk):
    user, _ = User.objects.get_or_create(username=name)
    appoint(user, role, network, desk)
    return user, Token.issue(user)


_appointed = reusable(_appoint)


@reusable
def _all_appointed(network, people):
    return {name: _appoint(network, name, role, desk)[1] for name, role, desk in people}


class Job:
    """A procedure's tests subclass it, with their own usual words and life."""

    usual, life, route = USUAL, LIFE, "authorities"
    first_state = "requested"

    def __init__(self, line, number):
        self.line, self.number = line, number

    def __repr__(self):
        """All that its steps depend on, for `reusable`."""
        return f"{type(self)} {vars(self)}"

    def seen(self, who="officer"):
        return accepted(self.line.get(who, f"{self.route}/{self.number}/"))

    @property
    def state(self):
        return self.seen()["state"]

    @property
    def record(self):
        return accepted(self.line.get("auditor", f"{self.route}/{self.number}/record/"))["results"]

    def action(self, name, who=None, **values):
        for action in self.seen(who or self.usual[name][0])["actions"]:
            fixed = action.get("values", {})
            if action["name"] == name and all(values.get(k, v) == v for k, v in fixed.items()):
                return action
        return None

    def body(self, name, who=None, checks=None, **fields):
        """The usual words, with every check that is asked answered yes."""
        said = {**self.usual[name][1], **fields}
        if name in ("confirm", "reconfirm", "reinstate") and "last_traffic_km" not in said:
            said.setdefault("last_traffic_place", "In the yard")
        action = self.action(name, who, **said) or self.action(name, who) or {"checks": []}
        answers = {check["id"]: True for check in action["checks"]} | (checks or {})
        return {**action.get("values", {}), **said, "checks": answers}

    def send(self, name, body, who=None, **headers):
        if "If_Match" not in headers:
            headers["If_Match"] = f'"{self.seen()["version"]}"'
        route = f"{self.route}/{self.number}/commands/{name}/"
        return self.line.post(who or self.usual[name][0], route, body, **headers)

    def attempt(self, name, who=None, **fields):
        """One look at the authority gives both the words and the version."""
        look, sender = cache(self.seen), who or self.usual[name][0]
        looking_once = copy(self)
        looking_once.seen = lambda who="officer": look(who)
        body = looking_once.body(name, who, **fields)
        return self.send(name, body, who, If_Match=f'"{look(sender)["version"]}"')

    def take(self, name, who=None, **fields):
        accepted(self.attempt(name, who, **fields))
        return self

    def through(self, *routes):
        """Several steps, each with its usual words."""
        if names := " ".join(routes).split():
            self._take_all(names)
        return self

    @reusable
    def _take_all(self, names):
        # From the end, so that the longest beginning which has been worked before is reused.
        *earlier, last = names
        self.through(*earlier)
        if last == "place_all":
            self.place_all()
        else:
            self.take(last)

    def offered(self, who="officer"):
        return {action["name"] for action in self.seen(who)["actions"]}

    def alarms(self, who="signaller"):
        return [alarm["kind"] for alarm in self.seen(who)["alarms"]]

    def relay(self, name, desk="signaller", speaker="officer", **fields):
        """The desk records what the speaker says by voice."""
        return self.send(name, self.body(name, speaker, relayed_for=speaker, **fields), desk)

    def placements(self):
        plan = self.seen()["plan"]
        listed = [p for approach in plan["approaches"] for p in approach["placements"]]
        return {p["id"]: p for p in listed + plan["other_placements"]}

    def placement(self, item):
        return next(p for p in self.placements().values() if p["item"] == item)

    def try_placing(self, placement, **fields):
        said = {"placement": placement["id"], "seen": placement["signal"] or placement["km"]}
        if placement["item"] == "signal_at_stop":
            kind = placement["signal_type"]
            said["held_by"] = HELD_BY.get(
                "automatic" if placement["affected"] and kind != "controlled" else kind
            )
        return self.attempt("place", **{**said, **fields})

    def place_all(self):
        for placement in self.placements().values():
            accepted(self.try_placing(placement))
        return self

    def until(self, state):
        """Along the ordinary life, from wherever it has got to."""
        states = [self.first_state, *self.life]
        ahead = states[states.index(self.state) + 1 : states.index(state) + 1]
        return self.through(*(self.life[reached] for reached in ahead))


class Line:
    sheet, staff, job_class = SHEET, STAFF, Job
    procedures = ["npr702"]

    def __init__(self, name="Coast"):
        self.network = _imported(name, self.sheet, self.procedures)
        self.name, self.tokens = name, {}

    def __repr__(self):
        """All that its requests depend on, for `reusable`."""
        return f"{type(self)} {vars(self)}"

    def staffed(self):
        return self.add_all([(name, *post) for name, post in self.staff.items()])

    def add_all(self, people):
        """Each is a name, a role and a desk."""
        self.tokens |= _all_appointed(self.network, people)
        return self

    def add(self, name, role, desk=None):
        user, self.tokens[name] = _appointed(self.network, name, role, desk)
        return user

    def get(self, who, route, **query):
        address = route if route.startswith("http") else f"/api/v1/{route}"
        return CLIENT.get(address, query, headers={"Authorization": f"Bearer {self.tokens[who]}"})

    def post(self, who, route, body, **headers):
        """A header given as None is left out."""
        usual = {"Authorization": f"Bearer {self.tokens[who]}", "Idempotency-Key": uuid4().hex}
        headers = usual | {name.replace("_", "-"): value for name, value in headers.items()}
        return CLIENT.post(
            f"/api/v1/{route}",
            body if isinstance(body, bytes) else json.dumps(body),
            content_type="application/json",
            headers={name: value for name, value in headers.items() if value is not None},
        )

    def desk(self, name, who="auditor"):
        return next(d for d in accepted(self.get(who, "desks/"))["results"] if d["name"] == name)

    def desk_step(self, name, step, who, checks=None, **fields):
        desk = self.desk(name, who)
        asked = next((a["checks"] for a in desk["actions"] if a["name"] == step), [])
        body = {**fields, "checks": {check["id"]: True for check in asked} | (checks or {})}
        route = f"desks/{desk['id']}/commands/{step}/"
        return self.post(who, route, body, If_Match=str(desk["version"]))

    def relieve(self, name, relief):
        """The desk changes hands. The relief has the role already."""
        accepted(self.desk_step(name, "hand_over", self.desk(name)["holder"], to=relief))
        accepted(self.desk_step(name, "accept_handover", relief))

    def wording(self, track="Down", from_km="10.7", to_km="10.9", between=("D10", "D12"), **more):
        return {
            "network": self.name,
            "procedure": "npr702",
            "worksites": [{"track": track, "from_km": from_km, "to_km": to_km}],
            "work": "Welding",
            "contact": "Channel 4",
            "between": list(between),
            "starts": timezone.now().isoformat(),
            "ends": (timezone.now() + timedelta(hours=3)).isoformat(),
            **more,
        }

    def ask(self, *where, who="officer", **more):
        return self.post(who, "authorities/", self.wording(*where, **more))

    def job(self, *where, **more):
        return self.job_class(self, self.requested(*where, **more))

    @reusable
    def requested(self, *where, **more):
        """The number of a new authority."""
        return accepted(self.ask(*where, **more))["number"]


class AnprJob(Job):
    usual = {
        **USUAL,
        "confirm": ("signaller", {"running_information": "4M23 at 10:40"}),
        "report_protected": ("officer", {}),
    }
    life = {
        "confirmed": "confirm",
        "protected": "place_all report_protected",
        "issued": "issue",
        "working": "start_work",
        "handed_back": "hand_back",
        "fulfilled": "fulfil",
    }

    def body(self, name, who=None, checks=None, **fields):
        """Its confirmation says nothing of the last traffic."""
        body = super().body(name, who, checks, **fields)
        if name == "confirm":
            del body["last_traffic_place"]
        return body


class AnprLine(Line):
    sheet = SHEET + "staff_hut,Kelly Hut,Single,20,,,,,,\n"
    procedures, job_class = ["anpr702"], AnprJob

    def wording(self, *where, **more):
        said = super().wording(*where, **{"procedure": "anpr702", "location": "On site", **more})
        del said["between"]
        return said
