"""NPR701.P2 and P3: a controlled signal at STOP, or clipped points, on every way into a TOA."""

from collections.abc import Iterator

from network.assets import Asset, SignalType
from protection.checker.bands import NEAR_M
from protection.checker.breach import Breach, breach_at, place
from protection.checker.scene import Scene
from protection.checker.ways import End, Entry, Piece, Ways
from protection.checker.work import Work


def protecting_signals(scene: Scene) -> Iterator[Breach]:
    for entry, found in _ways_in(scene):
        if isinstance(found, Piece):
            if found.end is End.EDGE or "dead_end" not in scene.plan.warnings:
                end = (found.track, found.last_m)
                why = f"No controlled signal can stop {entry} from {place(*end)}."
                yield from scene.warned("no_protecting_signal", "NPR701.P2", end, why)
        elif found not in scene.plan.at_stop:
            message = (
                f"Signal {found.name} at {place(found.track, found.m)} is the nearest "
                f"controlled signal that can stop {entry}. Hold it at STOP."
            )
            yield breach_at("NPR701.P2", found.track, found.m, message)


def unsignalled_ends(scene: Scene) -> set[tuple[str, int]]:
    """The ends of track from which traffic can reach the limits past no signal that serves."""
    return {(one.track, one.last_m) for _, one in _ways_in(scene) if isinstance(one, Piece)}


def _ways_in(scene: Scene) -> Iterator[tuple[Entry, Asset | Piece]]:
    """The nearest signal that serves on each way into the limits, or else the way's last piece."""
    too_near = _too_near(scene)
    limits = scene.work.with_gaps(scene.request.limits)
    any_way = scene.request.both_directions
    ways = Ways(
        scene.railway,
        limits,
        scene.locks,
        any_way=any_way,
        measured_to=-1,
        reversals=scene.reversals(any_way=any_way),
    )
    seen: set[Piece] = set()
    for entry in ways.entries(limits.spans):
        heads = [entry.start]
        while heads:
            piece = heads.pop()
            # A signal at the limits is on every way in only if no other part of them lies behind.
            is_inside = piece.is_first and (piece.work_met or not _is_at_end(limits, entry))
            signals = [] if is_inside else scene.signals(piece)
            if signal := next((s for s in signals if _serves(scene, s, too_near)), None):
                yield entry, signal
                continue
            fresh = [step.piece for step in ways.beyond(piece) if step.piece not in seen]
            seen.update(fresh)
            heads += fresh
            if piece.end in (End.EDGE, End.DEAD):
                yield entry, piece


def _is_at_end(limits: Work, entry: Entry) -> bool:
    span = limits.at(entry.track, entry.m)
    return span is not None and span.end_toward(entry.way.opposite) == entry.m


def _serves(scene: Scene, signal: Asset, too_near: set[Asset]) -> bool:
    is_outside = signal not in too_near and not scene.work.at(signal.track, signal.m)
    return signal.type is SignalType.CONTROLLED and is_outside


def _too_near(scene: Scene) -> set[Asset]:
    """The signals that any route brings within 500 m of a worksite."""
    ways = Ways(
        *(scene.railway, scene.work, scene.locks),
        any_way=True,
        measured_to=NEAR_M,
        reversals=scene.reversals(any_way=scene.request.both_directions),
    )
    heads = [entry.start for entry in ways.entries(scene.work.spans)]
    seen, found = set(heads), set()
    while heads:
        piece = heads.pop()
        found |= {s for s in scene.signals(piece) if piece.distance(s.m) <= NEAR_M}
        if piece.far <= NEAR_M:
            fresh = [step.piece for step in ways.beyond(piece) if step.piece not in seen]
            seen.update(fresh)
            heads += fresh
    return found
