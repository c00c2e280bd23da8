"""What a role is called on a network, in the words of the procedures that the network uses."""

from authorities.models import procedure_for
from network.models import Network
from people.models import User
from people.roles import Role


def role_title(role: Role, network: Network) -> str:
    """A role's title on a network, or the role's plain name if its procedures disagree."""
    titles = set()
    for procedure in (procedure_for(code) for code in network.procedures):
        if not procedure.is_booking:
            continue
        if role in procedure.holder_roles:
            titles.add(procedure.officer_title)
        elif role in procedure.desk_roles:
            titles.add(procedure.desk_title)
        elif role in procedure.controller_roles:
            titles.add(procedure.controller_title)
    return titles.pop() if len(titles) == 1 else str(role.label)


def role_titles(user: User, networks: list[Network]) -> set[str]:
    return {role_title(role, network) for network in networks for role in user.roles[network.name]}
