"""The words to say by radio, with each digit and letter spelled out."""

import re
from string import ascii_uppercase, digits

from authorities.models import Authority
from authorities.workflow.actions import Action
from authorities.workflow.parties import Party

_LETTERS = (
    "Alpha Bravo Charlie Delta Echo Foxtrot Golf Hotel India Juliet Kilo Lima Mike November Oscar "
    "Papa Quebec Romeo Sierra Tango Uniform Victor Whiskey X-ray Yankee Zulu"
)
_DIGITS = "zero one two three four five six seven eight nine"
ALPHABET = {
    **dict(zip(ascii_uppercase, _LETTERS.split(), strict=True)),
    **dict(zip(digits, _DIGITS.split(), strict=True)),
    ".": "point",
    "+": "plus",
    "/": "slash",
}
# A word with a digit in it. static/radio.js spells what is typed by the same pattern.
SPELLED = r"(?<![A-Za-z0-9])(-?)([A-Za-z]*-?[0-9][A-Za-z0-9]*(?:[-.:+/][A-Za-z0-9]+)*)"


def spelled(text: str) -> str:
    """Spell out each word with a digit: `Signal D10.4` is `Signal Delta one zero point four`."""

    def spell(found: re.Match[str]) -> str:
        words = [ALPHABET[letter] for letter in found[2].upper() if letter in ALPHABET]
        return " ".join(["minus", *words] if found[1] else words)

    return re.sub(SPELLED, spell, text)


def _called(authority: Authority, offer: Action, is_field: bool) -> str:
    name = offer.step.name
    if name in ("sign_on", "sign_off", "report_clear", "brief"):
        return "Workgroup"
    if is_field and name in ("begin_transit", "end_transit") and not authority.is_occupancy:
        return "All Handsignallers"
    is_for_the_panel = is_field or offer.step.parties == (Party.CONTROLLER,)
    return authority.panel if is_for_the_panel else str(authority.holder)


def words_for(offer: Action) -> list[str]:
    """The radio call that comes before a step's fields. It never gives a read-back's answer."""
    authority, step, progress = offer.authority, offer.step, offer.authority.progress
    is_field = offer.user.username in progress["field_side"] or all(
        party.is_field for party in step.parties
    )
    asked = {field.name for field in offer.asked}
    # A placement's own title names the signal or kilometre that is to be read on the spot.
    title = step.title if "seen" in asked else offer.title
    number = "" if "number" in asked else f" {authority}"
    is_withheld = (
        step.name.startswith("acknowledge")
        or not asked.isdisjoint(("number", "seen"))
        or bool(authority.withheld_from(offer.user))
    )
    where = "" if is_withheld else f", {authority.where.replace(' km', ' kilometres')}"
    return [
        *(["Emergency, emergency, emergency."] if step.is_emergency else []),
        f"{_called(authority, offer, is_field)}, this is {offer.user}.",
        spelled(f"{authority.title}{number}{where}."),
        spelled(f"I {title[0].lower()}{title[1:]}."),
    ]
