"""What authorities add to a row: held track, placements, blocks, movements, and their tags."""

from collections.abc import Iterable, Sequence

from network.assets import Span
from protection.mimic.marks import Lane, fitted, label, path, rect
from protection.mimic.row import Row
from protection.mimic.standing import Block, Occupant, Placement, Restriction
from protection.schematic.lettering import width_of, xml

TAG_HEIGHT, TAG_PITCH, MOST_LANES = 36, 41, 3
# From the track up to the lowest tag, which leaves room for the signals and their names.
CLEARANCE = 42
LONGEST_NAME = 22
_FIRST = ("stop", "go", "caution", "held", "asked")


class Overlay:
    def __init__(
        self, row: Row, occupants: Iterable[Occupant], restrictions: Iterable[Restriction]
    ) -> None:
        self.row, self.scale = row, row.scale
        self._spans = {span.track: span for span in row.spans}
        self._lanes: list[Lane] = []
        self._stacks = [Lane(1), Lane(1), Lane(1)]
        self.untagged: set[str] = set()
        self.bands: list[str] = []
        self.marks: list[str] = []
        self._leaders: list[str] = []
        self._tags: list[str] = []
        near = (one for one in occupants if not one.tracks.isdisjoint(self._spans))
        here = [one for one in near if self._within(one.held) or self._spots(one)]
        here.sort(key=lambda one: (not one.is_chosen, not one.alarm, _FIRST.index(one.tone)))
        for one in here:
            self._add(one)
        # The most urgent is drawn last, and so lies on top.
        self.bands.reverse()
        for restriction in restrictions:
            self._restrict(restriction)

    @property
    def height_above(self) -> int:
        return CLEARANCE + TAG_PITCH * len(self._lanes)

    @property
    def under(self) -> str:
        return "".join(self._leaders + self.bands)

    @property
    def over(self) -> str:
        return "".join(self.marks + self._tags)

    def _within(self, spans: Sequence[Span]) -> list[Span]:
        shown = ((span, self._spans.get(span.track)) for span in spans)
        return [span.within(own) for span, own in shown if own and span.overlaps(own)]

    def _spots(self, one: Occupant) -> list[Placement | Block]:
        """Its blocks and placements on this row.

        Some, such as clearance posts, are off held track.
        """
        spots: list[Placement | Block] = [*one.blocks, *one.placements]
        return [spot for spot in spots if spot.track in self._spans and self.scale.shows(spot.m)]

    def _add(self, one: Occupant) -> None:
        held, sites = self._within(one.held), self._within(one.worksites)
        title = f"{one.number}: {one.state}, {one.holder}"
        bands = [
            rect(x, -half, width, 2 * half, kind, title)
            for spans, half, kind in ((held, 7, "held-track"), (sites, 10, "worksite"))
            for x, width in (self.scale.across(span, 5) for span in spans)
        ]
        where = f'data-opens="{xml(one.address)}" data-number="{one.number}"'
        self.bands.append(f'<g class="{one.tone}" {where}>{"".join(bands)}</g>')
        spots = self._spots(one)
        left, width = self.scale.across((sites or held or [Span("", spots[0].m, spots[0].m)])[0])
        self.marks += [
            self._block(spot, one) if isinstance(spot, Block) else self._placement(spot)
            for spot in spots
        ]
        if one.moving:
            self.marks.append(self._movement(one, left + width / 2))
        self._tag(one, left + width / 2)

    def _block(self, block: Block, one: Occupant) -> str:
        x, how = self.scale.x(block.m), "LIFTED" if block.is_lifted else "blocked"
        shackle = "h8v-3a4 4 0 0 1 8 0" if block.is_lifted else "h2v-3a4 4 0 0 1 8 0v3"
        lock = f"M{x - 6:.1f} -18{shackle}M{x - 6:.1f} -18h12v9h-12z"
        words = f"{block.signal} {how}"
        name = label(self.row.above, x, -28, words, "bold alert", self.scale.width)
        return path(lock, f"block {how.lower()}", f"{words}, for {one.number}") + name

    def _placement(self, placement: Placement) -> str:
        """A placement's mark. Several at one spot stack downward."""
        x = self.scale.x(placement.m)
        free = (at for at, stack in enumerate(self._stacks) if stack.take(x - 5, 10))
        y = 12 + 11 * (depth := next(free, len(self._stacks) - 1))
        if depth:
            self.row.below.take(x - 5, 10)
        how = "placed" if placement.is_placed else "not placed"
        kind = f"placement {how.replace(' ', '-')}"
        return path(f"M{x:.1f} {y}l5 9h-10z", kind, f"{placement.id}, {how}: {placement.text}")

    def _movement(self, one: Occupant, x: float) -> str:
        ways = [one.way] if one.way else [1, -1]
        arrows = "".join(f"M{x + 8 * w:.1f} -9l{16 * w} 9l{-16 * w} 9z" for w in ways)
        return path(arrows, "movement", f"{one.moving} is moving")

    def _restrict(self, restriction: Restriction) -> None:
        for span in self._within([restriction.span]):
            left, width = self.scale.across(span, 14)
            words = f"Restriction: {restriction.text}"
            self.marks.append(path(f"M{left:.1f} 14h{width:.1f}", "restriction", words))
            short = _shortened(words, 2 * LONGEST_NAME)
            tries = (
                label(self.row.below, left + width / 2 + aside, 32, one, "alert", self.scale.width)
                for one in (short, "Restriction")
                for aside in (0, width_of(one) / 2, -width_of(one) / 2)
            )
            self.marks.append(next(filter(None, tries), ""))

    def _tag(self, one: Occupant, x: float) -> None:
        state = f"{one.moving} moving" if one.moving else one.state
        first = " · ".join(filter(None, (one.number, _shortened(state, 30), one.alarm.upper())))
        holder = _shortened(one.holder, LONGEST_NAME) + (" · " if one.time_left else "")
        widths = width_of(first, True), width_of(holder + one.time_left)
        width = max(widths) + 18
        found = self._room_for(x, width)
        if found is None:
            self.untagged.add(one.number)
            return
        left, top = found
        ends = f' data-ends="{one.ends}"' if one.ends else ""
        chosen = " chosen" if one.is_chosen else ""
        second = f"{xml(holder)}<tspan{ends}>{xml(one.time_left)}</tspan>"
        self._leaders.append(path(f"M{x:.1f} {top + TAG_HEIGHT}V-10", "leader"))
        self._tags.append(
            f'<a href="{xml(one.address)}" class="tag {one.tone}{chosen}" '
            f'data-key="{one.number} {xml(self.row.spans[0].track)}">'
            f"{rect(left, top, width, TAG_HEIGHT, '')}"
            f"{fitted(left + 7, top + 15, widths[0], xml(first), 'bold')} "
            f"{fitted(left + 7, top + 30, widths[1], second)}</a>"
        )

    def _room_for(self, x: float, width: float) -> tuple[float, int] | None:
        for at in range(MOST_LANES):
            if at == len(self._lanes):
                self._lanes.append(Lane(4))
            for wanted in (x - width / 2, x - 12, x - width + 12):
                left = max(min(wanted, self.scale.width - width - 2), 2)
                if self._lanes[at].take(left, width):
                    return left, -CLEARANCE - TAG_HEIGHT - at * TAG_PITCH
        return None


def _shortened(words: str, most: int) -> str:
    return words if len(words) <= most else f"{words[: most - 2]}..."
