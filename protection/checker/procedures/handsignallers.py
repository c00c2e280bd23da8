"""The checks that procedures with Handsignallers share. Each subclass sets its `book`."""

from collections.abc import Iterator

from network.assets import Span
from protection.checker.breach import Breach
from protection.checker.handsignallers import Handsignallers
from protection.checker.procedures.base import Checks
from protection.checker.routes import Findings, follow
from protection.checker.whole_plan import affected_signals
from protection.checker.wrong_direction import WrongDirection


class HandsignallerChecks(Checks):
    def walk(self, stretch: list[Span], findings: Findings) -> None:
        scene, ways = self.scene, self.scene.ways()
        follow(Handsignallers(scene), ways, ways.entries(stretch), findings)
        if scene.request.wrong_direction and not scene.request.both_directions:
            ways = scene.ways(any_way=True)
            follow(WrongDirection(scene), ways, ways.entries(stretch), findings)

    def whole_plan(self, findings: Findings, *, is_merged: bool) -> Iterator[Breach]:
        return affected_signals(self.scene, self.scene.request.book)
