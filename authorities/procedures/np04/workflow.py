"""NP04: its main sequence, the groups of steps that it uses, and how it adapts them."""

from dataclasses import replace
from datetime import datetime

from authorities.models import Authority
from authorities.procedures.np04.coverage import (
    AMENDMENT,
    amended_checks,
    require_covered,
    require_end_covered,
    require_latest_issue,
)
from authorities.procedures.np04.departure import Departure
from authorities.procedures.np04.notice import OperatingNotice
from authorities.procedures.np04.obtaining import BLOCKED_AGAIN, OWN_LANDMARK, UNBLOCKED, Obtaining
from authorities.procedures.np04.points import Points
from authorities.procedures.np04.separation import require_worker_away, traffic_in_words
from authorities.procedures.np04.traffic import AssociatedTraffic
from authorities.procedures.np04.workgroups import Workgroups
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.joint import TRAFFIC
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.several_desks import Assuring
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.working import PLACING_STATES, PlacingFirst
from authorities.rules.granting import times_in_words
from authorities.rules.placing import LOCK
from authorities.rules.workgroups import (
    require_no_other_lock,
    require_own_lock,
    telling_checks,
)
from authorities.states import FROM_ISSUE, State
from authorities.times import on_the_clock
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.steps import Adapt
from people.models import User
from people.roles import Role
from protection.plan import Item

# After the Track Protection Officer's request, which names an approved operating notice.
MAIN_SEQUENCE = {
    "confirm": "NP04.W3",  # The Rail Controller finds the same landmark, and confirms it.
    "assure": "NP04.W3",  # If it affects other panels, each gives its assurance.
    "acknowledge": "NP04.W4",  # The officer reads back where the last traffic is.
    "dictate": "NP04.W5",  # The controller dictates the TA2,
    "read_back": "NP04.W5",  # the officer reads it back,
    "authorise": "NP04.W5",  # and the controller authorises it.
    "request_blocking": "NP04.W6",  # The officer asks for blocking,
    "apply_blocking": "NP04.W6",  # the controller applies it,
    "confirm_blocking": "NP04.W6",  # and the officer confirms having been told.
    "place": "NP04.W7",  # The officer records each sign and its lock,
    "report_protected": "NP04.W7",  # then reports that all of them are placed.
    "issue": "NP04.W8",  # The controller issues it.
    "start_work": "NP04.W8",  # From here, a train passes only by a suspension.
    "hand_back": "NP04.W14",  # The officer gives the track back.
    "fulfil": "NP04.W14",  # The controller takes the blocking off, and ends it.
}

PASSING = replace(
    TRAFFIC, label="The traffic that is to pass", required=False, is_always_asked=True
)
DEVICES_OFF = Check("devices_off", "Every sign and shorting device is off the track.")
PASSED = Check("passed_complete", "The traffic has travelled through, and passed complete.")
KEYS = Check("locks", "Each Stop Sign that stands has my lock on it, or a lock whose key I hold.")
NOTHING_HELD = [require_no_other_lock]
SETTLED = (State.ACKNOWLEDGED, State.AUTHORISED, State.BLOCKED, State.PROTECTED)


def _limit_is_a_signal(twa: Authority) -> bool:
    return any(p["item"] == Item.STOP_SIGN and p["signal"] for p in twa.placements)


def _giving_back_checks(twa: Authority, command: Command) -> list[Check]:
    return [DEVICES_OFF, *telling_checks(twa, command)]


def _suspending_checks(twa: Authority, command: Command) -> list[Check]:
    checks = _giving_back_checks(twa, command)
    if _limit_is_a_signal(twa):
        text = "I declare the track available, so the signal may be cleared."
        checks.append(Check("available", text))
    return checks


def _suspended_checks(twa: Authority, command: Command) -> list[Check]:
    text = "They declared the track available, and the signal was held at STOP until they did."
    return [UNBLOCKED, Check("available", text)] if _limit_is_a_signal(twa) else [UNBLOCKED]


def _note_passing_traffic(twa: Authority, command: Command) -> None:
    if command["traffic"]:
        twa.progress["suspended_for"] = command["traffic"]


def _starting_checks(twa: Authority, command: Command) -> list[Check]:
    checks, assurance = amended_checks(twa, command), twa.progress.get("assurance")
    # Once it is issued, the only assurance not read back is one given with a reinstatement.
    if assurance and not assurance["is_read_back"]:
        at = on_the_clock(datetime.fromisoformat(assurance["at"]), twa.network.zone)
        text = f"I have noted its reinstatement at {at}, behind {assurance['last_traffic']}."
        checks.append(Check("reinstated", text, rule="NP04.W10"))
    return checks


class Np04(
    Obtaining,
    Assuring,
    PlacingFirst,
    Workgroups,
    AssociatedTraffic,
    Departure,
    Points,
    Reconfirming,
    Suspension,
    Booking,
    Authority,
):
    code = "np04"
    title = "Track Work Authority"
    prefix = "TWA"
    rulebook = "NP04"
    request_rule = "NP04.W2"
    request_fields = (
        Field("notice", OperatingNotice.title, limit=20),
        replace(AMENDMENT, is_always_asked=True),
        *(WORK, CONTACT, OWN_LANDMARK),
    )
    before_placing = (State.REQUESTED, State.CONFIRMED, State.ACKNOWLEDGED, State.AUTHORISED)
    states = (*before_placing, State.BLOCKED, State.PROTECTED, State.SUSPENDED, *FROM_ISSUE)
    desk_roles = controller_roles = (Role.RAIL_CONTROLLER,)
    officer_title = "Track Protection Officer"
    desk_title = controller_title = "Rail Controller"
    form_name, prints_every_section = "TA2: Track Access Certificate", True
    facing_rule = "NPR701.J5"
    leaving_rule = "NP04.W16"
    needs_notice = True
    blocks_the_track = True
    # A suspension is how each train passes, so NP04 cannot do without it.
    always_allows_suspension = True
    main_sequence = MAIN_SEQUENCE
    adapts = {
        "acknowledge_again": Adapt(source=SETTLED),
        "place": Adapt(
            source=(State.BLOCKED, State.PROTECTED, *PLACING_STATES),
            fields=[LOCK],
            extra_rule=require_own_lock,
        ),
        "report_protected": Adapt(source=(State.BLOCKED,)),
        "start_work": Adapt(checks=_starting_checks),
        "sign_on": Adapt(extra_rule=require_worker_away),
        "request_suspension": Adapt("NP04.W9", fields=[PASSING]),
        "suspend": Adapt(
            "NP04.W9",
            checks=_suspending_checks,
            prerequisites=NOTHING_HELD,
            fields=[PASSING],
            extra_rule=_note_passing_traffic,
        ),
        "acknowledge_suspension": Adapt("NP04.W9", checks=_suspended_checks),
        "request_reinstatement": Adapt("NP04.W10", checks=[PASSED]),
        "reinstate": Adapt("NP04.W10", checks=[BLOCKED_AGAIN]),
        "hand_over": Adapt("NP04.W11", checks=telling_checks),
        "accept_handover": Adapt("NP04.W11", checks=[KEYS]),
        "endorse_handover": Adapt("NP04.W11"),
        "acknowledge_alteration": Adapt("NP04.W13", checks=telling_checks),
        "alter": Adapt(extra_rule=require_end_covered),
        "confirm_alteration": Adapt("NP04.W13", extra_rule=require_end_covered),
        "hand_back": Adapt(checks=_giving_back_checks, prerequisites=NOTHING_HELD),
        "fulfil": Adapt(checks=[UNBLOCKED]),
        "cancel_from_the_track": Adapt(checks=_giving_back_checks, prerequisites=NOTHING_HELD),
        "cancel_at_the_desk": Adapt(checks=[UNBLOCKED]),
        "agree_lift": Adapt(prerequisites=[require_no_other_lock]),
        "lift_blocking": Adapt(checks=[UNBLOCKED]),
        "restore_blocking": Adapt(checks=[BLOCKED_AGAIN]),
    }

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        self.details["notice"] = self.details["notice"].upper()
        require_covered(self)
        require_latest_issue(self, command["amendment"])

    def withheld_from(self, user: User) -> tuple[str, ...]:
        """NP04.W3: the controller finds a landmark without seeing the officer's."""
        return ("landmark",) if self.state == State.REQUESTED and user != self.holder else ()

    def endorsement(self) -> str:
        state, inside = State(self.state).label.lower(), ", ".join(traffic_in_words(self))
        return (
            f"Control diagram: {self}, {self.where}, {times_in_words(self)}, {state}, held by "
            f"{self.holder} ({self.details['contact']}).{f' Inside: {inside}.' if inside else ''}"
        )

    def facts(self) -> list[tuple[str, str]]:
        progress, movement = self.progress, self.progress.get("movement")
        facts = [("Operating notice", self.details["notice"])]
        if self.state != State.REQUESTED:
            facts.append(("Landmark", self.details["landmark"]))
        for group in progress.get("workgroups", []):
            where = f"{group['track']} {group['km']} km"
            facts.append(
                ("Workgroup", f"{group['name']}, {where}, lock {group['lock']}: {group['stage']}")
            )
        facts += [("Traffic inside", traffic) for traffic in traffic_in_words(self)]
        if movement:
            stop = f"It stops at {movement['stop_km']} km." if "stop_km" in movement else ""
            going = f"{movement['traffic']}, going {movement['way']}."
            facts.append(("Movement", f"{going} {stop or movement.get('note', '')}"))
        return facts
