"""railML 2: tracks that hold everything on them, each at a `pos` from the track's start."""

from xml.etree.ElementTree import Element

from network.assets import Kind
from network.importers.layout import SLACK_M, Jump, LatLon, Layout, Section, Thing
from network.importers.names import Label
from network.importers.railml2_links import Links, label_of
from network.importers.railml_shared import FALSE, ONE_WAY, OUT_OF_USE, TRUE, Signal, coordinates
from network.importers.report import ElementError, Report, metres, one_of

_TAGS = {
    *("infrastructure", "tracks", "track", "trackTopology", "trackBegin", "trackEnd", "openEnd"),
    *("bufferStop", "connections", "connection", "switch", "crossing", "geoCoord", "states"),
    *("mileageChanges", "mileageChange", "crossSections", "crossSection", "trackElements"),
    *("tunnels", "tunnel", "levelCrossings", "levelCrossing", "platformEdges", "platformEdge"),
    *("ocsElements", "signals", "signal", "trackGroups", "line", "trackRef", "state"),
    *("operationControlPoints", "ocp", "infraAttrGroups", "infraAttributes"),
    *("generalInfraAttributes", "epsgCode"),
}
_PURPOSES = {
    *("speed", "levelCrossing", "trainRadio", "catenary", "line", "milepost", "braking"),
    "trainProtectionElementGroupRef",
}
_PLACED = {
    "platformEdge": Kind.PLATFORM,
    "tunnel": Kind.TUNNEL,
    "levelCrossing": Kind.LEVEL_CROSSING,
    "crossSection": Kind.STATION,
}
_FACING = {"up": (1,), "down": (-1,), "both": (1, -1), "unknown": (), "none": ()}
_TRAFFIC = {"up": 1, "down": -1, "both": 0, "unknown": 0, "none": 0}


def is_wanted(parent: str, tag: str) -> bool:
    return tag in _TAGS or (parent == "signal" and tag in _PURPOSES)


def read(root: Element, report: Report) -> Layout:
    return _Reader(root, report).read()


class _Reader:
    def __init__(self, root: Element, report: Report) -> None:
        self.root, self.report = root, report
        self.layout = Layout()
        self.links = Links(self.layout, report)
        self.system = next((code.get("default", "") for code in root.iter("epsgCode")), "")
        self.stations = {
            ocp.get("id"): (label_of(ocp), self.where(ocp)) for ocp in root.iter("ocp")
        }
        self.placed: set[str | None] = set()

    def read(self) -> Layout:
        for track in self.root.iterfind(".//tracks/track"):
            with self.report.reading(label_of(track)):
                self.track(track)
        if not self.report.findings.errors:
            self.links.connect()
        for line in self.root.iterfind(".//trackGroups/line"):
            for ref in line.iterfind("trackRef"):
                if section := self.layout.sections.get(ref.get("ref", "")):
                    section.line = section.line or label_of(line).title
        for id_, (label, _) in self.stations.items():
            if id_ not in self.placed:
                self.report.left_out(label, "no crossSection puts it on a track")
        return self.layout

    def where(self, element: Element) -> LatLon | None:
        if (geo := element.find("geoCoord")) is None:
            return None
        system = geo.get("epsgCode", self.system)
        return coordinates(geo.get("coord", ""), system, label_of(element), self.report)

    def track(self, track: Element) -> None:
        begin, end = track.find("trackTopology/trackBegin"), track.find("trackTopology/trackEnd")
        if begin is None or end is None:
            raise ElementError("needs both a trackBegin and a trackEnd")
        start = metres(begin.get("pos", "0"), "trackBegin pos")
        length = metres(end.get("pos"), "trackEnd pos") - start
        section = self.layout.add_section(label_of(track), length)
        section.where = self.where(begin)
        section.traffic = one_of(track.get("mainDir", "none"), "mainDir", _TRAFFIC)
        if section.traffic:
            self.report.read_as(section.label, ONE_WAY)
        for element, way in ((begin, -1), (end, 1)):
            port = section.end(way)
            self.mark(element, section, port.pos)
            self.links.add_end(element, port)
            for stop in element.iterfind("bufferStop"):
                self.layout.things.append(
                    Thing(Kind.BUFFER_STOP, label_of(stop), section, port.pos)
                )
        for element in track.iterfind("*/*/*"):
            if element.tag in ("switch", "crossing", "signal", "mileageChange", *_PLACED):
                with self.report.reading(label_of(element)):
                    pos = section.holding(metres(element.get("pos"), "pos") - start)
                    self.on_track(element, section, pos)
        if start and not section.marks and not section.jumps:
            section.marks += [(0.0, start), (length, start + length)]

    def mark(self, element: Element, section: Section, pos: float) -> None:
        if (m := _optional(element, "absPos")) is not None:
            section.marks.append((pos, m))

    def on_track(self, element: Element, section: Section, pos: float) -> None:
        label, where = label_of(element), self.where(element)
        if element.tag == "mileageChange":
            before, after = _optional(element, "absPosIn"), metres(element.get("absPos"), "absPos")
            section.jumps.append(Jump(label, pos, before, after))
            return
        self.mark(element, section, pos)
        if element.tag in ("switch", "crossing"):
            self.links.add_junction(element, section, pos, where)
        elif element.tag == "signal":
            self.signal(element, section, pos, where)
        elif element.tag == "crossSection":
            if (ref := element.get("ocpRef")) in self.stations:
                self.placed.add(ref)
                label, where = self.stations[ref]
                self.layout.things.append(Thing(Kind.STATION, label, section, pos, where=where))
            else:
                self.report.left_out(label, "it names no ocp of this file")
        else:
            kind = _PLACED[element.tag]
            to_pos = None if kind is Kind.LEVEL_CROSSING else self.far_end(element, section, pos)
            self.layout.things.append(Thing(kind, label, section, pos, to_pos, where=where))

    def far_end(self, element: Element, section: Section, pos: float) -> float:
        """Where a stretch ends. Its length runs toward the track's end, whatever its `dir`."""
        length = _optional(element, "length")
        if length is None:
            self.report.read_as(label_of(element), "read as a spot: the file gives no length")
            return pos
        if length < 0:
            raise ElementError("has a negative length")
        if pos + length > section.length + SLACK_M:
            self.report.read_as(label_of(element), "cut short at the end of its track")
        return min(pos + length, section.length)

    def signal(self, element: Element, section: Section, pos: float, where: LatLon | None) -> None:
        ways = one_of(element.get("dir", "unknown"), "dir", _FACING)
        for part in element.iterfind("levelCrossing"):
            label = Label(part.tag, label_of(element).id)
            self.report.left_out(label, "it describes a signal, and is not itself a crossing")
        Signal(
            label_of(element),
            roles={element.get("type", ""), element.get("function", "")},
            is_board=element.get("virtual") in TRUE or element.get("switchable") in FALSE,
            is_sign=any(part.tag in _PURPOSES for part in element),
            is_out_of_use=any(
                state.get("disabled") in TRUE or state.get("status") in OUT_OF_USE
                for state in element.iter("state")
            ),
            where=where,
        ).add(self.layout, section, pos, ways, self.report)


def _optional(element: Element, field: str) -> float | None:
    return metres(element.get(field), field) if field in element.attrib else None
