"""A short seeded round, that it notices a broken product, and partners for a learner."""

import re
from datetime import timedelta
from random import Random

import pytest
import time_machine
from django.utils import timezone

from authorities.models import Authority
from fourfoot.cli.simulate import START
from fourfoot.demo.seed import seed
from fourfoot.simulation import setting
from fourfoot.simulation.partners import take_a_turn
from fourfoot.simulation.physical import shift as physical
from fourfoot.simulation.physical.running import RailwayError
from fourfoot.simulation.referee import FailureError
from fourfoot.simulation.shift import Shift
from people.models import User
from records.models import Entry
from tests.serving import fourfoot


def test_a_short_round_passes_over_all_five_procedures():
    result = fourfoot("simulate", "--seed", 1, "--steps", 500)
    assert result.returncode == 0, result.stderr
    assert int(re.search(r"(\d+) predicted", result.stdout)[1]) > 400
    taken = re.findall(r"(\w+) \d+", result.stdout.partition("Kinds of step accepted")[2])
    assert {"npr702", "anpr702", "np04", "npr701", "npr720"} <= set(taken)


def test_it_fills_a_folder_that_verifies_but_never_one_with_real_accounts(tmp_path):
    result = fourfoot("simulate", "--seed", 4, "--steps", 60, "--into", tmp_path / "data")
    assert result.returncode == 0, result.stderr
    assert fourfoot("verify", data=tmp_path / "data").returncode == 0
    adding = ("user", "add", "real", "--role", "auditor", "--network", "Simulated 1 (fictional)")
    fourfoot(*adding, data=tmp_path / "data")
    again = fourfoot("simulate", "--seed", 4, "--into", tmp_path / "data")
    assert (again.returncode, "real accounts" in again.stderr) == (2, True)


def nothing(*_, **__):
    return None


@pytest.mark.parametrize(
    ("target", "broken", "noticed"),
    [
        ("authorities.commands.steps.require_answered", nothing, "refuses it by GEN.3"),
        ("authorities.commands.steps.require_current", nothing, "refuses it by a stale screen"),
        ("authorities.commands.steps.changes_between", lambda *_: {}, "differs from its record"),
        ("authorities.rules.blocking.to_block", lambda _: [], "needs blocking"),
    ],
)
def test_it_notices_a_broken_product(db, own_keys, monkeypatch, target, broken, noticed):
    monkeypatch.setattr(target, broken)
    with setting.simulated_clock(START) as clock:
        shift = Shift(*setting.staffed("Broken", setting.generated(4)), clock, 4)
        with pytest.raises(FailureError, match=noticed):
            shift.run(400)


def test_a_short_round_with_trains_passes():
    result = fourfoot("simulate", "--trains", "--seed", 1, "--steps", 1000)
    assert result.returncode == 0, result.stderr
    assert int(re.search(r"(\d+) turns with people on the track", result.stdout)[1]) > 50
    assert int(re.search(r"(\d+) trains", result.stdout)[1]) > 10


@pytest.mark.parametrize(
    ("target", "broken", "noticed"),
    [
        ("authorities.presenters.verdicts.Headline.may_work", True, "reached the people"),
        ("authorities.rules.hand_back.checks_to_unblock", lambda *_: [], "told to remove|lying"),
    ],
)
def test_trains_find_a_broken_product(db, own_keys, monkeypatch, target, broken, noticed):
    monkeypatch.setattr(target, broken)
    with setting.simulated_clock(START) as clock, pytest.raises(RailwayError, match=noticed):
        physical.Shift("Broken", clock, 1).run(3000)


def test_partners_take_every_step_but_the_learners(db):
    seed()
    learner, rng = User.objects.get(username="demo-controller"), Random(1)
    with time_machine.travel(timezone.now()) as clock:
        for _ in range(14):
            list(take_a_turn(learner, rng))
            clock.shift(timedelta(seconds=20))
    theirs = [one for one in Entry.objects.all() if one.detail.get("device") == "simulated partner"]
    assert {"request", "confirm", "acknowledge", "hand_back", "fulfil"} <= {
        one.command for one in theirs
    }
    assert learner.username not in {one.actor for one in theirs}
    assert (
        Authority.objects.get(
            details__work="Drain clearing",
            holder__username="demo-relief",
            plan__worksites__0__from_km="3.600",
        ).state
        == "acknowledged"
    )


def test_partners_draft_a_notice_and_request_track_under_it(db):
    seed()
    learner, rng = User.objects.get(username="demo-ore-crew"), Random(1)
    done = [one for _ in range(12) for one in take_a_turn(learner, rng)]
    asked = [one.rpartition(" ")[2][:3] for one in done if ": Request," in one]
    assert "TWA" in asked[1:], done
