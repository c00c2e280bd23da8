"""NPR702.T1 to T10: the movements that are allowed, and the cards."""

import re

import pytest

from network.kilometres import format_km
from protection.movements import (
    Movement,
    MovementRefusedError,
    allowed_movements,
    cards,
    protects_with_automatic,
    require_allowed,
    standing_card,
    uses_key,
)
from protection.plan import Item
from tests.protection.builder import (
    DECREASING,
    END_M,
    INCREASING,
    MAIN,
    START_M,
    TWO_WAY,
    branch_into,
    only,
    out,
    past,
    plan_on,
    platform,
    signal,
    site,
    tonnage,
    track,
)
from tests.protection.card_steps import KINDS, OURS, THEIRS, card_of
from tests.shared import shared_file

NORMAL, CAUTION, SPECIAL = Movement
# In the order of the procedure's tables: the post, and the signal there.
POSTS = {
    "NPR702.T1": (Item.OUTER, "controlled"),
    "NPR702.T2": (Item.INNER, "controlled"),
    "NPR702.T3": (Item.OUTER, "automatic"),
    "NPR702.T4": (Item.INNER, "automatic"),
    "NPR702.T5": (Item.OUTER, "key_switch"),
    "NPR702.T6": (Item.INNER, "key_switch"),
    "NPR702.T7": (Item.OUTER, None),
    "NPR702.T8": (Item.INNER, None),
}


def kinds_in(step, whose):
    found = {kind for kind, words in KINDS.items() if re.search(words[whose], step, re.IGNORECASE)}
    assert found, step
    return found


def procedure_tables():
    text = shared_file("procedures/npr702.txt").read_text(encoding="utf-8")
    text = text[text.index("Managing rail traffic transits") : text.index("clearing multiple")]
    tables = []
    for line in re.sub("<[^>]+>", "", text).splitlines():
        if re.match(r"\d+\. If it is safe", line):
            tables.append({})
        elif line.startswith("Rail traffic is to"):
            heading, cell = line.split("\t")
            (movement,) = (movement for movement in Movement if movement in heading)
            # One cell runs the call to the Signaller on from the step before, with no letter.
            steps = re.split(r"\([a-f]\)|(?<=stopped\.)\s+(?=Ask)", cell)
            tables[-1][movement] = [kinds_in(step, THEIRS) for step in steps if step.strip()]
    return dict(zip(POSTS, tables, strict=True))


def plan_with(item, type_, **fields):
    """An outer at a signal is close to its inner, so that every optional step is on its card."""
    signals = [signal("S", out(2000 if item is Item.OUTER else 700), type_)] if type_ else []
    return plan_on(MAIN, *signals, **fields)


@pytest.mark.parametrize("rule", POSTS)
def test_every_cell_has_the_procedures_steps_in_its_order(rule):
    item, type_ = POSTS[rule]
    plan = plan_with(item, type_, worksites=[site(), site(11_000, 11_100)])
    ours = {}
    for movement in allowed_movements(plan, "increasing"):
        card = card_of(plan, item, movement, speed=25)
        assert card.rule == rule
        steps = [kinds_in(step, OURS) for step in card.steps]
        assert ours.setdefault(CAUTION if item is Item.OUTER else movement, steps) == steps
    assert ours == procedure_tables()[rule]


@pytest.mark.parametrize(
    ("type_", "affected", "rule"),
    [
        ("automatic", [], "NPR702.T4"),
        ("controlled", ["S"], "NPR702.T2"),
        ("key_switch", ["S"], "NPR702.T4"),
    ],
)
def test_normal_speed_is_refused_past_a_signal_that_stays_at_stop(type_, affected, rule):
    plan = plan_with(Item.INNER, type_, affected_signals=affected)
    assert allowed_movements(plan, "increasing") == [CAUTION, SPECIAL]
    for attempt in (require_allowed, cards):
        with pytest.raises(MovementRefusedError, match="Pass it at caution") as refused:
            attempt(plan, "increasing", NORMAL)
        assert refused.value.rule == rule


@pytest.mark.parametrize(
    ("m", "is_allowed"),
    [(out(2000), True), (out(699), False), (START_M, False), (END_M, False), (past(1), True)],
)
def test_an_affected_signal_from_the_inner_to_the_end_of_the_work_rules_out_normal(m, is_allowed):
    plan = plan_on(MAIN, signal("S", out(700)), signal("A", m), affected_signals=["A"])
    assert (NORMAL in allowed_movements(plan, "increasing")) is is_allowed


def test_a_movement_must_suit_every_approach_in_its_direction_and_no_other():
    plan = plan_on(TWO_WAY, *branch_into(out(100)), signal("B", 7400, "automatic", on="Branch"))
    assert allowed_movements(plan, "increasing") == [CAUTION, SPECIAL]
    assert allowed_movements(plan, "decreasing") == [NORMAL, CAUTION, SPECIAL]


def test_npr702_w10_refuses_a_direction_with_no_approach():
    with pytest.raises(MovementRefusedError, match="Only increasing") as refused:
        allowed_movements(plan_on(MAIN), "decreasing")
    assert refused.value.rule == "NPR702.W10"


@pytest.fixture
def crowd():
    return plan_on(
        *(MAIN, track("Relief"), platform(out(2000), out(1900))),
        *(signal("S", out(2000), "automatic"), signal("Next", past(300)), signal("Top", past(900))),
        *(signal("Early", out(4000)), signal("Close", out(200), "automatic")),
        *(signal("Within", START_M + 50), signal("Beside", START_M, on="Relief")),
        tonnage("S", "Top"),
        affected_signals=["Within", "Close", "Early", "Beside"],
    )


def test_cards_come_in_the_order_that_traffic_meets_their_holders(crowd):
    assert [(c.rule, c.placement["signal"]) for c in cards(crowd, "increasing", CAUTION)] == [
        ("NPR702.P5", "Early"),
        ("NPR702.T3", "S"),
        ("NPR702.P7", None),
        ("NPR702.T8", None),
        ("NPR702.P5", "Close"),
        ("NPR702.P5", "Within"),
        ("NPR702.P9", "Next"),
        ("NPR702.P10", "Top"),
    ]


def test_npr702_t10_is_on_every_card(crowd):
    dealt = cards(crowd, "increasing", SPECIAL)
    for card in [*dealt, *(standing_card(card.placement) for card in dealt)]:
        assert "NPR702.T10" in card.reminders[0]
        assert ("GEN.P3" in card.reminders[-1]) is bool(card.placement["track_signals"])


def test_npr702_p5_cards_name_whose_authority_passes_the_signal(crowd):
    said = {c.placement["signal"]: " ".join(c.steps) for c in cards(crowd, "increasing", CAUTION)}
    assert "Call the Signaller" in said["Within"]
    assert "Call the Protection Officer" in said["Close"]


def test_npr702_p7_the_additional_handsignaller_lifts_and_puts_back(crowd):
    steps = card_of(crowd, Item.OUTER, CAUTION).steps
    assert "have the additional Handsignaller lift" in steps[0]
    assert "have the additional Handsignaller put" in steps[-1]


def test_npr702_t9_gives_the_speed_the_people_ahead_and_the_worksites():
    plan = plan_on(
        *(MAIN, signal("S", out(700)), signal("A", out(300))),
        affected_signals=["A"],
        worksites=[site(), site(11_000, 11_100)],
    )
    briefing = card_of(plan, Item.INNER, SPECIAL, speed=25).steps[0]
    for told in ("25 km/h", "signal A", "Main 10.000 to 10.200 km", "Main 11.000 to 11.100 km"):
        assert told in briefing


def test_npr702_p2_the_inner_asks_for_the_unstaffed_signals_too():
    plan = plan_on(MAIN, signal("A", out(400)), signal("B", out(200)))
    assert "Ask for B to be cleared" in card_of(plan, Item.INNER, NORMAL).steps[1]


def test_an_affected_controlled_signal_is_passed_by_authority_and_never_cleared():
    plan = plan_with(Item.INNER, "controlled", affected_signals=["S"])
    assert kinds_in(card_of(plan, Item.INNER, CAUTION).steps[1], OURS) == {"ask", "authority"}


@pytest.mark.parametrize(("inner_m", "told"), [(500, []), (599, []), (600, []), (601, ["2499"])])
@pytest.mark.parametrize("way", [INCREASING, DECREASING])
def test_the_outer_tells_of_a_gap_that_is_short_where_the_inner_really_stands(way, inner_m, told):
    at = out if way is INCREASING else past
    plan = plan_on(track("Main", way=way), signal("S", at(3100), way=way))
    seen_km = {only(plan, Item.INNER)["id"]: format_km(at(inner_m))}
    outer = cards(plan, way, NORMAL, seen_km=seen_km)[0]
    assert re.findall(r"only (\d+) m", " ".join(outer.steps)) == told


def test_an_outer_away_from_a_signal_stops_traffic_to_tell_of_a_short_gap():
    plan = plan_on(MAIN)
    outer = card_of(plan, Item.OUTER, NORMAL, seen_km={only(plan, Item.INNER)["id"]: "9.300"})
    assert outer.steps[0] == "Show STOP."
    assert "only 2300 m" in outer.steps[1]


@pytest.mark.parametrize(
    ("item", "type_", "shown"),
    [(Item.OUTER, None, "CAUTION"), (Item.OUTER, "controlled", "STOP"), (Item.INNER, None, "STOP")],
)
def test_between_movements_only_an_outer_away_from_a_signal_shows_caution(item, type_, shown):
    post = only(plan_with(item, type_), item)
    steps = standing_card(post).steps
    assert post["km"] in steps[0]
    assert f"Keep {post['track_signals']} track signals" in steps[1]
    assert steps[-1].startswith(f"Show {shown}")


@pytest.mark.parametrize(
    ("type_", "affected", "is_automatic", "has_key"),
    [
        (None, [], False, False),
        ("controlled", [], False, False),
        ("automatic", [], True, False),
        ("key_switch", [], True, True),
        ("key_switch", ["S"], True, False),
    ],
)
def test_the_signal_decides_which_checks_a_movement_needs(type_, affected, is_automatic, has_key):
    plan = plan_with(Item.INNER, type_, affected_signals=affected)
    assert protects_with_automatic(plan, "increasing") is is_automatic
    assert uses_key(only(plan, Item.INNER)) is has_key
