"""People at work: asking for track, taking steps, making mistakes and changing shifts."""

from collections import Counter
from datetime import timedelta
from functools import partial
from random import Random
from typing import Any

from authorities.commands.desk_handover import desk_document, find_desk, take_desk_step
from authorities.commands.handsignaller_posts import acknowledge_card, postings_of
from authorities.commands.steps import request_authority
from authorities.models import REPORT, Authority
from authorities.queries.lookups import authority_numbered
from authorities.rules.voice_relay import code_of
from authorities.tasks import sweep
from authorities.workflow.actions import Action, offers_to
from fourfoot.simulation import asking, choosing, invariants, learning
from fourfoot.simulation.referee import FailureError, Referee, fail_on
from fourfoot.simulation.setting import Clock
from fourfoot.simulation.sheets import ENDED, PROCEDURES, sheet_for
from fourfoot.simulation.speech import words_for
from fourfoot.simulation.world import Job, Move, World
from network.models import Network
from people.models import User

MOST_LIVE = 7
# With few places to ask for, authorities pile up on shared track.
BUSY_PLACES = (1, 2, 6, 6)
# Turns spent on one authority before people start to prefer ending it, and before it is stuck.
WEARY, STUCK = 45, 900
SWEEP_EVERY, MOVE_ON_EVERY = 40, 500
_ASKED_FOR = [code for code, sheet in PROCEDURES.items() for _ in range(sheet.weight)]


class Shift:
    def __init__(self, network: Network, world: World, clock: Clock, seed: int) -> None:
        self.network, self.world, self.clock, self.rng = network, world, clock, Random(seed)
        self.version = network.version_in_force()
        self.gaps = asking.gaps_on(self.version.railway)
        self.referee = Referee(network, world, clock, self.rng)
        self.users = self.referee.users
        self._tries: Counter[str] = Counter()
        self._asked: dict[str, dict[str, Any]] = {}
        self._busy = self.gaps

    @property
    def steps(self) -> int:
        return self.referee.steps

    @property
    def tally(self) -> Counter[str]:
        return self.referee.tally

    def run(self, steps: int) -> None:
        """Take `steps` steps, then stop asking for track and go on until every authority ends."""
        turns = 0
        while self.referee.steps < steps or self.world.jobs:
            if turns % MOVE_ON_EVERY == 0:
                first, count = self.rng.randrange(len(self.gaps)), self.rng.choice(BUSY_PLACES)
                self._busy = self.gaps[first : first + count] + self.rng.choices(self.gaps, k=count)
            turns += 1
            seconds = self.rng.expovariate(1 / 12)
            if self.rng.random() < 0.002:
                # A long pause, in which assurances go stale.
                seconds += 1000
            self.clock.now += timedelta(seconds=seconds)
            self._take_a_turn(may_ask=self.referee.steps < steps)
            if turns % SWEEP_EVERY == 0:
                sweep()
                self.referee.check()
            if turns > 20 * steps + 50_000:
                raise FailureError("Nothing can be planned on this network, or nobody can act.")

    def _named(self, kind: str) -> list[str]:
        return [name for name, own in self.world.roles.items() if own == kind]

    def _take_a_turn(self, *, may_ask: bool) -> None:
        rng, jobs = self.rng, self.world.jobs
        if may_ask and len(jobs) < MOST_LIVE and (not jobs or rng.random() < 0.15):
            self._ask()
        elif rng.random() < 0.006:
            hand_a_desk_over(self.referee)
            self.referee.tally["predicted"] += 2
            self.referee.check()
        elif jobs:
            self._work_on(rng.choice(list(jobs.values())))

    def _ask(self) -> None:
        rng, jobs = self.rng, self.world.jobs
        who, procedure = rng.choice(self._named("officer")), rng.choice(_ASKED_FOR)
        in_force = [
            j
            for j in jobs.values()
            if j.state in ("issued", "working") and not j.sheet.needs_notice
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
        self.referee.number, sheet = "", sheet_for(procedure)
        reply = self.referee.send(
            who,
            f"request {procedure}",
            said,
            lambda o: request_authority(o, is_notice=sheet.is_notice),
        )
        self.referee.tally["not predicted"] += 1
        if reply.is_refusal and sheet.is_report:
            raise FailureError("A report was refused.")
        if not reply.is_refusal:
            self.referee.number = number = reply.body["number"]
            now, state = self.clock.now, reply.body["state"]
            job = self.world.jobs.setdefault(
                number, Job(number, procedure, state, who, said.get("replaces", ""), now, now)
            )
            job.state = state
            job.read_plan(reply.body)
            self._asked[number] = said
            self.referee.told[number].append(self.referee.lately[-1])
            self.referee.accepted[f"{procedure} request"] += 1
        self.referee.told.pop("", None)
        self.referee.check()

    def _people_on(self, job: Job) -> list[User]:
        world, rng = self.world, self.rng
        names = [job.holder, job.relief, *(world.desks["panel", name] for name in job.panels)]
        names += [world.desks["area", name] for name in job.areas]
        names += [other.holder for other in world.sharing(job) + world.may_rely_on(job)]
        if job.sheet.has_stop_signs:
            names += rng.sample(self._named("officer"), 2) + self._named("crew")
        if job.sheet.is_report:
            names += self._named("crew")
        if job.sheet.is_notice:
            names += self._named("safeworking")
        if rng.random() < 0.2:
            names += self._named("supervisor")
        return [self.users[name] for name in dict.fromkeys(names) if name]

    def _work_on(self, job: Job) -> None:
        rng, self.referee.number, authority = self.rng, job.number, authority_numbered(job.number)
        self._tries[job.number] += 1
        if authority is None or self._tries[job.number] > STUCK:
            raise FailureError(f"{job.number} is {job.state}, and nobody can bring it to an end.")
        if job.state == "approved" or (job.state in ENDED and authority.is_closed):
            self._finish_with(job)
            return
        if job.state == "transit" and rng.random() < 0.3:
            self._acknowledge_cards(authority)
        if rng.random() < 0.1:
            self._act_out_of_turn(job, authority)
        elif offer := choosing.choose(
            authority, self._people_on(job), rng, self._tries[job.number] / WEARY
        ):
            self._act(job, authority, offer.user.username, offer.step.name, offer)

    def _finish_with(self, job: Job) -> None:
        del self.world.jobs[job.number], self._tries[job.number]
        self.referee.told.pop(job.number, None)
        drafted = self._asked.pop(job.number)
        self.referee.replayer.forget(job.number)
        if not job.sheet.is_notice:
            self.referee.tally[f"ended {job.state}"] += 1
        if job.state == "approved":
            self._request(job.holder, job.sheet.notice_for, asking.under(job.number, drafted))

    def _acknowledge_cards(self, authority: Authority) -> None:
        for posting in postings_of(authority):
            acknowledge_card(
                posting,
                {"name": "A Handsignaller", "instruction": posting.instruction},
                "simulation",
            )
            self.referee.tally["cards acknowledged"] += 1

    def _act_out_of_turn(self, job: Job, authority: Authority) -> None:
        """Try a random step, offered or not, to test that the model predicts refusals too."""
        rng, sheet = self.rng, job.sheet.steps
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
        self, job: Job, authority: Authority, who: str, name: str, offer: Action | None
    ) -> None:
        rng, version, sender, mistake = self.rng, authority.version, who, ""
        said = words_for(offer, rng, self._named("officer")) if offer else {"checks": {}}
        fail_on(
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
            mistake = "GEN.9" if is_wrong else ""
        self.referee.judge(Move(who, job.number, name, said, mistake), sender, version)


def hand_a_desk_over(referee: Referee) -> None:
    world, users, referee.number = referee.world, referee.users, ""
    kind, name = key = referee.rng.choice(list(world.desks))
    spare = (who for who, own in world.roles.items() if own == kind)
    relief = next(who for who in spare if who not in world.desks.values())
    pk = referee.network.desks.get(kind=kind, name=name).pk
    for who, step, said in (
        (world.desks[key], "hand_over", {"to": relief}),
        (relief, "accept_handover", {}),
    ):
        seen = desk_document(find_desk(users[who], pk), users[who])
        asked = next(one["checks"] for one in seen["actions"] if one["name"] == step)
        checks = {"checks": {check["id"]: True for check in asked}}
        taking = partial(take_desk_step, pk, step)
        if referee.send(who, f"{name} {step}", said | checks, taking, seen["version"]).is_refusal:
            raise FailureError("A desk could not change hands.")
    learning.change_desk(world, key, relief)
