"""Networks to draw: real ones, every kind of junction, and random tangles."""

import random
from functools import cache
from pathlib import Path

from network.assets import LINKS, SPOTS, WAYS, Asset, Kind, SignalType
from network.formats import read_network_file
from network.railway import Railway
from protection.diagram.symbols import STRETCHES
from tests.protection.builder import (
    BOTH,
    DECREASING,
    MAIN,
    buffer_stop,
    link,
    points,
    signal,
    spot,
    stretch,
    tonnage,
    track,
)

DEMOS = sorted((Path(__file__).parents[2] / "fourfoot" / "demo").glob("*.csv"))
STATIONS = [
    "data/eidsvoll.railml",
    "data/osrd-small-infra.json",
    "data/simple-example-railml-2.4.xml",
    "data/simple-example-railml-3.2.xml",
]
REAL = ["cases/network.csv", "data/sncf-930000.csv", *STATIONS]
NAMED = (Kind.SIGNAL, *LINKS, Kind.BUFFER_STOP, *STRETCHES, *SPOTS)
NAMES = ['<script>alert("x")</script> & co', "W" * 60, "東京駅 第三番線", "Gare d'Évreux-Sud"]


def diamond(name, one, other):
    return Asset(Kind.CROSSING, name, one[0], one[1], other[1], to_track=other[0])


DOUBLE = [track("Down", line="Vale"), track("Up", way=DECREASING, line="Vale")]
EVERYTHING = [
    *DOUBLE,
    *(signal(f"S{n}", 900 * n + 100, type_, on="Down") for n, type_ in enumerate(SignalType)),
    tonnage("S1", "S0", on="Down"),
    *(spot(kind, 5000 + 100 * n, f"Spot{n}", "Up") for n, kind in enumerate(SPOTS)),
    *(stretch(k, 900 * n, 900 * n + 500, f"Part{n}", "Up") for n, k in enumerate(STRETCHES)),
    stretch("panel", 0, 7000, "West", "", line="Vale", controlled_by="Vale"),
    stretch("panel", 7000, 30_000, "East", "", line="Vale", controlled_by="Vale"),
    points("21", ("Down", 8000), ("Up", 8060)),
    buffer_stop(30_000, "Down"),
]
JUNCTIONS = {
    "double junction": [
        *DOUBLE,
        track("Down Branch", 0, 5000),
        track("Up Branch", 0, 5000, DECREASING),
        points("1", ("Down", 9000), ("Down Branch", 0)),
        points("2", ("Up", 9000), ("Up Branch", 0)),
        diamond("Flat", ("Up", 9100), ("Down Branch", 100)),
        stretch("cutting", 50, 400, on="Down Branch"),
    ],
    "scissors": [
        *DOUBLE,
        track("Over", 0, 80, BOTH),
        track("Back", 0, 80, BOTH),
        points("1A", ("Down", 9000), ("Over", 0)),
        points("1B", ("Over", 80), ("Up", 9080)),
        points("2A", ("Up", 9000), ("Back", 0)),
        points("2B", ("Back", 80), ("Down", 9080)),
        diamond("Middle", ("Over", 40), ("Back", 40)),
    ],
    "double slip": [
        MAIN,
        track("Goods", 0, 2000, BOTH),
        diamond("Slip", ("Main", 9000), ("Goods", 700)),
        points("5A", ("Main", 9000), ("Goods", 700)),
        points("5B", ("Goods", 700), ("Main", 9000)),
    ],
    "slip where four tracks end": [
        *(track(name, 0, 900, BOTH) for name in ("NW", "SW", "NE", "SE")),
        *(link("join", "X", (a, 900), (b, 0)) for a, b in [("NW", "SE"), ("SW", "NE")]),
        *(points("X", (a, 900), (b, 0)) for a, b in [("NW", "NE"), ("SW", "SE")]),
        *(diamond("X", (a, 900), (b, 0)) for a, b in [("NW", "NE"), ("SW", "SE")]),
    ],
    "points where three tracks end": [
        *(track(name, 0, 900, BOTH) for name in ("Toe", "Normal", "Reverse")),
        link("join", "Y", ("Toe", 900), ("Normal", 0)),
        points("Y", ("Toe", 900), ("Reverse", 0)),
    ],
    "ladder": [
        MAIN,
        *(track(f"Road {n}", 0, 600, BOTH) for n in range(5)),
        *(points(f"1{n}", ("Main", 9000 + 40 * n), (f"Road {n}", 0)) for n in range(5)),
        *(points(f"2{n}", (f"Road {n}", 600), ("Main", 9900 - 40 * n)) for n in range(5)),
    ],
}
AWKWARD = {
    "ring": [MAIN, link("join", "Round", ("Main", 30_000), ("Main", 0))],
    "balloon": [
        MAIN,
        track("Balloon", 0, 900),
        points("1", ("Main", 9000), ("Balloon", 0)),
        points("2", ("Balloon", 900), ("Main", 9500), to_way=DECREASING),
    ],
    "spiral": [
        MAIN,
        track("Spiral", 0, 3000),
        points("1", ("Main", 9000), ("Spiral", 0)),
        diamond("Back", ("Main", 8000), ("Spiral", 2000)),
    ],
    "three abreast": [
        *(track(name, line="Vale") for name in "ABC"),
        *(
            points(a + b, (a, m), (b, m))
            for a, b, m in [("A", "B", 1), ("B", "C", 2), ("C", "A", 3)]
        ),
    ],
}


@cache
def read(path):
    return Railway(path.stem, read_network_file(path.read_bytes()).assets)


def long_line(signals=2000):
    assets = [track(name, 0, signals * 500, line="Vale") for name in ("Down", "Up")]
    assets += [signal(f"S{n}", n * 500, on=("Down", "Up")[n % 2]) for n in range(signals)]
    assets += [track("Branch"), points("7", ("Down", 100_100), ("Branch", 0))]
    assets += [signal(f"B{n}", n * 100, on="Branch") for n in range(300)]
    return Railway("Longland", [*assets, spot("station", 40_000, "Alder", "Down")])


def throat(roads=300):
    assets = [track(f"Road {n}", 0, 600) for n in range(roads)]
    assets += [points(f"P{n}", ("Main", 9000 + n), (f"Road {n}", 0)) for n in range(roads)]
    return Railway("Yardland", [MAIN, *assets])


def with_names(name):
    renamed = [track(name), track("Other"), points(name, (name, 50), ("Other", 90))]
    renamed += [diamond(name, (name, 70), ("Other", 300)), signal(name, 20, on=name)]
    renamed += [stretch(kind, 100, 200, name, name) for kind in ("panel", "platform")]
    return Railway(name, renamed)


def tangle(seed):
    """Few places, so that things often share a metre or lie at a track's end."""
    rng = random.Random(seed)
    names, places = [f"T{n}" for n in range(rng.choice([1, 2, 4, 9, 45]))], range(0, 501, 100)
    assets = [track(n, 0, 500, rng.choice([*WAYS, BOTH]), rng.choice(["", "L"])) for n in names]
    for n in range(rng.randrange(4 * len(names) + 6)):
        here, there = ((rng.choice(names), rng.choice(places)) for _ in range(2))
        kind, way = rng.choice([*NAMED, *LINKS * 4, Kind.PANEL]), rng.choice(WAYS)
        if kind is Kind.JOIN:
            here = (here[0], 500 if way.sign > 0 else 0)
        if kind in LINKS and here != there:
            assets.append(link(kind, f"N{n}x", here, there, way, rng.choice([way, *WAYS])))
            if kind is Kind.JOIN and (leg := (rng.choice(names), 0)) != here:
                assets.append(link(rng.choice(["points", "crossing"]), f"N{n}x", here, leg, way))
            if kind is Kind.CROSSING and rng.random() < 0.5:
                assets.append(points(f"N{n}s", here, there, way=way))
        elif kind is Kind.SIGNAL:
            assets.append(signal(f"N{n}x", here[1], way=way, on=here[0]))
        elif kind in (*STRETCHES, Kind.PANEL):
            assets.append(stretch(kind, here[1], there[1], f"N{n}x", here[0]))
        elif kind not in LINKS:
            assets.append(spot(kind, here[1], f"N{n}x", here[0]))
    return Railway(f"Tangle {seed}", assets)
