"""Seeded railways with every kind of connection, and requests on them."""

import random
from dataclasses import replace

from network.assets import LINKS, WAYS, Asset, Direction, Kind
from tests.protection.builder import (
    BOTH,
    DECREASING,
    INCREASING,
    buffer_stop,
    link,
    signal,
    site,
    spot,
    stretch,
    tonnage,
    track,
)

PROCEDURES = ("npr702", "anpr702", "np04", "npr701", "npr720")
# The junctions lie between these, far enough from the edges of the map for any protection.
WEST_M, EAST_M, LENGTH_M = 16_000, 24_000, 40_000


class Layout:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        # A coarse grid puts things exactly at the rules' distances, and at the same metre.
        self.grid = dice.choice((1, 10, 100))
        self.assets = []
        self.pairs = []
        self.mains = [self._track("Main", 0, LENGTH_M, dice.choice((INCREASING, BOTH)))]
        if dice.random() < 0.5:
            self.mains.append(self._track("Relief", 0, LENGTH_M, dice.choice((*WAYS, BOTH))))
        shapes = (self._branch, self._loop, self._siding, self._triangle, self._balloon)
        shapes += (self._crossover, self._crossover, self._diamond)
        for number in range(dice.randint(0, 6)):
            dice.choice(shapes)(f"T{number}")
        for each in self.of(Kind.TRACK):
            self._furnish(each)

    def of(self, kind):
        return [asset for asset in self.assets if asset.kind is kind]

    def metre(self, from_m=WEST_M, to_m=EAST_M):
        return max(from_m, self.dice.randint(from_m, to_m) // self.grid * self.grid)

    def _track(self, name, from_m, to_m, way):
        self.assets.append(track(name, from_m, to_m, way))
        return self.assets[-1]

    def _tie(self, name, end, way, main=None, m=None, to_way=None, kind="points"):
        main = main or self.dice.choice(self.mains)
        there = (main.name, m or self.metre())
        self.assets.append(link(kind, name, end, there, way, to_way or self.dice.choice(WAYS)))

    def _branch(self, name):
        """Its last part is reached by a join, where kilometres jump and may reverse."""
        way, length = self.dice.choice((INCREASING, BOTH)), self.metre(100, 3000)
        self._track(name, 0, length, way)
        self._tie(f"{name}a", (name, length), INCREASING)
        onward = self.dice.choice(WAYS)
        far = self._track(f"{name}x", 50_000, 65_000, BOTH if way is BOTH else onward)
        end = (far.name, far.span.end_toward(onward))
        self.assets.append(link("join", f"{name}j", end, (name, 0), onward, INCREASING))

    def _loop(self, name):
        main, m, length = self.dice.choice(self.mains), self.metre(), self.metre(200, 2500)
        extra = self.dice.choice((0, 0, 30, 400))
        self._track(name, 0, length + extra, self.dice.choice((main.direction, BOTH)))
        self._tie(f"{name}a", (name, 0), DECREASING, main, m, DECREASING)
        self._tie(f"{name}b", (name, length + extra), INCREASING, main, m + length, INCREASING)

    def _siding(self, name):
        length = self.metre(100, self.dice.choice((700, 4000)))
        self._track(name, 0, length, BOTH)
        self._tie(f"{name}a", (name, length), INCREASING)
        self.assets.append(buffer_stop(0, name))

    def _triangle(self, name):
        main, m, leg = self.dice.choice(self.mains), self.metre(), self.metre(200, 1200)
        stem = self._track(name, 0, 15_000, BOTH)
        self._tie(f"{name}a", (name, 15_000), INCREASING, main, m, DECREASING)
        self._track(f"{name}x", 0, leg, BOTH)
        self._tie(f"{name}b", (f"{name}x", 0), DECREASING, stem, 15_000 - leg, DECREASING)
        self._tie(f"{name}c", (f"{name}x", leg), INCREASING, main, m + leg, INCREASING)

    def _balloon(self, name):
        neck = self.metre(100, 1000)
        length = neck + self.metre(400, 4000)
        own = self._track(name, 0, length, BOTH)
        self._tie(f"{name}a", (name, 0), DECREASING)
        self._tie(f"{name}b", (name, length), INCREASING, own, neck, DECREASING)

    def _crossover(self, name):
        if len(self.mains) > 1:
            m, way = self.metre(), self.dice.choice(WAYS)
            self._tie(name, ("Main", m), way, self.mains[1], m + 50 * way.sign, way)

    def _diamond(self, name):
        self._track(name, 0, 20_000, self.dice.choice((*WAYS, BOTH)))
        self.assets.append(Asset(Kind.CROSSING, name, "Main", self.metre(), 10_000, to_track=name))

    def _furnish(self, on):
        dice = self.dice
        from_m, to_m = (12_000, 28_000) if on in self.mains else (on.m, on.to_m)
        km = (to_m - from_m) / 1000

        def some(per_km):
            count = int(km * per_km * dice.choice((0, 1, 2)) + dice.random())
            return enumerate(sorted({self.metre(from_m, to_m) for _ in range(count)}))

        for n, m in some(0.8):
            type_ = dice.choice(("controlled",) * 3 + ("automatic", "key_switch", "other"))
            way = dice.choice(WAYS) if on.direction is BOTH else on.direction
            self.assets.append(signal(f"{on.name}S{n}", m, type_, way, on.name))
            if on in self.mains and type_ == "controlled" and dice.random() < 0.25:
                self.pairs.append(
                    signal(f"{on.name}S{n}b", m + 153 * way.sign, type_, way, on.name)
                )
                self.assets.append(self.pairs[-1])
            if n and dice.random() < 0.05:
                self.assets.append(tonnage(f"{on.name}S{n}", f"{on.name}S{n - 1}", on.name))
        for kind, per_km, longest_m in (
            ("platform", 0.25, 300),
            ("platform", 0.03, 900),
            ("tunnel", 0.12, 1200),
            ("cutting", 0.05, 800),
            ("yard", 0.08, 3000),
            ("long_warning", 0.04, 2000),
        ):
            for n, m in some(per_km):
                end_m = min(on.to_m, m + self.metre(50, longest_m))
                way = {"direction": dice.choice(WAYS)} if kind == "long_warning" else {}
                name = f"{on.name} {kind} {longest_m}-{n}"
                if end_m > m:
                    self.assets.append(stretch(kind, m, end_m, name, on.name, **way))
        self.assets += [spot("staff_hut", m, f"{on.name}H{n}", on.name) for n, m in some(0.15)]

    def request(self, procedure):
        dice = self.dice
        sites = [self._worksite() for _ in range(dice.choice((1, 1, 1, 2, 3)))]
        asked = {"procedure": procedure, "worksites": [site(*each) for each in sites]}
        stops = [each for each in self.of(Kind.SIGNAL) if each.can_show_stop]
        if dice.random() < 0.15:
            asked["both_directions"] = True
        if dice.random() < 0.2 and self.of(Kind.POINTS):
            asked["clipped_points"] = [dice.choice(self.of(Kind.POINTS)).name]
        if procedure.endswith("npr702"):
            if dice.random() < 0.25 and stops:
                asked["affected_signals"] = [dice.choice(stops).name for _ in range(3)]
            if dice.random() < 0.1:
                asked |= {"method": "handsignallers_only", "reason": "Signals out of use"}
            if dice.random() < 0.15:
                asked["wrong_direction"] = True
        elif procedure == "npr720" and dice.random() < 0.4:
            asked["assistance_direction"] = dice.choice(WAYS).value
        elif procedure == "npr701":
            if dice.random() < 0.4:
                asked["limits"] = [self._widened(*each) for each in sites]
            if dice.random() < 0.4 and (ends := self.of(Kind.BUFFER_STOP)):
                asked["stabled"] = [site(10, 60, dice.choice(ends).track)]
        return asked

    def _worksite(self):
        if self.pairs and self.dice.random() < 0.1:
            second = self.dice.choice(self.pairs)
            ends = (second.m + d * second.direction.sign for d in (self.metre(30, 350), 500))
            return *sorted(ends), second.track
        on = self.dice.choice(self.mains * 3 + self.of(Kind.TRACK))
        m = self.metre() if on in self.mains else self.metre(on.m, on.to_m - 1)
        return m, min(on.to_m, m + self.metre(10, 600)), on.name

    def _widened(self, from_m, to_m, name):
        (on,) = (each for each in self.of(Kind.TRACK) if each.name == name)
        west, east = self.metre(0, 2000), self.metre(0, 2000)
        return site(max(on.m, from_m - west), min(on.to_m, to_m + east), name)


MIRROR_M = 100_000


def mirrored(asset):
    def turned(way):
        return way if way is Direction.BOTH else way.opposite

    if asset.kind is Kind.TONNAGE:
        return asset
    ms = (MIRROR_M - asset.m, MIRROR_M - asset.to_m)
    m, to_m = ms if asset.kind in LINKS else sorted(ms)
    ways = {"direction": turned(asset.direction), "to_direction": turned(asset.to_direction)}
    return replace(asset, m=m, to_m=to_m, **ways)


def split(assets, name, at_m):
    """The track's part from `at_m` up becomes another, with the same kilometres."""
    new = f"{name} East"
    east = {a.name for a in assets if a.kind is Kind.SIGNAL and a.track == name and a.m > at_m}
    found = [link("join", "Split", (name, at_m), (new, at_m))]
    for asset in assets:
        if asset.kind is Kind.TONNAGE:
            asset = replace(asset, track=new) if asset.name in east else asset
        elif asset.kind in LINKS:
            if asset.track == name and asset.m > at_m:
                asset = replace(asset, track=new)
            if asset.to_track == name and asset.to_m > at_m:
                asset = replace(asset, to_track=new)
        elif asset.track == name and asset.to_m > at_m:
            if asset.m < at_m:
                found.append(replace(asset, to_m=at_m))
            renamed = new if asset.kind is Kind.TRACK else asset.name
            asset = replace(asset, name=renamed, track=new, m=max(asset.m, at_m))
        found.append(asset)
    return found
