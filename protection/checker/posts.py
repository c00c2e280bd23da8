"""NPR702.P6 and P7: the track signals of a Handsignaller who stands at a signal or a staff hut."""

from network.assets import Asset
from protection.checker.bands import BAND_M, counted, in_band, room_on
from protection.checker.breach import Breach
from protection.checker.plan import Item, Placement
from protection.checker.routes import Met, Route
from protection.checker.scene import Scene

PAST_SIGNAL_M = 20


def fixed_post(
    scene: Scene, route: Route, post: Met, rule: str, platform_rule: str, floor: int = 0
) -> list[Breach]:
    """Checks a post's track signals. `floor` is how far out the next post toward the work is."""
    person, near = post.placement, post.d - PAST_SIGNAL_M
    is_shared = bool(partners(scene, person))
    may_move_up = is_shared and scene.request.book.shares_track_signals
    if may_move_up and not person.track_signals and _lie_past_points(route, post, floor):
        return []
    if room_on(scene, route, near, post.d, people=False):
        faults = counted(person, scene.request.book.converging if is_shared else rule, 3)
        if not room_on(scene, route, near, post.d, people=False, open_air=True):
            why = "has to lay track signals in a tunnel or cutting."
            faults += scene.warned("confined_place", "GEN.P4", person, why)
        return faults
    if person.track_signals:
        complaint = (
            f"has no room for track signals in the {PAST_SIGNAL_M} m past that spot, clear of "
            "platforms and workers. Give them to an additional Handsignaller past the platform."
        )
        return [person.breach(platform_rule, complaint)]
    tried = [
        _past_platform(scene, route, post, helper, platform_rule, floor)
        for helper in route.each(Item.ADDITIONAL, floor)
        if helper.actual < post.actual
    ]
    complaint = "has no track signals. Add an additional Handsignaller with 3, past the platform."
    return min(tried, key=len, default=[person.breach(platform_rule, complaint)])


def partners(scene: Scene, placement: Placement) -> list[Asset]:
    """The signals that the request says can be seen together with the one at this placement."""
    return [
        other
        for pair in scene.request.converging
        if any(map(placement.is_at, pair))
        for other in pair
        if not placement.is_at(other)
    ]


def _lie_past_points(route: Route, post: Met, floor: int) -> bool:
    """NPR702.P6: one group of 3 for both lines, within 20 m past where they meet."""
    meetings = [piece.far for piece in route.pieces() if len(piece.steps) > 1]
    return any(
        met.placement.item in (Item.TRACK_SIGNALS, Item.ADDITIONAL)
        and met.placement.track_signals == 3
        and any(floor < met.d <= d <= min(post.d, met.d + PAST_SIGNAL_M) for d in meetings)
        for met in route.met
    )


def _past_platform(
    scene: Scene, route: Route, post: Met, helper: Met, rule: str, floor: int
) -> list[Breach]:
    first = max(room_on(scene, route, floor, post.d, helper.placement), default=helper.d)
    return in_band(scene, route, helper, rule, max(floor + 1, first - BAND_M), first, 3)
