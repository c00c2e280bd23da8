"""Send each step, compare the answer with the model's, check the database, and keep a log."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable
from functools import partial
from random import Random
from typing import Any
from uuid import uuid4

from audit.index import catch_up
from audit.verification import verify_live
from authorities.commands.steps import take_step
from authorities.workflow.idempotency import Reply
from authorities.workflow.orders import StepRequest
from fourfoot.simulation import invariants, learning, model
from fourfoot.simulation.setting import Clock
from fourfoot.simulation.world import Move, World
from network.models import Network
from people.models import User
from records.sealing import seal

Command = Callable[[StepRequest], Reply]
LOST_ANSWERS = 0.03


class FailureError(Exception):
    pass


def fail_on(found: Iterable[str]) -> None:
    if problems := list(found):
        raise FailureError(" ".join(problems))


class Referee:
    def __init__(self, network: Network, world: World, clock: Clock, rng: Random) -> None:
        self.network, self.world, self.clock, self.rng = network, world, clock, rng
        self.users = {one.username: one for one in User.objects.filter(username__in=world.roles)}
        self.replayer = invariants.Replayer()
        self.tally: Counter[str] = Counter()
        self.accepted: Counter[str] = Counter()
        # How many steps have been sent, and the authority that is being worked on.
        self.steps, self.number = 0, ""
        self.lately: deque[str] = deque(maxlen=15)
        self.told: dict[str, list[str]] = defaultdict(list)

    def send(
        self, who: str, what: str, said: dict[str, Any], command: Command, version: int = 0
    ) -> Reply:
        order = StepRequest(
            self.users[who], said, uuid4().hex, str(version) if version else None, "simulation"
        )
        self.steps += 1
        words = {name: value for name, value in said.items() if name != "checks"}
        self.lately.append(f"{self.steps} {self.clock.now:%d %H:%M:%S} {who} {what} {words}")
        reply = command(order)
        self.lately[-1] += (
            f" -> {reply.status} {reply.body.get('detail') or reply.body.get('state', '')}"
        )
        self.told[self.number].append(self.lately[-1])
        self.tally["refused" if reply.is_refusal else "accepted"] += 1
        if self.rng.random() < LOST_ANSWERS:
            self._retry(order, command, reply)
        return reply

    def _retry(self, order: StepRequest, command: Command, first: Reply) -> None:
        """Idempotency: a repeated request must get its first answer, and record nothing."""
        fail_on(self.replayer.breaches())
        before = (first.status, first.body.get("version"), self.replayer.entries)
        again = command(order)
        fail_on(self.replayer.breaches())
        self.tally["retried"] += 1
        if (again.status, again.body.get("version"), self.replayer.entries) != before:
            raise FailureError("A retry was answered differently, or was recorded.")

    def judge(self, move: Move, sender: str, version: int) -> None:
        expected, command = (
            model.predict(self.world, move, self.clock.now),
            partial(take_step, move.number, move.name),
        )
        reply = self.send(sender, f"{move.number} {move.name}", move.said, command, version)
        self.tally[
            "predicted" if expected.refused_by or expected.is_certain else "not predicted"
        ] += 1
        if reply.is_refusal and expected.is_certain:
            raise FailureError("It was refused, and the model says that it must be accepted.")
        if not reply.is_refusal:
            if expected.refused_by:
                raise FailureError(
                    f"It was accepted, and the model refuses it by {expected.refused_by}."
                )
            if expected.state not in ("", reply.body["state"]):
                raise FailureError(f"The model says that it leads to {expected.state}.")
            learning.learn(self.world, move, reply.body, self.clock.now)
            self.accepted[f"{self.world.jobs[move.number].procedure} {move.name}"] += 1
        self.check()

    def check(self) -> None:
        fail_on(self.replayer.breaches())
        fail_on(invariants.breaches(self.world, self.network))

    def verify(self) -> int:
        seal()
        catch_up(most_batches=10**6, may_wait=True)
        return verify_live().entries
