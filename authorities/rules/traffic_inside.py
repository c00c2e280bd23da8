"""GEN.32: traffic that is inside an authority's limits is known until it leaves."""

from collections.abc import Callable, Iterator

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.queries.neighbours import sharing_with
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.steps import Subject
from network.text import spoken


def find_inside(twa: Authority, traffic: str) -> str | None:
    """The traffic's number as it was first written, if it is inside the limits."""
    return next((t for t in twa.progress.get("inside", []) if spoken(t) == spoken(traffic)), None)


def require_inside(twa: Authority, command: Command) -> str:
    if traffic := find_inside(twa, command["traffic"]):
        return traffic
    inside = ", ".join(twa.progress.get("inside", [])) or "none"
    message = f"{command['traffic']} is not inside the limits. Name one that is: {inside}."
    raise RefusedError(command.rule, message, "traffic")


def require_nothing_inside(twa: Authority) -> None:
    if inside := twa.progress.get("inside"):
        message = f"Still inside the limits: {', '.join(inside)}. It must leave first."
        raise RefusedError(twa.leaving_rule, message)


def each_inside(title: str) -> Callable[[Authority], Iterator[Subject]]:
    def each(twa: Authority) -> Iterator[Subject]:
        for traffic in twa.progress.get("inside", []):
            yield Subject({"traffic": traffic}, title.format(traffic))

    return each


def note_inside(authority: Authority, traffic: str) -> None:
    if not find_inside(authority, traffic):
        authority.progress.setdefault("inside", []).append(traffic)


def note_outside(authority: Authority, traffic: str) -> None:
    if known := find_inside(authority, traffic):
        authority.progress["inside"].remove(known)
    authority.progress.get("stopping_points", {}).pop(known or traffic, None)


def record_already_inside(twa: Authority) -> None:
    """Any assurance may have named traffic that is part of the work, and stands on its track."""
    for traffic in twa.progress.pop("already_inside", []):
        note_inside(twa, traffic)
    if (assurance := twa.progress.get("assurance")) and assurance.get("is_inside"):
        note_inside(twa, assurance["last_traffic"])


def others_traffic_checks(authority: Authority, words: str) -> list[Check]:
    """`words` follows the sentence that names the traffic for which a joint holder answers."""
    return [
        Check(f"inside_{one.pk}", f"{one} has {', '.join(inside)} inside. {words}", rule="GEN.32")
        for one in sharing_with(authority)
        if (inside := one.progress.get("inside"))
    ]
