"""NP04: Stop Signs on every route, and a shorting device in every worksite."""

from collections.abc import Iterator

from network.assets import Span
from protection.checker.breach import Breach
from protection.checker.procedures.base import Checks
from protection.checker.routes import Findings, follow
from protection.checker.stop_signs import StopSigns, shorting_devices


class Np04(Checks):
    def walk(self, stretch: list[Span], findings: Findings) -> None:
        ways = self.scene.ways()
        follow(StopSigns(self.scene), ways, ways.entries(stretch), findings)

    def whole_plan(self, findings: Findings, *, is_merged: bool) -> Iterator[Breach]:
        return shorting_devices(self.scene)
