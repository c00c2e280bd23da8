"""Who and what stands past the work, to see traffic clear of it."""

from collections.abc import Iterator

from network.assets import Asset, Direction, Kind, Span
from protection.checker.breach import Breach, breach_at, place
from protection.checker.plan import Item
from protection.checker.scene import Scene
from protection.checker.ways import Entry

SIGN_NEAR_M, SIGN_FAR_M = 50, 550
Head = tuple[str, int, Direction]


def at_first_signals(scene: Scene, entry: Entry, rule: str) -> list[Breach]:
    """NPR702.P9 and ANPR702.P9: a clearance Handsignaller at the first signal on each way out."""
    breaches: list[Breach] = []
    heads = [head for head in [(entry.track, entry.m, entry.way)] if _may_run(scene, head)]
    seen = set(heads)
    while heads:
        track, m, way = head = heads.pop()
        if signal := _first_signal(scene, head):
            if not scene.plan.has_at(signal, Item.CLEARANCE):
                message = (
                    f"The signal that protects {entry} cannot be cleared. Place a clearance "
                    f"Handsignaller at {signal.name}, {place(signal.track, signal.m)}."
                )
                breaches.append(breach_at(rule, signal.track, signal.m, message))
            continue
        onward = [other for other, _ in _onward(scene, head)]
        is_end = not scene.railway.turns(*head) and scene.railway.next_node(*head) is None
        if is_end and not scene.work.at(track, m):
            why = f"No signal is mapped between the work and {place(track, m)}, going {way}."
            breaches += scene.warned("no_clearance_signal", rule, (track, m), why)
        heads += [other for other in onward if other not in seen]
        seen.update(onward)
    return breaches


def past_last_worksite(scene: Scene, entry: Entry) -> list[Breach]:
    """NPR702.P8: a clearance sign past the last of several worksites.

    Each head of the walk carries its distance past the work.
    """
    heads = [(head, 0) for head in [(entry.track, entry.m, entry.way)] if _may_run(scene, head)]
    seen: dict[Head, int] = {}
    wanted = None
    while heads:
        head, past_m = heads.pop()
        track, m, way = head
        work = scene.work.at(track, m)
        past_m = 0 if work else past_m
        if past_m > SIGN_FAR_M or seen.get(head, SIGN_FAR_M + 1) <= past_m:
            continue
        seen[head] = past_m
        run = _run(scene, head)
        from_m = work.end_toward(way) if work else m - way.sign * past_m
        band = Span.between(track, from_m + way.sign * SIGN_NEAR_M, from_m + way.sign * SIGN_FAR_M)
        if band.overlaps(run):
            there = scene.plan.on(band.within(run))
            if any(p.item in (Item.CLEARANCE_SIGN, Item.CLEARANCE) for p in there):
                return []
            wanted = wanted or (track, band.within(run).end_toward(way.opposite))
        heads += [
            (other, max(0, length + (m - from_m) * way.sign))
            for other, length in _onward(scene, head)
        ]
    if wanted is None:
        return []
    message = (
        f"There are several worksites, and nothing marks their end for {entry}. Place a clearance "
        f"sign {SIGN_NEAR_M} to {SIGN_FAR_M} m past the last, as at {place(*wanted)}."
    )
    return [breach_at("NPR702.P8", *wanted, message)]


def at_tonnage_signals(scene: Scene) -> Iterator[Breach]:
    """NPR702.P10: a clearance Handsignaller at the signal that controls a held tonnage signal."""
    for signal in sorted(scene.plan.at_stop, key=lambda signal: signal.full_name):
        if not (name := scene.railway.tonnage.get(signal.full_name)):
            continue
        named = scene.railway.named(name, Kind.SIGNAL)
        named = [other for other in named if other.track == signal.track] or named
        if named and not any(scene.plan.has_at(other, Item.CLEARANCE) for other in named):
            message = (
                f"Tonnage signal {signal.name} is held at STOP. Place a clearance Handsignaller "
                f"at {named[0].name}, which controls it."
            )
            yield breach_at("NPR702.P10", named[0].track, named[0].m, message)


def _run(scene: Scene, head: Head) -> Span:
    """The track from a head to the next points or end. Only its own metre, if it is at points."""
    track, m, way = head
    node = scene.railway.next_node(track, m, way)
    if node is None or scene.railway.turns(track, m, way):
        return Span(track, m, m)
    return Span.between(track, m, node - way.sign)


def _first_signal(scene: Scene, head: Head) -> Asset | None:
    way = head[2]
    for signal in scene.railway.on(_run(scene, head), Kind.SIGNAL)[:: way.sign]:
        faces = signal.can_show_stop and signal.direction.allows(way)
        # The metre of points is on both tracks, so one at points in the work is not past it.
        behind = scene.railway.turns(signal.track, signal.m, way.opposite)
        metres = [(signal.track, signal.m), *((turn.to_track, turn.to_m) for turn in behind)]
        if faces and not any(scene.work.at(*metre) for metre in metres):
            return signal
    return None


def _onward(scene: Scene, head: Head) -> list[tuple[Head, int]]:
    """Where traffic may go after the head's run, and how far that is from the head."""
    track, m, way = head
    found = [
        ((turn.to_track, turn.to_m, turn.to_way), 0)
        for turn in scene.railway.turns(track, m, way)
        if turn.link not in scene.locks.straight
    ]
    is_diverted = any(turn.link in scene.locks.linked for turn in scene.railway.turns(*head))
    if scene.railway.next_node(track, m, way) is not None and not is_diverted:
        next_m = _run(scene, head).end_toward(way) + way.sign
        found.append(((track, next_m, way), abs(next_m - m)))
    return [(other, length) for other, length in found if _may_run(scene, other)]


def _may_run(scene: Scene, head: Head) -> bool:
    track, _, way = head
    return scene.request.both_directions or scene.railway.tracks[track].direction.allows(way)
