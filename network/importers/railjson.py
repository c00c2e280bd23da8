"""Read RailJSON, the infrastructure format of OSRD."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from network.assets import Kind, SignalType
from network.importers.building import import_sheet
from network.importers.geography import Course
from network.importers.json_stream import Members, field_at, list_at, text_at
from network.importers.layout import Layout, Section, Thing
from network.importers.names import Label
from network.importers.railjson_switches import Switches
from network.importers.report import ElementError, FileError, Report, metres, one_of, shown
from network.kilometres import KilometreError, OtherUnitError, parse_km
from network.sheet import Sheet

_WAYS = {"START_TO_STOP": 1, "STOP_TO_START": -1}


def read_railjson(data: bytes) -> Sheet:
    """Never raises for a bad file: everything wrong with it is in `findings`."""
    return import_sheet(data, lambda data, report: _Reader(report).read(data))


class _Reader:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.layout = Layout()
        self.courses: dict[Section, Course] = {}
        self.switches = Switches(self.layout, self.courses, report)
        # The file's lists come in any order, so whatever stands on track waits for all of it.
        self.waiting: list[tuple[Label, Callable[[], None]]] = []

    def read(self, data: bytes) -> Layout:
        readers: dict[str, tuple[str, Callable[[Label, object], None]]] = {
            "track_sections": ("track section", self.track_section),
            "switches": ("switch", self.switches.add),
            "extended_switch_types": ("switch type", self.switches.add_type),
            "signals": ("signal", self.signal),
            "buffer_stops": ("buffer stop", partial(self.place, Kind.BUFFER_STOP)),
            "operational_points": ("operational point", partial(self.parts, Kind.STATION)),
            "level_crossings": ("level crossing", partial(self.parts, Kind.LEVEL_CROSSING)),
        }
        unused: Counter[str] = Counter()
        version = None
        for key, item in Members(data):
            if key == "version":
                version = item
                if not isinstance(item, str) or not item.startswith("3."):
                    raise FileError(f"RailJSON version {shown(item)} is not read. Version 3 is.")
            elif key in readers:
                element, reader = readers[key]
                label = Label(element, text_at(item, "id"), _name_of(item))
                with self.report.reading(label):
                    if not label.id:
                        raise ElementError("cannot be read")
                    reader(label, item)
            else:
                unused[key] += 1
        if version is None:
            raise FileError("The file is JSON but not RailJSON: it has no version.")
        self.report.unused(unused)
        for label, place in self.waiting:
            with self.report.reading(label):
                place()
        self.switches.connect()
        return self.layout

    def track_section(self, label: Label, item: object) -> None:
        section = self.layout.add_section(label, metres(field_at(item, "length"), "length"))
        sncf = field_at(item, "extensions", "sncf")
        section.line = text_at(sncf, "line_name")
        self.switches.track_names[section] = text_at(sncf, "track_name")
        if (geo := field_at(item, "geo")) is not None:
            try:
                course = self.courses[section] = Course(field_at(geo, "coordinates"))
            except ValueError:
                self.report.left_out(label._replace(element="geo"), "it is not a line in degrees")
            else:
                section.where = course.at(0)

    def signal(self, label: Label, item: object) -> None:
        way = one_of(field_at(item, "direction"), "direction", _WAYS)
        settings = [field_at(logical, "settings") for logical in list_at(item, "logical_signals")]
        stops = [one for one in settings if _flag(one, "distant") is not True]
        absolute = {_flag(one, "Nf") for one in stops}
        if settings and not stops:
            type_ = SignalType.OTHER
            self.report.read_as(
                label, "read as `other`: a distant signal does not protect", "signal_type"
            )
        elif absolute == {True}:
            type_ = SignalType.CONTROLLED
        else:
            type_ = SignalType.AUTOMATIC
            if absolute != {False}:
                self.report.read_as(
                    label,
                    "read as `automatic`: its `Nf` is unknown or disputed",
                    "unknown_signal_type",
                )
        self.place(Kind.SIGNAL, label, item, way, type_)

    def parts(self, kind: Kind, label: Label, item: object) -> None:
        for part in list_at(item, "parts"):
            self.place(kind, label, part)
        if not list_at(item, "parts"):
            self.report.left_out(label, "it is not placed on track")

    def place(
        self, kind: Kind, label: Label, item: object, way: int = 0, type_: SignalType | None = None
    ) -> None:
        track, position = text_at(item, "track"), metres(field_at(item, "position"), "position")
        m = None
        if kp := text_at(item, "extensions", "sncf", "kp"):
            try:
                m = parse_km(kp)
            except OtherUnitError as error:
                raise ElementError(f"has a kp that cannot be read. {error}".rstrip(".")) from None
            except KilometreError:
                self.report.left_out(label._replace(element="kp"), "it is not a kilometre")

        def place() -> None:
            section = self.layout.section(track)
            pos = section.holding(position)
            course = self.courses.get(section)
            where = course.at(pos / section.length) if course else None
            self.layout.things.append(Thing(kind, label, section, pos, None, way, type_, where))
            if m is not None:
                section.marks.append((pos, m))

        self.waiting.append((label, place))


def _name_of(item: object) -> str:
    return (
        text_at(item, "extensions", "sncf", "label")
        or text_at(item, "extensions", "identifier", "name")
        or text_at(item, "name")
    )


def _flag(settings: object, name: str) -> bool | None:
    value = field_at(settings, name)
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value)
    return value if isinstance(value, bool) else None
