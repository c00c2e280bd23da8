"""A fictional heavy-haul line, and the usual words of the people who work it under NP04."""

from datetime import timedelta

import time_machine
from django.utils import timezone

from people.roles import Role
from tests.support.line import Job, Line, accepted

SHEET = """kind,name,track,km,to_km,direction,type,line,controlled_by,to_track,to_direction
track,Empty,,0,60,increasing,,Range,,,
track,Loaded,,0,60,decreasing,,Range,,,
track,Spur,,0,20,both,,Pit,,,
track,Runaway,,0,2,increasing,,Escape,,,
track,Far,,100,120,increasing,,Port,,,
join,J,Empty,60,100,increasing,,,,Far,
buffer_stop,Drag,Runaway,2,,,,,,,
points,X1,Loaded,30.2,30.1,decreasing,,,,Empty,increasing
points,X2,Empty,30.3,0,increasing,,,,Runaway,
panel,Inland,,0,50,,,Range,Ore,,
panel,Inland,,0,20,,,Pit,Ore,,
panel,Inland,,0,2,,,Escape,Ore,,
panel,Coastal,,50,60,,,Range,Ore,,
panel,Coastal,,100,120,,,Port,Ore,,
signal,E10,Empty,10,,increasing,controlled,,,,
signal,E49,Empty,49.9,,increasing,controlled,,,,
signal,E59,Empty,59.5,,increasing,controlled,,,,
signal,L11,Loaded,11,,decreasing,controlled,,,,
signal,S5,Spur,5,,increasing,controlled,,,,
level_crossing,Gidgee Road,Empty,10.5,,,,,,,
level_crossing,Dingo Creek,Empty,25.2,,,,,,,
"""
STAFF = {
    "officer": (Role.PROTECTION_OFFICER, None),
    "relief": (Role.PROTECTION_OFFICER, None),
    "ganger": (Role.PROTECTION_OFFICER, None),
    "controller": (Role.RAIL_CONTROLLER, "Inland"),
    "coastal": (Role.RAIL_CONTROLLER, "Coastal"),
    "safeworking": (Role.SAFEWORKING, None),
    "supervisor": (Role.SUPERVISOR, None),
    "crew": (Role.CREW, None),
    "auditor": (Role.AUDITOR, None),
}
# Track, kilometres and a landmark.
AT_A_SIGNAL = ("Empty", "10.3", "10.9", "E10")
ON_PLAIN_LINE = ("Empty", "25.0", "25.6", "Dingo Creek")
OVER_POINTS = ("Empty", "30.0", "30.4", "X2")
TWO_WAY = ("Spur", "5.2", "5.6", "S5")
TWO_PANELS = ("Empty", "50.2", "50.4", "E49")

W1, WHY = {"traffic": "W1"}, {"reason": "Plans have changed"}
OFFICER = {
    "acknowledge": {"last_traffic": "OR7"},
    "place": {"by": "A. Marker", "lock": "L1"},
    "suspend": {"traffic": "OR9", "restrictions": "none"},
    "hand_back_uncovered": {"restrictions": "none"},
    "hand_back": {"restrictions": "none"},
    "hand_over": {"to": "relief"},
    "sign_on": {"worker": "Welders", "track": "Empty", "km": "10.8"},
    "brief": {"safe_place": "The access road"},
    "authorise_entry": {"km": "10.4", "how": "voice"},
    "acknowledge_alteration": {"work": "Rails and sleepers"},
    "report_movement_ended": {},
    "relieve_post": {"by": "B. Marker"},
    "report_not_in_place": WHY,
    "move_inside": {**W1, "km": "10.35"},
    "authorise_points": {"points": "X2"},
    "withdraw_transit": W1 | WHY,
    **{name: {"worker": "Welders"} for name in ("report_clear", "sign_off")},
    **dict.fromkeys(("call_to_sign", "request_clearance"), W1),
    **dict.fromkeys(("cancel", "refuse_workgroup", "withdraw_announcement"), WHY),
    **{
        name: {}
        for name in (
            *("read_back", "request_blocking", "confirm_blocking", "report_protected"),
            *("start_work", "request_reinstatement", "withdraw_handover", "admit_workgroup"),
            *("prepare_for_traffic", "lower_sign", "report_in_clear"),
            *("replace_sign", "report_ready_to_depart", "report_left", "agree_lift"),
            *("withdraw_lift", "withdraw_clearance", "raise_emergency"),
        )
    },
}
CONTROLLER = {
    "confirm": {"last_traffic": "OR7", "running_information": "OR9 at about noon"},
    "reconfirm": {"last_traffic": "OR7"},
    "request_suspension": {"traffic": "OR9"},
    "withdraw_suspension": {},
    "reinstate": {"last_traffic": "OR9"},
    "alter": {"work": "Rails and sleepers"},
    "announce_traffic": {**W1, "arrival": "In ten minutes"},
    **dict.fromkeys(("decline", "request_lift", "lift_restriction", "end_emergency"), WHY),
    **{
        name: {}
        for name in (
            *("dictate", "authorise", "apply_blocking", "issue", "acknowledge_suspension"),
            *("endorse_handover", "confirm_alteration", "give_proceed_authority", "fulfil"),
            *("reapply_blocking", "lift_blocking", "restore_blocking", "remove_blocking"),
            "acknowledge_emergency",
        )
    },
}
OTHERS = {
    "assure": ("coastal", {}),
    "accept_handover": ("relief", {"contact": "Channel 9"}),
    "agree_joint": ("relief", {}),
    "clear_movement": ("relief", W1),
    "join_workgroup": ("ganger", {"lock": "L2", "track": "Empty", "km": "10.7"}),
    **{name: ("ganger", {}) for name in ("release_lock", "refit_lock", "leave_workgroup")},
    **dict.fromkeys(("report_arrival", "report_departure"), ("crew", W1)),
    "read_back_stop": ("crew", {"km": "10.4"}),
    "take_over": ("supervisor", {"to": "relief", **WHY}),
    **dict.fromkeys(("remove_lock", "renew_release_code"), ("supervisor", WHY)),
}
LIFE = {
    "confirmed": "confirm",
    "acknowledged": "acknowledge",
    "authorised": "dictate read_back authorise",
    "blocked": "request_blocking apply_blocking confirm_blocking",
    "protected": "place_all report_protected",
    "issued": "issue",
    "working": "start_work",
    "handed_back": "hand_back",
    "fulfilled": "fulfil",
}
ENTERING = (
    "announce_traffic prepare_for_traffic give_proceed_authority report_arrival lower_sign "
    "authorise_entry read_back_stop report_in_clear replace_sign reapply_blocking"
)
LEAVING = (
    "call_to_sign lower_sign report_ready_to_depart give_proceed_authority report_departure "
    "report_left replace_sign reapply_blocking"
)
JOINING = "join_workgroup admit_workgroup"
SUSPENDING = "request_suspension suspend acknowledge_suspension"
REINSTATING = "request_reinstatement reinstate"


def before(name, steps=ENTERING):
    return steps[: steps.index(name)]


def later(**gap):
    return time_machine.travel(timezone.now() + timedelta(**gap))


def from_now(**gap):
    return (timezone.now() + timedelta(**gap)).isoformat()


class Notice(Job):
    route = "notices"
    usual = {
        "approve": ("safeworking", {"short_notice_reason": "A broken rail"}),
        "amend": ("officer", {"traffic_planned": "A ballast train"}),
        "cancel": ("officer", WHY),
    }


class Twa(Job):
    life = LIFE

    def __init__(self, line, number):
        super().__init__(line, number)
        seen, first = self.seen(self.seen()["holder"]), self.placements()["p1"]
        self.notice = Notice(line, seen["notice"])
        own = {
            "confirm": {"landmark": seen["landmark"]},
            "read_back": {"number": number, **seen["worksites"][0]},
            "place": {"placement": first["id"], "seen": first["signal"] or first["km"]},
        }
        self.usual = OTHERS | {
            name: (who, said | own.get(name, {}))
            for who, steps in (("officer", OFFICER), ("controller", CONTROLLER))
            for name, said in steps.items()
        }

    def checks(self, name, who=None, **values):
        return {check["id"]: check["text"] for check in self.action(name, who, **values)["checks"]}

    @property
    def progress(self):
        return self.seen()["progress"]

    def bring_in(self, km, **more):
        self.through(before("authorise_entry")).take("authorise_entry", km=km, **more)
        return self.take("read_back_stop", km=km).through(ENTERING.partition("read_back_stop")[2])

    def relay(self, name, **fields):
        return super().relay(name, "controller", self.usual[name][0], **fields)


class OreLine(Line):
    sheet, staff, job_class = SHEET, STAFF, Twa
    procedures = ["np04"]

    def planned(self, where):
        track, from_km, to_km, _ = where
        return {
            "network": self.name,
            "procedure": "np04",
            "worksites": [{"track": track, "from_km": from_km, "to_km": to_km}],
            "work": "Rerailing",
        }

    def draft(self, where=AT_A_SIGNAL, who="officer", **more):
        times = {"starts": from_now(minutes=-5), "ends": from_now(hours=8)}
        return self.post(who, "notices/", self.planned(where) | times | more)

    def notice(self, where=AT_A_SIGNAL, **more):
        return Notice(self, accepted(self.draft(where, **more))["number"])

    def wording(self, where=AT_A_SIGNAL, **more):
        if "notice" not in more:
            plan = {name: more[name] for name in ("worksites",) if name in more}
            more["notice"] = self.notice(where, **plan).take("approve").number
        times = {"starts": from_now(), "ends": from_now(hours=3)}
        return self.planned(where) | times | {"contact": "Channel 4", "landmark": where[3]} | more
