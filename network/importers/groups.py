"""Union-find: merges things into groups, a pair at a time."""

from typing import Generic, TypeVar

Member = TypeVar("Member")


class Groups(Generic[Member]):
    def __init__(self) -> None:
        self._above: dict[Member, Member] = {}

    def leader(self, member: Member) -> Member:
        """The member that represents this one's group."""
        below = []
        while member in self._above:
            below.append(member)
            member = self._above[member]
        self._above.update(dict.fromkeys(below, member))
        return member

    def unite(self, one: Member, other: Member) -> None:
        one, other = self.leader(one), self.leader(other)
        if one != other:
            self._above[other] = one
