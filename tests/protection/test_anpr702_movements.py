"""ANPR702.T1 to T4: the cards, against that procedure's own tables."""

import re

import pytest

from protection.movements import (
    Movement,
    MovementRefusedError,
    allowed_movements,
    protects_with_automatic,
    require_allowed,
    standing_card,
    uses_key,
)
from protection.plan import Item
from tests.protection.builder import MAIN, only, out, past, plan_on, signal, site, spot
from tests.protection.card_steps import KINDS, OURS, THEIRS, card_of
from tests.shared import shared_file

NORMAL, CAUTION, SPECIAL = Movement
POSTS = {
    "ANPR702.T1": "controlled",
    "ANPR702.T2": "automatic",
    "ANPR702.T3": None,
    "ANPR702.T4": "hut",
}
# It words two steps differently, and says once for all tables that the track signals go back.
WORDING = KINDS | {"show stop": ("Driver to STOP", "Show STOP")}


def in_order(text, whose):
    """Its cells do not mark where a step ends, so the actions are compared in reading order."""
    found = sorted(
        (match.start(), kind)
        for kind, words in WORDING.items()
        for match in re.finditer(words[whose], text, re.IGNORECASE)
    )
    kinds = [kind for _, kind in found]
    # A condition on lifting may be said before it or after it.
    lift = next((at for at, kind in enumerate(kinds) if kind.startswith("lift")), None)
    while lift is not None and kinds[lift + 1] in ("in time", "stopped"):
        kinds[lift : lift + 2], lift = [kinds[lift + 1], kinds[lift]], lift + 1
    return kinds


def procedure_tables():
    text = " ".join(shared_file("procedures/anpr702.txt").read_text(encoding="utf-8").split())
    assert "replaces railway track signals when rail traffic has passed" in text
    text = text[: text.index("Make sure the Handsignaller replaces")]
    tables = []
    for table in text.split("Movement allowed Handsignaller action")[1:]:
        tables.append({})
        for row in table.split("If it is safe")[0].split("rail traffic is to proceed")[1:]:
            movement = next(m for m in Movement if m in row[:30])
            key = (movement, "that cannot be cleared" in row)
            tables[-1][key] = [*in_order(row, THEIRS), "put back"]
    return dict(zip(POSTS, tables, strict=True))


def plan_with(post, distance_m=700, **fields):
    assets = [signal("S", out(distance_m), post)] if post not in (None, "hut") else []
    assets += [spot("staff_hut", out(distance_m))] if post == "hut" else []
    return plan_on(MAIN, *assets, signal("N", past(2000)), procedure="anpr702", **fields)


@pytest.mark.parametrize("rule", POSTS)
def test_every_cell_has_the_procedures_steps_in_its_order(rule):
    plan = plan_with(POSTS[rule], worksites=[site(), site(11_000, 11_100)])
    dealt = {
        (m, False): card_of(plan, Item.INNER, m) for m in allowed_movements(plan, "increasing")
    }
    if POSTS[rule] == "controlled":
        dealt[CAUTION, True] = card_of(
            plan_with("controlled", affected_signals=["S"]), Item.INNER, CAUTION
        )
    assert {card.rule for card in dealt.values()} == {rule}
    ours = {key: in_order(" ".join(card.steps), OURS) for key, card in dealt.items()}
    assert ours == procedure_tables()[rule]


@pytest.mark.parametrize(
    ("post", "affected", "rule"),
    [
        ("controlled", ["S"], "ANPR702.T1"),
        ("automatic", [], "ANPR702.T2"),
        ("key_switch", [], "ANPR702.T2"),
    ],
)
def test_normal_speed_is_refused_past_a_signal_that_stays_at_stop(post, affected, rule):
    with pytest.raises(MovementRefusedError) as refused:
        require_allowed(plan_with(post, affected_signals=affected), "increasing", NORMAL)
    assert refused.value.rule == rule


def test_a_key_is_never_used():
    plan = plan_with("key_switch")
    assert protects_with_automatic(plan, "increasing")
    assert not uses_key(only(plan, Item.INNER))


def test_anpr702_w6_refuses_a_direction_with_no_approach():
    with pytest.raises(MovementRefusedError) as refused:
        allowed_movements(plan_with(None), "decreasing")
    assert refused.value.rule == "ANPR702.W6"


@pytest.mark.parametrize(
    ("post", "rule"),
    [("controlled", "ANPR702.P4"), ("automatic", "ANPR702.P4"), ("hut", "ANPR702.P5")],
)
def test_an_outer_at_a_signal_or_hut_stops_traffic_and_tells_of_a_short_gap(post, rule):
    plan = plan_with(post, 2000)
    card = card_of(plan, Item.OUTER, NORMAL)
    assert card.rule == rule
    assert in_order(" ".join(card.steps), OURS)[:3] == ["stopped", "lift all", "reduced distance"]
    standing = standing_card(card.placement)
    assert standing.steps[-1].startswith("Show STOP")
    assert "NPR702.T10" not in standing.reminders[0]


@pytest.mark.parametrize(("post", "tells_signaller"), [("controlled", True), ("automatic", False)])
def test_anpr702_p9_clearance_is_reported_to_the_signaller_of_a_controlled_signal(
    post, tells_signaller
):
    card = card_of(plan_with(post, affected_signals=["S"]), Item.CLEARANCE_HANDSIGNALLER, CAUTION)
    assert ("the Signaller" in card.steps[0]) is tells_signaller


@pytest.mark.parametrize(
    ("post", "said"), [("controlled", "have S cleared, or"), ("automatic", "how fast")]
)
def test_anpr702_p7_the_card_at_an_affected_signal_names_who_decides(post, said):
    card = card_of(plan_with(post, 200, affected_signals=["S"]), Item.AFFECTED, CAUTION)
    assert said in card.steps[1]
