"""NP04.W12: whose locks are on the Stop Signs, and who must be told of each update."""

from collections.abc import Iterable

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.progress import Placed, Workgroup
from authorities.rules.placing import require_all_placed
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from network.text import spoken

ASKED, LOCKED_ON, RELEASED = "asked", "locked on", "released"


def groups_at(twa: Authority, *stages: str) -> list[Workgroup]:
    return [group for group in twa.progress.get("workgroups", []) if group["stage"] in stages]


def admitted(twa: Authority) -> list[Workgroup]:
    return groups_at(twa, LOCKED_ON, RELEASED)


def require_no_other_lock(twa: Authority) -> None:
    if groups := groups_at(twa, LOCKED_ON):
        locks = " and ".join(f"{group['name']} (lock {group['lock']})" for group in groups)
        message = (
            f"No sign comes down under another's lock. Still locked on: {locks}. Ask each to "
            "report clear and release it."
        )
        raise RefusedError("NP04.W12", message)


def require_signs_up(twa: Authority) -> None:
    require_all_placed(twa, "NP04.W12")


def require_lock_unused(lock: str, others: Iterable[Workgroup | Placed]) -> None:
    if any(spoken(lock) == spoken(other["lock"]) for other in others):
        message = f"Lock {lock} is another officer's here. Give the number of your own."
        raise RefusedError("NP04.W12", message, "lock")


def require_own_lock(twa: Authority, command: Command) -> None:
    if command["lock"]:
        require_lock_unused(command["lock"], twa.progress.get("workgroups", []))


def telling_checks(twa: Authority, command: Command) -> list[Check]:
    """The check that the holder has told each workgroup of an update.

    Only the holder deals with the controller, so nobody else can pass it on.
    """
    names = " and ".join(group["name"] for group in admitted(twa))
    told = Check("workgroups_told", f"I have told the workgroup of {names}.", rule="NP04.W12")
    return [told] if names else []
