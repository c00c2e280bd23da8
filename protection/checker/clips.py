"""GEN.P2: which points the plan clips, and which way each lies."""

from collections import defaultdict
from dataclasses import dataclass, field

from network.assets import WAYS, Asset, Direction, Kind, Span, Turn
from network.railway import Railway
from protection.checker.breach import Breach, breach_at, place
from protection.checker.headshunts import reversals
from protection.checker.plan import STRAIGHT, TURNOUT, Item, Placement, Plan
from protection.checker.request import Request
from protection.checker.ways import Locks, Reversals, Ways
from protection.checker.work import Work

# Ruling: a link further off than this is not taken to lead toward the work.
REACH_M = 5000


@dataclass
class _WaysIn:
    """For each set of points, the ends at which it lets traffic toward the work."""

    by_link: dict[Asset, set[tuple[str, int]]] = field(default_factory=lambda: defaultdict(set))
    straight: set[tuple[str, int, Direction]] = field(default_factory=set)

    def passes(self, turn: Turn) -> bool:
        toes = {(turn.track, turn.m, turn.way), (turn.to_track, turn.to_m, turn.to_way.opposite)}
        return turn.link in self.by_link or not self.straight.isdisjoint(toes)


def read_locks(
    railway: Railway, request: Request, plan: Plan, work: Work
) -> tuple[Locks, list[Breach]]:
    """How the plan's clips set the points, and any breaches.

    Only a clip in the plan closes a route: a name in the request secures nothing.
    """
    clips = plan.of(Item.CLIP)
    if not clips and not request.clipped:
        return Locks(), []
    surveys = _surveys(railway, request, work)
    straight: set[Asset] = set()
    diverting: set[tuple[str, int, Direction]] = set()
    secured: dict[Asset, Placement] = {}
    lies: dict[Asset, str] = {}
    breaches = []
    asked = {end.name for ends in request.clipped.values() for end in ends}
    for clip in clips:
        turns = _turns_at(railway, clip)
        if not turns:
            breaches.append(clip.breach("GEN.P2", "is not at points. Move it to the points."))
            continue
        ways_in = next((s for s in surveys if any(map(s.passes, turns))), surveys[0])
        # Where several sets share a metre, each needs a clip of its own.
        turn = min(
            turns,
            key=lambda t: (
                t.link in secured,
                t.link.name not in asked,
                t.link not in ways_in.by_link,
            ),
        )
        link, toe = turn.link, (turn.track, turn.m, turn.way)
        secured.setdefault(link, clip)
        near_ends = ways_in.by_link.get(link)
        # A clamp that the request does not name (NP04.P5) lies straight, and diverts nothing.
        may_divert = not near_ends and link.name in asked
        due = TURNOUT if may_divert and ways_in.passes(turn) else STRAIGHT
        # Routes are followed as the plan says that the points lie, even where that is wrong.
        lie = lies.setdefault(link, clip.lie or due)
        if complaint := _wrong_lie(clip, link, lie, due):
            breaches.append(clip.breach("GEN.P2", complaint))
        elif near_ends and (clip.track, clip.m) not in near_ends:
            complaint = f"is at the far end of its link. Move it to {place(*min(near_ends))}."
            breaches.append(clip.breach("GEN.P2", complaint))
        elif lie == STRAIGHT:
            straight.add(link)
        else:
            diverting.add(toe)
    turned = {link for link, lie in lies.items() if lie == TURNOUT}
    return Locks(straight, diverting, turned, secured), breaches + _unclipped(request, set(secured))


def _surveys(railway: Railway, request: Request, work: Work) -> list[_WaysIn]:
    """The first of these that runs over a set of points decides how it lies."""
    any_way = request.both_directions or request.checks.runs_either_way
    surveys = [_survey(railway, work, any_way=any_way)]
    if not any_way and (request.wrong_direction or request.assistance):
        surveys.append(_survey(railway, work, any_way=True))
    if request.limits:
        surveys.append(_survey(railway, work.with_gaps(request.limits), any_way=True))
    if found := reversals(
        railway, work, Locks(), any_way=any_way, all_two_way=request.both_directions
    ):
        surveys.append(_survey(railway, work, any_way=any_way, reversing=found))
    return surveys


def _wrong_lie(clip: Placement, link: Asset, lie: str, due: str) -> str:
    if clip.lie not in ("", lie):
        return f"gives points {link.name} another lie than their other clip. Points lie one way."
    if lie != due:
        return f"sets points {link.name} for the {lie}. Set them for the {due}."
    return ""


def _turns_at(railway: Railway, clip: Placement) -> list[Turn]:
    return [
        turn
        for way in WAYS
        for turn in railway.turns(clip.track, clip.m, way)
        if turn.link.kind is Kind.POINTS and clip.points in ("", turn.link.name)
    ]


def _unclipped(request: Request, secured: set[Asset]) -> list[Breach]:
    names = {link.name for link in secured}
    return [
        breach_at(
            "GEN.P2",
            end.track,
            end.m,
            f"Points {end.name} are to be clipped, and the plan has no clip for them. "
            "Add a points_clip at the end nearer the worksite.",
        )
        for end, *_ in request.clipped.values()
        if end.name not in names
    ]


def _survey(
    railway: Railway, work: Work, *, any_way: bool, reversing: Reversals | None = None
) -> _WaysIn:
    found = _WaysIn()
    ways = Ways(railway, work, Locks(), any_way=any_way, measured_to=REACH_M, reversals=reversing)
    spans: list[Span] = work.spans
    heads = [entry.start for entry in ways.entries(spans)]
    seen = set(heads)
    while heads:
        piece = heads.pop()
        found.straight.add((piece.track, piece.last_m, piece.out.opposite))
        for turn in railway.turns(piece.track, piece.last_m, piece.out):
            if work.at(turn.to_track, turn.to_m):
                found.by_link[turn.link].add((turn.track, turn.m))
        for step in ways.beyond(piece):
            if step.turn:
                found.by_link[step.turn.link].add((step.turn.track, step.turn.m))
            if step.piece not in seen and step.piece.near <= REACH_M:
                seen.add(step.piece)
                heads.append(step.piece)
    for span in spans:
        for way in WAYS:
            for turn in railway.turns_on(span, way):
                found.by_link[turn.link].add((turn.track, turn.m))
    return found
