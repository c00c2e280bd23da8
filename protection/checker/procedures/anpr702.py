"""ANPR 702: Handsignallers at signals or staff huts, with no key switches."""

from protection.checker.books import Book
from protection.checker.procedures.handsignallers import HandsignallerChecks


class Anpr702(HandsignallerChecks):
    book = Book(
        signal_inner="ANPR702.P1",
        two_signals="ANPR702.P2",
        hut_inner="ANPR702.P3",
        signal_outer="ANPR702.P4",
        hut_outer="ANPR702.P5",
        alone="ANPR702.P6",
        affected="ANPR702.P7",
        converging="ANPR702.P8",
        clearance="ANPR702.P9",
        platform="ANPR702.P10",
        wrong_direction="ANPR702.W8",
        inner_signal_m=(501, 999),
        has_key_switches=False,
    )
