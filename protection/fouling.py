"""GEN.39: work beside points or a diamond is foul of the other line."""

from collections.abc import Iterable

from network.assets import Kind, Span, overlap
from network.railway import Railway

FOUL_M = 50


def fouled_tracks(railway: Railway, worksites: Iterable[Span], closed: list[Span]) -> list[str]:
    """The lines that the work fouls, less any that is `closed` there as worksite or limits."""
    ends = {
        end
        for site in worksites
        for near in railway.around(site, FOUL_M)
        for link in railway.on(near, Kind.POINTS, Kind.CROSSING)
        for end in railway.ends(link)
    }
    return sorted({end.track for end in ends if not overlap(_own_line(railway, end), closed)})


def _own_line(railway: Railway, end: Span) -> list[Span]:
    """The track near one end of a link, on its own line. That runs on through a join."""
    near, tracks = railway.around(end, FOUL_M), [end.track]
    for track in tracks:
        spans = [span for span in near if span.track == track]
        joins = [join for span in spans for join in railway.on(span, Kind.JOIN)]
        tracks += {join.to_track for join in joins}.difference(tracks)
    return [span for span in near if span.track in tracks]
