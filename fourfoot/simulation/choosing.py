"""Choose who takes the next step on an authority, and which deliberate mistakes they make."""

from random import Random
from typing import Any

from authorities.models import Authority
from authorities.workflow.actions import Action, offers_to
from people.models import User

DUE = 12.0
_WEIGHTS = {
    **dict.fromkeys(
        ("begin_transit", "authorise_movement", "report_clear", "request_clearance"), 3.0
    ),
    **dict.fromkeys(
        ("announce_traffic", "call_to_sign", "agree_joint", "sign_on", "join_workgroup"), 2.0
    ),
    **dict.fromkeys(("cancel", "decline", "take_over", "raise_emergency", "alter", "amend"), 0.06),
    **dict.fromkeys(("hand_over", "brief", "relieve_post", "renew_release_code", "reconfirm"), 0.3),
    **dict.fromkeys(
        ("late_entry", "late_ending", "report_not_in_place", "announce_following"), 0.0
    ),
    **dict.fromkeys(("correct_placement", "correct_report"), 0.0),
    "end_emergency": 3.0,
}
_WAYS_OUT = {
    *("hand_back", "cancel", "decline", "clear", "report_clear", "sign_off", "call_to_sign"),
    *(
        "leave_workgroup",
        "release_lock",
        "withdraw_clearance",
        "lift_restriction",
        "withdraw_transit",
    ),
}
_READ_BACKS = {
    "acknowledge": "last_traffic",
    "end_transit": "traffic",
    "read_back": "number",
    "place": "seen",
}


def choose(
    authority: Authority, people: list[User], rng: Random, weariness: float
) -> Action | None:
    """Pick, by weighted chance, a step that one of these people may take now.

    As `weariness` grows past 1, steps that lead to an ending become likelier.
    """

    def weight(offer: Action) -> float:
        usual = DUE if offer.is_due else _WEIGHTS.get(offer.step.name, 0.6)
        if offer.step.name in _WAYS_OUT:
            return usual + max(weariness - 1, 0) * 8
        return usual

    offers = [one for user in people for one in offers_to(user, authority) if not one.obstacle]
    # Count a step once for each person, even if it is offered once for each placement.
    first = {(one.user.pk, one.step.name): one for one in reversed(offers)}
    weights = [weight(one) for one in first.values()]
    return rng.choices(list(first.values()), weights)[0] if any(weights) else None


def spoil(name: str, said: dict[str, Any], rng: Random) -> str:
    """Put a mistake into `said`, and return the id of the rule that must refuse it.

    Returns "" if this step has nothing to get wrong.
    """
    if name in _READ_BACKS and _READ_BACKS[name] in said and rng.random() < 0.6:
        said[_READ_BACKS[name]] = "9Z99"
        return "GEN.4"
    if said["checks"]:
        check = rng.choice(sorted(said["checks"]))
        said["checks"] = {
            id_: id_ != check for id_ in said["checks"] if id_ != check or rng.random() < 0.5
        }
        return "GEN.3"
    return ""
