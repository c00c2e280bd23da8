"""What each side answers for when protection is given up: by hand-back, suspension or cancel."""

from collections.abc import Mapping
from typing import Any

from authorities.checks import Check
from authorities.models import Authority
from authorities.rules.blocking import checks_to_unblock
from authorities.rules.restrictions import restrictions_in_words
from protection.movements import uses_key


def uses_keys(authority: Authority) -> bool:
    return any(map(uses_key, authority.placements))


def giving_back_checks(authority: Authority, values: Mapping[str, Any]) -> list[Check]:
    checks = [
        Check("equipment_clear", "No equipment is left in the Danger Zone."),
        Check("workers_clear", "Every worker has left the worksites."),
        Check("protection_off", "All protection has been taken up."),
        Check("signals_restored", "Signals are back in normal use.", allows_na=True),
    ]
    if uses_keys(authority):
        checks.append(Check("key_restored", "Each signal key is back in its switch."))
    has_none = not authority.plan["level_crossings"]
    return [
        *checks,
        Check("crossings_work", "Level crossings are working.", allows_na=has_none),
        Check("track_safe", "The track is safe for traffic."),
    ]


def taking_back_checks(authority: Authority, values: Mapping[str, Any]) -> list[Check]:
    checks = [
        Check("name", f"The Protection Officer is {authority.holder}."),
        Check("limits", f"The worksite is {authority.where}."),
        Check("all_clear", "They report workers and equipment clear, and protection taken up."),
    ]
    if uses_keys(authority):
        checks.append(Check("key_restored", "They report each signal key back in its switch."))
    restrictions = f"The restrictions are: {restrictions_in_words(authority)}."
    return [*checks, Check("restrictions", restrictions), *checks_to_unblock(authority)]
