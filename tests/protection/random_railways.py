"""Seeded random railways with points, platforms and signals, each with a request."""

import random

from network.assets import WAYS
from tests.protection.builder import (
    BOTH,
    START_M,
    buffer_stop,
    points,
    signal,
    site,
    stretch,
    track,
)

LENGTH_M = 20_000
SEEDS = range(40)


def generate(seed):
    """Three tracks with buffer stops, and a request. No two things share a metre by chance."""
    rng = random.Random(seed)
    names, free = ["Main", "Relief", "Goods"], rng.sample(range(6000, 14_000), 100)
    assets = [track(name, 0, LENGTH_M, rng.choice([*WAYS, BOTH])) for name in names]
    assets += [buffer_stop(m, name) for name in names for m in (0, LENGTH_M)]
    for n in range(rng.randrange(6)):
        (leaves, arrives), way, m = rng.sample(names, 2), rng.choice(WAYS), free.pop()
        assets.append(points(f"X{n}", (leaves, m), (arrives, m + 60 * way.sign), way=way))
    for n in range(rng.randrange(6)):
        kind, m = rng.choice(["platform", "tunnel"]), free.pop()
        assets.append(stretch(kind, m, m + rng.randrange(700), f"P{n}", rng.choice(names)))
    lamps = [f"S{n}" for n in range(rng.randrange(30))]
    for name in lamps:
        type_ = rng.choice(["controlled", "controlled", "automatic", "key_switch"])
        assets.append(signal(name, free.pop(), type_, rng.choice(WAYS), rng.choice(names)))
    starts = [START_M, *rng.sample(range(8000, 12_000), rng.randrange(2))]
    return assets, {
        "worksites": [site(m, m + 200, rng.choice(names)) for m in starts],
        "affected_signals": rng.sample(lamps, min(len(lamps), rng.randrange(3))),
        "both_directions": rng.random() < 0.2,
    }
