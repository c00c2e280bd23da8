"""NPR 701: a Track Occupancy Authority. Traffic is shut out, so it is never suspended."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.checks import Check, require_read_back
from authorities.fields import Field, Names, Vehicles
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import EITHER_DESK, Party, require_not_the_authoriser
from authorities.procedures import npr701_half_staffs as half_staffs
from authorities.procedures.npr701_extension import Extension, extension_facts
from authorities.procedures.npr701_half_staffs import HalfStaffs
from authorities.procedures.npr701_joint import (
    THE_LAST_TRAFFIC,
    OtherTraffic,
    joint_checks,
    locate_last_traffic,
)
from authorities.procedures.npr701_movements import MovementsInside
from authorities.procedures.npr702 import BETWEEN
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.several_desks import Authorising, require_assured
from authorities.procedures.shared.working import Noting
from authorities.refusals import ConflictError, MalformedError, RefusedError
from authorities.rules import assurances
from authorities.rules.blocking import block
from authorities.rules.granting import authorised_check, commit, detail_checks, put_in_force
from authorities.rules.locations import require_between
from authorities.rules.replacing import require_replaceable
from authorities.states import FROM_ISSUE, IN_FORCE, State
from authorities.steps import Adapt, Subject, never, step
from network.assets import LANDMARKS, overlap
from network.text import spoken
from protection.document import spans_of

CLOSED_BY = Field(
    "entries_closed_by", "How each entry with no signal is closed", required=False, limit=1000
)
DEPARTURE = Field("departure", "When the stabled traffic is due to leave, if known", required=False)
DEPARTS = "Stabled traffic departs"


def _has_open_entry(toa: Authority) -> bool:
    return any(entry["placement"] is None for entry in toa.plan["entries"])


def _vehicles(toa: Authority) -> list[str]:
    return [f"{v['id']}, with km {v['direction']}" for v in toa.details["vehicles"] or []]


def _confirming(toa: Authority) -> Iterator[Subject]:
    closed_by = replace(CLOSED_BY, is_always_asked=True) if _has_open_entry(toa) else None
    departure = DEPARTURE if toa.plan_request.get("stabled") else None
    yield Subject(asks={CLOSED_BY.name: closed_by, DEPARTURE.name: departure})


def _limits_checks(toa: Authority, command: Command) -> list[Check]:
    checks = [Check("toa_limits", f"The TOA's limits are {'; '.join(map(str, toa.held))}.")]
    if names := toa.details["access_points"]:
        checks.append(Check("access_points", f"The access points are: {', '.join(names)}."))
    if vehicles := _vehicles(toa):
        checks.append(Check("vehicles", f"The track vehicles are: {'; '.join(vehicles)}."))
    return checks


def _confirming_checks(toa: Authority, command: Command) -> list[Check]:
    checks = [*detail_checks(toa, command), *_limits_checks(toa, command)]
    checks += [
        Check(f"entry_{e['id']}", f"This entry is blocked. {e['text']}")
        for e in toa.plan["entries"]
    ]
    if _has_open_entry(toa):
        text = "Blocking facilities close each entry with no signal, unless I have said what does."
        checks.append(Check("open_entries", text, rule="NPR701.P2"))
    return [*checks, *joint_checks(toa), assurances.NOTHING_APPROACHING]


def _advising_checks(toa: Authority, command: Command) -> list[Check]:
    last = toa.progress["assurance"]
    return [
        authorised_check(toa),
        Check("blocked", "Blocking is on at every entry, and the track is protected."),
        Check(
            "last_traffic", f"The last traffic is {last['last_traffic']}, at {last['location']}."
        ),
        assurances.NOTHING_APPROACHING,
    ]


def _acknowledging_checks(toa: Authority, command: Command) -> list[Check]:
    entries = [
        Check(f"entry_{e['id']}", f"This entry is protected. {e['text']}")
        for e in toa.plan["entries"]
    ]
    departs = toa.progress["told"].get(DEPARTS)
    told = Check(
        "departure", f"I was told when the stabled traffic departs: {departs}.", rule="NPR701.J3"
    )
    return [*entries, *[told] * bool(departs), *assurances.read_back_checks(toa, command)]


def _giving_back_checks(toa: Authority, command: Command) -> list[Check]:
    return [
        Check("traffic_clear", "No rail traffic or track vehicle is left in the limits."),
        Check("clips_off", "Point clips, track signals and markers are all off."),
        Check("certified", "The track has been certified fit for use.", allows_na=True),
        *half_staffs.put_back_checks(toa),
    ]


def _taking_back_checks(toa: Authority, command: Command) -> list[Check]:
    points = Check("points", "Points that were clipped can be used again.", allows_na=True)
    return [points, *half_staffs.testing_checks(toa)]


def _never_suspended(toa: Authority) -> None:
    raise ConflictError(
        "GEN.21", "A TOA is never suspended: its track may be broken. Hand it back."
    )


class Npr701(
    Authorising, HalfStaffs, Extension, MovementsInside, OtherTraffic, Noting, Booking, Authority
):
    code = "npr701"
    title = "Track Occupancy Authority"
    prefix = "TOA"
    rulebook = "NPR 701"
    request_rule = "NPR701.W1"
    request_fields = (
        *(WORK, CONTACT),
        Names(
            "access_points", "Road-rail access points", "Their names, with commas between.", False
        ),
        Vehicles(
            "vehicles", "Track vehicles", "Each number in the convoy, with commas between.", False
        ),
        replace(
            BETWEEN, required=False, hint="Needed to follow a train. Two numbers, with a comma."
        ),
    )
    before_placing = (
        State.REQUESTED,
        State.CONFIRMED,
        State.AUTHORISED,
        State.ADVISED,
        State.ACKNOWLEDGED,
    )
    states = (*before_placing, *FROM_ISSUE)
    is_occupancy = True
    adapts = {
        "assure": Adapt("NPR701.W3"),
        "nominate": Adapt("NPR701.W3", (State.CONFIRMED,)),
        "authorise": Adapt("NPR701.W4", (State.CONFIRMED,), checks=_limits_checks),
        "acknowledge_again": Adapt(source=(State.CONFIRMED, State.AUTHORISED, State.ACKNOWLEDGED)),
        "place": Adapt("NPR701.W8", (State.ISSUED,)),
        "start_work": Adapt(
            "NPR701.W8",
            fields=[half_staffs.NOT_TAKEN],
            subjects=half_staffs.starting,
            also=half_staffs.record_why_not_taken,
        ),
        "accept_handover": Adapt(checks=half_staffs.relief_checks),
        "hand_back": Adapt("NPR701.W10", checks=_giving_back_checks),
        "cancel_from_the_track": Adapt(checks=_giving_back_checks),
        "cancel_at_the_desk": Adapt(checks=_taking_back_checks),
        "fulfil": Adapt(
            "NPR701.W11",
            checks=_taking_back_checks,
            fields=[Field("number", "Read back the TOA's number", limit=20)],
            also=lambda toa, command: require_read_back("number", command["number"], toa.number),
        ),
        "note_fulfilment": Adapt("NPR701.W11"),
    }

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        if not self.plan_request.get("limits"):
            raise MalformedError("NPR701.W1", "Give the limits of the TOA.", "limits")
        if not (self.plan["worksites"] or command["access_points"] or command["vehicles"]):
            message = "Give its worksites, its access points or its track vehicles."
            raise RefusedError("NPR701.W1", message, "worksites")
        for name in command["access_points"] or []:
            if not overlap(
                (point.span for point in self.railway.named(name, *LANDMARKS)), self.held
            ):
                message = f"No access point {name!r} is in the limits. Check it, or widen them."
                raise RefusedError("NPR701.W1", message, "access_points")
        numbers = [spoken(vehicle["id"]) for vehicle in command["vehicles"] or []]
        if len(set(numbers)) < len(numbers):
            message = "A track vehicle is listed twice. Give each vehicle of the convoy once."
            raise RefusedError("NPR701.W1", message, "vehicles")
        if command["between"]:
            places = assurances.where_people_go(self)
            require_between(self.railway, places, command["between"], "NPR701.J1")

    def facts(self) -> list[tuple[str, str]]:
        details, progress = self.details, self.progress
        facts = [("Limits", "; ".join(map(str, self.held)))]
        facts += [("Access point", name) for name in details["access_points"] or []]
        facts += [("Track vehicle", vehicle) for vehicle in _vehicles(self)]
        facts += [
            ("Stabled traffic", str(span))
            for span in spans_of(self.plan["request"].get("stabled") or [])
        ]
        facts += progress.get("told", {}).items()
        if following := progress.get("following"):
            facts.append(("Following", f"{following}: nobody starts until it is reported past"))
        if movement := progress.get("movement"):
            facts.append(("Moving", f"{movement['traffic']}, km {movement['way']}"))
        return [*facts, *half_staffs.half_staff_facts(self), *extension_facts(self)]

    @step(
        "NPR701.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[*THE_LAST_TRAFFIC, CLOSED_BY, DEPARTURE],
        checks=_confirming_checks,
        subjects=_confirming,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        commit(self, command)
        locate_last_traffic(self, command)
        closed_by = command[CLOSED_BY.name] or ("Blocking facilities" * _has_open_entry(self))
        told = {"Entries with no signal closed by": closed_by, DEPARTS: command["departure"]}
        self.progress["told"] = {label: text for label, text in told.items() if text}
        block(self)

    @step(
        "NPR701.W5",
        "Give the officer your assurances",
        by=Party.DESK,
        source=State.AUTHORISED,
        target=State.ADVISED,
        fields=[half_staffs.HALF_STAFFS],
        checks=_advising_checks,
        subjects=half_staffs.allowing,
    )
    def advise(self, command: Command) -> None:
        """Its checks give the assurance afresh, so it goes stale from now (GEN.17)."""
        half_staffs.allow(self, command["half_staffs"] or [])
        assurance = self.progress["assurance"]
        assurance["by"], assurance["panel"] = command.user.username, command.desk
        assurance["at"], assurance["is_read_back"] = command.at.isoformat(), False

    @step(
        "NPR701.W6",
        "Read back the Signaller's assurances",
        by=Party.HOLDER,
        source=State.ADVISED,
        target=State.ACKNOWLEDGED,
        fields=[assurances.READ_BACK],
        checks=_acknowledging_checks,
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NPR701.W7",
        "Issue",
        by=Party.DESK,
        source=State.ACKNOWLEDGED,
        target=State.ISSUED,
        checks=[Check("confirmed", "The officer has confirmed each of my assurances.")],
        barred=require_not_the_authoriser,
        needs=[assurances.require_fresh_assurance, require_assured, require_replaceable],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        half_staffs.keep_from_the_replaced(self)
        put_in_force(self, command)

    @step("GEN.21", "Suspend", by=Party.HOLDER, source=IN_FORCE, when=[_never_suspended], due=never)
    def suspend(self, command: Command) -> None:
        """Declared only so that an attempt is refused by its rule, and recorded."""

    @step(
        "GEN.21",
        "Ask to suspend",
        by=EITHER_DESK,
        source=IN_FORCE,
        when=[_never_suspended],
        due=never,
    )
    def request_suspension(self, command: Command) -> None:
        """The same, for the desk."""
