"""Each symbol, drawn about its own centre for traffic from the left. Shape carries the meaning."""

from typing import NamedTuple

from network.assets import SignalType
from protection.plan import Item

RED, AMBER, GREY, PALE = "#c00000", "#ffc233", "#444", "#e4e4e4"


class Symbol(NamedTuple):
    meaning: str
    shape: str
    # How it is drawn before being mirrored, where a letter on it would otherwise read backwards.
    leftward: str = ""

    def svg(self, x: float, y: float, sign: int = 1) -> str:
        mirror = " scale(-1 1)" if sign < 0 else ""
        shape = self.leftward if mirror and self.leftward else self.shape
        return f'<g transform="translate({x:.1f} {y:.1f}){mirror}">{shape}</g>'


def path(
    d: str, fill: str = "none", width: float = 1.5, stroke: str = "#000", dash: str = ""
) -> str:
    dashes = f' stroke-dasharray="{dash}"' if dash else ""
    return f'<path d="{d}" fill="{fill}" stroke="{stroke}" stroke-width="{width}"{dashes}/>'


def disc(x: float, y: float, radius: float, fill: str) -> str:
    return (
        f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="#000" stroke-width="1.5"/>'
    )


def _person(holding: str) -> str:
    body = path("M0-6V4M-5 13L0 4L5 13M-6 2L0-4L8-2", width=2.2)
    return disc(0, -9.5, 2.8, "#000") + body + holding


def _flag(d: str, fill: str) -> str:
    return _person(path("M8 2V-13") + path(d, fill, 1.2))


def _sign(board: str) -> str:
    return path("M0 0V13M-5 13H5", width=2) + board


_POST = path("M0 15V-4H12", width=2)
_PLATES = {
    SignalType.CONTROLLED: ("Controlled signal", ""),
    SignalType.AUTOMATIC: (
        "Automatic signal",
        path("M-14-10H-2V3H-14Z", "#fff", 1) + path("M-11.5 1L-8-8L-4.5 1M-10-2H-6", width=1.3),
    ),
    SignalType.KEY_SWITCH: (
        "Signal with a key switch",
        path("M-14-10H-2V3H-14Z", "#fff", 1) + path("M-11-8V1M-5-8L-11-3.5L-5 1", width=1.3),
    ),
}
_TURNED = '<g transform="translate(-16 0) scale(-1 1)">{}</g>'


def _signal(plate: str) -> str:
    return _POST + plate + disc(15, -4, 6, "#fff")


SIGNALS = {
    type_: Symbol(
        meaning,
        _signal(plate),
        _signal(_TURNED.format(plate)) if type_ is SignalType.KEY_SWITCH else "",
    )
    for type_, (meaning, plate) in _PLATES.items()
} | {
    SignalType.OTHER: Symbol(
        "Signal that cannot show STOP", _POST + path("M9-4L15-10L21-4L15 2Z", "#fff")
    )
}

ITEMS = {
    item: Symbol(item.label, shape)
    for item, shape in {
        Item.SIGNAL_AT_STOP: _POST + disc(15, -4, 7, RED) + path("M10-4H20", "none", 2.5, "#fff"),
        Item.POINTS_CLIP: path("M-5-2V-6A5 5 0 0 1 5-6V-2", width=2)
        + path("M-8-2H8V10H-8Z", "#000")
        + path("M0 1V7", "none", 2, "#fff"),
        Item.OUTER: _flag("M8-13L21-8.5L8-4Z", AMBER),
        Item.STOP_AHEAD_SIGN: _sign(path("M-10-13H10L0 4Z", AMBER)),
        Item.INNER: _flag("M8-13H20V-4H8Z", RED),
        Item.ADDITIONAL: _person(path("M10-8H20M15-13V-3", width=2.5)),
        Item.AFFECTED: _person(path("M8-2L12-6") + disc(15, -8, 4.5, RED)),
        Item.STOP_SIGN: _sign(
            path("M-4-13H4L9-8V-1L4 4H-4L-9-1V-8Z", RED) + path("M-5-4.5H5", "none", 2.5, "#fff")
        ),
        Item.WORKSITE_MARKER: _sign(
            path("M-9-12H9V3H-9Z", "#fff") + path("M-9-12H0V3H9V-4.5H-9Z", "#000", 0)
        ),
        Item.TRACK_SIGNALS: "".join(disc(x, 0, 3.5, AMBER) for x in (-9, 0, 9)),
        Item.QUALIFIED_WORKER: _person(path("M-6-11H6", width=2)),
        Item.SHORTING_DEVICE: path("M-11-10H11M-11 10H11", width=2.5)
        + path("M0-10L-5-1H5L0 10", width=2),
        Item.CLEARANCE_HANDSIGNALLER: _flag("M8-13H21L16-8.5L21-4H8Z", "#fff"),
        Item.CLEARANCE_SIGN: _sign(disc(0, -4, 8.5, "#fff") + path("M-6 2L6-10", width=2)),
    }.items()
}

LIMIT = Symbol("A limit of the TOA", path("M0-16V15", width=2) + path("M0-17L9-13L0-9Z", "#000", 1))
PLACED = Symbol("Placed", path("M-6 0L-2 5L6-6", "none", 3, "#006b2d"))
ONE_WAY = Symbol("Direction of traffic", path("M-7-9L10 0L-7 9Z", "#000", 1.5, "#fff"))
TWO_WAY = Symbol(
    "Traffic in both directions", path("M2-9L17 0L2 9ZM-2-9L-17 0L-2 9Z", "#000", 1.5, "#fff")
)
BUFFER_STOP = Symbol("Buffer stop", path("M-6-9H0V9H-6", width=3))
MAP_EDGE = Symbol("Edge of the mapped network", path("M-2 8L4-8M3 8L9-8"))
RUNS_ON = Symbol("Track runs on", path("M0 0H14", width=2, dash="2 3"))
JOIN = Symbol("Join: the kilometres may change", path("M0-7L6 0L0 7L-6 0Z", "#fff"))
POINTS = Symbol("Points", path("M-18 6H18M-10 6L8-8H18", width=2))
TURNOUT = Symbol("Points, and where they lead", path("M0 0L14 13H22", width=2))
DIAMOND = Symbol("Diamond crossing", path("M-13-12L13 12", width=2))
STATION = Symbol("Station", path("M-5-5H5V5H-5Z", "#fff", 2))
STAFF_HUT = Symbol("Staff hut", path("M-8 12V-2L0-10L8-2V12Z", "#fff") + path("M-2 12V4H2V12"))
HALF_STAFF = Symbol("Half-staff", path("M0 13V-6", width=3) + disc(0, -8, 4, "#fff"))
ARROW = Symbol("Arrow: the work is past the points", path("M11-5H23M18-11L24-5L18 1", width=2.5))
LEVEL_CROSSING = Symbol("Level crossing", path("M-9-14L-5-10V10L-9 14M9-14L5-10V10L9 14"))


def track_signals(count: int, ahead: int = 0) -> Symbol:
    drawn = min(count, 5)
    discs = (disc(ahead + (at - (drawn - 1) / 2) * 9, 0, 3.5, AMBER) for at in range(drawn))
    return Symbol(Item.TRACK_SIGNALS.label, "".join(discs))
