"""Where NPR 702 and ANPR 702 differ, and what each calls the rules that they share."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Book:
    signal_inner: str
    two_signals: str
    signal_outer: str
    alone: str
    affected: str
    converging: str
    platform: str
    clearance: str
    wrong_direction: str
    # Both ends included. Nearer signals serve in pairs, and further ones for the outer.
    inner_signal_m: tuple[int, int]
    has_key_switches: bool
    hut_inner: str = ""
    hut_outer: str = ""


BOOKS = {
    "npr702": Book(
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
    ),
    "anpr702": Book(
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
    ),
}
