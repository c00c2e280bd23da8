"""From positions along a section to the railway's own kilometres."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from math import floor

from network.assets import Direction
from network.importers.layout import SLACK_M, Jump, Section
from network.importers.report import ElementError, Report
from network.kilometres import FURTHEST_M

_Marks = list[tuple[float, float]]


@dataclass(eq=False, slots=True)
class Piece:
    """Part of a section over which kilometres run evenly, up or down as `sign` says."""

    section: Section
    pos: float
    to_pos: float
    origin_m: float
    sign: int
    # The mileage change that it begins with.
    jump: Jump | None
    track: str = ""

    def m(self, pos: float) -> int:
        m = _whole(self.origin_m + self.sign * pos)
        # A piece shorter than a metre is given one, since a track must have a length.
        if pos == self.to_pos and m == _whole(self.origin_m + self.sign * self.pos):
            return m + self.sign
        return m

    def direction(self, way: int) -> Direction:
        if way == 0:
            return Direction.BOTH
        return Direction.INCREASING if way * self.sign > 0 else Direction.DECREASING


def _whole(m: float) -> int:
    return floor(m + 0.5)


def cut(section: Section, report: Report) -> list[Piece]:
    """One piece for each run between mileage changes, in the section's order."""
    jumps = {jump.pos: jump for jump in section.jumps}
    # A mark exactly at a mileage change could belong to either side, so it is ignored.
    marks = sorted(mark for mark in section.marks if mark[0] not in jumps)
    pieces: list[Piece] = []
    for pos, to_pos in pairwise(sorted({0.0, section.length, *jumps})):
        first = bisect_left(marks, pos, key=lambda mark: mark[0])
        own = marks[first : bisect_right(marks, to_pos, key=lambda mark: mark[0])]
        if pos in jumps and (after := jumps[pos].after) is not None:
            own.insert(0, (pos, after))
        if to_pos in jumps and (before := jumps[to_pos].before) is not None:
            own.append((to_pos, before))
        origin_m, sign = _fit(section, own, pieces[-1].sign if pieces else 1, report)
        piece = Piece(section, pos, to_pos, origin_m, sign, jumps.get(pos))
        if max(abs(piece.m(pos)), abs(piece.m(to_pos))) > FURTHEST_M:
            raise ElementError(f"has mileage beyond the limit of {FURTHEST_M:,} m")
        pieces.append(piece)
    return pieces


def _fit(section: Section, marks: _Marks, usual_sign: int, report: Report) -> tuple[float, int]:
    """The mileage at the section's start, and whether it rises (1) or falls (-1).

    The section is never stretched to fit its marks, because protection is placed by true distance.
    """
    if not marks:
        report.read_as(
            section.label, "measured from its own start: the file gives no mileage", "mileage"
        )
        return 0.0, 1
    steps = [b[1] - a[1] for a, b in pairwise(marks) if a[0] != b[0]]
    rises = sum((step > 0) - (step < 0) for step in steps)
    sign = usual_sign if rises == 0 else 1 if rises > 0 else -1
    if rises == 0:
        report.read_as(
            section.label,
            "given a direction of mileage that the file does not settle. Check it",
            "mileage",
        )
    origins = [m - sign * pos for pos, m in marks]
    commonest = Counter(map(_whole, origins)).most_common(1)[0][0]
    origin_m = next(origin for origin in origins if _whole(origin) == commonest)
    if any(abs(origin - origin_m) > SLACK_M for origin in origins):
        report.read_as(
            section.label,
            "kept at true length, though its mileage disagrees with no mileage change to explain "
            "it. Some kilometres differ from the file's",
            "mileage",
        )
    return origin_m, sign
