"""railML 3 net elements, and where things lie on them."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from network.importers.layout import LatLon, Layout, Section
from network.importers.names import Label
from network.importers.railml_shared import coordinates
from network.importers.report import ElementError, Report, metres

_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000),
}


def label_of(element: Element) -> Label:
    names = [name.get("name", "") for name in element.iterfind("name")]
    names += [designator.get("entry", "") for designator in element.iterfind("designator")]
    return Label(element.tag, element.get("id", ""), next(filter(None, names), ""))


def ref_of(element: Element, tag: str) -> str:
    return next((child.get("ref", "") for child in element.iterfind(tag)), "")


class Places:
    """Only micro-level net elements are track. The others group them into stations and lines."""

    def __init__(self, root: Element, layout: Layout, report: Report) -> None:
        self.layout, self.report = layout, report
        self.groups: dict[str, list[str]] = {}
        self._units: dict[str, int] = {}
        self._system_of: dict[str, str] = {}
        for system in root.iter("linearPositioningSystem"):
            if unit := _UNITS.get(system.get("units", "m").lower()):
                self._units[system.get("id", "")] = unit
            else:
                report.left_out(label_of(system), "its units are neither metres nor kilometres")
        levels: dict[bool, set[str | None]] = {True: set(), False: set()}
        for level in root.iter("level"):
            is_micro = level.get("descriptionLevel", "Micro") == "Micro"
            levels[is_micro].update(resource.get("ref") for resource in level)
        for element in root.iter("netElement"):
            label = label_of(element)
            parts = [part.get("ref", "") for part in element.iter("elementPart")]
            if parts or (label.id in levels[False] and label.id not in levels[True]):
                self.groups[label.id] = parts
                report.left_out(label, "it is above the micro level, so is not one track")
                continue
            with report.reading(label):
                self._add_section(element, label)

    def _add_section(self, element: Element, label: Label) -> None:
        marks = sorted(
            (_fraction(point, "intrinsicCoord"), m)
            for point in element.iter("intrinsicCoordinate")
            if (m := self.measure(label.id, point.iterfind("linearCoordinate"))) is not None
        )
        if "length" not in element.attrib and marks and marks[-1][0] - marks[0][0] == 1:
            length = abs(marks[-1][1] - marks[0][1])
            self.report.read_as(label, "given its length by its mileage: the file states none")
        else:
            length = metres(element.get("length"), "length")
        section = self.layout.add_section(label, length)
        section.marks += [(fraction * length, m) for fraction, m in marks]

    def measure(self, section_id: str, found: Iterable[Element]) -> float | None:
        """Mileage in metres. Each section uses only the first positioning system found for it."""
        for coordinate in found:
            system = coordinate.get("positioningSystemRef", "")
            if system in self._units and self._system_of.setdefault(section_id, system) == system:
                return metres(coordinate.get("measure"), "measure") * self._units[system]
        return None

    def spots(self, element: Element) -> Iterator[tuple[Element, Section, float]]:
        """Each spotLocation that is on track. Its mileage helps to measure that track."""
        for spot in element.iterfind("spotLocation"):
            if spot.get("netElementRef") not in self.groups:
                section = self.layout.section(spot.get("netElementRef"))
                pos = self._pos(spot, section, "")
                if pos is None:
                    raise ElementError("has a spotLocation with no pos, intrinsicCoord or mileage")
                yield spot, section, pos

    def stretches(self, element: Element) -> Iterator[tuple[Element, Section, float, float]]:
        for part in element.iterfind("*/associatedNetElement"):
            if part.get("netElementRef") not in self.groups:
                section = self.layout.section(part.get("netElementRef"))
                begin, end = self._pos(part, section, "Begin"), self._pos(part, section, "End")
                ends = (begin or 0.0, section.length if end is None else end)
                yield part, section, min(ends), max(ends)

    def _pos(self, location: Element, section: Section, end: str) -> float | None:
        m = self.measure(section.label.id, location.iterfind(f"linearCoordinate{end}"))
        if f"pos{end}" in location.attrib:
            pos = section.holding(metres(location.get(f"pos{end}"), f"pos{end}"))
        elif f"intrinsicCoord{end}" in location.attrib:
            pos = _fraction(location, f"intrinsicCoord{end}") * section.length
        else:
            return None if m is None else _pos_of_mileage(section, m)
        # A stretch that ends at a mileage change may quote the far side, so only spots count.
        if m is not None and not end:
            section.marks.append((pos, m))
        return pos

    def sections_under(self, element: Element, seen: set[str]) -> Iterator[Section]:
        """The track that an element covers, through groups too, except what is already seen."""
        waiting = [p.get("netElementRef", "") for p in element.iterfind("*/associatedNetElement")]
        while waiting:
            if (id_ := waiting.pop()) not in seen:
                seen.add(id_)
                waiting += self.groups.get(id_, ())
                if id_ in self.layout.sections:
                    yield self.layout.sections[id_]

    def where(self, element: Element) -> LatLon | None:
        for point in element.iterfind("*/point"):
            text = next((part.text or "" for part in point), "")
            return coordinates(text, point.get("srsName", ""), label_of(element), self.report)
        return None


def _fraction(element: Element, field: str) -> float:
    fraction = metres(element.get(field), field)
    if not 0 <= fraction <= 1:
        raise ElementError(f"has {field} {fraction:g}, which is not between 0 and 1")
    return fraction


def _pos_of_mileage(section: Section, m: float) -> float:
    if len(section.marks) > 1:
        (pos, at_m), (to_pos, to_m) = section.marks[:2]
        if at_m != to_m and pos != to_pos and not section.jumps:
            return section.holding(pos + (m - at_m) * (to_pos - pos) / (to_m - at_m))
    raise ElementError(f"is placed only by mileage, which does not fix a spot on {section.label}")
