"""The steps that NPR 720 is made of, and how it adapts those that it shares."""

from authorities.models import REPORT, Authority
from authorities.procedures.npr720.assistance import (
    LENGTH,
    Assistance,
    pilot_in_words,
)
from authorities.procedures.npr720.protecting import Protecting, fouled_tracks
from authorities.procedures.shared.emergency import Emergency
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.restrictions import Restrictions
from authorities.rules.blocking import checks_to_unblock
from authorities.rules.hand_back import end
from authorities.rules.obstruction_reports import as_reported
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import OPEN_REPORT, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import effect, never, step
from people.roles import Role

CAUSES = (("disabled", "Disabled rail traffic"), ("obstruction", "An obstruction"))
AT_A_PANEL = (Role.SIGNALLER, Role.RAIL_CONTROLLER)
UNTIL_ASSURED = (
    "Until the Signaller says that the line is protected: fasten a shorting clip to each track "
    "that is or may be foul and, if you can, see that its signals show STOP."
)


def _place(report: Authority) -> str:
    """The crew's own words serve where the map cannot."""
    is_planned = report.plan["ok"]
    return report.where if is_planned else "; ".join(map(str, as_reported(report))) or report.where


def _clearing_checks(report: Authority, command: Command) -> list[Check]:
    tracks = fouled_tracks(report) or ["The track that was reported"]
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


class Npr720(Protecting, Assistance, Restrictions, Emergency, Authority):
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
    is_booking, is_report = False, True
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
