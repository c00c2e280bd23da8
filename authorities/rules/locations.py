"""GEN.7: a track, a kilometre and a landmark must agree."""

from itertools import permutations

from authorities.exceptions import MalformedError, RefusedError
from authorities.workflow.fields import Field
from network.assets import LANDMARKS, WAYS, Asset, Direction, Kind, Span
from network.kilometres import format_km
from network.railway import Railway
from network.reach import lies_ahead

LANDMARK = Field(
    "landmark",
    "A landmark on that track",
    hint="A signal, points, platform or the like, that you can see from there.",
    required=False,
    is_always_asked=True,
)
BOUNDS = (Kind.SIGNAL, Kind.BUFFER_STOP)
# A landmark further off than this says nothing about where a person is.
LANDMARK_REACH_M = 5000


def require_on_track(railway: Railway, track: str, m: int, field: str, advice: str = "") -> None:
    if track not in railway.tracks:
        raise RefusedError("GEN.7", f"There is no track named {track!r} on {railway.name}.", field)
    if not railway.extent(track).contains(track, m):
        message = f"{format_km(m)} km is off the track: {railway.extent(track)}. {advice}"
        raise RefusedError("GEN.7", message.strip(), field)


def require_landmark(railway: Railway, spans: list[Span], name: str) -> Asset:
    for landmark in railway.named(railway.as_spelt(name), *LANDMARKS):
        if any(_is_near(railway, span, landmark) for span in spans):
            return landmark
    message = (
        f"There is no landmark {name!r} near {spans[0]}, on that same track. Check the track and "
        "the kilometre, and name a signal, points, platform or other landmark that you can see."
    )
    raise RefusedError("GEN.7", message, "landmark")


def _is_near(railway: Railway, span: Span, landmark: Asset) -> bool:
    """Whether a landmark on the span's track is within reach or, failing that, is the nearest."""

    def gap_m(asset: Asset) -> int:
        return max(asset.m - span.to_m, span.from_m - asset.to_m, 0)

    if landmark.track != span.track:
        return False
    others = railway.on(railway.extent(span.track), *LANDMARKS)
    return gap_m(landmark) <= max(LANDMARK_REACH_M, min(map(gap_m, others)))


def require_between(railway: Railway, worksites: list[Span], names: list[str], rule: str) -> None:
    """Require that the two named signals or buffer stops enclose the worksites.

    `rule` is the procedure's own id for this requirement.
    """
    if len(names) != 2:
        raise MalformedError(rule, "between must give exactly two names.", "between")
    bounds = [find_bound(railway, worksites, name) for name in names]
    if bounds[0] == bounds[1] or all(bound.kind is Kind.BUFFER_STOP for bound in bounds):
        message = "Name two different signals, or a signal and a buffer stop."
        raise RefusedError(rule, message, "between")
    _require_own_track(railway, worksites, bounds)
    for span in worksites:
        if not any(
            all(
                _is_beyond(railway, span, way, bound) for way, bound in zip(WAYS, pair, strict=True)
            )
            for pair in permutations(bounds)
        ):
            message = (
                f"{' and '.join(map(_in_words, bounds))} do not enclose the worksite at {span}. "
                "Check the kilometres, and name one on each side."
            )
            raise RefusedError(rule, message, "between")


def _in_words(bound: Asset) -> str:
    return f"{bound.name} ({bound.track} {format_km(bound.m)} km)"


def find_bound(railway: Railway, worksites: list[Span], name: str) -> Asset:
    found = railway.named(railway.as_spelt(name), *BOUNDS)
    found = [a for a in found if any(a.track == span.track for span in worksites)] or found
    if not found:
        message = f"There is no signal or buffer stop named {name!r} on {railway.name}."
        raise RefusedError("GEN.7", message, "between")
    if len(found) > 1:
        choices = " or ".join(asset.full_name for asset in found[:5])
        raise RefusedError("GEN.7", f"{name!r} could be {choices}. Say which.", "between")
    return found[0]


def _is_alongside(railway: Railway, span: Span, bound: Asset) -> bool:
    return any(track.name == bound.track for track in railway.beside(span))


def _is_beyond(railway: Railway, span: Span, way: Direction, bound: Asset) -> bool:
    """Whether `bound` is beyond `span`, going `way`.

    Tracks that lie side by side on one line share its kilometres, so a bound on the next track
    counts.
    """
    track = span.track if _is_alongside(railway, span, bound) else bound.track
    return lies_ahead(railway, span, way, track, bound.m)


def _require_own_track(railway: Railway, worksites: list[Span], bounds: list[Asset]) -> None:
    """Refuse signals that all belong to the next track over: the wrong track may have been
    named."""
    for span in worksites:
        if not railway.on(railway.extent(span.track), *BOUNDS):
            return
        for bound in bounds:
            if not _is_alongside(railway, span, bound) and (
                bound.track == span.track or any(_is_beyond(railway, span, w, bound) for w in WAYS)
            ):
                return
    message = (
        f"Neither {' nor '.join(map(_in_words, bounds))} is on the track of the worksite at "
        f"{worksites[0]}. Check which track you mean."
    )
    raise RefusedError("GEN.7", message, "between")
