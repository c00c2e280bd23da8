"""NPR 702: a Track Work Authority, with a Signaller and a Network Controller."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils import timezone

from authorities.checks import require_read_back
from authorities.fields import Count, Field, Names
from authorities.models import Authority, Berth
from authorities.orders import Command
from authorities.parties import Party, require_competent, require_not_the_authoriser
from authorities.procedures import npr702_checks as checks
from authorities.procedures.ending import (
    REASON,
    Ending,
    end,
    require_not_cancelled,
    take_up_protection,
)
from authorities.procedures.handover import Handover
from authorities.procedures.suspension import Suspension
from authorities.procedures.workers import Workers, require_workers_clear, send_workers_back
from authorities.refusals import ConflictError, RefusedError
from authorities.rules import assurances
from authorities.rules.blocking import block
from authorities.rules.giving_back import giving_back_checks, taking_back_checks
from authorities.rules.holding import take_track
from authorities.rules.locations import require_between, require_landmark
from authorities.rules.placing import (
    PLACING,
    placing_checks,
    record_placement,
    require_all_placed,
    to_place,
)
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import AWAITING_ISSUE, IN_FORCE, WITH_THE_HOLDER, State
from authorities.steps import Subject, never, step
from network.assets import WAYS
from protection.movements import Movement, MovementRefusedError, allowed_movements, require_allowed

MOVEMENTS = {
    "normal": "At normal speed",
    "caution": "At caution",
    "special": "Stop it, and give special conditions",
}
TRAFFIC = Field("traffic", "Number of the rail traffic", limit=40)
MOVEMENT = Field("movement", "How it is to pass", choices=tuple(MOVEMENTS.items()))
READ_BACK = replace(assurances.LAST_TRAFFIC, label="Read back the last traffic's number", hint="")
ISSUING_PANEL = Field("issuing_panel", "Issuing panel", required=False)


def _is_stale(twa: Authority) -> bool:
    return assurances.why_stale(twa, timezone.now()) is not None


def _assurance_is_fresh(twa: Authority) -> None:
    assurances.require_fresh_assurance(twa, timezone.now())


def _everything_is_placed(twa: Authority) -> None:
    require_all_placed(twa, "NPR702.W9")


def _one_panel(twa: Authority) -> Iterator[Subject]:
    yield Subject(asks={"issuing_panel": None})


def _directions(twa: Authority) -> Iterator[Subject]:
    for way in dict.fromkeys(approach["direction"] for approach in twa.plan["approaches"]):
        choices = tuple((m.value, MOVEMENTS[m]) for m in allowed_movements(twa.plan, way))
        asks = {"movement": replace(MOVEMENT, choices=choices)}
        yield Subject({"direction": way}, f"Pass traffic that runs with km {way}", asks=asks)


def _not_yet_noted(twa: Authority) -> None:
    if twa.progress.get("is_noted"):
        raise ConflictError("NPR702.W13", "The Network Controller has already noted it.")


class Npr702(Workers, Suspension, Handover, Ending, Authority):
    code = "npr702"
    title = "Track Work Authority"
    prefix = "TWA"
    rulebook = "NPR 702"
    request_rule = "NPR702.W1"
    request_fields = (
        Field("work", "Type of work", limit=1000),
        Field("contact", "How the desk can reach you", hint="A phone number or radio channel."),
        Names("between", "Signals, or a signal and a buffer stop, either side of the worksite"),
    )

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        require_between(self.railway, self.worksites, command["between"], "NPR702.W1")
        if command["landmark"]:
            require_landmark(self.railway, self.worksites, command["landmark"])
        panels = self.plan["panels"]
        if len(panels) > 1:
            message = (
                f"This plan touches the panels {' and '.join(panels)}. Each Signaller would have "
                "to give an assurance, which Fourfoot cannot record yet."
            )
            raise RefusedError("NPR702.W4", message, "worksites")
        if not panels or not all(map(self.railway.is_controlled, self.held)):
            message = "No panel controls part of this track, so no Signaller can answer for it."
            raise RefusedError("NPR702.W1", message, "worksites")
        self.panel, self.area = panels[0], self.plan["control_areas"][0]

    @step(
        "NPR702.W2",
        "Confirm the request",
        by=Party.SIGNALLER,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[assurances.LAST_TRAFFIC, *assurances.WHERE_IT_IS, assurances.RUNNING_INFORMATION],
        checks=checks.confirm,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        take_track(self, Berth.TWA, command.at)
        assurances.give_assurance(self, command, "NPR702.W2")

    @step(
        "NPR702.W3",
        "Read back the Signaller's assurance",
        by=Party.HOLDER,
        source=State.CONFIRMED,
        target=State.ACKNOWLEDGED,
        fields=[READ_BACK],
        checks=checks.acknowledge,
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "GEN.17",
        "Give the assurance again",
        by=Party.SIGNALLER,
        source=AWAITING_ISSUE,
        fields=[
            assurances.LAST_TRAFFIC,
            *assurances.WHERE_IT_IS,
            replace(assurances.RUNNING_INFORMATION, required=False),
        ],
        checks=[assurances.NOTHING_APPROACHING],
        due=_is_stale,
    )
    def reconfirm(self, command: Command) -> None:
        assurances.give_assurance(self, command, "NPR702.W2")

    @step(
        "GEN.17",
        "Read back the Signaller's new assurance",
        name="acknowledge",
        by=Party.HOLDER,
        source=(State.ACKNOWLEDGED, State.AUTHORISED),
        fields=[READ_BACK],
        checks=checks.acknowledge,
        when=[assurances.awaits_read_back],
    )
    def acknowledge_again(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NPR702.W6",
        "Authorise",
        by=Party.CONTROLLER,
        source=State.ACKNOWLEDGED,
        target=State.AUTHORISED,
        fields=[ISSUING_PANEL],
        checks=checks.authorise,
        subjects=_one_panel,
    )
    def authorise(self, command: Command) -> None:
        if command["issuing_panel"] not in (None, self.panel):
            message = f"Only the panel {self.panel} is affected, so it issues."
            raise RefusedError("NPR702.W6", message, "issuing_panel")
        user = command.user
        self.progress["authorisation"] = {
            "by": user.username,
            "name": str(user),
            "location": self.area,
        }

    @step(
        "NPR702.W7",
        "Issue",
        by=Party.SIGNALLER,
        source=State.AUTHORISED,
        target=State.ISSUED,
        checks=checks.issue,
        barred=require_not_the_authoriser,
        needs=[_assurance_is_fresh],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        require_competent(self, self.holder, command.at)
        block(self)

    @step(
        "NPR702.W8",
        "Place protection",
        by=Party.HOLDER,
        source=State.ISSUED,
        fields=PLACING,
        checks=placing_checks,
        subjects=to_place,
    )
    def place(self, command: Command) -> None:
        record_placement(self, command, "NPR702.W8")

    @step(
        "NPR702.W9",
        "Start work",
        by=Party.HOLDER,
        source=State.ISSUED,
        target=State.WORKING,
        checks=checks.start_work,
        needs=[_everything_is_placed],
    )
    def start_work(self, command: Command) -> None:
        send_workers_back(self)

    @step(
        "NPR702.W10",
        "Pass traffic through",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.TRANSIT,
        fields=[
            TRAFFIC,
            Field("direction", "Direction", choices=tuple((w.value, f"km {w}") for w in WAYS)),
            MOVEMENT,
            Count("speed", "Top speed (km/h)", "Only for special conditions.", False, limit=350),
        ],
        checks=checks.begin_transit,
        subjects=_directions,
        needs=[require_workers_clear],
        due=never,
    )
    def begin_transit(self, command: Command) -> None:
        movement = Movement(command["movement"])
        try:
            require_allowed(self.plan, command["direction"], movement)
        except MovementRefusedError as refusal:
            raise RefusedError(refusal.rule, refusal.message, "movement") from None
        if movement is Movement.SPECIAL and not command["speed"]:
            raise RefusedError("NPR702.T9", "Special conditions need a top speed.", "speed")
        if movement is not Movement.SPECIAL and command["speed"]:
            message = "The Driver is told a speed only under special conditions. Choose those."
            raise RefusedError("NPR702.T9", message, "speed")
        self.progress["transit"] = {
            "traffic": command["traffic"],
            "direction": command["direction"],
            "movement": movement.value,
            "speed": command["speed"],
            "was": command.source,
        }

    @step(
        "NPR702.W11",
        "Report that it has passed",
        by=Party.HOLDER,
        source=State.TRANSIT,
        target=IN_FORCE,
        fields=[replace(TRAFFIC, label="Read back the number of the traffic that passed")],
        checks=checks.end_transit,
    )
    def end_transit(self, command: Command) -> str:
        return self._close_transit(command)

    @step(
        "GEN.28",
        "Withdraw the movement",
        by=Party.HOLDER,
        source=State.TRANSIT,
        target=IN_FORCE,
        fields=[TRAFFIC, REASON],
        checks=checks.withdraw_transit,
        due=never,
    )
    def withdraw_transit(self, command: Command) -> str:
        return self._close_transit(command)

    def _close_transit(self, command: Command) -> str:
        transit = self.progress.pop("transit")
        require_read_back("traffic", command["traffic"], transit["traffic"])
        send_workers_back(self)
        return transit["was"]

    @step(
        "NPR702.W12",
        "Hand back",
        by=Party.HOLDER,
        source=WITH_THE_HOLDER,
        target=State.HANDED_BACK,
        fields=[RESTRICTIONS],
        checks=giving_back_checks,
        needs=[require_workers_clear],
        due=never,
    )
    def hand_back(self, command: Command) -> None:
        give_restrictions(self, command["restrictions"], command.at)
        take_up_protection(self)

    @step(
        "NPR702.W13",
        "Fulfil",
        by=Party.SIGNALLER,
        source=State.HANDED_BACK,
        target=State.FULFILLED,
        checks=taking_back_checks,
        when=[require_not_cancelled],
        locks_track=True,
    )
    def fulfil(self, command: Command) -> None:
        end(self)
        self.progress["is_noted"] = False

    @step(
        "NPR702.W13",
        "Note the fulfilment",
        by=Party.CONTROLLER,
        source=State.FULFILLED,
        checks=checks.note_fulfilment,
        when=[_not_yet_noted],
    )
    def note_fulfilment(self, command: Command) -> None:
        self.progress["is_noted"] = True
