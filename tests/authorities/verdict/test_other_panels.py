"""GEN.30 and GEN.40: each panel answers for its own blocking, and nothing that stands is lost."""

import pytest

from authorities.alarms.desk_alarms import heard_by
from authorities.commands.network_import import import_network
from authorities.models import Authority
from people.models import User
from tests.support.fork import TWAS, SplitFork, is_green, reasons
from tests.support.line import accepted, assert_record_sound, assets_of, refusal
from tests.support.pages import signed_in

EAST = "east_signaller"
NAMED = {"coordinator": "controller", "issuing_panel": "Fork"}
# For each procedure: the steps up to the one that waits for the second panel, and that step.
UP_TO = {
    "npr702": ("confirm acknowledge assure +assure nominate +nominate authorise", "issue"),
    "anpr702": ("confirm place_all report_protected", "issue"),
    "np04": (
        "confirm +assure acknowledge dictate read_back authorise request_blocking",
        "apply_blocking",
    ),
    "npr701": ("confirm assure nominate +nominate", "authorise"),
}


@pytest.fixture
def split(fork_way):
    return SplitFork(fork_way).staffed()


def waiting(split, procedure):
    """A step marked + is taken at the second desk."""
    job = split.toa((10, 12), (10.7, 10.9)) if procedure == "npr701" else split.twa(procedure)
    job.usual = job.usual | {"nominate": ("controller", NAMED), "assure": ("signaller", {})}
    for name in UP_TO[procedure][0].split():
        who = EAST if name == "+assure" else "outer_controller"
        job.take(name[1:], who) if name.startswith("+") else job.through(name)
    return job


def working(split, procedure):
    job = waiting(split, procedure)
    job.take("assure" if procedure in ("anpr702", "npr701") else "apply_panel_blocking", EAST)
    if procedure == "np04":
        job.through("apply_blocking confirm_blocking")
    return job.until("working")


def panels_blocked(job):
    return {one["panel"] for one in job.seen()["blocks"] if not one["is_lifted"]}


def is_closed(job):
    return Authority.objects.get(number=job.number).is_closed


@pytest.mark.parametrize("procedure", ["npr702", "np04"])
def test_the_issuing_panel_waits_for_the_other_to_put_its_blocking_on(split, procedure):
    job = waiting(split, procedure)
    assert refusal(job.attempt(UP_TO[procedure][1])) == (422, "GEN.30")
    assert refusal(job.attempt("apply_panel_blocking", "signaller")) == (409, "GEN.30")
    assert panels_blocked(job.take("apply_panel_blocking")) == {"East"}
    assert panels_blocked(job.take(UP_TO[procedure][1])) == {"East", "Fork"}


@pytest.mark.parametrize("procedure", ["anpr702", "npr701"])
def test_where_blocking_goes_on_at_the_confirmation_the_assurance_answers(split, procedure):
    job = waiting(split, procedure)
    assert job.action("apply_panel_blocking") is None
    assert "Waiting for East" in signed_in(EAST).get(f"/authorities/{job.number}/").text
    assert "At East, blocking is on" in str(job.checks("assure", EAST))
    assert panels_blocked(job.take("assure", EAST)) == {"East", "Fork"}


@pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
def test_the_other_panel_takes_its_own_blocking_off(split, procedure):
    job = working(split, procedure)
    assert is_green(job)
    job.until("fulfilled")
    assert (panels_blocked(job), is_closed(job)) == ({"East"}, False)
    assert "Take your panel&#x27;s blocking off" in signed_in(EAST).get("/").text
    assert panels_blocked(job.take("remove_panel_blocking")) == set()
    assert_record_sound()


@pytest.mark.parametrize("procedure", ["npr702", "npr701"])
def test_each_area_notes_the_fulfilment(split, procedure):
    job = working(split, procedure).until("fulfilled").through("remove_panel_blocking")
    assert not is_closed(job.take("note_fulfilment"))
    assert job.attempt("note_fulfilment").status_code == 409
    assert is_closed(job.take("note_fulfilment", "outer_controller"))


@pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
def test_after_a_lift_the_green_waits_for_every_panel(split, procedure):
    job = working(split, procedure)
    job.through("request_lift agree_lift lift_blocking remove_panel_blocking restore_blocking")
    assert (is_green(job), "not yet on at East" in reasons(job)) == (False, True)
    assert "nothing_entered" in job.checks("apply_panel_blocking")
    assert is_green(job.take("apply_panel_blocking"))


@pytest.mark.parametrize("procedure", TWAS)
def test_a_reinstatement_waits_for_the_other_panel(split, procedure):
    job = working(split, procedure).through("suspend acknowledge_suspension")
    assert panels_blocked(job.take("remove_panel_blocking")) == set()
    assert refusal(job.take("request_reinstatement").attempt("reinstate")) == (422, "GEN.30")
    job.through("apply_panel_blocking reinstate")


def test_a_cancellation_gives_back_what_the_other_panel_had_put_on(split):
    job = waiting(split, "npr702").through("apply_panel_blocking cancel remove_blocking")
    assert job.action("remove_blocking") is None
    assert is_closed(job.take("remove_panel_blocking"))


def test_np04_blocking_shows_where_no_signal_stands_at_the_limit(fork):
    job = fork.twa("np04", (20, 20.2)).until("working")
    assert [(one["signal"], one["panel"]) for one in job.seen()["blocks"]] == [("", "Fork")]
    for page in (f"/authorities/{job.number}/", "/blocks/"):
        assert "he section" in signed_in("signaller").get(page).text
    assert job.until("fulfilled").seen()["blocks"] == []


def move_the_border(split, border):
    import_network("Fork", assets_of(split.sheet_of(split.rows(border))), split.procedures, "UTC")


@pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
def test_a_new_version_gives_a_block_to_the_panel_that_now_has_the_signal(split, procedure):
    site = (5.3, 5.4) if procedure == "np04" else (5.7, 5.9)
    job = split.toa((5, 7), site) if procedure == "npr701" else split.twa(procedure, site)
    job.until("working").take("raise_emergency")
    move_the_border(split, 2)
    heard = {one.kind: one.message for one in heard_by(User.objects.get(username=EAST))}
    assert ("S5" in heard["plan_differs"], "emergency" in heard) == (True, True)
    assert panels_blocked(job) == {"East"}
    assert "S5" in signed_in(EAST).get("/blocks/").text
    assert "S5" in str(job.until("fulfilled").checks("remove_panel_blocking"))
    assert_record_sound()


def test_a_new_version_gives_a_restriction_to_the_desk_that_now_has_it(split):
    split.twa(site=(5.7, 5.9)).until("working").take("hand_back", restrictions="20 km/h")
    move_the_border(split, 2)
    assert any("20 km/h" in one.message for one in heard_by(User.objects.get(username=EAST)))
    (standing,) = accepted(split.get("auditor", "restrictions/"))["results"]
    lifting = {"reason": "Tamped", "checks": {"fit": True}}
    accepted(split.post("outer_controller", f"restrictions/{standing['id']}/lift/", lifting))
