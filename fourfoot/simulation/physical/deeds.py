"""What people do on the ground, because a step, a check or a card has told them to."""

import re
from collections.abc import Callable, Iterable

from fourfoot.simulation.physical.ground import Barrier, Spot, Stretch, Train
from fourfoot.simulation.physical.jobs import NOBODY, Job, World, metres, way_of
from fourfoot.simulation.physical.layout import SIGNALS, TRACKS
from fourfoot.simulation.physical.truth import BLOCKING, Scene

SIGNAL, MARKER = "signal_at_stop", "worksite_marker"


def _work_the_panel(scene: Scene) -> None:
    barriers, job = scene.world.ground.barriers, scene.job
    for text in scene.checks.values():
        if (found := BLOCKING.match(text)) and found[1]:
            barriers.add(Barrier(SIGNAL, SIGNALS[found[1]][0]))
        elif found:
            barriers.discard(Barrier(SIGNAL, SIGNALS[found[2]][0]))
    for entry in job.plan["entries"] if scene.step == "confirm" else []:
        if f"entry_{entry['id']}" in scene.checks and entry["signal"]:
            barriers.add(job.barriers[entry["placement"]])


def _put_out(scene: Scene) -> None:
    ground, id_ = scene.world.ground, scene.said["placement"]
    placement = scene.job.placements[id_]
    if "lie" in placement:
        ground.clips[placement["points"]] = placement["lie"]
    elif id_ in scene.job.barriers:
        ground.barriers.add(scene.job.barriers[id_])


def _thing(job: Job, id_: str) -> object:
    return job.placements[id_]["points"] or job.barriers.get(id_)


def _take_up(world: World, job: Job, ids: Iterable[str], kept: Iterable[object] = ()) -> None:
    """Blocking on a controlled signal is the desk's to take off."""
    for id_ in ids:
        placement = job.placements[id_]
        is_the_desks = (placement["item"], placement["signal_type"]) == (SIGNAL, "controlled")
        if not (is_the_desks or _thing(job, id_) in kept):
            world.ground.clips.pop(placement["points"], None)
            world.ground.barriers -= {job.barriers.get(id_)}


def _told_to_leave(scene: Scene) -> list[object]:
    """What the checks say stays: by its placement, or by naming an authority that needs it."""
    job, kept = scene.job, []
    for owner in filter(None, (job, job.replaces)):
        serial = int(owner.number.rpartition("-")[2])
        ids = re.findall(rf"\bstays_{serial}_(p\d+)_", " ".join(scene.checks))
        kept += [_thing(owner, id_) for id_ in ids]
    for other in scene.world.jobs.values():
        if other.number in scene.checks.get("protection_off", ""):
            kept += [_thing(other, id_) for id_ in other.progress["placed"]]
    return kept


def _take_up_as_told(scene: Scene) -> None:
    world, job = scene.world, scene.job
    is_all = "protection_off" in scene.checks
    if job.replaces and (is_all or "old_protection" in scene.checks):
        own = [] if is_all else [_thing(job, id_) for id_ in job.placements]
        _take_up(world, job.replaces, job.inherited, own + _told_to_leave(scene))
        job.inherited = set()
    if is_all:
        _take_up(world, job, job.progress["placed"], _told_to_leave(scene))
        forget_leave(world, job)


def forget_leave(world: World, job: Job) -> None:
    for train in world.ground.trains.values():
        train.leave.pop(job.number, None)


def _let_go(scene: Scene, train: Train, *, past_own: bool) -> None:
    """Those who have cleared a train let it past their protection.

    The Signaller lets it past a signal only if everyone who relies on that signal has agreed.
    """
    world, job = scene.world, scene.job
    agreed = {job.number, *job.progress.get("clearance", {}).get("given", [])}
    others = [one for one in world.jobs.values() if one.number not in agreed]
    kept = {b for one in others if one.state != "requested" for b in one.barriers.values()}
    train.bound_for = job.guarded
    for number in agreed & world.jobs.keys():
        if past_own or number != job.number:
            barriers = world.jobs[number].barriers.values()
            train.leave[number] = {b for b in barriers if b.kind != SIGNAL or b not in kept}


def follow_cards(world: World, job: Job, cards: dict[str, str]) -> None:
    """A Handsignaller passes the traffic that their card names, for as long as it says so."""
    source, trains = f"cards of {job.number}", world.ground.trains
    for train in trains.values():
        train.leave.pop(source, None)
    for id_, steps in cards.items():
        following = re.search(r"Following: (.*)\. Pass it", steps)
        numbers = [job.progress.get("transit", {}).get("traffic")]
        numbers += following[1].split(", ") if following else []
        opened = {
            barrier
            for own, barrier in job.barriers.items()
            if own == id_
            or (
                barrier.kind == SIGNAL and re.search(rf"\b{job.placements[own]['signal']}\b", steps)
            )
        }
        for number in trains.keys() & numbers if "gone by" in steps else ():
            trains[number].leave.setdefault(source, set()).update(opened)


def _put_on_the_track(world: World, number: str, owner: str, at: Spot) -> Train:
    train = Train(number, at, 10, [Stretch(at.track, at.m, at.m)], owner=owner)
    world.ground.trains[number] = train
    return train


def _confirm(scene: Scene) -> None:
    said = scene.said
    if said.get("last_traffic_status"):
        track = said["last_traffic_track"]
        spot = Spot(track, metres(said["last_traffic_km"]), TRACKS[track].ways[0])
        _put_on_the_track(scene.world, said["last_traffic"], scene.job.number, spot)


def _pass_it(scene: Scene) -> None:
    if scene.train and not scene.train.owner:
        _let_go(scene, scene.train, past_own=False)


def _move_in_a_toa(scene: Scene) -> None:
    job, said, train = scene.job, scene.said, scene.train
    if not said.get("km"):
        if train:
            _let_go(scene, train, past_own=False)
            train.leave[job.number] = {b for b in job.barriers.values() if b.kind == MARKER}
        return
    limits, way = job.held[0], way_of(said["direction"])
    start = Spot(limits.track, limits.low if way > 0 else limits.high, way)
    train = train or _put_on_the_track(scene.world, said["traffic"], job.number, start)
    train.send_to(metres(said["km"]))


def _give_a_stopping_point(scene: Scene) -> None:
    train, m = scene.train, metres(scene.said["km"])
    if train and train.owner:
        train.send_to(m)
    elif train:
        _let_go(scene, train, past_own=True)
        train.stopping_point = (scene.said["track"], m)
        train.bound_for = [Stretch(scene.said["track"], m, m)]


def _bring_to_a_stand(scene: Scene) -> None:
    if train := scene.train:
        is_inside = train.owner or train.is_standing
        train.owner = scene.job.number if is_inside else ""
        train.stopping_point, train.leave = None, {}


def _call_to_the_sign(scene: Scene) -> None:
    if train := scene.train:
        site = next(one for one in scene.job.worksites if one.track == train.front.track)
        way = TRACKS[site.track].ways[0]
        train.front = train.front._replace(way=way)
        train.stopping_point = (site.track, site.high if way > 0 else site.low)


def _give_proceed_authority(scene: Scene) -> None:
    if scene.train and scene.job.progress["movement"]["way"] == "out":
        _let_go(scene, scene.train, past_own=True)
        scene.train.owner, scene.train.stopping_point = "", None


def _admit_help(scene: Scene) -> None:
    if train := scene.train:
        _let_go(scene, train, past_own=False)
        site = scene.job.worksites[0]
        train.leave[scene.job.number] = {Barrier(SIGNAL, train.front)}
        train.stopping_point = (site.track, site.low if train.front.way > 0 else site.high)


def _end_its_leave(scene: Scene) -> None:
    train = scene.train
    if train and train.owner == scene.job.number:
        train.stopping_point = None
    elif train:
        train.leave.pop(scene.job.number, None)


def _call_it_back(scene: Scene) -> None:
    if scene.train and not scene.train.owner:
        scene.train.leave = {}


def _run_away(scene: Scene) -> None:
    """The emergency is real: a vehicle is about to roll through the worksite."""
    site = scene.job.worksites[0]
    if scene.job.state == "working":
        spot = Spot(site.track, site.low, 1)
        _put_on_the_track(scene.world, f"The runaway of {scene.job.number}", NOBODY, spot).send_to(
            site.high
        )


def _unclamp(scene: Scene) -> None:
    if scene.said["points"] in scene.job.clips:
        scene.world.ground.clips.pop(scene.said["points"], None)


def _take_off_the_track(scene: Scene) -> None:
    scene.world.ground.trains.pop(scene.said["traffic"], None)


_DEEDS: dict[str, Callable[[Scene], None]] = {
    "confirm": _confirm,
    "place": _put_out,
    "report_not_in_place": lambda s: _take_up(s.world, s.job, [s.said["placement"]]),
    **dict.fromkeys(("begin_transit", "acknowledge_suspension"), _pass_it),
    "reinstate": _call_it_back,
    "authorise_movement": _move_in_a_toa,
    **dict.fromkeys(("authorise_entry", "move_inside"), _give_a_stopping_point),
    **dict.fromkeys(("withdraw_transit", "report_in_clear"), _bring_to_a_stand),
    **dict.fromkeys(("end_movement", "report_movement_ended"), _end_its_leave),
    "call_to_sign": _call_to_the_sign,
    "give_proceed_authority": _give_proceed_authority,
    "admit_assistance": _admit_help,
    "raise_emergency": _run_away,
    "authorise_points": _unclamp,
    "report_outside": _take_off_the_track,
}


def act(scene: Scene) -> None:
    """The step has been accepted. The job is still as its people saw it beforehand."""
    if scene.job.procedure != "npr720" or scene.step == "admit_assistance":
        _take_up_as_told(scene)
        if deed := _DEEDS.get(scene.step):
            deed(scene)
    _work_the_panel(scene)
