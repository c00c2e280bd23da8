"""NPR 701: its main sequence, the groups of steps that it uses, and how it adapts them."""

from dataclasses import replace

from authorities.exceptions import ConflictError, MalformedError, RefusedError
from authorities.models import Authority
from authorities.procedures.npr701 import half_staffs
from authorities.procedures.npr701.extension import Extension, extension_facts
from authorities.procedures.npr701.half_staffs import HalfStaffs
from authorities.procedures.npr701.joint import (
    OtherTraffic,
)
from authorities.procedures.npr701.movements import MovementsInside
from authorities.procedures.npr701.obtaining import Obtaining, limits_checks, vehicles_in_words
from authorities.procedures.shared.booking import BETWEEN, CONTACT, DESIGNATION, WORK, Booking
from authorities.procedures.shared.several_desks import Authorising
from authorities.procedures.shared.working import PLACING_STATES, Noting
from authorities.queries.neighbours import open_reports, paired_with, sharing_with
from authorities.rules import assurances
from authorities.rules.locations import require_between
from authorities.states import FROM_ISSUE, IN_FORCE, State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Field, NameListField, Vehicles
from authorities.workflow.orders import Command
from authorities.workflow.parties import EITHER_DESK, Party
from authorities.workflow.steps import Adapt, never, step
from network.assets import LANDMARKS, overlap
from network.text import spoken
from protection.document import spans_of

# After the Protection Officer's request.
MAIN_SEQUENCE = {
    "confirm": "NPR701.W2",  # The Signaller blocks every entry, and locates the last traffic.
    "assure": "NPR701.W3",  # If it affects several panels, each gives its assurance.
    "nominate": "NPR701.W3",  # If it affects several areas, their controllers name a coordinator.
    "authorise": "NPR701.W4",  # The Network Controller authorises it.
    "advise": "NPR701.W5",  # The Signaller gives the officer the assurances,
    "acknowledge": "NPR701.W6",  # and the officer reads them back.
    "issue": "NPR701.W7",  # The Signaller issues it.
    "take_half_staff": "NPR701.W8",  # The officer takes each half-staff that was allowed,
    "place": "NPR701.W8",  # and records each placement.
    "start_work": "NPR701.W8",
    "hand_back": "NPR701.W10",  # The officer gives the track back.
    "fulfil": "NPR701.W11",  # The Signaller reads back its number, unblocks, and ends it.
    "note_fulfilment": "NPR701.W11",  # The Network Controller notes that.
}


def _giving_back_checks(toa: Authority, command: Command) -> list[Check]:
    others = [one for one in (*sharing_with(toa), *paired_with(toa)) if one.is_occupancy]
    others += [one for one in open_reports(toa) if overlap(one.stretches, toa.held)]
    stays = [f"any that {one} answers for" for one in others]
    last = toa.progress.get("assurance", {"location": ""})["location"]
    if toa.plan_request.get("stabled") or last.endswith(("(restrained)", "(stabled)")):
        stays.append("what was restrained or stabled there before")
    but = f", except {' and '.join(stays)}" if stays else ""
    return [
        Check("traffic_clear", f"No rail traffic or track vehicle is left in the limits{but}."),
        Check(
            "clips_off", "Point clips, track signals and markers are off, but for any that stay."
        ),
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
    Obtaining,
    Authorising,
    HalfStaffs,
    Extension,
    MovementsInside,
    OtherTraffic,
    Noting,
    Booking,
    Authority,
):
    code = "npr701"
    title = "Track Occupancy Authority"
    prefix = "TOA"
    rulebook = "NPR 701"
    request_rule = "NPR701.W1"
    request_fields = (
        *(WORK, CONTACT, DESIGNATION),
        NameListField(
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
    facing_rule = "NPR701.J4"
    main_sequence = MAIN_SEQUENCE
    adapts = {
        "nominate": Adapt(source=(State.CONFIRMED,)),
        "authorise": Adapt(source=(State.CONFIRMED,), checks=limits_checks),
        "acknowledge_again": Adapt(source=(State.CONFIRMED, State.AUTHORISED, State.ACKNOWLEDGED)),
        "place": Adapt(source=PLACING_STATES),
        "start_work": Adapt(
            fields=[half_staffs.NOT_TAKEN],
            subjects=half_staffs.starting,
            extra_rule=half_staffs.record_why_not_taken,
        ),
        "accept_handover": Adapt(checks=half_staffs.relief_checks),
        "hand_back": Adapt(checks=_giving_back_checks, extra_rule=half_staffs.pass_on),
        "cancel_from_the_track": Adapt(checks=_giving_back_checks, extra_rule=half_staffs.pass_on),
        "cancel_at_the_desk": Adapt(checks=_taking_back_checks),
        "fulfil": Adapt(
            checks=_taking_back_checks,
            fields=[Field("number", "Read back the TOA's number", limit=20)],
            extra_rule=lambda toa, command: require_read_back(
                "number", command["number"], toa.number
            ),
        ),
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
        facts += [("Track vehicle", vehicle) for vehicle in vehicles_in_words(self)]
        facts += [
            ("Stabled traffic", str(span))
            for span in spans_of(self.plan["request"].get("stabled") or [])
        ]
        facts += progress.get("told", {}).items()
        if following := progress.get("following"):
            facts.append(("Following", f"{following}: nobody starts until it is reported past"))
        if movement := progress.get("movement"):
            end = f"{movement['stop_km']} km" if "stop_km" in movement else "the limits"
            facts.append(
                ("Moving", f"{movement['traffic']}, km {movement['way']}, as far as {end}")
            )
        facts += [("Traffic inside", traffic) for traffic in progress.get("inside", [])]
        return [*facts, *half_staffs.half_staff_facts(self), *extension_facts(self)]

    @step(
        "GEN.21",
        "Suspend",
        by=Party.HOLDER,
        source=IN_FORCE,
        conditions=[_never_suspended],
        due=never,
    )
    def suspend(self, command: Command) -> None:
        """Declared only so that an attempt is refused by its rule, and recorded."""

    @step(
        "GEN.21",
        "Ask to suspend",
        by=EITHER_DESK,
        source=IN_FORCE,
        conditions=[_never_suspended],
        due=never,
    )
    def request_suspension(self, command: Command) -> None:
        """Like `suspend`, it is declared only to be refused."""
