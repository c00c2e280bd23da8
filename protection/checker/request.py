"""The request that a plan answers. The checker has its own reader, to stay independent."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from network.assets import WAYS, Asset, Direction, Kind, Span
from network.railway import Railway, UnknownNameError
from protection.checker.books import Book
from protection.checker.breach import Breach, UncheckableError
from protection.checker.fields import Fields

if TYPE_CHECKING:
    from protection.checker.procedures.base import Checks

MAX_SPANS = 50
MAX_NAMES = 200


@dataclass(frozen=True, slots=True)
class Request:
    procedure: str
    worksites: list[Span]
    limits: list[Span]
    stabled: list[Span]
    affected: list[Asset]
    # For each name, the ends of the points that bear it.
    clipped: dict[str, list[Asset]]
    # NPR702.P6: pairs of signals that one Handsignaller can see.
    converging: list[list[Asset]]
    both_directions: bool
    wrong_direction: bool
    assistance: Direction | None
    has_reason: bool
    # GEN.39: the worksites of other authorities, each with its procedure.
    neighbours: tuple[tuple[Span, str], ...] = ()
    # Whether a report's plan may warn of protection past the edge of the map, and leave it out.
    stops_at_map_edge: bool = False

    @property
    def checks(self) -> type["Checks"]:
        return _registry()[self.procedure]

    @property
    def book(self) -> Book:
        """Raises LookupError for a procedure that has no Handsignallers."""
        if book := self.checks.book:
            return book
        raise LookupError(f"The procedure {self.procedure} has no Handsignallers.")


def _registry() -> dict[str, type["Checks"]]:
    # Imported late, because each procedure's checks import this module.
    from protection.checker.procedures import CHECKS

    return CHECKS


def __getattr__(name: str) -> Any:
    """`PROCEDURES`, for programs that import it from here."""
    if name != "PROCEDURES":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return tuple(_registry())


def read_request(railway: Railway, data: Any) -> Request:
    fields = Fields(data, "request")
    procedure = fields.one_of("procedure", tuple(_registry()))
    worksites = fields.spans("worksites", MAX_SPANS, railway)
    limits = fields.spans("limits", MAX_SPANS, railway)
    if not worksites and not (limits and _registry()[procedure].takes_limits_alone):
        raise fields.wrong("worksites", "a list of at least one worksite")
    assistance = None
    if fields.text("assistance_direction"):
        assistance = Direction(fields.one_of("assistance_direction", WAYS))
    neighbours = fields.spans("neighbours", MAX_NAMES, railway)
    under = [
        n.one_of("procedure", tuple(_registry())) for n in fields.objects("neighbours", MAX_NAMES)
    ]
    return Request(
        procedure=procedure,
        worksites=worksites,
        limits=limits,
        stabled=fields.spans("stabled", MAX_SPANS, railway),
        affected=[_signal(railway, name) for name in fields.names("affected_signals", MAX_NAMES)],
        clipped={n: _points(railway, n) for n in fields.names("clipped_points", MAX_NAMES)},
        converging=[
            [_signal(railway, name) for name in pair.names("signals", MAX_NAMES)]
            for pair in fields.objects("converging", MAX_NAMES)
        ],
        both_directions=fields.flag("both_directions"),
        wrong_direction=fields.flag("wrong_direction"),
        assistance=assistance,
        has_reason=bool(fields.text("reason")),
        neighbours=tuple(zip(neighbours, under, strict=True)),
    )


def _signal(railway: Railway, name: str) -> Asset:
    try:
        return railway.signal(name)
    except UnknownNameError as error:
        raise UncheckableError(Breach("GEN.P7", str(error))) from None


def _points(railway: Railway, name: str) -> list[Asset]:
    if ends := railway.named(name, Kind.POINTS):
        return ends
    message = f"There are no points named {name!r} on {railway.name}."
    raise UncheckableError(Breach("GEN.P7", message))
