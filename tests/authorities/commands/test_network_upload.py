"""A version from the browser: read, reviewed, approved, and put in force when it can be."""

from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from authorities.commands.network_import import import_network
from authorities.tasks import work_on_uploads
from network.export import as_csv, template
from network.formats import read_network_file
from network.models import Network, Upload
from people.roles import Role
from records.ledger import entries_of
from tests.support.line import SHEET, Line, assets_of
from tests.support.pages import signed_in

YES = {"checks.drawing": "yes", "checks.warnings": "yes"}


@pytest.fixture
def line(line):
    line.add("safeworking", Role.SAFEWORKING)
    line.add("administrator", Role.ADMINISTRATOR)
    return line


def upload(text, who="administrator", **more):
    file = SimpleUploadedFile("next.csv", text.encode())
    said = {"network": "Coast", "reading": "network", "file": file, **more}
    response = signed_in(who).post("/uploads/", said)
    work_on_uploads()
    return response


def approve(page, who="safeworking", **answers):
    client = signed_in(who)
    hidden = dict(signed_in("safeworking").get(page).context["form"]["hidden"])
    response = client.post(page, {**hidden, **YES, **answers})
    work_on_uploads()
    return response


def state():
    return Upload.objects.latest("pk").state


def test_nothing_is_in_force_until_safeworking_has_answered_for_it(line):
    page = upload(SHEET.replace("D18,Down,18,", "D18,Down,18.1,")).url
    assert "km was 18.000, and is 18.100" in signed_in("auditor").get(page).text
    assert approve(page, "administrator").status_code == 403
    assert approve(page, **{"checks.drawing": "no"}).status_code == 422
    assert approve(page, reviewed="another file").status_code == 409
    assert line.network.versions.count() == 1
    approve(page)
    assert (state(), line.network.version_in_force().railway.signal("D18").m) == ("in_force", 18100)
    assert entries_of(line.network.chain).last().actor == "safeworking"


def test_a_file_with_errors_lists_them_and_stores_nothing(line):
    page = upload(SHEET + "signal,X,Down,999,,increasing,controlled,,,\n").url
    assert "column km" in signed_in("safeworking").get(page).text
    assert (state(), line.network.versions.count()) == ("failed", 1)


def test_a_version_that_renames_held_track_waits_until_it_is_free(line, job):
    job.take("confirm")
    page = upload(SHEET.replace("Down", "Down Main")).url
    assert f"{job.number} holds Down" in signed_in("safeworking").get(page).text
    approve(page)
    assert state() == "approved"
    job.take("cancel")
    work_on_uploads()
    assert state() == "in_force"


def test_an_authority_whose_plan_would_differ_is_listed_keeps_it_and_its_desk_is_told(line, job):
    plan = job.until("working").seen()["plan"]
    untouched = line.job("Up", "10.7", "10.9", ["U9", "U11"])
    page = upload(SHEET + "signal,D10.1,Down,10.1,,increasing,controlled,,,\n").url
    assert [one.number for one in signed_in("safeworking").get(page).context["affected"]] == [
        job.number
    ]
    approve(page)
    seen = job.seen("signaller")
    assert (seen["plan"], seen["network_version"]) == (plan, 1)
    assert [(alarm["kind"], alarm["rule"]) for alarm in seen["alarms"]] == [
        ("plan_differs", "GEN.P8")
    ]
    assert untouched.seen()["alarms"] == []
    assert "The network has changed" in signed_in("signaller").get("/").text


def test_an_approval_lapses_if_another_version_comes_in_first(line):
    page = upload(SHEET.replace("Mill Road", "Mill Lane")).url
    import_network("Coast", assets_of(SHEET.replace("Long", "Short")), ["npr702"], "UTC")
    approve(page)
    work_on_uploads()
    assert (state(), line.network.versions.count()) == ("ready", 2)
    assert "Differences from version 2" in signed_in("safeworking").get(page).text


def test_a_file_that_keeps_stopping_the_worker_is_given_up(line):
    upload(SHEET)
    Upload.objects.update(state="reading", tries=3)
    work_on_uploads()
    assert state() == "failed"


def test_only_a_networks_own_keepers_upload_or_see_an_upload(line):
    Line("Elsewhere").add("stranger", Role.SAFEWORKING)
    assert upload(SHEET, "signaller").status_code == 403
    assert upload(SHEET, "stranger").status_code == 400
    assert (
        upload(
            SHEET, "stranger", network="/", name="coast", timezone="UTC", procedures="np04"
        ).status_code
        == 400
    )
    assert signed_in("stranger").get(upload(SHEET).url).status_code == 404
    assert signed_in("stranger").get(f"/networks/{line.network.pk}/").status_code == 404


def test_safeworking_can_start_a_network_from_the_template(line):
    sheet = signed_in("auditor").get("/networks/template.csv").content.decode("utf-8-sig")
    new = {"network": "/", "name": "Vale", "timezone": "Europe/Paris", "procedures": "np04"}
    approve(upload(sheet, "safeworking", **new).url)
    assert (
        signed_in("safeworking")
        .get(f"/networks/{Network.objects.get(name='Vale').pk}/")
        .status_code
        == 200
    )


def test_the_manuals_template_is_the_products():
    kept = (Path(__file__).parents[3] / "docs/network-template.csv").read_bytes()
    assert kept == as_csv(template())


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_export_reads_back_as_the_same_network(line, form):
    exported = signed_in("officer").get(f"/networks/{line.network.pk}/export.{form}")
    assert set(read_network_file(exported.content).assets) == set(assets_of(SHEET))


def test_geojson_needs_coordinates(line):
    assert (
        signed_in("officer").get(f"/networks/{line.network.pk}/export.geojson").status_code == 422
    )


@pytest.mark.parametrize(
    ("sought", "shown"),
    [
        ("d14", "D14"),
        ("Mill", "Mill Road"),
        ("Up 9+000", "U9"),
        ("<b>", "Nothing matches &lt;b&gt;"),
    ],
)
def test_anyone_can_search_the_drawn_network(line, sought, shown):
    assert shown in signed_in("officer").get(f"/networks/{line.network.pk}/", {"find": sought}).text


@pytest.mark.parametrize(
    ("field", "wrong"),
    [("reading", ""), ("file", ""), ("timezone", "Mars/Base"), ("procedures", "")],
)
def test_an_upload_that_lacks_something_says_what(line, field, wrong):
    new = {"network": "/", "name": "Vale", "timezone": "UTC", "procedures": "np04"}
    response = upload(SHEET, "safeworking", **new | {field: wrong})
    assert list(response.context["refusal"]["errors"]) == [field]
    assert not Upload.objects.exists()
