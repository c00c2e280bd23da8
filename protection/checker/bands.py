"""GEN.P3 to P6: whether a group of track signals is where its band lets it be."""

from collections.abc import Iterator

from protection.checker.breach import Breach, place
from protection.checker.ground import KEEP_OFF_M
from protection.checker.plan import Placement
from protection.checker.routes import Attempt, Met, Route
from protection.checker.scene import Scene
from protection.checker.ways import End, Piece

NEAR_M, FAR_M = 500, 1000
WARNING_M = 2500
# GEN.P5: a fixed distance is a band that runs this much further out.
BAND_M = 500
# How far past its band a group is looked for, where a platform has pushed it out.
OVERRUN_M = 3000


def counted(group: Placement, rule: str, count: int) -> list[Breach]:
    if group.track_signals == count:
        return []
    return [group.breach(rule, f"has {group.track_signals} track signals. Give it {count}.")]


def in_band(
    scene: Scene, route: Route, met: Met, rule: str, near: int, far: int, count: int
) -> list[Breach]:
    group = met.placement
    faults = counted(group, rule, count) + scene.ground.too_near(group, "GEN.P3")
    longer_m = met.actual - met.d
    is_pushed_out = (
        met.d > far
        and is_full(scene, route, met, near, far - longer_m)
        and is_full(scene, route, met, far + 1, met.d - 1, open_air=True)
    )
    if is_pushed_out:
        why = f"is {met.d} m out, beyond its band of {near} to {far} m, which has no room."
        faults += scene.warned("outside_band", "GEN.P5", group, why)
    elif met.actual < near or met.d > far:
        complaint = f"is {met.actual} m from the work for {route.entry}."
        faults.append(group.breach(rule, f"{complaint} Move it to {near} to {far} m out."))
    return faults + confined(scene, route, met, near, far - longer_m)


def confined(scene: Scene, route: Route, met: Met, near: int, far: int) -> list[Breach]:
    """GEN.P4: a group lies in a tunnel or cutting only if its band has no room outside."""
    group = met.placement
    if not (name := scene.ground.confinement(group.spot)):
        return []
    if is_full(scene, route, met, near, far, open_air=True):
        return scene.warned("confined_place", "GEN.P4", group, f"has to be in {name}.")
    complaint = f"is in {name}, and its band of {near} to {far} m has room outside. Move it there."
    return [group.breach("GEN.P4", complaint)]


def is_full(
    scene: Scene, route: Route, met: Met, near: int, far: int, *, open_air: bool = False
) -> bool:
    """Whether the group has no room this far out, on any one of the routes that it serves."""

    def has_none(piece: Piece) -> bool:
        part = piece.between(near, far)
        return not part or not scene.ground.room(part, met.placement, open_air=open_air)

    return route.ways.some_route(met.piece, far, has_none)


def room_on(
    scene: Scene,
    route: Route,
    near: int,
    far: int,
    own: Placement | None = None,
    *,
    open_air: bool = False,
    people: bool = True,
) -> list[int]:
    """The nearest and furthest distance of each length of this route that has room."""
    return [
        piece.distance(m)
        for piece in route.pieces()
        if (part := piece.between(near, far))
        for span in scene.ground.room(part, own, open_air=open_air, people=people)
        for m in (span.from_m, span.to_m)
    ]


def dead_end(scene: Scene, route: Route) -> Attempt:
    """GEN.P6: a dead end too short for any protection."""
    if route.piece.end is End.WORK and not route.length:
        # Two links that lead straight back into the work have no track for anything to stand on.
        return Attempt([])
    end = (route.piece.track, route.piece.last_m)
    why = f"For {route.entry}, the way in ends after {route.length} m, at {place(*end)}."
    return Attempt(scene.warned("dead_end", "GEN.P6", end, why))


def no_first_group(scene: Scene, route: Route, rule: str, what: str, near: int = NEAR_M) -> Attempt:
    if route.is_dead_end and not room_on(scene, route, near, route.length):
        rest = (part for piece in route.pieces() if (part := piece.between(near, piece.far)))
        if not any(map(scene.ground.by_neighbours, rest)):
            return dead_end(scene, route)
        rule = "GEN.39"
    return Attempt([route.lacks(rule, what, near, near + BAND_M)])


def past_the_map(scene: Scene, route: Route, near: int, what: str) -> Iterator[Attempt]:
    """GEN.P7: a report may leave out what has no room on the map from `near` outward."""
    is_at_edge = scene.request.stops_at_map_edge and route.piece.end is End.EDGE
    if is_at_edge and not room_on(scene, route, near, route.length):
        end = (route.piece.track, route.piece.last_m)
        why = f"For {route.entry}, {what} belongs past the edge of the map at {place(*end)}."
        yield Attempt(scene.warned("past_map_edge", "GEN.P7", end, why))


def warning_groups(
    scene: Scene, route: Route, inner: Met, outers: list[Met], rule: str, what: str
) -> Iterator[Attempt]:
    """The group of 2 that lies 2500 m beyond `inner`, or as far out as a dead end allows."""
    near = inner.actual + WARNING_M
    is_cut_short = route.is_dead_end and not room_on(scene, route, near, route.length)
    for outer in outers:
        if is_cut_short:
            yield Attempt(at_buffer_stop(scene, route, outer, rule, 2), outer.d)
        yield Attempt(in_band(scene, route, outer, rule, near, near + BAND_M, 2), outer.d)
    if is_cut_short and not room_on(scene, route, inner.d + KEEP_OFF_M + 1, route.length):
        why = "has no room for a warning beyond it."
        yield Attempt(scene.warned("reduced_distance", "GEN.P6", inner.placement, why), inner.d)
    elif not outers:
        near = min(near, route.length) if is_cut_short else near
        yield Attempt([route.lacks(rule, what, near, near if is_cut_short else near + BAND_M)])


def at_buffer_stop(scene: Scene, route: Route, outer: Met, rule: str, count: int) -> list[Breach]:
    group, ground = outer.placement, scene.ground
    faults = counted(group, rule, count) + ground.too_near(group, "GEN.P3")
    if room_on(scene, route, outer.d + 1, route.length, group):
        end = place(route.piece.track, route.piece.last_m)
        faults.append(group.breach("GEN.P6", f"is too near the work. Move it out toward {end}."))
    if name := ground.confinement(group.spot):
        faults += scene.warned("confined_place", "GEN.P4", group, f"has to be in {name}.")
    return faults + scene.warned("reduced_distance", "GEN.P6", group, "is cut short by a dead end.")
