"""GEN.P8: the officer changes the protection, and the checker's verdict comes straight back."""

from dataclasses import dataclass
from typing import Any

from authorities.views.worksites import Picked
from network.assets import Asset, Kind, Span
from network.railway import Railway
from protection.checker import Breach, check_plan
from protection.document import PlanDoc, draft_document, placements_of, spans_of
from protection.plan import PlanRefusedError

# How far beyond the held track a signal or points is still offered.
OFFER_M = 1000
MOST_OFFERED = 40


@dataclass(frozen=True)
class Draft:
    """A plan being edited.

    `plan` is the result of all the officer's choices, or None if they cannot be planned. `base` is
    the plan before any placement is moved, and can always be drawn.
    """

    base: PlanDoc
    plan: PlanDoc | None
    breaches: list[Breach]

    @property
    def is_accepted(self) -> bool:
        return not self.breaches


def draft(railway: Railway, picked: Picked, around: dict[str, Any] | None = None) -> Draft:
    """Raises PlanRefusedError only if not even the bare worksites can be planned."""
    try:
        base = draft_document(railway, picked.unmoved | (around or {}))
    except PlanRefusedError as refusal:
        return Draft(draft_document(railway, picked.where), None, [_as_breach(refusal)])
    try:
        moved = picked.plan_request | (around or {})
        plan = draft_document(railway, moved) if picked.moves else base
    except PlanRefusedError as refusal:
        return Draft(base, None, [_as_breach(refusal)])
    return Draft(base, plan, check_plan(railway, plan["request"], plan))


def editor(railway: Railway, picked: Picked, made: Draft) -> dict[str, Any]:
    near = [one for span in spans_of(made.base["held"]) for one in railway.around(span, OFFER_M)]
    moved = {move["id"]: move for move in picked.moves}
    signals = [s for s in _on(railway, near, Kind.SIGNAL) if s.can_show_stop]
    names = [
        s.name if len(railway.named(s.name, Kind.SIGNAL)) == 1 else s.full_name for s in signals
    ]
    manned = [
        n
        for n, s in zip(names, signals, strict=True)
        if any(
            p["signal"] == s.name and p["item"].endswith("r_handsignaller")
            for p in placements_of(made.base)
        )
    ]
    return {
        "kept": [
            (name, value)
            for name, values in picked.query.lists()
            for value in values
            if name.endswith(("from_km", "to_km")) or name in _KEPT
        ],
        "signals": _ticks(picked, "affected_signals", names),
        "points": _ticks(
            picked, "clipped_points", [p.name for p in _on(railway, near, Kind.POINTS)]
        ),
        "converging": _ticks(picked, "converging", manned if len(manned) > 1 else []),
        "tracks": sorted({span.track for span in near}),
        "moves": [
            (p, moved.get(p["id"], {"track": p["track"], "km": ""}))
            for p in placements_of(made.base)
        ],
    }


_KEPT = ("on", "plan", "notice", "replaces", "track", "limits_track", "stabled_track")


def _on(railway: Railway, spans: list[Span], kind: Kind) -> list[Asset]:
    return list(dict.fromkeys(a for span in spans for a in railway.on(span, kind)))[:MOST_OFFERED]


def _ticks(picked: Picked, field: str, offered: list[str]) -> list[tuple[str, bool]]:
    chosen = picked.names(field)
    return [(name, name in chosen) for name in dict.fromkeys([*offered, *chosen])]


def _as_breach(refusal: PlanRefusedError) -> Breach:
    return Breach(refusal.rule or "", refusal.message, None, None, None)
