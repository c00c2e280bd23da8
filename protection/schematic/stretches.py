"""How things with a length are drawn along a track."""

from collections.abc import Callable
from typing import NamedTuple

from network.assets import Kind
from protection.schematic.symbols import AMBER, GREY, PALE, Symbol, path


class Style(NamedTuple):
    meaning: str
    along: Callable[[int, int, int], str]  # left, right, the track's height on the page

    @property
    def sample(self) -> Symbol:
        return Symbol(self.meaning, self.along(-18, 18, 0))


def _worksite(left: int, right: int, y: int) -> str:
    # Stroke by stroke, because a pattern needs an id and two drawings may share a page.
    strokes = []
    for foot in range(left - 16, right, 7):
        start, end = max(foot, left), min(foot + 18, right)
        strokes.append(f"M{start} {y + 9 - (start - foot)}L{end} {y + 9 - (end - foot)}")
    return path(f"M{left} {y - 9}H{right}v18H{left}Z", AMBER, 2) + path("".join(strokes))


def _tunnel(left: int, right: int, y: int) -> str:
    bore = path(f"M{left} {y - 12}H{right}v24H{left}Z", PALE, 0)
    return bore + path(
        f"M{left} {y - 12}H{right}M{left} {y + 12}H{right}", "none", 1.5, GREY, "5 3"
    )


def _cutting(left: int, right: int, y: int) -> str:
    slopes = "".join(f"M{x} {y - 14}v6m0 16v6" for x in range(left, right + 1, 6))
    return path(f"M{left} {y - 14}H{right}M{left} {y + 14}H{right}{slopes}", "none", 1, GREY)


def _platform(left: int, right: int, y: int) -> str:
    return path(f"M{left} {y + 7}H{right}v8H{left}Z", "#aaa", 1.2)


def _restricted(left: int, right: int, y: int) -> str:
    teeth = "".join(f"L{x} {y + (11, 15)[n % 2]}" for n, x in enumerate(range(left, right + 1, 4)))
    return path(f"M{left} {y}{teeth}L{right} {y}", "none", 1.5)


def _limits(left: int, right: int, y: int) -> str:
    return path(f"M{left} {y - 6}H{right}M{left} {y + 6}H{right}", width=1.2)


def _stabled(left: int, right: int, y: int) -> str:
    return path(f"M{left} {y - 8}H{right}v16H{left}Z", "#777", 2)


LIMITS = Style("Limits of the TOA", _limits)
STABLED = Style("Stabled traffic", _stabled)
RESTRICTED = Style("Restriction", _restricted)
WORKSITE = Style("Worksite", _worksite)
OBSTRUCTION = Style("Obstruction", _worksite)
WORK = {"worksite": WORKSITE, "obstruction": OBSTRUCTION}
HELD = Style("Held track", lambda left, right, y: path(f"M{left} {y}H{right}", width=6))
TRACK = Style("Other track", lambda left, right, y: path(f"M{left} {y}H{right}", width=2))
LINESIDE = {
    Kind.TUNNEL: Style("Tunnel", _tunnel),
    Kind.CUTTING: Style("Cutting", _cutting),
    Kind.PLATFORM: Style("Platform", _platform),
}
# From the bottom up.
LAYERS = (*LINESIDE.values(), TRACK, HELD, LIMITS, STABLED, *WORK.values(), RESTRICTED)
