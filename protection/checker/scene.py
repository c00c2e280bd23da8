"""Everything that a rule needs to look at."""

from dataclasses import dataclass, field

from network.assets import Asset, Kind
from network.railway import Railway
from protection.checker.breach import Breach, breach_at
from protection.checker.ground import Ground
from protection.checker.headshunts import reversals
from protection.checker.plan import Placement, Plan
from protection.checker.request import Request
from protection.checker.ways import Locks, Piece, Reversals, Ways
from protection.checker.work import Work


@dataclass(frozen=True, slots=True)
class Scene:
    railway: Railway
    request: Request
    plan: Plan
    work: Work
    ground: Ground
    locks: Locks
    _reversals: dict[bool, Reversals] = field(default_factory=dict, init=False)

    def ways(self, *, any_way: bool = False, measured_to: int | None = None) -> Ways:
        any_way = any_way or self.request.both_directions
        return Ways(
            *(self.railway, self.work, self.locks),
            any_way=any_way,
            measured_to=measured_to,
            reversals=self.reversals(any_way=any_way),
        )

    def reversals(self, *, any_way: bool) -> Reversals:
        if any_way not in self._reversals:
            self._reversals[any_way] = reversals(
                *(self.railway, self.work, self.locks),
                any_way=any_way,
                all_two_way=self.request.both_directions,
            )
        return self._reversals[any_way]

    def signals(self, piece: Piece) -> list[Asset]:
        """The signals that can stop traffic coming along the piece to the work, nearest first."""
        found = [
            signal
            for signal in self.railway.on(piece.span, Kind.SIGNAL)
            if signal.can_show_stop and signal.direction.allows(piece.out.opposite)
        ]
        return found[:: piece.out.sign]

    def warned(
        self, code: str, rule: str, at: Placement | tuple[str, int], why: str
    ) -> list[Breach]:
        """A breach unless the plan has the warning `code`.

        `why` follows the placement's name, if any.
        """
        if code in self.plan.warnings:
            return []
        message = f"{why} Add the warning {code}."
        if isinstance(at, Placement):
            return [at.breach(rule, message)]
        return [breach_at(rule, *at, message)]
