"""What must hold on any railway, tried on seeded random ones with points, platforms and signals."""

import random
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
    START_M,
    buffer_stop,
    placed,
    plan_on,
    points,
    signal,
    site,
    spans,
    spots,
    stretch,
    track,
)

LENGTH_M = 20_000
SEEDS = range(40)


def generate(seed):
    """Three tracks with buffer stops, and a request. No two things share a metre by chance."""
    rng = random.Random(seed)
    names, free = ["Main", "Relief", "Goods"], rng.sample(range(6000, 14_000), 100)
    assets = [track(name, 0, LENGTH_M, rng.choice([*WAYS, BOTH])) for name in names]
    assets += [buffer_stop(m, name) for name in names for m in (0, LENGTH_M)]
    for n in range(rng.randrange(6)):
        (leaves, arrives), way, m = rng.sample(names, 2), rng.choice(WAYS), free.pop()
        assets.append(points(f"X{n}", (leaves, m), (arrives, m + 60 * way.sign), way=way))
    for n in range(rng.randrange(6)):
        kind, m = rng.choice(["platform", "tunnel"]), free.pop()
        assets.append(stretch(kind, m, m + rng.randrange(700), f"P{n}", rng.choice(names)))
    lamps = [f"S{n}" for n in range(rng.randrange(30))]
    for name in lamps:
        type_ = rng.choice(["controlled", "controlled", "automatic", "key_switch"])
        assets.append(signal(name, free.pop(), type_, rng.choice(WAYS), rng.choice(names)))
    starts = [START_M, *rng.sample(range(8000, 12_000), rng.randrange(2))]
    return assets, {
        "worksites": [site(m, m + 200, rng.choice(names)) for m in starts],
        "affected_signals": rng.sample(lamps, min(len(lamps), rng.randrange(3))),
        "both_directions": rng.random() < 0.2,
    }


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
