"""NPR720.W2 to W5: the traffic is secured, and the desk and the crew protect the line."""

from collections.abc import Iterator

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.procedures.npr720.assistance import (
    require_clear_of_the_pilot,
)
from authorities.procedures.shared.several_desks import (
    own_unassured,
    unassured_panels,
    yet_to_assure,
)
from authorities.queries.neighbours import open_reports
from authorities.rules.blocking import block, blocked_check, to_block
from authorities.rules.obstruction_reports import as_reported, replan
from authorities.rules.placing import PLACING, placing_checks, record_placement, to_place
from authorities.states import OPEN_REPORT, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field, direction_field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, answerers_for
from authorities.workflow.steps import SharedSteps, Subject, never, step


def fouled_tracks(report: Authority) -> list[str]:
    """The names of the fouled tracks.

    A track that is not on the map is included, because it must still be clipped, protected and
    reported clear.
    """
    return list(dict.fromkeys(span.track for span in as_reported(report) + report.stretches))


def _is_unsecured(report: Authority) -> bool:
    return report.details["cause"] == "disabled" and not report.progress.get("is_secured")


def _moving_toward(report: Authority) -> list[Authority]:
    signals = {(one.track, one.signal) for one in to_block(report)}
    return [
        one
        for one in open_reports(report)
        if one.moving and any((b.track, b.signal) in signals for b in one.standing_blocks)
    ]


def _protecting_checks(report: Authority, command: Command) -> list[Check]:
    own = own_unassured(report, command.user)
    tracks = fouled_tracks(report) or ["the track that was reported"]
    return [
        Check("stopped", "I have told all approaching traffic to stop at once."),
        *(
            Check(
                f"moving_{one.pk}", f"That includes {one.moving}, for which {one} opened the way."
            )
            for one in _moving_toward(report)
        ),
        *(blocked_check(report, one, command) for one in to_block(report) if one.panel in own),
        *(
            Check(f"track_{n}", f"On my panel, nothing can be let toward it on {track}.")
            for n, track in enumerate(tracks, start=1)
        ),
    ]


def _yet_to_protect(report: Authority) -> list[str]:
    """The user names of those who may take `protect` now.

    If a panel goes back to someone who had already answered, no panel is outstanding, and then
    anyone who speaks for one may take it.
    """
    everyone = [user.username for panel in report.panels for user in answerers_for(report, panel)]
    return yet_to_assure(report) if unassured_panels(report) else everyone


def _unclipped(report: Authority, tracks: list[str]) -> list[str]:
    return [t for t in dict.fromkeys(tracks) if t not in report.progress.get("clipped", [])]


def _tracks_beside(report: Authority) -> list[str]:
    beside = [track.name for span in report.stretches for track in report.railway.beside(span)]
    return [track for track in beside if track not in fouled_tracks(report)]


def _to_clip(report: Authority) -> Iterator[Subject]:
    for track in _unclipped(report, fouled_tracks(report)):
        yield Subject({"track": track}, f"Fasten a shorting clip to {track}")
    for track in _unclipped(report, _tracks_beside(report)):
        yield Subject({"track": track}, f"Fasten a shorting clip to {track}, if it may be foul")


class Protecting(SharedSteps):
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
        self.progress["is_secured"], self.progress["secured_by"] = True, command.user.username
        if way := command["assistance_direction"]:
            self.progress["crew_expects"] = way
            if "advice" not in self.progress:
                replan(self, {"assistance_direction": way})

    @step(
        "NPR720.W3",
        "Protect the line",
        by=Party.ANY_DESK,
        source=State.REPORTED,
        target=(State.REPORTED, State.PROTECTED),
        checks=_protecting_checks,
        owed_by=_yet_to_protect,
        locks_track=True,
    )
    def protect(self, command: Command) -> str:
        """The report becomes `protected` once every affected panel has taken this step."""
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
        due=lambda report: (
            report.state == State.REPORTED and bool(_unclipped(report, fouled_tracks(report)))
        ),
    )
    def apply_shorting_clip(self, command: Command) -> None:
        left = [subject.values["track"] for subject in _to_clip(self)]
        if command["track"] not in left:
            message = (
                f"Still to clip, on it or beside it: {', '.join(left) or 'nothing'}. If another "
                "track may be foul, report that too."
            )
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
        require_clear_of_the_pilot(self, "seen")
