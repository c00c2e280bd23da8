"""What the forms accept, how they show errors, and the released helpers that they replaced."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import RequestFactory

from administration import deprecated
from administration.forms import PasswordForm, SettingsForm, TokenForm, UploadForm
from authorities.exceptions import MalformedError
from authorities.workflow.fields import Field, IntegerField
from people.models import User


@pytest.mark.parametrize(
    "typed", ["0", "366", "1_0", "5.0", "+5", "\u0665", "1e1", " ", "9" * 5000]
)
def test_a_number_must_be_plain_digits_within_its_limit(typed):
    assert list(TokenForm({"token": "Diary", "days": typed}).errors) == ["days"]


def test_text_is_tidied_and_a_password_is_not():
    assert TokenForm({"token": " Zoe\u0308's \n diary", "days": " 07 "}).validated() == {
        "token": "Zoë's diary",
        "days": 7,
    }
    twice = dict.fromkeys(("password", "password_again"), "  two  words ")
    assert PasswordForm(None, twice).validated() == twice


def test_no_safety_setting_has_a_default_or_is_read_from_silence():
    assert "checked" not in str(SettingsForm()["allows_suspension"])
    assert SettingsForm({}).errors.keys() == SettingsForm.base_fields.keys()


def test_the_summary_links_to_every_wrong_field(office):
    page = office.add("", role="", full_name="", email="nowhere").text
    links = re.findall(r'href="#(ask-\w+)"', page)
    assert links == ["ask-username", "ask-full_name", "ask-email", "ask-role"]
    assert all(f'id="{one}"' in page and f'id="{one}_error"' in page for one in links)


def test_a_refused_password_is_not_sent_back(office):
    said = {"action": "password", "password": "first secret", "password_again": "other secret"}
    response = office.client.post("/account/", said)
    assert (response.status_code, " secret" in response.text) == (400, False)


@pytest.mark.parametrize(
    ("target", "may_add", "wrong"),
    [
        ("Coast", True, []),
        ("/", True, ["name", "timezone", "procedures"]),
        ("/", False, ["network"]),
        ("Hills", True, ["network"]),
    ],
)
def test_an_upload_needs_details_only_for_a_new_network(db, target, may_add, wrong):
    said = {"network": target, "reading": "network", "timezone": "Nowhere"}
    form = UploadForm(["Coast"], may_add, said, {"file": SimpleUploadedFile("line.csv", b"")})
    assert list(form.errors) == wrong


def test_the_released_page_helper_still_reads_a_steps_fields(office):
    made = []
    asked = [IntegerField("days", "Days", limit=9), Field("note", "Note", required=False)]
    change = deprecated.Change("password", "Go", made.append, asked)

    def post(days):
        request = RequestFactory().post("/", {"action": "password", "days": days})
        request.user, request.session = User.objects.get(username="admin"), {}
        context = {"owner": request.user}
        return deprecated.page_with(request, "people/choose_password.html", [change], context)

    refused = post("10")
    assert (refused.status_code, "from 1 to 9" in refused.text) == (400, True)
    assert refused.context_data["forms"]["password"]["questions"][0].value == "10"
    assert (post("9").status_code, made) == (302, [{"days": 9, "note": None}])


def test_the_released_readers_keep_their_meaning(line):
    assert deprecated.Password("p", "P").read(" a  b ") == " a  b "
    assert deprecated.Expiry("e", "E").read(" Never") == "never"
    with pytest.raises(ValueError, match="must look like"):
        deprecated.Email("e", "E").read("nowhere")
    new = {"name": "Hills", "timezone": "Europe/Paris"}
    assert deprecated.read_new_network(new, ["x", "npr702"])["procedures"] == ["npr702"]
    with pytest.raises(MalformedError, match="already has that name"):
        deprecated.read_new_network(new | {"name": "coast"}, ["npr702"])
    with pytest.raises(MalformedError, match="differ"):
        deprecated.set_password(User(), {"password": "a", "password_again": "b"})
