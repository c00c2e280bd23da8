"""The forms, read back from their PDFs."""

import io

import pytest
from pypdf import PdfReader

from audit.views import exports
from authorities import tasks
from authorities.printing import pdf as pdf_module
from authorities.printing.fonts import system_fonts
from people.models import User
from tests.support.ore_line import REINSTATING, SUSPENDING, OreLine
from tests.support.pages import signed_in
from tests.support.pdfs import pages_of, text_of
from tests.support.valley import Valley

pytestmark = pytest.mark.usefixtures("own_keys")


def pdf(address, who="officer"):
    response = signed_in(who).get(address)
    assert response["Content-Type"] == "application/pdf"
    return response.content


def form_of(job):
    return pdf(f"/authorities/{job.number}/form/")


def assert_says(text, *phrases):
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_twa_has_its_facts_its_schematic_and_a_way_to_its_record(job):
    code = job.until("working").seen()["release_code"]
    data = form_of(job)
    text = text_of(data)
    assert_says(text, "Track Work Authority", "Working: Down 10.700 to 10.900 km", "Welding")
    assert_says(text, "On signal D10", "A. Flag, at 10.000 km", "signaller at West", "Not to scale")
    assert code not in text.replace(job.number, "")
    assert "FULFILLED" not in text
    link = PdfReader(io.BytesIO(data)).pages[0]["/Annots"][0].get_object()["/A"]["/URI"]
    assert link == f"http://testserver/authorities/{job.number}/record/"


def test_an_ended_one_is_struck_across_on_every_page(line, job):
    cancelled = line.job("Down", "18.7", "18.9", ["D18", "D49"]).take("cancel")
    for one, word in ((job.until("fulfilled"), "FULFILLED"), (cancelled, "CANCELLED")):
        assert {word in page for page in pages_of(form_of(one))} == {True}


def test_a_form_says_when_it_is_not_in_force(job):
    said = ["not in force" in text_of(form_of(job.until(s))) for s in ("authorised", "issued")]
    assert said == [True, False]


def test_a_toa_has_its_limits(db):
    toa = Valley().staffed().job().until("issued")
    assert_says(text_of(form_of(toa)), "Track Occupancy Authority", "Limits Down 10.000 to 12.000")


def test_a_ta2_has_its_sections_and_its_notice_prints(db):
    twa = OreLine().staffed().job().until("working").through(SUSPENDING, REINSTATING)
    twa.take("alter").take("acknowledge_alteration", work="Rails and sleepers")
    twa.through("confirm_alteration hand_over accept_handover endorse_handover")
    text = text_of(form_of(twa))
    order = ["TA2", "Record of suspension", "Reinstate:", "Certificate handover"]
    order += ["Endorse the handover", "Alterations and extensions", "Confirm the alteration"]
    assert sorted(order, key=text.index) == order
    assert "work was Rerailing, and is Rails and sleepers" in text
    notice = text_of(form_of(twa.notice))
    assert_says(notice, "Operating notice", "no authority to be on the track", "A broken rail")


def test_a_worksite_warning_is_only_for_an_open_movement(job):
    address = f"/authorities/{job.until('working').number}/warning/"
    assert signed_in("officer").get(address).status_code == 404
    job.take("begin_transit", movement="special", speed=25)
    assert_says(text_of(pdf(address)), "To the Driver of 4M23", "Do not exceed 25 km/h")


def named(line, name):
    User.objects.filter(username="officer").update(full_name=name)
    return form_of(line.job())


@pytest.mark.parametrize(
    "name", ["Łukasz Dvořák-Şahin", "Nguyễn Thị Hồng", "Ελένη Ψαρρά", "Юрій Ґалаґан", "{nb} (a) \\"]
)
def test_latin_greek_and_cyrillic_need_no_system_font(line, monkeypatch, name):
    monkeypatch.setattr(pdf_module, "system_fonts", list)
    text = text_of(named(line, name))
    assert (name in text, "[U+" in text) == (True, False)


def test_a_script_that_no_font_has_is_never_dropped_silently(line, monkeypatch):
    monkeypatch.setattr(pdf_module, "system_fonts", list)
    assert_says(text_of(named(line, "王 Ann")), "[U+738B] Ann", "No font here has")


def test_another_script_uses_the_systems_fonts(line):
    if not any(font.has("Ա") for font in system_fonts()):
        pytest.skip("This system has no Armenian font.")
    text = text_of(named(line, "Արամ محمد דוד"))
    assert ("Արամ" in text, "[U+" in text) == (True, False)


def test_long_text_runs_on_and_none_is_lost(line):
    assert text_of(form_of(line.job(work="W" * 1000))).count("W") >= 1000


@pytest.mark.parametrize("is_long", [False, True])
def test_a_desk_prints_all_that_it_has_live_and_its_shift(line, job, monkeypatch, is_long):
    if is_long:
        monkeypatch.setattr(exports, "MOST_FORMS_AT_ONCE", 0)
        monkeypatch.setattr(exports, "MOST_LINES_AT_ONCE", 0)
    job.until("working").attempt("issue")
    ended = line.job("Down", "18.7", "18.9", ["D18", "D49"]).take("cancel")
    far = line.job("Down", "59.7", "59.9", ["D59", "E101"])

    def printed_at(address):
        client = signed_in("signaller")
        response = client.get(address)
        if not is_long:
            return text_of(response.content)
        tasks.work_on_extracts()
        return text_of(b"".join(client.get(f"{response.url}download/").streaming_content))

    live, log = printed_at("/paper/live/"), printed_at("/paper/shift-log/")
    assert_says(live, f"End of {job.number}", f"D10 Down {job.number} On", "Begun on paper")
    assert_says(log, "signaller at West issued it.", "issue it, and was refused", ended.number)
    assert (ended.number in live, far.number in live + log) == (False, False)
