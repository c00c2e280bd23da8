"""railML 2 connections: between track ends, and through switches and crossings."""

from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from network.importers.layout import SLACK_M, Diamond, LatLon, Layout, Move, Port, Section
from network.importers.names import Label
from network.importers.railml_shared import CURVED, FALSE, PLAIN, STRAIGHT, TRUE
from network.importers.report import ElementError, Report, one_of, shown

# An outgoing branch is open to traffic toward the track's end, an incoming one toward its start.
_WAYS = {"outgoing": 1, "incoming": -1}
_SLIPS = {"simpleCrossing": 0, "simpleSwitchCrossing": 1, "doubleSwitchCrossing": 2}
_MAX_BRANCHES = 3


def label_of(element: Element) -> Label:
    name = element.get("name") or element.get("code") or ""
    return Label(element.tag, element.get("id", ""), name)


class _Owner(NamedTuple):
    """A switch, a crossing or a track's end, with its connections."""

    element: Element
    label: Label
    section: Section
    pos: float
    where: LatLon | None
    connections: list[Element]

    @property
    def is_track_end(self) -> bool:
        return self.element.tag in ("trackBegin", "trackEnd")


class Links:
    def __init__(self, layout: Layout, report: Report) -> None:
        self.layout, self.report = layout, report
        self._owners: list[_Owner] = []
        self._by_id: dict[str, tuple[_Owner, Element]] = {}
        self._connected: dict[Port, Element] = {}
        self._junctions_at: Counter[Port] = Counter()
        self._moves: dict[frozenset[Port], Move] = {}

    def add_end(self, element: Element, port: Port) -> None:
        connections = element.findall("connection")
        if len(connections) + len(element.findall("bufferStop") + element.findall("openEnd")) > 1:
            raise ElementError(f"has more than one connection or ending in its {element.tag}")
        if connections:
            self._connected[port] = connections[0]
            label = label_of(connections[0])
            self._add(_Owner(element, label, port.section, port.pos, None, connections))

    def add_junction(
        self, element: Element, section: Section, pos: float, where: LatLon | None
    ) -> None:
        self.layout.add_junction(label_of(element))
        connections = element.findall("connection")
        if not 0 < len(connections) <= _MAX_BRANCHES:
            raise ElementError(
                f"has {len(connections)} connections, and needs 1 to {_MAX_BRANCHES}"
            )
        self._add(_Owner(element, label_of(element), section, pos, where, connections))
        ends = section.end(-1), section.end(1)
        self._junctions_at.update(end for end in ends if abs(end.pos - pos) < SLACK_M)

    def _add(self, owner: _Owner) -> None:
        self._owners.append(owner)
        for connection in owner.connections:
            id_ = connection.get("id", "")
            if not id_ or id_ in self._by_id:
                raise ElementError(f"has a connection whose id {shown(id_)} is empty or repeated")
            self._by_id[id_] = owner, connection

    def connect(self) -> None:
        # Track ends come last: a move that a switch also makes is named after the switch.
        for owner in sorted(self._owners, key=lambda owner: owner.is_track_end):
            with self.report.reading(owner.label):
                if owner.is_track_end:
                    self._track_end(owner)
                elif owner.element.tag == "switch":
                    for connection in owner.connections:
                        self._branch(owner, connection)
                else:
                    self._crossing(owner)
        self.layout.moves += self._moves.values()

    def _partner(self, connection: Element) -> tuple[_Owner, Element]:
        ref = connection.get("ref", "")
        if ref not in self._by_id:
            raise ElementError(f"leads to connection {shown(ref)}, which is not in the file")
        owner, other = self._by_id[ref]
        if other is connection or other.get("ref") != connection.get("id"):
            raise ElementError(f"leads to connection {shown(ref)}, which does not lead back")
        return owner, other

    def _port(self, owner: _Owner, connection: Element) -> Port:
        if owner.is_track_end:
            return owner.section.end(1 if owner.element.tag == "trackEnd" else -1)
        orientation = connection.get("orientation")
        field = f"orientation on connection {shown(connection.get('id'))}"
        return self._leaving(owner, one_of(orientation, field, _WAYS))

    def _leaving(self, owner: _Owner, way: int) -> Port:
        """Where traffic in `way` on the owner's track meets it."""
        section = owner.section
        ahead, behind = section.end(way), section.end(-way)
        if abs(owner.pos - ahead.pos) < SLACK_M:
            if ahead in self._connected:
                return ahead
            # Points at the very end would hide that the straight is open, or a dead end.
            return Port(section, section.holding(ahead.pos - way * SLACK_M), way)
        if abs(owner.pos - behind.pos) < SLACK_M and behind in self._connected:
            before, connection = self._partner(self._connected[behind])
            # The toe is on the track before. With a second switch here, moving it there would
            # lose the route from one branch to the other.
            if before.is_track_end:
                toe = self._port(before, connection)
                if self._junctions_at[toe] + self._junctions_at[behind] == 1:
                    return toe
        return Port(section, owner.pos, way)

    def _move(self, owner: _Owner, one: Port, other: Port, bend: int) -> None:
        move = Move(owner.label, one, other, bend, owner.where)
        self._moves.setdefault(frozenset((one, other)), move)

    def _track_end(self, owner: _Owner) -> None:
        partner, connection = self._partner(owner.connections[0])
        if partner.is_track_end:
            here = self._port(owner, owner.connections[0])
            self._move(owner, here, self._port(partner, connection), PLAIN)

    def _branch(self, owner: _Owner, connection: Element) -> None:
        partner, far = self._partner(connection)
        if partner.element.tag == "crossing" and owner.element.tag == "switch":
            return  # The crossing makes the move, to whatever lies beyond it.
        toe = self._port(owner, connection)
        is_straight = connection.get("course") == "straight"
        self._move(owner, toe, self._port(partner, far), STRAIGHT if is_straight else CURVED)
        if not partner.is_track_end and partner.element.tag == "switch":
            self.report.read_as(owner.label, "read with the switch that it meets as one points row")
        if connection.get("passable") in FALSE:
            self.report.read_as(owner.label, "read as passable, though the file closes a branch")
        if is_straight and not toe.is_end:
            self.report.read_as(
                owner.label, "read with its own track as the straight, though that is the curve"
            )
        self._name_continuation(owner, toe)

    def _name_continuation(self, owner: _Owner, toe: Port) -> None:
        """Gives the switch's name to its other leg, which the file has as a plain connection."""
        if toe in self._connected:
            partner, connection = self._partner(self._connected[toe])
            if partner.is_track_end:
                self._move(owner, toe, self._port(partner, connection), PLAIN)

    def _crossing(self, owner: _Owner) -> None:
        if len(owner.connections) != 2:
            raise ElementError("needs two connections, one for each end of the other track")
        partners = [self._partner(connection) for connection in owner.connections]
        far = [partner for partner, _ in partners]
        here = Port(owner.section, owner.pos, -1 if owner.pos < SLACK_M else 1)
        if far[0] is far[1] and far[0].element.tag == "crossing":
            # Both tracks run through, and each has a crossing element. One of them is enough.
            legs = [Port(far[0].section, far[0].pos, 1)]
            is_first = owner.connections[0].get("id", "") < far[0].connections[0].get("id", "")
        elif any(partner.element.tag == "crossing" for partner in far):
            raise ElementError("meets another crossing with no track between, which is not read")
        else:
            legs, is_first = [self._port(*partner) for partner in partners], True
            switch = next((partner for partner in far if not partner.is_track_end), owner)
            self._move(switch, legs[0], legs[1], PLAIN if switch is owner else CURVED)
        if is_first:
            self.layout.diamonds.append(Diamond(owner.label, [here, *legs], owner.where))
        for connection in self._slips(owner):
            self._branch(owner, connection)

    def _slips(self, owner: _Owner) -> list[Element]:
        """The connections that are slips. In doubt, both: an extra route only adds protection."""
        slips = _SLIPS.get(owner.element.get("type", ""))
        if slips is None:
            if not all(c.get("orientation") in _WAYS for c in owner.connections):
                self.report.read_as(owner.label, "read as a plain diamond: its type is unknown")
                return []
            self.report.read_as(owner.label, "read as a double slip: its type is unknown")
        if slips == 1:
            passable = [c for c in owner.connections if c.get("passable") in TRUE]
            open_ = passable or [c for c in owner.connections if c.get("passable") not in FALSE]
            if len(open_) == 1:
                return open_
            self.report.read_as(owner.label, "read as a double slip: `passable` picks no one curve")
        return [] if slips == 0 else owner.connections
