"""What railML 2 and 3 have in common: signals, running directions and coordinates."""

import re
from typing import NamedTuple

from network.assets import Kind, SignalType
from network.importers.layout import LatLon, Layout, Section, Thing, lat_lon
from network.importers.names import Label
from network.importers.report import Report

TRUE, FALSE = ("true", "1"), ("false", "0")
ONE_WAY = (
    "read as one-way, from its main direction. If trains also run the other way, make it `both`"
)
STRAIGHT, PLAIN, CURVED = 0, 1, 2
OUT_OF_USE = ("conceptual", "planned", "disabled", "closed", "dismantled", "withdrawn")

_NO_STOP = {"distant", "repeater", "shunting", "barrage"}
_INTERLOCKED = {"home", "entry", "exit", "intermediate", "junction", "group"}
_BLOCK = {"blocking", "block"}
_MAIN = {"main", "combined"}
_WGS84 = re.compile(r"(.*\D)?(4326|4979|4258)")


class Signal(NamedTuple):
    """`roles` holds its types and functions. `is_sign` is true if it serves some other purpose."""

    label: Label
    roles: set[str]
    is_board: bool
    is_sign: bool
    is_out_of_use: bool
    where: LatLon | None

    def type(self, report: Report) -> SignalType:
        type_, reason = self._reading()
        kind = "unknown_signal_type" if "unknown" in reason else "signal_type"
        report.read_as(self.label, f"read as `{type_}`: {reason}", kind)
        return type_

    def _reading(self) -> tuple[SignalType, str]:
        is_main = bool(self.roles & _MAIN)
        if self.is_out_of_use:
            return SignalType.OTHER, "not in use, so does not protect"
        if self.roles & _NO_STOP and not is_main:
            return SignalType.OTHER, "a distant, repeater or shunting signal does not protect"
        if self.is_board:
            return SignalType.OTHER, "a board or virtual signal cannot be put to STOP"
        if self.roles & _BLOCK:
            return SignalType.AUTOMATIC, "a block signal"
        if self.roles & _INTERLOCKED:
            return SignalType.CONTROLLED, "a main signal of a station or junction"
        if is_main:
            return SignalType.AUTOMATIC, "a main signal whose function is unknown"
        if self.is_sign:
            return SignalType.OTHER, "a signal for some other purpose does not protect"
        return SignalType.AUTOMATIC, "its type is unknown. If it cannot show STOP, make it `other`"

    def add(
        self, layout: Layout, section: Section, pos: float, ways: tuple[int, ...], report: Report
    ) -> None:
        if not ways:
            report.left_out(self.label, "the file does not say which way it faces")
            return
        type_ = self.type(report)
        layout.things += [
            Thing(Kind.SIGNAL, self.label, section, pos, None, way, type_, self.where)
            for way in ways
        ]


def coordinates(text: str, system: str, label: Label, report: Report) -> LatLon | None:
    """Latitude comes first in WGS 84, which is the default, and in ETRS89, within a metre of it."""
    where = None
    if not system or _WGS84.fullmatch(system[-100:]):
        try:
            lat, lon = map(float, text.split(maxsplit=2)[:2])
        except ValueError:
            pass
        else:
            where = lat_lon(lat, lon)
    if where is None:
        report.left_out(label._replace(element="coordinates"), "not WGS 84 latitude and longitude")
    return where
