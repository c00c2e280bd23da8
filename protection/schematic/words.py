"""The drawing in sentences, for a screen reader or to be read out over the radio."""

from network.assets import Kind
from network.railway import Railway
from protection.document import ApproachDoc, PlacementDoc, PlanDoc, describe, spans_of
from protection.plan import Item
from protection.procedures import RULES
from protection.schematic.scope import spot_of, work_name


def title_of(plan: PlanDoc) -> str:
    worksites = spans_of(plan["worksites"] or plan["limits"])
    heading = f"{RULES[plan['procedure']].title} protection of"
    if len(worksites) > 2:
        return f"{heading} {len(worksites)} {work_name(plan) if plan['worksites'] else 'limit'}s"
    return f"{heading} " + " and ".join(map(str, worksites))


def count_of_track_signals(count: int) -> str:
    return "1 track signal" if count == 1 else f"{count} track signals"


def in_words(railway: Railway, plan: PlanDoc) -> list[str]:
    """The plan in sentences, with each approach in the order that its traffic meets things."""
    said = [f"{work_name(plan).capitalize()}: {span}." for span in spans_of(plan["worksites"])]
    said += [f"Limits: {span}." for span in spans_of(plan["limits"])]
    said += [f"Stabled traffic: {span}." for span in spans_of(plan["request"].get("stabled", []))]
    for number, approach in enumerate(plan["approaches"], start=1):
        name = f"Approach {number} of {len(plan['approaches'])}"
        said += _approach(
            railway, approach, name, work_name(plan) if plan["worksites"] else "limits"
        )
    if not plan["approaches"]:
        said.append("The plan has no approach with protection on it.")
    said += [f"Also {_placement(railway, placement)}" for placement in plan["other_placements"]]
    said += [entry["text"] for entry in plan["entries"]]
    said += [f"Held track: {span}." for span in spans_of(plan["held"])]
    said += [
        f"Level crossing {crossing['name']} is on held track, at {crossing['track']} "
        f"{crossing['km']} km."
        for crossing in plan["level_crossings"]
    ]
    said += [f"{track} stays open to traffic beside the work." for track in plan["open_tracks"]]
    return said


def _approach(railway: Railway, approach: ApproachDoc, name: str, work: str) -> list[str]:
    inward = [p for p in approach["placements"] if not Item(p["item"]).is_onward]
    onward = [p for p in approach["placements"] if Item(p["item"]).is_onward]
    inward.sort(key=lambda p: -(p["distance_m"] or 0))
    onward.sort(key=lambda p: p["distance_m"] or 0)
    track = inward[0]["track"] if inward else approach["track"]
    return [
        f"{name}: traffic on {track}.",
        *(_placement(railway, placement) for placement in inward),
        f"It reaches the {work} on {approach['track']}, toward {approach['direction']} kilometres.",
        *(_placement(railway, placement) for placement in onward),
    ]


def _placement(railway: Railway, placement: PlacementDoc) -> str:
    parts = [f"{placement['id']}: {describe(placement)}"]
    parts += [
        f"{'beside' if around.kind is Kind.PLATFORM else 'in'} the {around.kind} {around.name}"
        for around in railway.on(spot_of(placement), Kind.PLATFORM, Kind.TUNNEL, Kind.CUTTING)
    ]
    if placement["arrow"]:
        parts.append("with an arrow")
    if other := placement["shared_with"]:
        parts.append(f"the same person as {other}")
    if count := placement["track_signals"]:
        parts.append(f"with {count_of_track_signals(count)}")
    if distance_m := placement["distance_m"]:
        side = "past" if Item(placement["item"]).is_onward else "from"
        parts.append(f"{distance_m} m {side} the worksite")
    return ", ".join(parts) + "."
