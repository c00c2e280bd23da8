"""What every procedure's `confirm` and `issue` do, whatever else they ask."""

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.queries.neighbours import sharing_with
from authorities.rules.barriers import require_same_lies
from authorities.rules.holding import has_agreed, take_track
from authorities.rules.movements import learn_of_movements
from authorities.rules.paper_claims import require_unclaimed
from authorities.rules.replacing import require_one_holder, take_over_from_the_old
from authorities.rules.restrictions import restrictions_on
from authorities.rules.traffic_inside import record_already_inside
from authorities.times import on_the_clock
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import answerers_for, require_competent
from network.assets import Direction
from people.models import User
from protection.document import describe


def times_in_words(authority: Authority) -> str:
    zone = authority.network.zone
    return " to ".join(on_the_clock(moment, zone) for moment in (authority.starts, authority.ends))


def protection_check(authority: Authority) -> Check:
    listed = "; ".join(map(describe, authority.placements)) or "nothing has to be placed"
    return Check("protection", f"The protection is: {listed}.")


def authorised_check(authority: Authority) -> Check:
    given = authority.progress["authorisation"]
    return Check("authorised", f"{given['name']}, at {given['location']}, has authorised it.")


def detail_checks(authority: Authority, command: Command) -> list[Check]:
    details, holder = authority.details, authority.holder
    named = f"{holder} ({details['designation']})" if details.get("designation") else holder
    checks = [
        Check("officer", f"The {authority.officer_title} is {named}, on {details['contact']}."),
        Check("work", f"The work is: {details['work']}"),
        Check("duration", f"It runs from {times_in_words(authority)}."),
        Check("limits", f"The line and the limits are {authority.where}."),
    ]
    if between := details.get("between"):
        checks.append(Check("between", f"The worksite lies between {' and '.join(between)}."))
    checks.append(protection_check(authority))
    if standing := restrictions_on(authority.network, authority.held):
        told = f"I have told them of the restrictions: {'; '.join(map(str, standing))}."
        checks.append(Check("restrictions", told))
    if sharers := [other for other in sharing_with(authority) if has_agreed(authority, other)]:
        conferred = f"They have conferred with the holder of {' and '.join(map(str, sharers))}."
        extra = "More blocking is on for the shared track, if any can be."
        checks += [Check("conferred", conferred), Check("extra_blocking", extra, allows_na=True)]
    return checks


def commit(authority: Authority, command: Command) -> None:
    """The shared part of `confirm`: take the track, and set the issuing desk.

    The desk that confirms an authority also issues it, unless the controller names another.
    """
    require_one_holder(authority)
    require_unclaimed(authority)
    take_track(authority, command.at)
    require_same_lies(authority)
    learn_of_movements(authority)
    for other in sharing_with(authority):
        _require_facing(authority, other, authority.facing_rule)
        _require_facing(other, authority, rule_for_sharing_with(other))
    own = work_from_own_panel(authority, command.user)
    if authority.desk_roles == authority.controller_roles:
        # With one desk for both jobs, the confirmation is that desk's own assurance.
        authority.progress["assured"] = dict.fromkeys(own, command.user.username)


def work_from_own_panel(authority: Authority, user: User) -> list[str]:
    """Make one of this person's panels the issuing panel, and return all of theirs."""
    own = [panel for panel in authority.panels if user in answerers_for(authority, panel)]
    if authority.panel not in own:
        authority.panel, authority.area = own[0], authority.area_of(own[0])
    return own


def put_in_force(authority: Authority, command: Command) -> None:
    require_competent(authority, authority.holder, command.at)
    take_over_from_the_old(authority, command)
    record_already_inside(authority)


def rule_for_sharing_with(other: Authority) -> str:
    """The rule under which a TOA's traffic shares track with this other authority."""
    return "NPR701.J4" if other.is_occupancy else "NPR701.J5"


def _require_facing(work: Authority, toa: Authority, rule: str) -> None:
    for vehicle in toa.details.get("vehicles") or []:
        require_faced(work, toa, vehicle["id"], vehicle["direction"], rule)


def require_faced(work: Authority, toa: Authority, traffic: str, way: Direction, rule: str) -> None:
    """Require protection that faces a TOA's traffic, if it runs against a one-way track.

    Such traffic meets the worksite from behind.
    """
    for span in work.stretches if work.plan["worksites"] else []:
        is_shared = any(span.track == held.track for held in toa.held)
        is_faced = any(p["facing"] == way and p["track"] == span.track for p in work.placements)
        if is_shared and not is_faced and not work.railway.track(span.track).direction.allows(way):
            message = (
                f"{traffic} runs the wrong way on {span.track}, and {work} has no protection on "
                "that side. It needs a new request, with wrong_direction."
            )
            raise RefusedError(rule, message)
