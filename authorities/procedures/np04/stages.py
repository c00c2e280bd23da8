"""NP04.W15 and W16: the order in which associated traffic enters and leaves."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.rules.movements import require_way_clear
from authorities.rules.placing import require_all_placed
from authorities.states import State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import Method, Subject, step
from network.text import spoken

# A movement's stage is the step that it waits for.
_CLOSING = ("replace_sign", "reapply_blocking")
STAGES: dict[str, Sequence[str]] = {
    "in": (
        *("prepare_for_traffic", "give_proceed_authority", "report_arrival", "lower_sign"),
        *("authorise_entry", "read_back_stop", "report_in_clear", *_CLOSING),
    ),
    "out": (
        *("lower_sign", "report_ready_to_depart", "give_proceed_authority", "report_departure"),
        *("report_left", *_CLOSING),
    ),
}
RULES = {"in": "NP04.W15", "out": "NP04.W16"}
# The crew's words reach Fourfoot from their own device, or by radio through the holder.
CREW = (Party.CREW, Party.HOLDER)
SAFE = Check("workers_safe", "Workers and equipment are in a safe place for this movement.")


def waits_for(name: str) -> Callable[[Authority], None]:
    def require_stage(twa: Authority) -> None:
        movement = twa.progress.get("movement")
        if not movement:
            message = f"No associated traffic is expected. The {twa.desk_title} announces it first."
            raise ConflictError("NP04.W15", message)
        if movement["stage"] != name:
            message = f"The next step for {movement['traffic']} is {movement['stage']}."
            raise ConflictError(RULES[movement["way"]], message)

    return require_stage


def stage(
    rule: str, title: str, name: str, by: Party | tuple[Party, ...], **more: Any
) -> Callable[[Method], Method]:
    return step(rule, title, by=by, source=State.TRANSIT, conditions=[waits_for(name)], **more)


def go_on(twa: Authority) -> None:
    movement = twa.progress["movement"]
    stages = STAGES[movement["way"]]
    movement["stage"] = stages[stages.index(movement["stage"]) + 1]


def require_same_traffic(twa: Authority, command: Command) -> None:
    require_read_back("traffic", command["traffic"], twa.progress["movement"]["traffic"])


def require_way_still_clear(twa: Authority) -> None:
    """Asked at each step that sets it moving: the line may be reported foul between them."""
    require_way_clear(twa, twa.progress["movement"]["traffic"], None)


def closed_for(way: str) -> Callable[[Authority], None]:
    """A movement starts from signs that stand, and from blocking that is lifted for no other."""

    def require_closed(twa: Authority) -> None:
        require_all_placed(twa, RULES[way])
        if "lift" in twa.progress:
            message = "The blocking is being lifted for something else. Finish that first."
            raise RefusedError("GEN.15", message)

    return require_closed


def find_inside(twa: Authority, traffic: str) -> str | None:
    """Its number as it was first written."""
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
        raise RefusedError("NP04.W16", message)


def each_inside(title: str) -> Callable[[Authority], Iterator[Subject]]:
    def each(twa: Authority) -> Iterator[Subject]:
        for traffic in twa.progress.get("inside", []):
            yield Subject({"traffic": traffic}, title.format(traffic))

    return each


def record_inside(twa: Authority) -> None:
    traffic, inside = twa.progress["movement"]["traffic"], twa.progress.setdefault("inside", [])
    if traffic not in inside:
        inside.append(traffic)


def record_outside(twa: Authority) -> None:
    traffic = twa.progress["movement"]["traffic"]
    twa.progress["inside"] = [one for one in twa.progress.get("inside", []) if one != traffic]
    twa.progress.get("stopping_points", {}).pop(traffic, None)
