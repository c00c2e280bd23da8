"""Predict each answer from the rule sheets. Where it does not know a rule, it says so."""

from datetime import datetime
from typing import NamedTuple

from fourfoot.simulation.doubts import is_in_doubt
from fourfoot.simulation.forbidding import broken_rules
from fourfoot.simulation.sheets import BEFORE_PLACING, SHEETS, TOA
from fourfoot.simulation.world import Job, Move, World


class Prediction(NamedTuple):
    # The rule that must refuse it, or else nothing.
    refused_by: str
    # Whether it must be accepted.
    is_certain: bool
    # The state afterwards, if it is accepted. Empty where that is not known.
    state: str


def predict(world: World, move: Move, now: datetime) -> Prediction:
    job = world.jobs[move.number]
    if move.mistake:
        return Prediction(move.mistake, False, "")
    if move.name not in SHEETS[job.procedure]:
        return Prediction("", False, "")
    broken = next(broken_rules(world, job, move, now), "")
    return Prediction(broken, not (broken or is_in_doubt(world, job, move)), _target(job, move))


def _target(job: Job, move: Move) -> str:
    target = SHEETS[job.procedure][move.name].target
    if move.name == "acknowledge":
        return (
            "acknowledged"
            if job.state == ("advised" if job.procedure == TOA else "confirmed")
            else job.state
        )
    if move.name == "cancel" and job.is_booking and move.who == job.holder:
        return target if job.state in BEFORE_PLACING[job.procedure].split() else "handed_back"
    if move.name == "protect" and len(job.panels) > 1:
        return ""
    return job.before_movement if target == "back" else target or job.state
