"""The drawn network and its search, for a version in force or one under review."""

from typing import Any

from django.http import HttpRequest
from django.utils.safestring import mark_safe

from network.kilometres import KilometreError, format_km, parse_km
from network.railway import Railway
from protection.diagram import find, view_at


def browsing(request: HttpRequest, railway: Railway) -> dict[str, Any]:
    """The context for networks/browse.html. After a search, the drawing is at the best match."""
    sought = request.GET.get("find", "").strip()[:200]
    found = find(railway, sought) if sought else []
    track, m = (found[0].track, found[0].m) if found else (None, None)
    if request.GET.get("track") in railway.tracks:
        track = request.GET.get("track", "")
        try:
            extent = railway.extent(track)
            m = min(max(parse_km(request.GET.get("km")), extent.from_m), extent.to_m)
        except KilometreError:
            m = None
    view = view_at(railway, track, m)
    return {
        "sought": sought,
        "found": [(asset, format_km(asset.m)) for asset in found],
        # The drawing escapes every name itself.
        "diagram": mark_safe(view.svg),
        "diagram_words": view.words,
        "ways_on": [(label, on, format_km(at)) for label, on, at in view.ways_on],
    }
