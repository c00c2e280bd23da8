"""NPR 720: track signals before an obstruction, and a pilot for assisting traffic."""

from collections.abc import Iterable

from network.assets import Span
from protection.checker.assistance import assistance
from protection.checker.obstruction import Obstruction
from protection.checker.procedures.base import Checks
from protection.checker.routes import Findings, follow


class Npr720(Checks):
    fills_gaps = False

    def walk(self, stretch: list[Span], findings: Findings) -> None:
        scene, ways = self.scene, self.scene.ways()
        follow(Obstruction(scene), ways, ways.entries(stretch), findings)
        if scene.request.assistance:
            assistance(scene, stretch, scene.request.assistance, findings)

    def must_hold(self, approaches: Iterable[Span]) -> list[Span]:
        """A report holds no track."""
        return []
