"""The steps that NPR 702 is made of, and how it adapts those that it shares."""

from dataclasses import replace

from authorities.models import Authority
from authorities.procedures.npr702.obtaining import Obtaining
from authorities.procedures.shared.booking import BETWEEN, CONTACT, WORK, Booking
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.several_desks import Authorising
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.transits import Transits
from authorities.procedures.shared.working import Noting
from authorities.rules.locations import LANDMARK, require_between
from authorities.states import FROM_ISSUE, State
from authorities.workflow.orders import Command
from authorities.workflow.steps import Adapt

AGREED = (State.ACKNOWLEDGED, State.AUTHORISED)


class Npr702(
    Obtaining, Authorising, Transits, Noting, Reconfirming, Suspension, Booking, Authority
):
    code = "npr702"
    title = "Track Work Authority"
    prefix = "TWA"
    rulebook = "NPR 702"
    request_rule = "NPR702.W1"
    request_fields = (WORK, CONTACT, BETWEEN, replace(LANDMARK, is_always_asked=False))
    before_placing = (State.REQUESTED, State.CONFIRMED, *AGREED)
    states = (*before_placing, State.SUSPENDED, *FROM_ISSUE)
    speed_rule = "NPR702.T9"
    adapts = {
        "assure": Adapt("NPR702.W4", AGREED),
        "nominate": Adapt("NPR702.W5", (State.ACKNOWLEDGED,)),
        "authorise": Adapt("NPR702.W6", (State.ACKNOWLEDGED,)),
        "place": Adapt("NPR702.W8", (State.ISSUED,)),
        "start_work": Adapt("NPR702.W9"),
        "begin_transit": Adapt("NPR702.W10"),
        "end_transit": Adapt("NPR702.W11"),
        "hand_back": Adapt("NPR702.W12"),
        "fulfil": Adapt("NPR702.W13"),
        "note_fulfilment": Adapt("NPR702.W13"),
        "acknowledge_again": Adapt(source=AGREED),
    }

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        require_between(self.railway, self.worksites, command["between"], "NPR702.W1")
