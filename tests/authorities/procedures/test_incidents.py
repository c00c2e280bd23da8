"""Kinds of error from public investigations, each acted out on a fictional line.

A test shows what Fourfoot does with that kind of error. It is no account of the event, and no
claim about what would have happened there.
"""

from people.roles import Role
from records.ledger import entries_of
from tests.support.fork import Fork, are_clear, is_green
from tests.support.line import SHEET, Job, Line, accepted, refusal

JUNCTION = """track,Branch,,0,10,increasing,,Quarry,,
panel,West,,0,10,,,Quarry,Central,
signal,B9,Branch,9.5,,increasing,controlled,,,
points,51,Branch,10,10.3,increasing,,,,Down
"""


class JunctionLine(Line):
    sheet, procedures = SHEET + JUNCTION, ["npr702", "npr701"]


def assert_refused(job, response, status, rule):
    assert refusal(response) == (status, rule)
    entry = job.record[-1]
    assert (entry["outcome"], entry["rule"], entry["detail"]["status"]) == ("refused", rule, status)


def occupancy(line, **more):
    limits = [{"track": "Down", "from_km": "10.1", "to_km": "11.9"}]
    return line.job(procedure="npr701", limits=limits, **more)


def confirm_occupancy(toa, checks=None, **said):
    body = toa.body("confirm", checks=checks, **said)
    del body["running_information"]
    return toa.send("confirm", body)


def test_newbridge_2010_workers_on_the_track_before_the_last_train_has_passed(job):
    assert_refused(job, job.attempt("confirm", last_traffic_km="9.5"), 422, "NPR702.W2")
    job.until("issued")
    assert_refused(job, job.attempt("start_work"), 422, "NPR702.W9")


def test_newbridge_2010_following_a_train_that_is_not_yet_past(db):
    toa = occupancy(JunctionLine().staffed())
    accepted(confirm_occupancy(toa, last_traffic_km="10.2", last_traffic_status="moving_away"))
    toa.usual = toa.usual | {"advise": ("signaller", {})}
    toa.through("authorise advise acknowledge issue")
    assert_refused(toa, toa.attempt("sign_on"), 422, "NPR701.J1")


def test_maitland_2011_an_affected_panel_takes_no_part(wide_job):
    job = wide_job.until("acknowledged").through("assure nominate")
    job.take("nominate", "outer_controller")
    assert job.seen()["panels"] == ["East", "West"]
    assert_refused(job, job.attempt("authorise"), 422, "NPR702.W4")


def test_wiri_2011_one_way_into_the_work_is_left_open(db):
    line = JunctionLine().staffed()
    toa = occupancy(line)
    entries = [c for c in toa.action("confirm")["checks"] if c["id"].startswith("entry_")]
    assert any("points 51" in entry["text"] for entry in entries)
    for entry in entries:
        response = confirm_occupancy(toa, {entry["id"]: None})
        assert_refused(toa, response, 422, "GEN.3")
        assert list(response.json()["errors"]) == [f"checks.{entry['id']}"]
    # GEN.P1: a TWA there needs protection on the branch too.
    twa = line.job().until("issued")
    assert {p["track"] for p in twa.placements().values()} == {"Down", "Branch"}
    for placement in twa.placements().values():
        if placement["track"] == "Down":
            accepted(twa.try_placing(placement))
    assert_refused(twa, twa.attempt("start_work"), 422, "NPR702.W9")


def test_blackheath_2013_a_check_on_where_trains_are_is_skipped(job):
    skipped = job.attempt("confirm", checks={"nothing_approaching": None})
    assert_refused(job, skipped, 422, "GEN.3")
    all_ticked = job.send("confirm", {**job.body("confirm"), "checks": {"all": True}})
    assert_refused(job, all_ticked, 422, "GEN.3")


def test_west_haven_2013_blocking_is_removed_without_the_holder(job):
    job.until("working")
    assert_refused(job, job.attempt("cancel", "signaller"), 409, "GEN.23")
    assert_refused(job, job.attempt("hand_back", "signaller"), 403, "GEN.1")
    assert_refused(job, job.relay("hand_back"), 422, "GEN.9")
    assert [block["is_lifted"] for block in job.seen()["blocks"]] == [False]


def test_warnervale_2014_an_assurance_outlives_a_change_at_the_desk(line, job):
    job.until("authorised")
    line.add("night", Role.SIGNALLER)
    line.relieve("West", "night")
    assert_refused(job, job.attempt("issue", "night"), 422, "GEN.17")
    assert (
        job.take("reconfirm", "night").take("acknowledge").take("issue", "night").state == "issued"
    )


def test_chester_2016_protection_lapses_between_two_shifts(job):
    before = job.until("working").take("hand_over").seen()
    assert_refused(job, job.attempt("endorse_handover"), 409, "GEN.20")
    for step, holder in (("accept_handover", "officer"), ("endorse_handover", "relief")):
        seen = job.take(step).seen()
        assert (seen["holder"], seen["state"]) == (holder, "working")
        assert seen["blocks"] == before["blocks"]
        assert seen["progress"]["placed"] == before["progress"]["placed"]


def test_clyde_2016_a_workgroups_job_lies_outside_the_limits(job):
    job.until("working")
    assert_refused(job, job.attempt("sign_on", km="11.5"), 422, "GEN.18")
    assert_refused(job, job.attempt("sign_on", landmark="U11"), 422, "GEN.7")


def test_westmead_2019_blocking_is_lifted_with_workers_on_the_track(job):
    job.until("working").through("sign_on request_lift")
    assert_refused(job, job.attempt("lift_blocking"), 409, "GEN.15")
    assert_refused(job, job.attempt("agree_lift"), 422, "GEN.18")


def test_westfield_2019_protection_is_given_up_with_people_signed_on(job):
    job.until("working").take("sign_on")
    assert_refused(job, job.attempt("hand_back"), 422, "GEN.18")


def test_dora_creek_2020_a_train_is_handled_in_a_way_that_the_tables_do_not_allow(line):
    job = line.job("Down", "14.7", "14.9", ["D14", "D16"]).until("working")
    assert_refused(job, job.attempt("begin_transit", movement="normal"), 422, "NPR702.T4")


def test_otford_2021_protection_is_put_out_in_the_wrong_place(job):
    assert_refused(job, job.until("issued").attempt("place", seen="U9"), 422, "NPR702.W8")


def test_xpt_st24_2021_a_speed_restriction_is_lost(line, job):
    job.until("issued")
    assert_refused(job, job.attempt("hand_back", restrictions=None), 400, "GEN.19")
    job.take("hand_back", restrictions="15 km/h").take("fulfil")
    later = line.job().until("issued").through("hand_back fulfil")
    assert [restriction["text"] for restriction in later.seen()["restrictions"]] == ["15 km/h"]


def test_moonee_ponds_2022_the_same_kilometre_exists_in_two_places(line):
    assert refusal(line.ask("Single", "10.7", "10.9", ["D10", "D12"])) == (422, "GEN.7")
    entry = entries_of(line.network.chain).last()
    assert (entry.outcome, entry.detail["rule"]) == ("refused", "GEN.7")


def test_two_live_records_describe_one_train(line):
    line.add("driver", Role.CREW)
    where = {name: line.wording()[name] for name in ("network", "worksites")}
    said = {**where, "procedure": "npr720", "cause": "disabled"}
    first, second = (
        accepted(line.post(who, "authorities/", {**said, "traffic": traffic}))["number"]
        for who, traffic in (("driver", "4M21"), ("officer", "4m 21"))
    )
    assert first == second
    assert [(entry["actor"], entry["rule"]) for entry in Job(line, first).record] == [
        ("driver", "NPR720.W1"),
        ("officer", "NPR720.W1"),
    ]


def test_hornby_2024_work_resumes_between_two_trains(db):
    fork = Fork().staffed()
    job = fork.sign_on(fork.twa().until("working"), 10.8)
    job.through("report_clear begin_transit announce_following end_transit")
    assert (is_green(job), are_clear(job)) == (False, [True])
    assert is_green(job.take("begin_transit", traffic="4M25").take("end_transit", traffic="4M25"))


def test_karratha_2024_leave_to_approach_goes_to_a_train_on_the_other_side(db):
    report = Fork().staffed().report(39, 39.2).until("protected")
    report.take("secure", assistance_direction="decreasing")
    assert_refused(report, report.attempt("advise_assistance"), 422, "NPR720.W6")


def test_mataura_2025_a_restriction_is_noted_and_the_next_train_is_not_told(line, job):
    job.until("working")
    where = {"track": "Down", "from_km": "10.2", "to_km": "10.4"}
    accepted(line.post("controller", "restrictions/", {"network": "Coast", "speed": 10, **where}))
    untold = job.attempt("begin_transit", checks={"restrictions": False})
    assert_refused(job, untold, 422, "GEN.3")


def test_campbell_creek_2022_the_wrong_one_of_two_permits_is_given_up(line, job):
    other = line.job("Up", "10.7", "10.9", ("U9", "U11")).until("working")
    named = job.until("working").action("hand_back")["checks"][0]
    assert f"at Down 10.700 to 10.900 km, and not {other.number} at Up" in named["text"]
    assert_refused(job, job.attempt("hand_back", checks={named["id"]: False}), 422, "GEN.3")


def test_bogan_gate_2011_a_machine_is_sent_past_its_limits(db):
    toa = Fork().staffed().toa((10, 12), (10.7, 10.9)).until("working")
    beyond = toa.attempt("authorise_movement", km="12.3", read_back_km="12.3")
    assert_refused(toa, beyond, 422, "GEN.32")


def test_morton_junction_2024_the_gang_stands_far_from_the_blocked_signals(job):
    job.until("issued").place_all()
    assert_refused(job, job.attempt("start_work", away_m=11_000), 422, "GEN.7")
    job.take("start_work", away_m=11_000, away_reason="I am at the access gate")
    assert "far away" in job.record[-1]["detail"]["flagged"]
