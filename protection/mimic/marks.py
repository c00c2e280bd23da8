"""The SVG pieces that the mimic diagram and the control graph share."""

from bisect import bisect
from collections.abc import Iterator
from itertools import count

from network.kilometres import format_km
from protection.schematic.lettering import width_of, xml


class Lane:
    """A row in which labels take room, first come, first served."""

    def __init__(self, gap: float = 6) -> None:
        self._gap = gap
        self._edges: list[float] = []

    def take(self, left: float, width: float) -> bool:
        at = bisect(self._edges, left - self._gap)
        if at % 2 or (at < len(self._edges) and self._edges[at] < left + width + self._gap):
            return False
        self._edges[at:at] = [left, left + width]
        return True


def text(x: float, y: float, words: str, kind: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" class="{kind}">{xml(words)}</text>'


def fitted(x: float, y: float, width: float, markup: str, kind: str = "") -> str:
    """Text that is held to `width`, even on a device whose font is wider than Arial."""
    length = f'textLength="{width:.0f}" lengthAdjust="spacingAndGlyphs"'
    return f'<text x="{x:.0f}" y="{y:.0f}" class="{kind}" {length}>{markup}</text>'


def label(lane: Lane, centre: float, y: float, words: str, kind: str, limit: float) -> str:
    """A centred label, or nothing if the lane has no room for all of it."""
    width = width_of(words, "bold" in kind)
    left = min(max(centre - width / 2, 2), limit - width - 2)
    return fitted(left, y, width, xml(words), kind) if lane.take(left, width) else ""


def rect(x: float, y: float, width: float, height: float, kind: str, title: str = "") -> str:
    size = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
    return f'<rect {size} class="{kind}">{_titled(title)}</rect>'


def path(steps: str, kind: str, title: str = "") -> str:
    return f'<path d="{steps}" class="{kind}">{_titled(title)}</path>'


def _titled(title: str) -> str:
    return f"<title>{xml(title)}</title>" if title else ""


def km_ticks(from_m: int, to_m: int, most: float) -> Iterator[tuple[int, str]]:
    steps = (first * 10**power for power in count(1) for first in (1, 2, 5))
    step = next(step for step in steps if (to_m - from_m) / step <= max(most, 2))
    for m in range(-(-from_m // step) * step, to_m + 1, step):
        yield m, str(m // 1000) if step >= 1000 else format_km(m)
