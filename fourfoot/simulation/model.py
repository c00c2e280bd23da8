"""The reference model: predict from the rule sheets how the product must answer a step."""

from datetime import datetime
from typing import NamedTuple

from fourfoot.simulation.doubts import is_in_doubt
from fourfoot.simulation.forbidding import broken_rules
from fourfoot.simulation.world import Job, Move, World


class Prediction(NamedTuple):
    # The rule that must refuse the step. Empty if the model knows of none.
    refused_by: str
    # Whether the step must be accepted. If neither is set, either answer will do.
    is_certain: bool
    # The state afterwards, if it is accepted. Empty where that is not known.
    state: str


def predict(world: World, move: Move, now: datetime) -> Prediction:
    job = world.jobs[move.number]
    if move.mistake:
        return Prediction(move.mistake, False, "")
    if move.name not in job.sheet.steps:
        return Prediction("", False, "")
    broken = next(broken_rules(world, job, move, now), "")
    return Prediction(broken, not (broken or is_in_doubt(world, job, move)), _target(job, move))


def _target(job: Job, move: Move) -> str:
    target = job.sheet.steps[move.name].target
    if move.name == "acknowledge":
        return "acknowledged" if job.state == job.sheet.read_back_from else job.state
    if move.name == "cancel" and job.is_booking and move.who == job.holder:
        return target if job.state in job.sheet.before_placing.split() else "handed_back"
    if move.name == "protect" and len(job.panels) > 1:
        return ""
    return job.before_movement if target == "back" else target or job.state
