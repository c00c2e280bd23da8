"""Every pairing of the five procedures on one stretch of track: in turn, and as a race."""

from datetime import timedelta
from itertools import combinations_with_replacement, product

import pytest
from django.utils import timezone

from authorities.models import Authority, HeldTrack
from people.roles import Role
from tests.authorities.npr701.valley import Valley, Worked
from tests.authorities.npr720.reports import try_reporting
from tests.authorities.sharing.racing import at_once, ready
from tests.support.line import accepted, assert_record_sound, refusal

TWAS, TOA, REPORT = ("npr702", "anpr702", "np04"), "npr701", "npr720"
PROCEDURES = (*TWAS, TOA, REPORT)
NEVER, BY_AGREEMENT, NOT_OVER_A_REPORT = (409, "GEN.11"), (409, "GEN.12"), (409, "NPR701.J2")
# What is there, what comes, and why the newcomer is refused.
TABLE = {
    **dict.fromkeys(product(TWAS, TWAS), NEVER),
    **dict.fromkeys([*product(TWAS, [TOA]), *product([TOA], TWAS), (TOA, TOA)], BY_AGREEMENT),
    **dict.fromkeys(product([REPORT], TWAS), NOT_OVER_A_REPORT),
    **dict.fromkeys([*product(PROCEDURES, [REPORT]), (REPORT, TOA)], None),
}


class Junction(Valley):
    procedures = list(PROCEDURES)

    def staffed(self):
        super().staffed().add("signaller", Role.RAIL_CONTROLLER, "West")
        self.add("safeworking", Role.SAFEWORKING)
        return self

    def notice(self, who):
        ends = (timezone.now() + timedelta(days=1)).isoformat()
        said = self.wording(procedure="np04", limits=None, contact=None, ends=ends)
        notice = Worked(self, accepted(self.post(who, "notices/", said))["number"])
        notice.route = "notices"
        notice.usual = {"approve": ("safeworking", {"short_notice_reason": "A broken rail"})}
        return notice.take("approve").number

    def booking(self, procedure, who):
        if procedure == TOA:
            return self.job(who=who)
        if procedure == "npr702":
            return self.twa(who=who)
        if procedure == "anpr702":
            return self.twa(who=who, procedure=procedure, between=None, location="Ford Road")
        said = {"between": None, "notice": self.notice(who), "landmark": "D10"}
        return self.twa(who=who, procedure=procedure, **said)

    def arrival(self, procedure, who):
        """The booking, if it is one, and the step that puts it on the track."""
        if procedure == REPORT:
            return None, lambda: try_reporting(self, traffic=f"7K40 {who}")
        booking = self.booking(procedure, who)
        return booking, lambda: confirming(booking)()


def confirming(booking):
    procedure = booking.seen()["procedure"]
    if procedure == "anpr702":
        checks = dict.fromkeys(booking.checks("confirm"), True)
        body, version = (
            {"running_information": "None due", "checks": checks},
            booking.seen()["version"],
        )
        return lambda: booking.send("confirm", body, If_Match=str(version))
    return ready(booking, "confirm", **{"landmark": "D10"} if procedure == "np04" else {})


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
