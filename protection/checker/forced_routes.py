"""GEN.33: no clip may leave traffic with no way on but against a one-way track.

A forced route that keeps to each track's direction is an approach like any other, and is walked
with the rest.
"""

from collections.abc import Iterator

from network.assets import WAYS, Asset
from network.railway import Railway
from protection.checker.breach import Breach, place
from protection.checker.scene import Scene
from protection.checker.trains import Head, Trains


def wrong_way_clips(scene: Scene) -> Iterator[Breach]:
    railway, locks = scene.railway, scene.locks
    held = scene.plan.at_stop if scene.request.checks.shuts_traffic_out else set()
    turned = set(locks.linked)
    trains = Trains(railway, set(locks.clips) - turned, turned, held)
    for link, clip in locks.clips.items():
        for toe in _toes(railway, link):
            against = trains.must_run_against(toe)
            if not against or not trains.can_reach(toe):
                continue
            # A clip for the straight is not to blame if the link was no better.
            if link in turned or not Trains(railway).must_run_against(toe):
                complaint = (
                    f"makes points {link.name} send traffic the wrong way along {against[0]}, "
                    f"from {place(*against[:2])}. Protect the work without that clip."
                )
                yield clip.breach("GEN.33", complaint)


def _toes(railway: Railway, link: Asset) -> list[Head]:
    """Both ends of the link, less one where it is the only way on."""
    ends = ((link.track, link.m), (link.to_track, link.to_m))
    heads = [(track, m, way) for track, m in ends for way in WAYS]
    return [
        head
        for head in heads
        if any(turn.link == link for turn in railway.turns(*head))
        and len(railway.turns(*head)) + (railway.next_node(*head) is not None) > 1
    ]
