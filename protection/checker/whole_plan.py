"""Rules that look at the plan as a whole, and not at one route."""

from collections.abc import Iterator

from network.assets import Kind, Span
from protection.checker.books import Book
from protection.checker.breach import Breach, breach_at, place
from protection.checker.ground import without
from protection.checker.plan import Item, Placement
from protection.checker.routes import Route
from protection.checker.scene import Scene


def every_placement(scene: Scene) -> Iterator[Breach]:
    """GEN.P3 and P4 bind all track signals, even a group that no route needs."""
    for placement in scene.plan.placements:
        signal = placement.signal
        if placement.item is Item.SIGNAL_AT_STOP and signal and not signal.can_show_stop:
            yield placement.breach("GEN.P1", "is a signal that cannot show STOP. Use another.")
        if placement.track_signals and not _is_at_a_post(scene, placement):
            yield from scene.ground.too_near(placement, "GEN.P3")
            if name := scene.ground.confinement(placement.spot):
                yield from scene.warned("confined_place", "GEN.P4", placement, f"is in {name}.")


def _is_at_a_post(scene: Scene, placement: Placement) -> bool:
    """Whether it is at a held signal or a staff hut.

    Its track signals then lie up to 20 m further on, and are checked along each route.
    """
    if not (book := scene.request.checks.book):
        return False
    if any(map(placement.is_at, scene.plan.at_stop)):
        return True
    return bool(book.hut_inner and scene.railway.on(placement.spot, Kind.STAFF_HUT))


def affected_signals(scene: Scene, book: Book) -> Iterator[Breach]:
    """NPR702.P5 and ANPR702.P7: each affected signal is held at STOP, and has a Handsignaller."""
    for signal in scene.request.affected:
        lacks = []
        if signal not in scene.plan.at_stop:
            lacks.append("Hold it at STOP.")
        if not scene.plan.has_at(signal, Item.AFFECTED, Item.INNER, Item.OUTER):
            lacks.append("Place a Handsignaller at it.")
        if lacks:
            message = f"Signal {signal.name} at {place(signal.track, signal.m)} is affected."
            yield breach_at(book.affected, signal.track, signal.m, " ".join([message, *lacks]))


def held_track(scene: Scene, protected: list[tuple[Route, int]]) -> Iterator[Breach]:
    """GEN.10: if the plan lists its held track, that must cover all that it protects."""
    if (held := scene.plan.held) is None:
        return
    needed = scene.request.checks(scene).must_hold(_approaches(protected))
    for span in dict.fromkeys(needed):
        for bare in without(span, held)[:1]:
            message = f"The plan does not hold {bare}, which it protects. Add that to held."
            yield breach_at("GEN.10", bare.track, bare.from_m, message)


def _approaches(protected: list[tuple[Route, int]]) -> Iterator[Span]:
    heads = list(protected)
    last = {route for route, _ in protected}
    covered: dict[Route, int] = {}
    while heads:
        route, reach = heads.pop()
        reach = min(reach, route.length)
        if covered.get(route, -1) < reach:
            covered[route] = reach
            heads += [(parent, reach) for parent in route.parents]
            # A route may cross a track at one metre, between two links, and hold none of it.
            is_crossed = route.piece.near == route.length and route not in last
            if not is_crossed and (part := route.piece.between(0, reach)):
                yield part
