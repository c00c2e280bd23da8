"""NPR 720: protecting disabled traffic and obstructions. An emergency, not a booking."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from authorities.checks import Check, require_read_back, wrong_read_back
from authorities.fields import Count, Field, Kilometre, direction_field
from authorities.models import REPORT, Authority
from authorities.orders import Command
from authorities.parties import Party
from authorities.procedures.shared.emergency import Emergency
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.lifting import Restoring
from authorities.procedures.shared.restrictions import Restrictions
from authorities.procedures.shared.several_desks import (
    own_unassured,
    unassured_panels,
    yet_to_assure,
)
from authorities.refusals import ConflictError, RefusedError
from authorities.reporting import replan
from authorities.rules.blocking import block, blocked_check, checks_to_unblock, lift, to_block
from authorities.rules.giving_back import end
from authorities.rules.placing import PLACING, placing_checks, record_placement, to_place
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import OPEN_REPORT, State
from authorities.steps import Subject, effect, never, step
from network.assets import Direction, Kind, Span
from network.kilometres import format_km
from network.text import spoken
from people.roles import Role

PILOT_M = 500
LENGTH = Count("length_m", "Its length in metres", required=False, limit=20_000)
CAUSES = (("disabled", "Disabled rail traffic"), ("obstruction", "An obstruction"))
UNTIL_ASSURED = (
    "Until the Signaller says that the line is protected: fasten a shorting clip to each track "
    "that is or may be foul and, if you can, see that its signals show STOP."
)


class PilotKm(Kilometre):
    def read(self, value: Any) -> Any:
        return None if isinstance(value, str) and spoken(value) == "none" else super().read(value)


def _tracks(report: Authority) -> list[str]:
    return list(dict.fromkeys(span.track for span in report.stretches))


def _is_unsecured(report: Authority) -> bool:
    return report.details["cause"] == "disabled" and not report.progress.get("is_secured")


def _protecting_checks(report: Authority, command: Command) -> list[Check]:
    own = own_unassured(report, command.user)
    tracks = _tracks(report) or ["the track that was reported"]
    return [
        Check("stopped", "I have told all approaching traffic to stop at once."),
        *(blocked_check(report, one, command) for one in to_block(report) if one.panel in own),
        *(
            Check(f"track_{n}", f"On my panel, nothing can be let toward it on {track}.")
            for n, track in enumerate(tracks, start=1)
        ),
    ]


def _to_clip(report: Authority) -> Iterator[Subject]:
    for track in _tracks(report):
        if track not in report.progress.get("clipped", []):
            yield Subject({"track": track}, f"Fasten a shorting clip to {track}")


def _pilot_in_words(report: Authority) -> str:
    km = report.progress["advice"]["pilot_km"]
    return f"A Qualified Worker waits at {km} km to pilot it." if km else "There is no pilot."


def _require_pilot_clear(report: Authority, way: Direction, m: int) -> None:
    """NPR720.P4"""
    for span in report.stretches:
        out_m = (span.end_toward(way.opposite) - m) * way.sign
        signals = report.railway.on(Span(span.track, m, m), Kind.SIGNAL)
        if out_m >= PILOT_M or (out_m > 0 and any(signal.can_show_stop for signal in signals)):
            return
    if report.stretches:
        message = "The pilot waits on the side that help comes from: 500 m out, or at a signal."
        raise RefusedError("NPR720.P4", message, "pilot_km")


def _acknowledging_checks(report: Authority, command: Command) -> list[Check]:
    return [
        Check(
            "speed", "I run at restricted speed from the protecting signal or the section's entry."
        ),
        Check("pilot", f"I understand: {_pilot_in_words(report)}"),
    ]


def _not_yet_admitted(report: Authority) -> None:
    if report.progress.get("is_admitted"):
        raise ConflictError(
            "NPR720.W7", "That movement was admitted. Another needs its own advice."
        )


def _blocking_is_on(report: Authority) -> None:
    if report.progress.get("lift") == "lifted":
        raise ConflictError("NPR720.W7", "Put the blocking back behind the last movement first.")


def _admitting_checks(report: Authority, command: Command) -> list[Check]:
    only = f"Only {report.progress['advice']['traffic']} is let in, and the blocking goes back."
    return [Check("only", only), *checks_to_unblock(report, command)]


def _clearing_checks(report: Authority, command: Command) -> list[Check]:
    tracks = _tracks(report) or ["The track that was reported"]
    return [
        *(Check(f"clear_{n}", f"{track} is reported clear.") for n, track in enumerate(tracks, 1)),
        Check("lifted", "Every shorting clip and railway track signal is lifted."),
        *checks_to_unblock(report, command),
    ]


class Npr720(Restoring, Restrictions, Emergency, Authority):
    code = REPORT
    title = "Report of disabled traffic or an obstruction"
    prefix = "RPT"
    rulebook = "NPR 720"
    request_rule = "NPR720.W1"
    request_fields = (
        Field("cause", "What is it?", choices=CAUSES),
        Field("traffic", "Number of the rail traffic", required=False),
        LENGTH,
        Field("contact", "How the desk can reach you", required=False),
    )
    states = (*OPEN_REPORT, State.FULFILLED, State.CANCELLED)
    is_booking = False
    desk_roles = (Role.SIGNALLER, Role.RAIL_CONTROLLER)
    controller_roles = (Role.NETWORK_CONTROLLER, Role.RAIL_CONTROLLER)
    holder_roles = (Role.CREW, Role.PROTECTION_OFFICER, *desk_roles, Role.NETWORK_CONTROLLER)
    officer_title = "person who reported it"

    class Meta:
        proxy = True

    def instructions(self) -> list[str]:
        if self.state == State.REPORTED:
            return ["Make the emergency call, if you have not.", UNTIL_ASSURED]
        advice = self.progress.get("advice")
        if self.is_live and advice and advice["pilot_km"]:
            return [
                f"Pilot at {advice['pilot_km']} km: show STOP to {advice['traffic']}, then tell "
                f"its Driver where the disabled traffic is: {self.where}."
            ]
        return []

    def facts(self) -> list[tuple[str, str]]:
        progress, length_m = self.progress, self.details["length_m"]
        facts = [("Length", f"{length_m} m" if length_m else "Not given")]
        if self.details["cause"] == "disabled":
            facts.append(("Secured", "Yes" if progress.get("is_secured") else "Not reported"))
        facts += [("Shorting clip", track) for track in progress.get("clipped", [])]
        if way := self.plan_request.get("assistance_direction"):
            facts.append(("Help comes", f"With kilometres {way}"))
        if advice := progress.get("advice"):
            told = f"To {advice['traffic']}: it is at {self.where}. Run at restricted speed."
            facts.append(("Written advice", f"{told} {_pilot_in_words(self)}"))
        if why := progress.get("no_plan"):
            facts += [("As reported", str(self.plan_request["worksites"])), ("No plan", why)]
        return facts

    @effect(OPEN_REPORT, State.REPORTED)
    def be_widened(self) -> None:
        """A second report says that more of the line may be foul."""
        self.progress["assured"] = {}
        self.progress.pop("advice", None)

    @step(
        "NPR720.W2",
        "Report it secured",
        by=Party.CREW,
        source=OPEN_REPORT,
        fields=[
            direction_field(
                "assistance_direction", "Which way help will run, if you were told", required=False
            )
        ],
        checks=[
            Check("secured", "It is secured against moving."),
            Check("asked", "I have told the Signaller, and asked which way help will come."),
        ],
        due=_is_unsecured,
    )
    def secure(self, command: Command) -> None:
        self.progress["is_secured"] = True
        if way := command["assistance_direction"]:
            replan(self, {"assistance_direction": way})

    @step(
        "NPR720.W3",
        "Protect the line",
        by=Party.ANY_DESK,
        source=State.REPORTED,
        target=(State.REPORTED, State.PROTECTED),
        checks=_protecting_checks,
        owed_by=yet_to_assure,
        locks_track=True,
    )
    def protect(self, command: Command) -> str:
        """It is protected once every affected panel has said so."""
        own = own_unassured(self, command.user)
        block(self, own)
        assured = self.progress.get("assured", {}) | dict.fromkeys(own, command.user.username)
        self.progress["assured"] = assured
        return State.REPORTED if unassured_panels(self) else State.PROTECTED

    @step(
        "NPR720.W4",
        "Record the shorting clip",
        by=Party.CREW,
        source=OPEN_REPORT,
        fields=[Field("track", "Track")],
        checks=[
            Check("fastened", "The clip is fastened to the heads of both rails."),
            Check("signals", "The signals that I can see show STOP.", allows_na=True),
        ],
        subjects=_to_clip,
        due=lambda report: report.state == State.REPORTED,
    )
    def apply_shorting_clip(self, command: Command) -> None:
        if command["track"] not in self.railway.tracks:
            message = f"There is no track named {command['track']!r} on {self.network}."
            raise RefusedError("NPR720.W4", message, "track")
        self.progress["clipped"] = sorted({*self.progress.get("clipped", []), command["track"]})

    @step(
        "NPR720.W5",
        "Place protection",
        by=Party.CREW,
        source=OPEN_REPORT,
        fields=PLACING,
        checks=placing_checks,
        subjects=to_place,
        due=never,
    )
    def place(self, command: Command) -> None:
        record_placement(self, command)

    @step(
        "NPR720.W6",
        "Write the advice for the assisting traffic",
        by=Party.ANY_DESK,
        source=(State.PROTECTED, State.ADVISED, State.ASSISTING),
        target=State.ADVISED,
        fields=[
            Field("assisting_traffic", "Number of the assisting traffic", limit=40),
            direction_field("direction", "Which way it will run"),
            PilotKm(
                "pilot_km",
                "Where the pilot waits (km)",
                "Or type none.",
                False,
                is_always_asked=True,
            ),
            replace(LENGTH, label="Length of the disabled traffic in metres, if it has changed"),
        ],
        checks=[Check("pilot", "The pilot's kilometre is given above, or there is no pilot.")],
        when=[_blocking_is_on],
        due=lambda report: (
            report.state == State.PROTECTED and report.details["cause"] == "disabled"
        ),
    )
    def advise_assistance(self, command: Command) -> None:
        way, pilot_m = command["direction"], command["pilot_km"]
        self.details["length_m"] = command["length_m"] or self.details["length_m"]
        if self.details["cause"] == "disabled" and not self.details["length_m"]:
            message = "The advice gives the disabled traffic's length. Ask its crew."
            raise RefusedError("NPR720.W6", message, "length_m")
        if pilot_m is not None:
            _require_pilot_clear(self, Direction(way), pilot_m)
        self.progress["is_admitted"] = False
        self.progress["advice"] = {
            "traffic": command["assisting_traffic"],
            "direction": way,
            "pilot_km": None if pilot_m is None else format_km(pilot_m),
        }
        replan(self, {"assistance_direction": way})

    @step(
        "NPR720.W7",
        "Read back the written advice",
        by=Party.CREW,
        source=State.ADVISED,
        target=State.ASSISTING,
        fields=[
            replace(LENGTH, label="Length of the disabled traffic in metres"),
            Kilometre("km", "Where it is (km)"),
        ],
        checks=_acknowledging_checks,
    )
    def acknowledge_advice(self, command: Command) -> None:
        length_m, m = self.details["length_m"], command["km"]
        if length_m:
            require_read_back("length_m", str(command["length_m"] or "(no length)"), str(length_m))
        if self.stretches and not any(span.from_m <= m <= span.to_m for span in self.stretches):
            raise wrong_read_back("km", format_km(m))

    @step(
        "NPR720.W7",
        "Admit the assisting traffic",
        by=Party.ANY_DESK,
        source=State.ASSISTING,
        checks=_admitting_checks,
        when=[_not_yet_admitted],
        locks_track=True,
    )
    def admit_assistance(self, command: Command) -> None:
        self.progress["is_admitted"] = True
        lift(self)

    @step(
        "NPR720.W8",
        "Report the line clear",
        by=Party.ANY_DESK,
        source=(State.PROTECTED, State.ADVISED, State.ASSISTING),
        target=State.FULFILLED,
        fields=[RESTRICTIONS],
        checks=_clearing_checks,
        due=never,
        locks_track=True,
    )
    def clear(self, command: Command) -> None:
        give_restrictions(self, command["restrictions"], command.at)
        end(self, is_unblocked=True)
        self.progress["placed"], self.progress["clipped"] = {}, []

    @step(
        "GEN.23",
        "Cancel a mistaken report",
        by=Party.ANY_DESK,
        source=State.REPORTED,
        target=State.CANCELLED,
        fields=[REASON],
        checks=lambda report, command: [
            Check("reporter", f"{report.holder} has told me that the report was mistaken."),
            *_clearing_checks(report, command),
        ],
        due=never,
        locks_track=True,
        flag=lambda report: "A report was cancelled before the line was protected.",
    )
    def cancel(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
        end(self, is_unblocked=True)
