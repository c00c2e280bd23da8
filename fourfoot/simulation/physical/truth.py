"""Whether a check is true, from what is really there. Nobody ticks one that is not.

A check that is not listed here is about paperwork, or about something that the person then does.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from fourfoot.simulation.physical.ground import Train
from fourfoot.simulation.physical.jobs import NOBODY, Job, World
from fourfoot.simulation.physical.layout import SIGNALS

BLOCKING = re.compile(r"Signal (\w+) on .* is at STOP and blocked|Blocking is off signal (\w+) on")


@dataclass(frozen=True)
class Scene:
    """One step that someone is about to take."""

    world: World
    job: Job
    step: str
    said: dict[str, Any]
    # By id: the text of each check.
    checks: dict[str, str]

    @property
    def train(self) -> Train | None:
        """The traffic that the step is about. None once it has left the map."""
        return self.world.ground.trains.get(self.said.get("traffic") or self.job.traffic)


def _is_quiet(scene: Scene) -> bool:
    return scene.world.is_quiet(scene.job)


def _has_passed(scene: Scene) -> bool:
    ground, train = scene.world.ground, scene.train
    return not (train and ground.may_reach(train, scene.job.guarded))


def _is_not_coming(scene: Scene) -> bool:
    return not (scene.train and scene.world.is_approaching(scene.train, scene.job))


def _can_be_held_outside(scene: Scene) -> bool:
    train, job = scene.train, scene.job
    if train is None or train.owner:
        return True
    unauthorised = Train(
        train.number, train.front, train.length_m, train.body, train.stopping_point
    )
    return not scene.world.ground.may_reach(
        unauthorised, job.worksites, job.barriers.values(), job.clips
    )


def _is_at_the_sign(scene: Scene) -> bool:
    train = scene.train
    waiting = scene.world.waiting_at(scene.job.barriers.values())
    return train is not None and (train.is_standing or train in waiting)


def _is_there(scene: Scene, id_: str) -> bool:
    ground, placement = scene.world.ground, scene.job.placements[id_]
    if "lie" in placement:
        return bool(ground.clips.get(placement["points"]) == placement["lie"])
    return id_ not in scene.job.barriers or scene.job.barriers[id_] in ground.barriers


def _shows_stop(scene: Scene) -> bool:
    id_ = scene.said["placement"]
    return scene.job.placements[id_]["signal_type"] != "controlled" or _is_there(scene, id_)


def _has_no_traffic(scene: Scene) -> bool:
    return not scene.world.vehicles_of(scene.job.number) and not any(
        one.meets(scene.job.held)
        for train in scene.world.ground.trains.values()
        for one in ([] if train.owner else train.body)
    )


def _has_left_the_old(scene: Scene) -> bool:
    old = scene.job.replaces
    vehicles = scene.world.vehicles_of(old.number) if old else []
    return all(one.meets(scene.job.held) for train in vehicles for one in train.body)


def _has_track_signals_out(scene: Scene) -> bool:
    return any(scene.job.placements[id_]["track_signals"] for id_ in scene.job.progress["placed"])


def _no_help_is_running(scene: Scene) -> bool:
    return not any(scene.job.number in one.leave for one in scene.world.ground.trains.values())


# By a pattern for the step's name and the check's id, with a space between.
_TRUE_IF: dict[str, Callable[[Scene], bool]] = {
    r"(confirm|reconfirm|advise|reinstate) nothing_approaching": _is_quiet,
    r"\w+ (nothing_nearby|nothing_entered|passed_complete)": _is_quiet,
    # Nobody counts a barrier as placed with a train already between it and the work.
    r"place \w+": _is_quiet,
    r"place at_stop": _shows_stop,
    r"\w+ protection_right": lambda scene: all(_is_there(scene, p) for p in scene.job.placements),
    r"end_transit passed|end_movement stopped|report_left left": _has_passed,
    r"report_movement_ended over": _is_not_coming,
    r"withdraw_transit located": _can_be_held_outside,
    r"\w+ track_signals_back": _has_track_signals_out,
    r"report_arrival stopped|lower_sign sign_off": _is_at_the_sign,
    r"report_in_clear stopped": lambda scene: bool(scene.train and scene.train.is_standing),
    r"\w+ traffic_clear": _has_no_traffic,
    r"hand_back_uncovered all_clear": _has_left_the_old,
    r"end_emergency heard": lambda scene: not scene.world.vehicles_of(NOBODY),
    r"clear clear_\d+": _no_help_is_running,
}


def first_untrue(scene: Scene, own_signals: Collection[str]) -> str | None:
    """The text of a check that would be a lie. `own_signals` are those that the person works."""
    for id_, text in scene.checks.items():
        signal = (found := BLOCKING.match(text)) and (found[1] or found[2])
        if signal in SIGNALS and signal not in own_signals:
            return text
        for pattern, is_true in _TRUE_IF.items():
            if re.fullmatch(pattern, f"{scene.step} {id_}") and not is_true(scene):
                return text
    return None
