"""A view in sentences: each track, then all that is on it by increasing kilometre."""

from collections.abc import Iterator

from network.assets import SPOTS, WAYS, Asset, Direction, Kind, SignalType, Span, Turn
from network.railway import Railway
from protection.diagram.lineside import panel_boundaries
from protection.diagram.symbols import STRETCHES
from protection.schematic.marks import km
from protection.schematic.symbols import SIGNALS


def in_words(railway: Railway, shown: list[Span], spot: Span | None) -> list[str]:
    said = [f"The marked place is {spot.track} {km(spot.from_m)}."] if spot else []
    for span in shown:
        said.append(_track(railway, span))
        things = sorted(_things(railway, span), key=lambda thing: thing[0])
        said += [f"{km(m)}: {text}." for m, text in things]
    return said


def _track(railway: Railway, span: Span) -> str:
    track = railway.tracks[span.track]
    traffic = f"toward {track.direction} kilometres"
    if track.direction is Direction.BOTH:
        traffic = "in both directions"
    panels = " and ".join(sorted(railway.panels_over(span))) or "no panel"
    line = f", on {track.line}" if track.line else ""
    return f"Track {span}{line}. Traffic runs {traffic}, controlled by {panels}."


def _things(railway: Railway, span: Span) -> Iterator[tuple[int, str]]:
    yield from _end(railway, span, Direction.DECREASING)
    for way in WAYS:
        yield from ((turn.m, _turn(turn)) for turn in railway.turns_on(span, way))
    for asset in railway.on(span, Kind.SIGNAL, Kind.CROSSING, Kind.BUFFER_STOP, *SPOTS, *STRETCHES):
        yield asset.m, _asset(railway, asset)
    for m, lower, higher in panel_boundaries(railway, span):
        yield m, f"Panel boundary, from {lower} to {higher}"
    yield from _end(railway, span, Direction.INCREASING)


def _end(railway: Railway, span: Span, way: Direction) -> Iterator[tuple[int, str]]:
    m = span.end_toward(way)
    if m != railway.extent(span.track).end_toward(way):
        yield m, "The track runs on, out of view"
    elif not railway.turns(span.track, m, way) and not railway.is_buffered(span.track, m, way):
        yield m, "Edge of the mapped network"


def _turn(turn: Turn) -> str:
    return (
        f"{turn.link.kind.capitalize()} {turn.link.name}, toward {turn.way} kilometres, "
        f"to {turn.to_track} at {km(turn.to_m)}"
    )


def _asset(railway: Railway, asset: Asset) -> str:
    if asset.kind is Kind.SIGNAL:
        said = f"{SIGNALS[asset.type or SignalType.OTHER].meaning} {asset.name}, "
        said += f"for traffic toward {asset.direction} kilometres"
        if asset.controlled_by:
            said += f", worked from {asset.controlled_by}"
        if by := railway.tonnage.get(asset.full_name):
            said += f", a tonnage signal controlled by {by}"
        return said
    if asset.kind is Kind.CROSSING:
        return f"Diamond crossing {asset.name}, with {asset.to_track}"
    said = f"{asset.kind.replace('_', ' ').capitalize()} {asset.name}"
    if asset.kind in STRETCHES:
        said += f", to {km(asset.to_m)}"
    if asset.kind is Kind.LONG_WARNING and asset.direction is not Direction.BOTH:
        said += f", for traffic toward {asset.direction} kilometres"
    return said
