"""GEN.7: a track, a kilometre and a landmark must agree."""

from itertools import permutations

from authorities.exceptions import MalformedError, RefusedError
from authorities.workflow.fields import Field, IntegerField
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
# A tablet with a good GPS fix sends these with `start_work`. It never sends the position itself.
AWAY = IntegerField(
    "away_m", "Metres from the held track, by GPS", required=False, limit=10**8, is_scripted=True
)
WHY_AWAY = Field(
    "away_reason", "Why work is started from there", required=False, limit=1000, is_scripted=True
)
FAR_M = 500
BOUNDS = (Kind.SIGNAL, Kind.BUFFER_STOP)
# A landmark further off than this says nothing about where a person is.
LANDMARK_REACH_M = 5000


def require_on_track(railway: Railway, track: str, m: int, field: str, advice: str = "") -> None:
    if track not in railway.tracks:
        raise RefusedError("GEN.7", f"There is no track named {track!r} on {railway.name}.", field)
    if not railway.extent(track).contains(track, m):
        message = f"{format_km(m)} km is off the track: {railway.extent(track)}. {advice}"
        raise RefusedError("GEN.7", message.strip(), field)


def require_near_or_reason(away_m: int | None, reason: str | None) -> None:
    if away_m and away_m > FAR_M and not reason:
        message = (
            f"This tablet is at least {format_km(away_m)} km from the track that is protected. "
            "Make sure where your workers are. If that is the right place, give a reason."
        )
        raise RefusedError("GEN.7", message, WHY_AWAY.name)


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
    """Require that two of the named signals or buffer stops enclose each worksite.

    Worksites on the legs of a junction need more than two names between them. `rule` is the
    procedure's own id for this requirement.
    """
    most = 2 * len({span.track for span in worksites})
    if not 2 <= len(names) <= most:
        wanted = "exactly two names" if most == 2 else f"from two to {most} names"
        raise MalformedError(rule, f"between must give {wanted}.", "between")
    bounds = [find_bound(railway, worksites, name) for name in names]
    pairs = [
        (one, other)
        for one, other in permutations(bounds, 2)
        if one != other and Kind.SIGNAL in (one.kind, other.kind)
    ]
    if not pairs:
        message = "Name two different signals, or a signal and a buffer stop."
        raise RefusedError(rule, message, "between")
    _require_own_track(railway, worksites, bounds)
    enclosing: set[Asset] = set()
    for span in worksites:
        around = [
            pair
            for pair in pairs
            if all(_is_beyond(railway, span, way, one) for way, one in zip(WAYS, pair, strict=True))
        ]
        enclosing.update(*around)
        if not around:
            more = " Each leg of a junction needs its own." if most > 2 else ""
            message = (
                f"{' and '.join(map(_in_words, bounds))} do not enclose the worksite at {span}. "
                f"Check the kilometres, and name one on each side.{more}"
            )
            raise RefusedError(rule, message, "between")
    if stray := [bound for bound in bounds if bound not in enclosing]:
        raise RefusedError(rule, f"{_in_words(stray[0])} bounds none of the work.", "between")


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
