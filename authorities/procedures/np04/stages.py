"""NP04.W15 and W16: the order in which associated traffic enters and leaves."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Unpack

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.progress import MovementStage
from authorities.rules.movements import close_open_movement, require_way_clear
from authorities.rules.placing import require_all_placed
from authorities.rules.traffic_inside import note_inside, note_outside
from authorities.states import State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import Checks, Method, StepOptions, step

# The stages in order, for traffic that comes in and for traffic that goes out.
STAGES: dict[str, Sequence[MovementStage]] = {
    "in": (
        MovementStage.PREPARE_FOR_TRAFFIC,
        MovementStage.GIVE_PROCEED_AUTHORITY,
        MovementStage.REPORT_ARRIVAL,
        MovementStage.LOWER_SIGN,
        MovementStage.AUTHORISE_ENTRY,
        MovementStage.READ_BACK_STOP,
        MovementStage.REPORT_IN_CLEAR,
        MovementStage.REPLACE_SIGN,
        MovementStage.REAPPLY_BLOCKING,
    ),
    "out": (
        MovementStage.LOWER_SIGN,
        MovementStage.REPORT_READY_TO_DEPART,
        MovementStage.GIVE_PROCEED_AUTHORITY,
        MovementStage.REPORT_DEPARTURE,
        MovementStage.REPORT_LEFT,
        MovementStage.REPLACE_SIGN,
        MovementStage.REAPPLY_BLOCKING,
    ),
}
RULES = {"in": "NP04.W15", "out": "NP04.W16"}
# The crew's words reach Fourfoot from their own device, or by radio through the holder.
CREW = (Party.CREW, Party.HOLDER)
SAFE = Check("workers_safe", "Workers and equipment are in a safe place for this movement.")


class _MovementKey(StageKey):
    def refusal(self, authority: Authority, rule: str) -> ConflictError:
        if movement := authority.progress.get("movement"):
            message = f"The next step for {movement['traffic']} is {movement['stage']}."
            return ConflictError(RULES[movement["way"]], message)
        desk = authority.desk_title
        message = f"No associated traffic is expected. The {desk} announces it first."
        return ConflictError(RULES["in"], message)


ASSOCIATED_TRAFFIC = _MovementKey(
    "Associated traffic",
    ("movement", "stage"),
    MovementStage,
    note="Each stage is named for the step that comes next. Traffic that enters goes from "
    "`give_proceed_authority` to `report_arrival`, and from `lower_sign` to `authorise_entry`. "
    "Traffic that leaves goes from `lower_sign` to `report_ready_to_depart`, and from "
    "`give_proceed_authority` to `report_departure`.",
)


def stage(
    rule: str,
    title: str,
    name: str,
    by: Party | tuple[Party, ...],
    *,
    target: State | tuple[State, ...] = (),
    checks: Checks = (),
    **options: Unpack[StepOptions],
) -> Callable[[Method], Method]:
    """`@step` for the stage `name`, which leads to the next in `STAGES`. If that depends on which
    way the traffic is going, the step's own code calls `go_on`."""
    source = MovementStage(name)
    after = [b for way in STAGES.values() for a, b in pairwise((*way, None)) if a is source]
    moves = Stage(ASSOCIATED_TRAFFIC, source, tuple(dict.fromkeys(after)))
    return step(
        rule,
        title,
        by=by,
        source=State.TRANSIT,
        target=target,
        checks=checks,
        stage=moves,
        **options,
    )


def waits_for(name: str) -> Callable[[Authority], None]:
    """A condition that the movement is at the stage `name`, for a step that declares no stage."""
    return partial(Stage(ASSOCIATED_TRAFFIC, MovementStage(name)).require, rule=RULES["in"])


def go_on(twa: Authority) -> None:
    """Move to the next stage for the way that the traffic is going."""
    movement = twa.progress["movement"]
    stages = STAGES[movement["way"]]
    ASSOCIATED_TRAFFIC.set(twa, stages[stages.index(movement["stage"]) + 1])


def is_sign_down(twa: Authority) -> bool:
    movement = twa.progress["movement"]
    stages = STAGES[movement["way"]]
    reached = stages.index(movement["stage"])
    return (
        stages.index(MovementStage.LOWER_SIGN) < reached <= stages.index(MovementStage.REPLACE_SIGN)
    )


def require_same_traffic(twa: Authority, command: Command) -> None:
    require_read_back("traffic", command["traffic"], twa.progress["movement"]["traffic"])


def require_way_still_clear(twa: Authority) -> None:
    """Checked at each step that moves the traffic, since a report may come in between steps."""
    require_way_clear(twa, twa.progress["movement"]["traffic"], None)


def closed_for(way: str) -> Callable[[Authority], None]:
    """A guard: a movement starts only with every sign placed, and no other lift under way."""

    def require_closed(twa: Authority) -> None:
        require_all_placed(twa, RULES[way])
        if "lift" in twa.progress:
            message = "The blocking is being lifted for something else. Finish that first."
            raise RefusedError("GEN.15", message)

    return require_closed


def record_inside(twa: Authority) -> None:
    note_inside(twa, twa.progress["movement"]["traffic"])


def record_outside(twa: Authority) -> None:
    traffic = twa.progress["movement"]["traffic"]
    note_outside(twa, traffic)
    close_open_movement(twa, traffic)
