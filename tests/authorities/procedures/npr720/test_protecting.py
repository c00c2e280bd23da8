"""NPR720.W2 to W5, and W8: securing, protecting and clearing."""

from people.roles import Role
from tests.support.line import assert_record_sound, refusal, rule_of_failed_check
from tests.support.reports import reported
from tests.support.valley import Valley, stretch

BOTH_TRACKS = stretch("Down", "10.7", "10.9") + stretch("Up", "10.7", "10.9")


def directions(report):
    return {approach["direction"] for approach in report.seen()["plan"]["approaches"]}


def test_a_whole_life_needs_only_the_fields_of_the_rule_sheet_and_replays(report):
    report.take("secure").take("apply_shorting_clip").place_all().until("assisting")
    report.take("admit_assistance").take("restore_blocking").take("clear")
    assert (report.state, report.blocks()) == ("fulfilled", {})
    assert_record_sound()


def test_the_side_that_help_comes_from_is_protected_once_the_crew_learns_it(report):
    assert directions(report) == {"increasing"}
    report.take("secure", assistance_direction="decreasing")
    assert directions(report) == {"increasing", "decreasing"}


def test_no_help_is_advised_until_the_traffic_is_known_to_be_secured(report):
    response = report.take("protect").attempt("advise_assistance", checks={"secured": False})
    assert rule_of_failed_check(response) == "NPR720.W2"
    assert "secured" not in report.take("secure").checks("advise_assistance")


def test_protection_blocks_the_signals_of_every_affected_track(line):
    report = reported(line, worksites=BOTH_TRACKS)
    checks = report.checks("protect")
    assert len(checks) == 5
    for check in checks:
        assert refusal(report.attempt("protect", checks={check: None})) == (422, "GEN.3")
    assert report.take("protect").blocks() == {"D10": True, "U13": True}
    assert refusal(report.attempt("protect")) == (409, "NPR720.W3")


def test_it_is_protected_only_once_every_panel_has_said_so(line):
    report = reported(line.with_every_desk(), "Down", "31", "31.2")
    assert refusal(report.attempt("protect", "east_signaller")) == (403, "GEN.1")
    assert (report.take("protect", "middle_signaller").state, report.blocks()) == ("reported", {})
    assert refusal(report.attempt("protect", "middle_signaller")) == (409, "NPR720.W3")
    assert (report.take("protect").state, report.blocks()) == ("protected", {"D29": True})
    report.take("advise_assistance").take("acknowledge_advice", km="31.1")
    assert report.take("admit_assistance").take("restore_blocking").blocks() == {"D29": True}


def test_a_panel_that_goes_back_to_its_first_holder_does_not_strand_it(line):
    report = reported(line.with_every_desk(), "Down", "31", "31.2").take("protect")
    west = line.network.desks.filter(name="West")
    west.update(holder=None)
    report.take("protect", "middle_signaller")
    line.add("signaller", Role.SIGNALLER, "West")
    assert report.take("protect").state == "protected"


def test_under_anpr_702_the_holder_of_the_control_area_protects_it(db, monkeypatch):
    monkeypatch.setattr(Valley, "procedures", ["anpr702"])
    assert reported(Valley().staffed()).take("protect", "controller").state == "protected"


def test_the_crew_is_told_to_clip_until_the_assurance_comes(report):
    assert "shorting clip" in " ".join(report.seen("crew")["instructions"])
    assert report.take("protect").seen("crew")["instructions"] == []


def test_a_clip_is_recorded_once_on_a_track_that_is_foul_or_beside_one(report):
    report.take("apply_shorting_clip").take("apply_shorting_clip", track="Up")
    for track in ("Down", "Branch"):
        said = {"track": track, "checks": {"fastened": True, "signals": "na"}}
        assert refusal(report.send("apply_shorting_clip", said)) == (422, "NPR720.W4")
    assert report.seen()["progress"]["clipped"] == ["Down", "Up"]


def test_a_track_that_is_not_on_the_map_is_clipped_too(line):
    report = reported(line, "Old Loop").take("apply_shorting_clip", track="Old Loop")
    assert report.seen()["progress"]["clipped"] == ["Old Loop"]


def test_track_signals_are_laid_where_the_plan_has_them(report):
    assert refusal(report.attempt("place", seen="10.6")) == (422, "NPR720.W5")


def test_each_track_is_reported_clear_before_the_blocking_comes_off(line):
    report = reported(line, worksites=BOTH_TRACKS)
    assert refusal(report.attempt("clear")) == (409, "NPR720.W8")
    report.take("protect")
    for check in ("clear_1", "clear_2", "lifted"):
        assert refusal(report.attempt("clear", checks={check: None})) == (422, "GEN.3")
    assert refusal(report.attempt("clear", restrictions="")) == (400, "GEN.19")
    assert report.take("clear", restrictions="Walking pace").blocks() == {}
    assert [one["text"] for one in line.job().seen()["restrictions"]] == ["Walking pace"]
    assert report.take("lift_restriction").seen()["restrictions"] == []
