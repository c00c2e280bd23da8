"""ANPR 702: as NPR 702, but with staff huts, no key switches, and other ends to its ranges."""

from network.assets import Asset, Kind, SignalType
from protection.movement_tables import (
    HUT,
    OUTER_STOPS_IT,
    PAST_AUTOMATIC,
    PAST_CONTROLLED,
    WORDS,
    Action,
    Tables,
    at_affected_signal,
    table,
)
from protection.plan import Item, Layout, Plan, PlanRefusedError
from protection.plan_request import Converging
from protection.procedures.handsignallers import FURTHEST_SIGNAL_M, HandsignallerRules
from protection.siting import Siting

_STOPS_AND_BRIEFS_IT = [Action.SHOW_STOP, Action.TELL_CONDITIONS]

_TABLES: Tables = {
    (Item.INNER, SignalType.CONTROLLED): table(
        "ANPR702.T1",
        normal=[Action.LIFT_IN_TIME_OR_ONCE_STOPPED, Action.ASK_TO_CLEAR, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONCE_STOPPED, *PAST_CONTROLLED],
        special=[*_STOPS_AND_BRIEFS_IT, Action.LIFT, *PAST_CONTROLLED],
    ),
    (Item.INNER, SignalType.AUTOMATIC): table(
        "ANPR702.T2",
        caution=[Action.LIFT_ONCE_STOPPED, *PAST_AUTOMATIC],
        special=[*_STOPS_AND_BRIEFS_IT, Action.LIFT, *PAST_AUTOMATIC],
    ),
    (Item.INNER, None): table(
        "ANPR702.T3",
        normal=[Action.LIFT_IN_TIME, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONE, Action.SHOW_CAUTION],
        special=[*_STOPS_AND_BRIEFS_IT, Action.SHOW_CAUTION],
    ),
    (Item.INNER, HUT): table(
        "ANPR702.T4",
        normal=[Action.LIFT, Action.SHOW_PROCEED],
        caution=[Action.LIFT_ONE, Action.SHOW_CAUTION],
        special=[*_STOPS_AND_BRIEFS_IT, Action.LIFT, Action.SHOW_CAUTION],
    ),
    # The procedure has no table for the outer. Our ruling: three track signals mean a stop.
    (Item.OUTER, SignalType.CONTROLLED): table(
        "ANPR702.P4", caution=[*OUTER_STOPS_IT, *PAST_CONTROLLED]
    ),
    (Item.OUTER, SignalType.AUTOMATIC): table(
        "ANPR702.P4", caution=[*OUTER_STOPS_IT, *PAST_AUTOMATIC]
    ),
    (Item.OUTER, HUT): table("ANPR702.P5", caution=[*OUTER_STOPS_IT, Action.SHOW_CAUTION]),
    (Item.OUTER, None): table("ANPR702.P6", caution=[Action.SHOW_CAUTION]),
}


class Anpr702(HandsignallerRules):
    title = "ANPR 702"
    methods = {
        "signal_inner": "ANPR702.P1",
        "two_signals": "ANPR702.P2",
        "hut_inner": "ANPR702.P3",
        "signal_outer": "ANPR702.P4",
        "hut_outer": "ANPR702.P5",
        "handsignallers_only": "ANPR702.P6",
    }
    lacking = {
        "signal_inner": "no usable signal is 501 to 999 m out",
        "two_signals": "no two usable controlled signals are nearer",
        "hut_inner": "no usable staff hut is 500 to 1000 m out",
        "signal_outer": "no signal is usable out to 3500 m",
        "hut_outer": "no hut is either",
    }
    posts_at = (Kind.SIGNAL, Kind.STAFF_HUT)
    affected_rule = "ANPR702.P7"
    converging_rule = "ANPR702.P8"
    clearance_rule = "ANPR702.P9"
    platform_rule = "ANPR702.P10"
    wrong_direction_rule = "ANPR702.W8"
    movement_rule = "ANPR702.W6"
    tables = _TABLES
    at_affected_controlled = at_affected_signal(
        WORDS[Action.ASK_TO_CLEAR_OR_PASS], "If it stays at STOP, give the Driver that authority"
    )
    at_affected_automatic = at_affected_signal(
        "Call the Protection Officer to learn whether it may pass {signal}, and how fast.",
        "If it may, tell the Driver the speed",
    )
    clearance_tells_signaller = True

    def signal_inner(self, siting: Siting) -> Layout | None:
        return self.inner_at(siting, siting.route.meets(Kind.SIGNAL, 501, 999))

    def two_signals(self, siting: Siting) -> Layout | None:
        return self.inner_at_first_of(siting, siting.route.meets(Kind.SIGNAL, 0, 500))

    def hut_inner(self, siting: Siting) -> Layout | None:
        return self.inner_at(siting, siting.route.meets(Kind.STAFF_HUT, 500, 1000))

    def signal_outer(self, siting: Siting) -> Layout | None:
        return self.outer_at(siting, siting.route.meets(Kind.SIGNAL, 1000, FURTHEST_SIGNAL_M))

    def hut_outer(self, siting: Siting) -> Layout | None:
        return self.outer_at(siting, siting.route.meets(Kind.STAFF_HUT, 1001, FURTHEST_SIGNAL_M))

    def share_post(self, plan: Plan, choice: Converging) -> None:
        if choice.past_points:
            message = f"Under {self.title} each signal keeps its own three track signals."
            raise PlanRefusedError(self.converging_rule, message, "converging")
        super().share_post(plan, choice)

    @staticmethod
    def type_of(signal: Asset) -> SignalType:
        """The procedure has no use for a key switch."""
        return (
            SignalType.CONTROLLED if signal.type is SignalType.CONTROLLED else SignalType.AUTOMATIC
        )
