"""A plan request once it has been read. `request.py` reads one from JSON."""

from dataclasses import dataclass

from network.assets import Asset, Direction, Span


@dataclass(frozen=True)
class Move:
    id: str
    track: str
    m: int


@dataclass(frozen=True)
class Converging:
    """Two signals that one Handsignaller serves, and where the track signals then lie."""

    signals: tuple[Asset, ...]
    past_points: bool = False
    additional: bool = False


@dataclass(frozen=True)
class Neighbour:
    """A worksite of another authority."""

    span: Span
    procedure: str


@dataclass(frozen=True)
class PlanRequest:
    procedure: str
    worksites: tuple[Span, ...]
    affected_signals: tuple[Asset, ...] = ()
    clipped_points: tuple[str, ...] = ()
    both_directions: bool = False
    method: str = ""
    reason: str = ""
    limits: tuple[Span, ...] = ()
    stabled: tuple[Span, ...] = ()
    assistance_direction: Direction | None = None
    wrong_direction: bool = False
    converging: tuple[Converging, ...] = ()
    moves: tuple[Move, ...] = ()
    neighbours: tuple[Neighbour, ...] = ()
    # Whether to leave out what lies past the edge of the map. No JSON request can set it.
    stops_at_map_edge: bool = False
