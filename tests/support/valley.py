"""A fictional valley with three panels, a siding and a branch, and a TOA worked on it."""

from datetime import datetime, timedelta

from people.roles import Role
from tests.support.line import Job, Line

SHEET = """kind,name,track,km,to_km,direction,type,line,controlled_by,to_track
track,Down,,0,60,increasing,,Valley,,
track,Up,,0,60,decreasing,,Valley,,
track,Flats,,100,120,increasing,,Plains,,
join,J,Down,60,100,increasing,,,,Flats
track,Siding,,0,2,both,,Mill,,
points,21A,Down,21,0,increasing,,,,Siding
buffer_stop,Mill End,Siding,2,,,,,,
track,Branch,,0,30,both,,Hills,,
panel,West,,0,30,,,Valley,Central,
panel,West,,0,2,,,Mill,Central,
panel,West,,0,30,,,Hills,Central,
panel,Middle,,30,45,,,Valley,Central,
panel,East,,45,60,,,Valley,Outer,
panel,East,,100,120,,,Plains,Outer,
signal,D10,Down,10,,increasing,controlled,,,
signal,D12,Down,12,,increasing,controlled,,,
signal,D14,Down,14,,increasing,controlled,,,
signal,D20,Down,20,,increasing,controlled,,,
signal,D23,Down,23,,increasing,controlled,,,
signal,D26,Down,26,,increasing,controlled,,,
signal,D29,Down,29,,increasing,controlled,,,
signal,D44,Down,44,,increasing,controlled,,,
signal,D57,Down,57,,increasing,controlled,,,
signal,F101,Flats,101,,increasing,controlled,,,
signal,U9,Up,9,,decreasing,controlled,,,
signal,U13,Up,13,,decreasing,controlled,,,
signal,B10,Branch,10,,increasing,controlled,,,
signal,B14,Branch,14,,decreasing,controlled,,,
half_staff,Ridge,Branch,11,,,,,,
half_staff,Gully,Branch,13,,,,,,
access_point,Ford Road,Down,11.2,,,,,,
access_point,Far Gate,Down,17,,,,,,
yard,Border,Down,28,31,,,,,
"""
STAFF = {
    "officer": (Role.PROTECTION_OFFICER, None),
    "relief": (Role.PROTECTION_OFFICER, None),
    "signaller": (Role.SIGNALLER, "West"),
    "controller": (Role.NETWORK_CONTROLLER, "Central"),
    "crew": (Role.CREW, None),
    "other_crew": (Role.CREW, None),
    "auditor": (Role.AUDITOR, None),
}
FURTHER_DESKS = {
    "middle_signaller": (Role.SIGNALLER, "Middle"),
    "east_signaller": (Role.SIGNALLER, "East"),
    "outer_controller": (Role.NETWORK_CONTROLLER, "Outer"),
}
LAST, VEHICLE = {"last_traffic": "4M21"}, {"traffic": "HV1"}
USUAL = {
    **Job.usual,
    "confirm": ("signaller", LAST),
    "advise": ("signaller", {}),
    "report_passed": ("signaller", {**LAST, "last_traffic_km": "12.1"}),
    "take_half_staff": ("officer", {}),
    "authorise_movement": ("officer", {**VEHICLE, "direction": "increasing"}),
    "end_movement": ("officer", VEHICLE),
    "withdraw_transit": ("officer", {**VEHICLE, "reason": "It failed"}),
    "request_extension": ("officer", {}),
    "refer_extension": ("signaller", {}),
    "authorise_extension": ("controller", {}),
    "decline_extension": ("controller", {"reason": "A train is due"}),
    "acknowledge_extension": ("officer", {}),
    "note_extension": ("signaller", {}),
    "request_clearance": ("officer", VEHICLE),
    "clear_movement": ("relief", VEHICLE),
}


def stretch(track, from_km, to_km):
    return [{"track": track, "from_km": from_km, "to_km": to_km}]


def vehicle(number="HV1", direction="increasing"):
    return {"id": number, "direction": direction}


class Worked(Job):
    """What the tests of these procedures ask of any record."""

    def checks(self, name, who=None):
        return {check["id"]: check["text"] for check in self.action(name, who)["checks"]}

    def blocks(self):
        """Each signal, and whether its blocking is on."""
        return {block["signal"]: not block["is_lifted"] for block in self.seen()["blocks"]}

    def commands(self):
        return [entry["command"] for entry in self.record if entry["outcome"] == "accepted"]

    def held_by(self, holder):
        """The steps of the usual officer become this holder's, and the other way round."""
        swap = {"officer": holder, holder: "officer"}
        self.usual = {name: (swap.get(who, who), said) for name, (who, said) in self.usual.items()}
        return self


class Toa(Worked):
    usual = USUAL
    life = {
        "confirmed": "confirm",
        "authorised": "authorise",
        "advised": "advise",
        "acknowledged": "acknowledge",
        "issued": "issue",
        "working": "place_all start_work",
        "handed_back": "hand_back",
        "fulfilled": "fulfil",
    }

    def later(self, **by):
        return (datetime.fromisoformat(self.seen()["ends"]) + timedelta(**by)).isoformat()

    def body(self, name, who=None, checks=None, **fields):
        if name == "fulfil":
            fields.setdefault("number", self.number)
        if name == "request_extension" and "ends" not in fields:
            fields["ends"] = self.later(hours=1)
        return super().body(name, who, checks, **fields)


class Valley(Line):
    sheet, staff, job_class = SHEET, STAFF, Toa
    procedures = ["npr701", "npr702"]

    def __init__(self):
        super().__init__("Valley")

    def with_every_desk(self):
        return self.add_all([(name, *post) for name, post in FURTHER_DESKS.items()])

    def wording(self, track="Down", from_km="10.7", to_km="10.9", limits=("10", "12"), **more):
        """A field given as None is left out."""
        toa = {"procedure": "npr701", "between": None, "limits": limits and stretch(track, *limits)}
        said = super().wording(track, from_km, to_km) | toa | more
        return {name: value for name, value in said.items() if value is not None}

    def job(self, *where, who="officer", **more):
        return super().job(*where, who=who, **more).held_by(who)

    def twa(self, *where, who="relief", between=("D10", "D12"), **more):
        said = {"procedure": "npr702", "limits": None, "between": between, **more}
        twa = Worked(self, self.requested(*where, who=who, **said))
        twa.usual = USUAL | Job.usual
        return twa.held_by(who)
