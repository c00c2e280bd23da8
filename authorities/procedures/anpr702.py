"""ANPR 702: a Track Work Authority with one Network Control Officer, protected before its issue."""

from authorities.checks import Check
from authorities.fields import Field
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Party
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.several_desks import Assuring, require_assured
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.transits import Transits
from authorities.procedures.shared.working import PlacingFirst
from authorities.rules.assurances import RUNNING_INFORMATION
from authorities.rules.blocking import block, checks_to_block
from authorities.rules.granting import commit, detail_checks, put_in_force
from authorities.rules.replacing import require_replaceable
from authorities.states import FROM_ISSUE, State
from authorities.steps import Adapt, step
from people.roles import Role

NOT_YET_NEAR = Check(
    "before_it_approaches", "They were there before the traffic began to approach."
)


def _issuing_checks(twa: Authority, command: Command) -> list[Check]:
    return [Check("protected", f"{twa.holder} has told me that all protection is in place.")]


class Anpr702(Assuring, PlacingFirst, Transits, Suspension, Booking, Authority):
    code = "anpr702"
    title = "Track Work Authority"
    prefix = "TWA"
    rulebook = "ANPR 702"
    request_rule = "ANPR702.W1"
    request_fields = (WORK, CONTACT, Field("location", "Where you are now"))
    before_placing = (State.REQUESTED,)
    states = (*before_placing, State.CONFIRMED, State.PROTECTED, State.SUSPENDED, *FROM_ISSUE)
    desk_roles = controller_roles = (Role.SIGNALLER, Role.NETWORK_CONTROLLER)
    desk_title = controller_title = "Network Control Officer"
    speed_rule = "ANPR702.W6"
    adapts = {
        "assure": Adapt("ANPR702.W2"),
        "place": Adapt("ANPR702.W3", (State.CONFIRMED, State.ISSUED)),
        "report_protected": Adapt("ANPR702.W4"),
        "start_work": Adapt("ANPR702.W6"),
        "begin_transit": Adapt("ANPR702.W6", checks=[NOT_YET_NEAR]),
        "end_transit": Adapt("ANPR702.W6"),
        "hand_back": Adapt("ANPR702.W7"),
        "fulfil": Adapt("ANPR702.W7"),
    }

    class Meta:
        proxy = True

    def facts(self) -> list[tuple[str, str]]:
        running = self.progress.get("running_information")
        guide = [("Running information", f"{running} (a guide only: never rely on it)")]
        return [("Asked from", self.details["location"]), *guide * bool(running)]

    @step(
        "ANPR702.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[RUNNING_INFORMATION],
        checks=lambda twa, command: [*detail_checks(twa, command), *checks_to_block(twa, command)],
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        """Placing may begin from here, so the protecting signals go to STOP now."""
        commit(self, command)
        block(self)
        self.progress["running_information"] = command["running_information"]

    @step(
        "ANPR702.W5",
        "Issue",
        by=Party.DESK,
        source=State.PROTECTED,
        target=State.ISSUED,
        checks=_issuing_checks,
        needs=[require_assured, require_replaceable],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        put_in_force(self, command)
