"""The first half of a request: picking the worksites, and what the planner is told."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from django.http import QueryDict

from network.assets import LANDMARKS
from network.kilometres import format_km
from network.railway import Railway
from protection.procedures import RULES
from protection.request import MAX_WORKSITES

_COLUMNS = ("track", "from_km", "to_km")
_LISTS = ("affected_signals", "clipped_points")


@dataclass(frozen=True)
class Picked:
    """It travels in the address, so a plan can be bookmarked and the Back button works."""

    query: QueryDict
    procedure: str

    @property
    def worksites(self) -> list[dict[str, str]]:
        rows = zip_longest(*map(self.query.getlist, _COLUMNS), fillvalue="")
        return [dict(zip(_COLUMNS, row, strict=True)) for row in rows if "".join(row).strip()]

    @property
    def rows(self) -> list[dict[str, str]]:
        """The worksites, and a blank one where there is none yet or another is wanted."""
        rows = self.worksites
        wants_blank = not rows or ("more" in self.query and len(rows) < MAX_WORKSITES)
        return [*rows, dict.fromkeys(_COLUMNS, "")] if wants_blank else rows

    @property
    def methods(self) -> list[str]:
        return list(RULES[self.procedure].methods)

    @property
    def has_options(self) -> bool:
        return len(self.plan_request) > 2

    @property
    def plan_request(self) -> dict[str, Any]:
        options: dict[str, Any] = {
            **{name: self._names(name) for name in _LISTS},
            **{name: self.query.get(name, "").strip() for name in ("method", "reason")},
            "both_directions": "both_directions" in self.query,
        }
        given = {name: value for name, value in options.items() if value}
        return {"procedure": self.procedure, "worksites": self.worksites, **given}

    def _names(self, field: str) -> list[str]:
        return [name.strip() for name in self.query.get(field, "").split(",") if name.strip()]

    def lineside(self, railway: Railway) -> dict[str, list[tuple[str, str, str]]]:
        """What stands along each chosen track, to find a kilometre by."""
        tracks = [row["track"] for row in self.worksites if row["track"] in railway.tracks]
        return {
            track: [
                (format_km(asset.m), f"{asset.type or ''} {asset.kind}", asset.name)
                for asset in railway.on(railway.extent(track), *LANDMARKS)
            ]
            for track in tracks
        }
