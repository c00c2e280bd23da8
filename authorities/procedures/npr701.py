"""NPR 701: a Track Occupancy Authority. Traffic is shut out, so it is never suspended."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.checks import Check, require_read_back
from authorities.clock import on_the_clock
from authorities.fields import Field, Kilometre, Names, Vehicles
from authorities.models import Authority
from authorities.neighbours import open_reports, overlap
from authorities.orders import Command
from authorities.parties import Party, require_not_the_authoriser
from authorities.procedures.npr701_extension import Extension, new_end
from authorities.procedures.npr701_movements import MovementsInside
from authorities.procedures.npr702 import BETWEEN
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.several_desks import Authorising, require_assured
from authorities.procedures.shared.working import Noting
from authorities.refusals import ConflictError, MalformedError, RefusedError
from authorities.rules import assurances
from authorities.rules.blocking import block
from authorities.rules.granting import authorised_check, commit, detail_checks, put_in_force
from authorities.rules.locations import find_bound, require_between
from authorities.states import AWAITING_ISSUE, FROM_ISSUE, IN_FORCE, State
from authorities.steps import Adapt, Subject, never, step
from network.assets import LANDMARKS, Direction
from network.kilometres import format_km
from protection.document import spans_of

MOVING_AWAY = ("moving_away", "It is moving away, and nobody starts until it is past")
STATUS = replace(assurances.STATUS, choices=(*assurances.STATUS.choices, MOVING_AWAY))
CLOSED_BY = Field(
    "entries_closed_by", "How each entry with no signal is closed", required=False, limit=1000
)
DEPARTURE = Field("departure", "When the stabled traffic is due to leave, if known", required=False)
HALF_STAFFS = Names("half_staffs", "Half-staffs that may be taken", required=False)
NOT_TAKEN = Field("reason", "Why a half-staff was not taken", required=False, limit=1000)


def _half_staffs(toa: Authority, stage: str | None = None) -> list[str]:
    """Those in the limits, or those of them at a stage: allowed, or taken."""
    at = toa.progress.get("half_staffs", {})
    names = dict.fromkeys(one["name"] for one in toa.plan["half_staffs"])
    return [name for name in names if stage in (None, at.get(name))]


def _has_open_entry(toa: Authority) -> bool:
    return any(warning["code"] == "no_protecting_signal" for warning in toa.plan["warnings"])


def _confirming(toa: Authority) -> Iterator[Subject]:
    closed_by = replace(CLOSED_BY, required=True) if _has_open_entry(toa) else None
    departure = DEPARTURE if toa.plan_request.get("stabled") else None
    yield Subject(asks={CLOSED_BY.name: closed_by, DEPARTURE.name: departure})


def _confirming_checks(toa: Authority, command: Command) -> list[Check]:
    checks = detail_checks(toa, command)
    checks.append(Check("toa_limits", f"The TOA's limits are {'; '.join(map(str, toa.held))}."))
    checks += [
        Check(f"entry_{e['id']}", f"This entry is blocked. {e['text']}")
        for e in toa.plan["entries"]
    ]
    for report in open_reports(toa):
        if overlap(report.stretches, toa.held):
            text = f"What {report} reports is restrained, and moves only on the holder's word."
            checks.append(Check(f"restrained_{report.pk}", text, rule="NPR701.J2"))
    if toa.plan_request.get("stabled"):
        text = "The officer will protect the stabled traffic, and knows any departure time."
        checks.append(Check("stabled", text, rule="NPR701.J3"))
    return [*checks, assurances.NOTHING_APPROACHING]


def _advising(toa: Authority) -> Iterator[Subject]:
    hint = f"In the limits: {', '.join(_half_staffs(toa))}. With commas between."
    yield Subject(
        asks={"half_staffs": replace(HALF_STAFFS, hint=hint) if _half_staffs(toa) else None}
    )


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
    return [*entries, *assurances.read_back_checks(toa, command)]


def _to_take(toa: Authority) -> Iterator[Subject]:
    for name in _half_staffs(toa, "allowed"):
        yield Subject({"half_staff": name}, f"Take the half-staff {name}")


def _is_one_left(toa: Authority) -> bool:
    return _half_staffs(toa) != _half_staffs(toa, "taken")


def _starting(toa: Authority) -> Iterator[Subject]:
    yield Subject(asks={"reason": replace(NOT_TAKEN, required=True) if _is_one_left(toa) else None})


def _require_why_not(toa: Authority, command: Command) -> None:
    if _is_one_left(toa) and not command["reason"]:
        message = "The limits have a half-staff that is not taken. Take it, or give a reason."
        raise RefusedError("NPR701.W8", message, "reason")


def _giving_back_checks(toa: Authority, command: Command) -> list[Check]:
    taken = ", ".join(_half_staffs(toa, "taken"))
    return [
        Check("traffic_clear", "No rail traffic or track vehicle is left in the limits."),
        Check("clips_off", "Point clips, track signals and markers are all off."),
        Check("certified", "The track has been certified fit for use.", allows_na=True),
        *[Check("half_staffs", f"Each half-staff is back: {taken}.")] * bool(taken),
    ]


def _taking_back_checks(toa: Authority, command: Command) -> list[Check]:
    checks = [Check("points", "Points that were clipped can be used again.", allows_na=True)]
    if taken := ", ".join(_half_staffs(toa, "taken")):
        checks.append(Check("half_staffs", f"They report each half-staff back: {taken}."))
        checks.append(Check("tested", "I have tested each signal that a half-staff affected."))
    return checks


def _is_following(toa: Authority) -> None:
    if "following" not in toa.progress:
        raise ConflictError("NPR701.J1", f"{toa} is not waiting for a train to pass.")


def _never_suspended(toa: Authority) -> None:
    raise ConflictError(
        "GEN.21", "A TOA is never suspended: its track may be broken. Hand it back."
    )


class Npr701(Authorising, Extension, MovementsInside, Noting, Reconfirming, Booking, Authority):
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
        "authorise": Adapt("NPR701.W4", (State.CONFIRMED,)),
        "acknowledge_again": Adapt(source=(State.CONFIRMED, State.AUTHORISED, State.ACKNOWLEDGED)),
        "place": Adapt("NPR701.W8", (State.ISSUED,)),
        "start_work": Adapt(
            "NPR701.W8", fields=[NOT_TAKEN], subjects=_starting, also=_require_why_not
        ),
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
            raise MalformedError("NPR701.W1", "A TOA needs its limits.", "limits")
        if not (self.plan["worksites"] or command["access_points"] or command["vehicles"]):
            message = "Give its worksites, its access points or its track vehicles."
            raise RefusedError("NPR701.W1", message, "worksites")
        for name in command["access_points"] or []:
            if not overlap(
                (point.span for point in self.railway.named(name, *LANDMARKS)), self.held
            ):
                message = f"There is no access point {name!r} inside the limits."
                raise RefusedError("NPR701.W1", message, "access_points")
        if command["between"]:
            places = assurances.where_people_go(self)
            require_between(self.railway, places, command["between"], "NPR701.J1")

    def facts(self) -> list[tuple[str, str]]:
        details, progress = self.details, self.progress
        facts = [("Limits", "; ".join(map(str, self.held)))]
        facts += [("Access point", name) for name in details["access_points"] or []]
        facts += [
            ("Track vehicle", f"{v['id']}, km {v['direction']}") for v in details["vehicles"] or []
        ]
        facts += [
            ("Stabled traffic", str(span))
            for span in spans_of(self.plan["request"].get("stabled") or [])
        ]
        facts += [(label, text) for label, text in progress.get("told", {}).items()]
        stages = progress.get("half_staffs", {})
        facts += [
            ("Half-staff", f"{name}: {stages.get(name, 'not allowed')}")
            for name in _half_staffs(self)
        ]
        if movement := progress.get("movement"):
            facts.append(("Moving", f"{movement['traffic']}, km {movement['way']}"))
        if extension := progress.get("extension"):
            by = f", by {extension['controller']}" if extension["controller"] else ""
            ends = on_the_clock(new_end(self), self.network.zone)
            facts.append(("Extension", f"To {ends}: {extension['stage']}{by}"))
        return facts

    @step(
        "NPR701.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[assurances.LAST_TRAFFIC, *assurances.WHERE_IT_IS, STATUS, CLOSED_BY, DEPARTURE],
        checks=_confirming_checks,
        subjects=_confirming,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        commit(self, command)
        if _has_open_entry(self) and not command[CLOSED_BY.name]:
            message = "An entry has no signal on the map to protect it. Say how it is closed."
            raise RefusedError("NPR701.P2", message, CLOSED_BY.name)
        assurances.give_assurance(self, command, "NPR701.W2")
        if command["last_traffic_status"] == MOVING_AWAY[0]:
            is_one_way = all(
                self.railway.track(s.track).direction is not Direction.BOTH for s in self.held
            )
            if not (self.details["between"] and is_one_way):
                message = (
                    "To follow a train, the track is one-way and the request names two signals."
                )
                raise RefusedError("NPR701.J1", message, "last_traffic_status")
            self.progress["following"] = command["last_traffic"]
        told = {"Entries closed by": command[CLOSED_BY.name], "It departs": command["departure"]}
        self.progress["told"] = {label: text for label, text in told.items() if text}
        block(self)

    @step(
        "NPR701.W5",
        "Give the officer your assurances",
        by=Party.DESK,
        source=State.AUTHORISED,
        target=State.ADVISED,
        fields=[HALF_STAFFS],
        checks=_advising_checks,
        subjects=_advising,
    )
    def advise(self, command: Command) -> None:
        allowed = command["half_staffs"] or []
        if unknown := [name for name in allowed if name not in _half_staffs(self)]:
            message = f"{unknown[0]} is not a half-staff inside the limits."
            raise RefusedError("NPR701.W5", message, "half_staffs")
        self.progress["half_staffs"] = dict.fromkeys(allowed, "allowed")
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
        needs=[assurances.require_fresh_assurance, require_assured],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        put_in_force(self, command)

    @step(
        "NPR701.W8",
        "Take a half-staff",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[Field("half_staff", "Half-staff")],
        checks=[Check("kept", "I have it, and will keep it safe.")],
        subjects=_to_take,
        due=lambda toa: toa.state == State.ISSUED,
    )
    def take_half_staff(self, command: Command) -> None:
        if command["half_staff"] not in _half_staffs(self, "allowed"):
            message = f"The Signaller has not allowed {command['half_staff']}, or it is taken."
            raise RefusedError("NPR701.W8", message, "half_staff")
        self.progress["half_staffs"][command["half_staff"]] = "taken"

    @step(
        "NPR701.J1",
        "Report the train past the worksites",
        by=Party.ANY_DESK,
        source=(*AWAITING_ISSUE, State.ISSUED),
        fields=[assurances.READ_BACK, Kilometre("last_traffic_km", "Where its rear is now (km)")],
        checks=[Check("complete", "It has passed complete, and will not set back.")],
        when=[_is_following],
    )
    def report_passed(self, command: Command) -> None:
        require_read_back("last_traffic", command["last_traffic"], self.progress.pop("following"))
        places, m = assurances.where_people_go(self), command["last_traffic_km"]
        sign = self.railway.track(places[0].track).direction.sign
        for bound in (find_bound(self.railway, places, name) for name in self.details["between"]):
            if (m - bound.m) * sign <= 0:
                message = f"At {format_km(m)} km it is not past {bound.name}. Report it once it is."
                raise RefusedError("NPR701.J1", message, "last_traffic_km")

    @step("GEN.21", "Suspend", by=Party.HOLDER, source=IN_FORCE, when=[_never_suspended], due=never)
    def suspend(self, command: Command) -> None:
        """Declared only so that an attempt is refused by its rule, and recorded."""
