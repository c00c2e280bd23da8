"""Every pairing of the five procedures on one stretch of track: in turn, and as a race."""

from itertools import combinations_with_replacement, product

import pytest

from authorities.models import Authority, HeldTrack
from tests.support.junction import PROCEDURES, REPORT, TOA, TWAS, Junction, confirming
from tests.support.line import accepted, assert_record_sound, refusal
from tests.support.racing import at_once

NEVER, BY_AGREEMENT, NOT_OVER_A_REPORT = (409, "GEN.11"), (409, "GEN.12"), (409, "NPR701.J2")
# What is there, what comes, and why the newcomer is refused.
TABLE = {
    **dict.fromkeys(product(TWAS, TWAS), NEVER),
    **dict.fromkeys([*product(TWAS, [TOA]), *product([TOA], TWAS), (TOA, TOA)], BY_AGREEMENT),
    **dict.fromkeys(product([REPORT], TWAS), NOT_OVER_A_REPORT),
    **dict.fromkeys([*product(PROCEDURES, [REPORT]), (REPORT, TOA)], None),
}


def test_the_table_has_every_pairing():
    assert set(TABLE) == set(product(PROCEDURES, PROCEDURES))


@pytest.mark.parametrize(("first", "second"), TABLE)
def test_the_second_comes_only_as_the_rules_allow(db, first, second):
    line, expected = Junction().staffed(), TABLE[first, second]
    accepted(line.arrival(first, "officer")[1]())
    newcomer, arrive = line.arrival(second, "relief")
    if expected:
        assert refusal(arrive()) == expected
        agreement = newcomer.attempt("agree_joint")
        assert (agreement.status_code == 200) == (expected == BY_AGREEMENT)
    assert (arrive().status_code in (200, 201)) == (expected in (None, BY_AGREEMENT))


@pytest.mark.parametrize("pair", list(combinations_with_replacement(PROCEDURES, 2)), ids="-".join)
def test_a_race_ends_as_if_one_had_come_first(transactional_db, pair):
    line = Junction().staffed()
    arrivals = [line.arrival(*one) for one in zip(pair, ("officer", "relief"), strict=True)]
    answers = at_once([confirming(booking) if booking else send for booking, send in arrivals])
    outcome = [refusal(answer) if answer.status_code >= 400 else None for answer in answers]
    # A TOA that a report just beats has a check that it has not yet been asked.
    unasked = [[(422, "GEN.3"), None]] * (pair == (TOA, REPORT))
    assert outcome in ([None, TABLE[pair]], [TABLE[pair[::-1]], None], *unasked)
    holders = Authority.objects.filter(state="confirmed")
    assert set(HeldTrack.objects.values_list("authority", flat=True)) == {one.pk for one in holders}
    assert_record_sound()
