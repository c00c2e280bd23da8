"""GEN.39: a TOA's track signals and markers lie only on track that its blocking closes."""

from collections.abc import Iterator

from network.assets import Asset, SignalType
from protection.checker.breach import Breach, place
from protection.checker.limits import unsignalled_ends
from protection.checker.plan import Item, Placement
from protection.checker.scene import Scene
from protection.checker.ways import End, Piece, Ways
from protection.checker.work import Work


def on_open_track(scene: Scene) -> Iterator[Breach]:
    limits = scene.work.with_gaps(scene.request.limits)
    outside = [
        p
        for p in scene.plan.placements
        if (p.track_signals or p.item is Item.MARKER) and not limits.at(p.track, p.m)
    ]
    if not outside:
        return
    # NPR701.P2 already has the Signaller close these by other means.
    recorded = unsignalled_ends(scene)
    any_way = scene.request.both_directions
    ways = Ways(
        *(scene.railway, limits.with_gaps(scene.request.stabled), scene.locks),
        any_way=any_way,
        measured_to=-1,
    )
    for group in outside:
        for source, signal in _ways_left_open(scene, ways, group):
            end = (source.track, source.last_m)
            if end in recorded:
                continue
            complaint = f"lies on track that is open to traffic from {place(*end)}."
            if signal:
                advice = f"Hold signal {signal.name} at STOP, or move it to closed track."
                yield group.breach("GEN.39", f"{complaint} {advice}")
            else:
                yield from scene.warned("no_protecting_signal", "GEN.39", group, complaint)


def _ways_left_open(
    scene: Scene, ways: Ways, group: Placement
) -> Iterator[tuple[Piece, Asset | None]]:
    """Where traffic can start and reach the group, and a controlled signal that it would pass."""
    metres = Work(scene.railway, [group.spot], fill_gaps=False).spans
    heads: list[tuple[Piece, Asset | None]] = [(e.start, None) for e in ways.entries(metres)]
    seen = set()
    while heads:
        piece, passed = heads.pop()
        signals = [s for s in scene.signals(piece) if s.type is SignalType.CONTROLLED]
        if (piece, bool(passed)) in seen or scene.plan.at_stop.intersection(signals):
            continue
        seen.add((piece, bool(passed)))
        passed = passed or next(iter(signals), None)
        heads += [(step.piece, passed) for step in ways.beyond(piece)]
        if piece.end in (End.EDGE, End.DEAD):
            yield piece, passed
