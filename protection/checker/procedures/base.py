"""What the checker needs to know of a procedure."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from network.assets import Span
from protection.checker.books import Book
from protection.checker.breach import Breach
from protection.checker.routes import Findings
from protection.checker.scene import Scene


class Checks(ABC):
    # Whether all the worksites on one track are one stretch, gaps included, as in a TWA.
    fills_gaps: ClassVar[bool] = True
    # Whether a request may give limits and no worksite.
    takes_limits_alone: ClassVar[bool] = False
    # Whether traffic may reach the work against a track's usual direction.
    runs_either_way: ClassVar[bool] = False
    # Whether its signals at STOP shut traffic out. Otherwise trains are passed through the work.
    shuts_traffic_out: ClassVar[bool] = False
    # Only for a procedure that uses Handsignallers.
    book: ClassVar[Book | None] = None

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    @abstractmethod
    def walk(self, stretch: list[Span], findings: Findings) -> None:
        """Follows every route into the stretch, and adds what it finds to `findings`."""

    def whole_plan(self, findings: Findings, *, is_merged: bool) -> Iterable[Breach]:
        """Breaches that belong to no one route. `is_merged` if the walk joined two stretches."""
        return ()

    def must_hold(self, approaches: Iterable[Span]) -> list[Span]:
        """GEN.10: the track that the plan must hold, given the track out to its protection."""
        return [*self.scene.work.spans, *approaches]
