"""NPR 702: Handsignallers stop each train, and pass it through the worksite."""

from network.assets import Asset, Kind, SignalType
from network.railway import UnknownNameError
from protection.ground import Footing
from protection.movement_tables import (
    OUTER_STOPS_IT,
    PAST_AUTOMATIC,
    PAST_CONTROLLED,
    WORDS,
    Action,
    Tables,
    at_affected_signal,
    table,
)
from protection.plan import Item, Layout, Placement, Plan, PlanRefusedError
from protection.procedures.handsignallers import FURTHEST_SIGNAL_M, HandsignallerRules
from protection.route import Route, Search, Watch
from protection.siting import LEEWAY_M, Siting
from protection.walk import End

CLEARANCE_SIGN_M = 50

_INNER_BRIEFS_IT = [Action.TELL_CONDITIONS, Action.LIFT]
_PAST_KEY_SWITCH = [Action.KEY_IN, Action.SHOW_CAUTION, Action.KEY_OUT]

_TABLES: Tables = {
    (Item.OUTER, SignalType.CONTROLLED): table(
        "NPR702.T1", caution=[*OUTER_STOPS_IT, *PAST_CONTROLLED]
    ),
    (Item.INNER, SignalType.CONTROLLED): table(
        "NPR702.T2",
        normal=[Action.LIFT_IN_TIME_OR_ONCE_STOPPED, Action.ASK_TO_CLEAR],
        caution=[Action.LIFT_ONCE_STOPPED, *PAST_CONTROLLED],
        special=[*_INNER_BRIEFS_IT, *PAST_CONTROLLED],
    ),
    (Item.OUTER, SignalType.AUTOMATIC): table(
        "NPR702.T3", caution=[*OUTER_STOPS_IT, *PAST_AUTOMATIC]
    ),
    (Item.INNER, SignalType.AUTOMATIC): table(
        "NPR702.T4",
        caution=[Action.LIFT_ONCE_STOPPED, *PAST_AUTOMATIC],
        special=[*_INNER_BRIEFS_IT, *PAST_AUTOMATIC],
    ),
    (Item.OUTER, SignalType.KEY_SWITCH): table(
        "NPR702.T5", caution=[*OUTER_STOPS_IT, *_PAST_KEY_SWITCH]
    ),
    (Item.INNER, SignalType.KEY_SWITCH): table(
        "NPR702.T6",
        normal=[Action.LIFT_IN_TIME_OR_ONCE_STOPPED, Action.KEY_IN, Action.KEY_OUT],
        caution=[Action.LIFT_ONCE_STOPPED, *_PAST_KEY_SWITCH],
        special=[*_INNER_BRIEFS_IT, *_PAST_KEY_SWITCH],
    ),
    (Item.OUTER, None): table("NPR702.T7", caution=[Action.SHOW_CAUTION]),
    (Item.INNER, None): table(
        "NPR702.T8",
        normal=[Action.LIFT_IN_TIME, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONE_IN_TIME, Action.SHOW_CAUTION],
        special=[Action.SHOW_STOP, Action.TELL_CONDITIONS, Action.SHOW_CAUTION],
    ),
}


class Npr702(HandsignallerRules):
    title = "NPR 702"
    methods = {
        "signal_inner": "NPR702.P1",
        "two_signals": "NPR702.P2",
        "signal_outer": "NPR702.P3",
        "handsignallers_only": "NPR702.P4",
    }
    lacking = {
        "signal_inner": "no usable signal is 500 to 1000 m out",
        "two_signals": "no two usable controlled signals are nearer",
        "signal_outer": "none is usable out to 3500 m",
    }
    posts_at = (Kind.SIGNAL,)
    affected_rule = "NPR702.P5"
    converging_rule = "NPR702.P6"
    platform_rule = "NPR702.P7"
    clearance_rule = "NPR702.P9"
    wrong_direction_rule = "NPR702.W14"
    movement_rule = "NPR702.W10"
    no_time_to_lift_rule = "NPR702.T10"
    tables = _TABLES
    at_affected_controlled = at_affected_signal(WORDS[Action.ASK_TO_PASS])
    at_affected_automatic = at_affected_signal(
        "Call the Protection Officer for authority to pass {signal} at STOP."
    )

    def signal_inner(self, siting: Siting) -> Layout | None:
        return self.inner_at(siting, siting.route.meets(Kind.SIGNAL, 500, 1000))

    def two_signals(self, siting: Siting) -> Layout | None:
        return self.inner_at_first_of(siting, siting.route.meets(Kind.SIGNAL, 0, 499))

    def signal_outer(self, siting: Siting) -> Layout | None:
        return self.outer_at(siting, siting.route.meets(Kind.SIGNAL, 1001, FURTHEST_SIGNAL_M))

    def complete(self, route: Route, layout: Layout) -> None:
        super().complete(route, layout)
        own = route.around.own
        inside = [site for site in self.request.worksites if any(map(site.overlaps, own))]
        if layout.placements and len(inside) > 1:
            self.add_onward(route, layout, Watch(), self._clearance_sign)

    def _clearance_sign(self, route: Route) -> Layout:
        siting = Siting(route, "", "NPR702.P8")
        search = Search(CLEARANCE_SIGN_M, CLEARANCE_SIGN_M + LEEWAY_M, Footing.ANYWHERE)
        if spot := route.find(search):
            why = "with several worksites, Drivers need to see where the last one ends"
            siting.put(Item.CLEARANCE_SIGN, spot, why, band=route.band(spot, search))
        elif route.end is End.EDGE:
            route.require_dead_end("clearance sign")
        return siting.layout

    def finish(self, plan: Plan) -> None:
        super().finish(plan)
        for held in plan.placements:
            if held.item is Item.SIGNAL_AT_STOP and held.signal:
                plan.other_placements += self._tonnage_clearance(held.signal)

    def _tonnage_clearance(self, tonnage: Asset) -> list[Placement]:
        railway = self.job.railway
        if not (name := railway.tonnage.get(tonnage.full_name)):
            return []
        try:
            on_same_track = railway.named(f"{tonnage.track}/{name}", Kind.SIGNAL)
            signal = on_same_track[0] if on_same_track else railway.signal(name)
        except UnknownNameError as error:
            message = f"The signal that controls tonnage signal {tonnage.name} is unclear. {error}"
            raise PlanRefusedError("NPR702.P10", message) from None
        return [
            Placement(
                *(Item.CLEARANCE_HANDSIGNALLER, signal.track, signal.m, signal.direction, signal),
                rule="NPR702.P10",
                why=f"{signal.name} controls tonnage signal {tonnage.name}, which is held at STOP",
            )
        ]
