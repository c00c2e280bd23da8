"""ANPR 702: as NPR 702, but with staff huts, no key switches, and other ends to its ranges."""

from network.assets import Asset, Kind, SignalType
from protection.plan import Layout, Plan, PlanRefusedError
from protection.procedures.handsignallers import FURTHEST_SIGNAL_M, HandsignallerRules
from protection.request import Converging
from protection.siting import Siting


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
            message = "Under ANPR 702 each signal keeps its own three track signals."
            raise PlanRefusedError(self.converging_rule, message, "converging")
        super().share_post(plan, choice)

    @staticmethod
    def type_of(signal: Asset) -> SignalType:
        """The procedure has no use for a key switch."""
        return (
            SignalType.CONTROLLED if signal.type is SignalType.CONTROLLED else SignalType.AUTOMATIC
        )
