"""What must hold on any railway, tried on seeded random ones with points, platforms and signals."""

from dataclasses import replace

import pytest

from network.assets import LINKS, WAYS, Kind, Span
from network.kilometres import parse_km
from protection.document import placements_of
from protection.movements import allowed_movements, cards, standing_card
from protection.plan import Item
from tests.protection.builder import (
    BOTH,
    INCREASING,
    placed,
    plan_on,
    site,
    spans,
    spots,
)
from tests.protection.random_railways import LENGTH_M, SEEDS, generate


def unguarded_ways_in(assets, plan, any_direction):
    """Runs a train from every buffer stop by every route. It has no code of the planner's."""
    runs = {a.name: a.direction for a in assets if a.kind is Kind.TRACK}
    turns = []
    for a in (a for a in assets if a.kind is Kind.POINTS):
        turns.append(((a.track, a.m, a.direction), (a.to_track, a.to_m, a.to_direction)))
        turns.append(
            ((a.to_track, a.to_m, a.to_direction.opposite), (a.track, a.m, a.direction.opposite))
        )
    inners = [(p["track"], parse_km(p["km"]), p["facing"]) for p in placed(plan, Item.INNER)]
    work = [Span(*span) for span in spans(plan["worksites"])]
    trains = [(name, m, way) for name in runs for m, way in zip((0, LENGTH_M), WAYS, strict=True)]
    seen, arrivals = set(), []
    while trains:
        name, m, way = train = trains.pop()
        if train in seen or not (any_direction or runs[name].allows(way)):
            continue
        seen.add(train)
        ahead = Span.between(name, m, LENGTH_M if way is INCREASING else 0)
        stops = [at for on, at, facing in inners if facing == way and ahead.contains(on, at)]
        if stops:
            ahead = Span.between(name, m, min(stops, key=lambda at: abs(at - m)))
        arrivals += [train for worksite in work if worksite.overlaps(ahead)]
        trains += [
            to
            for (on, at, facing), to in turns
            if facing is way and ahead.contains(on, at) and at not in stops
        ]
    return arrivals


@pytest.mark.parametrize("seed", SEEDS)
def test_gen_p1_no_train_reaches_the_work_without_meeting_an_inner_handsignaller(seed):
    assets, fields = generate(seed)
    assert unguarded_ways_in(assets, plan_on(*assets, **fields), fields["both_directions"]) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_gen_p3_no_group_of_track_signals_lies_by_a_platform_or_a_worker(seed):
    assets, fields = generate(seed)
    plan = plan_on(*assets, **fields)
    placements = placements_of(plan)
    fixed = [a.span for a in assets if a.kind is Kind.PLATFORM]
    fixed += [Span(*span) for span in spans(plan["worksites"])]
    fixed += [
        Span(p["track"], *[parse_km(p["km"])] * 2)
        for p in placements
        if p["signal"] and Item(p["item"]).is_person
    ]
    for group in (p for p in placements if p["track_signals"] and not p["signal"]):
        m = parse_km(group["km"])
        assert not any(Span(group["track"], m - 20, m + 20).overlaps(span) for span in fixed)
        assert any(Span(*part).contains(group["track"], m) for part in spans(group["band"]))


@pytest.mark.parametrize("seed", SEEDS)
def test_everyone_on_an_approach_gets_a_card_and_the_outer_comes_first(seed):
    assets, fields = generate(seed)
    plan = plan_on(*assets, **fields)
    for approach in plan["approaches"]:
        people = [p for p in approach["placements"] if Item(p["item"]).is_person]
        assert all(standing_card(person).steps for person in people)
        for movement in allowed_movements(plan, approach["direction"]):
            dealt = [card.placement for card in cards(plan, approach["direction"], movement)]
            assert all(person in dealt for person in people)
            posts = [
                p["item"] for p in dealt if p in people and p["item"] in (Item.OUTER, Item.INNER)
            ]
            assert posts in ([Item.INNER], [Item.OUTER, Item.INNER])


def mirrored(asset):
    m, to_m = LENGTH_M - asset.m, LENGTH_M - asset.to_m
    m, to_m = (m, to_m) if asset.kind in LINKS else (to_m, m)
    way, to_way = (w if w is BOTH else w.opposite for w in (asset.direction, asset.to_direction))
    return replace(asset, m=m, to_m=to_m, direction=way, to_direction=to_way)


@pytest.mark.parametrize("seed", SEEDS)
def test_numbering_the_kilometres_from_the_other_end_changes_nothing(seed):
    assets, fields = generate(seed)
    turned = [site(LENGTH_M - a, LENGTH_M - b, on) for on, a, b in spans(fields["worksites"])]
    plan = plan_on(*assets, **fields)
    mirror = plan_on(*map(mirrored, assets), **{**fields, "worksites": turned})
    for item in Item:
        assert sorted((on, LENGTH_M - m) for on, m in spots(mirror, item)) == spots(plan, item)
