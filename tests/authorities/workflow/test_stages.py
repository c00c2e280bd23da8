"""The small state machines in `progress`."""

import json

import pytest

from authorities.exceptions import ConflictError
from authorities.management import manual
from authorities.models import Authority
from authorities.procedures.npr702.workflow import Npr702
from authorities.procedures.shared.alteration import ALTERATION
from authorities.procedures.shared.lift_blocking import LIFT
from authorities.progress import AlterationStage, LiftStage, SuspensionStage
from authorities.workflow.stages import Stage
from authorities.workflow.steps import steps_of

STAGED = [s for one in Authority.PROCEDURES.values() for s in steps_of(one) if s.stage]
# As the first release stored them. Live authorities and the hashed record have these.
STORED = {
    ("lift",): "requested agreed lifted",
    ("suspension",): "requested given acknowledged reinstatement_requested",
    ("alterations", -1, "stage"): "given repeated confirmed",
    ("extension", "stage"): "requested referred authorised acknowledged",
    ("stage",): "read_back authorise apply_blocking confirm_blocking",
    ("movement", "stage"): "prepare_for_traffic give_proceed_authority report_arrival lower_sign "
    "authorise_entry read_back_stop report_in_clear report_ready_to_depart report_departure "
    "report_left replace_sign reapply_blocking",
}


def test_each_stage_is_stored_where_and_as_it_was_released():
    assert {s.stage.key.path: " ".join(s.stage.key.stages) for s in STAGED} == STORED


def test_every_stage_has_a_step_that_leads_to_it_and_one_that_leads_on():
    for path, stages in STORED.items():
        moves = [s.stage for s in STAGED if s.stage.key.path == path and s.stage.targets]
        assert {t for move in moves for t in move.targets} >= set(stages.split())
        assert {s for move in moves for s in move.sources} >= set(stages.split())


def test_the_manual_draws_every_move_between_stages():
    page = manual.steps_page().partition("## Stages")[2]
    assert "    agreed --> lifted: lift_blocking\n" in page
    assert [s.name for s in STAGED if s.name not in page] == []


def test_a_step_at_another_stage_is_refused_with_what_stands():
    authority = Npr702()
    authority.progress["lift"] = "requested"
    with pytest.raises(ConflictError, match="The desk has asked") as refused:
        Stage(LIFT, LiftStage.AGREED).require(authority, "GEN.15")
    assert refused.value.rule == "GEN.15"


def test_a_stage_is_stored_as_plain_text_and_is_gone_when_it_ends():
    authority = Npr702(state="working")
    authority.request_lift(None)
    assert type(authority.progress["lift"]) is str
    assert json.dumps(authority.progress["lift"]) == '"requested"'
    authority.withdraw_lift(None)
    assert "lift" not in authority.progress


def test_only_the_latest_alteration_has_the_stage():
    authority = Npr702()
    assert ALTERATION.get(authority) is None
    authority.progress["alterations"] = [{"stage": "confirmed"}, {"stage": "given"}]
    Stage(ALTERATION, AlterationStage.GIVEN, AlterationStage.REPEATED).advance(authority)
    assert authority.progress["alterations"] == [{"stage": "confirmed"}, {"stage": "repeated"}]


def test_a_step_that_leaves_an_undeclared_stage_is_an_error():
    with pytest.raises(TypeError, match="undeclared"):
        Stage(LIFT, None, (LiftStage.AGREED, LiftStage.LIFTED)).advance(Npr702())


def test_a_stage_of_another_machine_is_an_error():
    with pytest.raises(TypeError, match="is not a stage of"):
        Stage(LIFT, SuspensionStage.REQUESTED)
