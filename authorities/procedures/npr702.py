"""NPR 702: a Track Work Authority, with a Signaller and a Network Controller."""

from dataclasses import replace

from authorities.fields import Names
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Party, require_not_the_authoriser
from authorities.procedures.shared.booking import CONTACT, WORK, Booking
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.procedures.shared.several_desks import Authorising, require_assured
from authorities.procedures.shared.suspension import Suspension
from authorities.procedures.shared.transits import Transits
from authorities.procedures.shared.working import Noting
from authorities.rules import assurances
from authorities.rules.blocking import block, checks_to_block
from authorities.rules.granting import authorised_check, commit, detail_checks, put_in_force
from authorities.rules.locations import LANDMARK, require_between
from authorities.rules.replacing import require_replaceable
from authorities.states import FROM_ISSUE, State
from authorities.steps import Adapt, step

BETWEEN = Names(
    "between",
    "The signals on each side of the worksite",
    hint="Two numbers, with a comma between. One may be a buffer stop's name.",
)
AGREED = (State.ACKNOWLEDGED, State.AUTHORISED)


class Npr702(Authorising, Transits, Noting, Reconfirming, Suspension, Booking, Authority):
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

    @step(
        "NPR702.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[*assurances.THE_LAST_TRAFFIC, assurances.RUNNING_INFORMATION],
        checks=lambda twa, command: [*detail_checks(twa, command), assurances.NOTHING_APPROACHING],
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        commit(self, command)
        assurances.give_assurance(self, command, "NPR702.W2")

    @step(
        "NPR702.W3",
        "Read back the Signaller's assurance",
        by=Party.HOLDER,
        source=State.CONFIRMED,
        target=State.ACKNOWLEDGED,
        fields=[assurances.READ_BACK],
        checks=assurances.read_back_checks,
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NPR702.W7",
        "Issue",
        by=Party.DESK,
        source=State.AUTHORISED,
        target=State.ISSUED,
        checks=lambda twa, command: [authorised_check(twa), *checks_to_block(twa, command)],
        barred=require_not_the_authoriser,
        needs=[assurances.require_fresh_assurance, require_assured, require_replaceable],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        block(self)
        put_in_force(self, command)
