"""The sheet's tracks: sections cut at mileage changes, and run together where nothing changes."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from network.assets import Asset, Direction, Kind
from network.importers.groups import Groups
from network.importers.layout import Layout, Move, Port, Section
from network.importers.mileage import Piece
from network.importers.names import Label, clean, unique_names


class Place(NamedTuple):
    track: str
    m: int
    direction: Direction


class Tracks:
    def __init__(self, layout: Layout, pieces: dict[Section, list[Piece]]) -> None:
        self._pieces = pieces
        self.moves_at = Counter(port for move in layout.moves for port in (move.one, move.other))
        # For each section's end, the end that it runs straight on into.
        self.straight: dict[Port, Port] = {}
        self._choose_straights(layout)
        self._runs: Groups[Piece] = Groups()
        for port, onward in self.straight.items():
            if self._runs_on(port, onward):
                self._runs.unite(self._piece(port), self._piece(onward))
        self.labels: list[Label] = []
        self.assets = self._name_runs()

    def _choose_straights(self, layout: Layout) -> None:
        diamonds = {diamond.label for diamond in layout.diamonds}

        def order(move: Move) -> tuple[bool, float]:
            # A single slip's curve is its only move that has a choice at both ends.
            has_choices = min(self.moves_at[move.one], self.moves_at[move.other]) > 1
            return has_choices and move.label in diamonds, move.bend

        for move in sorted(layout.moves, key=order):
            if all(port.is_end and port not in self.straight for port in (move.one, move.other)):
                self.straight[move.one], self.straight[move.other] = move.other, move.one

    def _runs_on(self, port: Port, onward: Port) -> bool:
        here, there = self._piece(port), self._piece(onward)
        return (
            (here.section.track, here.section.line) == (there.section.track, there.section.line)
            and here.m(port.pos) == there.m(onward.pos)
            and here.direction(port.way) is there.direction(-onward.way)
            and here.direction(here.section.traffic) is there.direction(there.section.traffic)
        )

    def _name_runs(self) -> list[Asset]:
        runs: dict[Piece, list[Piece]] = defaultdict(list)
        for pieces in self._pieces.values():
            for piece in pieces:
                runs[self._runs.leader(piece)].append(piece)
        self.labels = [run[0].section.track for run in runs.values()]
        names = unique_names((label, None) for label in self.labels)
        assets = []
        for name, run in zip(names, runs.values(), strict=True):
            for piece in run:
                piece.track = name
            ends = [piece.m(pos) for piece in run for pos in (piece.pos, piece.to_pos)]
            first, section = run[0], run[0].section
            lat, lon = section.where if section.where and first.pos == 0 else (None, None)
            assets.append(
                Asset(
                    *(Kind.TRACK, name, name, min(ends), max(ends)),
                    direction=first.direction(section.traffic),
                    line=clean(section.line),
                    lat=lat,
                    lon=lon,
                )
            )
        return assets

    def _piece(self, port: Port) -> Piece:
        """The piece that a port is on. At a mileage change, the one that the traffic arrives on."""
        pieces = self._pieces[port.section]
        find = bisect_left if port.way > 0 else bisect_right
        return pieces[max(find(pieces, port.pos, key=lambda piece: piece.pos) - 1, 0)]

    def place(self, port: Port) -> Place:
        piece = self._piece(port)
        return Place(piece.track, piece.m(port.pos), piece.direction(port.way))

    def spans(self, section: Section, pos: float, to_pos: float) -> Iterator[tuple[str, int, int]]:
        pieces = self._pieces[section]
        first = bisect_right(pieces, pos, key=lambda piece: piece.pos) - 1
        last = max(bisect_left(pieces, to_pos, key=lambda piece: piece.pos), first + 1)
        for piece in pieces[first:last]:
            ends = piece.m(max(pos, piece.pos)), piece.m(min(to_pos, piece.to_pos))
            yield piece.track, min(ends), max(ends)

    def jumps(self) -> Iterator[Move]:
        """Each mileage change inside a section, as a move from one piece to the next."""
        for section, pieces in self._pieces.items():
            for piece in pieces[1:]:
                if piece.jump:
                    ports = Port(section, piece.pos, 1), Port(section, piece.pos, -1)
                    yield Move(piece.jump.label, *ports, 0)
