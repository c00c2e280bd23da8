"""A fictional double-track main line of any size, with a station and its junctions every 10 km."""

import random
from collections.abc import Iterator

from network.assets import Asset, Direction, Kind, SignalType

UP, DOWN, BOTH = Direction.DECREASING, Direction.INCREASING, Direction.BOTH
DISTRICT_M = 10_000
DISTRICTS_TO_A_LINE = 20


def generate(size: int, seed: int) -> list[Asset]:
    """A railway of at least `size` assets, in whole districts. Joins link its lines end to end."""
    rng, district = random.Random(seed), 0
    assets: list[Asset] = []
    while len(assets) < size:
        line, nth = divmod(district, DISTRICTS_TO_A_LINE)
        if nth == 0:
            assets += _line(line)
        assets += _district(rng, district, f"L{line}", nth * DISTRICT_M)
        district += 1
    return assets


def _line(number: int) -> list[Asset]:
    line, end_m, assets = f"L{number}", DISTRICTS_TO_A_LINE * DISTRICT_M, []
    for name, way in (("Down", DOWN), ("Up", UP)):
        track = f"{line} {name}"
        assets.append(Asset(Kind.TRACK, track, track, 0, end_m, way, line=line))
        if number:
            before = f"L{number - 1} {name}"
            assets.append(_link(Kind.JOIN, f"{track} Join", before, end_m, track, 0))
    return [*assets, Asset(Kind.PANEL, line, "", 0, end_m, line=line, controlled_by="Area")]


def _link(kind: Kind, name: str, track: str, m: int, to_track: str, to_m: int) -> Asset:
    return Asset(kind, name, track, m, to_m, DOWN, to_track=to_track, to_direction=DOWN)


def _signal(name: str, track: str, m: int, way: Direction, type_: SignalType) -> Asset:
    return Asset(Kind.SIGNAL, name, track, m, m, way, type_)


def _district(rng: random.Random, number: int, line: str, from_m: int) -> Iterator[Asset]:
    down, up, name = f"{line} Down", f"{line} Up", f"D{number}"
    at = from_m + rng.randrange(4000, 5000)
    for track, way in ((down, DOWN), (up, UP)):
        for m in range(from_m + rng.randrange(100, 900), from_m + DISTRICT_M, 1100):
            is_home = abs(m - at) < 1700
            type_ = SignalType.CONTROLLED if is_home else SignalType.AUTOMATIC
            yield _signal(f"{track} {m}", track, m, way, type_)
    yield Asset(Kind.PLATFORM, name, "", at + 200, at + 380, line=line)
    yield Asset(Kind.YARD, name, "", at - 400, at + 1100, line=line)
    yield Asset(Kind.TUNNEL, name, "", from_m + 8000, from_m + rng.randrange(8100, 9500), line=line)
    yield Asset(Kind.LEVEL_CROSSING, name, "", at - 900, at - 900, line=line)
    yield Asset(Kind.STAFF_HUT, name, down, at + 150, at + 150)
    yield _link(Kind.POINTS, f"{name} X1", down, at - 300, up, at - 240)
    yield _link(Kind.POINTS, f"{name} X2", up, at + 900, down, at + 960)
    # Each side track: its length, and where it leaves and rejoins the main line.
    for kind, length_m, leaves_m, joins_m in (
        ("Loop", 700, at, at + 700),
        ("Siding", 400, None, at - 100),
        ("Branch", 6000, None, at + 800),
    ):
        track = f"{name} {kind}"
        yield Asset(Kind.TRACK, track, track, 0, length_m, BOTH)
        yield Asset(Kind.PANEL, line, track, 0, length_m, controlled_by="Area")
        yield _signal(f"{track} Exit", track, length_m - 60, DOWN, SignalType.CONTROLLED)
        yield _link(Kind.POINTS, f"{track} Out", track, length_m, down, joins_m)
        if leaves_m is None:
            yield Asset(Kind.BUFFER_STOP, f"{track} End", track)
        else:
            yield _link(Kind.POINTS, f"{track} In", down, leaves_m, track, 0)
