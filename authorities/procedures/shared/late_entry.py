"""Late entry: what was done on paper, in an outage, to an authority that Fourfoot already had."""

from datetime import datetime

from authorities.exceptions import RefusedError
from authorities.history import stamp
from authorities.models import Authority
from authorities.rules.barriers import lose_for_others
from authorities.rules.blocking import checks_to_unblock
from authorities.rules.hand_back import end, take_up_protection
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions
from authorities.states import AT_REST, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import DateTimeField, Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import EITHER_DESK, Party
from authorities.workflow.steps import SharedSteps, effect, never, step
from protection.plan import Item

RULE = "GEN.5"
FLAG = "It was entered late, from paper."
PAPER = Field("paper", "The paper form's number", limit=60)
HAPPENED = DateTimeField("happened", "When it happened")
ENDINGS = ((State.FULFILLED.value, "Fulfilled"), (State.CANCELLED.value, "Cancelled"))
ALL_CLEAR = Check(
    "all_clear",
    "The paper shows the holder's word that every worker, workgroup, vehicle and piece of "
    "equipment is clear, and that all protection, locks and half-staffs are off or back.",
)
_NO_MOVEMENT = Check("no_movement", "No movement is open: any traffic has passed or been located.")
_NOT_ENDED = (*AT_REST, State.TRANSIT)


def require_past(command: Command, name: str, earliest: datetime | None = None) -> None:
    if command[name] > command.at:
        raise RefusedError(RULE, "A late entry is of something that has already happened.", name)
    # Paper gives whole minutes.
    if earliest and command[name] < earliest.replace(second=0, microsecond=0):
        raise RefusedError(RULE, "That time is before the authority began. Check the date.", name)


def note_late(authority: Authority, command: Command, what: str, happened: datetime) -> None:
    authority.progress.setdefault("late", []).append(
        {
            "paper": command["paper"],
            "what": what,
            "happened": stamp(happened),
            "entered": stamp(command.at),
            "by": str(command.user),
        }
    )


def _note(authority: Authority, command: Command, what: str) -> None:
    first = authority.progress.get("on_paper") or authority.spells[0][1:]
    require_past(command, "happened", datetime.fromisoformat(first[0]))
    note_late(authority, command, what, command["happened"])


def _may_have_people_on_it(authority: Authority) -> bool:
    return authority.state not in (*authority.before_placing, State.HANDED_BACK)


class Late(SharedSteps):
    @step(
        RULE,
        "Enter a note from paper",
        by=EITHER_DESK,
        source=_NOT_ENDED,
        fields=[PAPER, HAPPENED, Field("what", "What was done, and by whom", limit=1000)],
        due=never,
        flag=lambda authority: FLAG,
    )
    def late_entry(self, command: Command) -> None:
        _note(self, command, command["what"])

    @step(
        RULE,
        "Enter its ending from paper",
        by=Party.DESK,
        source=_NOT_ENDED,
        target=(State.FULFILLED, State.CANCELLED),
        fields=[PAPER, HAPPENED, Field("ending", "How it ended", choices=ENDINGS), RESTRICTIONS],
        checks=lambda one, command: [ALL_CLEAR, _NO_MOVEMENT, *checks_to_unblock(one, command)],
        asks_code=_may_have_people_on_it,
        due=never,
        locks_track=True,
        states_a_fact=True,
        flag=lambda authority: FLAG,
    )
    def late_ending(self, command: Command) -> str:
        ending = State(command["ending"])
        _note(self, command, ending.label)
        give_restrictions(self, command["restrictions"], command.at)
        # The paper shows it all taken up, so whoever shared any of it must look again.
        for placement in self.placements:
            is_out = placement["id"] in self.progress["placed"]
            if is_out and placement["item"] != Item.SIGNAL_AT_STOP:
                lose_for_others(self, placement, command)
        take_up_protection(self, command)
        for finished in ("transit", "stage", "unread", "inside", "stopping_points", "half_staffs"):
            self.progress.pop(finished, None)  # type: ignore[misc]
        end(self, is_unblocked=True, by=command.user)
        if ending is State.FULFILLED and self.desk_roles != self.controller_roles:
            self.progress["is_noted"] = False
        return ending

    @effect([State.REQUESTED], State.ISSUED)
    def have_been_issued(self) -> None:
        """Go straight to `issued`, for an authority that began on paper."""

    @effect([State.REQUESTED], State.FULFILLED)
    def have_been_fulfilled(self) -> None:
        self.progress["is_noted"] = True

    @effect([State.REQUESTED], State.CANCELLED)
    def have_been_cancelled(self) -> None:
        self.progress["ending_reason"] = "Cancelled on paper"
