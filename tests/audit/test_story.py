"""An authority's story, and the railway at a past moment."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from authorities.commands.desk_handover import STEPS
from authorities.commands.network_import import import_network
from authorities.models import Authority
from authorities.presenters.entries import sentence_of
from authorities.workflow.steps import steps_of
from people.roles import Role
from records.models import Entry
from tests.support.forcing import force
from tests.support.line import SHEET, assets_of
from tests.support.pages import signed_in


def story(job, **query):
    return signed_in("auditor").get(f"/authorities/{job.number}/story/", query)


def test_it_is_told_in_sentences_with_refusals_and_corrections(job):
    job.take("confirm").attempt("acknowledge", last_traffic="4M12")
    job.relay("acknowledge")
    job.until("working").attempt("alter", "auditor", work="Not theirs to say")
    job.take("alter").take("acknowledge_alteration", work="Grinding")
    job.take("confirm_alteration").through("hand_over accept_handover endorse_handover")
    told = story(job).context["story"]
    assert told[2].sentence.startswith(
        "officer tried to read back the Signaller's assurance, and was refused (GEN.4). The read"
    )
    assert told[2].sentence.endswith("Given: last traffic \u201c4M12\u201d.")
    assert told[3].sentence.startswith("signaller at West, by voice for officer, read back the")
    assert told[5].sentence == "signaller at West issued it."
    assert [fix for one in told for fix in one.corrections] == [
        ("last traffic", "4M12", "4M21"),
        ("work", "Welding", "Grinding"),
        ("contact", "Channel 4", "no contact given by the relief"),
        ("holder", "officer", "relief"),
    ]


def test_every_steps_title_goes_into_the_past():
    steps = [step for procedure in Authority.PROCEDURES.values() for step in steps_of(procedure)]
    entries = (Entry(actor="Ann", sequence=1, detail={"title": s.title}) for s in (*steps, *STEPS))
    assert {sentence_of(entry, None).split()[1].rstrip(",.") for entry in entries} == set(
        """accepted acknowledged admitted agreed altered amended announced applied
        approved asked authorised brought cancelled cleared confirmed corrected declined
        dictated ended endorsed entered fulfilled gave had handed issued kept left lifted
        made moved named noted offered passed placed protected put raised read recorded
        referred refitted refused reinstated relieved repeated reported said signed
        started suspended told took turned withdrew wrote""".split()  # noqa: SIM905
    )


def test_the_plan_is_shown_as_it_stood(job):
    job.until("fulfilled")
    placed = [story(job, entry=n).text.count("\u2713 Placed") for n in (-1, 5, 6, 7, 99)]
    assert placed == [0, 0, 1, 2, 0]


def test_no_story_is_told_from_a_broken_record(job):
    force("UPDATE records_entry SET detail = '{}' WHERE chain = %s", job.number)
    assert "does not verify" in story(job).text


@pytest.fixture
def moments(line):
    """An hour apart: before it, working, cancelled with a restriction, and after a new version."""
    line.add("night", Role.SIGNALLER)
    with time_machine.travel(timezone.now()) as clock:

        def later():
            clock.shift(timedelta(minutes=30))
            moment = timezone.now()
            clock.shift(timedelta(minutes=30))
            return moment

        found = [later()]
        job = line.job().until("working")
        found.append(later())
        job.through("hand_over accept_handover endorse_handover")
        job.take("hand_back", "relief", restrictions="20 km/h").take("fulfil")
        line.relieve("West", "night")
        found.append(later())
        sheet = SHEET.replace("D10,", "NEW10,")
        import_network("Coast", assets_of(sheet), ["npr702"], "Australia/Sydney")
        found.append(later())
        yield found


def test_the_past_shows_who_held_what_and_what_was_blocked_and_placed(moments):
    auditor = signed_in("auditor")
    pages = [auditor.get("/audit/past/", {"at": at.isoformat(), "find": "10"}) for at in moments]
    assert [len(page.context["stood"]) for page in pages] == [0, 1, 0, 0]
    ((then, drawn, _),) = pages[1].context["stood"]
    assert (then.state, then.holder.username) == ("working", "officer")
    assert [p.is_placed for p in drawn.placements] == [True, True]
    assert ["D10 blocked" in page.text for page in pages] == [False, True, False, False]
    assert ["Restriction: 20" in page.text for page in pages] == [False, False, True, True]
    assert ["NEW10" in page.text for page in pages] == [False, False, False, True]
    desks = [dict(page.context["desks"])["panel West"] for page in pages]
    assert desks == ["signaller", "signaller", "night", "night"]
    assert auditor.get(pages[0].context["later"]).context["stood"][0][0].state == "requested"


@pytest.mark.parametrize("query", [{"at": "x"}, {"at": "2199-01-01T00:00Z"}, {"when": "25:00"}])
def test_an_odd_moment_is_never_the_future(job, query):
    page = signed_in("auditor").get("/audit/past/", query).context
    assert (page["at"], len(page["stood"])) == (page["now"], 1)
