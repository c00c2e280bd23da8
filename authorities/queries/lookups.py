"""Find what a person names. What is not theirs to see looks the same as what does not exist."""

from typing import Any

from authorities.exceptions import MalformedError, UnknownError
from authorities.models import Authority
from database.compiled import Compiled
from network.models import Network
from people.models import User

_numbered = Compiled(lambda number: Authority.objects.with_related().filter(number=number))
_heading = Compiled(
    lambda number: (
        Authority.objects.select_related("network")
        .only("procedure", "network__name")
        .filter(number=number)
    )
)
_locked = Compiled(
    lambda pk: (
        Authority.objects.with_related().select_for_update(no_key=True, of=["self"]).filter(pk=pk)
    )
)


def find_network(user: User, name: Any) -> Network:
    if not isinstance(name, str) or not name:
        raise MalformedError(None, "network must name a network.", "network")
    if name not in user.roles:
        raise UnknownError(None, f"You have no role on a network named {name[:100]!r}.")
    return Network.objects.get(name=name)


def authority_numbered(number: str) -> Authority | None:
    return _numbered.first(number) if number.isprintable() else None


def find_authority(user: User, number: str) -> Authority:
    return _if_theirs(user, number, authority_numbered(number))


def find_heading(user: User, number: str) -> Authority:
    """Only its procedure and its network's name, which say what to lock before it is read."""
    return _if_theirs(user, number, _heading.first(number) if number.isprintable() else None)


def lock_authority(pk: int) -> Authority:
    """To lock a second one, first hold the track that they share, or each may wait on the other."""
    # The join loses a row whose holder changed while this waited. It is locked all the same.
    return _locked.first(pk) or _locked(pk)[0]


def _if_theirs(user: User, number: str, authority: Authority | None) -> Authority:
    if authority and authority.network.name in user.roles:
        return authority
    raise UnknownError(None, f"There is no authority {number[:40]!r} on your networks.")


def share_networks(authorities: list[Authority]) -> list[Authority]:
    """One instance of each network, so that its desks and neighbours are read once for a list."""
    networks: dict[int, Network] = {}
    for authority in authorities:
        authority.network = networks.setdefault(authority.network_id, authority.network)
    return authorities
