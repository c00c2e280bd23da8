"""NPR 701: markers around each worksite, and a signal at STOP on every way into the limits."""

from collections.abc import Iterable, Iterator

from network.assets import Span
from protection.checker import limits, marker_track, occupancy
from protection.checker.breach import Breach
from protection.checker.procedures.base import Checks
from protection.checker.routes import Findings, follow


class Npr701(Checks):
    fills_gaps = False
    takes_limits_alone = True
    runs_either_way = True
    shuts_traffic_out = True

    def walk(self, stretch: list[Span], findings: Findings) -> None:
        ways = self.scene.ways(any_way=True)
        follow(occupancy.Markers(self.scene), ways, ways.entries(stretch), findings)

    def whole_plan(self, findings: Findings, *, is_merged: bool) -> Iterator[Breach]:
        scene = self.scene
        yield from limits.protecting_signals(scene)
        yield from occupancy.stabled_traffic(scene)
        yield from marker_track.on_open_track(scene)
        if is_merged:
            first = scene.work.spans[0]
            why = "Worksites less than 500 m apart are one worksite."
            yield from scene.warned(
                "worksites_merged", "NPR701.P5", (first.track, first.from_m), why
            )

    def must_hold(self, approaches: Iterable[Span]) -> list[Span]:
        return self.scene.request.limits + self.scene.request.worksites
