"""A busy shift: a staffed railway, and authorities taken through their steps by the commands."""

import multiprocessing
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.test import Client

from authorities.commands.network_import import import_network
from fourfoot.demo.cast import Line, Part
from fourfoot.demo.script import HELD_BY, Job
from network.assets import Asset, Kind
from network.generating import DISTRICT_M, DISTRICTS_TO_A_LINE, generate
from network.kilometres import format_km
from network.models import DeskKind
from network.staffing import appoint
from people.models import User
from people.roles import Role
from protection.document import PlacementDoc, PlanDoc, placements_of

LINE = Line("Bench (fictional)", "", ("npr702", "npr701", "npr720"), "Australia/Sydney", "", "")
LINES, PANEL_M = 5, 100_000
LINE_M = DISTRICTS_TO_A_LINE * DISTRICT_M
ACCEPTED = {
    "accepted_warnings": ["reduced_distance", "confined_place"],
    "reason": "The signals leave no other place",
}
# Of every ten authorities, the step that each is waiting for.
STOPS = ("confirm", "authorise", "place", "end_transit", "fulfil", *["begin_transit"] * 5)
# A line, Up or Down, and a metre.
Place = tuple[str, str, int]


@dataclass(frozen=True)
class Move:
    part: Part
    name: str
    fields: dict[str, Any]


@dataclass
class Work:
    job: Job
    # The steps still to come. The last ends the authority.
    moves: list[Move]

    def play_until(self, name: str) -> None:
        while self.moves[0].name != name:
            move = self.moves.pop(0)
            self.job.take(move.part, move.name, **move.fields)


def cookie_of(part: Part) -> str:
    client = Client()
    client.force_login(User.objects.get(username=part.username))
    return f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"


def _panel(line: str, m: int) -> str:
    return f"{line} Panel {m // PANEL_M + 1}"


def _assets(seed: int, lines: int) -> Iterator[Asset]:
    """Whole lines, each a control area, cut into panels."""
    for asset in generate(60 * DISTRICTS_TO_A_LINE * lines, seed):
        if asset.kind is Kind.TRACK and asset.line == f"L{lines}":
            return
        if asset.kind is not Kind.PANEL:
            yield asset
            continue
        asset = replace(asset, controlled_by=f"{asset.name} Control")
        if asset.track:
            district = int(asset.track.split()[0][1:]) % DISTRICTS_TO_A_LINE
            yield replace(asset, name=_panel(asset.name, district * DISTRICT_M))
        else:
            for m in range(0, LINE_M, PANEL_M):
                yield replace(asset, name=_panel(asset.name, m), m=m, to_m=m + PANEL_M)


def _places(rng: random.Random, lines: int) -> list[Place]:
    return [
        (
            f"L{line}",
            way,
            m + rng.choice((2500, 6400) if way == "Down" else (1500, 2500)) + rng.randrange(600),
        )
        for line in range(lines)
        for m in range(0, LINE_M, DISTRICT_M)
        for way in ("Down", "Up")
    ]


class Shift:
    """Up to 40 NPR 702 authorities to a line, one to each main track of a district."""

    def __init__(self, count: int, seed: int, lines: int = LINES) -> None:
        rng, self.assets = random.Random(seed), list(_assets(seed, lines))
        self.network = import_network(
            LINE.name, self.assets, list(LINE.procedures), LINE.zone
        ).network
        roles = {DeskKind.PANEL.value: Role.SIGNALLER, DeskKind.AREA.value: Role.NETWORK_CONTROLLER}
        self.desks = {
            desk.name: self.appoint(f"desk-{desk.pk}", roles[desk.kind], desk.name)
            for desk in self.network.desks.all()
        }
        self.places = _places(rng, lines)
        places = self.places[:count]
        stops = [STOPS[n % len(STOPS)] for n in range(len(places))]
        rng.shuffle(stops)
        officers = [
            self.appoint(f"officer-{n}", Role.PROTECTION_OFFICER) for n in range(len(stops))
        ]
        # Two at once, to save time. Each process makes its own connection.
        connection.close()
        with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
            self.works = list(pool.map(self._play, officers, places, stops, chunksize=10))

    def appoint(self, username: str, role: Role, desk: str | None = None) -> Part:
        user = User.objects.create(username=username, full_name=f"Bench {username}")
        appoint(user, role, self.network, desk)
        return Part(username, LINE, role, role.label, "", desk)

    def give_every_panel_to_one(self) -> Part:
        self.network.desks.filter(kind=DeskKind.PANEL).update(holder=None)
        return self.appoint("every-panel", Role.SIGNALLER)

    def _play(self, officer: Part, place: Place, stop: str) -> Work:
        with transaction.atomic():
            where, between = self.worksite(place)
            job = Job(officer, "npr702", "Tamping", where, between=between, **ACCEPTED)
            work = Work(job, self.moves(officer, place, job.first["plan"]))
            work.play_until(stop)
        return work

    def worksite(self, place: Place) -> tuple[tuple[str, str, str], list[str]]:
        """A worksite at this place, and the names of the signals on each side of it."""
        line, way, m = place
        track = f"{line} {way}"
        signals = [a for a in self.assets if a.kind is Kind.SIGNAL and a.track == track]
        between = [
            [signal.name for signal in signals if signal.m < m][-1],
            next(signal.name for signal in signals if signal.m > m + 200),
        ]
        return (track, format_km(m), format_km(m + 200)), between

    def moves(self, officer: Part, place: Place, plan: PlanDoc) -> list[Move]:
        (line, way, m), train = place, {"traffic": "2M14"}
        signaller, controller = self.desks[_panel(line, m)], self.desks[f"{line} Control"]
        passed = format_km(m + (1000 if way == "Down" else -1000))
        last = {"last_traffic": "2M10"}
        running = {"last_traffic_km": passed, "running_information": "One an hour"}
        return [
            Move(signaller, "confirm", last | running),
            Move(officer, "acknowledge", last),
            Move(controller, "authorise", {}),
            Move(signaller, "issue", {}),
            *(Move(officer, "place", _placing(p)) for p in placements_of(plan)),
            Move(officer, "start_work", {}),
            Move(officer, "begin_transit", train | {"movement": "caution"}),
            Move(officer, "end_transit", train),
            Move(officer, "hand_back", {"restrictions": "none"}),
            Move(signaller, "fulfil", {}),
        ]


def _placing(placement: PlacementDoc) -> dict[str, Any]:
    return {
        "seen": placement["signal"] or placement["km"],
        "by": "A Handsignaller",
        "held_by": HELD_BY.get(placement["signal_type"] or ""),
    }
