"""GEN.26 and GEN.34: the emergency call. Each desk acknowledges it, and then one ends it."""

from authorities.alarms.desk_alarms import heard_by, silence
from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.states import ENDED, LIVE
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, never, step
from people.models import User

WHAT = Field("what", "What is happening", required=False, limit=10_000)
ANYONE_ON_IT = (
    *(Party.HOLDER, Party.RELIEF, Party.WORKGROUP, Party.JOINT_HOLDER),
    *(Party.CREW, Party.HANDSIGNALLER, Party.EVERY_DESK),
)


def desks_to_hear(authority: Authority) -> dict[str, User]:
    """The desks that have yet to acknowledge the emergency, with their holders.

    A vacant desk cannot answer, so it is left out.
    """
    emergency = authority.progress.get("emergency")
    desks = {f"panel {panel}": authority.holder_of_panel(panel) for panel in authority.panels}
    desks |= {f"area {area}": authority.holder_of_area(area) for area in authority.areas}
    return {
        desk: holder
        for desk, holder in desks.items()
        if emergency and holder and desk not in emergency["acknowledged"]
    }


def _stands(authority: Authority) -> None:
    if "emergency" not in authority.progress:
        raise ConflictError("GEN.34", f"No emergency stands on {authority}.")


def _require_heard_by_all(authority: Authority) -> None:
    if desks := desks_to_hear(authority):
        raise RefusedError("GEN.26", f"It is not yet acknowledged at: {', '.join(desks)}.")


class Emergency(SharedSteps):
    @step(
        "GEN.26",
        "Raise an emergency",
        by=ANYONE_ON_IT,
        source=LIVE,
        fields=[WHAT],
        due=never,
        is_emergency=True,
    )
    def raise_emergency(self, command: Command) -> None:
        """A second call keeps the words of a first that still stands."""
        what, first = command["what"] or "", self.progress.get("emergency")
        if first and first["what"] not in what:
            what = f"{what} Before that, from {first['by']}: {first['what']}".strip()
        self.progress["emergency"] = {
            "what": what[: 2 * WHAT.limit],
            "by": str(command.user),
            "at": command.at.isoformat(),
            "acknowledged": [],
        }

    @step(
        "GEN.26",
        "Acknowledge the emergency",
        by=Party.EVERY_DESK,
        source=(*LIVE, *ENDED),
        owed_by=lambda authority: [user.username for user in desks_to_hear(authority).values()],
    )
    def acknowledge_emergency(self, command: Command) -> None:
        own = [desk for desk, holder in desks_to_hear(self).items() if holder == command.user]
        self.progress["emergency"]["acknowledged"] += own
        heard = heard_by(command.user).filter(authority=self, kind="emergency")
        silence(heard, command.user, command.at)

    @step(
        "GEN.34",
        "End the emergency",
        by=Party.EVERY_DESK,
        source=(*LIVE, *ENDED),
        fields=[REASON],
        checks=lambda one, command: [Check("heard", f"{one.holder} has told me that it is over.")],
        conditions=[_stands],
        prerequisites=[_require_heard_by_all],
        due=lambda authority: not authority.is_live,
    )
    def end_emergency(self, command: Command) -> None:
        del self.progress["emergency"]
