"""NPR 702: Handsignallers, with clearance at tonnage signals and past several worksites."""

from collections.abc import Iterator

from protection.checker import clearance
from protection.checker.books import Book
from protection.checker.breach import Breach
from protection.checker.procedures.handsignallers import HandsignallerChecks
from protection.checker.routes import Findings


class Npr702(HandsignallerChecks):
    book = Book(
        signal_inner="NPR702.P1",
        two_signals="NPR702.P2",
        signal_outer="NPR702.P3",
        alone="NPR702.P4",
        affected="NPR702.P5",
        converging="NPR702.P6",
        platform="NPR702.P7",
        clearance="NPR702.P9",
        wrong_direction="NPR702.W14",
        inner_signal_m=(500, 1000),
        has_key_switches=True,
        shares_track_signals=True,
    )

    def whole_plan(self, findings: Findings, *, is_merged: bool) -> Iterator[Breach]:
        yield from super().whole_plan(findings, is_merged=is_merged)
        yield from clearance.at_tonnage_signals(self.scene)
        yield from self._clearance_signs(findings)

    def _clearance_signs(self, findings: Findings) -> Iterator[Breach]:
        work, worksites = self.scene.work, set(self.scene.request.worksites)
        if len(worksites) < 2:
            return
        # No traffic is passed on a route that only a wrong-direction vehicle can take.
        entries = (
            route.entry
            for route, reach in findings.protected
            if reach and route.ways.any_way is self.scene.request.both_directions
        )
        for entry in dict.fromkeys(entries):
            stretch = next(s for s in work.stretches if work.at(entry.track, entry.m) in s)
            if sum(any(map(worksite.overlaps, stretch)) for worksite in worksites) > 1:
                yield from clearance.past_last_worksite(self.scene, entry)
