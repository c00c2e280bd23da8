"""NPR 702: its main sequence, the groups of steps that it uses, and how it adapts them."""

from dataclasses import replace

from authorities.models import Authority
from authorities.procedures.npr702.obtaining import Obtaining
from authorities.procedures.shared.booking import BETWEEN, CONTACT, DESIGNATION, WORK, Booking
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.several_desks import Authorising
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.transits import Transits
from authorities.procedures.shared.working import PLACING_STATES, Noting
from authorities.rules.locations import LANDMARK, require_between
from authorities.states import FROM_ISSUE, State
from authorities.workflow.orders import Command
from authorities.workflow.steps import Adapt

# After the Protection Officer's request.
MAIN_SEQUENCE = {
    "confirm": "NPR702.W2",  # The Signaller confirms it, and says where the last traffic is.
    "acknowledge": "NPR702.W3",  # The officer reads that back.
    "assure": "NPR702.W4",  # If it affects several panels, each gives its assurance.
    "nominate": "NPR702.W5",  # If it affects several areas, their controllers name a coordinator.
    "authorise": "NPR702.W6",  # The Network Controller authorises it.
    "issue": "NPR702.W7",  # The Signaller blocks the protecting signals, and issues it.
    "place": "NPR702.W8",  # The officer records each placement.
    "start_work": "NPR702.W9",
    "begin_transit": "NPR702.W10",  # For each train, workers get clear and the officer passes it,
    "end_transit": "NPR702.W11",  # then reports it past, with the protection back.
    "hand_back": "NPR702.W12",  # The officer gives the track back.
    "fulfil": "NPR702.W13",  # The Signaller takes the blocking off, and ends it.
    "note_fulfilment": "NPR702.W13",  # The Network Controller notes that.
}

AGREED = (State.ACKNOWLEDGED, State.AUTHORISED)


class Npr702(
    Obtaining, Authorising, Transits, Noting, Reconfirming, Suspension, Booking, Authority
):
    code = "npr702"
    title = "Track Work Authority"
    prefix = "TWA"
    rulebook = "NPR 702"
    request_rule = "NPR702.W1"
    request_fields = (
        *(WORK, CONTACT, DESIGNATION),
        BETWEEN,
        replace(LANDMARK, is_always_asked=False),
    )
    before_placing = (State.REQUESTED, State.CONFIRMED, *AGREED)
    states = (*before_placing, State.SUSPENDED, *FROM_ISSUE)
    speed_rule = "NPR702.T9"
    facing_rule = "NPR702.W14"
    uses_keys = True
    main_sequence = MAIN_SEQUENCE
    adapts = {
        "assure": Adapt(source=AGREED),
        "nominate": Adapt(source=(State.ACKNOWLEDGED,)),
        "authorise": Adapt(source=(State.ACKNOWLEDGED,)),
        "place": Adapt(source=PLACING_STATES),
        "acknowledge_again": Adapt(source=AGREED),
    }

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        require_between(self.railway, self.worksites, command["between"], "NPR702.W1")
