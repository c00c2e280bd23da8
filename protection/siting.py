"""Find a place on a route for one thing: in a band, at a signal, or at a stated distance."""

from dataclasses import dataclass, field

from network.assets import Asset, Span, overlap
from network.kilometres import format_km
from protection.ground import KEEP_CLEAR_M, Footing
from protection.plan import Item, Layout, Placement, PlanRefusedError, PlanWarning
from protection.route import Met, Route, Search, Spot

# GEN.P5: a fixed distance is a band that runs this much further out.
LEEWAY_M = 500
CLEAR_OF_M = KEEP_CLEAR_M + 1
_LONGEST_PLATFORM_M = 20_000


@dataclass
class Siting:
    """Builds one method's layout for one route."""

    route: Route
    method: str
    rule: str
    # Why nearer options were passed over, as clauses that each begin with a semicolon.
    because: str = ""
    placements: list[Placement] = field(default_factory=list)
    warnings: list[PlanWarning] = field(default_factory=list)

    @property
    def layout(self) -> Layout:
        return Layout(self.method, self.placements, self.warnings)

    def warn(self, code: str, rule: str, message: str, about: Spot | None) -> None:
        self.warnings.append(PlanWarning(code, rule, message, about.span if about else None))

    def put(
        self,
        item: Item,
        spot: Spot,
        why: str,
        *,
        track_signals: int = 0,
        signal: Asset | None = None,
        band: tuple[Span, ...] = (),
        rule: str = "",
        hut: str | None = None,
        arrow: bool = False,
    ) -> Spot:
        self.placements.append(
            Placement(
                *(item, spot.track, spot.m, spot.facing, signal, track_signals),
                rule=rule or self.rule,
                why=why,
                distance_m=spot.distance_m,
                band=band,
                hut=hut,
                arrow=arrow,
            )
        )
        return spot

    def hold(self, signal: Met, why: str) -> None:
        self.put(Item.SIGNAL_AT_STOP, signal.spot, why, signal=signal.asset)

    def group(self, item: Item, count: int, near_m: int, far_m: int, why: str) -> Spot | None:
        """GEN.P5: places a group of track signals in its band.

        None if a dead end leaves no room.
        """
        spot, search = self.best(item, near_m, far_m)
        if spot is None:
            beyond = Search(far_m + 1, far_m + _LONGEST_PLATFORM_M, Footing.ALLOWED, item=item)
            if first := self.route.find(beyond):
                spot, search = self.best(item, first.distance_m, first.distance_m + LEEWAY_M)
        if spot is None:
            if self.route.end is None:
                raise PlanRefusedError("GEN.P5", f"Platforms leave no place for the {_the(item)}.")
            self.route.require_dead_end(_the(item))
            # A group of two only warns, and may stand nearer (GEN.P6).
            if count == 3:
                self._require_no_neighbour(item, near_m)
            return None
        if spot.distance_m > far_m:
            search = search.only(spot)
            self.warn(
                "outside_band",
                "GEN.P5",
                f"No spot from {near_m} to {far_m} m is allowed, so the {_the(item)} is "
                f"{spot.distance_m} m out, at {_at(spot)}.",
                spot,
            )
        if spot.distance_m > near_m and (stated := self.at(near_m)):
            why += f"; {self._obstacle(stated)} rules out {near_m} m"
        return self.lay(item, count, spot, search, why)

    def _require_no_neighbour(self, item: Item, near_m: int) -> None:
        """GEN.39: a dead end that other people are working in is not too short, nor empty."""
        rest = [s for piece in self.route.pieces if (s := piece.between(near_m, piece.end_m))]
        if overlap(rest, self.route.around.ground.by_neighbours):
            raise PlanRefusedError(
                "GEN.39",
                f"Another authority's worksite leaves no room for the {_the(item)} before the "
                f"way in ends, at {self._end}.",
                "worksites",
            )

    @property
    def _end(self) -> str:
        return f"{self.route.step.at.track} {format_km(self.route.step.at.m)} km"

    def group_at_dead_end(self, item: Item, count: int, outside_m: int) -> None:
        """GEN.P6: places a group as far out as the track goes."""
        end_m, near_m = self.route.length_m, outside_m + CLEAR_OF_M
        spot = (
            self.route.find(Search(end_m, near_m, Footing.ALLOWED, item=item))
            if near_m <= end_m
            else None
        )
        if spot:
            why = "the track ends there, so this is as far out as it can be"
            here = Search(spot.distance_m, spot.distance_m, Footing.IN_THE_OPEN, item=item)
            footing = Footing.IN_THE_OPEN if self.route.find(here) else Footing.ALLOWED
            self.lay(
                item, count, spot, Search(spot.distance_m, end_m, footing, item=item), why, "GEN.P6"
            )
        self.warn_cut_short(item, spot, outside_m)

    def warn_cut_short(self, item: Item, spot: Spot | None, outside_m: int) -> None:
        outcome = f"there is no room for the {_the(item)}"
        if spot:
            outcome = f"the {_the(item)} is only {spot.distance_m - outside_m} m further out"
        message = f"The way in ends at {self._end}, so {outcome}."
        self.warn("reduced_distance", "GEN.P6", message, spot)

    def warn_past_map_edge(self, what: str) -> None:
        message = (
            f"The map ends at {self._end}, {self.route.length_m} m from the obstruction. "
            f"{what} Measure that on the ground."
        )
        self.warn("past_map_edge", "GEN.P7", message, None)

    def dead_end(self) -> Layout:
        message = (
            f"The way in ends at {self._end}, {self.route.length_m} m from the "
            "worksite. That is too short to protect: see that it is empty before work starts."
        )
        return Layout("", [], [PlanWarning("dead_end", "GEN.P6", message)])

    def at(self, distance_m: int) -> Spot | None:
        return self.route.find(Search(distance_m, distance_m, Footing.ANYWHERE))

    def post_at(self, place: Met, item: Item, why: str, platform_rule: str, nearest_m: int) -> bool:
        """A Handsignaller with three track signals just past a signal or hut, if there is room."""
        from_m = place.distance_m
        if from_m < nearest_m:
            return False
        signal, hut = (place.asset, None) if place.asset.can_show_stop else (None, place.asset.name)
        spot, search = self.best(item, from_m, max(from_m - KEEP_CLEAR_M, nearest_m), own_post=True)
        if spot:
            self._warn_if_confined(item, place.spot, search)
            self.put(item, place.spot, why, track_signals=3, signal=signal, hut=hut)
            return True
        from_m -= CLEAR_OF_M
        first = from_m >= nearest_m and self.route.find(
            Search(from_m, nearest_m, Footing.ALLOWED, item=Item.ADDITIONAL)
        )
        if not first:
            return False
        spot, search = self.best(
            Item.ADDITIONAL, first.distance_m, max(first.distance_m - LEEWAY_M, nearest_m)
        )
        obstacle = self._obstacle(place.spot)
        self.put(
            item,
            place.spot,
            f"{why}; {obstacle} rules out track signals here",
            signal=signal,
            hut=hut,
        )
        why = (
            f"this is the first allowed spot past {obstacle} for {place.asset.name}'s track signals"
        )
        self.lay(Item.ADDITIONAL, 3, spot or first, search, why, platform_rule)
        return True

    def best(
        self, item: Item, first_m: int, last_m: int, *, own_post: bool = False
    ) -> tuple[Spot | None, Search]:
        search = Search(first_m, last_m, Footing.IN_THE_OPEN, own_post, item)
        if spot := self.route.find(search):
            return spot, search
        search = search._replace(footing=Footing.ALLOWED)
        return self.route.find(search), search

    def lay(
        self, item: Item, count: int, spot: Spot, search: Search, why: str, rule: str = ""
    ) -> Spot:
        self._warn_if_confined(item, spot, search)
        band = self.route.band(spot, search)
        return self.put(item, spot, why, track_signals=count, band=band, rule=rule)

    def _warn_if_confined(self, item: Item, spot: Spot, search: Search) -> None:
        if search.footing is not Footing.IN_THE_OPEN:
            message = f"The {_the(item)} at {_at(spot)} cannot be kept out of a tunnel or cutting."
            self.warn("confined_place", "GEN.P4", message, spot)

    def _obstacle(self, spot: Spot) -> str:
        return self.route.around.ground.obstacle(spot.span)


def _the(item: Item) -> str:
    if item is Item.TRACK_SIGNALS:
        return "group of track signals"
    label = item.label
    return label if label.istitle() and "Hand" not in label else label[0].lower() + label[1:]


def _at(spot: Spot) -> str:
    return f"{spot.track} {format_km(spot.m)} km"
