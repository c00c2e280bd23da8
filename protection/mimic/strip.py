"""One line of the mimic diagram, with kilometres increasing to the right."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from network.assets import LINKS, SPOTS, Asset, Kind, Span
from network.railway import Railway
from protection.mimic.marks import Lane, km_ticks, label, path
from protection.mimic.overlay import Overlay
from protection.mimic.row import EDGE, Row, Scale, rows_of
from protection.mimic.standing import Occupant, Restriction
from protection.mimic.windows import Window
from protection.schematic.lettering import xml

RULER, BELOW = 40, 46
_PLACES = (Kind.STATION, Kind.PLATFORM, Kind.TUNNEL, *SPOTS)


@dataclass(frozen=True)
class Strip:
    window: Window
    svg: str
    # What there was no room for, which the page must say.
    untagged: int
    is_thinned: bool


def draw_strip(
    railway: Railway,
    window: Window,
    width: int,
    occupants: Sequence[Occupant] = (),
    restrictions: Sequence[Restriction] = (),
    found: Span | None = None,
) -> Strip:
    scale = Scale(window, width)
    rows = rows_of(scale)
    overlays = [Overlay(row, occupants, restrictions) for row in rows]
    y = RULER
    ys: dict[str, int] = {}
    for row, overlay in zip(rows, overlays, strict=True):
        y += overlay.height_above
        ys |= {span.track: y for span in row.spans}
        y += BELOW
    # In this order, since labels take room in turn.
    names = [row.names(railway) for row in rows]
    marks = [*_ruler(railway, scale, y), *_links(railway, rows, ys)]
    for row, overlay, named in zip(rows, overlays, names, strict=True):
        drawn = row.tracks(railway) + overlay.under + row.signals(railway) + named + overlay.over
        marks.append(f'<g transform="translate(0 {ys[row.spans[0].track]})">{drawn}</g>')
    if found and found.track in ys and scale.shows(found.from_m):
        at = f'cx="{scale.x(found.from_m):.1f}" cy="{ys[found.track] - 6}"'
        marks.append(f'<circle {at} r="19" class="found"/>')
    svg = (
        f'<svg viewBox="0 0 {width} {y}" class="mimic" role="group" '
        f'aria-label="Diagram of {xml(window.line.name)}" data-line="{xml(window.line.name)}" '
        f'data-from="{window.from_m}" data-to="{window.to_m}" data-edge="{EDGE}">'
        f"<g>{''.join(marks)}</g></svg>"
    )
    untagged = {number for overlay in overlays for number in overlay.untagged}
    return Strip(window, svg, len(untagged), any(row.is_thinned for row in rows))


def _ruler(railway: Railway, scale: Scale, height: int) -> Iterator[str]:
    window, figures, places = scale.window, Lane(), Lane(14)
    for m, figure in km_ticks(window.from_m, window.to_m, scale.width / 80):
        yield path(f"M{scale.x(m):.1f} 18V{height}", "grid")
        yield label(figures, scale.x(m), 13, figure, "faint", scale.width)
    for name, ends in window.line.panels.items():
        for m in (m for m in ends if window.from_m < m < window.to_m):
            yield path(f"M{scale.x(m):.1f} 18V{height}", "boundary", f"The end of {name}")
    named = {
        (place.name, place.m): place
        for kind in _PLACES
        for span in window.spans
        for place in railway.on(span, kind)
    }
    for place in named.values():
        centre = (scale.x(place.m) + scale.x(place.to_m)) / 2
        yield label(places, centre, 32, place.name, "place", scale.width)


def _links(railway: Railway, rows: list[Row], ys: dict[str, int]) -> Iterator[str]:
    drawn = set()
    for row in rows:
        scale = row.scale
        for link in (link for span in row.spans for link in railway.on(span, *LINKS)):
            one, other = railway.ends(link)
            if (link.name, one, other) in drawn:
                continue
            drawn.add((link.name, one, other))
            other = other if one == link.span else one
            x, y = scale.x(link.m), ys[link.track]
            title = f"{link.kind} {link.name}, to {other.track}"
            if other.track in ys and scale.shows(other.from_m):
                steps = f"M{x:.1f} {y}L{scale.x(other.from_m):.1f} {ys[other.track]}"
                yield path(steps, f"link {link.kind}", title)
                yield label(row.below, x + 16, y + 32, link.name, "faint", scale.width)
            else:
                way = _leaving(link, is_first_end=one == link.span)
                yield path(f"M{x:.1f} {y}l{16 * way} 19", f"link {link.kind}", title)
                words = f"{link.name}: {other.track}"
                yield label(row.below, x + 16 * way, y + 32, words, "faint", scale.width)


def _leaving(link: Asset, *, is_first_end: bool) -> int:
    """Which way along the page traffic is moving as it takes the link."""
    if link.kind is Kind.CROSSING:
        return 0
    return link.direction.sign if is_first_end else -link.to_direction.sign
