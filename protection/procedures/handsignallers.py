"""Protection by Handsignallers, at signals or away from them."""

from collections.abc import Callable, Hashable, Iterable
from itertools import product
from math import inf
from typing import ClassVar

from network.assets import Asset, Kind, SignalType
from network.kilometres import format_km
from protection.job import Job
from protection.movement_tables import Tables
from protection.plan import Gap, Item, Layout, Placement, Plan, PlanWarning
from protection.plan_request import Converging
from protection.procedures.base import Rules
from protection.procedures.converging import SharedPost
from protection.procedures.wrong_direction import protect_wrong_direction
from protection.route import Met, Route, Watch, each_asset
from protection.siting import CLEAR_OF_M, LEEWAY_M, Siting
from protection.walk import End, Node

INNER_NEAR_M = 500
INNER_FAR_M = 1000
WARNING_M = 2500
FURTHEST_SIGNAL_M = 3499


class HandsignallerRules(Rules):
    """Rules that post Handsignallers.

    A subclass has a function named after each of its `methods`, which returns None if it does not
    fit.
    """

    options = ("affected_signals", "converging", "wrong_direction")
    posts_at: ClassVar[tuple[Kind, ...]]
    affected_rule: ClassVar[str]
    platform_rule: ClassVar[str]
    clearance_rule: ClassVar[str]
    converging_rule: ClassVar[str]
    wrong_direction_rule: ClassVar[str]
    # For each method but the last, what is said when it does not fit.
    lacking: ClassVar[dict[str, str]]

    # The rule that refuses a movement from a direction that has no Handsignaller.
    movement_rule: ClassVar[str]
    tables: ClassVar[Tables]
    # The steps of the Handsignaller at an affected signal, by the type of signal.
    at_affected_controlled: ClassVar[tuple[str, ...]]
    at_affected_automatic: ClassVar[tuple[str, ...]]
    # Whether a clearance Handsignaller also reports to the Signaller when the work keeps a
    # controlled signal at STOP.
    clearance_tells_signaller: ClassVar[bool] = False

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._clearance: dict[tuple[object, ...], Layout] = {}
        self.watch = Watch(self.posts_at, self._gist)

    @classmethod
    def affected_steps(cls, *, is_controlled: bool) -> tuple[str, ...]:
        return cls.at_affected_controlled if is_controlled else cls.at_affected_automatic

    def _gist(self, met: tuple[Met, ...]) -> Hashable:
        """The few signals and huts that decide a route's method.

        Routes that agree on these are planned as one. In a station throat, no two agree on all.
        """
        deciding = [one for one in met if one.asset in self.request.affected_signals]
        if self.request.method == "handsignallers_only":
            return each_asset(deciding)
        close = _controlled(one for one in met if one.distance_m < INNER_NEAR_M)
        for kind, is_far in product(self.posts_at, (False, True)):
            deciding += [
                one
                for one in met
                if one.asset.kind is kind
                and one.distance_m >= INNER_NEAR_M
                and (one.distance_m > INNER_FAR_M) is is_far
            ][:2]
        return each_asset(deciding + close[-1:]), len(close) > 1

    def wider_job(self) -> Job:
        return self.job.either_way if self.request.wrong_direction else self.job

    def can_be_cleared(self, signal: Asset) -> bool:
        is_affected = signal in self.request.affected_signals
        return self.type_of(signal) is not SignalType.AUTOMATIC and not is_affected

    def protect(self, route: Route) -> Layout:
        chosen = self.request.method
        lacks: list[str] = []
        for method in dict.fromkeys([*([chosen] if chosen else []), *self.methods]):
            because = "".join(f"; {lack}" for lack in lacks)
            if method == chosen:
                because = "; the Protection Officer chose this method"
            fit: Callable[[Siting], Layout | None] = getattr(self, method)
            if layout := fit(Siting(route, method, self.methods[method], because)):
                return layout
            lacks.append(self.lacking[method])
        raise AssertionError("Handsignallers alone always fit.")

    def inner_at(self, base: Siting, places: Iterable[Met]) -> Layout | None:
        for place in places:
            siting = self._afresh(base)
            why = f"{_named(place)} is the nearest that serves{siting.because}"
            if siting.post_at(place, Item.INNER, why, self.platform_rule, 0):
                self._hold(siting, place)
                return siting.layout
            base.because += f"; a platform leaves no room past {place.asset.name}"
        return None

    def inner_at_first_of(self, siting: Siting, signals: Iterable[Met]) -> Layout | None:
        held = _controlled(signals)
        while len(held) >= 2:
            why = f"{_named(held[-1])} is the first that traffic meets of {len(held)} controlled "
            why += f"signals close to the work{siting.because}"
            if siting.post_at(held[-1], Item.INNER, why, self.platform_rule, 0):
                for signal in held:
                    self._hold(siting, signal)
                return siting.layout
            held.pop()
        return None

    def outer_at(self, base: Siting, places: Iterable[Met]) -> Layout | None:
        for place in places:
            siting = self._afresh(base)
            near_m = max(INNER_NEAR_M, place.distance_m - WARNING_M)
            why = f"from {near_m} to {INNER_FAR_M} m out it is within {WARNING_M} m of the outer"
            inner = siting.group(Item.INNER, 3, near_m, INNER_FAR_M, why)
            why = f"{_named(place)} is the nearest that serves{siting.because}"
            if inner and siting.post_at(
                place, Item.OUTER, why, self.platform_rule, inner.distance_m + CLEAR_OF_M
            ):
                self._hold(siting, place)
                if (gap_m := place.distance_m - inner.distance_m) < WARNING_M:
                    message = (
                        f"The outer Handsignaller at {place.asset.name} is only {gap_m} m from "
                        "the inner, and must tell each Driver so."
                    )
                    siting.warn("reduced_distance", siting.rule, message, place.spot)
                return siting.layout
            base.because += f"; there is no room past {place.asset.name}"
        return None

    def handsignallers_only(self, siting: Siting) -> Layout:
        why = f"it shows STOP from {INNER_NEAR_M} to {INNER_FAR_M} m out{siting.because}"
        inner = siting.group(Item.INNER, 3, INNER_NEAR_M, INNER_FAR_M, why)
        if inner is None:
            return siting.dead_end()
        near_m = inner.distance_m + WARNING_M
        why = f"it shows CAUTION at least {WARNING_M} m beyond the inner"
        if not siting.group(Item.OUTER, 2, near_m, near_m + LEEWAY_M, why):
            siting.group_at_dead_end(Item.OUTER, 2, inner.distance_m)
        return siting.layout

    @staticmethod
    def _afresh(siting: Siting) -> Siting:
        return Siting(siting.route, siting.method, siting.rule, siting.because)

    @staticmethod
    def _hold(siting: Siting, place: Met) -> None:
        if place.asset.kind is Kind.SIGNAL:
            siting.hold(place, f"{_named(place)} protects the worksite{siting.because}")

    def complete(self, route: Route, layout: Layout) -> None:
        if layout.method == "two_signals":
            siting = Siting(route, layout.method, self.methods[layout.method])
            for met in _controlled(route.met_with_twins()):
                if met.distance_m < layout.reach_m:
                    self._hold(siting, met)
            layout.placements += siting.placements
        protecting = [p.signal for p in layout.placements if p.signal]
        posted = [p.signal for p in layout.placements if p.item.is_person]
        for met in route.met:
            is_inside = layout.placements and met.distance_m <= layout.reach_m
            if is_inside and met.asset in self.request.affected_signals and met.asset not in posted:
                layout.placements += self._affected(met.asset, met.distance_m)
        if not all(map(self.can_be_cleared, protecting)):
            self.add_onward(route, layout, Watch((Kind.SIGNAL,)), self._first_signal_onward)

    def add_onward(
        self, route: Route, layout: Layout, watch: Watch, ask: Callable[[Route], Layout]
    ) -> None:
        stretch = tuple(route.around.own)
        span = next(own for own in stretch if own.contains(*route.entry[:2]))
        entry = Node(span.track, span.end_toward(route.entry.way), route.entry.way)
        key = (entry, ask.__name__)
        if key not in self._clearance:
            found = self.job.ask_onward(stretch, entry, watch, ask).answers.values()
            self._clearance[key] = Layout(
                "",
                [placement for onward in found for placement in onward.placements],
                [warning for onward in found for warning in onward.warnings],
            )
        layout.placements += self._clearance[key].placements
        layout.warnings += self._clearance[key].warnings

    def _first_signal_onward(self, route: Route) -> Layout:
        siting = Siting(route, "", self.clearance_rule)
        if met := next(route.meets(Kind.SIGNAL, 0, inf), None):
            why = (
                "a protecting signal cannot be cleared, so someone must see each movement pass "
                f"complete, and {met.asset.name} is the first signal onward"
            )
            siting.put(Item.CLEARANCE_HANDSIGNALLER, met.spot, why, signal=met.asset)
        elif route.end is not End.CLIPPED:
            message = (
                f"No signal is mapped between the worksite and {route.step.at.track} "
                f"{format_km(route.step.at.m)} km. Arrange another way to learn that each "
                "movement has passed complete."
            )
            siting.warnings.append(PlanWarning("no_clearance_signal", siting.rule, message))
        return siting.layout

    def _affected(self, signal: Asset, distance_m: int | None) -> list[Placement]:
        authority = "Signaller" if signal.type is SignalType.CONTROLLED else "Protection Officer"
        why = f"the work affects {signal.name}, so traffic passes it on the {authority}'s authority"
        return [
            Placement(
                *(item, signal.track, signal.m, signal.direction, signal),
                rule=self.affected_rule,
                why=why,
                distance_m=distance_m,
            )
            for item in (Item.SIGNAL_AT_STOP, Item.AFFECTED)
        ]

    def finish(self, plan: Plan) -> None:
        posted = {p.signal for p in plan.placements if p.item.is_person and not p.item.is_onward}
        for signal in self.request.affected_signals:
            if signal not in posted:
                plan.other_placements += self._affected(signal, None)
        if self.request.wrong_direction:
            protect_wrong_direction(self.job, plan, self.wrong_direction_rule)
        for choice in self.request.converging:
            self.share_post(plan, choice)

    def share_post(self, plan: Plan, choice: Converging) -> None:
        SharedPost(self.job, plan, choice, self.converging_rule).share()

    def gap(self, placements: list[Placement]) -> Gap | None:
        at = {placement.item: placement for placement in placements}
        return Gap(at[Item.OUTER], at[Item.INNER], WARNING_M) if Item.OUTER in at else None


def _controlled(met: Iterable[Met]) -> list[Met]:
    return [one for one in met if one.asset.type is SignalType.CONTROLLED]


def _named(place: Met) -> str:
    kind = "signal" if place.asset.kind is Kind.SIGNAL else "staff hut"
    return f"{kind} {place.asset.name}"
