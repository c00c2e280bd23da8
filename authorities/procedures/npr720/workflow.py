"""NPR 720: its main sequence, the groups of steps that it uses, and the steps that end it."""

from collections.abc import Iterator

from authorities.models import REPORT, Authority, procedure_for
from authorities.procedures.npr720.assistance import (
    ADMITTING,
    LENGTH,
    Assistance,
    pilot_in_words,
    surprise_for_the_crew,
)
from authorities.procedures.npr720.protecting import Protecting, fouled_tracks
from authorities.procedures.shared.barriers import Corrections
from authorities.procedures.shared.emergency import Emergency
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.other_panels import OtherPanels
from authorities.procedures.shared.restrictions import Restrictions
from authorities.rules.blocking import checks_to_unblock
from authorities.rules.hand_back import end
from authorities.rules.movements import end_clearance, tell_of_moving_off
from authorities.rules.obstruction_reports import as_reported, correct
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import OPEN_REPORT, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field, IntegerField, Kilometre, as_said
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage
from authorities.workflow.steps import Subject, effect, never, step
from people.roles import Role
from protection.document import describe, placements_of

# After the report, which anyone on the line or at a desk can make.
MAIN_SEQUENCE = {
    "secure": "NPR720.W2",  # The crew secures disabled traffic.
    "protect": "NPR720.W3",  # Each affected Signaller stops traffic, and blocks the signals.
    "apply_shorting_clip": "NPR720.W4",  # The crew clips each track that may be foul,
    "place": "NPR720.W5",  # and places railway track signals if it has them.
    "advise_assistance": "NPR720.W6",  # The Signaller writes the advice for assisting traffic,
    "acknowledge_advice": "NPR720.W7",  # and its crew reads it back.
    "admit_assistance": "NPR720.W7",  # The Signaller lifts the blocking to let it in,
    "restore_blocking": "NPR720.W7",  # then puts the blocking back.
    "clear": "NPR720.W8",  # The Signaller records that the line is clear.
}

CAUSES = (("disabled", "Disabled rail traffic"), ("obstruction", "An obstruction"))
AT_A_PANEL = (Role.SIGNALLER, Role.RAIL_CONTROLLER)
UNTIL_ASSURED = (
    "Until the Signaller says that the line is protected: fasten a shorting clip to each track "
    "that is or may be foul and, if you can, see that its signals show STOP."
)


def _place(report: Authority) -> str:
    """Where it is: from its plan or, if it could not be planned, as the crew reported it."""
    is_planned = report.plan["ok"]
    return report.where if is_planned else "; ".join(map(str, as_reported(report))) or report.where


def _clearing_checks(report: Authority, command: Command) -> list[Check]:
    tracks = fouled_tracks(report) or ["The track that was reported"]
    return [
        *(Check(f"clear_{n}", f"{track} is reported clear.") for n, track in enumerate(tracks, 1)),
        Check("lifted", "Every shorting clip and railway track signal is lifted."),
        *checks_to_unblock(report, command),
    ]


def _each_stretch(report: Authority) -> Iterator[Subject]:
    for number, said in enumerate(report.plan_request["worksites"], start=1):
        yield Subject({"stretch": number}, f"Correct the place: {as_said(said)[:100]}")


def _correcting_checks(report: Authority, command: Command) -> list[Check]:
    checks = [Check("wrong", "The place that was first given is wrong, and nothing is foul there.")]
    made = (
        p for p in placements_of(report.plan_as_placed()) if p["id"] in report.progress["placed"]
    )
    if listed := "; ".join(map(describe, made)):
        text = f"These are lifted, unless they protect the right place too: {listed}."
        checks.append(Check("lifted", text))
    return checks


def _close(report: Authority, command: Command) -> None:
    end_clearance(report, command)
    end(report, is_unblocked=True, by=command.user)
    report.progress["placed"], report.progress["clipped"] = {}, []


class DeskRoles:
    """Who can protect the line. A Network Controller can, where they do a Signaller's job in each
    of the network's procedures, as under ANPR 702."""

    def __get__(self, report: Authority | None, procedure: type[Authority]) -> tuple[Role, ...]:
        used = map(procedure_for, report.network.procedures if report else ())
        desks = [one.desk_roles for one in used if one.is_booking]
        if desks and all(Role.NETWORK_CONTROLLER in roles for roles in desks):
            return (*AT_A_PANEL, Role.NETWORK_CONTROLLER)
        return AT_A_PANEL


class Npr720(Protecting, Assistance, Corrections, OtherPanels, Restrictions, Emergency, Authority):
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
    form_name = "Report and written advice"
    main_sequence = MAIN_SEQUENCE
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
        if (
            self.is_live
            and advice
            and surprise_for_the_crew(self, advice["direction"], advice["pilot_km"])
        ):
            return [f"Help runs with km {advice['direction']}, and not as the crew was first told."]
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
            facts += [
                ("As reported", as_said(self.plan_request["worksites"])),
                ("Not planned", why),
            ]
        return facts

    @effect(OPEN_REPORT, State.REPORTED)
    def be_widened(self) -> None:
        """A second report says that more of the line may be foul."""
        self.progress["assured"] = {}
        self.progress.pop("advice", None)
        self.progress.pop("is_admitted", None)

    @step(
        "GEN.38",
        "Correct where it is",
        by=(Party.CREW, Party.ANY_DESK),
        source=OPEN_REPORT,
        target=State.REPORTED,
        fields=[
            IntegerField("stretch", "Which of the reported stretches", required=False, limit=1000),
            Field("track", "Track"),
            Kilometre("from_km", "From km"),
            Kilometre("to_km", "To km"),
        ],
        checks=_correcting_checks,
        subjects=_each_stretch,
        stage=Stage(ADMITTING, None),
        due=never,
        states_a_fact=True,
        flag=lambda report: "The place of a report was corrected.",
    )
    def correct_report(self, command: Command) -> None:
        """The line must be protected afresh. Blocking for the first place stays until the end."""
        correct(self, command)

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
        states_a_fact=True,
    )
    def clear(self, command: Command) -> None:
        give_restrictions(self, command["restrictions"], command.at)
        tell_of_moving_off(self, command)
        _close(self, command)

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
        _close(self, command)
