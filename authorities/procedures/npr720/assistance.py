"""NPR720.W6 and W7: written advice for the assisting traffic, its pilot, and letting it in."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from authorities.exceptions import ConflictError, NotYoursError, RefusedError
from authorities.models import Authority, Block
from authorities.procedures.shared.joint import Clearing
from authorities.progress import BlockingChange, LiftStage
from authorities.rules.blocking import (
    block,
    blocked_check,
    change_blocking,
    checks_to_unblock,
    worked_by,
)
from authorities.rules.movements import ONWARD_M, end_clearance, movement_checks, require_cleared
from authorities.rules.obstruction_reports import as_reported, replan
from authorities.states import State
from authorities.workflow.checks import Check, require_read_back, wrong_read_back
from authorities.workflow.fields import Field, IntegerField, Kilometre, direction_field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import Subject, step
from network.assets import Asset, Direction, Kind, SignalType, Span, overlap
from network.kilometres import format_km, parse_km
from network.reach import guarding_signals, lies_ahead, up_to_signals
from network.text import spoken
from people.models import User
from protection.ground import KEEP_CLEAR_M
from protection.procedures.npr720 import PILOT_M


class Metres(IntegerField):
    """A report is not refused because its length came with the unit, as in "2400 m"."""

    def read(self, value: Any) -> int:
        found = isinstance(value, str) and re.fullmatch(
            r"([0-9]{1,9})(m|metres|meters)?", spoken(value)
        )
        return super().read(int(found[1]) if found else value)


LENGTH = Metres("length_m", "Its length in metres", required=False, limit=20_000)
NEW_LENGTH = replace(LENGTH, label="Length of the disabled traffic in metres, if it has changed")
ITS_LENGTH = replace(LENGTH, label="Length of the disabled traffic in metres")
TRACK = Field("track", "The track that it is to be reached on", required=False)
ADMITTING = StageKey(
    "Lifting the blocking for assisting traffic",
    ("lift",),
    LiftStage,
    {
        None: "The blocking is on. Nothing needs putting back.",
        LiftStage.LIFTED: "Put the blocking back behind the last movement first.",
    },
    rule="NPR720.W7",
)


class PilotKm(Kilometre):
    def read(self, value: Any) -> Any:
        return None if isinstance(value, str) and spoken(value) == "none" else super().read(value)


def pilot_in_words(report: Authority) -> str:
    km = report.progress["advice"]["pilot_km"]
    return f"A Qualified Worker waits at {km} km to pilot it." if km else "There is no pilot."


def _tracks(report: Authority) -> list[str]:
    """The tracks in the order reported: the traffic's own first, then those that it fouls."""
    return list(dict.fromkeys(span.track for span in as_reported(report)))


def _first_reached(report: Authority) -> Span | None:
    advice = report.progress["advice"]
    way = Direction(advice["direction"])
    spans = [span for span in report.stretches if span.track == advice["track"]]
    return min(spans, key=lambda span: span.from_m * way.sign, default=None)


def _pilot_spots(report: Authority, span: Span) -> list[Span]:
    """Where the pilot's kilometre may be: on the reported track or, past its end, on the next."""
    advice, railway = report.progress["advice"], report.railway
    m, back = parse_km(advice["pilot_km"]), Direction(advice["direction"]).opposite
    tracks = [span.track]
    if not railway.extent(span.track).contains(span.track, m):
        tracks = [near.track for near in railway.around(span, ONWARD_M)]
    return [
        Span(track, m, m)
        for track in tracks
        if railway.extent(track).contains(track, m)
        and not span.contains(track, m)
        and lies_ahead(railway, span, back, track, m)
    ]


def _require_pilot_far_enough(report: Authority) -> None:
    advice, railway, span = report.progress["advice"], report.railway, _first_reached(report)
    if span is None or not advice["pilot_km"]:
        return
    for spot in _pilot_spots(report, span):
        is_at_signal = any(
            signal.can_show_stop and signal.direction == advice["direction"]
            for signal in railway.on(spot, Kind.SIGNAL)
        )
        if is_at_signal or not overlap([spot], railway.around(span, PILOT_M - 1)):
            return
    message = (
        f"Post the pilot on the side that help comes from, at least {PILOT_M} m from {span} or at "
        "a signal that faces it."
    )
    raise RefusedError("NPR720.P4", message, "pilot_km")


def require_clear_of_the_pilot(report: Authority, field: str) -> None:
    """Refuse track signals that are too near the pilot.

    They are used only where they are at hand, so only those actually laid count, and not all those
    planned.
    """
    advice = report.progress.get("advice")
    if not (advice and advice["pilot_km"] and (span := _first_reached(report))):
        return
    spots, placed = _pilot_spots(report, span), report.progress["placed"]
    too_near = [near for spot in spots for near in report.railway.around(spot, KEEP_CLEAR_M)]
    for group in (p for p in report.placements if p["track_signals"] and p["id"] in placed):
        km = placed[group["id"]]["km"]
        if any(near.contains(group["track"], parse_km(km)) for near in too_near):
            message = (
                f"Track signals at {km} km are within {KEEP_CLEAR_M} m of the pilot at "
                f"{advice['pilot_km']} km. Post the pilot further out."
            )
            raise RefusedError("NPR720.P4", message, field)


def _lacks_length(report: Authority) -> bool:
    return report.details["cause"] == "disabled" and not report.details["length_m"]


def _advising(report: Authority) -> Iterator[Subject]:
    choices = tuple((track, track) for track in _tracks(report))
    track = replace(TRACK, choices=choices, is_always_asked=True) if len(choices) > 1 else None
    length = replace(ITS_LENGTH, required=True) if _lacks_length(report) else NEW_LENGTH
    yield Subject(asks={"track": track, "length_m": length})


def _require_as_arranged(report: Authority, command: Command) -> None:
    if report.traffic and spoken(command["assisting_traffic"]) == report.traffic:
        message = (
            f"{command['assisting_traffic']} is the disabled traffic. Name the one that helps."
        )
        raise RefusedError("NPR720.W6", message, "assisting_traffic")
    if why := surprise_for_the_crew(report, command["direction"], command["pilot_km"]):
        raise RefusedError("NPR720.W6", why, "direction")


def surprise_for_the_crew(report: Authority, way: str, pilot: object) -> str | None:
    told = report.progress.get("crew_expects")
    if told in (None, way) or pilot is not None:
        return None
    return (
        f"Its crew was told that help runs with km {told}, and it is to run with km {way}. Tell "
        "them, and have them report it secured again, or post a pilot."
    )


def _require_expected(report: Authority) -> None:
    advice = report.progress["advice"]
    if why := surprise_for_the_crew(report, advice["direction"], advice["pilot_km"]):
        raise RefusedError("NPR720.W6", why)


def _advising_checks(report: Authority, command: Command) -> list[Check]:
    checks = [Check("pilot", "The pilot's kilometre is given above, or there is no pilot.")]
    if report.details["cause"] == "disabled" and not report.progress.get("is_secured"):
        checks.append(
            Check("secured", "Its crew has told me that it is secured.", rule="NPR720.W2")
        )
    return checks


def _acknowledging_checks(report: Authority, command: Command) -> list[Check]:
    speed = "I run at restricted speed from the protecting signal or the section's entry."
    return [Check("speed", speed), Check("pilot", f"I understand: {pilot_in_words(report)}")]


def _require_another_crew(report: Authority, user: User) -> None:
    own = report.progress.get("secured_by", report.holder.username)
    if report.details["cause"] == "disabled" and user.username == own:
        message = f"{user} is with the disabled traffic. The assisting crew reads the advice back."
        raise NotYoursError("NPR720.W7", message)


def _not_yet_admitted(report: Authority) -> None:
    if report.progress.get("is_admitted"):
        raise ConflictError("NPR720.W7", "That movement was admitted. Write advice for another.")


def _in_its_way(report: Authority) -> list[Block]:
    """The blocks that the assisting traffic must pass. All others stay on."""
    span, railway = _first_reached(report), report.railway
    if span is None:
        return []
    back = Direction(report.progress["advice"]["direction"]).opposite
    passed = {
        (signal.track, signal.name)
        for signal in guarding_signals(railway, span)
        if lies_ahead(railway, span, back, signal.track, signal.m)
    }
    return [one for one in report.standing_blocks if (one.track, one.signal) in passed]


def _admitting_checks(report: Authority, command: Command) -> list[Check]:
    traffic, lifted = report.progress["advice"]["traffic"], _in_its_way(report)
    checks = [Check("only", f"Only {traffic} is let in, and the blocking goes back.")]
    checks += movement_checks(report)
    return checks + checks_to_unblock(report, command, lifted)


def _admits(signal: Asset, back: Direction) -> bool:
    return signal.type is SignalType.CONTROLLED and signal.direction is back.opposite


class Assistance(Clearing):
    @property
    def path(self) -> list[Span]:
        """From each controlled signal that can admit the assisting traffic, up to the report."""
        span = _first_reached(self) if "advice" in self.progress else None
        if span is None:
            return []
        back = Direction(self.progress["advice"]["direction"]).opposite
        return [span, *up_to_signals(self.railway, span, back, _admits)]

    @property
    def moving(self) -> str:
        is_let_in = ADMITTING.get(self) is LiftStage.LIFTED and "advice" in self.progress
        return self.progress["advice"]["traffic"] if is_let_in else ""

    @step(
        "NPR720.W6",
        "Write the advice for the assisting traffic",
        by=Party.ANY_DESK,
        source=(State.PROTECTED, State.ADVISED, State.ASSISTING),
        target=State.ADVISED,
        fields=[
            Field("assisting_traffic", "Number of the assisting traffic", limit=40),
            TRACK,
            direction_field("direction", "Which way it will run"),
            PilotKm(
                "pilot_km",
                "Where the pilot waits (km)",
                "Or type none.",
                False,
                is_always_asked=True,
            ),
            NEW_LENGTH,
        ],
        checks=_advising_checks,
        subjects=_advising,
        stage=Stage(ADMITTING, None),
        due=lambda report: (
            report.state == State.PROTECTED and report.details["cause"] == "disabled"
        ),
    )
    def advise_assistance(self, command: Command) -> None:
        way, pilot_m, tracks = command["direction"], command["pilot_km"], _tracks(self)
        self.details["length_m"] = command["length_m"] or self.details["length_m"]
        if _lacks_length(self):
            message = "The advice gives the disabled traffic's length. Ask its crew."
            raise RefusedError("NPR720.W6", message, "length_m")
        if command["track"] and command["track"] not in tracks:
            message = f"Name a track that was reported: {', '.join(tracks) or 'none can be read'}."
            raise RefusedError("NPR720.W6", message, "track")
        _require_as_arranged(self, command)
        end_clearance(self, command)
        self.progress["is_admitted"] = False
        self.progress["advice"] = {
            "traffic": command["assisting_traffic"],
            "track": command["track"] or next(iter(tracks), ""),
            "direction": way,
            "pilot_km": None if pilot_m is None else format_km(pilot_m),
        }
        _require_pilot_far_enough(self)
        require_clear_of_the_pilot(self, "pilot_km")
        replan(self, {"assistance_direction": way})

    @step(
        "NPR720.W7",
        "Read back the written advice",
        by=Party.CREW,
        source=State.ADVISED,
        target=State.ASSISTING,
        fields=[ITS_LENGTH, Kilometre("km", "Where it is (km)")],
        checks=_acknowledging_checks,
        permission=_require_another_crew,
        subjects=lambda report: [
            Subject(
                asks={
                    "length_m": replace(ITS_LENGTH, required=True)
                    if report.details["length_m"]
                    else None
                }
            )
        ],
    )
    def acknowledge_advice(self, command: Command) -> None:
        length_m, m, spans = self.details["length_m"], command["km"], as_reported(self)
        if length_m:
            require_read_back("length_m", str(command["length_m"] or "(no length)"), str(length_m))
        if spans and not any(span.from_m <= m <= span.to_m for span in spans + self.stretches):
            raise wrong_read_back("km", format_km(m))

    @step(
        "NPR720.W7",
        "Admit the assisting traffic",
        by=Party.ANY_DESK,
        source=State.ASSISTING,
        checks=_admitting_checks,
        stage=Stage(ADMITTING, None, LiftStage.LIFTED),
        conditions=[_not_yet_admitted],
        prerequisites=[
            _require_expected,
            lambda report: require_cleared(report, report.progress["advice"]["traffic"]),
        ],
        locks_track=True,
    )
    def admit_assistance(self, command: Command) -> None:
        change_blocking(self, _in_its_way(self), BlockingChange.LIFTED, command.user)
        self.progress["is_admitted"] = True

    @step(
        "NPR720.W7",
        "Put the blocking back",
        by=Party.ANY_DESK,
        source=State.ASSISTING,
        checks=lambda report, command: [
            Check("entered", "The assisting traffic has gone in, and nothing has followed it."),
            *(
                blocked_check(report, one, command)
                for one in worked_by(command.user, report, report.standing_blocks)
                if one.is_lifted
            ),
        ],
        stage=Stage(ADMITTING, LiftStage.LIFTED, None),
        locks_track=True,
    )
    def restore_blocking(self, command: Command) -> None:
        block(self, by=command.user)
        end_clearance(self, command)
