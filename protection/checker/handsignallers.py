"""NPR 702 and ANPR 702: an inner Handsignaller on every route, and an outer where one is needed."""

from collections.abc import Hashable, Iterator

from network.assets import Asset, Kind, SignalType, Span, Turn
from protection.checker import bands, clearance
from protection.checker.bands import FAR_M, NEAR_M, WARNING_M
from protection.checker.breach import Breach
from protection.checker.ground import KEEP_OFF_M
from protection.checker.plan import Item, Placement
from protection.checker.posts import PAST_SIGNAL_M, fixed_post, partners
from protection.checker.routes import Attempt, Met, Passed, Route, Rules
from protection.checker.scene import Scene
from protection.checker.ways import SAME_LENGTH_M, Entry, Piece

OUTER_LIMIT_M = 3499


class Handsignallers(Rules):
    items = frozenset((Item.INNER, Item.OUTER, Item.ADDITIONAL, Item.TRACK_SIGNALS))

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.book = scene.request.book
        self.pair_m = self.book.inner_signal_m[0] - 1
        self.milestones = (self.pair_m + 1,)
        self._clearance: dict[Entry, list[Breach]] = {}

    def counts(self, placement: Placement) -> bool:
        if placement.item is Item.SIGNAL_AT_STOP:
            return bool(partners(self.scene, placement))
        return placement.item in self.items

    def reach(self, route: Route) -> int:
        # Never the furthest inner: on a circle a route would meet it again and again.
        inner_m = min((met.d for met in route.each(Item.INNER)), default=0)
        return max(OUTER_LIMIT_M, inner_m + WARNING_M + bands.OVERRUN_M if inner_m else 0)

    def note(self, route: Route, turn: Turn | None) -> tuple[Passed, ...]:
        """The near controlled signals that could be a pair, less any that change no verdict."""
        piece, passed = route.piece, route.passed
        for signal in self.scene.signals(piece) if piece.near <= self.pair_m else ():
            d = piece.distance(signal.m)
            if signal.type is SignalType.CONTROLLED and d <= self.pair_m:
                open_ = [p for p in passed if p.asset not in self.scene.plan.at_stop]
                affected = [p for p in passed if p.asset in self.scene.request.affected]
                kept = dict.fromkeys([*open_[:1], *affected[:1], *passed[:1]])
                passed = (*(p for p in kept if p.asset != signal), Passed(signal, d, d))
        return passed

    def gist(self, route: Route) -> Hashable:
        """What decides a route's verdict. An inner at a near signal counts only at the furthest."""
        held, affected = self.scene.plan.at_stop, self.scene.request.affected
        pair = [passed.asset for passed in route.passed]
        is_held = all(signal in held for signal in pair)
        met = tuple(
            met if met.actual >= NEAR_M else (met.placement, met.d)
            for met in route.met
            if met.placement.item is not Item.INNER
            or met.actual >= NEAR_M
            or (is_held and pair and met.placement.is_at(pair[-1]))
        )
        if not is_held:
            return met, bool(route.met)
        # One signal so far is not the same as none: the next makes a pair of it.
        return met, bool(route.met), len(pair[:2]), any(signal in affected for signal in pair)

    def attempts(self, route: Route) -> Iterator[Attempt]:
        inners = self._posts(route, Item.INNER)
        for inner in inners:
            yield from self._with_inner(route, inner)
        what = "an inner Handsignaller"
        if not inners:
            yield bands.no_first_group(self.scene, route, "GEN.P1", what)
        elif route.is_dead_end and route.length < NEAR_M:
            yield bands.dead_end(self.scene, route)

    def _with_inner(self, route: Route, inner: Met) -> Iterator[Attempt]:
        book = self.book
        for signal in self._signals_at(inner):
            if inner.d <= self.pair_m:
                yield self._two_signals(route, inner, signal)
            if inner.actual > self.pair_m:
                faults = self._within(route, inner, book.signal_inner, *book.inner_signal_m)
                yield Attempt(faults + self._post(route, inner, book.signal_inner, signal), inner.d)
        if inner.placement.item is not Item.INNER:
            return
        if self._is_at_hut(inner):
            faults = self._within(route, inner, book.hut_inner, NEAR_M, FAR_M)
            yield Attempt(faults + self._post(route, inner, book.hut_inner, None), inner.d)
        for outer in self._posts(route, Item.OUTER, inner.actual):
            for signal in self._signals_at(outer):
                yield self._fixed_outer(route, inner, outer, signal)
            if self._is_at_hut(outer):
                yield self._fixed_outer(route, inner, outer, None)
        outers = route.each(Item.OUTER, inner.actual)
        faults = bands.in_band(self.scene, route, inner, book.alone, NEAR_M, FAR_M, 3)
        what = "an outer Handsignaller"
        for attempt in bands.warning_groups(self.scene, route, inner, outers, book.alone, what):
            both = faults + attempt.faults
            yield Attempt(both or self._by_choice(route, inner), attempt.reach)

    def _posts(self, route: Route, item: Item, beyond: int = -1) -> list[Met]:
        """NPR702.P6 and ANPR702.P8: a signal may be staffed from the line beside it."""
        return route.each(item, beyond) + [
            met
            for met in route.met
            if met.actual > beyond
            and met.placement.item in (Item.SIGNAL_AT_STOP, Item.TRACK_SIGNALS)
            and any(self.scene.plan.has_at(s, item) for s in partners(self.scene, met.placement))
        ]

    def _signals_at(self, met: Met) -> list[Asset]:
        return [signal for signal in self.scene.signals(met.piece) if met.placement.is_at(signal)]

    def _is_at_hut(self, met: Met) -> bool:
        spot = met.placement.spot
        return bool(self.book.hut_inner and self.scene.railway.on(spot, Kind.STAFF_HUT))

    def _within(self, route: Route, met: Met, rule: str, near: int, far: int) -> list[Breach]:
        if near <= met.actual and met.d <= far:
            return []
        complaint = (
            f"is {met.actual} m from the work for {route.entry}, and that post serves only from "
            f"{near} to {far} m. Use another method."
        )
        return [met.placement.breach(rule, complaint)]

    def _post(
        self, route: Route, post: Met, rule: str, signal: Asset | None, floor: int = 0
    ) -> list[Breach]:
        faults = fixed_post(self.scene, route, post, rule, self.book.platform, floor)
        if signal is None:
            return faults
        if signal not in self.scene.plan.at_stop:
            complaint = f"relies on signal {signal.name}, which is not held. Hold it at STOP."
            faults.append(post.placement.breach(rule, complaint))
        return faults or self._seen_clear(route, signal)

    def _two_signals(self, route: Route, inner: Met, signal: Asset) -> Attempt:
        rule, pair = self.book.two_signals, route.passed
        complaint = ""
        if signal.type is not SignalType.CONTROLLED or len(pair) < 2:
            complaint = (
                f"is only {inner.d} m from the work, which needs two controlled signals within "
                f"{self.pair_m} m. Use a method that lies further out."
            )
        elif open_ := [p.asset for p in pair if p.asset not in self.scene.plan.at_stop]:
            complaint = f"needs signal {open_[0].name} held as well. Hold it at STOP."
        elif not inner.placement.is_at(pair[-1].asset):
            complaint = (
                f"is not at the signal that traffic meets first. Move it to {pair[-1].asset.name}."
            )
        elif route.length <= self.pair_m and route.piece.end is None:
            complaint = "may have another signal beyond it."
        if complaint:
            return Attempt([inner.placement.breach(rule, complaint)])
        faults = self._post(route, inner, rule, signal)
        return Attempt(faults or self._seen_clear(route, *(p.asset for p in pair)), inner.d)

    def _fixed_outer(self, route: Route, inner: Met, outer: Met, signal: Asset | None) -> Attempt:
        book = self.book
        rule = book.signal_outer if signal else book.hut_outer
        near = (book.inner_signal_m[1] if signal else FAR_M) + 1
        faults = self._within(route, outer, rule, near, OUTER_LIMIT_M)
        helpers = [met.d for met in route.each(Item.ADDITIONAL, inner.actual) if met.d < outer.d]
        band = (
            max(NEAR_M, outer.d - WARNING_M),
            min(FAR_M, min([outer.d, *helpers]) - KEEP_OFF_M - 1),
        )
        faults = faults or bands.in_band(self.scene, route, inner, rule, *band, 3)
        if (gap := outer.actual - inner.actual) < WARNING_M:
            why = f"is only {gap} m beyond the inner."
            faults += self.scene.warned("reduced_distance", rule, outer.placement, why)
        return Attempt(faults + self._post(route, outer, rule, signal, inner.d), outer.d)

    def _seen_clear(self, route: Route, *signals: Asset) -> list[Breach]:
        stuck = [SignalType.AUTOMATIC]
        if not self.book.has_key_switches:
            stuck.append(SignalType.KEY_SWITCH)
        if not any(s.type in stuck or s in self.scene.request.affected for s in signals):
            return []
        if route.entry not in self._clearance:
            found = clearance.at_first_signals(self.scene, route.entry, self.book.clearance)
            self._clearance[route.entry] = found
        return list(self._clearance[route.entry])

    def _by_choice(self, route: Route, inner: Met) -> list[Breach]:
        """A breach if a signal plainly serves, and the plan passes it over with no reason."""
        scene = self.scene

        def has_none(piece: Piece) -> bool:
            for signal in scene.signals(piece):
                d = piece.distance(signal.m)
                if self.pair_m < d <= OUTER_LIMIT_M - SAME_LENGTH_M and self._serves(signal, d):
                    return False
            return True

        if scene.request.has_reason or route.ways.some_route(inner.piece, OUTER_LIMIT_M, has_none):
            return []
        complaint = f"works with no signal, though one can protect {route.entry}."
        return [inner.placement.breach(self.book.alone, f"{complaint} Use it, or give a reason.")]

    def _serves(self, signal: Asset, d: int) -> bool:
        reach_m = PAST_SIGNAL_M + KEEP_OFF_M if d <= self.book.inner_signal_m[1] else d - NEAR_M
        around: list[Span] = self.scene.railway.around(signal.span, reach_m + KEEP_OFF_M)
        return not any(
            self.scene.railway.on(span, Kind.PLATFORM) or self.scene.ground.by_neighbours(span)
            for span in around
        )
