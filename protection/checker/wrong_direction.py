"""NPR702.W14: track signals on the side from which a track vehicle may run the wrong way."""

from collections.abc import Iterator

from network.assets import Turn
from protection.checker import bands
from protection.checker.bands import FAR_M, NEAR_M
from protection.checker.plan import Item
from protection.checker.routes import Attempt, Passed, Route, Rules


class WrongDirection(Rules):
    items = frozenset((Item.TRACK_SIGNALS, Item.INNER))

    def reach(self, route: Route) -> int:
        return FAR_M + bands.OVERRUN_M

    def note(self, route: Route, turn: Turn | None) -> tuple[Passed, ...]:
        """The first track on which the route runs against the traffic."""
        piece = route.piece
        track = self.scene.railway.tracks[piece.track]
        if route.passed or track.direction.allows(piece.out.opposite):
            return route.passed
        return (Passed(track, piece.near, piece.near),)

    def attempts(self, route: Route) -> Iterator[Attempt]:
        rule = self.scene.request.book.wrong_direction
        against_m = route.passed[0].near if route.passed else route.length + 1
        is_lawful = not route.passed and (route.piece.end or route.length > FAR_M)
        if is_lawful or any(inner.d <= against_m for inner in route.each(Item.INNER)):
            yield Attempt([])
        for met in route.each(Item.TRACK_SIGNALS):
            yield Attempt(bands.in_band(self.scene, route, met, rule, NEAR_M, FAR_M, 3), met.d)
        yield bands.no_first_group(self.scene, route, rule, "a group of 3 track signals")

    def joins(self, route: Route) -> bool:
        return bool(route.passed) and super().joins(route)
