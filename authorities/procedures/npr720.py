"""NPR 720: protecting disabled traffic and obstructions. An emergency, not a booking."""

from collections.abc import Iterator

from authorities.checks import Check
from authorities.fields import Field, direction_field
from authorities.models import REPORT, Authority
from authorities.orders import Command
from authorities.parties import Party, answerers_for
from authorities.procedures.npr720_assistance import (
    LENGTH,
    Assistance,
    pilot_in_words,
    require_clear_of_the_pilot,
)
from authorities.procedures.shared.emergency import Emergency
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.restrictions import Restrictions
from authorities.procedures.shared.several_desks import (
    own_unassured,
    unassured_panels,
    yet_to_assure,
)
from authorities.refusals import RefusedError
from authorities.reporting import as_reported, replan
from authorities.rules.blocking import block, blocked_check, checks_to_unblock, to_block
from authorities.rules.giving_back import end
from authorities.rules.placing import PLACING, placing_checks, record_placement, to_place
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import OPEN_REPORT, State
from authorities.steps import Subject, effect, never, step
from people.roles import Role

CAUSES = (("disabled", "Disabled rail traffic"), ("obstruction", "An obstruction"))
AT_A_PANEL = (Role.SIGNALLER, Role.RAIL_CONTROLLER)
UNTIL_ASSURED = (
    "Until the Signaller says that the line is protected: fasten a shorting clip to each track "
    "that is or may be foul and, if you can, see that its signals show STOP."
)


def _tracks(report: Authority) -> list[str]:
    """One that is not on the map is still clipped, protected and reported clear."""
    return list(dict.fromkeys(span.track for span in as_reported(report) + report.stretches))


def _place(report: Authority) -> str:
    """The crew's own words serve where the map cannot."""
    is_planned = report.plan["ok"]
    return report.where if is_planned else "; ".join(map(str, as_reported(report))) or report.where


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


def _yet_to_protect(report: Authority) -> list[str]:
    """If a panel goes back to one who had answered, nobody is owing, and any of them may."""
    everyone = [user.username for panel in report.panels for user in answerers_for(report, panel)]
    return yet_to_assure(report) if unassured_panels(report) else everyone


def _unclipped(report: Authority, tracks: list[str]) -> list[str]:
    return [t for t in dict.fromkeys(tracks) if t not in report.progress.get("clipped", [])]


def _tracks_beside(report: Authority) -> list[str]:
    beside = [track.name for span in report.stretches for track in report.railway.beside(span)]
    return [track for track in beside if track not in _tracks(report)]


def _to_clip(report: Authority) -> Iterator[Subject]:
    for track in _unclipped(report, _tracks(report)):
        yield Subject({"track": track}, f"Fasten a shorting clip to {track}")
    for track in _unclipped(report, _tracks_beside(report)):
        yield Subject({"track": track}, f"Fasten a shorting clip to {track}, if it may be foul")


def _clearing_checks(report: Authority, command: Command) -> list[Check]:
    tracks = _tracks(report) or ["The track that was reported"]
    return [
        *(Check(f"clear_{n}", f"{track} is reported clear.") for n, track in enumerate(tracks, 1)),
        Check("lifted", "Every shorting clip and railway track signal is lifted."),
        *checks_to_unblock(report, command),
    ]


def _close(report: Authority) -> None:
    end(report, is_unblocked=True)
    report.progress["placed"], report.progress["clipped"] = {}, []


class DeskRoles:
    """Where ANPR 702 is the rulebook, whoever holds the control area can protect the line too."""

    def __get__(self, report: Authority | None, procedure: type[Authority]) -> tuple[Role, ...]:
        has_one_desk = report is not None and {*report.network.procedures} - {REPORT} == {"anpr702"}
        return (*AT_A_PANEL, *[Role.NETWORK_CONTROLLER] * has_one_desk)


class Npr720(Assistance, Restrictions, Emergency, Authority):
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
    desk_roles = DeskRoles()
    controller_roles = (Role.NETWORK_CONTROLLER, Role.RAIL_CONTROLLER)
    holder_roles = (Role.CREW, Role.PROTECTION_OFFICER, *AT_A_PANEL, Role.NETWORK_CONTROLLER)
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
                f"its Driver where the disabled traffic is: {_place(self)}."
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
            told = f"To {advice['traffic']}: it is at {_place(self)}. Run at restricted speed."
            facts.append(("Written advice", f"{told} {pilot_in_words(self)}"))
        if why := progress.get("no_plan"):
            facts += [("As reported", str(self.plan_request["worksites"])), ("Not planned", why)]
        return facts

    @effect(OPEN_REPORT, State.REPORTED)
    def be_widened(self) -> None:
        """A second report says that more of the line may be foul."""
        self.progress["assured"] = {}
        self.progress.pop("advice", None)
        self.progress.pop("is_admitted", None)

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
        owed_by=_yet_to_protect,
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
        due=lambda report: (
            report.state == State.REPORTED and bool(_unclipped(report, _tracks(report)))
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
        _close(self)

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
        _close(self)
