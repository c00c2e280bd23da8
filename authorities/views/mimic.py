"""The live diagram (the mimic) on a page. Its pan and zoom are kept in the URL."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from django.http import HttpRequest
from django.utils.functional import cached_property
from django.utils.safestring import mark_safe

from authorities.models import Restriction
from authorities.views.base import address_with
from network.assets import Asset, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.diagram import find
from protection.mimic import standing
from protection.mimic.strip import draw_strip
from protection.mimic.windows import Window, around, lines_of

MOST_STRIPS, MOST_FOUND, MOST_OTHERS = 6, 8, 60
NARROWEST, WIDEST = 300, 3000
AROUND_M = 2000
_WHERE = dict.fromkeys(("line", "from_m", "to_m"))
_MOVES = (
    ("left", "←", "Lower kilometres", {"by": -0.4}),
    ("right", "→", "Higher kilometres", {"by": 0.4}),
    ("in", "+", "Zoom in", {"times": 0.5}),
    ("out", "\N{MINUS SIGN}", "Zoom out", {"times": 2}),
)


def whole_number(request: HttpRequest, name: str) -> int | None:
    with suppress(ValueError):
        return int(request.GET.get(name, "")[:10])
    return None


class Mimic:
    def __init__(
        self,
        request: HttpRequest,
        railway: Railway,
        territory: list[Window],
        occupied: Iterable[Span] = (),
        sought_spans: Sequence[Span] = (),
    ) -> None:
        """`sought_spans` are those of an authority that the search names."""
        self.request, self.railway, self.sought_spans = request, railway, sought_spans
        tracks = {span.track for span in occupied}
        if len(territory) > MOST_STRIPS:
            # Lines with someone on them are drawn first.
            territory = sorted(territory, key=lambda w: tracks.isdisjoint(s.track for s in w.spans))
        self.territory = territory

    @cached_property
    def found(self) -> list[Asset]:
        return [] if self.sought_spans else find(self.railway, sought_in(self.request), MOST_FOUND)

    @cached_property
    def windows(self) -> list[Window]:
        if line := lines_of(self.railway).get(self.request.GET.get("line", "")):
            from_m, to_m = (whole_number(self.request, name) for name in ("from_m", "to_m"))
            if from_m is None or to_m is None:
                return [line.whole]
            return [line.whole.about((from_m + to_m) / 2, to_m - from_m)]
        spans = self.sought_spans or [asset.span for asset in self.found[:1]]
        chosen = around(self.railway, spans, AROUND_M)
        return [chosen] if chosen else self.territory[:MOST_STRIPS]

    @property
    def spans(self) -> list[Span]:
        return [span for window in self.windows for span in window.spans]

    def address_of(self, window: Window | None, **more: Any) -> str:
        where = window and {"line": window.line.name, "from_m": window.from_m, "to_m": window.to_m}
        return address_with(self.request, **(where or _WHERE), **more)

    def drawn(
        self,
        occupants: Sequence[standing.Occupant],
        restrictions: Iterable[Restriction],
        usual_width: int,
    ) -> dict[str, Any]:
        """The context for the partial template `mimic.html`."""
        width = min(max(whole_number(self.request, "width") or usual_width, NARROWEST), WIDEST)
        marked = [standing.Restriction(s, one.text) for one in restrictions for s in one.spans]
        spot = self.found[0].span if self.found else None
        strips = [draw_strip(self.railway, w, width, occupants, marked, spot) for w in self.windows]
        lines = [window.line for window in self.windows]
        others = [w for w in self.territory if not any(w.line is line for line in lines)]
        return {
            "width": width,
            "strips": [
                {
                    "strip": strip,
                    # The drawing escapes every name itself.
                    "svg": mark_safe(strip.svg),
                    "kms": f"{format_km(strip.window.from_m)} to {format_km(strip.window.to_m)} km",
                    "moves": [
                        (name, sign, words, self.address_of(strip.window.moved(**how)))
                        for name, sign, words, how in _MOVES
                    ],
                }
                for strip in strips
            ],
            "sought": sought_in(self.request),
            "is_found": bool(self.found or self.sought_spans),
            "found": [
                (asset, format_km(asset.m), self._address_of_asset(asset)) for asset in self.found
            ],
            "others": [(w.line.name, self.address_of(w)) for w in others[:MOST_OTHERS]],
            "has_more": len(others) > MOST_OTHERS,
            "overview": self.windows != self.territory[:MOST_STRIPS]
            and self.address_of(None, find=None),
            "kept": [
                (name, value)
                for name, values in self.request.GET.lists()
                for value in values
                if name not in (*_WHERE, "find", "width")
            ],
        }

    def _address_of_asset(self, asset: Asset) -> str:
        return self.address_of(around(self.railway, [asset.span], AROUND_M))


def sought_in(request: HttpRequest) -> str:
    return request.GET.get("find", "").strip()[:200]
