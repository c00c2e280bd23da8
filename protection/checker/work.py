"""The track that is protected as worksite, in stretches that are each protected as one."""

from collections import defaultdict
from collections.abc import Iterable

from network.assets import WAYS, Kind, Span, merge_spans
from network.railway import Railway


class Work:
    def __init__(self, railway: Railway, spans: Iterable[Span], *, fill_gaps: bool) -> None:
        """`fill_gaps` makes one stretch of all the worksites on a track, as a TWA does."""
        self._railway = railway
        spans = list(spans)
        self.spans = _with_diamonds(railway, _filled(spans) if fill_gaps else merge_spans(spans))
        self._on: dict[str, list[Span]] = defaultdict(list)
        for span in self.spans:
            self._on[span.track].append(span)
        self.stretches = self._connected()

    def on(self, span: Span) -> list[Span]:
        return [own for own in self._on.get(span.track, ()) if own.overlaps(span)]

    def at(self, track: str, m: int) -> Span | None:
        return next((own for own in self._on.get(track, ()) if own.from_m <= m <= own.to_m), None)

    def stretch_of(self, span: Span) -> list[Span]:
        return next(stretch for stretch in self.stretches if span in stretch)

    def with_gaps(self, gaps: Iterable[Span]) -> "Work":
        return Work(self._railway, [*self.spans, *gaps], fill_gaps=False)

    def _connected(self) -> list[list[Span]]:
        stretches: list[list[Span]] = []
        left = list(self.spans)
        while left:
            stretch = [left.pop(0)]
            for span in stretch:
                for other in self._touching(span) if left else ():
                    if other in left:
                        left.remove(other)
                        stretch.append(other)
            stretches.append(stretch)
        return stretches

    def _touching(self, span: Span) -> list[Span]:
        ends = [
            Span(turn.to_track, turn.to_m, turn.to_m)
            for way in WAYS
            for turn in self._railway.turns_on(span, way)
        ]
        return [own for end in ends + _diamonds(self._railway, span) for own in self.on(end)]


def _filled(spans: list[Span]) -> list[Span]:
    whole: dict[str, Span] = {}
    for span in spans:
        so_far = whole.get(span.track, span)
        whole[span.track] = Span(
            span.track, min(so_far.from_m, span.from_m), max(so_far.to_m, span.to_m)
        )
    return list(whole.values())


def _diamonds(railway: Railway, span: Span) -> list[Span]:
    return [end for crossing in railway.on(span, Kind.CROSSING) for end in railway.ends(crossing)]


def _with_diamonds(railway: Railway, spans: list[Span]) -> list[Span]:
    """Adds the other track at each diamond, since work over a diamond is on both."""
    found = list(spans)
    for span in found:
        found += [end for end in _diamonds(railway, span) if end not in found]
    return merge_spans(found)
