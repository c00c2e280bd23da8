"""Read a plan request, and find everything that it names on the railway."""

from collections.abc import Mapping
from typing import Any

from network.assets import WAYS, Asset, Direction, Kind, Span
from network.kilometres import KilometreError, format_km, parse_km
from network.railway import Railway, UnknownNameError
from network.text import TextError, tidy
from protection.plan import PlanRefusedError
from protection.plan_request import Converging, Move, Neighbour, PlanRequest
from protection.procedures import RULES

PROCEDURES = tuple(RULES)
MAX_WORKSITES = 50
MAX_LISTED = 200
MAX_TEXT = 1000
OPTIONS = (
    *("affected_signals", "clipped_points", "both_directions", "method", "reason"),
    *("limits", "stabled", "assistance_direction", "wrong_direction", "converging", "moves"),
)
FIELDS = ("id", "procedure", "worksites", *OPTIONS)
# A fact about the railway, and no choice of the officer's, so it is not among the FIELDS.
NEIGHBOURS = "neighbours"
_KEYWORDS = ("procedure", "method", "assistance_direction")


def read_request(railway: Railway, data: object) -> PlanRequest:
    """Raises PlanRefusedError, even for an unknown option: ignoring it could leave a route open."""
    if not isinstance(data, Mapping):
        raise PlanRefusedError(None, "A plan request is a JSON object.")
    if unknown := sorted(str(name)[:40] for name in data if name not in (*FIELDS, NEIGHBOURS)):
        raise _malformed(unknown[0], f"is not a known field. The fields are {', '.join(FIELDS)}.")
    data = {**data, **{name: _keyword(data[name]) for name in _KEYWORDS if name in data}}
    if not isinstance(data.get("procedure"), str) or data["procedure"] not in RULES:
        raise _malformed("procedure", f"must be one of {', '.join(RULES)}.")
    reader = _Reader(railway, data)
    return PlanRequest(
        procedure=data["procedure"],
        worksites=reader.spans("worksites"),
        affected_signals=tuple(dict.fromkeys(map(reader.signal, reader.names("affected_signals")))),
        clipped_points=tuple(map(reader.points, reader.names("clipped_points"))),
        both_directions=reader.flag("both_directions"),
        method=_text("method", data.get("method"), required=False),
        reason=_text("reason", data.get("reason"), required=False),
        limits=reader.spans("limits"),
        stabled=reader.spans("stabled"),
        assistance_direction=reader.way("assistance_direction"),
        wrong_direction=reader.flag("wrong_direction"),
        converging=reader.converging(),
        moves=reader.moves(),
        neighbours=reader.neighbours(),
    )


def _keyword(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _malformed(field: str, problem: str) -> PlanRefusedError:
    return PlanRefusedError(None, f"{field} {problem}", field)


def _off_the_map(field: str, message: str) -> PlanRefusedError:
    return PlanRefusedError("GEN.P7", message, field)


def _text(field: str, value: object, *, required: bool = True) -> str:
    if value is None and not required:
        return ""
    if not isinstance(value, str):
        raise _malformed(field, "needs text where it has none.")
    try:
        return tidy(value, MAX_TEXT)
    except TextError as error:
        raise _malformed(field, f"cannot be read. {error}") from None


class _Reader:
    def __init__(self, railway: Railway, data: Mapping[str, Any]) -> None:
        self.railway = railway
        self.data = data

    def items(self, field: str, limit: int) -> list[Any]:
        items = self.data.get(field)
        if items is None:
            return []
        if not isinstance(items, list):
            raise _malformed(field, "must be a list.")
        if len(items) > limit:
            raise _malformed(field, f"lists {len(items)}, and the limit is {limit} {field}.")
        return items

    def names(self, field: str) -> list[str]:
        return list(dict.fromkeys(_text(field, name) for name in self.items(field, MAX_LISTED)))

    def flag(self, field: str) -> bool:
        value = self.data.get(field)
        if value is not None and not isinstance(value, bool):
            raise _malformed(field, "must be true or false.")
        return bool(value)

    def way(self, field: str) -> Direction | None:
        value = self.data.get(field)
        if value is not None and value not in WAYS:
            raise _malformed(field, "must be increasing or decreasing.")
        return Direction(value) if value else None

    def spans(self, field: str) -> tuple[Span, ...]:
        spans = []
        for item in self.items(field, MAX_WORKSITES):
            track, ends = self.place(field, item, ("from_km", "to_km"))
            spans.append(Span.between(track, *ends))
        return tuple(dict.fromkeys(spans))

    def moves(self) -> tuple[Move, ...]:
        moves = []
        for item in self.items("moves", MAX_LISTED):
            track, (m,) = self.place("moves", item, ("km",), also=("id",))
            moves.append(Move(_text("moves", item["id"]), track, m))
        if len({move.id for move in moves}) < len(moves):
            raise _malformed("moves", "must name each placement at most once.")
        return tuple(moves)

    def neighbours(self) -> tuple[Neighbour, ...]:
        found = []
        for item in self.items(NEIGHBOURS, MAX_LISTED):
            track, ends = self.place(NEIGHBOURS, item, ("from_km", "to_km"), also=("procedure",))
            if (procedure := _keyword(item["procedure"])) not in PROCEDURES:
                raise _malformed(NEIGHBOURS, f"must each be under one of {', '.join(RULES)}.")
            found.append(Neighbour(Span.between(track, *ends), procedure))
        return tuple(dict.fromkeys(found))

    def converging(self) -> tuple[Converging, ...]:
        choices, flags = [], ("past_points", "additional")
        for item in self.items("converging", MAX_WORKSITES):
            if not isinstance(item, Mapping) or not set(item) <= {"signals", *flags}:
                raise _malformed("converging", f"may each have: signals, {', '.join(flags)}.")
            names, past_points, additional = (
                item.get("signals"),
                *(item.get(f, False) for f in flags),
            )
            if not isinstance(names, list) or len(names) != 2:
                raise _malformed("converging", "must each list two signals.")
            if not all(isinstance(flag, bool) for flag in (past_points, additional)):
                raise _malformed("converging", f"takes true or false for {' and '.join(flags)}.")
            if additional and not past_points:
                raise _malformed("converging", "takes additional only with past_points.")
            signals = tuple(self.signal(_text("converging", name), "converging") for name in names)
            choices.append(Converging(signals, past_points, additional))
        if len({signal for choice in choices for signal in choice.signals}) < 2 * len(choices):
            raise _malformed("converging", "must name each signal at most once.")
        return tuple(choices)

    def place(
        self, field: str, item: Any, km_keys: tuple[str, ...], also: tuple[str, ...] = ()
    ) -> tuple[str, list[int]]:
        keys = (*also, "track", *km_keys)
        if not isinstance(item, Mapping) or set(item) != set(keys):
            raise _malformed(field, f"must each have exactly these: {', '.join(keys)}.")
        try:
            metres = [parse_km(item[key]) for key in km_keys]
            track = self.railway.track(_text(field, item["track"]))
        except KilometreError as error:
            raise _malformed(field, f"cannot be read. {error}") from None
        except UnknownNameError as error:
            raise _off_the_map(field, str(error)) from None
        for m in metres:
            if not track.m <= m <= track.to_m:
                raise _off_the_map(field, f"{format_km(m)} km is off the track: {track.span}.")
        return track.name, metres

    def signal(self, name: str, field: str = "affected_signals") -> Asset:
        try:
            signal = self.railway.signal(name)
        except UnknownNameError as error:
            raise _off_the_map(field, str(error)) from None
        if not signal.can_show_stop:
            message = f"Signal {name} cannot show STOP, so it cannot be held there."
            raise _off_the_map(field, message)
        return signal

    def points(self, name: str) -> str:
        name = self.railway.as_spelt(name)
        if not self.railway.named(name, Kind.POINTS):
            message = f"There are no points named {name!r} on {self.railway.name}."
            raise _off_the_map("clipped_points", message)
        return name
