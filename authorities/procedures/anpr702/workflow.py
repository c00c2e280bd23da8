"""The steps that ANPR 702 is made of, and how it adapts those that it shares."""

from authorities.models import Authority
from authorities.procedures.anpr702.obtaining import Obtaining
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.several_desks import Assuring
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.transits import Transits
from authorities.procedures.shared.working import PlacingFirst
from authorities.states import FROM_ISSUE, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.steps import Adapt
from people.roles import Role

NOT_YET_NEAR = Check(
    "before_it_approaches", "They were there before the traffic began to approach."
)


class Anpr702(Obtaining, Assuring, PlacingFirst, Transits, Suspension, Booking, Authority):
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
