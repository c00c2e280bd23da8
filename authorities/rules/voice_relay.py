"""GEN.9: a field step that the desk records, because the tablet has no coverage."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any

from django.utils.crypto import constant_time_compare

from authorities.alarms.deadlines import raise_alarm
from authorities.exceptions import NotYoursError, RefusedError
from authorities.models import AlarmKind, Authority, WrongCode
from authorities.progress import Progress
from authorities.queries.neighbours import affected_by
from authorities.rules.spare_codes import six_digits, use_spare_code
from authorities.workflow.actions import Action, offers_to
from authorities.workflow.parties import Party, Standing, require_one_side, standing_of
from database.compiled import Compiled
from network.models import Network
from people.models import User

MOST_WRONG_CODES = 5
_wrong_codes = Compiled(lambda pk: WrongCode.objects.filter(authority_id=pk))


class WrongCodeError(RefusedError):
    def __init__(self, authority: Authority) -> None:
        message = "That is not the release code. Make sure that you are speaking to the holder."
        super().__init__("GEN.9", message, "release_code")
        self.authority = authority


def code_of(number: str, serial: int) -> str:
    return six_digits("release code", f"{number} {serial}")


def may_see_code(username: str, holder: str, progress: Progress) -> bool:
    """The holder may, and so may a supervisor who has had it changed, to read it to the holder."""
    renewed = progress.get("code_renewed_by", {}).get(username)
    return username == holder or renewed == progress["code_serial"]


def release_code(authority: Authority, shown_to: User) -> str | None:
    may_see = may_see_code(shown_to.username, authority.holder.username, authority.progress)
    if may_see and authority.is_live and authority.is_booking:
        return code_of(authority.number, authority.progress["code_serial"])
    return None


def speaker_of(network: Network, desk: User, name: Any) -> User:
    """The person in the field whose words the desk is recording."""
    known = User.objects.filter(is_active=True, grants__network=network.name)
    speaker = (
        known.filter(username=name).first()
        if isinstance(name, str) and name.isprintable()
        else None
    )
    if speaker is None or speaker == desk:
        raise NotYoursError("GEN.9", f"relayed_for must name another person on {network}.")
    return speaker


def require_relaying_desk(authority: Authority, desk: User) -> Standing:
    standing = standing_of(authority, desk, Party.EVERY_DESK)
    if standing is None:
        raise NotYoursError("GEN.9", f"Only a desk that {authority} affects can relay its steps.")
    require_one_side(authority, desk, is_field=False)
    return standing


def _is_locked(authority: Authority) -> bool:
    return len(_wrong_codes(authority.pk)) >= MOST_WRONG_CODES


def require_code(authority: Authority, said: Any, speaker: User | None = None) -> None:
    """The release code, or a spare code of the speaker, who is the holder unless named."""
    if _is_locked(authority):
        raise RefusedError(
            "GEN.9", "The release code is locked. A supervisor must issue a new one."
        )
    if said in (None, ""):
        message = "This step gives up protection. Have them read out the release code or a spare."
        raise RefusedError("GEN.9", message, "release_code")
    typed = ascii("".join(str(said).split())).strip("'")
    code = code_of(authority.number, authority.progress["code_serial"])
    speaker = speaker or authority.holder
    if not (constant_time_compare(typed, code) or use_spare_code(speaker, authority, typed)):
        raise WrongCodeError(authority)


def own_authority_of(speaker: User, authority: Authority, party: Party) -> Authority:
    """The one whose release code proves who the speaker is. A neighbour's holder has their own."""
    if party is not Party.JOINT_HOLDER:
        return authority
    return next(other for other in affected_by(authority) if other.holder_id == speaker.pk)


def count_wrong_code(authority: Authority, at: datetime) -> None:
    authority.wrong_codes.create(at=at)
    if _is_locked(authority):
        raise_alarm(authority, AlarmKind.CODE_LOCKED, "GEN.9", at)


def relays_for(desk: User, authority: Authority, also: str = "") -> Iterator[Action]:
    """The actions that this desk could relay: for the people known to be on the authority, and for
    the user whose name is `also`."""
    try:
        require_relaying_desk(authority, desk)
    except NotYoursError:
        return
    progress, is_locked = authority.progress, cache(lambda: _is_locked(authority))
    names = {group["officer"] for group in progress.get("workgroups", [])}
    names |= {progress["handover"]["to"]} if "handover" in progress else set()
    names |= {also} if also and also.isprintable() else set()
    known = User.objects.filter(username__in=names, grants__network=authority.network.name)
    people = [authority.holder, *(known if names else ())]
    people += [] if authority.is_notice else [other.holder for other in affected_by(authority)]
    for person in dict.fromkeys(people):
        for offer in offers_to(person, authority, is_relayed=True) if person != desk else ():
            is_barred = offer.obstacle or (offer.step.gives_up_protection and is_locked())
            if offer.step.can_be_relayed and not is_barred:
                yield offer
