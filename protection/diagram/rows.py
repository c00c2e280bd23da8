"""Which track is drawn above which. A network does not say, so it is worked out from junctions."""

from collections import Counter, defaultdict
from itertools import accumulate
from math import inf
from random import Random

from protection.diagram.diamonds import Diamond
from protection.schematic.columns import Column
from protection.schematic.marks import Link

Reach = dict[str, tuple[int, int]]
# The cost of the second of three roads lying between the other two.
Costs = Counter[tuple[str, str, str]]

_PARTED, _CROSSED, _DIAMOND = 1, 4, -100
_TRIES = 60
# Bounds the search in a large throat, in costs looked up.
_MOST_WORK = 400_000


def rows_of(
    columns: list[Column], reach: Reach, straight: list[Link], mains: list[tuple[str, str]]
) -> dict[str, int]:
    """Each track's row. A track goes between a pair of `mains` only if it connects to both."""
    road_of = _roads(reach, straight)
    roads: Reach = {}
    for track, road in road_of.items():
        roads[road] = (reach[road][0], max(reach[track][1], roads.get(road, reach[road])[1]))
    costs: Costs = Counter()
    linked: dict[str, list[str]] = defaultdict(list)
    for at, column in enumerate(columns):
        if not (link := column.link):
            continue
        one, others = road_of[link.left.track], [road_of[link.right.track]]
        if isinstance(link, Diamond) and link.beyond:
            others.append(road_of[link.beyond.track])
            costs[others[0], one, others[1]] += _DIAMOND
        for other in (other for other in others if other != one):
            linked[one].append(other)
            linked[other].append(one)
            for road, (first, last) in roads.items():
                if first < at < last:
                    costs[one, road, other] += _CROSSED
    for one, other in ((road_of[a], road_of[b]) for a, b in mains):
        for road in roads:
            if not {one, other} <= set(linked[road]):
                costs[one, road, other] += _PARTED
    costs = Counter({three: cost for three, cost in costs.items() if len(set(three)) == 3})
    rows = _packed(_best_order(list(roads), costs), roads, linked)
    return {track: rows[road] for track, road in road_of.items()}


def _roads(reach: Reach, straight: list[Link]) -> dict[str, str]:
    """Tracks that run straight on into each other are one road, named after the first."""
    road_of = {track: track for track in reach}
    for link in sorted(straight, key=lambda link: reach[link.left.track]):
        left, right = link.left.track, link.right.track
        if reach[left][1] == reach[right][0]:
            road_of[right] = road_of[left]
    return road_of


def _best_order(roads: list[str], costs: Costs) -> list[str]:
    """Local search: moves one road at a time to its best place, from several seeded starts."""
    involving: dict[str, Costs] = defaultdict(Counter)
    for three, cost in costs.items():
        for road in three:
            involving[road][three] = cost
    least = sum(cost for cost in costs.values() if cost < 0)
    best, order, shuffler, work = roads, list(roads), Random(0), 0
    for _ in range(_TRIES):
        if _cost(best, costs) == least or work > _MOST_WORK:
            break
        before = inf
        while (cost := _cost(order, costs)) < before and work <= _MOST_WORK:
            before = cost
            for road in roads:
                order.remove(road)
                order.insert(_best_place(road, order, involving[road], shuffler), road)
                work += len(involving[road]) + len(roads)
        if _cost(order, costs) < _cost(best, costs):
            best = list(order)
        shuffler.shuffle(order)
    return best


def _cost(order: list[str], costs: Costs) -> int:
    at = {road: place for place, road in enumerate(order)}
    return sum(cost for (a, b, c), cost in costs.items() if (at[a] < at[b]) == (at[b] < at[c]))


def _best_place(road: str, others: list[str], costs: Costs, shuffler: Random) -> int:
    at = {other: place for place, other in enumerate(others)}
    # How the cost changes as the road moves down past each of the others.
    changes = [0] * len(others)
    for (one, middle, other), cost in costs.items():
        if road in (one, other):
            far = other if road == one else one
            changes[at[middle]] += cost if at[far] < at[middle] else -cost
        else:
            upper, lower = sorted((at[one], at[other]))
            changes[upper] += cost
            changes[lower] -= cost
    totals = [0, *accumulate(changes)]
    least = min(totals)
    return shuffler.choice([place for place, total in enumerate(totals) if total == least])


def _packed(order: list[str], roads: Reach, linked: dict[str, list[str]]) -> dict[str, int]:
    """Gives each road a row, near those it meets. Roads that are never side by side may share."""

    def alongside(road: str, others: list[str]) -> list[str]:
        first, last = roads[road]
        return [other for other in others if roads[other][0] <= last and first <= roads[other][1]]

    rows: dict[str, int] = {}
    for at, road in enumerate(order):
        rows[road] = max((rows[above] + 1 for above in alongside(road, order[:at])), default=0)
    for at, road in reversed(list(enumerate(order))):
        below = alongside(road, order[at + 1 :])
        if below and 2 * sum(other in below for other in linked[road]) > len(linked[road]):
            rows[road] = min(rows[other] for other in below) - 1
    return rows
