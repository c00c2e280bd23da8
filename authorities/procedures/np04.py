"""NP04: a Track Work Authority on a heavy-haul line, with a Rail Controller and locked signs."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from authorities.checks import Check, require_read_back, wrong_read_back
from authorities.fields import Field, Kilometre
from authorities.models import NOTICE, Authority
from authorities.orders import Command
from authorities.parties import Party
from authorities.procedures.np04_notice import AMENDMENT, require_covered
from authorities.procedures.np04_traffic import AssociatedTraffic, require_nothing_inside
from authorities.procedures.np04_workgroups import Workgroups, require_no_other_lock
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.joint import TRAFFIC
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.several_desks import (
    Assuring,
    record_authorisation,
    require_assured,
)
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.working import PlacingFirst
from authorities.refusals import ConflictError, RefusedError
from authorities.rules import assurances
from authorities.rules.blocking import block, checks_to_block
from authorities.rules.giving_back import require_workers_clear
from authorities.rules.granting import commit, detail_checks, put_in_force, times_in_words
from authorities.rules.locations import LANDMARK, require_landmark
from authorities.rules.placing import LOCK
from authorities.states import FROM_ISSUE, IN_FORCE, State
from authorities.steps import Adapt, Subject, never, step
from network.assets import Span
from network.text import spoken
from people.roles import Role
from protection.plan import Item

OWN_LANDMARK = replace(LANDMARK, required=True)
PASSING = replace(
    TRAFFIC, label="The traffic that is to pass", required=False, is_always_asked=True
)
DEVICES_OFF = Check("devices_off", "Every sign and shorting device is off the track.")
NOTHING_HELD = [require_no_other_lock, require_nothing_inside]
BLOCKED_AGAIN = Check("blocked", "Blocking is on again against every entry to the limits.")
UNBLOCKED = Check("unblocked", "The blocking that only this authority needed is off.")
SETTLED = (State.ACKNOWLEDGED, State.AUTHORISED, State.BLOCKED, State.PROTECTED)


def _next_is(stage: str | None, rule: str) -> Callable[[Authority], None]:
    """Several steps share one state, and each leaves the name of the next."""

    def require_stage(twa: Authority) -> None:
        if (due := twa.progress.get("stage")) != stage:
            first = "dictate" if twa.state == State.ACKNOWLEDGED else "request_blocking"
            raise ConflictError(rule, f"The next step for {twa} is {due or first}.")

    return require_stage


def _notice_check(twa: Authority, command: Command) -> list[Check]:
    """Its id changes with each amendment, so an answer about an older issue is refused."""
    notice = twa.network.authorities.get(procedure=NOTICE, number=twa.details["notice"].upper())
    issue = notice.progress["amendment"]
    return [Check(f"notice_{issue}", f"I hold {notice}, at issue {issue}.")]


def _confirming_checks(twa: Authority, command: Command) -> list[Check]:
    checks = [*_notice_check(twa, command), *detail_checks(twa, command)]
    return [*checks, assurances.NOTHING_APPROACHING]


def _blocking_checks(twa: Authority, command: Command) -> list[Check]:
    return [
        Check("nothing_nearby", "No rail traffic is nearby."),
        Check("blocked", "Blocking is on against every entry to the limits."),
        *checks_to_block(twa, command),
        Check("may_place", f"{twa.holder} may place protection."),
    ]


def _suspending_checks(twa: Authority, command: Command) -> list[Check]:
    is_at_signal = any(p["item"] == Item.STOP_SIGN and p["signal"] for p in twa.placements)
    available = Check("available", "I declare the track available, so the signal may be cleared.")
    return [DEVICES_OFF, *[available] * is_at_signal]


def _points_inside(twa: Authority) -> Iterator[Subject]:
    for name in dict.fromkeys(points["name"] for points in twa.plan["points_inside"]):
        yield Subject({"points": name}, f"Authorise points {name} to be moved")


class Np04(
    Assuring,
    PlacingFirst,
    Workgroups,
    AssociatedTraffic,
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
        Field("notice", "Operating notice", limit=20),
        replace(AMENDMENT, is_always_asked=True),
        *(WORK, CONTACT, OWN_LANDMARK),
    )
    before_placing = (State.REQUESTED, State.CONFIRMED, State.ACKNOWLEDGED, State.AUTHORISED)
    states = (*before_placing, State.BLOCKED, State.PROTECTED, State.SUSPENDED, *FROM_ISSUE)
    desk_roles = controller_roles = (Role.RAIL_CONTROLLER,)
    officer_title = "Track Protection Officer"
    desk_title = controller_title = "Rail Controller"
    adapts = {
        "assure": Adapt("NP04.W3"),
        "acknowledge_again": Adapt(source=SETTLED),
        "place": Adapt("NP04.W7", (State.BLOCKED, State.ISSUED), fields=[LOCK]),
        "report_protected": Adapt("NP04.W7", (State.BLOCKED,)),
        "start_work": Adapt("NP04.W8"),
        "request_suspension": Adapt("NP04.W9", fields=[PASSING]),
        "suspend": Adapt(
            "NP04.W9", checks=_suspending_checks, needs=NOTHING_HELD, fields=[PASSING]
        ),
        "acknowledge_suspension": Adapt("NP04.W9", checks=[UNBLOCKED]),
        "request_reinstatement": Adapt("NP04.W10"),
        "reinstate": Adapt("NP04.W10", checks=[BLOCKED_AGAIN]),
        **dict.fromkeys(("hand_over", "accept_handover", "endorse_handover"), Adapt("NP04.W11")),
        **dict.fromkeys(("acknowledge_alteration", "confirm_alteration"), Adapt("NP04.W13")),
        "hand_back": Adapt("NP04.W14", checks=[DEVICES_OFF], needs=NOTHING_HELD),
        "fulfil": Adapt("NP04.W14", checks=[UNBLOCKED]),
        "cancel_from_the_track": Adapt(checks=[DEVICES_OFF], needs=NOTHING_HELD),
        "agree_lift": Adapt(needs=[require_no_other_lock]),
        "restore_blocking": Adapt(checks=[BLOCKED_AGAIN]),
    }

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        require_covered(self, command["amendment"])

    def endorsement(self) -> str:
        state = State(self.state).label.lower()
        return f"Control diagram: {self}, {self.where}, {state}, held by {self.holder}."

    def facts(self) -> list[tuple[str, str]]:
        progress, movement = self.progress, self.progress.get("movement")
        facts = [("Operating notice", self.details["notice"].upper())]
        # The controller finds a landmark without seeing the officer's.
        if self.state != State.REQUESTED:
            facts.append(("Landmark", self.details["landmark"]))
        for group in progress.get("workgroups", []):
            where = f"{group['track']} {group['km']} km"
            facts.append(
                ("Workgroup", f"{group['name']}, {where}, lock {group['lock']}: {group['stage']}")
            )
        facts += [("Traffic inside", traffic) for traffic in progress.get("inside", [])]
        if movement:
            stop = f"It stops at {movement['stop_km']} km." if "stop_km" in movement else ""
            going = f"{movement['traffic']}, going {movement['way']}."
            facts.append(("Movement", f"{going} {stop or movement.get('note', '')}"))
        return facts

    @step(
        "NP04.W3",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[
            replace(OWN_LANDMARK, hint="Find it yourself, on your own diagram."),
            *assurances.THE_LAST_TRAFFIC,
            assurances.RUNNING_INFORMATION,
        ],
        checks=_confirming_checks,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        require_covered(self)
        theirs = require_landmark(self.railway, self.worksites, self.details["landmark"])
        if theirs not in self.railway.named(command["landmark"], theirs.kind):
            message = (
                f"You found {command['landmark']}, and the officer named something else. Confer "
                "until you are both sure of the same place."
            )
            raise RefusedError("NP04.W3", message, "landmark")
        commit(self, command)
        assurances.give_assurance(self, command, "NP04.W3")

    @step(
        "NP04.W4",
        "Read back the Rail Controller's assurance",
        by=Party.HOLDER,
        source=State.CONFIRMED,
        target=State.ACKNOWLEDGED,
        fields=[assurances.READ_BACK],
        checks=lambda twa, command: [
            *_notice_check(twa, command),
            *assurances.read_back_checks(twa, command),
        ],
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NP04.W5",
        "Dictate the TA2",
        by=Party.DESK,
        source=State.ACKNOWLEDGED,
        checks=lambda twa, command: [
            Check("form", f"The TA2 reads: {twa}, {twa.where}, {times_in_words(twa)}.")
        ],
        when=[_next_is(None, "NP04.W5")],
    )
    def dictate(self, command: Command) -> None:
        self.progress["stage"] = "read_back"
        self.progress["unread"] = list(range(len(self.worksites)))

    @step(
        "NP04.W5",
        "Read back the TA2",
        by=Party.HOLDER,
        source=State.ACKNOWLEDGED,
        fields=[
            Field("number", "Number of the authority", limit=20),
            Field("track", "Track"),
            Kilometre("from_km", "From km"),
            Kilometre("to_km", "To km"),
        ],
        when=[_next_is("read_back", "NP04.W5")],
    )
    def read_back(self, command: Command) -> None:
        """Taken once for each worksite, or for each stretch that they are protected as."""
        require_read_back("number", command["number"], self.number)
        said = Span.between(spoken(command["track"]), command["from_km"], command["to_km"])
        limits = [
            s
            for s in (*self.worksites, *self.stretches)
            if replace(s, track=spoken(s.track)) == said
        ]
        unread = self.progress["unread"]
        left = [n for n in unread if not any(map(self.worksites[n].overlaps, limits))]
        if left == unread:
            raise wrong_read_back("from_km", str(replace(said, track=command["track"])))
        self.progress["unread"], self.progress["stage"] = left, "read_back" if left else "authorise"

    @step(
        "NP04.W5",
        "Authorise",
        by=Party.DESK,
        source=State.ACKNOWLEDGED,
        target=State.AUTHORISED,
        checks=[Check("correct", "The TA2 was read back, and agrees with the control diagram.")],
        when=[_next_is("authorise", "NP04.W5")],
    )
    def authorise(self, command: Command) -> None:
        del self.progress["stage"], self.progress["unread"]
        record_authorisation(self, command)

    @step(
        "NP04.W6",
        "Ask for blocking",
        by=Party.HOLDER,
        source=State.AUTHORISED,
        when=[_next_is(None, "NP04.W6")],
    )
    def request_blocking(self, command: Command) -> None:
        self.progress["stage"] = "apply_blocking"

    @step(
        "NP04.W6",
        "Apply blocking",
        by=Party.DESK,
        source=State.AUTHORISED,
        checks=_blocking_checks,
        when=[_next_is("apply_blocking", "NP04.W6")],
        needs=[require_assured],
        locks_track=True,
    )
    def apply_blocking(self, command: Command) -> None:
        block(self)
        self.progress["stage"] = "confirm_blocking"

    @step(
        "NP04.W6",
        "Confirm the blocking",
        by=Party.HOLDER,
        source=State.AUTHORISED,
        target=State.BLOCKED,
        checks=[
            Check("blocked", "I was told that blocking is on, and that I may place protection.")
        ],
        when=[_next_is("confirm_blocking", "NP04.W6")],
    )
    def confirm_blocking(self, command: Command) -> None:
        del self.progress["stage"]

    @step(
        "NP04.W8",
        "Issue",
        by=Party.DESK,
        source=State.PROTECTED,
        target=State.ISSUED,
        checks=[Check("protected", "The officer has told me that all protection is placed.")],
        needs=[assurances.require_fresh_assurance, require_assured],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        put_in_force(self, command)

    @step(
        "NP04.W17",
        "Authorise the points to be moved",
        by=Party.HOLDER,
        source=(*IN_FORCE, State.TRANSIT),
        fields=[Field("points", "Points")],
        checks=[
            Check("clear", "Everyone and everything is clear of the points."),
            Check("clamp", "Any clamp goes back, set away, before work goes on.", allows_na=True),
        ],
        subjects=_points_inside,
        due=never,
    )
    def authorise_points(self, command: Command) -> None:
        """The entry is the authority: nothing else changes."""
        names = [points["name"] for points in self.plan["points_inside"]]
        if command["points"] not in names:
            message = f"The points inside the limits are: {', '.join(names) or 'none'}."
            raise RefusedError("NP04.W17", message, "points")
        if any(p["points"] == command["points"] for p in self.placements):
            require_workers_clear(self)
