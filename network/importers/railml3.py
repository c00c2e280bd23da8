"""railML 3: net elements and their relations, with everything else located on them."""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from xml.etree.ElementTree import Element

from network.assets import Kind
from network.importers.layout import SLACK_M, Jump, Layout, Section, Thing
from network.importers.railml3_links import Links
from network.importers.railml3_places import Places, label_of, ref_of
from network.importers.railml_shared import FALSE, ONE_WAY, OUT_OF_USE, TRUE, Signal
from network.importers.report import ElementError, Report, one_of

_TAGS = {
    *("common", "positioning", "linearPositioningSystems", "linearPositioningSystem"),
    *("infrastructure", "topology", "netElements", "netElement", "associatedPositioningSystem"),
    *("intrinsicCoordinate", "linearCoordinate", "linearCoordinateBegin", "linearCoordinateEnd"),
    *("elementCollectionUnordered", "elementCollectionOrdered", "elementPart", "netRelations"),
    *("netRelation", "elementA", "elementB", "networks", "network", "level", "networkResource"),
    *("functionalInfrastructure", "name", "designator", "spotLocation", "linearLocation"),
    *("areaLocation", "associatedNetElement", "gmlLocations", "gmlLocation", "point", ":pos"),
    *("bufferStops", "bufferStop", "crossings", "crossing", "levelCrossingsIS", "levelCrossingIS"),
    *("lines", "line", "operationalPoints", "operationalPoint", "overCrossings", "overCrossing"),
    *("platforms", "platform", "platformEdges", "platformEdge", "signalsIS", "signalIS", "pos"),
    *("signalConstruction", "switchesIS", "switchIS", "leftBranch", "rightBranch", "tracks"),
    *("straightBranch", "turningBranch", "track", "mileageChanges", "mileageChange"),
    *("infrastructureStates", "infrastructureState", "elementState", "interlocking", "refersTo"),
    *("assetsForInterlockings", "assetsForInterlocking", "assetsForIL", "signalsIL", "signalIL"),
}
_SPOTS = {
    "bufferStop": Kind.BUFFER_STOP,
    "levelCrossingIS": Kind.LEVEL_CROSSING,
    "operationalPoint": Kind.STATION,
}
_STRETCHES = {"platformEdge": Kind.PLATFORM, "platform": Kind.PLATFORM, "overCrossing": Kind.TUNNEL}
_FACING = {"normal": (1,), "reverse": (-1,), "both": (1, -1)}
_TRAFFIC = {"normal": 1, "reverse": -1, "both": 0}
_NOWHERE = "it is not placed on track"


def is_wanted(parent: str, tag: str) -> bool:
    return tag in _TAGS or (parent == "signalIS" and tag.startswith("is") and tag != "isValid")


def read(root: Element, report: Report) -> Layout:
    return _Reader(root, report).read()


class _Reader:
    def __init__(self, root: Element, report: Report) -> None:
        self.root, self.report = root, report
        self.layout = Layout()
        self.places = Places(root, self.layout, report)
        self.on_a_track: set[Section] = set()
        self.on_a_line: set[str] = set()
        self.signals = {signal.get("id"): signal for signal in root.iter("signalIS")}
        self.posts = {signal.get("belongsToParent") for signal in self.signals.values()} - {None}
        self.functions: dict[str, set[str]] = defaultdict(set)
        self.virtual: set[str] = set()
        for signal in root.iter("signalIL"):
            self.functions[ref_of(signal, "refersTo")].add(signal.get("function", ""))
            if signal.get("isVirtual") in TRUE:
                self.virtual.add(ref_of(signal, "refersTo"))
        self.out_of_use = {
            state.get("refersToElement")
            for states in root.iter("infrastructureState")
            for state in states.iterfind("elementState")
            if state.get("value", states.get("value")) in OUT_OF_USE
        }

    def read(self) -> Layout:
        if self.report.findings.errors:
            return self.layout
        readers: dict[str, Callable[[Element], None]] = {
            "mileageChange": self.mileage_change,
            "track": self.track,
            "line": self.line,
            "signalIS": self.signal,
            **dict.fromkeys(_SPOTS, self.spot),
            **dict.fromkeys(_STRETCHES, self.stretch),
        }
        for tag, reader in readers.items():
            for element in self.root.iter(tag):
                with self.report.reading(label_of(element)):
                    reader(element)
        Links(self.root, self.places).connect()
        return self.layout

    def mileage_change(self, change: Element) -> None:
        sides = {
            spot.get("id"): (
                section,
                pos,
                self.places.measure(section.label.id, spot.iterfind("*")),
            )
            for spot, section, pos in self.places.spots(change)
        }
        # Between two net elements it needs nothing: their own mileages already differ.
        if len({(section, pos) for section, pos, _ in sides.values()}) > 1:
            return
        if len(sides) != 2:
            self.report.left_out(label_of(change), "it needs a spotLocation for each side")
            return
        first, second = sides.values()
        if next(iter(sides)) == change.get("to"):
            first, second = second, first
        (section, pos, before), after = first, second[2]
        # `from` and `to` may be written against the element's own direction.
        earlier = next((mark for mark in section.marks if mark[0] < pos), None)
        if earlier and before is not None and after is not None and not section.jumps:
            before, after = sorted(
                (before, after), key=lambda m: abs(abs(m - earlier[1]) - (pos - earlier[0]))
            )
        section.jumps.append(Jump(label_of(change), pos, before, after))

    def track(self, track: Element) -> None:
        label = label_of(track)
        traffic = one_of(track.get("mainDirection", "both"), "mainDirection", _TRAFFIC)
        is_used = is_one_way = False
        for part, section, pos, to_pos in self.places.stretches(track):
            way = -traffic if part.get("keepsOrientation") in FALSE else traffic
            if section in self.on_a_track:
                section.traffic = way if way == section.traffic else 0
                continue
            self.on_a_track.add(section)
            section.track, is_used = label, True
            if way and to_pos - pos > section.length - SLACK_M:
                section.traffic, is_one_way = way, True
        if not is_used:
            self.report.left_out(label, "it has no net element to itself")
        if is_one_way:
            self.report.read_as(label, ONE_WAY)

    def line(self, line: Element) -> None:
        sections = list(self.places.sections_under(line, self.on_a_line))
        label = label_of(line)
        for section in sections:
            section.line = label.title
        if not sections:
            self.report.left_out(label, "it has no net element to itself")

    def spot(self, element: Element) -> None:
        label, kind = label_of(element), _SPOTS[element.tag]
        found = [(section, pos) for _, section, pos in self.places.spots(element)]
        if not found and kind is not Kind.BUFFER_STOP:
            found = [(s, (pos + to) / 2) for _, s, pos, to in self.places.stretches(element)]
        where = self.places.where(element)
        self.layout.things += [Thing(kind, label, *place, where=where) for place in found]
        if not found:
            self.report.left_out(label, _NOWHERE)

    def stretch(self, element: Element) -> None:
        label, kind = label_of(element), _STRETCHES[element.tag]
        if kind is Kind.TUNNEL and element.get("constructionType") != "tunnel":
            self.report.left_out(label, "it is not a tunnel")
            return
        found = [stretch[1:] for stretch in self.places.stretches(element)]
        if not found and (found := [(s, pos, pos) for _, s, pos in self.places.spots(element)]):
            self.report.read_as(label, "read as a spot: the file gives no extent")
        where = self.places.where(element)
        self.layout.things += [Thing(kind, label, *place, where=where) for place in found]
        if not found:
            self.report.left_out(label, _NOWHERE)

    def signal(self, element: Element) -> None:
        label = label_of(element)
        purposes = [part for part in element if part.tag.startswith("is")]
        if label.id in self.posts and not purposes:
            self.report.read_as(label, "read through the signals that belong to it")
            return
        post = element
        if parent := element.get("belongsToParent"):
            if parent not in self.signals:
                raise ElementError("belongs to a signal that is not in the file")
            post = self.signals[parent]
        movements = element.findall("isTrainMovementSignal")
        ids = {label.id, post.get("id", "")} if movements else {label.id}
        builds = {part.get("type") for part in element.iterfind("signalConstruction")}
        signal = Signal(
            label._replace(name=label.name or label_of(post).name),
            roles={part.get("type", "") for part in movements}.union(
                *(self.functions.get(id_, ()) for id_ in ids)
            ),
            is_board=element.get("isSwitchable") in FALSE
            or bool(builds & {"board", "virtual"} or ids & self.virtual),
            is_sign=bool(purposes) and not movements,
            is_out_of_use=bool(ids & self.out_of_use)
            or any(state.get("value") in OUT_OF_USE for state in element.iterfind("elementState")),
            where=self.places.where(element),
        )
        spots = list(self.places.spots(element)) or list(islice(self.places.spots(post), 2))
        for spot, section, pos in spots[:1]:
            facing = spot.get("applicationDirection")
            ways = () if facing is None else one_of(facing, "applicationDirection", _FACING)
            signal.add(self.layout, section, pos, ways, self.report)
        if len(spots) > 1:
            self.report.read_as(label, "placed at the first of its spotLocations")
        if not spots:
            self.report.left_out(label, _NOWHERE)
