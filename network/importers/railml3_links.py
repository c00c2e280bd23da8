"""railML 3 `netRelation`s, which say what is connected. A switch only gives them a name."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from network.importers.groups import Groups
from network.importers.layout import SLACK_M, Diamond, Move, Port, Section
from network.importers.names import Label
from network.importers.railml3_places import Places, label_of, ref_of
from network.importers.railml_shared import CURVED, PLAIN, STRAIGHT
from network.importers.report import ElementError, one_of, shown

_ENDS = {"0": -1, "1": 1}
_DIRECTIONS = {"Both": 2, "AB": 1, "BA": 1, "None": 0}
_MAX_ENDS = 12


class Links:
    def __init__(self, root: Element, places: Places) -> None:
        self.root, self.places = root, places
        self.layout, self.report = places.layout, places.report
        self.relations: dict[str, tuple[Port, Port]] = {}
        self.passable: dict[frozenset[Port], str] = {}
        self.straight: set[str] = set()
        # Ends that meet at one spot, whether or not traffic can pass between them.
        self.nodes: Groups[Port] = Groups()

    def connect(self) -> None:
        for relation in self.root.iter("netRelation"):
            with self.report.reading(label_of(relation)):
                self._relation(relation)
        if self.report.findings.errors:
            return
        junctions = []
        for element in (*self.root.iter("switchIS"), *self.root.iter("crossing")):
            with self.report.reading(label_of(element)):
                junctions.append((element, self._ports_of(element)))
        moves: dict[Port, list[str]] = defaultdict(list)
        for id_ in self.passable.values():
            moves[self.nodes.leader(self.relations[id_][0])].append(id_)
        owners: dict[Port, Element] = {}
        # A slip comes before its two halves, so that it names them.
        for element, ports in sorted(junctions, key=lambda one: "belongsToParent" in one[0].attrib):
            with self.report.reading(label_of(element)):
                self._claim(element, ports, moves, owners)
        for node, ids in moves.items():
            owner = owners.get(node)
            with self.report.reading(Label("netRelation", ids[0])):
                self._node(sorted(ids, key=lambda id_: id_ not in self.straight), owner)

    def _relation(self, relation: Element) -> None:
        label = label_of(relation)
        refs = {side: ref_of(relation, f"element{side}") for side in "AB"}
        if all(ref in self.places.groups for ref in refs.values()):
            self.report.left_out(label, "it is above the micro level")
            return
        one, other = (
            self.layout.section(ref).end(
                one_of(relation.get(f"positionOn{side}"), f"positionOn{side}", _ENDS)
            )
            for side, ref in refs.items()
        )
        if label.id in self.relations or one == other:
            raise ElementError("repeats an id, or joins an end to itself")
        self.relations[label.id] = one, other
        self.nodes.unite(one, other)
        directions = one_of(relation.get("navigability"), "navigability", _DIRECTIONS)
        if directions:
            self.passable.setdefault(frozenset((one, other)), label.id)
        if directions == 1:
            self.report.read_as(label, "read as passable both ways: a link has no one-way form")

    def _ports_of(self, element: Element) -> list[Port]:
        ports: list[Port] = []
        straight = ("straightBranch", f"{element.get('continueCourse')}Branch")
        for branch in element:
            if branch.tag.endswith("Branch") and (ref := branch.get("netRelationRef")):
                if ref not in self.relations:
                    raise ElementError(f"refers to netRelation {shown(ref)}, which is not on track")
                ports += self.relations[ref]
                if branch.tag in straight and "belongsToParent" not in element.attrib:
                    self.straight.add(ref)
        spots = [_port_at(section, pos) for _, section, pos in self.places.spots(element)]
        ports = list(dict.fromkeys(ports or spots))
        if len(ports) > _MAX_ENDS:
            raise ElementError(f"lies on more than {_MAX_ENDS} tracks")
        ends = [port for port in ports if port.is_end]
        for port in ends:
            self.nodes.unite(ends[0], port)
        return ports

    def _claim(
        self,
        element: Element,
        ports: list[Port],
        moves: dict[Port, list[str]],
        owners: dict[Port, Element],
    ) -> None:
        label = label_of(element)
        self.layout.add_junction(label)
        node = next((self.nodes.leader(port) for port in ports if port.is_end), None)
        if node and len(moves.get(node, ())) > 1:
            if owners.setdefault(node, element) is not element:
                self.report.read_as(label, "read as part of the slip or switch at the same spot")
        elif element.tag == "crossing" and len({port.section for port in ports}) > 1:
            self.layout.diamonds.append(Diamond(label, ports, self.places.where(element)))
        elif element.tag == "crossing":
            self.report.left_out(label, "the file does not say which tracks cross. Add the row")
        elif ports:
            raise ElementError("has no two passable netRelations, so its legs are unknown")
        else:
            self.report.left_out(label, "it is not placed on track")

    def _node(self, ids: list[str], owner: Element | None) -> None:
        ports = list(dict.fromkeys(port for id_ in ids for port in self.relations[id_]))
        if len(ports) > _MAX_ENDS:
            raise ElementError(f"is at a spot where more than {_MAX_ENDS} tracks meet")
        label = Label("netRelation", ids[0]) if owner is None else label_of(owner)
        where = None if owner is None else self.places.where(owner)
        if len(ids) > 1 and self.straight.isdisjoint(ids):
            self.report.read_as(label, "given a straight leg that the file does not name. Check it")
        for id_ in ids:
            one, other = self.relations[id_]
            bend = PLAIN if one.section.track == other.section.track else CURVED
            bend = STRAIGHT if id_ in self.straight else bend
            self.layout.moves.append(Move(label, one, other, bend, where))
        pairs = [set(self.relations[id_]) for id_ in ids]
        if any(one.isdisjoint(other) for one in pairs for other in pairs):
            self.layout.diamonds.append(Diamond(label, ports, where))


def _port_at(section: Section, pos: float) -> Port:
    end = section.end(1 if pos > section.length / 2 else -1)
    return end if abs(end.pos - pos) < SLACK_M else Port(section, pos, 1)
