"""The plan request as the officer picks it.

It is kept in the URL, so that Back works and a plan can be bookmarked.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any
from urllib.parse import urlencode

from django.http import QueryDict

from network.assets import LANDMARKS
from network.kilometres import format_km
from network.railway import Railway
from protection.procedures import RULES
from protection.request import MAX_WORKSITES

_COLUMNS = ("track", "from_km", "to_km")
_SPANS = {"limits": "Limits", "worksites": "Worksite", "stabled": "Stabled traffic"}
_PREFIXES = {"limits": "limits_", "worksites": "", "stabled": "stabled_"}
_LISTS = ("affected_signals", "clipped_points")
_FLAGS = ("both_directions", "wrong_direction")
_TEXTS = ("method", "reason")


def as_query(plan_request: Mapping[str, Any]) -> str:
    """The query string that makes the same plan again."""
    pairs = [
        (f"{prefix}{column}", span[column])
        for name, prefix in _PREFIXES.items()
        for span in plan_request.get(name) or []
        for column in _COLUMNS
    ]
    pairs += [(name, one) for name in _LISTS for one in plan_request.get(name) or []]
    pairs += [(name, plan_request[name]) for name in (*_FLAGS, *_TEXTS) if plan_request.get(name)]
    for choice in plan_request.get("converging") or []:
        layout = (
            "additional"
            if choice.get("additional")
            else "past"
            if choice.get("past_points")
            else ""
        )
        pairs += [
            *(("converging", name) for name in choice["signals"]),
            ("converging_layout", layout),
        ]
    for move in plan_request.get("moves") or []:
        pairs += [(f"move_{move['id']}", move["km"]), (f"move_{move['id']}_track", move["track"])]
    return urlencode(pairs)


@dataclass(frozen=True)
class Picked:
    query: QueryDict
    procedure: str

    def spans(self, name: str) -> list[dict[str, str]]:
        columns = (self.query.getlist(f"{_PREFIXES[name]}{column}") for column in _COLUMNS)
        rows = zip_longest(*columns, fillvalue="")
        return [dict(zip(_COLUMNS, row, strict=True)) for row in rows if "".join(row).strip()]

    @property
    def options(self) -> tuple[str, ...]:
        return RULES[self.procedure].options

    @property
    def groups(self) -> list[dict[str, Any]]:
        """Each kind of stretch, with a blank row where there is none yet or another is wanted."""
        groups = []
        for name, label in _SPANS.items():
            if name == "worksites" or name in self.options:
                rows = self.spans(name)
                is_wanted = self.query.get("more") == name and len(rows) < MAX_WORKSITES
                if is_wanted or not (rows or name == "stabled"):
                    rows.append(dict.fromkeys(_COLUMNS, ""))
                groups.append(
                    {"name": name, "label": label, "prefix": _PREFIXES[name], "rows": rows}
                )
        return groups

    @property
    def methods(self) -> list[str]:
        methods = list(RULES[self.procedure].methods)
        return methods if len(methods) > 1 else []

    @property
    def has_options(self) -> bool:
        return bool(self.unmoved.keys() - {"procedure", *_SPANS})

    @property
    def where(self) -> dict[str, Any]:
        spans = {name: self.spans(name) for name in _SPANS}
        return {"procedure": self.procedure, **{name: one for name, one in spans.items() if one}}

    @property
    def unmoved(self) -> dict[str, Any]:
        options: dict[str, Any] = {
            **{name: self.names(name) for name in _LISTS},
            **{name: self.query.get(name, "").strip() for name in _TEXTS},
            **{name: name in self.query for name in _FLAGS},
        }
        if signals := self.names("converging"):
            layout = self.query.get("converging_layout")
            choice = {"past_points": bool(layout), "additional": layout == "additional"}
            options["converging"] = [{"signals": signals, **choice}]
        return {**self.where, **{name: value for name, value in options.items() if value}}

    @property
    def basis(self) -> str:
        """A fingerprint of the request without its moves.

        A move names a placement by its id in that plan, so moves are dropped when the fingerprint
        changes.
        """
        shaping = {name: value for name, value in self.unmoved.items() if name != "reason"}
        return hashlib.sha256(repr(shaping).encode()).hexdigest()[:8]

    @property
    def moves(self) -> list[dict[str, str]]:
        if self.query.get("basis", self.basis) != self.basis:
            return []
        return [
            {
                "id": name.removeprefix("move_"),
                "track": self.query.get(f"{name}_track", ""),
                "km": km,
            }
            for name in self.query
            if name.startswith("move_")
            and name.count("_") == 1
            and (km := self.query.get(name, "").strip())
        ]

    @property
    def plan_request(self) -> dict[str, Any]:
        return {**self.unmoved, **({"moves": self.moves} if self.moves else {})}

    def names(self, field: str) -> list[str]:
        typed = ",".join(self.query.getlist(field)).split(",")
        return list(dict.fromkeys(name.strip() for name in typed if name.strip()))

    def lineside(self, railway: Railway) -> dict[str, list[tuple[str, str, str]]]:
        """What stands along each chosen track, to find a kilometre by."""
        tracks = [row["track"] for name in _SPANS for row in self.spans(name)]
        return {
            track: [
                (format_km(asset.m), f"{asset.type or ''} {asset.kind}", asset.name)
                for asset in railway.on(railway.extent(track), *LANDMARKS)
            ]
            for track in tracks
            if track in railway.tracks
        }
