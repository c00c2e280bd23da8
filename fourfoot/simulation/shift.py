"""The run itself: act, compare the answer with the model's, and check the database."""

from collections import Counter, defaultdict, deque
from datetime import timedelta
from functools import partial
from random import Random
from typing import Any
from uuid import uuid4

from authorities.audit.indexing import catch_up
from authorities.audit.proof import verify_live
from authorities.commands import request_authority, take_step
from authorities.desks import desk_document, find_desk, take_desk_step
from authorities.lookups import authority_numbered
from authorities.models import NOTICE, REPORT, Authority
from authorities.offers import Offer, offers_to
from authorities.orders import Order
from authorities.posts import acknowledge_card, postings_of
from authorities.relaying import code_of
from authorities.replies import Reply
from authorities.tasks import sweep
from fourfoot.simulation import asking, choosing, invariants, model
from fourfoot.simulation.setting import Clock
from fourfoot.simulation.sheets import ENDED, SHEETS
from fourfoot.simulation.speech import words_for
from fourfoot.simulation.world import Job, Move, World
from network.models import Network
from people.models import User
from records.sealing import seal

MOST_LIVE, BUSY_PLACES = 7, 6
# Steps on one authority: when people begin to tire of it, and when it counts as stuck.
WEARY, STUCK = 45, 900
SWEEP_EVERY, MOVE_ON_EVERY = 40, 500
_PROCEDURES = ("npr702", "npr702", "anpr702", "npr701", "npr701", NOTICE, NOTICE)


class FailureError(Exception):
    pass


class Shift:
    def __init__(self, network: Network, world: World, clock: Clock, seed: int) -> None:
        self.network, self.world, self.clock, self.rng = network, world, clock, Random(seed)
        self.version, self.replayer = network.version_in_force(), invariants.Replayer()
        self.gaps = asking.gaps_on(self.version.railway)
        self.users = {one.username: one for one in User.objects.filter(username__in=world.roles)}
        self.tally: Counter[str] = Counter()
        self.accepted: Counter[str] = Counter()
        self.steps, self.number = 0, ""
        self.lately: deque[str] = deque(maxlen=15)
        self.told: dict[str, list[str]] = defaultdict(list)
        self._tries: Counter[str] = Counter()
        self._asked: dict[str, dict[str, Any]] = {}
        self._busy = self.gaps

    def run(self, steps: int) -> None:
        """After that many, nobody asks for more track, and all that is live must come to an end."""
        turns = 0
        while self.steps < steps or self.world.jobs:
            if turns % MOVE_ON_EVERY == 0:
                first = self.rng.randrange(len(self.gaps))
                self._busy = self.gaps[first : first + BUSY_PLACES] + self.rng.choices(
                    self.gaps, k=BUSY_PLACES
                )
            turns += 1
            self.clock.now += timedelta(
                seconds=self.rng.expovariate(1 / 12) + 1000 * (self.rng.random() < 0.002)
            )
            self._take_a_turn(may_ask=self.steps < steps)
            if turns % SWEEP_EVERY == 0:
                sweep()
                self._check()
            if turns > 20 * steps + 50_000:
                raise FailureError("Nothing can be planned on this network, or nobody can act.")

    def verify(self) -> int:
        seal()
        catch_up(most_batches=10**6, may_wait=True)
        return verify_live().entries

    def _named(self, kind: str) -> list[str]:
        return [name for name, own in self.world.roles.items() if own == kind]

    def _take_a_turn(self, *, may_ask: bool) -> None:
        rng, jobs = self.rng, self.world.jobs
        if may_ask and len(jobs) < MOST_LIVE and (not jobs or rng.random() < 0.15):
            self._ask()
        elif rng.random() < 0.006:
            self._change_shift()
        elif jobs:
            self._work_on(rng.choice(list(jobs.values())))

    def _send(
        self, who: str, what: str, said: dict[str, Any], send: Any, version: object = None
    ) -> Reply:
        order = Order(self.users[who], said, uuid4().hex, version and str(version), "simulation")
        self.steps += 1
        words = {name: value for name, value in said.items() if name != "checks"}
        line = f"{self.steps} {self.clock.now:%d %H:%M:%S} {who} {what} {words}"
        self.lately.append(line)
        reply: Reply = send(order)
        self.lately[-1] = (
            f"{line} -> {reply.status} {reply.body.get('detail') or reply.body.get('state', '')}"
        )
        self.told[self.number].append(self.lately[-1])
        self.tally["refused" if reply.is_refusal else "accepted"] += 1
        if self.rng.random() < 0.03:
            self._retry(order, send, reply)
        return reply

    def _retry(self, order: Order, send: Any, first: Reply) -> None:
        """As after a lost answer."""
        self._fail_on(self.replayer.breaches())
        entries = self.replayer.entries
        again = send(order)
        self._fail_on(self.replayer.breaches())
        self.tally["retried"] += 1
        if (again.status, again.body.get("version"), self.replayer.entries) != (
            first.status,
            first.body.get("version"),
            entries,
        ):
            raise FailureError("A retry was answered differently, or was recorded.")

    def _fail_on(self, found: Any) -> None:
        if problems := list(found):
            raise FailureError(" ".join(problems))

    def _check(self) -> None:
        self._fail_on(self.replayer.breaches())
        self._fail_on(invariants.breaches(self.world, self.network))

    def _ask(self) -> None:
        rng, jobs = self.rng, self.world.jobs
        who, procedure = rng.choice(self._named("officer")), rng.choice(_PROCEDURES)
        in_force = [
            j for j in jobs.values() if j.state in ("issued", "working") and j.procedure != "np04"
        ]
        if rng.random() < 0.05:
            who, procedure = self._named("crew")[0], REPORT
        said = asking.wording(self.version, procedure, rng.choice(self._busy), rng, self.clock.now)
        if in_force and rng.random() < 0.08:
            old = rng.choice(in_force)
            times = {
                "starts": self.clock.now.isoformat(),
                "ends": (self.clock.now + timedelta(hours=6)).isoformat(),
            }
            who, procedure = old.holder, old.procedure
            said = self._asked[old.number] | times | {"replaces": old.number}
        if said:
            self._request(who, procedure, said)

    def _request(self, who: str, procedure: str, said: dict[str, Any]) -> None:
        self.number = ""
        reply = self._send(
            who,
            f"request {procedure}",
            said,
            lambda o: request_authority(o, is_notice=procedure == NOTICE),
        )
        self.tally["not predicted"] += 1
        if reply.is_refusal and procedure == REPORT:
            raise FailureError("A report was refused.")
        if not reply.is_refusal:
            self.number = number = reply.body["number"]
            now, state = self.clock.now, reply.body["state"]
            job = self.world.jobs.setdefault(
                number, Job(number, procedure, state, who, said.get("replaces", ""), now, now)
            )
            job.state = state
            job.read_plan(reply.body)
            self._asked[number] = said
            self.told[number].append(self.lately[-1])
            self.accepted[f"{procedure} request"] += 1
        self.told.pop("", None)
        self._check()

    def _people_on(self, job: Job) -> list[User]:
        world, rng = self.world, self.rng
        names = [job.holder, job.relief, *(world.desks["panel", name] for name in job.panels)]
        names += [world.desks["area", name] for name in job.areas]
        names += [other.holder for other in world.sharing(job)]
        if job.procedure == "np04":
            names += rng.sample(self._named("officer"), 2) + self._named("crew")
        names += self._named("safeworking") * (job.procedure == NOTICE)
        names += self._named("supervisor") * (rng.random() < 0.2)
        return [self.users[name] for name in dict.fromkeys(names) if name]

    def _work_on(self, job: Job) -> None:
        rng, self.number, authority = self.rng, job.number, authority_numbered(job.number)
        self._tries[job.number] += 1
        if authority is None or self._tries[job.number] > STUCK:
            raise FailureError(f"{job.number} is {job.state}, and nobody can bring it to an end.")
        if job.state == "approved" or (job.state in ENDED and authority.is_closed):
            self._finish_with(job, authority)
            return
        if job.state == "transit" and rng.random() < 0.3:
            self._acknowledge_cards(authority)
        if rng.random() < 0.1:
            self._act_out_of_turn(job, authority)
        elif offer := choosing.choose(
            authority, self._people_on(job), rng, self._tries[job.number] / WEARY
        ):
            self._act(job, authority, offer.user.username, offer.step.name, offer)

    def _finish_with(self, job: Job, authority: Authority) -> None:
        if (
            any(one.replaces == job.number for one in self.world.jobs.values())
            and job.state not in ENDED
        ):
            return
        del self.world.jobs[job.number], self._tries[job.number]
        self.told.pop(job.number, None)
        drafted = self._asked.pop(job.number)
        self.replayer.forget(job.number)
        self.tally[f"ended {job.state}"] += job.procedure != NOTICE
        if job.state == "approved":
            self._request(job.holder, "np04", asking.under(job.number, drafted))

    def _acknowledge_cards(self, authority: Authority) -> None:
        for posting in postings_of(authority):
            acknowledge_card(
                posting,
                {"name": "A Handsignaller", "instruction": posting.instruction},
                "simulation",
            )
            self.tally["cards acknowledged"] += 1

    def _act_out_of_turn(self, job: Job, authority: Authority) -> None:
        """Any step of the sheet, mostly by someone on the job. The model must know if it may be."""
        rng, sheet = self.rng, SHEETS[job.procedure]
        timely = [name for name, row in sheet.items() if job.state in row.sources.split()]
        name = rng.choice(timely if timely and rng.random() < 0.8 else list(sheet))
        entitled = [
            who for who in self.users if self.world.parts_of(who, job) & set(sheet[name].by.split())
        ]
        user = self.users[
            rng.choice(entitled if entitled and rng.random() < 0.8 else list(self.users))
        ]
        offer = next((one for one in offers_to(user, authority) if one.step.name == name), None)
        if not (offer and name in ("cancel", "decline", "take_over") and rng.random() < 0.9):
            self._act(job, authority, user.username, name, offer)

    def _act(
        self, job: Job, authority: Authority, who: str, name: str, offer: Offer | None
    ) -> None:
        rng, version, sender, mistake = self.rng, authority.version, who, ""
        said = words_for(offer, rng, self._named("officer")) if offer else {"checks": {}}
        self._fail_on(
            invariants.told_to_unblock(
                self.world, job.number, [one.text for one in offer.checks] if offer else []
            )
        )
        luck = rng.random()
        if luck < 0.04:
            mistake = choosing.spoil(name, said, rng)
        elif luck < 0.06 and name != "raise_emergency":
            version, mistake = version + rng.choice((-1, 1)) or 99, "a stale screen"
        elif (
            luck < 0.12
            and offer
            and job.is_booking
            and who == job.holder
            and offer.step.can_be_relayed
        ):
            sender, code = (
                self.world.desks["panel", job.panel],
                code_of(job.number, authority.progress["code_serial"]),
            )
            is_wrong = (
                offer.step.gives_up_protection
                and luck < 0.07
                and not authority.wrong_codes.count() > 2
            )
            said |= {"relayed_for": who, "release_code": "000000x" if is_wrong else code}
            mistake = "GEN.9" * is_wrong
        move = Move(who, job.number, name, said, mistake)
        expected = model.predict(self.world, move, self.clock.now)
        reply = self._send(
            sender, f"{job.number} {name}", said, lambda o: take_step(job.number, name, o), version
        )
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
            model.learn(self.world, move, reply.body, self.clock.now)
            self.accepted[f"{job.procedure} {name}"] += 1
        self._check()

    def _change_shift(self) -> None:
        world, self.number = self.world, ""
        kind, name = key = self.rng.choice(list(world.desks))
        relief = next(who for who in self._named(kind) if who not in world.desks.values())
        pk = self.network.desks.get(kind=kind, name=name).pk
        for who, step, said in (
            (world.desks[key], "hand_over", {"to": relief}),
            (relief, "accept_handover", {}),
        ):
            seen = desk_document(find_desk(self.users[who], pk), self.users[who])
            asked = next(one["checks"] for one in seen["actions"] if one["name"] == step)
            checks = {"checks": {check["id"]: True for check in asked}}
            reply = self._send(
                who,
                f"{name} {step}",
                said | checks,
                partial(take_desk_step, pk, step),
                seen["version"],
            )
            self.tally["predicted"] += 1
            if reply.is_refusal:
                raise FailureError("A desk could not change hands.")
            if step == "accept_handover":
                model.change_desk(world, key, relief)
            self._check()
