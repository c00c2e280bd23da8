"""What the control graph and the register of blocks are drawn from."""

from itertools import pairwise

import pytest

from authorities.history import spells_in
from authorities.models import Authority
from authorities.workflow.replay import replaying
from records.chain import FaultError
from records.reading import check_live
from tests.support.line import assert_record_sound


def stored(job):
    return Authority.objects.get(number=job.number)


def blocks(job):
    return [(one["signal"], one["is_lifted"], bool(one["off"])) for one in stored(job).blocking]


def test_each_state_has_a_spell_that_ends_where_the_next_begins(job):
    job.until("working").through("begin_transit end_transit hand_back fulfil")
    spells = list(spells_in(stored(job).spells))
    assert " ".join(spell.state for spell in spells) == (
        "requested confirmed acknowledged authorised issued working transit working "
        "handed_back fulfilled"
    )
    assert all(one.since < one.until == after.since for one, after in pairwise(spells))
    assert (spells[-1].since, spells[-1].until) == (stored(job).ended, None)
    assert_record_sound()


def test_a_block_is_followed_on_lifted_and_off(job):
    assert blocks(job) == []
    assert blocks(job.until("working")) == [("D10", False, False)]
    assert blocks(job.through("request_lift agree_lift lift_blocking")) == [("D10", True, False)]
    assert blocks(job.through("restore_blocking hand_back fulfil")) == [("D10", False, True)]


def test_a_block_passes_to_the_replacement(line, job):
    new = line.job("Down", "10.7", "11.2", replaces=job.until("working").number).until("issued")
    assert (blocks(job), blocks(new)) == ([("D10", False, True)], [("D10", False, False)])
    assert_record_sound()


@pytest.mark.parametrize("member", ["spells", "blocking"])
def test_history_that_differs_from_the_record_is_found(job, member):
    job.until("issued")
    Authority.objects.update(**{member: []})
    with pytest.raises(FaultError, match=f"differs from its record in: {member}"):
        check_live(through=replaying)
