"""A small fictional line, and people who work it through the API."""

import json
from datetime import timedelta
from uuid import uuid4

from django.test import Client
from django.utils import timezone

from authorities.importing import import_network
from network.sheet import read_sheet
from network.staffing import appoint
from people.models import Token, User
from people.roles import Role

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
    "report_clear": ("officer", {"worker": "Welders"}),
    "sign_off": ("officer", {"worker": "Welders"}),
    "lift_restriction": ("controller", {"reason": "Inspected"}),
}
LIFE = {
    "confirmed": "confirm",
    "acknowledged": "acknowledge",
    "authorised": "authorise",
    "issued": "issue",
    "working": "start_work",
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


def accepted(response):
    assert response.status_code in (200, 201), response.json()
    return response.json()


class Job:
    """A procedure's tests subclass it, with their own usual words and life."""

    usual, life, route = USUAL, LIFE, "authorities"

    def __init__(self, line, number):
        self.line, self.number = line, number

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
        return self.send(name, self.body(name, who, **fields), who)

    def take(self, name, who=None, **fields):
        accepted(self.attempt(name, who, **fields))
        return self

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
        states = ["requested", *self.life]
        for reached in states[states.index(self.state) + 1 : states.index(state) + 1]:
            if reached == "working":
                self.place_all()
            self.take(self.life[reached])
        return self


class Line:
    sheet, staff, job_class = SHEET, STAFF, Job
    procedures = ["npr702"]

    def __init__(self, name="Coast"):
        self.network = import_network(
            name, assets_of(self.sheet), self.procedures, "Australia/Sydney"
        ).network
        self.name, self.tokens = name, {}

    def staffed(self):
        for name, (role, desk) in self.staff.items():
            self.add(name, role, desk)
        return self

    def add(self, name, role, desk=None):
        user, _ = User.objects.get_or_create(username=name)
        appoint(user, role, self.network, desk)
        self.tokens[name] = Token.issue(user)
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
        return self.job_class(self, accepted(self.ask(*where, **more))["number"])
