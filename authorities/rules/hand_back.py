"""What each side answers for when protection is given up: by hand-back, suspension or cancel."""

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.progress import Worker
from authorities.queries.neighbours import (
    emergencies_at,
    live_on,
    nearby,
    neighbours_of,
    others_of,
    paired_with,
)
from authorities.rules.barriers import staying_checks
from authorities.rules.blocking import checks_to_unblock, stop_asking_to_block, unblock
from authorities.rules.holding import give_up_track
from authorities.rules.movements import end_clearance
from authorities.rules.restrictions import restrictions_in_words
from authorities.rules.traffic_inside import others_traffic_checks
from authorities.states import WITH_THE_HOLDER
from authorities.workflow.checks import Check
from authorities.workflow.effects import note
from authorities.workflow.orders import Command
from people.models import User
from protection.movements import uses_key


def uses_keys(authority: Authority) -> bool:
    return authority.uses_keys and any(map(uses_key, authority.placements))


def require_workers_clear(authority: Authority) -> None:
    if names := [w["name"] for w in authority.progress["workers"] if not w["is_clear"]]:
        message = f"Signed on and not reported clear: {', '.join(names)}. Report each clear first."
        raise RefusedError("GEN.18", message)


def giving_back_checks(authority: Authority, command: Command) -> list[Check]:
    kept = " and ".join(o.number for o in paired_with(authority) if o.progress["placed"])
    but = f", except what {kept} still needs" if kept else ""
    # Until work starts, what the replaced authority had out may still be there.
    is_fresh = authority.replaces and not authority.replaces.is_live and not authority.has_started
    inherited = staying_checks(authority.replaces) if authority.replaces and is_fresh else []
    if staying := list(
        {one.text: one for one in (*inherited, *staying_checks(authority))}.values()
    ):
        but += f"{', and' if kept else ', except'} what stays"
    names = ", ".join(worker["name"] for worker in authority.progress["workers"])
    # The work of a pair goes on, on some of the same track, when the other is given up.
    going_on = " and ".join(o.number for o in paired_with(authority) if o.state in WITH_THE_HOLDER)
    apart = f", apart from the work under {going_on}" if going_on else ""
    workers = f"Every worker has left {authority.where}{apart}"
    checks = [
        *_right_authority_checks(authority),
        *staying,
        *others_traffic_checks(authority, "It stays, and its own holder answers for it."),
        Check("equipment_clear", f"No equipment is left in the Danger Zone{apart}."),
        Check("workers_clear", f"{workers}, including {names}." if names else f"{workers}."),
        Check("protection_off", f"All protection has been taken up{but}."),
        Check("signals_restored", "Signals are back in normal use.", allows_na=True),
    ]
    if uses_keys(authority):
        checks.append(Check("key_restored", "Each signal key is back in its switch."))
    has_none = not authority.plan["level_crossings"]
    return [
        *checks,
        Check("crossings_work", "Level crossings are working.", allows_na=has_none),
        Check(
            "track_safe",
            f"The track is safe for traffic{apart}: {'; '.join(map(str, authority.held))}.",
        ),
    ]


def _right_authority_checks(authority: Authority) -> list[Check]:
    """GEN.35: someone who holds two authorities can give up the wrong one."""
    held = others_of(authority, live_on(authority.network).held_by(authority.holder_id))
    others = " or ".join(f"{one} at {one.where}" for one in held if one.holds_track)
    text = f"I mean {authority} at {authority.where}, and not {others}."
    return [Check("right_authority", text, rule="GEN.35")] if others else []


def taking_back_checks(authority: Authority, command: Command) -> list[Check]:
    checks = [
        Check("name", f"The {authority.officer_title} is {authority.holder}."),
        Check("limits", f"The worksite is {authority.where}."),
        Check("all_clear", "They report workers and equipment clear, and protection taken up."),
    ]
    if uses_keys(authority):
        checks.append(Check("key_restored", "They report each signal key back in its switch."))
    restrictions = f"The restrictions are: {restrictions_in_words(authority)}."
    return [*checks, Check("restrictions", restrictions), *checks_to_unblock(authority, command)]


def sign_off_the_rest(authority: Authority, workers: list[Worker], command: Command) -> None:
    """GEN.35: the checks have named each person who was still signed on, and each gets an entry."""
    authority.workers_asking.all().delete()
    for name in (worker["name"] for worker in workers):
        title = f"Sign {name} off, as the track is given up"
        note(authority, "sign_off", title, "GEN.35", command, said={"worker": name})


def take_up_protection(authority: Authority, command: Command) -> None:
    end_clearance(authority, command)
    stop_asking_to_block(authority)
    progress = authority.progress
    sign_off_the_rest(authority, progress["workers"], command)
    progress["placed"], progress["workers"] = {}, []
    for finished in ("suspension", "workgroups", "movement", "following", "open_movements"):
        progress.pop(finished, None)  # type: ignore[misc]


def _require_no_emergency_for_others(authority: Authority) -> None:
    """Only a live authority's emergency keeps its neighbours off the track."""
    near = neighbours_of(authority) + nearby(authority) if "emergency" in authority.progress else []
    for other in near:
        if authority.pk in (one.pk for one in emergencies_at(other)):
            message = (
                f"The emergency on {authority} also holds up {other}. End the emergency first."
            )
            raise RefusedError("GEN.34", message)


def end(authority: Authority, *, is_unblocked: bool, by: User | None = None) -> None:
    """Free the track when an authority ends.

    Unless `is_unblocked`, its blocking stays on record until the desk confirms that it is off.
    """
    _require_no_emergency_for_others(authority)
    if is_unblocked:
        unblock(authority, by)
    stop_asking_to_block(authority)
    give_up_track(authority)
    for finished in ("handover", "lift", "clearance"):
        authority.progress.pop(finished, None)  # type: ignore[misc]
