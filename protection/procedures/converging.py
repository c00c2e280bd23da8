"""One Handsignaller for two converging lines (NPR702.P6, ANPR702.P8)."""

from dataclasses import replace

from network.assets import Asset
from protection.ground import KEEP_CLEAR_M, Footing
from protection.job import Job
from protection.plan import Item, Placement, Plan, PlanRefusedError, PlanWarning, in_placing_order
from protection.plan_request import Converging
from protection.route import Piece
from protection.ways import Ways

# One person can see two signals that are within ABREAST_M of side by side, and within TO_POINTS_M
# of their points.
ABREAST_M = 100
TO_POINTS_M = 500


class SharedPost:
    def __init__(self, job: Job, plan: Plan, choice: Converging, rule: str) -> None:
        self.job, self.plan, self.choice, self.rule = job, plan, choice, rule
        self.first = [step for stretch in job.stretches for _, step in job.ways_in(stretch)]
        self.posts = [self._post_at(signal) for signal in choice.signals]

    def _refusal(self, problem: str) -> PlanRefusedError:
        names = " and ".join(signal.name for signal in self.choice.signals)
        message = f"One Handsignaller cannot serve {names}: {problem}."
        return PlanRefusedError(self.rule, message, "converging")

    def _post_at(self, signal: Asset) -> Placement:
        for post in self.plan.placements:
            if post.signal == signal and post.item in (Item.INNER, Item.OUTER):
                return post
        raise self._refusal(f"the plan has no inner or outer Handsignaller at {signal.name}")

    def share(self) -> None:
        one, other = self.posts
        if one.item is not other.item:
            raise self._refusal("one has the inner Handsignaller, and the other the outer")
        if abs((one.distance_m or 0) - (other.distance_m or 0)) > ABREAST_M:
            raise self._refusal(f"they are not within {ABREAST_M} m of being side by side")
        common = self._first_common_piece()
        shared = {
            post: replace(
                post,
                shared_with=partner.signal,
                why=f"{post.why}; one Handsignaller who sees both lines serves this signal and "
                f"the one on {partner.track} ({self.rule})",
            )
            for post, partner in ((one, other), (other, one))
        }
        if self.choice.past_points:
            group = self._past_the_points(common)
            shared = {old: replace(new, track_signals=0) for old, new in shared.items()}
            self.plan.approaches = [
                replace(a, placements=tuple(in_placing_order([*a.placements, group])))
                if shared.keys() & a.placements
                else a
                for a in self.plan.approaches
            ]
        self.plan.exchange(shared)

    def _first_common_piece(self) -> Piece:
        """The track just past the points where the two lines meet."""
        ways = Ways(self.job.walker, self.first)
        one, other = (ways.pieces_to(post.spot) for post in self.posts)
        common = max(set(one) & set(other), key=lambda piece: piece.end_m, default=None)
        if common is None or self.posts[0].track == self.posts[1].track:
            raise self._refusal("their lines do not converge before the worksite")
        if max(post.distance_m or 0 for post in self.posts) - common.end_m > TO_POINTS_M:
            raise self._refusal(f"their lines meet more than {TO_POINTS_M} m past them")
        return common

    def _past_the_points(self, common: Piece) -> Placement:
        if any(post.item is not Item.INNER or not post.track_signals for post in self.posts):
            raise self._refusal("only an inner's own track signals may lie past the points")
        bypass = Ways(self.job.walker, self.first, shut=common.leg)
        if any(bypass.find(post.spot) for post in self.posts):
            raise self._refusal("a route from them to the worksite would miss the track signals")
        within = common.between(common.end_m - KEEP_CLEAR_M, common.end_m - 1)
        for footing in (Footing.IN_THE_OPEN, Footing.ALLOWED):
            if within and (band := self.job.ground.good(within, footing)):
                break
        else:
            raise self._refusal(f"no spot within {KEEP_CLEAR_M} m past the points is allowed")
        m = max((m for part in band for m in (part.from_m, part.to_m)), key=common.distance_to)
        group = Placement(
            Item.ADDITIONAL if self.choice.additional else Item.TRACK_SIGNALS,
            *(common.leg.track, m, common.leg.way.opposite, None, 3),
            rule=self.rule,
            why=f"three track signals within {KEEP_CLEAR_M} m past the points serve both lines",
            distance_m=common.distance_to(m),
            band=tuple(band),
        )
        if footing is not Footing.IN_THE_OPEN:
            message = f"The track signals at {group} cannot be kept out of a tunnel or cutting."
            self.plan.warnings.append(PlanWarning("confined_place", "GEN.P4", message, group.spot))
        return group
