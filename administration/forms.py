"""The forms of the administration and account pages, and of the roster's rows.

None is a ModelForm, which would change its instance while validating. The functions in `accounts`
and `staff` compare old values with new ones, to write what changed to the record.
"""

from collections.abc import Iterable
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError

from administration import fields
from authorities.exceptions import MalformedError
from network.models import Network, SavedMapping
from network.table import MAX_BYTES
from people.models import Token, User
from people.outbound import LONGEST_ADDRESS
from people.roles import Role
from protection.procedures import RULES

# Choices that stand beside networks' names.
EVERY_NETWORK = NEW_NETWORK = "/"
MOST_ROSTER_BYTES = 1024 * 1024


class Form(forms.Form):
    """The base of every form here. Alone, it is a form with only a button."""

    # The server names every missing answer at once, in the error summary.
    use_required_attribute = False

    def __init__(self, *args: Any, **options: Any) -> None:
        # parts/refusal.html links to these ids.
        options.setdefault("auto_id", "ask-%s")
        super().__init__(*args, **options)

    def set_choices(self, name: str, choices: Iterable[tuple[str, str]]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(choices)

    def validated(self) -> dict[str, Any]:
        """Return `cleaned_data`, or raise MalformedError with every field's errors."""
        if self.is_valid():
            return self.cleaned_data
        errors = {one.name: " ".join(map(str, one.errors)) for one in self if one.errors}
        raise MalformedError(None, " ".join(errors.values()), errors=errors)

    def show_errors(self, errors: dict[str, str]) -> None:
        """Mark the fields that a refusal names, and no others, to match the error summary."""
        self.errors.clear()
        for name in errors.keys() & self.fields.keys():
            self.add_error(name, errors[name])


class UsernameForm(Form):
    username = fields.TextField(
        label="User name",
        help_text="Letters, digits and @ . + - _",
        limit=60,
        validators=[UnicodeUsernameValidator()],
    )


class ParticularsForm(Form):
    full_name = fields.TextField(label="Full name", limit=100)
    email = fields.TextField(
        label="E-mail address", required=False, limit=254, validators=[fields.validate_email]
    )
    sso_name = fields.TextField(
        label="Single sign-on name",
        help_text="Exactly as the provider gives it.",
        required=False,
        limit=255,
    )


class RoleForm(Form):
    role = fields.ChoiceField(label="Role", choices=Role.choices)


class PersonForm(RoleForm, ParticularsForm, UsernameForm):
    """A new person. Django lists the last base's fields first."""


class CompetencyForm(Form):
    procedure = fields.ChoiceField(label="Procedure")
    expires = fields.ExpiryField(label="Its last day", help_text="Such as 2030-05-31, or never.")

    def __init__(self, network: Network, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.set_choices("procedure", ((code, RULES[code].title) for code in network.procedures))


class DeskForm(Form):
    desk = fields.ChoiceField(label="Desk")

    def __init__(self, vacant: list[str], *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.set_choices("desk", ((name, name) for name in vacant))


class RosterForm(Form):
    file = fields.FileField(
        label="The file",
        help_text="CSV or XLSX, of at most 1 MB and 2,000 rows. "
        "If any row is wrong, nothing changes.",
        most_bytes=MOST_ROSTER_BYTES,
        message="Choose a file.",
    )


class RosterRowForm(CompetencyForm, PersonForm):
    """One row of a roster. Only the user name is required, since a blank cell changes nothing."""

    desk = fields.TextField(label="Desk")
    field_order = [*PersonForm.base_fields, "desk"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            field.required = name == "username"


class SettingsForm(Form):
    confirm_lead_minutes = fields.IntegerField(
        label="Minutes before its start that an authority may be confirmed (GEN.10)", limit=1440
    )
    assurance_minutes = fields.IntegerField(
        label="Minutes before an assurance goes stale (GEN.17)", limit=120
    )
    movement_minutes = fields.IntegerField(
        label="Minutes before an open movement raises an alarm (GEN.28)", limit=240
    )
    alarm_minutes = fields.IntegerField(
        label="Minutes before an ignored alarm is escalated", limit=30
    )
    allows_suspension = fields.ChoiceField(
        label="May a Track Work Authority be suspended? (GEN.21)",
        choices=(("yes", "Yes"), ("no", "No")),
    )


class WebhookForm(Form):
    address = fields.TextField(
        label="Its address", help_text="Such as https://example.org/hook.", limit=LONGEST_ADDRESS
    )


class PasswordForm(Form):
    password = fields.PasswordField(label="New password", help_text="At least 8 characters.")
    password_again = fields.PasswordField(label="The same again")

    def __init__(self, user: User | None, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.user = user

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        validate_password(password, self.user)
        return password

    def clean_password_again(self) -> str:
        again: str = self.cleaned_data["password_again"]
        if again != self.cleaned_data.get("password", again):
            raise ValidationError("The two passwords differ.")
        return again


class SecondFactorForm(Form):
    code = fields.TextField(label="The six digits that it shows")


class TokenForm(Form):
    token = fields.TextField(label="What it is for", limit=100)
    days = fields.IntegerField(
        label="Days that it lasts", help_text=f"At most {Token.MOST_DAYS}.", limit=Token.MOST_DAYS
    )


class OwnTokenForm(TokenForm):
    scopes = fields.ChoiceField(
        label="What it may do",
        choices=(
            ("read", "Read"),
            ("read steps", "Read and take steps"),
            ("calendar", "Show my calendar"),
        ),
    )
    network = fields.ChoiceField(label="On which network")
    field_order = ["token", "scopes", "network", "days"]

    def __init__(self, user: User, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        own = [(name, name) for name in sorted(user.roles)]
        self.set_choices("network", [*own, (EVERY_NETWORK, "Every one of mine")])


class NewNetworkForm(Form):
    name = fields.TextField(label="Name of the new network", limit=100)
    timezone = fields.TextField(label="Its time zone", help_text="Such as Europe/Paris.")
    procedures = fields.MultipleChoiceField(
        label="Its procedures",
        choices=lambda: [(code, rules.title) for code, rules in RULES.items()],
        error_messages={"required": "Choose the procedures that it uses."},
    )

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if Network.objects.filter(name__iexact=name).exists():
            raise ValidationError("A network already has that name.")
        return name

    def clean_timezone(self) -> str:
        zone: str = self.cleaned_data["timezone"]
        if zone not in available_timezones():
            raise ValidationError("That is not a time zone. Write one such as Europe/Paris.")
        return zone


class UploadForm(NewNetworkForm):
    network = forms.ChoiceField(
        label="What is it for?",
        widget=forms.RadioSelect,
        error_messages=dict.fromkeys(
            ("required", "invalid_choice"), "Say which network it is for."
        ),
    )
    reading = forms.ChoiceField(
        label="What kind of file is it?",
        widget=forms.RadioSelect,
        error_messages=dict.fromkeys(
            ("required", "invalid_choice"), "Say what kind of file it is."
        ),
    )
    file = fields.FileField(
        label="The file",
        help_text="At most 100 MB and a million rows.",
        most_bytes=MAX_BYTES,
        message=f"Choose a file of at most {MAX_BYTES // 2**20} MB.",
    )
    field_order = ["network"]

    def __init__(
        self, networks: list[str], may_add_network: bool, *args: Any, **options: Any
    ) -> None:
        super().__init__(*args, **options)
        targets = [(name, f"The next version of {name}") for name in networks]
        if may_add_network:
            targets.append((NEW_NETWORK, "A new network"))
        else:
            for name in NewNetworkForm.base_fields:
                del self.fields[name]
        self.set_choices("network", targets)
        saved = SavedMapping.objects.filter(network__in=networks)
        self.mappings = {str(one.pk): one.mapping for one in saved}
        readings = [
            ("network", "A network sheet (CSV, TSV or XLSX), railML or RailJSON"),
            ("register", "Our own asset register: I will map its columns"),
            *((str(one.pk), f"Our own asset register, by the mapping {one}") for one in saved),
        ]
        self.set_choices("reading", readings)

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > MAX_BYTES:
            raise ValidationError(self.fields["file"].error_messages["required"])
        return self.cleaned_data["file"]

    def clean(self) -> None:
        # The page hides these fields unless a new network is chosen.
        if self.cleaned_data.get("network") != NEW_NETWORK:
            for name in NewNetworkForm.base_fields:
                self.errors.pop(name, None)


class FirstAdministratorForm(PasswordForm, UsernameForm):
    full_name = ParticularsForm.base_fields["full_name"]
    field_order = ["username", "full_name"]


class FirstStartForm(NewNetworkForm, FirstAdministratorForm):
    """The first administrator and the first network together."""

    file = fields.FileField(
        label="Its file",
        help_text="A network sheet (CSV or XLSX), railML or RailJSON. It is put in force at once: "
        "have Safeworking look it over before anyone relies on it.",
        most_bytes=MAX_BYTES,
        message="Choose the network's file.",
    )
