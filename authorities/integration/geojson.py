"""Live authorities as GeoJSON (RFC 7946)."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any

from authorities.models import Authority
from authorities.queries.live_cache import remembered, use_cache
from network.geography import parts_along
from network.models import Network


def live_map(networks: Iterable[Network], now: datetime) -> dict[str, Any]:
    live = [one for network in networks for one in use_cache(network)]
    features = [remembered(one, "feature", partial(_feature, one)) for one in live]
    return {"type": "FeatureCollection", "as_at": now.isoformat(), "features": features}


def _feature(authority: Authority) -> dict[str, Any]:
    """An authority as a GeoJSON feature.

    It is listed even if it has no coordinates, because a gap in a map must not pass for clear
    track.
    """
    legs = [leg for span in authority.held for leg in parts_along(authority.railway, span)]
    lines = [[[leg.from_lon, leg.from_lat], [leg.to_lon, leg.to_lat]] for leg in legs]
    drawn_m = sum(leg.to_m - leg.from_m for leg in legs)
    snapshot = authority.snapshot()
    named = ("number", "network", "procedure", "state", "version", "holder", "starts", "ends")
    return {
        "type": "Feature",
        "id": authority.number,
        "geometry": {"type": "MultiLineString", "coordinates": lines} if lines else None,
        "properties": {
            **{name: snapshot[name] for name in named},
            **({} if authority.is_booking else {"ends": None}),
            "work": authority.details["work"],
            "held": authority.held_docs,
            "holds_track": authority.holds_track,
            "is_all_drawn": bool(legs)
            and drawn_m == sum(s.to_m - s.from_m for s in authority.held),
        },
    }
