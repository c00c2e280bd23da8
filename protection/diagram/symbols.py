"""The symbols that a network's diagram has, and a plan's schematic does not."""

from network.assets import Kind
from protection.schematic import stretches, symbols
from protection.schematic.stretches import Style
from protection.schematic.symbols import GREY, RED, Symbol, path


def _yard(left: int, right: int, y: int) -> str:
    return path(f"M{left} {y - 16}H{right}v32H{left}Z", "none", 1.2, GREY, "1.5 3")


YARD = Style("Yard", _yard)
LONG_WARNING = Style("Long warning", stretches.RESTRICTED.along)
STRETCHES = stretches.LINESIDE | {Kind.YARD: YARD, Kind.LONG_WARNING: LONG_WARNING}

ON_THE_RAIL = {
    Kind.STATION: symbols.STATION,
    Kind.LEVEL_CROSSING: symbols.LEVEL_CROSSING,
    Kind.BUFFER_STOP: symbols.BUFFER_STOP,
}
BESIDE_THE_RAIL = {
    Kind.STAFF_HUT: symbols.STAFF_HUT,
    Kind.HALF_STAFF: symbols.HALF_STAFF,
    Kind.ACCESS_POINT: Symbol("Access point", path("M-10 12V-6M10 12V-6M-10-3H10L-10 9H10")),
}

TRACK = stretches.TRACK.sample._replace(meaning="Track")
PANEL_BOUNDARY = Symbol("Panel boundary", path("M-5-15H5M0-15V15M-5 15H5", width=2))
DIAMOND = Symbol(symbols.DIAMOND.meaning, path("M-18 0H18M-13-12L13 12", width=2))
SLIP = Symbol("Diamond with a slip", DIAMOND.shape + path("M-15 0Q-2 3 9 9", width=2))
PASSES = Symbol(
    "Drawn across: the tracks do not meet", path("M-18 0H-7M7 0H18M-9-12L9 12", width=2)
)
HERE = Symbol("The place you asked for", path("M0-14L11 0H4V12H-4V0H-11Z", RED))
