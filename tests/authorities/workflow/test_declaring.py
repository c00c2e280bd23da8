"""A procedure that is declared wrongly does not load, and django-fsm agrees with those that do."""

import pytest
from django.test.utils import isolate_apps
from django_fsm import TransitionNotAllowed, can_proceed

from authorities.models import Authority
from authorities.procedures.npr702.workflow import Npr702
from authorities.states import State
from authorities.workflow.parties import Party
from authorities.workflow.steps import Adapt, step, steps_of

EVERY_PROCEDURE = pytest.mark.parametrize("procedure", Authority.PROCEDURES.values())


def variant(**members):
    """NPR 702 with these members changed. Django's own list of models never sees it."""
    with isolate_apps("authorities"):
        meta = type("Meta", (), {"proxy": True, "app_label": "authorities"})
        return type("Variant", (Npr702,), {"__module__": __name__, "Meta": meta, **members})


def adapting(**adapts):
    return variant(adapts={**Npr702.adapts, **adapts})


def step_named(procedure, method):
    return next(one for one in steps_of(procedure) if one.method == method)


@EVERY_PROCEDURE
def test_can_proceed_agrees_with_the_procedure_for_every_step_and_state(procedure):
    allowed = {(one.method, state) for one in steps_of(procedure) for state in one.sources}
    methods = {t.name for t in procedure().get_all_state_transitions() if t.custom}
    possible = {
        (method, state)
        for method in methods
        for state in State
        if can_proceed(getattr(procedure(state=state), method))
    }
    assert possible == allowed


def test_a_shared_step_cannot_be_called_from_a_state_that_the_procedure_forbids():
    with pytest.raises(TransitionNotAllowed):
        Npr702(state=State.CONFIRMED).authorise(None)


def test_a_misspelt_key_in_adapts_is_an_error():
    with pytest.raises(TypeError, match="Variant has no step named hand_bakc"):
        adapting(hand_bakc=Adapt(prerequisites=[print]))


def test_adapting_a_step_that_the_procedure_does_not_have_is_an_error():
    with pytest.raises(TypeError, match="no step named report_protected"):
        adapting(report_protected=Adapt("NPR702.W8"))


def test_adapting_a_step_to_a_state_that_it_cannot_start_from_is_an_error():
    with pytest.raises(TypeError, match="cannot start place from suspended"):
        adapting(place=Adapt(source=(State.ISSUED, State.SUSPENDED)))


def test_a_main_sequence_that_is_misspelt_or_out_of_order_is_an_error():
    with pytest.raises(TypeError, match="no step named isue"):
        variant(main_sequence={**Npr702.main_sequence, "isue": "NPR702.W7"})
    with pytest.raises(TypeError, match="cannot take issue when it is requested"):
        variant(main_sequence={"issue": "NPR702.W7", **Npr702.main_sequence})


def test_a_main_sequence_cannot_give_a_step_another_rule_than_its_own():
    with pytest.raises(TypeError, match=r"gives issue two rules: NPR702\.W7 and NPR702\.W8"):
        variant(main_sequence={**Npr702.main_sequence, "issue": "NPR702.W8"})


def test_a_subclass_may_give_an_inherited_step_its_own_rule():
    assert step_named(adapting(hand_back=Adapt("MINE.W7")), "hand_back").rule == "MINE.W7"


@EVERY_PROCEDURE
def test_each_main_sequence_runs_to_the_end(procedure):
    reached = [t for name in procedure.main_sequence for t in step_named(procedure, name).targets]
    assert reached[-1] == (State.APPROVED if procedure.is_notice else State.FULFILLED)


def test_adapting_a_step_keeps_its_own_extra_rule():
    ran = []

    @step(
        "NPR702.W14",
        "Look",
        by=Party.HOLDER,
        source=State.ISSUED,
        extra_rule=lambda *_: ran.append("its own"),
    )
    def look(self, command):
        pass

    adapts = {**Npr702.adapts, "look": Adapt(extra_rule=lambda *_: ran.append("added"))}
    step_named(variant(look=look, adapts=adapts), "look").extra_rule(None, None)
    assert ran == ["its own", "added"]


def test_an_unknown_keyword_is_an_error_and_a_released_one_is_still_taken():
    def look(self, command):
        pass

    usual = {"by": Party.HOLDER, "source": State.ISSUED}
    with pytest.raises(TypeError, match="prerequisits"):
        step("NPR702.W14", "Look", **usual, prerequisits=[print])(look)
    declared = step("NPR702.W14", "Look", **usual, needs=[print], when=[len], barred=max)(look)
    found = step_named(variant(look=declared), "look")
    assert (found.prerequisites, found.conditions, found.permission) == ((print,), [len], max)
