"""What people say of the traffic in a step, from where it really is."""

from collections.abc import Callable
from random import Random
from typing import Any

from fourfoot.simulation.physical.ground import Barrier, Train
from fourfoot.simulation.physical.jobs import way_of
from fourfoot.simulation.physical.layout import SIGNALS, WAYS, as_asked, km_of
from fourfoot.simulation.physical.truth import Scene

Words = dict[str, Any] | None


def _new_vehicle(rng: Random) -> str:
    return f"HV{rng.randrange(10**6)}"


def _coming(scene: Scene) -> list[Train]:
    """The train that has been cleared, if there is one. Otherwise those held for the job."""
    world, job = scene.world, scene.job
    if "clearance" not in job.progress:
        return world.waiting_at(job.barriers.values())
    train = world.ground.trains.get(job.progress["clearance"]["traffic"])
    is_coming = train and not train.stopping_point and world.ground.may_reach(train, job.guarded)
    return [train] if train and is_coming else []


def _confirm(scene: Scene, rng: Random) -> Words:
    site = scene.job.worksites[0]
    if scene.job.procedure == "anpr702" or rng.random() > 0.15:
        return {}
    return {
        "last_traffic": _new_vehicle(rng),
        "last_traffic_place": None,
        "last_traffic_track": site.track,
        "last_traffic_km": km_of(site.low),
        "last_traffic_status": "part_of_the_work",
    }


def _ask_for_clearance(scene: Scene, rng: Random) -> Words:
    world, job = scene.world, scene.job
    if "clearance" in job.progress:
        return None
    if "movement" in job.progress:
        return {"traffic": job.traffic, "direction": None}
    trains = [
        one
        for one in world.waiting_at(world.ground.barriers)
        if world.ground.may_reach(one, job.guarded)
    ]
    if job.procedure == "npr701":
        trains = world.waiting_at(b for b in job.barriers.values() if b.kind == "worksite_marker")
    if vehicles := world.vehicles_of(job.number):
        return {"traffic": rng.choice(vehicles + trains).number, "direction": None}
    if trains:
        train = rng.choice(trains)
        return {"traffic": train.number, "direction": WAYS[train.front.way]}
    return {"traffic": _new_vehicle(rng), "direction": None} if job.procedure == "npr701" else None


def _begin_transit(scene: Scene, rng: Random) -> Words:
    way = way_of(scene.said["direction"])
    trains = [one for one in _coming(scene) if one.front.way == way and not one.owner]
    if not trains:
        return None
    train, ground = rng.choice(trains), scene.world.ground
    site = next((one for one in scene.job.worksites if ground.may_reach(train, [one])), None)
    return {"traffic": train.number, "track": site and site.track}


def _another_train(scene: Scene, rng: Random) -> Words:
    job = scene.job
    trains = [t for t in scene.world.waiting_at(job.barriers.values()) if t.number != job.traffic]
    return {"traffic": rng.choice(trains).number} if trains else None


def _announce(scene: Scene, rng: Random) -> Words:
    return None if "movement" in scene.job.progress else _another_train(scene, rng)


def _move_in_a_toa(scene: Scene, rng: Random) -> Words:
    world, job, limits = scene.world, scene.job, scene.job.held[0]
    held = world.waiting_at(b for b in job.barriers.values() if b.kind == "worksite_marker")
    known = [one.number for one in held + world.vehicles_of(job.number)]
    number = job.traffic or (rng.choice(known) if known else _new_vehicle(rng))
    train, m = world.ground.trains.get(number), rng.randrange(limits.low + 1, limits.high)
    if train and not train.owner:
        through = {"direction": WAYS[train.front.way], "km": None, "read_back_km": None}
        return {"traffic": number, **through} if train in held else None
    way = rng.choice(world.ground.tracks[limits.track].ways)
    way = (1 if m > train.front.m else -1) if train else way
    return {"traffic": number, "direction": WAYS[way], "km": km_of(m), "read_back_km": km_of(m)}


def _where_it_stands(scene: Scene, rng: Random) -> Words:
    train = scene.train
    if train and (train.owner or train.is_standing):
        return {"stands": "inside"}
    return {"stands": "outside"}


def _stopping_point(scene: Scene, rng: Random) -> Words:
    train, ground = scene.train, scene.world.ground
    for site in scene.job.worksites if train else []:
        if train and (site.track == train.front.track or ground.may_reach(train, [site])):
            return {"track": site.track, "km": km_of(rng.randint(site.low, site.high))}
    return None


def _standing_still(scene: Scene, rng: Random) -> Words:
    return {} if scene.train is None or scene.train.is_standing else None


def _move_inside(scene: Scene, rng: Random) -> Words:
    return None if _standing_still(scene, rng) is None else _stopping_point(scene, rng)


def _choose_help(scene: Scene, rng: Random) -> Words:
    world, job = scene.world, scene.job
    signals = [
        Barrier("signal_at_stop", spot) for spot, type_ in SIGNALS.values() if type_[0] == "c"
    ]
    for train in world.waiting_at(signals):
        beyond = [one for one in signals if one.spot != train.front]
        if world.ground.may_reach(train, job.worksites, beyond, world.ground.clips):
            way = WAYS[train.front.way]
            return {"assisting_traffic": train.number, "direction": way, "pilot_km": None}
    return None


def _is_still_waiting(scene: Scene, rng: Random) -> Words:
    return {} if scene.train in scene.world.waiting_at(scene.world.ground.barriers) else None


def _not_a_signal(scene: Scene, rng: Random) -> Words:
    return None if scene.job.placements[scene.said["placement"]]["item"] == "signal_at_stop" else {}


def _passing_traffic(scene: Scene, rng: Random) -> Words:
    return {"traffic": scene.job.traffic or "The next"} if scene.job.procedure == "np04" else {}


_WORDS: dict[str, Callable[[Scene, Random], Words]] = {
    "confirm": _confirm,
    "read_back": lambda scene, rng: as_asked(scene.job.worksites[scene.job.progress["unread"][0]]),
    "request_clearance": _ask_for_clearance,
    "clear_movement": lambda scene, rng: {"direction": None},
    "begin_transit": _begin_transit,
    "announce_following": _another_train,
    "announce_traffic": _announce,
    "authorise_movement": _move_in_a_toa,
    **dict.fromkeys(("end_movement", "withdraw_transit"), _where_it_stands),
    "authorise_entry": _stopping_point,
    "move_inside": _move_inside,
    **dict.fromkeys(("call_to_sign", "report_outside"), _standing_still),
    "advise_assistance": _choose_help,
    "admit_assistance": _is_still_waiting,
    "report_not_in_place": _not_a_signal,
    "suspend": _passing_traffic,
}


def of_the_traffic(scene: Scene, rng: Random) -> Words:
    """The fields that depend on where traffic is. None if there is no cause to take the step."""
    return _WORDS[scene.step](scene, rng) if scene.step in _WORDS else {}
