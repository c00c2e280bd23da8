"""Where trains can go, and where they can come from, as the points lie."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from network.assets import Asset, Direction, Span, Turn
from network.railway import Railway
from protection.checker.work import Work

# A train at this track and metre, moving this way.
Head = tuple[str, int, Direction]


@dataclass(frozen=True, slots=True)
class Trains:
    railway: Railway
    straight: Collection[Asset] = ()
    turned: Collection[Asset] = ()
    # Signals that no train passes.
    held: Collection[Asset] = ()
    any_way: bool = False
    # Trains that come through this are not counted.
    work: Work | None = None

    def must_run_against(self, start: Head) -> Head | None:
        """Where the train meets a one-way track, if it does so whichever way it is sent."""
        stuck = []

        def ahead(head: Head) -> list[Head] | None:
            track, m, way = head
            turns, next_m = self._turns(head), self.railway.next_node(*head)
            heads = [(turn.to_track, turn.to_m, turn.to_way) for turn in turns]
            if next_m is None and not turns:
                return None
            if next_m is not None and self._may_run(head) and not self._is_turned(head):
                if self._is_held(head, next_m):
                    return None
                heads.append((track, next_m, way))
            if not heads:
                stuck.append((track, m, way))
            return heads

        return None if _gets_through(start, ahead) else stuck[0]

    def can_reach(self, end: Head) -> bool:
        """Whether a train can come here from a dead end, or from off the map."""

        def behind(head: Head) -> list[Head] | None:
            track, m, way = head
            back = (track, m, way.opposite)
            heads: list[Head] = []
            if self.work and self.work.at(track, m):
                return heads
            for turn in self.railway.turns(*back):
                before = (turn.to_track, turn.to_m, turn.to_way.opposite)
                if any(taken.link == turn.link for taken in self._turns(before)):
                    heads.append(before)
            if not self._may_run(head):
                return heads
            if (last_m := self.railway.next_node(*back)) is None:
                return heads if self.railway.turns(*back) else None
            before = (track, last_m, way)
            is_past_work = self.work and self.work.on(Span.between(track, last_m, m))
            if not (self._is_turned(before) or self._is_held(before, m) or is_past_work):
                heads.append(before)
            return heads

        return _gets_through(end, behind)

    def _turns(self, head: Head) -> list[Turn]:
        turns = self.railway.turns(*head)
        forced = [turn for turn in turns if turn.link in self.turned]
        return forced or [turn for turn in turns if turn.link not in self.straight]

    def _is_turned(self, head: Head) -> bool:
        return any(turn.link in self.turned for turn in self.railway.turns(*head))

    def _may_run(self, head: Head) -> bool:
        return self.any_way or self.railway.tracks[head[0]].direction.allows(head[2])

    def _is_held(self, head: Head, to_m: int) -> bool:
        run = Span.between(head[0], head[1], to_m)
        return any(s.direction.allows(head[2]) and run.contains(s.track, s.m) for s in self.held)


def _gets_through(start: Head, following: Callable[[Head], list[Head] | None]) -> bool:
    """Whether some route finds an end, which `following` gives as None, or a circle."""
    stack: list[tuple[Head, bool]] = [(start, False)]
    is_on_route: dict[Head, bool] = {}
    while stack:
        head, is_leaving = stack.pop()
        if is_leaving:
            is_on_route[head] = False
        elif head not in is_on_route:
            if (heads := following(head)) is None:
                return True
            is_on_route[head] = True
            stack += [(head, True), *((other, False) for other in heads)]
        elif is_on_route[head]:
            return True
    return False
