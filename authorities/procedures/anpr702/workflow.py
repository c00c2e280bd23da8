"""ANPR 702: its main sequence, the groups of steps that it uses, and how it adapts them."""

from authorities.models import Authority
from authorities.procedures.anpr702.obtaining import Obtaining
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.several_desks import Assuring
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.transits import Transits
from authorities.procedures.shared.working import PLACING_STATES, PlacingFirst
from authorities.rules.placing import SECURED_BY
from authorities.states import FROM_ISSUE, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.steps import Adapt
from people.roles import Role

# After the Protection Officer's request.
MAIN_SEQUENCE = {
    "confirm": "ANPR702.W2",  # The Network Control Officer confirms it, and blocks the signals.
    "assure": "ANPR702.W2",  # If it affects other panels, each gives its assurance.
    "place": "ANPR702.W3",  # The officer records each placement,
    "report_protected": "ANPR702.W4",  # then reports that all of them are made.
    "issue": "ANPR702.W5",  # Only then does the Network Control Officer issue it.
    "start_work": "ANPR702.W6",
    "begin_transit": "ANPR702.W6",  # For each train, workers get clear and the officer passes it,
    "end_transit": "ANPR702.W6",  # then reports it past, with the protection back.
    "hand_back": "ANPR702.W7",  # The officer gives the track back.
    "fulfil": "ANPR702.W7",  # The Network Control Officer takes the blocking off, and ends it.
}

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
    facing_rule = "ANPR702.W8"
    may_disable_points = True
    main_sequence = MAIN_SEQUENCE
    adapts = {
        "place": Adapt(
            source=(State.CONFIRMED, State.PROTECTED, *PLACING_STATES), fields=[SECURED_BY]
        ),
        "begin_transit": Adapt(checks=[NOT_YET_NEAR]),
    }

    class Meta:
        proxy = True

    def facts(self) -> list[tuple[str, str]]:
        facts = [("Asked from", self.details["location"])]
        if running := self.progress.get("running_information"):
            facts.append(("Running information", f"{running} (a guide only: never rely on it)"))
        return facts
