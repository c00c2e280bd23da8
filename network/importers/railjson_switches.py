"""RailJSON switches. Each has a type, which says between which of its ports traffic can move."""

from itertools import combinations

from network.importers.geography import Course
from network.importers.json_stream import field_at, list_at, text_at
from network.importers.layout import Diamond, Layout, Move, Port, Section
from network.importers.names import Label
from network.importers.report import ElementError, Report, one_of, shown

_Pairs = list[tuple[str, str]]

_CROSSING = [("A1", "B1"), ("A2", "B2")]
_BUILT_IN: dict[str, _Pairs] = {
    "link": [("A", "B")],
    "point_switch": [("A", "B1"), ("A", "B2")],
    "crossing": _CROSSING,
    "single_slip_switch": [*_CROSSING, ("A1", "B2")],
    "double_slip_switch": [*_CROSSING, ("A1", "B2"), ("A2", "B1")],
}
_ENDS = {"BEGIN": -1, "END": 1}
_MAX_PORTS = 12


class Switches:
    def __init__(self, layout: Layout, courses: dict[Section, Course], report: Report) -> None:
        self.layout, self.courses, self.report = layout, courses, report
        self.track_names: dict[Section, str] = {}
        self._types = dict(_BUILT_IN)
        self._switches: list[tuple[Label, str, dict[str, tuple[str, int]]]] = []
        self._taken: set[Port] = set()

    def add_type(self, label: Label, item: object) -> None:
        groups = field_at(item, "groups")
        pairs: dict[frozenset[str], tuple[str, str]] = {}
        for group in groups if isinstance(groups, dict) else ():
            for move in list_at(groups, group):
                pair = text_at(move, "src"), text_at(move, "dst")
                if not all(pair) or pair[0] == pair[1]:
                    raise ElementError("has a move that is not between two ports")
                pairs.setdefault(frozenset(pair), pair)
        if not pairs or len(frozenset().union(*pairs)) > _MAX_PORTS:
            raise ElementError(f"needs groups of moves between 2 to {_MAX_PORTS} ports")
        self._types[label.id] = list(pairs.values())

    def add(self, label: Label, item: object) -> None:
        self.layout.add_junction(label)
        ports = field_at(item, "ports")
        if not isinstance(ports, dict) or len(ports) > _MAX_PORTS:
            raise ElementError(f"needs 2 to {_MAX_PORTS} ports")
        ends = {
            name: (text_at(port, "track"), one_of(field_at(port, "endpoint"), "endpoint", _ENDS))
            for name, port in ports.items()
        }
        self._switches.append((label, text_at(item, "switch_type"), ends))

    def connect(self) -> None:
        for label, type_, ends in self._switches:
            with self.report.reading(label):
                self._connect(label, type_, ends)

    def _connect(self, label: Label, type_: str, ends: dict[str, tuple[str, int]]) -> None:
        if type_ not in self._types:
            raise ElementError(f"has the unknown switch_type {shown(type_)}")
        pairs = self._types[type_]
        if set(ends) != (needed := {name for pair in pairs for name in pair}):
            raise ElementError(f"needs the ports {', '.join(map(shown, sorted(needed)))}")
        ports = {name: self.layout.section(track).end(way) for name, (track, way) in ends.items()}
        for port in ports.values():
            if port in self._taken:
                raise ElementError(f"uses an end of {port.section.label} that is already connected")
            self._taken.add(port)
        first = ports[pairs[0][0]]
        course = self.courses.get(first.section)
        where = course.at(first.pos / first.section.length) if course else None
        for one, other in pairs:
            bend = self._bend(ports[one], ports[other])
            self.layout.moves.append(Move(label, ports[one], ports[other], bend, where))
        apart = [set(one).isdisjoint(other) for one, other in combinations(pairs, 2)]
        if any(apart):
            in_order = [ports[name] for pair in pairs for name in pair]
            self.layout.diamonds.append(Diamond(label, in_order, where))
        if not all(apart):
            self.report.read_as(
                label, "given a straight leg by its course and track names: the file names none"
            )

    def _bend(self, one: Port, other: Port) -> float:
        """How sharply a move turns, in whole degrees.

        In a tie, keeping the track's name is less.
        """
        turn = 90.0
        if one.section in self.courses and other.section in self.courses:
            out, back = (self.courses[port.section].heading_out(port.way) for port in (one, other))
            turn = abs((out - back) % 360 - 180)
        return round(turn) + (self.track_names[one.section] != self.track_names[other.section]) / 2
